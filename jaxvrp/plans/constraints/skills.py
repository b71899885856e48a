"""A stop's vehicle has all the skills that it needs, and is among those that it names."""

import numpy as np
from jaxtyping import Bool

from jaxvrp.plans.bounds import Bounds
from jaxvrp.plans.constraints.constraint import Constraint
from jaxvrp.plans.partial_route import PartialRoute
from jaxvrp.plans.schedule import Schedule
from jaxvrp.problem.instance import Instance

_MOST_NAMED = 5


class Skills(Constraint):
    shuts_out = "no vehicle may serve it"
    depends_on_the_way = False

    def faulty_visits(self, schedule: Schedule) -> Bool[np.ndarray, " visit"]:
        return ~schedule.instance.kinds.qualified[schedule.stop, schedule.kind[schedule.route]]

    def violation(self, schedule: Schedule, index: int) -> str:
        instance, row = schedule.instance, schedule.stop[index]
        wish = _wish(instance, schedule.kind[schedule.route[index]], row)
        return f"customer {instance.label(row)} {wish}"

    def obstacles(self, bounds: Bounds) -> dict[int, str]:
        barred = bounds.rows(~bounds.instance.kinds.qualified[:, bounds.kind])
        return {row: f"it {_wish(bounds.instance, bounds.kind, row)}" for row in barred}

    def admits(self, route: PartialRoute) -> Bool[np.ndarray, " candidate"]:
        return route.instance.kinds.permitted[route.candidates, route.kind]


def _wish(instance: Instance, kind: int, row: int) -> str:
    if lacking := instance.kinds.lacks(kind, row):
        return f"needs the skill{'s' * (len(lacking) > 1)} {', '.join(lacking)}"
    assert instance.allowed is not None
    names = instance.allowed[row]
    listed = ", ".join(names[:_MOST_NAMED]) + ", ..." * (len(names) > _MOST_NAMED)
    return f"takes only the vehicle{'s' * (len(names) > 1)} {listed}"
