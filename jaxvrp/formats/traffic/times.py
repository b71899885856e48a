"""The times in a table of traffic, on the clock of the stops' windows."""

import math
import re
from typing import NamedTuple

from jaxvrp.formats.cells.cell import Cell
from jaxvrp.formats.cells.times import DAY
from jaxvrp.formats.cells.windows import RANGE, is_moment, is_unlimited, split_window, windows
from jaxvrp.formats.draft import Draft, note
from jaxvrp.formats.hours import plain_times
from jaxvrp.formats.moments import is_unix, known_times
from jaxvrp.formats.options import Options
from jaxvrp.formats.plain_times import LATEST_HOUR, bounds_of, counts_days, is_unix_time
from jaxvrp.formats.tables.headings import heading_unit
from jaxvrp.formats.tables.table import Table
from jaxvrp.problem.clock import Clock, TimeUnit, format_time

_SHORT_DAY = 6 * 60
"""Beside windows that reach past this, changes at 7, 9 and 16 were hardly meant as minutes."""
_DOTTED = re.compile(r"[0-9]{1,2}[.,](00|15|30|45)")
_TWO_NUMBERS = r"[0-9.,]+ ?[-–—] ?[0-9.,]+"


class Period(NamedTuple):
    start: float
    end: float
    """Infinite if it lasts until the next."""
    first: Cell
    last: Cell


def read_periods(
    table: Table, draft: Draft, options: Options, unit: TimeUnit | None
) -> tuple[list[Period], Clock]:
    """One for each row. Times of day are in minutes, and set the clock if nothing else has."""
    firsts, lasts = _ends(table)
    cells = [*firsts, *lasts]
    starts, ends, clock = windows(firsts, lasts, table.mark(("from", "until")))
    times = starts + ends
    if clock == "number" and any(map(math.isfinite, times)):
        times, clock = _plain(times, cells, table.heading("from"), draft, options, unit)
    if draft.several_days and clock == "number" and is_unix_time(times):
        times, clock = [time / 60 for time in times], "date"
    periods = []
    for start, end, first, last in zip(times, times[len(firsts) :], firsts, lasts, strict=False):
        since_midnight = start == -math.inf and clock == "time" and math.isfinite(end)
        if not (math.isfinite(start) or since_midnight):
            raise first.error("a time is needed, from which the factor holds")
        periods.append(Period(0.0 if since_midnight else start, end, first, last))
    if draft.several_days and clock == "date" and (draft.clock == "time" or not known_times(draft)):
        draft.clock = "time"
    elif clock not in (draft.clock, "time"):
        cause = "is not the same kind of time as the windows or the depot's hours"
        raise firsts[0].error(f"{firsts[0].text!r} {cause}; write a time of day, as in 7:00")
    if clock == "time" and is_unix(draft):
        note(f"{table.source} is read in UTC, since the windows are Unix times")
    elif clock == "time" and draft.clock == "number" and not known_times(draft):
        if draft.from_table:
            draft.clock = clock
        else:
            note(f"{draft.source} has no hours, so vehicles leave at 00:00; see --depot-hours")
    return periods, clock


def _ends(table: Table) -> tuple[list[Cell], list[Cell]]:
    """One cell may hold both, as in 7:00-9:00."""
    column, lasts = table.fields["from"], table.cells("until")
    if "until" in table.fields:
        return column.cells, lasts
    # Under from, what follows a date and a time is a zone.
    dated = "(.* )?" if column.claim and column.claim.field == "time" else ""
    both = re.compile(f"{dated}{RANGE}|{_TWO_NUMBERS}", re.IGNORECASE)

    def ends(cell: Cell, blank: Cell) -> tuple[Cell, Cell]:
        worded = " " in cell.text and not (is_moment(cell.text) or is_unlimited(cell.text))
        return split_window(cell) if worded or both.fullmatch(cell.text[:100]) else (cell, blank)

    pairs = list(map(ends, column.cells, lasts))
    return [first for first, _ in pairs], [last for _, last in pairs]


def _plain(
    times: list[float],
    cells: list[Cell],
    heading: str,
    draft: Draft,
    options: Options,
    unit: TimeUnit | None,
) -> tuple[list[float], Clock]:
    """Beside times of day, 730 may be 7:30 or count minutes, so the choice is said aloud."""
    given = {row: time for row, time in enumerate(times) if math.isfinite(time)}
    latest, real = max(given.values()), draft.clock != "number" or is_unix(draft)
    stated = heading_unit(heading)
    dotted = all(_DOTTED.fullmatch(cells[row].text) for row in given)
    if stated == "hours" and real and (dotted or latest > LATEST_HOUR):
        stated = None  # Heure and hora only say that these are times.
    if real and not (stated or draft.rewritten):
        stated = options.time_unit if options.window_unit != "clock" else None
    guessed = real and not (stated or draft.rewritten or options.window_unit == "clock")
    if guessed and counts_days(given.values()) and 0 <= min(given.values()) <= latest <= 1:
        read = [float(round(time * DAY)) if math.isfinite(time) else time for time in times]
        clock: Clock = "time"
    else:
        counted = _likely_unit(list(given.values())) if guessed else stated
        read, clock = plain_times(draft, times, cells, unit, counted)
    doubtful = [row for row, time in given.items() if time > LATEST_HOUR or time % 1]
    if guessed and clock == "time" and doubtful and not dotted:
        cell, time = cells[doubtful[0]], format_time(read[doubtful[0]], "time")
        note(f"{cell.place}: {cell.text} is read as {time}; to be sure, write times as 7:30")
    like_hours = 1 < max(read[row] for row in given) <= 24
    if clock == "number" and like_hours and max(bounds_of(draft), default=0) > _SHORT_DAY:
        cell = cells[max(given)]
        note(f"{cell.place}: {cell.text} is read in the windows' unit, not as a time of day")
    return read, clock


def _likely_unit(times: list[float]) -> TimeUnit | None:
    """420 is round in minutes and 7.5 in hours, unlike 4:20 and 7:50. None for times of day."""
    if max(times) <= LATEST_HOUR:
        quarters = all(time % 0.25 == 0 for time in times)
        return "hours" if quarters and min(times) >= 0 else None
    round_times = all(time % 100 in (0, 15, 30, 45) for time in times)
    round_minutes = max(times) <= DAY and all(time % 15 == 0 for time in times)
    return "minutes" if round_minutes and not round_times else None
