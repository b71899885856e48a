"""The days that a plan's file gives its routes, however a person or a spreadsheet wrote them."""

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import date, timedelta

from jaxvrp.errors import InputError
from jaxvrp.formats.cells.cell import Cell
from jaxvrp.formats.cells.dates import read_dates
from jaxvrp.formats.cells.days import is_day, serial_date, without_time
from jaxvrp.formats.cells.numbers import is_given
from jaxvrp.formats.draft import note
from jaxvrp.formats.results.listed import ListedRoute
from jaxvrp.formats.results.naming import unguarded
from jaxvrp.problem.calendar import Calendar, Day
from jaxvrp.problem.clock import EPOCH
from jaxvrp.problem.instance import Instance
from jaxvrp.problem.weekdays import weekdays_in

_NUMBERED = re.compile(r"(?:day ?)?([0-9]{1,9})(?:[.,]0+)?", re.IGNORECASE)
_EITHER_ORDER = re.compile(
    r"(?:[^\W\d]+\.?,? )?([0-9]{1,2})[/-]([0-9]{1,2})[/-]([0-9]{4}|[0-9]{2})"
)
_WEEKDAY_FIRST = re.compile(r"([^\W\d]+)\.?,? (?=[0-9]{4}-|[0-9]{1,2}\.)")
_SERIALS = range(30_000, 100_000)


def days_in_cells(cells: Sequence[Cell], calendar: Calendar) -> list[Day | None]:
    """Under the calendar's names. A day that is not planned, as of last week, is passed on."""
    planned = {calendar.title(day).casefold(): name for day, name in enumerate(calendar.names)}
    planned |= {str(name).casefold(): name for name in calendar.names}
    distinct = {cell.text: cell for cell in reversed(cells)}
    found = {text: planned.get(unguarded(text).casefold()) for text in distinct}
    others = [cell for text, cell in distinct.items() if found[text] is None and is_given(cell)]
    dates = _dates([cell for cell in others if is_day(cell.text)], calendar)
    found |= {cell.text: dates.get(cell.text) or _named(cell, calendar) for cell in others[::-1]}
    return [found[cell.text] for cell in cells]


def day_in(text: str, calendar: Calendar) -> Day | None:
    """None for text that is something else."""
    with suppress(InputError):
        return days_in_cells([Cell(text, "")], calendar)[0]
    return None


def require_days(routes: Sequence[ListedRoute], instance: Instance, how: str) -> None:
    for route in routes if len(instance.days or ()) > 1 else ():
        if route.day is None and route.visits:
            cause = f"several days are planned, so a plan must say each route's day, as {how}"
            raise InputError(f"{route.place}: {cause}")


def on_planned_days(routes: Sequence[ListedRoute], instance: Instance) -> list[ListedRoute]:
    """Where only weekdays are planned, a date is taken for its weekday."""
    if not instance.week:
        return list(routes)
    calendar = instance.week.calendar
    days = [calendar.names[0] if route.day is None else route.day for route in routes]
    dated = []
    for route, day in zip(routes, days, strict=True):
        own = day if calendar.dated else calendar.counterparts([day])[0][0]
        try:
            dated.append(route._replace(day=calendar.names[calendar.index(own)]))
        except InputError as error:
            raise InputError(f"{route.place}: {error}") from None
    return dated


def note_several_days(cells: Sequence[Cell], instance: Instance) -> None:
    """Of a table's column, for an instance of a single day."""
    given = [cell for cell in cells if is_given(cell)]
    if len({without_time(cell.text) for cell in given}) > 1 and instance.clock != "date":
        note(
            f"{given[0].place}: the plan has several days, but {instance.name} is read as one, and"
            " so is the plan. Give --days too"
        )


def _named(cell: Cell, calendar: Calendar) -> Day:
    text = unguarded(cell.text)
    if number := _NUMBERED.fullmatch(text):
        if isinstance(calendar.names[0], int):
            return int(number[1])
        if int(number[1]) in _SERIALS:
            return serial_date(int(number[1])).isoformat()
    try:
        return calendar.names[calendar.index(text)] if calendar.mask(text) else text
    except InputError as error:
        raise cell.error(str(error)) from None


def _dates(cells: Sequence[Cell], calendar: Calendar) -> dict[str, Day]:
    """02/03/2026 is read in the order that puts all of them nearest to the days to plan."""
    found, doubtful = dict[str, date](), dict[Cell, tuple[int, int, int]]()
    for cell in cells:
        text = without_time(cell.text)
        if parts := _EITHER_ORDER.fullmatch(text):
            first, second, year = map(int, parts.groups())
            doubtful[cell] = first, second, year + 2000 * (year < 100)
            continue
        if (weekday := _WEEKDAY_FIRST.match(text)) and weekdays_in(weekday[1]):
            text = text[weekday.end() :]
        minutes = read_dates([cell._replace(text=text)])[0][0]
        found[cell.text] = (EPOCH + timedelta(minutes=minutes)).date()
    readings = []
    for day, month in ((0, 1), (1, 0)):
        with suppress(ValueError):
            readings.append({c.text: date(n[2], n[month], n[day]) for c, n in doubtful.items()})
    if not readings:
        raise next(iter(doubtful)).error("these dates cannot be read; write them as 2026-03-02")
    spreads = [_spread([*found.values(), *own.values()], calendar) for own in readings]
    if spreads[1:] and spreads[0] == spreads[1] and readings[0] != readings[1]:
        cell = next(iter(doubtful))
        raise cell.error(f"{cell.text!r} could be day or month first; write it as 2026-03-02")
    found |= readings[spreads.index(min(spreads))]
    return {text: day.isoformat() for text, day in found.items()}


def _spread(dates: list[date], calendar: Calendar) -> timedelta:
    dates = dates + [date.fromisoformat(str(name)) for name in calendar.names if calendar.dated]
    return max(dates, default=date.min) - min(dates, default=date.min)
