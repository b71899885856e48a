"""Each customer is visited once; with priorities or the objective `unserved`, at most once."""

import numpy as np
from jaxtyping import Bool, Float, Int

from jaxvrp.plans.constraints.constraint import Constraint
from jaxvrp.plans.relaxations import Relaxations
from jaxvrp.plans.schedule import Schedule
from jaxvrp.problem.instance import Instance
from jaxvrp.problem.marks import rows_of


def serves_first(instance: Instance, relaxations: Relaxations) -> bool:
    """Whether who is served counts before any objective. With `unserved` it is traded instead."""
    return instance.priorities is not None and not relaxations.optional_visits


def shortfalls(
    instance: Instance, tours: Int[np.ndarray, "plan slot"]
) -> Float[np.ndarray, " plan"]:
    """What plans leave out, as one whole number: a point of priority outweighs all stops."""
    assert instance.priorities is not None
    weights = 1 + instance.priorities * (instance.customers + 1)
    weights[instance.depots] = 0
    return weights.sum() - weights[rows_of(tours)].sum(1)


class Visits(Constraint):
    def faulty_stops(
        self, schedule: Schedule, relaxations: Relaxations
    ) -> Bool[np.ndarray, "plan stop"]:
        optional = self.excuses(schedule.instance, relaxations)
        faulty = schedule.visits > 1 if optional else schedule.visits != 1
        faulty[:, schedule.instance.depots] = False
        return faulty

    def violation(self, schedule: Schedule, index: int) -> str:
        visits = schedule.visits[0, index]
        fault = f"is visited {visits} times" if visits else "is not visited"
        return f"customer {schedule.instance.label(index)} {fault}"

    def excuses(self, instance: Instance, relaxations: Relaxations) -> bool:
        return relaxations.optional_visits or instance.priorities is not None
