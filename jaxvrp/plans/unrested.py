"""Long routes that keep clear of their break's window, and so owe no break."""

import warnings
from collections.abc import Sequence

import numpy as np

from jaxvrp.errors import JaxvrpWarning
from jaxvrp.plans.schedule import Schedule
from jaxvrp.problem.clock import MINUTES

_DRIVING_MINUTES, _WORKING_MINUTES = 270, 360
"""Past either of these, the rules of many countries ask for a break."""
_MOST_LISTED = 10


def warn_of_unrested(schedule: Schedule, numbers: Sequence[int]) -> None:
    """`numbers` are what its plans are called. The first to have such a route is described."""
    instance = schedule.instance
    avoidable = np.array([any(not each.always for each in own) for own in instance.kinds.breaks])
    avoidable &= np.isinf(instance.kinds.column("break_after_driving"))
    if not (len(schedule.plan) and avoidable.any()):
        return
    minutes = MINUTES[instance.time_unit]
    record, route = schedule.times.record, schedule.legs.route
    rested = np.bincount(route, np.isfinite(record.pauses[1]).any(0)) > 0
    driving, working = np.bincount(route, record.driving) * minutes, schedule.time * minutes
    long = (driving > _DRIVING_MINUTES) | (working > _WORKING_MINUTES)
    routes = np.flatnonzero(long & avoidable[schedule.kind] & ~rested & np.isfinite(working))
    if not len(routes):
        return
    first, *others = (numbers[plan] for plan in np.unique(schedule.plan[routes]))
    vehicle = instance.kinds.vehicles[schedule.kind[routes[0]]]
    who = vehicle[0].name if len(vehicle) == 1 else f"a vehicle like {vehicle[0].name}"
    listed = ", ".join(map(str, sorted(others)[:_MOST_LISTED])) + ", ..." * (
        len(others) > _MOST_LISTED
    )
    warnings.warn(
        f"in plan {first}, {who} is out for {working[routes[0]] / 60:.1f} hours with no break"
        + f", as is a vehicle in plan{'s' * (len(others) > 1)} {listed}" * bool(others)
        + ". A break is not owed by a route that begins after its window opens, or is over before"
        " it closes. To have it always taken, give the fleet a column break_always that says yes",
        JaxvrpWarning,
        stacklevel=3,
    )
