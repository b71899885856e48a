"""A route's driving takes no longer than its vehicle's `max_driving`."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from jaxtyping import Bool, Float

from jaxvrp.plans.constraints.constraint import Constraint
from jaxvrp.problem.clock import format_number
from jaxvrp.problem.rules import TOLERANCE

if TYPE_CHECKING:
    from jaxvrp.plans.bounds import Bounds
    from jaxvrp.plans.schedule import Schedule
    from jaxvrp.problem.instance import Instance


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
