"""Whether several days are planned, and which: by `--days`, or by what the file says."""

import math
from collections.abc import Collection, Iterable, Sequence
from datetime import date, timedelta

from jaxvrp.errors import InputError
from jaxvrp.formats.cells.cell import Cell
from jaxvrp.formats.cells.days import ISO_DATE, WEEKDAYS, DayReader, weekdays_named, written_dates
from jaxvrp.formats.cells.times import DAY
from jaxvrp.formats.draft import Draft, columns_flag, note
from jaxvrp.formats.hours import Written, is_dated, needs_days
from jaxvrp.formats.options import Options
from jaxvrp.formats.plain_times import is_endless, is_unix_time, limits_of
from jaxvrp.formats.tables.stop_headings import DAYS, STOPS
from jaxvrp.formats.tables.table import where_flag
from jaxvrp.problem.calendar import MOST_DAYS, Calendar
from jaxvrp.problem.patterns import Patterns, listed
from jaxvrp.problem.weekdays import WEEK


class Horizon:
    """A calendar whose days have dates too, if the file has any, whatever they are called."""

    def __init__(self, calendar: Calendar, dates: Collection[date]) -> None:
        self.calendar = self._dated = calendar
        self.first: date | None = None
        if calendar.dated:
            self.first = date.fromisoformat(str(calendar.names[0]))
        elif dates:
            earliest, weekday = min(dates), calendar.weekday[0]
            since = (earliest.weekday() - weekday) % WEEK * (weekday >= 0)
            self.first = first = earliest - timedelta(since)
            self._dated = Calendar([first + timedelta(n) for n in calendar.place.tolist()])

    def mask(self, days: Sequence[str]) -> int:
        """Of none, every day."""
        masks = (self._knowing([day]).mask(day) for day in days)
        return _union(masks) if days else self.calendar.every_day

    def patterns(self, given: Sequence[Sequence[str]]) -> Patterns:
        return listed(self._knowing(day for days in given for day in days), given)

    def weekday(self, offset: int) -> int:
        """Of the day so long after the first, or -1."""
        first = self._dated.weekday[0]
        return (first + offset) % WEEK if first >= 0 else -1

    def __str__(self) -> str:
        return f"{self.calendar}" + f" (from {self.first})" * (self._dated is not self.calendar)

    def _knowing(self, days: Iterable[str]) -> Calendar:
        return self._dated if any(map(ISO_DATE.match, days)) else self.calendar


def stated_calendar(draft: Draft, options: Options) -> Calendar | None:
    if options.days is None:
        return None if draft.days is None else Calendar(draft.days)
    given = options.days
    if isinstance(given, str) and not given.isdecimal() and written_dates(given):
        reader = DayReader([cell := Cell(given, "--days")])
        given = reader.days(cell)
        if reader.guess:
            note(reader.guess)
    try:
        calendar = Calendar(given)
    except InputError as error:
        raise InputError(f"--days: {error}") from None
    # Any word may name a day, so a slip would pass for one.
    if calendar.weekday[0] < 0 and isinstance(options.days, str):
        words = [name for name in calendar.names if isinstance(name, str)]
        odd = [name for name in words if not weekdays_named(name)]
        if odd and (len(calendar) == 1 or odd != words):
            raise InputError(
                f"--days: {odd[0][:40]!r} is not a known day; write the days as Mon-Fri,"
                " Mon,Wed,Fri or 2026-03-02..2026-03-06"
            )
    return calendar


def begin_days(draft: Draft) -> bool:
    """From here on the clock is of times of day. Returns whether it counted Unix seconds."""
    unix = draft.clock == "number" and is_unix_time(limits_of(draft))
    for name, blank in (("opens", -math.inf), ("closes", math.inf)) if unix else ():
        times = draft.values[name]
        times[:] = [blank if not time or is_endless(time) else time / 60 for time in times]
    if unix:
        note(f"{draft.source}: the windows are Unix times, so days and hours are those of UTC")
    if unix or draft.clock == "date":
        draft.clock, draft.rewritten = "time", None if unix else draft.rewritten
    draft.several_days = True
    return unix


def require_one_day(draft: Draft) -> None:
    """Cells that have a meaning only over several days."""
    for name in ("window_days", *DAYS):
        for cell in (cell for cell in draft.cells.get(name, ()) if cell.text):
            raise needs_days(cell)


def spans_days(draft: Draft, hours: Iterable[Written]) -> bool:
    """Without `--days`. `hours` are the vehicles' shifts, and then the depots' hours.

    Beside dated windows, a dated shift or one around the clock may be a journey of several days.
    A depot's hours alone make several only if the stops cannot all be served on one.
    """
    limits = limits_of(draft)
    unix = draft.clock == "number" and is_unix_time(limits)
    if not (unix or draft.clock == "date"):
        return draft.days_from is not None
    day, known = DAY * (60 if unix else 1), list(filter(None, limits))
    opens, closes = draft.values["opens"], [time for time in draft.values["closes"] if time]
    spanned = (max(known) - 1) // day - min(known) // day + 1
    needed = max(*opens, 0) // day - (min(*closes, max(known)) - 1) // day + 1
    if spanned > MOST_DAYS:  # A window until the year 2099 says only that there is no hurry.
        spanned = needed
    for dates, (spans, clock) in zip((spanned, needed, needed), hours, strict=False):
        ended = [(max(first, 0), last) for first, last in spans if math.isfinite(last)]
        if clock != "time" and any(is_dated(t) for span in spans for t in span):
            break
        if clock == "time" and ended:
            daily = [(first, last) for first, last in ended if last - first < DAY - 1]
            if any(dates > 1 + (last < first or last > DAY) for first, last in daily):
                return True
            if not daily:
                break
    else:
        if max(known) - min(known) > day:
            return draft.days_from is not None
    for name in (name for name in DAYS if draft.cells.pop(name, None)):
        note(f"{draft.source}: {draft.headings[name]!r} is not read; to plan by it, give --days")
    return False


def implied_calendar(draft: Draft, dates: Collection[date], weekdays: Collection[int]) -> Calendar:
    """From the dates that the stops name, or else from their weekdays. It is said aloud."""
    name = draft.days_from
    heading = draft.headings.get(name or "", "")
    cause = f"{heading!r} holds" if name else "the windows lie on"
    one = ""
    if name and not draft.cells.keys() & set(DAYS) - {name}:
        texts = (cell.text for cell in draft.cells[name] if cell.text)
        first = next(texts) if dates else WEEKDAYS[min(weekdays)]
        one = f"; for one of them, {where_flag(STOPS, heading, '=', first)}" * (name != "patterns")
        one += f"; to plan all as one day, {columns_flag(ignore=heading)}"
    if len(dates) > MOST_DAYS:
        raise InputError(
            f"{draft.source}: {cause} {len(dates):,} days, past the limit of {MOST_DAYS}. To plan"
            f" some of them, give --where or --days{one}"
        )
    try:
        calendar = Calendar(sorted(dates) or [WEEKDAYS[day] for day in sorted(weekdays)])
    except InputError as error:
        raise InputError(f"{draft.source}: {error}{one}") from None
    note(
        f"{draft.source}: {cause} {len(calendar)} day{'s' * (len(calendar) > 1)}, so each gets its"
        f" own routes: {calendar}. For other days, give --days{one}"
    )
    return calendar


def _union(masks: Iterable[int]) -> int:
    union = 0
    for mask in masks:
        union |= mask
    return union
