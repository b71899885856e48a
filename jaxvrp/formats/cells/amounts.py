"""Amounts that may name their unit, as in 58 kg."""

import re
from collections import Counter
from collections.abc import Iterable

from jaxvrp.formats.cells.cell import Cell
from jaxvrp.formats.cells.numbers import is_blank, is_number, number

_SPELLINGS = {
    "kg": "kgs?|kgm|kilos?|kilogram(me?)?s?",
    "g": "gr|gram(me?)?s?",
    "t": "to|tonnes?|tonnen|tons?|toneladas?",
    "lb": "lbs|pounds?",
    "l": "ltr?s?|lit(re|er|ro)s?",
    "hl": "hectolit(re|er)s?",
    "m3": "m³|cbm",
    "ft3": "ft³|cuft|cft",
    "pallets": "pal|plts?|pallet|palett?en?|palettes|palete?s?",
    "pieces": "pcs?|piece|stk|st|stück|ea|units?|uds?|pz|szt",
}
_SIZES = (
    {"kg": 1.0, "g": 0.001, "t": 1000.0, "lb": 0.45359237},
    {"l": 1.0, "hl": 100.0, "m3": 1000.0, "ft3": 28.316846592},
)
_WITH_UNIT = re.compile(r"(.{0,30}?[0-9]) ?([^\W\d_]{1,20}[3³]?)\.?")


def measure_named(word: str) -> str | None:
    spellings = _SPELLINGS.items()
    return next((unit for unit, other in spellings if re.fullmatch(f"{unit}|{other}", word)), None)


def spelt(unit: str | None) -> str:
    """As people read it."""
    return (unit or "").replace("3", "³")


def split_unit(text: str) -> tuple[str, str | None]:
    match = _WITH_UNIT.fullmatch(text.lower())
    if not match or not is_number(match[1]):
        return text, None
    return match[1], measure_named(match[2]) or match[2]


def is_amount(text: str) -> bool:
    return is_number(split_unit(text)[0])


def usual_unit(texts: Iterable[str]) -> str | None:
    """The commonest, with ties going to kilograms or litres."""
    units = Counter(unit for text in texts if (unit := split_unit(text)[1]))
    return max(units, key=lambda unit: (units[unit], unit in ("kg", "l")), default=None)


def amount(cell: Cell, mark: str | None, unit: str | None, plain: str | None = None) -> float:
    """In `unit`. A cell that names none is in `plain`, if that is known. A blank is 0."""
    if is_blank(cell.text):
        return 0.0
    bare, own = split_unit(cell.text)
    value, own = number(cell._replace(text=bare), mark), own or plain
    if not (value and own and unit) or _singular(own) == _singular(unit):
        return value
    for sizes in _SIZES:
        if own in sizes and unit in sizes:
            return round(value * sizes[own] / sizes[unit], 9)
    raise cell.error(f"{cell.text} is in {own}, but the demands are in {unit}; use one unit")


def _singular(word: str) -> str:
    return re.sub("(?<=..)(e?[sn]|e)$", "", word)
