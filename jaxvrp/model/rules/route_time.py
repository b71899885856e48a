"""A route takes no longer than `max_route_time`, from leaving to returning."""

from __future__ import annotations

from types import MappingProxyType
from typing import TYPE_CHECKING

import numpy as np
from jaxtyping import Bool

from jaxvrp.model import validation
from jaxvrp.model.clock import format_number
from jaxvrp.model.rules.rule import TOLERANCE, Rule

if TYPE_CHECKING:
    from jaxvrp.model.greedy import Growing
    from jaxvrp.model.instance import Instance
    from jaxvrp.model.reach import Reach
    from jaxvrp.model.schedule import Schedule


def longest_shift(instance: Instance) -> float:
    if instance.max_route_time is None:
        return np.inf
    return instance.max_route_time * (1 + TOLERANCE) + TOLERANCE * abs(instance.opens[0])


class RouteTime(Rule):
    title = "a limit on a route's time"
    terms = MappingProxyType({"max_route_time": validation.limit})

    def applies(self, instance: Instance) -> bool:
        return instance.max_route_time is not None

    def summary(self, instance: Instance) -> str:
        return f"route time at most {_limit(instance)}"

    def faulty_routes(self, schedule: Schedule) -> Bool[np.ndarray, " route"]:
        return schedule.time > longest_shift(schedule.instance)

    def violation(self, schedule: Schedule, index: int) -> str:
        if np.isinf(time := schedule.time[index]):
            return ""
        limit = _limit(schedule.instance)
        return f"its time of {format_number(time)} is more than the limit of {limit}"

    def obstacles(self, reach: Reach) -> dict[int, str]:
        instance, reasons = reach.instance, {}
        at_once = instance.departure == "opening"
        times = reach.back if at_once else reach.busy
        for row in reach.rows(reach.in_time & (times > longest_shift(instance))):
            needed, limit = format_number(times[row]), _limit(instance)
            reasons[row] = f"a route there takes at least {needed}, and the limit is {limit}"
            if at_once and reach.start[row] == reach.opens[row]:
                reasons[row] += "; with --departure latest, the wait for its window would not count"
        return reasons

    def admits(self, route: Growing) -> Bool[np.ndarray, " candidate"] | bool:
        at_once = route.instance.departure == "opening"
        return at_once or route.least_time <= longest_shift(route.instance)

    def last_return(self, instance: Instance) -> float:
        """Where all leave at once, the limit closes the depot."""
        return longest_shift(instance) if instance.departure == "opening" else np.inf


def _limit(instance: Instance) -> str:
    return format_number(instance.max_route_time or 0)


RULE = RouteTime()
