"""A customer's visits fall on different days, which make one of its patterns or a part of one."""

import numpy as np
from jaxtyping import Bool, Int

from jaxvrp.plans.bounds import Bounds
from jaxvrp.plans.constraints.constraint import Constraint
from jaxvrp.plans.legs import running
from jaxvrp.plans.partial_route import PartialRoute
from jaxvrp.plans.schedule import Schedule
from jaxvrp.problem.instance import Instance
from jaxvrp.problem.week import Week


class Days(Constraint):
    shuts_out = "no vehicle works on its days"
    depends_on_the_way = False

    def faulty_visits(self, schedule: Schedule) -> Bool[np.ndarray, " visit"]:
        day, before = _days(schedule)
        fits = _week(schedule.instance).fits(schedule.stop, day | before) & (day & before == 0)
        return (schedule.stop > 0) & ~fits

    def violation(self, schedule: Schedule, index: int) -> str:
        instance, week, row = schedule.instance, _week(schedule.instance), schedule.stop[index]
        day, before = (int(each[index]) for each in _days(schedule))
        who = f"customer {instance.label(row)}"
        if day & before:
            return f"{who} is visited twice on {week.calendar.title(day.bit_length() - 1)}"
        if before.bit_count() >= week.visits[row]:
            return ""  # The rule of visits counts them.
        days = week.calendar.words(day | before, "+")
        return f"{who} is visited on {days}, and is to be visited {week.wish(row)}"

    def obstacles(self, bounds: Bounds) -> dict[int, str]:
        week, due = _week(bounds.instance), bounds.instance.kinds.due
        assert due is not None
        rows = bounds.rows(~due[:, bounds.kind])
        return {row: f"it is to be visited {week.wish(row)}" for row in rows}

    def admits(self, route: PartialRoute) -> Bool[np.ndarray, " candidate"]:
        """The first plan is made once every row has its day."""
        return route.instance.kinds.permitted[route.candidates, route.kind]


def _week(instance: Instance) -> Week:
    assert instance.week is not None
    return instance.week


def _days(schedule: Schedule) -> tuple[Int[np.ndarray, " visit"], Int[np.ndarray, " visit"]]:
    """Each visit's day, and those of its customer's visits before it in the plan, as masks.

    One on a day that no pattern has is left out of those, since it alone is at fault.
    """
    instance, route = schedule.instance, schedule.route
    day, before = 1 << instance.kinds.day[schedule.kind][route], np.zeros(len(route), int)
    week, stop = _week(instance), schedule.stop
    several = np.flatnonzero((week.visits[stop] > 1) & (week.allowed[stop] & day > 0))
    customer = schedule.plan[route] * len(instance.ids) + week.leader[stop]
    order = several[np.argsort(customer[several], stable=True)]
    first = np.diff(customer[order], prepend=-1) != 0
    if len(order):
        before[order] = np.roll(running(day[order], first, np.bitwise_or), 1) * ~first
    return day, before
