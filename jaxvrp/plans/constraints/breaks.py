"""A vehicle takes its breaks in order, each within a window, somewhere between two stops.

`arrivals` and `departures` serve the host in float64 and the device in fixed point alike.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from typing import TYPE_CHECKING, Any, NamedTuple, cast

import numpy as np
from jaxtyping import Bool, Float

from jaxvrp.plans.constraints.constraint import Constraint
from jaxvrp.problem.clock import format_number, format_time
from jaxvrp.problem.rules import TOLERANCE
from jaxvrp.timing.windows import Spans, earliest, latest

if TYPE_CHECKING:
    from jaxvrp.plans.legs import Legs
    from jaxvrp.plans.schedule import Schedule
    from jaxvrp.problem.instance import Instance


class Rest(NamedTuple):
    """One break, on one leg or on each."""

    length: Any
    spans: Spans
    allowed: Any
    """By the load on board."""

    def earliest(self, time: Any, never: Any) -> Any:
        start = earliest(time, self.spans, never)
        return time.__array_namespace__().where(self.allowed, start, never)

    def latest(self, time: Any, never: Any) -> Any:
        start = latest(time, self.spans, never)
        return time.__array_namespace__().where(self.allowed, start, -never)


def arrivals(leave: Sequence[Any], drive: Any, rests: Sequence[Rest], never: Any) -> list[Any]:
    """From the earliest departure for each number of breaks taken, the earliest arrivals."""
    xp = leave[0].__array_namespace__()
    best = [xp.minimum(time + drive, never) for time in leave]
    for taken, (now, arrival) in enumerate(list(zip(leave, best, strict=True))):
        time, reached = now, arrival
        for index, rest in enumerate(rests[taken:], taken + 1):
            time = rest.earliest(time, never) + rest.length
            reached = xp.minimum(xp.maximum(reached + rest.length, time), never)
            best[index] = xp.minimum(best[index], reached)
    return best


def departures(due: Sequence[Any], drive: Any, rests: Sequence[Rest], never: Any) -> list[Any]:
    """The mirror image: from the latest arrivals, the latest departures."""
    xp = due[0].__array_namespace__()
    best = [xp.maximum(time - drive, -never) for time in due]
    for taken, (end, departure) in enumerate(list(zip(due, best, strict=True))):
        time, leaving = end, departure
        for index in reversed(range(taken)):
            time = rests[index].latest(time - rests[index].length, never)
            leaving = xp.maximum(xp.minimum(leaving - rests[index].length, time), -never)
            best[index] = xp.maximum(best[index], leaving)
    return best


class BreakTable(NamedTuple):
    """From the first depot's opening. Kinds with fewer breaks are padded with empty ones."""

    length: Float[np.ndarray, "kind pause"]
    windows: Float[np.ndarray, "kind pause window 2"]
    max_load: Float[np.ndarray, "kind pause measure"]
    excused_from: Float[np.ndarray, "kind taken"]
    """A route that begins then, or later, does not owe the first so many."""
    excused_until: Float[np.ndarray, "kind taken"]
    """A route that is over by then owes only the first so many."""

    def light_enough(self, legs: Legs) -> Bool[np.ndarray, "pause leg"]:
        if np.isinf(self.max_load).all():
            return np.ones((self.length.shape[1], len(legs.stop)), bool)
        limits = self.max_load[legs.kind]
        limits = limits + TOLERANCE * (limits + legs.instance.shipped.max(0))
        return (legs.loads[:, None] <= limits).all(2).T


@lru_cache(1)
def break_table(instance: Instance) -> BreakTable:
    kinds = instance.kinds
    shape = len(kinds), max(map(len, kinds.breaks))
    most = max((len(pause.windows) for own in kinds.breaks for pause in own), default=1)
    length, always = np.zeros(shape), np.zeros(shape, bool)
    windows = np.tile([-np.inf, np.inf], (*shape, most, 1))
    max_load = np.full((*shape, len(instance.measures)), np.inf)
    for kind, breaks in enumerate(kinds.breaks):
        for index, pause in enumerate(breaks):
            length[kind, index], always[kind, index] = pause.length, pause.always
            windows[kind, index] = [*pause.windows, *[pause.windows[-1]] * most][:most]
            max_load[kind, index] = kinds.break_loads[kind][index]
    windows -= instance.opens[0]
    opens = np.where(always, np.inf, windows[..., 0, 0])
    closes = np.where(always, -np.inf, windows[..., -1, 1])
    opens = np.pad(opens, ((0, 0), (1, 0)), constant_values=-np.inf)
    closes = np.pad(closes, ((0, 0), (0, 1)), constant_values=np.inf)
    return BreakTable(
        length=length,
        windows=windows,
        max_load=max_load,
        excused_from=np.maximum.accumulate(opens, 1),
        excused_until=np.minimum.accumulate(closes[:, ::-1], 1)[:, ::-1],
    )


class Breaks(Constraint):
    def faulty_routes(self, schedule: Schedule) -> Bool[np.ndarray, " route"]:
        assert schedule.agenda is not None
        return schedule.agenda.restless

    def violation(self, schedule: Schedule, index: int) -> str:
        instance = schedule.instance
        pause, *others = instance.kinds.breaks[schedule.kind[index]]
        if others:
            return f"it has no room for its {len(others) + 1} breaks"
        times = (
            " to ".join(format_time(cast(float, end), instance.clock) for end in window)
            for window in pause.windows
        )
        words = f"it has no room for its break of {format_number(pause.length)}, starting from"
        return f"{words} {' or '.join(times)}" + ", with so little on board" * (
            pause.max_load is not None
        )
