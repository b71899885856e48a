"""A shipment is picked up and then delivered by one vehicle, or is left out whole."""

import numpy as np
from jaxtyping import Bool, Int

from jaxvrp.plans.bounds import Bounds
from jaxvrp.plans.constraints.constraint import Constraint
from jaxvrp.plans.partial_route import PartialRoute
from jaxvrp.plans.schedule import Schedule
from jaxvrp.problem.clock import format_time
from jaxvrp.problem.instance import Instance


class Shipments(Constraint):
    shuts_out = "its shipment cannot be made in time"

    def faulty_visits(self, schedule: Schedule) -> Bool[np.ndarray, " visit"]:
        instance, other = schedule.instance, _other_end(schedule)
        apart = (other < 0) | (schedule.route[other] != schedule.route)
        before = (other > np.arange(len(other))) != instance.picks_up[schedule.stop]
        return (instance.partner[schedule.stop] > 0) & (apart | before)

    def violation(self, schedule: Schedule, index: int) -> str:
        instance, row, other = schedule.instance, schedule.stop[index], _other_end(schedule)[index]
        here, there = instance.label(row), instance.label(instance.partner[row])
        if instance.picks_up[row]:
            return f"the load from {here} is never delivered to {there}" * bool(other < 0)
        if other >= 0 and schedule.route[other] == schedule.route[index]:
            return f"customer {here} is visited before its load is picked up at {there}"
        who = "no vehicle" if other < 0 else "another vehicle"
        return f"the load for {here} is picked up at {there} by {who}"

    def obstacles(self, bounds: Bounds) -> dict[int, str]:
        instance, reasons = bounds.instance, {}
        start = bounds.start_from(instance.partner)
        for row in bounds.rows(_delivers(instance) & bounds.in_time & ~bounds.timely(start)):
            pickup, soonest = instance.partner[row], instance.opens[0] + start[row]
            when = f"{format_time(soonest, instance.clock)} at the earliest, which is too late"
            words = f"it is reached at {when}" if soonest < np.inf else "no road leads there"
            reasons[row] = f"after the pickup at {instance.label(pickup)}, {words}"
        return reasons

    def admits(self, route: PartialRoute) -> Bool[np.ndarray, " candidate"]:
        """In the first plan, each is delivered at once."""
        instance, last = route.instance, route.stops[-1]
        if instance.picks_up[last]:
            return route.candidates == instance.partner[last]
        return ~_delivers(instance)[route.candidates]


def _delivers(instance: Instance) -> Bool[np.ndarray, " stop"]:
    return (instance.partner > 0) & ~instance.picks_up


def _other_end(schedule: Schedule) -> Int[np.ndarray, " visit"]:
    """Its visit in the same plan, or -1."""
    plan = schedule.plan[schedule.route]
    visit = np.full((schedule.plans, len(schedule.instance.ids)), -1)
    visit[plan, schedule.stop] = np.arange(len(plan))
    return visit[plan, schedule.instance.partner[schedule.stop]]
