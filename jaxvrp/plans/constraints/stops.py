"""A route has at most `max_stops` customers, or its vehicle's."""

import numpy as np
from jaxtyping import Bool, Float, Int

from jaxvrp.plans.constraints.constraint import Constraint, Tally
from jaxvrp.plans.partial_route import PartialRoute
from jaxvrp.plans.schedule import Schedule
from jaxvrp.problem.instance import Instance


def most_stops(instance: Instance) -> Float[np.ndarray, " kind"]:
    return np.minimum(instance.kinds.column("max_stops"), instance.limits["max_stops"] or np.inf)


class Stops(Constraint):
    def faulty_routes(self, schedule: Schedule) -> Bool[np.ndarray, " route"]:
        return _stops(schedule) > most_stops(schedule.instance)[schedule.kind]

    def violation(self, schedule: Schedule, index: int) -> str:
        limit = int(most_stops(schedule.instance)[schedule.kind[index]])
        return f"its {_stops(schedule)[index]} stops are more than the limit of {limit}"

    def admits(self, route: PartialRoute) -> bool:
        return len(route.stops) <= most_stops(route.instance)[route.kind]

    def tallies(self, instance: Instance) -> list[Tally]:
        ones = np.ones(len(instance.ids))
        ones[instance.depots] = 0
        return [Tally(what="stops", amounts=ones, limits=most_stops(instance))]


def _stops(schedule: Schedule) -> Int[np.ndarray, " route"]:
    return np.diff(schedule.last, prepend=-1) - 1
