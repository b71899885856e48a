"""A route has at most `max_stops` customers."""

from __future__ import annotations

from types import MappingProxyType
from typing import TYPE_CHECKING

import numpy as np
from jaxtyping import Bool, Int

from jaxvrp.model import validation
from jaxvrp.model.rules.rule import Rule

if TYPE_CHECKING:
    from jaxvrp.model.greedy import Growing
    from jaxvrp.model.instance import Instance
    from jaxvrp.model.schedule import Schedule


def most_stops(instance: Instance) -> float:
    return instance.limits["max_stops"] or np.inf


class Stops(Rule):
    title = "a limit on a route's stops"
    terms = MappingProxyType({"max_stops": lambda name, value: validation.whole(name, value, 1)})

    def applies(self, instance: Instance) -> bool:
        return most_stops(instance) < np.inf

    def summary(self, instance: Instance) -> str:
        return f"stops on a route at most {most_stops(instance)}"

    def faulty_routes(self, schedule: Schedule) -> Bool[np.ndarray, " route"]:
        return _stops(schedule) > most_stops(schedule.instance)

    def violation(self, schedule: Schedule, index: int) -> str:
        limit = most_stops(schedule.instance)
        return f"its {_stops(schedule)[index]} stops are more than the limit of {limit}"

    def admits(self, route: Growing) -> bool:
        return len(route.stops) <= most_stops(route.instance)

    def fewest_routes(self, instance: Instance) -> float:
        return instance.customers / most_stops(instance)


def _stops(schedule: Schedule) -> Int[np.ndarray, " route"]:
    return np.diff(schedule.last, prepend=-1) - 1


RULE = Stops()
