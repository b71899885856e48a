"""A route's load fits in its vehicle."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from jaxtyping import Bool

from jaxvrp.model.clock import format_number
from jaxvrp.model.rules.rule import TOLERANCE, Rule

if TYPE_CHECKING:
    from jaxvrp.model.greedy import Growing
    from jaxvrp.model.instance import Instance
    from jaxvrp.model.reach import Reach
    from jaxvrp.model.schedule import Schedule


def largest_load(instance: Instance) -> float:
    return instance.capacity * (1 + TOLERANCE)


class Capacity(Rule):
    title = "a capacity"

    def applies(self, instance: Instance) -> bool:
        return instance.capacity < np.inf

    def faulty_routes(self, schedule: Schedule) -> Bool[np.ndarray, " route"]:
        return schedule.load > largest_load(schedule.instance)

    def violation(self, schedule: Schedule, index: int) -> str:
        return f"its load of {_beyond(schedule.instance, schedule.load[index])}"

    def obstacles(self, reach: Reach) -> dict[int, str]:
        instance = reach.instance
        heavy = np.flatnonzero(instance.demands > largest_load(instance)).tolist()
        return {row: f"its demand of {_beyond(instance, instance.demands[row])}" for row in heavy}

    def admits(self, route: Growing) -> Bool[np.ndarray, " candidate"]:
        demands = route.instance.demands
        load = demands[route.stops].sum() + demands[route.candidates]
        return load <= largest_load(route.instance)

    def fewest_routes(self, instance: Instance) -> float:
        return instance.demands.sum() / largest_load(instance)


def _beyond(instance: Instance, load: float) -> str:
    return f"{format_number(load)} is more than the capacity of {format_number(instance.capacity)}"


RULE = Capacity()
