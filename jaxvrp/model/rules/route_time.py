"""A route takes no longer than `max_route_time`, or its vehicle's `max_time`."""

from __future__ import annotations

from types import MappingProxyType
from typing import TYPE_CHECKING

import numpy as np
from jaxtyping import Bool, Float

from jaxvrp.model import validation
from jaxvrp.model.clock import format_number
from jaxvrp.model.rules.rule import TOLERANCE, Rule

if TYPE_CHECKING:
    from jaxvrp.model.greedy import Growing
    from jaxvrp.model.instance import Instance
    from jaxvrp.model.reach import Reach
    from jaxvrp.model.schedule import Schedule


def longest_shifts(instance: Instance) -> Float[np.ndarray, " kind"]:
    return _limits(instance) * (1 + TOLERANCE) + TOLERANCE * abs(instance.opens[0])


class RouteTime(Rule):
    title = "a limit on a route's time"
    shuts_out = "it takes too long for every vehicle"
    terms = MappingProxyType({"max_route_time": validation.limit})

    def applies(self, instance: Instance) -> bool:
        return bool(np.isfinite(_limits(instance)).any())

    def summary(self, instance: Instance) -> str:
        limit = instance.max_route_time
        return f"route time at most {format_number(limit)}" if limit else ""

    def faulty_routes(self, schedule: Schedule) -> Bool[np.ndarray, " route"]:
        return schedule.time > longest_shifts(schedule.instance)[schedule.kind]

    def violation(self, schedule: Schedule, index: int) -> str:
        if np.isinf(time := schedule.time[index]):
            return ""
        limit = format_number(_limits(schedule.instance)[schedule.kind[index]])
        return f"its time of {format_number(time)} is more than the limit of {limit}"

    def obstacles(self, reach: Reach) -> dict[int, str]:
        instance, reasons = reach.instance, {}
        at_once, limit = instance.departure == "opening", _limits(instance)[reach.kind]
        times = reach.back - reach.leaves if at_once else reach.busy
        for row in reach.rows(reach.in_time & (times > longest_shifts(instance)[reach.kind])):
            needed, allowed = format_number(times[row]), format_number(limit)
            reasons[row] = f"a route there takes at least {needed}, and the limit is {allowed}"
            if at_once and reach.start[row] == reach.opens[row]:
                reasons[row] += "; with --departure latest, the wait for its window would not count"
        return reasons

    def admits(self, route: Growing) -> Bool[np.ndarray, " candidate"]:
        at_once = route.instance.departure == "opening"
        times = route.back - route.leaves if at_once else route.least_time
        return times <= longest_shifts(route.instance)[route.kind]

    def last_return(self, instance: Instance) -> float:
        """Where all leave at once, the limit closes the depot."""
        at_once = instance.departure == "opening" and not instance.fleet
        return longest_shifts(instance)[0] if at_once else np.inf


def _limits(instance: Instance) -> Float[np.ndarray, " kind"]:
    return np.minimum(instance.kinds.column("max_time"), instance.max_route_time or np.inf)


RULE = RouteTime()
