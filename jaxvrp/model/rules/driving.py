"""A route's driving takes no longer than its vehicle's `max_driving`."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from jaxtyping import Bool, Float

from jaxvrp.model.clock import format_number
from jaxvrp.model.rules.rule import TOLERANCE, Rule

if TYPE_CHECKING:
    from jaxvrp.model.instance import Instance
    from jaxvrp.model.reach import Reach
    from jaxvrp.model.schedule import Schedule


def longest_drives(instance: Instance) -> Float[np.ndarray, " kind"]:
    return instance.kinds.column("max_driving") * (1 + TOLERANCE)


class Driving(Rule):
    title = "a limit on driving time"
    shuts_out = "the drive is too long for every vehicle"

    def applies(self, instance: Instance) -> bool:
        return bool(np.isfinite(longest_drives(instance)).any())

    def faulty_routes(self, schedule: Schedule) -> Bool[np.ndarray, " route"]:
        return schedule.driving > longest_drives(schedule.instance)[schedule.kind]

    def violation(self, schedule: Schedule, index: int) -> str:
        if np.isinf(time := schedule.driving[index]):
            return ""
        limit = format_number(longest_drives(schedule.instance)[schedule.kind[index]])
        return f"its driving time of {format_number(time)} is more than the limit of {limit}"

    def obstacles(self, reach: Reach) -> dict[int, str]:
        times, limit = reach.driving, longest_drives(reach.instance)[reach.kind]
        words = "a route there drives for at least {}, and the limit is {}"
        return {
            row: words.format(format_number(times[row]), format_number(limit))
            for row in reach.rows(np.isfinite(times) & (times > limit))
        }


RULE = Driving()
