"""Lay the changes of speed over the days that an instance spans."""

import math
from typing import NamedTuple

import numpy as np
from jaxtyping import Float

from jaxvrp.errors import InputError
from jaxvrp.formats.cells.times import DAY
from jaxvrp.formats.draft import note
from jaxvrp.formats.plain_times import is_endless, is_unix_time
from jaxvrp.formats.traffic.changes import Changes
from jaxvrp.problem.clock import MINUTES, format_time
from jaxvrp.problem.instance import Instance
from jaxvrp.problem.traffic import MOST_CHANGES

Rows = Float[np.ndarray, "_row column"]


class _Span(NamedTuple):
    start: float
    named: float
    """The last time that the data names."""
    end: float
    """No vehicle drives later. Where nothing closes, this is far too late for most plans."""


def rows_for(instance: Instance, changes: Changes, source: str, until: float = math.inf) -> Rows:
    """As `Instance` takes them, and within its limit. No vehicle drives after `until`."""
    day = DAY / MINUTES[instance.time_unit]
    span = _span(instance, min(changes.factors.min(), 1), day)
    span = span._replace(end=min(span.end, until))
    times, factors, midnight = changes.times, changes.factors, span.start // day * day
    if changes.of_day:
        times = midnight + np.round(times / MINUTES[instance.time_unit], 9)
    needed, horizon = min(span.named, span.end), math.inf
    if changes.daily:
        # To the end of a day, so that a plan that runs late is priced rightly too.
        horizon = max(
            math.ceil(min(max(span.end, span.named), needed + day) / day) * day, midnight + day
        )
        if span.start < times[0] and (factors[-1] != 1).any() and not changes.bounded:
            _say_how_the_day_begins(changes, source)
        # Each day has a change or all are alike, so more days than these are past the limit.
        days = np.arange(-changes.overnight, min((horizon - midnight) / day, MOST_CHANGES + 2))
        times, factors = (days[:, None] * day + times).ravel(), np.tile(factors, (len(days), 1))
    differs = np.diff(factors, axis=0, prepend=1).any(1)
    if not differs.any():
        return np.array([[span.start, *factors[0]]])
    rows = np.column_stack([times, factors])[differs]
    past = int(np.searchsorted(rows[:, 0], span.start, side="right"))
    coming, covered = rows[past:, 0], horizon
    if len(coming) > MOST_CHANGES:
        covered = coming[MOST_CHANGES]
    first, last = (format_time(time, instance.clock) for time in (span.start, needed))
    if covered < needed:
        raise InputError(
            f"{source}: between {first} and {last}, speed changes more often than the limit of"
            f" {MOST_CHANGES} times; give fewer rows, or plan a shorter time"
        )
    if covered < span.end and len(coming):
        note(
            f"{source} is followed until {format_time(covered, instance.clock)}, and speeds stay as"
            " they are from then on; to end the day sooner, give --depot-hours"
        )
    # A real day may well lie between the rush hours; other times are more likely in another unit.
    apart = instance.clock == "number" or not changes.daily
    if apart and len(changes.times) > 1 and not (coming < span.end).any():
        end = format_time(span.end, instance.clock, 0)
        note(f"{source}: speed never changes while vehicles can drive, from {first} to {end}")
    if changes.daily and past:
        rows[past - 1, 0] = max(rows[past - 1, 0], midnight)
    holding = past > 0 and ((rows[past - 1, 1:] != 1).any() or not len(coming))
    return rows[past - holding : past + min(max((coming < covered).sum(), 1), MOST_CHANGES)]


def _span(instance: Instance, slowest: float, day: float) -> _Span:
    kinds, customers = instance.kinds, slice(1, instance.customers + 1)
    breaks = [pause for own in kinds.breaks for pause in own]
    openings = [*instance.opens, *kinds.column("opens", -np.inf)]
    openings += [*(() if instance.releases is None else instance.releases)]
    openings += [pause.windows[0][0] for pause in breaks]
    named = [time for time in (*openings, *instance.closes, *kinds.closes) if not is_endless(time)]
    start = instance.opens[instance.depots].min()
    if is_unix_time(named):  # A depot that opens at 0 does not open in 1970.
        start = max(start, min(filter(None, named)) - day)
    # Every stop by itself, from the first depot and back, is about the most that a route can take.
    drives = np.nan_to_num(instance.outward + instance.homeward, posinf=day)
    stays = (kinds.service + kinds.setup).max(0) + kinds.reload_time.max() * kinds.reloads.any()
    trips = drives * kinds.pace.max() / slowest + stays
    resting = max(sum(pause.length for pause in own) for own in kinds.breaks)
    visits = np.maximum(instance.lots.trips, 1) if instance.lots else 1
    longest = min((trips * visits).sum() + resting, instance.max_route_time or math.inf)
    last_stop = (instance.closes + trips)[customers].max(initial=start) + resting
    end = min(kinds.closes.max(), max(openings) + longest, last_stop + trips[instance.depots].max())
    return _Span(start=start, named=max(named, default=start), end=end)


def _say_how_the_day_begins(changes: Changes, source: str) -> None:
    first, last = (format_time(time, "time") for time in changes.times[[0, -1]])
    if changes.overnight:
        note(f"{source} runs past midnight: the factor from {last} holds until {first}")
    else:
        note(f"{source}: before {first} the factor is 1; if it is not, add a row for 0:00")
