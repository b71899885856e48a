"""Where collections, shipments or reloads change the load on the way, it fits on every leg."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from jaxtyping import Bool

from jaxvrp.plans.constraints.capacity import beyond, largest_loads
from jaxvrp.plans.constraints.constraint import Constraint, Relaxations, Tally

if TYPE_CHECKING:
    from jaxvrp.plans.bounds import Bounds
    from jaxvrp.plans.construction import PartialRoute
    from jaxvrp.plans.schedule import Schedule
    from jaxvrp.problem.instance import Instance


class Collections(Constraint):
    shuts_out = "its order fits no vehicle"
    depends_on_the_way = False

    def faulty_visits(
        self, schedule: Schedule, relaxations: Relaxations
    ) -> Bool[np.ndarray, " visit"]:
        return schedule.legs.at_visits(_overloads(schedule))

    def violation(self, schedule: Schedule, index: int) -> str:
        instance, legs = schedule.instance, schedule.legs
        leg = np.flatnonzero(_overloads(schedule) & (legs.visit == index))[0]
        words = beyond(instance, legs.kind[leg], legs.loads[leg], "load")
        return f"on leaving {instance.label(legs.origin[leg])}, {words}"

    def obstacles(self, bounds: Bounds) -> dict[int, str]:
        instance, kind, reasons = bounds.instance, bounds.kind, dict[int, str]()
        for word, loads in (
            ("demand", instance.loads),
            ("collection", instance.collections),
            ("shipment", -instance.shipped),
        ):
            heavy = bounds.rows((loads > largest_loads(instance)[kind]).any(1))
            reasons |= {row: beyond(instance, kind, loads[row], word) for row in heavy}
        return reasons

    def admits(self, route: PartialRoute) -> Bool[np.ndarray, " candidate"]:
        instance, rows = route.instance, route.candidates
        changes = (instance.collections + instance.shipped - instance.loads)[route.stops]
        loads = instance.loads[route.stops].sum(0) + changes.cumsum(0)
        before = loads.max(0) + instance.loads[rows]
        after = loads[-1] + instance.collections[rows] + instance.shipped[rows]
        return (np.maximum(before, after) <= largest_loads(instance)[route.kind]).all(1)

    def tallies(self, instance: Instance) -> list[Tally]:
        """A shipment's room is soon free again, so shipments bound nothing."""
        limits, trips = largest_loads(instance), np.minimum(instance.kinds.reloads + 1, 1e9)
        return [
            Tally(what=f"{name}{word}", amounts=loads[:, index], limits=limits[:, index] * trips)
            for word, loads in (("", instance.loads), (" collected", instance.collections))
            for index, name in enumerate(instance.measures)
        ]


def _overloads(schedule: Schedule) -> Bool[np.ndarray, " leg"]:
    """Where each begins."""
    legs = schedule.legs
    over = (legs.loads > largest_loads(schedule.instance)[legs.kind]).any(1)
    return over & (legs.opens_trip | ~np.roll(over, 1))
