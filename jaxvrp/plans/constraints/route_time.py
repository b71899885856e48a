"""A route takes no longer than `max_route_time`, or its vehicle's `max_time`."""

import numpy as np
from jaxtyping import Bool, Float

from jaxvrp.plans.bounds import Bounds
from jaxvrp.plans.constraints.constraint import Constraint
from jaxvrp.plans.hours import hours_of
from jaxvrp.plans.partial_route import PartialRoute
from jaxvrp.plans.schedule import Schedule
from jaxvrp.problem.clock import format_number
from jaxvrp.problem.instance import Instance
from jaxvrp.problem.rules import TOLERANCE


def longest_shifts(instance: Instance) -> Float[np.ndarray, " kind"]:
    return _limits(instance) * (1 + TOLERANCE) + TOLERANCE * abs(instance.opens[0])


class RouteTime(Constraint):
    shuts_out = "it takes too long for every vehicle"

    def faulty_routes(self, schedule: Schedule) -> Bool[np.ndarray, " route"]:
        return schedule.time > longest_shifts(schedule.instance)[schedule.kind]

    def violation(self, schedule: Schedule, index: int) -> str:
        if np.isinf(time := schedule.time[index]):
            return ""
        limit = format_number(_limits(schedule.instance)[schedule.kind[index]])
        return f"its time of {format_number(time)} is more than the limit of {limit}"

    def obstacles(self, bounds: Bounds) -> dict[int, str]:
        instance, reasons = bounds.instance, {}
        at_once, limit = instance.departure == "opening", _limits(instance)[bounds.kind]
        times = bounds.back - bounds.leaves if at_once else bounds.busy
        times = times + instance.kinds.loading_time[bounds.kind]
        for row in bounds.rows(bounds.in_time & (times > longest_shifts(instance)[bounds.kind])):
            needed, allowed = format_number(times[row]), format_number(limit)
            reasons[row] = f"a route there takes at least {needed}, and the limit is {allowed}"
            if at_once and bounds.start[row] == bounds.opens[row]:
                reasons[row] += "; with --departure latest, the wait for its window would not count"
        return reasons

    def admits(self, route: PartialRoute) -> Bool[np.ndarray, " candidate"]:
        leaves = route.leaves
        if route.instance.departure == "opening":
            leaves = hours_of(route.instance).leaves_from[route.kind]
        leaves = leaves - route.instance.kinds.loading_time[route.kind]
        return route.end.time[0] - leaves <= longest_shifts(route.instance)[route.kind]


def _limits(instance: Instance) -> Float[np.ndarray, " kind"]:
    return np.minimum(instance.kinds.column("max_time"), instance.max_route_time or np.inf)
