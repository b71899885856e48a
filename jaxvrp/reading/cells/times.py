"""Window and service cells: plain numbers, times of day, or dates."""

import math
import re
import warnings
from collections import Counter
from collections.abc import Sequence
from datetime import datetime, timedelta

from jaxvrp.model.clock import EPOCH, Clock, TimeUnit
from jaxvrp.reading.cells.numbers import is_blank, is_number, number
from jaxvrp.reading.cells.rows import Cell

DAY = 24 * 60

_UNITS: dict[TimeUnit, str] = {
    "seconds": "s|secs?|seconds?",
    "minutes": "m|mins?|minutes?|minuten",
    "hours": "h|hrs?|hours?",
}
_TIME = re.compile(
    r"(?P<hour>[0-9]{1,3})(?:[:h.](?P<minute>[0-5][0-9])?(?::(?P<second>[0-5][0-9](?:\.[0-9]+)?))?)?"
    r" ?(?:(?P<half>[ap])\.? ?m?\.?|uhr|h|hrs)?"
)


def unit_named(word: str) -> TimeUnit | None:
    return next((unit for unit, names in _UNITS.items() if re.fullmatch(names, word)), None)


def time_of_day(text: str) -> float | None:
    """Minutes since midnight for 8:30, 08:30:00, 8:30 AM, 8am or 8h30."""
    match = _TIME.fullmatch({"noon": "12:00", "midnight": "0:00"}.get(text.lower(), text.lower()))
    if not match or is_number(text):
        return None
    hour = int(match["hour"])
    if match["half"] and hour <= 12:
        hour = hour % 12 + 12 * (match["half"] == "p")
    return hour * 60 + int(match["minute"] or 0) + float(match["second"] or 0) / 60


def duration(cell: Cell, mark: str | None) -> tuple[float, TimeUnit | None]:
    """An amount, and its unit if the cell gives one: 10, 0:10, 10 min."""
    if is_blank(cell.text):
        return 0.0, None
    amount = re.fullmatch(r"([0-9.,]+) ?([a-z]+)\.?", cell.text.lower())
    if amount and (unit := unit_named(amount[2])):
        return number(cell._replace(text=amount[1]), mark), unit
    if (minutes := time_of_day(cell.text)) is not None:
        return minutes, "minutes"
    return number(cell, mark), None


def split_window(cell: Cell) -> tuple[Cell, Cell]:
    """Both ends of 8:00-12:00."""
    text = "-" if is_blank(cell.text) else cell.text.strip("[]()")
    for pattern in (r"\s+(?:-|to)\s+|\s*[–—]\s*", r"\s*-\s*", r"\s*[,;]\s*"):
        if len(ends := re.split(pattern, text)) == 2:
            return cell._replace(text=ends[0]), cell._replace(text=ends[1])
    raise cell.error(f"{cell.text[:40]!r} is not a window such as 8:00-12:00")


def windows(
    opens: Sequence[Cell], closes: Sequence[Cell], mark: str | None
) -> tuple[list[float], list[float], Clock]:
    """Blank cells become infinite. All others must keep to one kind of clock."""
    given = [cell for cell in (*opens, *closes) if not _unlimited(cell.text)]
    texts = [cell.text for cell in given]
    if any(text[:1] == "0" for text in texts) and all(
        re.fullmatch("[0-2][0-9][0-5][0-9]", t) for t in texts
    ):
        given = [cell._replace(text=f"{cell.text[:2]}:{cell.text[2:]}") for cell in given]
    clock = _one_kind([cell for cell in given if cell.text != "0"])
    if clock == "date":
        values, clock = _dates(given)
    elif clock == "time":
        values = [time_of_day(cell.text) or 0.0 for cell in given]
    else:
        values = [number(cell, mark) for cell in given]
    read = iter(values)
    first = [-math.inf if _unlimited(cell.text) else next(read) for cell in opens]
    last = [math.inf if _unlimited(cell.text) else next(read) for cell in closes]
    for row, cell in enumerate(closes):
        whole_day = _kind(cell.text) == "date" and ":" not in cell.text
        if whole_day or (clock == "time" and last[row] == 0):
            last[row] += DAY
    return first, last, clock


def _unlimited(text: str) -> bool:
    return is_blank(text) or text.lower() in ("inf", "infinity", "any", "anytime")


def _kind(text: str) -> Clock:
    if time_of_day(text) is not None:
        return "time"
    dated = re.search(r"[0-9]{4}|[0-9]+[./-][0-9a-z]+[./-][0-9]", text, re.IGNORECASE)
    return "date" if dated and not is_number(text) else "number"


def _one_kind(cells: Sequence[Cell]) -> Clock:
    kinds = [_kind(cell.text) for cell in cells]
    usual: Clock = max(kinds, key=Counter(kinds).__getitem__, default="number")
    for cell, kind in zip(cells, kinds, strict=True):
        if kind == "number" and not is_number(cell.text):
            raise cell.error(f"{cell.text[:40]!r} is not a number, a time or a date")
        if kind != usual:
            other = cells[kinds.index(usual)].text
            raise cell.error(f"{cell.text[:40]!r} and {other!r} are not the same kind of time")
    return usual


def _dates(cells: Sequence[Cell]) -> tuple[list[float], Clock]:
    """Whether 01/02 is in January is settled by other dates, or does not matter, or is asked."""
    month_first, day_first = ([_date(cell, order) for cell in cells] for order in (False, True))
    doubtful = [cell for cell, a, b in zip(cells, month_first, day_first, strict=True) if a != b]
    pairs = [re.match("([0-9]{1,2})[/-]([0-9]{1,2})[/-]", cell.text) for cell in cells]
    leads, follows = (any(pair and int(pair[k]) > 12 for pair in pairs) for k in (1, 2))
    chosen, clock = day_first if leads else month_first, "date"
    if doubtful and leads == follows:
        if len({moment.date() for moment in chosen}) > 1:
            cause = f"{doubtful[0].text!r} could be day or month first; write it as 2025-12-31"
            raise doubtful[0].error(cause)
        clock = "time"
    zone = next((moment.tzinfo for moment in chosen if moment.tzinfo), None)
    local = [(m.astimezone(zone) if m.tzinfo else m).replace(tzinfo=None) for m in chosen]
    minutes = [(moment - EPOCH) / timedelta(minutes=1) for moment in local]
    return ([value % DAY for value in minutes], "time") if clock == "time" else (minutes, "date")


def _date(cell: Cell, day_first: bool) -> datetime:
    from dateutil import parser  # noqa: PLC0415 - slow, and seldom needed

    year_first = re.match("[0-9]{4}", cell.text)
    dotted = re.match(r"[0-9]{1,2}\.[0-9]{1,2}\.", cell.text)
    try:
        with warnings.catch_warnings(action="ignore"):
            moment = parser.parse(
                cell.text, dayfirst=not year_first and bool(day_first or dotted), default=EPOCH
            )
        moment.utcoffset()
        if not 1900 <= moment.year <= 2999:
            raise ValueError(moment.year)
    except (ValueError, ArithmeticError):
        raise cell.error(f"{cell.text[:40]!r} is not a number, a time or a date") from None
    return moment
