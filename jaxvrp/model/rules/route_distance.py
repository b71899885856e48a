"""A route is no longer than its vehicle's `max_distance`."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from jaxtyping import Bool, Float

from jaxvrp.model.clock import format_number
from jaxvrp.model.rules.rule import TOLERANCE, Rule

if TYPE_CHECKING:
    from jaxvrp.model.greedy import Growing
    from jaxvrp.model.instance import Instance
    from jaxvrp.model.reach import Reach
    from jaxvrp.model.schedule import Schedule


def longest_routes(instance: Instance) -> Float[np.ndarray, " kind"]:
    return instance.kinds.column("max_distance") * (1 + TOLERANCE)


class RouteDistance(Rule):
    title = "a limit on a route's distance"
    shuts_out = "it is too far for every vehicle"

    def applies(self, instance: Instance) -> bool:
        return bool(np.isfinite(longest_routes(instance)).any())

    def faulty_routes(self, schedule: Schedule) -> Bool[np.ndarray, " route"]:
        return schedule.length > longest_routes(schedule.instance)[schedule.kind]

    def violation(self, schedule: Schedule, index: int) -> str:
        if np.isinf(length := schedule.length[index]):
            return ""
        limit = format_number(longest_routes(schedule.instance)[schedule.kind[index]])
        return f"its distance of {format_number(length)} is more than the limit of {limit}"

    def obstacles(self, reach: Reach) -> dict[int, str]:
        lengths, limit = reach.length, longest_routes(reach.instance)[reach.kind]
        words = "a route there is at least {} long, and the limit is {}"
        return {
            row: words.format(format_number(lengths[row]), format_number(limit))
            for row in reach.rows(np.isfinite(lengths) & (lengths > limit))
        }

    def admits(self, route: Growing) -> Bool[np.ndarray, " candidate"]:
        return route.length <= longest_routes(route.instance)[route.kind]


RULE = RouteDistance()
