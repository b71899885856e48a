"""Dates, with or without a time, in the order of day and month that a table shows."""

import re
import warnings
from collections.abc import Iterable, Sequence
from datetime import datetime, timedelta

from jaxvrp.formats.cells.cell import Cell
from jaxvrp.formats.cells.months import with_english_months
from jaxvrp.formats.cells.numbers import is_number
from jaxvrp.formats.cells.times import DAY
from jaxvrp.problem.clock import EPOCH, Clock


def is_date(text: str) -> bool:
    dated = re.search(r"[0-9]{4}|[0-9]{1,2}[./-][0-9a-z]{1,9}[./-][0-9]", text[:100], re.IGNORECASE)
    return bool(dated) and not is_number(text)


def is_whole_day(text: str) -> bool:
    return is_date(text) and not re.search(
        r":|[0-9] ?[ap]\.?m|[0-9][ht]\b|[0-9][ht][0-9]", text.lower()
    )


def read_dates(cells: Sequence[Cell]) -> tuple[list[float], Clock]:
    """Whether 01/02 is in January is settled by other dates, or does not matter, or is asked."""
    distinct = {cell.text: cell for cell in reversed(cells)}
    readings = [
        {text: date_in(distinct[text], order) for text in reversed(distinct)}
        for order in (False, True)
    ]
    month_first, day_first = ([reading[cell.text] for cell in cells] for reading in readings)
    doubtful = [cell for cell, a, b in zip(cells, month_first, day_first, strict=True) if a != b]
    leads, follows = places_of_days(distinct)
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


def places_of_days(texts: Iterable[str]) -> tuple[bool, bool]:
    """Whether some date's first number can only be a day, and whether some date's second can."""
    pairs = [re.match("([0-9]{1,2})[/-]([0-9]{1,2})[/-]", text) for text in texts]
    leads, follows = (any(pair and int(pair[k]) > 12 for pair in pairs) for k in (1, 2))
    return leads, follows


def date_in(cell: Cell, day_first: bool) -> datetime:
    from dateutil import parser  # noqa: PLC0415 - slow, and seldom needed

    year_first = re.match("[0-9]{4}", cell.text)
    dotted = re.match(r"[0-9]{1,2}\.[0-9]{1,2}\.", cell.text)
    day_first = not year_first and bool(day_first or dotted)
    try:
        with warnings.catch_warnings(action="ignore"):
            moment = parser.parse(with_english_months(cell.text), dayfirst=day_first, default=EPOCH)
        moment.utcoffset()
        if not 1900 <= moment.year <= 2999:
            raise ValueError(moment.year)
    except (ValueError, ArithmeticError):
        raise cell.error(f"{cell.text[:40]!r} is not a number, a time or a date") from None
    return moment
