"""Service starts within its window, and vehicles are back when the depot closes."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from jaxtyping import Bool, Float

from jaxvrp.model.clock import format_time
from jaxvrp.model.rules.rule import STRICT, TOLERANCE, Leeway, Rule

if TYPE_CHECKING:
    from jaxvrp.model.greedy import Growing
    from jaxvrp.model.instance import Instance
    from jaxvrp.model.reach import Reach
    from jaxvrp.model.schedule import Schedule


def latest_starts(instance: Instance) -> Float[np.ndarray, " stop"]:
    """The last moment that counts as on time, from the depot's opening."""
    margin = TOLERANCE * np.maximum(abs(instance.closes), abs(instance.opens[0]))
    return instance.closes - instance.opens[0] + margin


def closing_times(instance: Instance, leeway: Leeway = STRICT) -> Float[np.ndarray, " stop"]:
    """The last moment that is feasible. The depot's window is never soft."""
    closes = latest_starts(instance)
    if leeway.soft_windows:
        closes[1:] = np.inf
    return closes


class Windows(Rule):
    title = "time windows"

    def faulty_visits(self, schedule: Schedule, leeway: Leeway) -> Bool[np.ndarray, " visit"]:
        return (schedule.lateness > 0) & ((schedule.stop == 0) | (not leeway.soft_windows))

    def violation(self, schedule: Schedule, index: int) -> str:
        instance, stop = schedule.instance, schedule.stop[index]
        if np.isinf(schedule.start[index]):
            return ""
        closing = format_time(instance.closes[stop], instance.clock)
        place = f"customer {instance.label(stop)}" if stop else "the depot"
        arrival = _shown(instance, schedule.start[index])
        return f"{place} closes at {closing} and is reached late, at {arrival}"

    def obstacles(self, reach: Reach) -> dict[int, str]:
        instance, reasons = reach.instance, {}
        for row in reach.rows(np.isfinite(reach.back) & ~reach.in_time):
            if reach.start[row] > reach.closes[row]:
                place, stop, event, time = "its window", row, "arrival", reach.start[row]
            else:
                place, stop, event, time = "the depot", 0, "return", reach.back[row]
            closing = format_time(instance.closes[stop], instance.clock)
            earliest = _shown(instance, time)
            reasons[row] = f"{place} closes at {closing}, and the earliest {event} is {earliest}"
        return reasons

    def admits(self, route: Growing) -> Bool[np.ndarray, " candidate"]:
        return (route.start <= route.closes[route.candidates]) & (route.back <= route.closes[0])


def _shown(instance: Instance, time: float) -> str:
    return format_time(instance.opens[0] + time, instance.clock)


RULE = Windows()
