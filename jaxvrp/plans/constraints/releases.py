"""A trip leaves once the goods for all its stops are ready, and while its depot is open."""

import numpy as np
from jaxtyping import Bool

from jaxvrp.plans.bounds import Bounds
from jaxvrp.plans.constraints.constraint import Constraint
from jaxvrp.plans.hours import gates
from jaxvrp.plans.partial_route import PartialRoute
from jaxvrp.plans.schedule import Schedule
from jaxvrp.problem.clock import format_time


class Releases(Constraint):
    shuts_out = "its goods are ready too late"

    def faulty_visits(self, schedule: Schedule) -> Bool[np.ndarray, " visit"]:
        return schedule.legs.at_visits(schedule.times.shut_in)

    def violation(self, schedule: Schedule, index: int) -> str:
        instance, legs = schedule.instance, schedule.legs
        last_call = instance.opens[0] + legs.of_visits(gates(legs)[1])[index]
        closing = format_time(last_call, instance.clock)
        customer = instance.label(schedule.stop[index])
        return f"the trip that begins with customer {customer} cannot leave by {closing}"

    def obstacles(self, bounds: Bounds) -> dict[int, str]:
        instance, reasons = bounds.instance, {}
        if instance.releases is None:
            return {}
        dawn, kinds, kind = instance.opens[0], instance.kinds, bounds.kind
        last_call = kinds.leaves_by[kind]
        if kinds.reloads[kind]:
            reloads_by = min(instance.closes[kinds.reload_depots[kind]].max(), kinds.closes[kind])
            last_call = max(last_call, reloads_by)
        start = bounds.start_after(instance.releases - dawn)
        missed = ~bounds.timely(start) | (instance.releases > last_call)
        for row in bounds.rows(bounds.in_time & missed):
            ready = format_time(instance.releases[row], instance.clock)
            soonest = format_time(dawn + start[row], instance.clock)
            reasons[row] = f"its goods are ready at {ready}, and a visit at {soonest} is too late"
        return reasons

    def admits(self, route: PartialRoute) -> Bool[np.ndarray, " candidate"] | bool:
        releases, dawn = route.instance.releases, route.instance.opens[0]
        return releases is None or releases[route.candidates] - dawn <= route.leaves
