"""The load fits in its vehicle, on every leg and in every measure."""

import numpy as np
from jaxtyping import Bool, Float

from jaxvrp.plans.bounds import Bounds
from jaxvrp.plans.constraints.constraint import Constraint, Tally
from jaxvrp.plans.legs import Legs
from jaxvrp.plans.partial_route import PartialRoute
from jaxvrp.plans.schedule import Schedule
from jaxvrp.problem.clock import format_number
from jaxvrp.problem.instance import Instance
from jaxvrp.problem.rules import TOLERANCE, load_varies


def largest_loads(instance: Instance) -> Float[np.ndarray, "kind measure"]:
    return instance.kinds.capacity * (1 + TOLERANCE)


class Capacity(Constraint):
    """Where loads only fall, a route is fullest when it leaves, and its sum is all that counts."""

    shuts_out = "its order fits no vehicle"
    depends_on_the_way = False

    def faulty_routes(self, schedule: Schedule) -> Bool[np.ndarray, " route"] | None:
        if load_varies(schedule.instance):
            return None
        return (schedule.loads > largest_loads(schedule.instance)[schedule.kind]).any(1)

    def faulty_visits(self, schedule: Schedule) -> Bool[np.ndarray, " visit"] | None:
        varies = load_varies(schedule.instance)
        return schedule.legs.at_visits(_overloads(schedule.legs)) if varies else None

    def violation(self, schedule: Schedule, index: int) -> str:
        instance, legs = schedule.instance, schedule.legs
        if not load_varies(instance):
            return _beyond(instance, schedule.kind[index], schedule.loads[index], "load")
        leg = np.flatnonzero(_overloads(legs) & (legs.visit == index))[0]
        words = _beyond(instance, legs.kind[leg], legs.loads[leg], "load")
        return f"on leaving {instance.label(legs.origin[leg])}, {words}"

    def obstacles(self, bounds: Bounds) -> dict[int, str]:
        instance, kind, reasons = bounds.instance, bounds.kind, dict[int, str]()
        indivisible = not instance.lots or instance.lots.fitting[:, kind] == 0
        for word, loads in (
            ("demand", instance.loads),
            ("collection", instance.collections),
            ("shipment", -instance.shipped),
        ):
            heavy = bounds.rows((loads > largest_loads(instance)[kind]).any(1) & indivisible)
            reasons |= {row: _beyond(instance, kind, loads[row], word) for row in heavy}
        return reasons

    def admits(self, route: PartialRoute) -> Bool[np.ndarray, " candidate"]:
        rows, stops, shipped = route.candidates, route.stops, route.instance.shipped
        brought, limits = route.loads[stops], largest_loads(route.instance)[route.kind]
        if not route.loads_rise:
            return (route.loads.T.take(rows, 1) <= (limits - brought.sum(0))[:, None]).all(0)
        loads = brought.sum(0) + (route.collections[stops] + shipped[stops] - brought).cumsum(0)
        loads = loads + route.instance.kinds.initial_load[route.kind]
        after = loads[-1] + route.collections[rows] + shipped[rows]
        return (np.maximum(loads.max(0) + route.loads[rows], after) <= limits).all(1)

    def tallies(self, instance: Instance) -> list[Tally]:
        """A shipment's room is soon free again, so shipments bound nothing."""
        limits, trips = largest_loads(instance), np.minimum(instance.kinds.reloads + 1, 1e9)
        carried = [("", instance.loads), (" collected", instance.collections)]
        return [
            Tally(what=f"{name}{word}", amounts=loads[:, index], limits=limits[:, index] * trips)
            for word, loads in carried[: 1 + instance.collections.any()]
            for index, name in enumerate(instance.measures)
        ]


def _overloads(legs: Legs) -> Bool[np.ndarray, " leg"]:
    """Where each begins."""
    over = (legs.loads > largest_loads(legs.instance)[legs.kind]).any(1)
    return over & (legs.opens_trip | ~np.roll(over, 1))


def _beyond(instance: Instance, kind: int, loads: Float[np.ndarray, " measure"], word: str) -> str:
    return "; ".join(
        f"its {word if len(loads) == 1 else instance.measures[measure]} of"
        f" {format_number(loads[measure])} is more than the capacity of"
        f" {format_number(instance.kinds.capacity[kind, measure])}"
        for measure in np.flatnonzero(loads > largest_loads(instance)[kind])
    )
