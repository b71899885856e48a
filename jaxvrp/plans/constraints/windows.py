"""Service starts within its window, and vehicles are back when the depot closes."""

import numpy as np
from jaxtyping import Bool, Float

from jaxvrp.plans.bounds import Bounds
from jaxvrp.plans.constraints.constraint import Constraint
from jaxvrp.plans.constraints.route_time import longest_shifts
from jaxvrp.plans.hours import endless, hours_of
from jaxvrp.plans.partial_route import PartialRoute
from jaxvrp.plans.relaxations import STRICT, Relaxations
from jaxvrp.plans.schedule import Schedule
from jaxvrp.problem.clock import format_number, format_time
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


def allowed_lateness(instance: Instance, relaxations: Relaxations) -> Float[np.ndarray, " stop"]:
    """The objective `lateness` lifts no stop's own limit."""
    if not relaxations.soft_windows:
        return instance.max_late
    return np.where(always_hard(instance) | (instance.max_late > 0), instance.max_late, np.inf)


def deadlines(instance: Instance, relaxations: Relaxations = STRICT) -> Float[np.ndarray, " stop"]:
    """The last feasible starts, and at the depot the last return of identical vehicles."""
    closes = latest_starts(instance) + allowed_lateness(instance, relaxations)
    if instance.departure == "opening" and not instance.fleet:
        # All leave at once, so a limit on their time closes the depot.
        closes[0] = min(closes[0], longest_shifts(instance)[0])
    return closes


class Windows(Constraint):
    shuts_out = "it is outside every shift"

    def faulty_visits(self, schedule: Schedule) -> Bool[np.ndarray, " visit"]:
        instance, stop = schedule.instance, schedule.stop
        if not (self.relaxations.soft_windows or instance.max_late.any()):
            return schedule.lateness > 0
        allowed = allowed_lateness(instance, self.relaxations)
        margin = hours_of(instance).margin(instance.closes + allowed - instance.opens[0])
        return schedule.lateness > np.where(allowed > 0, allowed + margin, 0)[stop]

    def violation(self, schedule: Schedule, index: int) -> str:
        instance, stop = schedule.instance, schedule.stop[index]
        if np.isinf(start := endless(schedule.legs.of_visits(schedule.times.earliest))[index]):
            return ""
        arrival = _shown(instance, start)
        if stop:
            limit = f"customer {instance.label(stop)} closes at {_closing(instance, stop, ',')}"
        else:
            limit = _end_of_day(instance, schedule.kind[schedule.route[index]])
        late = "the route is over" if limit.startswith(_SHIFT) else "is reached"
        return f"{limit} and {late} late, at {arrival}"

    def obstacles(self, bounds: Bounds) -> dict[int, str]:
        instance, reasons = bounds.instance, {}
        for row in bounds.rows(np.isfinite(bounds.back) & ~bounds.in_time):
            if bounds.start[row] > bounds.closes[row]:
                closing = _closing(instance, row)
                limit, event, time = f"its window closes at {closing}", "arrival", bounds.start[row]
            else:
                limit, event, time = _end_of_day(instance, bounds.kind), "return", bounds.back[row]
            reasons[row] = f"{limit}, and the earliest {event} is {_shown(instance, time)}"
        return reasons

    def admits(self, route: PartialRoute) -> Bool[np.ndarray, " candidate"]:
        return route.can_end


def _closing(instance: Instance, row: int, comma: str = "") -> str:
    closing, most = format_time(instance.closes[row], instance.clock), instance.max_late[row]
    unit = "" if instance.clock == "number" else " minutes"
    return f"{closing}, with {format_number(most)}{unit} of grace{comma}" if most else closing


def _end_of_day(instance: Instance, kind: int) -> str:
    kinds = instance.kinds
    by_shift = kinds.column("closes")[kind] == kinds.closes[kind]
    closing = format_time(kinds.closes[kind], instance.clock)
    return f"{_SHIFT if by_shift else 'the depot closes'} at {closing}"


def _shown(instance: Instance, time: float) -> str:
    return format_time(instance.opens[0] + time, instance.clock)
