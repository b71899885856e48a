"""Times of day and lengths of time, as people type them."""

import re
from functools import lru_cache

from jaxvrp.formats.cells.cell import Cell
from jaxvrp.formats.cells.numbers import is_blank, is_number, number
from jaxvrp.problem.clock import MINUTES, TimeUnit

DAY = 24 * 60
NOON, AFTERNOON = 12 * 60, 13 * 60

_UNITS: dict[TimeUnit, str] = {
    "seconds": "s|secs?|seconds?|sek|sekunden?|second[eio]s?|seconden|seg|segundos?",
    "minutes": "m|mn|mins?|minutes?|minuten|minutos?|minut[iy]?|minuter",
    "hours": "h|hrs?|hours?|std|stunden?|heures?|horas?|or[ae]|uur|uren|godz",
}
_TIME = re.compile(
    r"(?P<hour>[0-9]{1,3})(?:[:hu.](?P<minute>[0-5][0-9])?(?::(?P<second>[0-5][0-9](?:\.[0-9]+)?))?)?"
    r" ?(?:(?P<half>[ap])\.? ?m?\.?|uhr|uur|h|hs|hrs?)?"
)
_NAMED_TIMES = {"noon": "12:00pm", "12 noon": "12:00pm", "midday": "12:00pm", "midnight": "12:00am"}
_AMOUNT = re.compile(r"([0-9][0-9.,]{0,20}|[.,][0-9]{1,20}) ?([a-z]+)\.? ?")


def unit_named(word: str) -> TimeUnit | None:
    return next((unit for unit, names in _UNITS.items() if re.fullmatch(names, word)), None)


@lru_cache(maxsize=4096)
def time_of_day(text: str) -> float | None:
    """Minutes since midnight for 8:30, 08:30:00, 8:30 AM, 8am or 8h30."""
    match = _match(text)
    if not match or is_number(text):
        return None
    hour = int(match["hour"])
    if match["half"] and hour <= 12:
        hour = hour % 12 + 12 * (match["half"] == "p")
    return hour * 60 + int(match["minute"] or 0) + float(match["second"] or 0) / 60


def half_of_day(text: str) -> str | None:
    """The a of AM or the p of PM."""
    match = _match(text)
    return match and match["half"]


def lacks_half(text: str) -> bool:
    """Whether AM or PM could be added."""
    match = _match(text)
    return bool(
        match and not match["half"] and 1 <= int(match["hour"]) <= 12 and text[-1].isdigit()
    )


def duration(cell: Cell, mark: str | None) -> tuple[float, TimeUnit | None]:
    """An amount, and its unit if the cell gives one: 10, 0:10, 10 min, 1 h 30 min, PT10M."""
    if is_blank(cell.text):
        return 0.0, None
    text = re.sub("^pt|^0 days? ", "", re.sub("(?<=[0-9])['’′]$", "min", cell.text.lower()))
    parts = [] if len(text) > 60 or _AMOUNT.sub("", text) else _AMOUNT.findall(text)
    amounts = [
        (number(cell._replace(text=amount), mark), unit)
        for amount, word in parts
        if (unit := unit_named(word))
    ]
    if amounts and len(amounts) == len(parts):
        total = sum(amount * MINUTES[unit] for amount, unit in amounts)
        return amounts[0] if len(amounts) == 1 else (total, "minutes")
    if (minutes := time_of_day(text)) is not None:
        return minutes, "minutes"
    return number(cell, mark), None


@lru_cache(maxsize=4096)
def _match(text: str) -> re.Match[str] | None:
    plain = re.sub("(?<=[0-9]) h (?=[0-9])", "h", text.lower())
    return _TIME.fullmatch(_NAMED_TIMES.get(plain, plain))
