"""A vehicle's counts, prices, distances, speeds and times, with units in cells or headings."""

import re
from collections.abc import Iterable, Sequence

from jaxvrp.formats.cells.amounts import split_unit
from jaxvrp.formats.cells.cell import Cell
from jaxvrp.formats.cells.numbers import CURRENCY, NO, YES, decimal_mark, is_given, number
from jaxvrp.formats.cells.times import duration, unit_named
from jaxvrp.formats.draft import Draft, note
from jaxvrp.formats.fleets.given import Units
from jaxvrp.formats.fleets.headings import MILES
from jaxvrp.formats.tables.headings import heading_unit, words_of
from jaxvrp.problem.clock import MINUTES
from jaxvrp.problem.validation import LARGEST_VALUE

_KM_IN_A_MILE = 1.609344
_ENDLESS = re.compile(
    r"any|unlimited|no limit|many|inf|infinite|infinity|∞|\*|beliebig|unbegrenzt|illimité"
    "|ilimitad[oa]s?|illimitat[oi]|onbeperkt|bez limitu"
)
_NUMBER_AND_UNIT = re.compile(r"([-+]?[0-9.,'’ ]*[0-9])(?:[.,]-+)? ?((?:[^\W\d]|/).{0,30})?")
_CENTS = "p|pence|c|ct|cents?"
_KILOMETRES = r"kms?|kilomet\w+"
_METRES = r"m|met(re|er)s?"
_UNIT_WORDS = {
    "cost_per_distance": f"{_CENTS}|per|pro|par|100|{_KILOMETRES}|{MILES}",
    "cost_per_hour": f"{_CENTS}|per|pro|par|h|hr|hour|std|stunde|heure|hora|min|minute",
    "fixed_cost": "per|pro|par|d|day|tag|jour|dia",
    "max_distance": f"{_KILOMETRES}|{MILES}|{_METRES}",
    "speed": f"{_KILOMETRES}|{MILES}|m|s|per|h|hr|hour|u|kmh|kph",
}
_SIGNS = {"eur": "€", "euro": "€", "euros": "€", "gbp": "£", "usd": "$", "brl": "R$", "kr": "kr"}
_SIGNS |= {"pln": "zł", "zł": "zł"}
_LIKELY_MINUTES = 3, 240
"""On a real clock, a length outside these more likely counts another unit."""


def is_endless(text: str) -> bool:
    return bool(_ENDLESS.fullmatch(text.lower()))


def is_waived(text: str) -> bool:
    """Unlike an empty cell, it says that a rule does not hold. N alone may be a name."""
    return len(text) > 1 and text.lower() in (*NO, "none", "never")


def mark_of(texts: Iterable[str]) -> str | None:
    return decimal_mark(_split(split_unit(text)[0])[0] for text in texts)


def currencies_in(texts: Iterable[str]) -> list[str]:
    found = (match[0] for text in texts for match in re.finditer(CURRENCY, text, re.I))
    return list(dict.fromkeys(_SIGNS.get(each.lower(), each.upper()) for each in found))


def whole(cell: Cell, mark: str | None, least: int) -> int:
    """Yes and no count one and none, as under Available."""
    if not least and cell.text.lower() in (*YES, *NO):
        return int(cell.text.lower() in YES)
    value = number(cell, mark)
    if not (value.is_integer() and value >= least):
        raise cell.error(f"{cell.text} is not a whole number, {least} or more, or any")
    return int(value)


def quantity(field: str, cell: Cell, heading: str, mark: str | None) -> tuple[float, bool]:
    """In kilometres, hours and whole units of money; and whether it was in miles."""
    bare, unit = _split(cell.text)
    if not all(re.fullmatch(_UNIT_WORDS[field], word) for word in words_of(unit)):
        raise cell.error(f"{cell.text[:40]!r} is not in a unit of {field.replace('_', ' ')}")
    value, own, usual = number(cell._replace(text=bare), mark), words_of(unit), words_of(heading)
    if value < 0 or (not value and field in ("speed", "max_distance")):
        raise cell.error(f"{cell.text} is {'negative' if value else 'not above 0'}")

    def says(pattern: str, words: list[str]) -> bool:
        return any(re.fullmatch(pattern, word) for word in words)

    if field.startswith("cost") and says(_CENTS, own + usual):
        value /= 100
    if field == "fixed_cost":
        return value, False
    words = own if [word for word in own if not re.fullmatch(_CENTS, word)] else usual
    if field == "cost_per_hour":
        period = next(filter(None, map(unit_named, reversed(words))), "hours")
        return value * (60 / MINUTES[period]), False
    miles = says(MILES, words)
    length = _KM_IN_A_MILE if miles else 1.0
    if field == "cost_per_distance":
        return value / (length * (100 if says("100(km)?", words) else 1)), miles
    if not miles and says(_METRES, words):
        length = 3.6 if field == "speed" else 0.001
    return value * length, miles


def lengths_of_time(
    cells: Sequence[Cell],
    heading: str,
    draft: Draft,
    units: Units,
    mark: str | None,
    shortest: float = _LIKELY_MINUTES[0],
) -> list[float]:
    """In the instance's unit. Plain numbers count what the stops' service does."""
    stated, lengths, doubts = heading_unit(heading) or units.stated, [], []
    real = draft.clock != "number" or draft.geographic
    for cell in cells:
        time, own = duration(cell, mark) if is_given(cell) else (0.0, None)
        if not 0 <= time < LARGEST_VALUE:
            raise cell.error(f"{cell.text} is not a length of time")
        unit = own or stated or units.time
        lengths.append(time * MINUTES[unit] / MINUTES[units.time])
        likely = shortest <= time * MINUTES[unit] <= _LIKELY_MINUTES[1]
        if real and time and not (own or stated or likely):
            doubts.append(f"{cell.place}: {cell.text} is read as {unit}")
    if doubts:
        note(f"{doubts[0]}; if that is wrong, write it with its unit, as in 30 min")
    return lengths


def _split(text: str) -> tuple[str, str]:
    """A plain number keeps what its workbook knew of it."""
    match = _NUMBER_AND_UNIT.fullmatch(re.sub(CURRENCY, "", text, flags=re.I).strip())
    if not match or match[1] == text or re.fullmatch("e[-+]?[0-9]+", match[2] or "", re.I):
        return text, ""
    return match[1].strip(), match[2] or ""
