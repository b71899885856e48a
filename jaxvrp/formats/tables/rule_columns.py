"""The columns that set a stop's further rules, among those that no other field has taken.

Planners use some of these headings for other things, so their cells must bear them out.
"""

import re
from collections import Counter
from collections.abc import Callable
from typing import NamedTuple

from jaxvrp.formats.cells.amounts import is_amount
from jaxvrp.formats.cells.cell import Cell
from jaxvrp.formats.cells.dates import is_date
from jaxvrp.formats.cells.numbers import CURRENCY, NO, YES, to_float
from jaxvrp.formats.draft import Draft, by_type, note
from jaxvrp.formats.tables.headings import key_of, words_of
from jaxvrp.formats.tables.stop_headings import RULES
from jaxvrp.formats.tables.table import Column, Table
from jaxvrp.formats.tables.wanted import Wanted, name_key, skills_in
from jaxvrp.problem.orders import HIGHEST_PRIORITY


class _Headings(NamedTuple):
    plain: str
    """These mean nothing else."""
    others: str
    meaning: str


_TIME_UNIT = "(in)?(s|secs?|seconds|mins?|minutes|h|hrs?|hours|hh?mm)?"
_RATE = "(per)?(h|hr|hour|min|minute)?"
_LATE = "(late(ness)?|delay|tardiness|verspae?tungs?|retard|retraso|atraso|ritardo)"
_SETUP = "setup|rue?stzeit"
_SERVICE = "service|unloading|servicezeit"
_BY_TYPE = by_type("service", ""), by_type("setup", "")
_HEADINGS = {
    "late_cost": _Headings(
        f"late(ness)?cost{_RATE}|costper(hour|minute)late",
        f"({_LATE}(costs?|penalty|kosten)|(cost|penalty|cout|coste?o?|custo)(of|de|di)?{_LATE}){_RATE}",
        "the price of each hour by which a stop is served late",
    ),
    "max_late": _Headings(
        f"max(imum)?late(ness)?{_TIME_UNIT}",
        f"((max(imum|imale)?|allowed){_LATE}|{_LATE}(max(im[oa])?|allowed|tolerance|limit)){_TIME_UNIT}",
        "how late a stop may be served",
    ),
    "setup": _Headings(
        f"setup(time|duration){_TIME_UNIT}",
        f"({_SETUP}|parkingtime){_TIME_UNIT}",
        "a time before the service, once for each site",
    ),
    "optional": _Headings(
        "",
        "(is)?optional(stop|visit)?|(may|can)(be)?skip(ped)?|skippable|optionnel|facultati(f|vo)"
        "|opcional|opzionale|optioneel",
        "whether a stop may be left out, at the cost of its prize",
    ),
    "priority": _Headings(
        "",
        "(order|stop|delivery|job)?(prio|priority|prioritae?t|priorite|prioridade?|priorita"
        "|prioriteit|priorytet)",
        "priorities: any stop may be left out if not all can be served, and higher numbers are"
        " kept first",
    ),
    "one_of": _Headings(
        "oneof(group)?|alternatives?(group|set)|(mutually)?exclusivegroup",
        "alternatives?|alternativen|alternativas?|choicegroup",
        "alternatives: of the rows that share a value, only one is visited",
    ),
    "goods": _Headings(
        "goods(class|type|category)?|(class|type)ofgoods",
        "(product|cargo|load|freight|hazard|adr)?(class|type|category|group)|products?|cargo"
        "|commodity|waren?(art|gruppe)?|marchandises?|mercancias?|mercadorias?|merce|goederen",
        "the class of a stop's goods",
    ),
    "from_depot": _Headings(
        "fromdepot|goods(at|depot)",
        "(from|source|supply(ing)?|loading|origin)?(depot|warehouse|hub|lager|entrepot|almacen"
        "|deposito|armazem)(id|name|code)?|loadat",
        "the depot where a stop's goods lie",
    ),
}


def choose_timed_types(table: Table, wanted: Wanted) -> None:
    """Such as Service (lorry). The only column of a time holds for all, whatever it is called."""
    types = {key_of(label): label for label in wanted.drivers}
    for task, words in (("service", _SERVICE), ("setup", _SETUP)):
        pattern = f"(.*?)(?:{words})(?:time|duration)?(?:for|by|with)?(.*)"
        matches = {c: re.fullmatch(pattern, key_of(c.heading)) for c in table.columns}
        alike = {c: m[1] + m[2] for c, m in matches.items() if m and _mostly(c, _is_length)}
        if task == "service" and len({*alike, *table.claiming(task)}) < 2:
            continue
        for column, rest in alike.items():
            bare = (re.sub(unit, "", rest) for unit in ("^$", f"{_TIME_UNIT}$", f"^{_TIME_UNIT}"))
            label = next((types[key] for key in bare if key in types and not key.isdigit()), None)
            if label and not column.chosen:
                column.claim = None
                table.further[column] = by_type(task, label)


def choose_rules(table: Table, wanted: Wanted) -> None:
    table.fields |= {
        name: each for each, name in table.further.items() if name.startswith(_BY_TYPE)
    }
    for name, headings in _HEADINGS.items():
        # Type may tell the depot from the customers, and their goods apart too.
        typed = table.claiming("type") if name == "goods" else []
        free = [c for c in (*table.unused, *typed) if not c.chosen and name not in table.fields]
        plain = [c for c in free if _is_headed(c, headings.plain)]
        if column := next((c for c in plain if _is_meant(name, c, wanted)), None):
            table.fields[name] = column
            continue
        others = (c for c in free if c.filled and _is_headed(c, headings.others))
        if column := next((c for c in others if _bears_out(name, c, wanted)), None):
            table.fields[name] = column
            column.say_read_as(headings.meaning)


def read_rules(draft: Draft, table: Table) -> None:
    """Their values wait until the depots and the unit of time are known."""
    for name, column in table.fields.items():
        if name in RULES or name.startswith(_BY_TYPE):
            draft.cells[name] = list(column.cells)


def is_flag(text: str) -> bool:
    return text.lower() in (*YES, *NO, "0")


def is_priority(text: str) -> bool:
    return to_float(text.replace(",", "."), ".") in range(HIGHEST_PRIORITY + 1)


def _is_headed(column: Column, pattern: str) -> bool:
    """Anything else in brackets may change the meaning, as in Priority (1 = first)."""
    aside = rf"{CURRENCY}|\((0 ?[-–] ?100|y(es)? ?/ ?no?)\)"
    key = "".join(words_of(re.sub(aside, " ", column.heading, flags=re.I)))
    return bool(key and re.fullmatch(pattern, key))


def _is_meant(name: str, column: Column, wanted: Wanted) -> bool:
    """Goods may be an amount or a description, and classes only count if some are kept apart."""
    if name == "goods":
        worded = bool(wanted.classes) and not _mostly(column, is_amount)
        return worded or _bears_out(name, column, wanted)
    if name == "from_depot":  # It may be a yes, or a distance.
        named = wanted.loading_places.intersection(map(name_key, column.filled))
        worded = not _mostly(column, lambda text: is_flag(text) or is_amount(text))
        return wanted.fleet and bool(named or worded)
    return True


def _bears_out(name: str, column: Column, wanted: Wanted) -> bool:
    texts = set(column.filled)
    match name:
        case "optional":
            return _mostly(column, is_flag) and any(text.lower() in YES for text in texts)
        case "priority":
            return _ranks(column, wanted)
        case "one_of":
            return min(Counter(column.filled).values()) > 1 and not all(map(is_flag, texts))
        case "goods":
            return any(word.casefold() in wanted.classes for t in texts for word in skills_in(t))
        case "from_depot":
            named = set(map(name_key, texts))
            return len(named) > 1 and named <= wanted.loading_places and not column.selects
    return all(map(_is_length, texts))


def _ranks(column: Column, wanted: Wanted) -> bool:
    filled = set(column.filled)
    misfits: list[Cell] = [c for c in column.cells if c.text in filled and not is_priority(c.text)]
    if misfits and not column.selects:
        note(
            f"{misfits[0].place}: {misfits[0].text[:40]!r} is not a whole number from 0 to"
            f" {HIGHEST_PRIORITY}, so the column is not read as priorities"
        )
    ranking = not misfits and not all(map(column.is_nothing_in, range(len(column.rows))))
    if ranking and wanted.splits:
        note(f"{column.source}: {column.heading!r} is not read, since deliveries may be split")
    return ranking and not wanted.splits


def _is_length(text: str) -> bool:
    """Or a price."""
    return bool(re.match(f"(PT|({CURRENCY}) ?)?[0-9.]", text, re.I)) and not is_date(text)


def _mostly(column: Column, holds: Callable[[str], bool]) -> bool:
    return 2 * sum(map(holds, column.filled)) >= len(column.filled)
