"""A route's load fits in its vehicle, in every measure."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from jaxtyping import Bool, Float

from jaxvrp.plans.constraints.constraint import Constraint, Tally
from jaxvrp.problem.clock import format_number
from jaxvrp.problem.rules import TOLERANCE

if TYPE_CHECKING:
    from jaxvrp.plans.bounds import Bounds
    from jaxvrp.plans.construction import PartialRoute
    from jaxvrp.plans.schedule import Schedule
    from jaxvrp.problem.instance import Instance


def largest_loads(instance: Instance) -> Float[np.ndarray, "kind measure"]:
    return instance.kinds.capacity * (1 + TOLERANCE)


class Capacity(Constraint):
    shuts_out = "its order fits no vehicle"
    depends_on_the_way = False

    def faulty_routes(self, schedule: Schedule) -> Bool[np.ndarray, " route"]:
        return (schedule.loads > largest_loads(schedule.instance)[schedule.kind]).any(1)

    def violation(self, schedule: Schedule, index: int) -> str:
        return beyond(schedule.instance, schedule.kind[index], schedule.loads[index], "load")

    def obstacles(self, bounds: Bounds) -> dict[int, str]:
        instance, kind = bounds.instance, bounds.kind
        too_much = (instance.loads > largest_loads(instance)[kind]).any(1)
        heavy = bounds.rows(too_much & (not instance.lots or instance.lots.fitting[:, kind] == 0))
        return {row: beyond(instance, kind, instance.loads[row], "demand") for row in heavy}

    def admits(self, route: PartialRoute) -> Bool[np.ndarray, " candidate"]:
        load = route.loads[route.stops].sum(0) + route.loads[route.candidates]
        return (load <= largest_loads(route.instance)[route.kind]).all(1)

    def tallies(self, instance: Instance) -> list[Tally]:
        limits = largest_loads(instance)
        return [
            Tally(what=name, amounts=instance.loads[:, measure], limits=limits[:, measure])
            for measure, name in enumerate(instance.measures)
        ]


def beyond(instance: Instance, kind: int, loads: Float[np.ndarray, " measure"], word: str) -> str:
    return "; ".join(
        f"its {word if len(loads) == 1 else instance.measures[measure]} of"
        f" {format_number(loads[measure])} is more than the capacity of"
        f" {format_number(instance.kinds.capacity[kind, measure])}"
        for measure in np.flatnonzero(loads > largest_loads(instance)[kind])
    )
