"""Which measure of load a column holds, and which of the vehicles' limits it counts against."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from jaxvrp.errors import InputError
from jaxvrp.formats.cells.amounts import measure_named, split_unit, usual_unit
from jaxvrp.formats.draft import columns_flag, note
from jaxvrp.formats.options import Columns
from jaxvrp.formats.tables.headings import columns_headed, pairs_of, words_of
from jaxvrp.formats.tables.stop_headings import WEIGHT
from jaxvrp.formats.tables.table import Column
from jaxvrp.problem.orders import UNNAMED_MEASURE

KINDS = {
    "pallets": r"pallets?|\w*palett?en\w*|palettes?|palete?s?|palety?|bancali|pal|plts?",
    "parcels": "parcels?|packages?|pakete|col+is?|bultos|paquetes|pacotes|pacchi|pakketten|paczki",
    "boxes": "box(es)?|cases|cartons|kartons|cajas|caixas?|scatole|dozen",
    "crates": "crates?|kisten|caisses|kratten|casse|skrzynki",
    "totes": "totes?",
    "cages": r"(roll)?cages?|rollcontainers?|rollis?|rolls",
    "loading metres": "ldm|lademeter|laadmeters?",
    "weight": f"{WEIGHT}|nutzlast|zuladung|laadvermogen|ladownosc|portata|t|tonnes?|tons?|lb|g",
    "volume": (
        r"\w*volumen?|vol|cube|cbm|m3|ft3|cuft|cft|l|hl|lit(re|er|ro)s|cubagem|objetosc|inhoud"
        "|laderaum"
    ),
    "pieces": "pieces|pcs|units|items|stuck|stk|unidades|pecas",
}
CAPACITY = r"\w*capacit(y|e|a|eit)|cap|capac|\w*kapazitae?t|capacidade?|pojemnosc|payload"
MOST = r"max|maxi|maxim\w+|limit|maks\w*|massim[oa]"
_FILLER = re.compile(
    f"{CAPACITY}|{MOST}|demands?|bedarf|demand[ea]|domanda|vraag|zapotrzebowanie|load|size|amount"
    r"|quantity|qty|\w*menge|anzahl|quantite|qte|cantidad|quantita|quantidade|qtde?|aantal"
    "|hoeveelheid"
    r"|ilosc|antal|charge|carga|carico|utile?|total|gross|brut+o?|gesamt|lordo|order|delivery"
    "|shipment|cargo|vehicle|truck|van|fahrzeug|vehicule|vehiculo|veiculo|number|no|nb|count"
    "|spaces|places"
    "|of|in|per|de|du|di|do|da|em|en|pedido|entrega"
)


class Measure(NamedTuple):
    kind: str = ""
    qualifier: str = ""
    """What else its heading says, such as chilled. A plain demand or capacity has neither."""

    @property
    def name(self) -> str:
        return f"{self.qualifier} {self.kind}".strip() or UNNAMED_MEASURE

    @property
    def plain(self) -> bool:
        return not any(self)


class Limit(NamedTuple):
    """A measure in which vehicles have a capacity."""

    measure: Measure
    place: str
    required: bool = False
    """A fleet's table serves for many days, so may limit what today's stops do not have."""


def measure_in(heading: str) -> Measure:
    words = [part for word in _words(heading) for part in _without_number(word)]
    kind = next((k for k, names in KINDS.items() for w in words if re.fullmatch(names, w)), "")
    known = re.compile("|".join([*KINDS.values(), _FILLER.pattern]))
    others = [word for word in words if not (known.fullmatch(word) or measure_named(word))]
    if not kind and "payload" in words:
        kind = "weight"
    return Measure(kind, " ".join(others))


def measure_of(column: Column, mapped: Columns) -> Measure:
    """As it was mapped, as in volume=Size; else by its heading, or the unit in its cells."""
    for left, right in pairs_of(mapped):
        if (said := measure_in(left)).kind and columns_headed(right.strip(), [column.heading]):
            return said
    measure = measure_in(column.heading)
    if not measure.kind and (unit := unit_of(column)):
        return measure._replace(kind=measure_in(unit).kind)
    return measure


def unit_of(column: Column) -> str | None:
    words = _words(column.heading)
    # Within a heading, short words such as "to" and "l" are more likely just words.
    named = [measure_named(w) for w in words if w in (words[-1], "kg", "m3") or len(w) > 2]
    return next(filter(None, reversed(named)), None) or usual_unit(column.filled)


def plain_unit(column: Column) -> str | None:
    """The heading's, or that of most cells. Otherwise plain numbers count the deliveries' unit."""
    written = sum(split_unit(text)[1] is not None for text in column.filled)
    return unit_of(column if 2 * written > len(column.filled) else replace(column, rows=[]))


def matched(
    limits: Sequence[Limit], loads: Mapping[Column, Measure], others: Mapping[Column, Measure]
) -> dict[str, Column]:
    """The stops' column for each limit, by its name. `others` are not headed like a load."""
    found: dict[str, Column] = {}

    def free(columns: Mapping[Column, Measure]) -> dict[Column, Measure]:
        return {column: m for column, m in columns.items() if column not in found.values()}

    def unmatched() -> list[Limit]:
        return [limit for limit in limits if limit.measure.name not in found]

    mapped = [column for column in loads if column.chosen]
    if len(limits) == len(mapped) == 1 and not (limits[0].measure.kind and loads[mapped[0]].kind):
        return {limits[0].measure.name: mapped[0]}
    for measure, *_ in limits:
        pool = {**loads, **others} if measure.qualifier else loads
        _take(found, measure, [column for column, own in pool.items() if own == measure])
    for measure, *_ in (rest := unmatched()):
        if measure.kind and sum(other.measure.kind == measure.kind for other in rest) == 1:
            _take(found, measure, [c for c, own in free(loads).items() if own.kind == measure.kind])
    rest, spare = unmatched(), free(loads)
    if len(rest) == len(spare) == 1:
        (measure, place, _), ((column, own),) = rest[0], spare.items()
        if measure.plain or (not own.kind and not found):
            if found:
                note(f"{place}: this names no measure, and is taken to limit {column.heading!r}")
            found[measure.name] = column
    elif spare:
        _refuse_doubt(rest, spare, bool(found))
    return found


def _take(found: dict[str, Column], measure: Measure, columns: list[Column]) -> None:
    if len(columns) > 1 and columns[0].claim == columns[1].claim:
        first, rival = columns[:2]
        remedy = f"rename one, or give {columns_flag(ignore=rival.heading)}"
        raise first.rivalry(rival, first.source, f"the {measure.name}", remedy)
    if columns:
        found[measure.name] = columns[0]


def _refuse_doubt(limits: list[Limit], loads: dict[Column, Measure], any_found: bool) -> None:
    names = [measure.name for measure in loads.values()]
    for limit in limits:
        if limit.measure.plain:
            raise InputError(
                f"{limit.place}: the stops' loads are in {' and '.join(names)}, so say which this"
                f" capacity limits: name it {' or '.join(names)}"
            )
    if len(limits) > 1 and not any_found and all(measure.plain for measure in loads.values()):
        column, wanted = next(iter(loads)), [limit.measure.name for limit in limits]
        raise InputError(
            f"{column.place_in(column.source)}: the vehicles limit"
            f" {' and '.join(wanted)}, so say which this is: head it {' or '.join(wanted)}"
        )


def _words(heading: str) -> list[str]:
    heading = re.sub(r"(?i)\bcu(bic|\.)? ?f(ee)?t\b", "ft3", heading)
    heading = re.sub(r"(?i)\bcubic met(re|er)s?\b", "m3", heading)
    return words_of(re.sub(r"(?i)\bloading met(re|er)s?\b", "ldm", heading))


def _without_number(word: str) -> list[str]:
    """demand2 goes with capacity2."""
    return [word] if measure_named(word) else re.findall(r"[0-9]+|[^0-9]+", word)
