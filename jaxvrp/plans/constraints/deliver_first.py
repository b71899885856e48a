"""With `deliver_first`, a trip delivers nothing once it has collected.

With `must_deliver`, it collects nothing until it has delivered. Shipments count as neither.
"""

import numpy as np
from jaxtyping import Bool

from jaxvrp.plans.constraints.constraint import Constraint
from jaxvrp.plans.legs import running
from jaxvrp.plans.partial_route import PartialRoute
from jaxvrp.plans.schedule import Schedule


class DeliverFirst(Constraint):
    def faulty_visits(self, schedule: Schedule) -> Bool[np.ndarray, " visit"]:
        instance, legs = schedule.instance, schedule.legs
        delivers = instance.loads.sum(1)[legs.stop] > 0
        collects = instance.collections.sum(1)[legs.stop] > 0
        delivered = running(1.0 * delivers, legs.opens_trip)
        collected = running(1.0 * collects, legs.opens_trip)
        too_late = delivers & (collected > collects) & bool(instance.limits["deliver_first"])
        too_soon = collects & (delivered == 0) & bool(instance.limits["must_deliver"])
        return legs.at_visits(too_late | too_soon)

    def violation(self, schedule: Schedule, index: int) -> str:
        instance, row = schedule.instance, schedule.stop[index]
        if instance.loads[row].any():
            return f"customer {instance.label(row)} gets a delivery after a collection"
        return f"customer {instance.label(row)} has a collection before any delivery"

    def admits(self, route: PartialRoute) -> Bool[np.ndarray, " candidate"]:
        """The first plan delivers all that it can before it collects."""
        instance = route.instance
        delivers = instance.loads[route.candidates].any(1)
        if instance.collections[route.stops].any():
            return ~delivers | (not instance.limits["deliver_first"])
        return delivers | (instance.loads[route.stops].any() or not instance.limits["must_deliver"])
