"""A vehicle takes its breaks in order, each within a window, somewhere between two stops.

`arrivals` and `departures` serve the host in float64 and the device in fixed point alike.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple, cast

import numpy as np
from jaxtyping import Bool

from jaxvrp.plans.constraints.constraint import Constraint
from jaxvrp.plans.hours import break_table
from jaxvrp.plans.schedule import Schedule
from jaxvrp.problem.clock import format_number, format_time
from jaxvrp.timing.windows import Spans, earliest, latest

__all__ = ["Breaks", "Rest", "arrivals", "break_table", "departures"]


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


class Breaks(Constraint):
    def faulty_routes(self, schedule: Schedule) -> Bool[np.ndarray, " route"]:
        return schedule.times.restless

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
