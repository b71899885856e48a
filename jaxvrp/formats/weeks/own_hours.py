"""Hours that name their date or weekday: out of the draft, and back into it as times of day."""

import math
from collections.abc import Sequence
from datetime import date, timedelta
from typing import NamedTuple

from jaxvrp.errors import InputError
from jaxvrp.formats.cells.cell import Cell
from jaxvrp.formats.cells.days import weekdays_named
from jaxvrp.formats.cells.times import DAY
from jaxvrp.formats.draft import Draft, Shift, note
from jaxvrp.formats.hours import is_dated
from jaxvrp.formats.nights import require_nights
from jaxvrp.formats.weeks.horizon import Horizon
from jaxvrp.problem.calendar import MOST_SPAN
from jaxvrp.problem.clock import EPOCH
from jaxvrp.problem.spans import Window, merged
from jaxvrp.problem.vehicle import Vehicle
from jaxvrp.problem.weekdays import WEEK

ALWAYS = -math.inf, math.inf
ByDay = dict[int, list[Window]]
"""Times of day, by the index of each day that has any."""


class OwnWindow(NamedTuple):
    opens: float
    closes: float
    weekdays: frozenset[int] | None
    """None if its times have a date."""
    cell: Cell


def date_of(minutes: float) -> date:
    return EPOCH.date() + timedelta(int(minutes // DAY))


def midnight_of(day: date | None) -> int:
    return (day - EPOCH.date()).days * DAY if day else 0


def take_windows(draft: Draft) -> dict[int, list[OwnWindow]]:
    """By row. The draft is left with the windows that hold on every day."""
    if draft.clock != "time" or "opens" not in draft.values:
        return {}
    opens, closes, size = draft.values["opens"], draft.values["closes"], len(draft.ids)
    owners = [*range(size), *draft.further]
    named = [weekdays_named(cell.text) for cell in draft.cells.pop("window_days", [])]
    named += [set()] * (len(owners) - len(named))
    dated = [is_dated(first) or is_dated(last) for first, last in zip(opens, closes, strict=True)]
    taken: dict[int, list[OwnWindow]] = {
        row: [] for at, row in enumerate(owners) if dated[at] or named[at]
    }
    for at, row in enumerate(owners):
        if row not in taken:
            continue
        first, last, cell = opens[at], closes[at], draft.cells["closes"][at]
        if dated[at] and last < first:
            raise cell.error(f"the window closes before it opens (stop {draft.ids[row]})")
        if not dated[at]:
            require_nights([Shift(first, last, cell, f"stop {draft.label(row)}")])
            first, last = max(first, 0), DAY if math.isinf(last) else last + DAY * (last < first)
        weekdays = None if dated[at] else frozenset(named[at] or range(WEEK))
        taken[row].append(OwnWindow(first, last, weekdays, cell))
        opens[at], closes[at] = ALWAYS
    kept = [at for at, row in enumerate(owners) if at < size or row not in taken]
    for name in ("opens", "closes"):
        draft.values[name] = [draft.values[name][at] for at in kept]
        draft.cells[name] = [draft.cells[name][at] for at in kept]
    draft.further = [row for row in draft.further if row not in taken]
    return taken


def take_shifts(draft: Draft) -> dict[int, str]:
    """The dates of each vehicle whose shift has them, by its row. The times of day stay."""
    days = {}
    for row, shift in enumerate(draft.shifts if draft.clock == "time" else ()):
        if not (ends := [time for time in shift[:2] if is_dated(time)]):
            continue
        if shift.closes < shift.opens:
            raise shift.cell.error(f"the shift ends before it begins ({shift.label})")
        start = (ends[0] - math.isinf(shift.opens)) // DAY * DAY
        more = max(math.ceil((ends[-1] - ends[0]) / DAY) - 1, 0) * DAY
        days[row] = f"{date_of(start)}..{date_of(start + more)}"
        draft.shifts[row] = shift._replace(
            opens=shift.opens - start, closes=shift.closes - start - more
        )
        if more:
            note(
                f"{shift.cell.place}: every route lies within a day, so this is read as the same"
                f" hours on each of {days[row]}"
            )
    return days


def working_hours(draft: Draft) -> Window:
    """From when the first vehicle may leave until the last must be back."""
    size, fleet = len(draft.ids), draft.fleet or [Vehicle()]
    opens = draft.values.get("opens", [-math.inf] * size)
    closes = draft.values.get("closes", [math.inf] * size)
    first = min(-math.inf if each.opens is None else each.opens for each in fleet)
    last = max(math.inf if each.closes is None else each.closes for each in fleet)
    first = max(first, min(opens[row] for row in draft.depots), 0)
    last = min(last, max(closes[row] for row in draft.depots))
    return first, DAY if math.isinf(last) else last


def frame_of(hours: Window) -> Window:
    """The times that count as a day's own. With work at night, it ends on the next morning."""
    return (0, DAY) if hours[1] <= DAY else (min(hours[0], hours[1] - DAY), hours[1])


def dates_of(windows: Sequence[OwnWindow], frame: Window) -> set[date]:
    """On which they may be met. An open end counts for nothing."""
    dates = set()
    for window in (window for window in windows if window.weekdays is None):
        first = window.opens if math.isfinite(window.opens) else window.closes - 1
        last = max(first, window.closes - 1) if math.isfinite(window.closes) else first
        days = range(int((first - frame[0]) // DAY), int((last - frame[0]) // DAY) + 1)
        dates |= {date_of(day * DAY) for day in days[:MOST_SPAN]}
    return dates


def by_day(windows: Sequence[OwnWindow], horizon: Horizon, frame: Window) -> ByDay:
    midnight, (dawn, dusk), found = midnight_of(horizon.first), frame, {}
    if horizon.weekday(0) < 0 and any(window.weekdays for window in windows):
        raise InputError(f"its hours name weekdays, but the days to plan are {horizon}")
    for day, place in enumerate(horizon.calendar.place.tolist()):
        spans = [
            (window.opens + shift, window.closes + shift)
            for window in windows
            for shift in (
                [-midnight - place * DAY]
                if window.weekdays is None
                else [k * DAY for k in (-1, 0, 1) if horizon.weekday(place + k) in window.weekdays]
            )
        ]
        own = [
            (
                first if first > dawn or first == last else -math.inf,
                last if last < dusk else math.inf,
            )
            for first, last in spans
            if first < dusk and (last > dawn or first == last == dawn)
        ]
        if own:
            found[day] = list(merged(own))
    return found


def within(window: Window, bounds: Window) -> Window:
    return max(window[0], bounds[0]), min(window[1], bounds[1])
