"""Releases and breaks' windows: times that fall on one day, on the clock of the stops' windows."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from jaxvrp.formats.cells.cell import Cell
from jaxvrp.formats.cells.numbers import decimal_mark
from jaxvrp.formats.cells.times import DAY
from jaxvrp.formats.cells.windows import windows
from jaxvrp.formats.draft import Draft, Shift, note
from jaxvrp.formats.hours import Span, plain_times
from jaxvrp.formats.nights import require_nights
from jaxvrp.formats.plain_times import is_unix_time, limits_of
from jaxvrp.formats.tables.headings import heading_unit
from jaxvrp.problem.clock import MINUTES, TimeUnit


class Moments(NamedTuple):
    spans: list[Span]
    cells: Sequence[Cell]
    daily: bool
    """Whether they are minutes since midnight, whose day is settled once the nights are."""


def read_moments(
    draft: Draft,
    firsts: Sequence[Cell],
    lasts: Sequence[Cell],
    unit: TimeUnit | None,
    heading: str,
    keep_dates: bool = False,
) -> Moments:
    """They set the clock if nothing else has. `unit` is the windows'.

    Over several days a vehicle's times are times of day, so only `keep_dates` keeps those.
    """
    cells = [*firsts, *lasts]
    opens, closes, clock = windows(firsts, lasts, decimal_mark(cell.text for cell in cells))
    times = opens + closes
    given = [cell for cell, time in zip(cells, times, strict=True) if math.isfinite(time)]
    if given and clock == "number":
        times, clock = plain_times(draft, times, cells, unit, heading_unit(heading))
    if draft.several_days and clock == "number" and is_unix_time(times):
        times, clock = [time / 60 for time in times], "date"
    dated = draft.several_days and clock == "date"
    if dated and (draft.clock == "time" or not known_times(draft)):
        times = [time % DAY if math.isfinite(time) and not keep_dates else time for time in times]
        clock = "time"
    if given and draft.clock == "number" and not known_times(draft):
        draft.clock = clock
    if given and clock not in (draft.clock, "time"):
        raise given[0].error(f"{given[0].text!r} is not the same kind of time as the windows")
    if given and clock == "time" and is_unix(draft):
        note(f"{given[0].place} is read in UTC, since the windows are Unix times")
    spans = list(zip(times[: len(firsts)], times[len(firsts) :], strict=True))
    if clock == "time":
        require_nights(
            [Shift(*span, end, "a break") for span, end in zip(spans, lasts, strict=True)]
        )
    return Moments(spans, firsts, bool(given) and clock == "time" and not (dated and keep_dates))


def on_their_days(
    draft: Draft, moments: Moments, frames: Sequence[Span], unit: TimeUnit
) -> list[Span]:
    """Each time of day falls within its frame if it can: 1:00 is late in a night from 20:00.

    Where a frame has no end, that of the working day serves.
    """
    if not moments.daily:
        return moments.spans
    unix, (dawn, dusk) = is_unix(draft), _working_day(draft)
    scale, placed = 60 if unix else 1 / MINUTES[unit], []
    for (first, last), frame, cell in zip(moments.spans, frames, moments.cells, strict=True):
        if math.isinf(first):
            placed.append((first, last))
            continue
        start = (frame[0] if math.isfinite(frame[0]) else dawn) / scale
        end = (frame[1] if math.isfinite(frame[1]) else dusk) / scale
        if (unix or draft.clock == "date") and end - start > DAY:
            raise cell.error(f"the plan spans several days, so {cell.text} needs its date")
        until = first if math.isinf(last) else last + DAY * (last < first)
        today = start // DAY * DAY
        day = today + DAY * (until + today < start and first + today + DAY <= end)
        placed.append(((first + day) * scale, (max(until, last) + day) * scale))
    return placed


def read_releases(draft: Draft, unit: TimeUnit | None) -> Moments | None:
    if "releases" not in draft.cells:
        return None
    depots, blank = set(draft.depots), Cell("", draft.source)
    cells = [
        blank if row in depots or cell.text == "0" else cell
        for row, cell in enumerate(draft.cells["releases"])
    ]
    heading = draft.headings.get("release", "")
    return read_moments(draft, cells, [blank] * len(cells), unit, heading, keep_dates=True)


def set_releases(draft: Draft, releases: Moments, unit: TimeUnit) -> None:
    frames = [(-math.inf, end) for end in draft.values.get("closes", [math.inf] * len(draft.ids))]
    draft.values["releases"] = [time for time, _ in on_their_days(draft, releases, frames, unit)]


def known_times(draft: Draft) -> list[float]:
    shifts = (time for shift in draft.shifts for time in shift[:2])
    return [*limits_of(draft), *filter(math.isfinite, shifts)]


def is_unix(draft: Draft) -> bool:
    return draft.clock == "number" and is_unix_time(known_times(draft))


def _working_day(draft: Draft) -> Span:
    """From when the first vehicle may leave, as far as that is known, to the last of all times."""
    known, opens = known_times(draft), draft.values.get("opens", [-math.inf] * len(draft.ids))
    starts = [*(opens[row] for row in draft.depots), *(shift.opens for shift in draft.shifts)]
    dawn = min(filter(math.isfinite, starts), default=min(known, default=0))
    return dawn, max(known, default=0)
