"""Service starts within its window, and vehicles are back when the depot closes."""

import numpy as np
from jaxtyping import Bool, Float

from jaxvrp.plans.bounds import Bounds
from jaxvrp.plans.constraints.constraint import Constraint
from jaxvrp.plans.hours import endless, hours_of
from jaxvrp.plans.partial_route import PartialRoute
from jaxvrp.plans.schedule import Schedule
from jaxvrp.problem.clock import format_time
from jaxvrp.problem.instance import Instance

_SHIFT = "the shift ends"


def latest_starts(instance: Instance) -> Float[np.ndarray, " stop"]:
    """The last moment that counts as on time, from the depot's opening."""
    return hours_of(instance).eased(instance.closes - instance.opens[0])


def latest_returns(instance: Instance) -> Float[np.ndarray, " kind"]:
    """Likewise, by each kind's shift and the hours of its last depot."""
    return hours_of(instance).eased(instance.kinds.closes - instance.opens[0])


def always_hard(instance: Instance) -> Bool[np.ndarray, " stop"]:
    """Whatever the objectives: the return, and the stop that holds a vehicle to its departure."""
    home = np.arange(len(instance.ids)) == 0
    return home | instance.roster.arrived if instance.roster else home


class Windows(Constraint):
    shuts_out = "it is outside every shift"

    def faulty_visits(self, schedule: Schedule) -> Bool[np.ndarray, " visit"]:
        late = schedule.lateness > 0
        hard = always_hard(schedule.instance)
        return late & hard[schedule.stop] if self.relaxations.soft_windows else late

    def violation(self, schedule: Schedule, index: int) -> str:
        instance, stop = schedule.instance, schedule.stop[index]
        if np.isinf(start := endless(schedule.legs.of_visits(schedule.times.earliest))[index]):
            return ""
        arrival = _shown(instance, start)
        if stop:
            closing = format_time(instance.closes[stop], instance.clock)
            limit = f"customer {instance.label(stop)} closes at {closing}"
        else:
            limit = _end_of_day(instance, schedule.kind[schedule.route[index]])
        late = "the route is over" if limit.startswith(_SHIFT) else "is reached"
        return f"{limit} and {late} late, at {arrival}"

    def obstacles(self, bounds: Bounds) -> dict[int, str]:
        instance, reasons = bounds.instance, {}
        for row in bounds.rows(np.isfinite(bounds.back) & ~bounds.in_time):
            if bounds.start[row] > bounds.closes[row]:
                closing = format_time(instance.closes[row], instance.clock)
                limit, event, time = f"its window closes at {closing}", "arrival", bounds.start[row]
            else:
                limit, event, time = _end_of_day(instance, bounds.kind), "return", bounds.back[row]
            reasons[row] = f"{limit}, and the earliest {event} is {_shown(instance, time)}"
        return reasons

    def admits(self, route: PartialRoute) -> Bool[np.ndarray, " candidate"]:
        return route.can_end


def _end_of_day(instance: Instance, kind: int) -> str:
    kinds = instance.kinds
    by_shift = kinds.column("closes")[kind] == kinds.closes[kind]
    closing = format_time(kinds.closes[kind], instance.clock)
    return f"{_SHIFT if by_shift else 'the depot closes'} at {closing}"


def _shown(instance: Instance, time: float) -> str:
    return format_time(instance.opens[0] + time, instance.clock)
