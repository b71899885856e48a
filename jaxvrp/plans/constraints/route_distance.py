"""A route is no longer than its vehicle's `max_distance`."""

import numpy as np
from jaxtyping import Bool, Float

from jaxvrp.plans.bounds import Bounds
from jaxvrp.plans.constraints.constraint import Constraint
from jaxvrp.plans.partial_route import PartialRoute
from jaxvrp.plans.schedule import Schedule
from jaxvrp.problem.clock import format_number
from jaxvrp.problem.instance import Instance
from jaxvrp.problem.rules import TOLERANCE


def longest_routes(instance: Instance) -> Float[np.ndarray, " kind"]:
    return instance.kinds.column("max_distance") * (1 + TOLERANCE)


class RouteDistance(Constraint):
    shuts_out = "it is too far for every vehicle"

    def faulty_routes(self, schedule: Schedule) -> Bool[np.ndarray, " route"]:
        return schedule.length > longest_routes(schedule.instance)[schedule.kind]

    def violation(self, schedule: Schedule, index: int) -> str:
        if np.isinf(length := schedule.length[index]):
            return ""
        limit = format_number(longest_routes(schedule.instance)[schedule.kind[index]])
        return f"its distance of {format_number(length)} is more than the limit of {limit}"

    def obstacles(self, bounds: Bounds) -> dict[int, str]:
        lengths, limit = bounds.length, longest_routes(bounds.instance)[bounds.kind]
        words = "a route there is at least {} long, and the limit is {}"
        return {
            row: words.format(format_number(lengths[row]), format_number(limit))
            for row in bounds.rows(np.isfinite(lengths) & (lengths > limit))
        }

    def admits(self, route: PartialRoute) -> Bool[np.ndarray, " candidate"]:
        return route.length <= longest_routes(route.instance)[route.kind]
