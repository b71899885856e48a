"""A vehicle's height, width, length and gross weight, which become metres and tonnes."""

import re
from collections.abc import Sequence

from jaxvrp.formats.cells.amounts import measure_named, split_unit
from jaxvrp.formats.cells.cell import Cell
from jaxvrp.formats.cells.numbers import is_given, is_number, number
from jaxvrp.formats.draft import note, some_of
from jaxvrp.formats.fleets.quantities import mark_of
from jaxvrp.formats.options import Options
from jaxvrp.formats.tables.headings import words_of
from jaxvrp.formats.tables.table import Column, Table
from jaxvrp.problem.vehicle import SIZES

_METRES = {"m": 1.0, "mm": 0.001, "cm": 0.01, "ft": 0.3048, "in": 0.0254}
_TONNES = {"t": 1.0, "kg": 0.001, "lb": 0.00045359237}
"""Plain numbers count the first unit that makes them a vehicle's."""
_SPELLINGS = {"m": "met(re|er|ro)s?|metri", "ft": "feet|foot", "in": "inch(es)?|ins"}
_LIKELY = {"height": (0.8, 5), "width": (0.4, 3.5), "length": (1.5, 26), "gross_weight": (0.02, 80)}
"""From a cargo bicycle to the longest lorries on Europe's roads."""
_FEET = re.compile(r"""([0-9]+) ?(?:['’′]|ft\.?)[ -]?(?:([0-9.]+) ?(?:["”″]|''|in\.?)?)?""", re.I)
_OTHER_UNITS = "kms?|mi|miles?|h|hrs?|hours?|mins?|minutes?|days?|ldm"


def holds_sizes(column: Column, field: str) -> bool:
    """Length may as well be that of a shift or a round."""
    if any(re.fullmatch(_OTHER_UNITS, word) for word in words_of(column.heading)):
        return False
    return any(_FEET.fullmatch(text) or _has_a_size(text, field) for text in column.filled)


def read_sizes(table: Table, options: Options, mark: str | None) -> dict[str, list[float | None]]:
    """None unless they choose the roads, since they would only tell like vehicles apart."""
    columns = {name: c for name in SIZES if (c := table.fields.get(name)) and c.filled}
    if options.roads and options.router in ("valhalla", "ors"):
        return {name: _sizes(column, name, mark) for name, column in columns.items()}
    if columns:
        note(f"{table.source}: {unused_sizes([repr(c.heading) for c in columns.values()])}")
    return {}


def unused_sizes(names: Sequence[str]) -> str:
    return (
        f"{some_of(list(names))} {'are' if names[1:] else 'is'} not used. A vehicle's size chooses"
        " its roads only with --roads and --router valhalla"
    )


def _sizes(column: Column, field: str, usual_mark: str | None) -> list[float | None]:
    units, mark = _units(field), mark_of(set(column.filled)) or usual_mark
    read = [_read(cell, field, mark) if is_given(cell) else None for cell in column.cells]
    headed = (_unit_named(word) for word in reversed(words_of(column.heading)))
    plain = next((unit for unit in headed if unit in units), None)
    bare = [value for value, unit in filter(None, read) if value and not unit]
    if bare and not plain:
        least, most = _LIKELY[field]
        plain = max(units, key=lambda u: sum(least <= value * units[u] <= most for value in bare))
        if plain != next(iter(units)):
            note(
                f"{column.source}: {column.heading!r} is read in {plain}; to say so, head it"
                f" {column.heading} ({plain})"
            )
    # 0 is how many exports say that they do not know.
    return [
        round(each[0] * units[each[1] or plain or ""], 3) if each and each[0] else None
        for each in read
    ]


def _read(cell: Cell, field: str, mark: str | None) -> tuple[float, str | None]:
    if field != "gross_weight" and (feet := _FEET.fullmatch(cell.text)):
        return 12 * int(feet[1]) + number(cell._replace(text=feet[2] or "0"), "."), "in"
    bare, word = split_unit(cell.text)
    if word is None:
        return number(cell, mark), None
    if (unit := _unit_named(word)) not in _units(field):
        known = ", ".join(_units(field))
        raise cell.error(f"{cell.text[:40]!r} is not in a unit that is known here: {known}")
    return number(cell._replace(text=bare), mark), unit


def _has_a_size(text: str, field: str) -> bool:
    bare, word = split_unit(text)
    return is_number(bare) and (word is None or _unit_named(word) in _units(field))


def _units(field: str) -> dict[str, float]:
    return _TONNES if field == "gross_weight" else _METRES


def _unit_named(word: str) -> str:
    spelt = (unit for unit, others in _SPELLINGS.items() if re.fullmatch(others, word))
    return measure_named(word) or next(spelt, word)
