"""A route's driving takes no longer than its vehicle's `max_driving`."""

import numpy as np
from jaxtyping import Bool, Float

from jaxvrp.plans.bounds import Bounds
from jaxvrp.plans.constraints.constraint import Constraint
from jaxvrp.plans.partial_route import PartialRoute
from jaxvrp.plans.schedule import Schedule
from jaxvrp.problem.clock import format_number
from jaxvrp.problem.instance import Instance
from jaxvrp.problem.rules import TOLERANCE


def longest_drives(instance: Instance) -> Float[np.ndarray, " kind"]:
    return instance.kinds.column("max_driving") * (1 + TOLERANCE)


class Driving(Constraint):
    shuts_out = "the drive is too long for every vehicle"

    def faulty_routes(self, schedule: Schedule) -> Bool[np.ndarray, " route"]:
        return schedule.driving > longest_drives(schedule.instance)[schedule.kind]

    def violation(self, schedule: Schedule, index: int) -> str:
        if np.isinf(time := schedule.driving[index]):
            return ""
        limit = format_number(longest_drives(schedule.instance)[schedule.kind[index]])
        return f"its driving time of {format_number(time)} is more than the limit of {limit}"

    def obstacles(self, bounds: Bounds) -> dict[int, str]:
        times, limit = bounds.driving, longest_drives(bounds.instance)[bounds.kind]
        words = "a route there drives for at least {}, and the limit is {}"
        return {
            row: words.format(format_number(times[row]), format_number(limit))
            for row in bounds.rows(np.isfinite(times) & (times > limit))
        }

    def admits(self, route: PartialRoute) -> Bool[np.ndarray, " candidate"] | bool:
        driving = route.end.driving
        return not driving or driving[0] <= longest_drives(route.instance)[route.kind]
