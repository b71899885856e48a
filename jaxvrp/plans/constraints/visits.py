"""Each customer is visited once; with priorities or the objective `unserved`, at most once."""

import numpy as np
from jaxtyping import Bool, Float

from jaxvrp.plans.constraints.constraint import Constraint
from jaxvrp.plans.relaxations import Relaxations
from jaxvrp.plans.schedule import Schedule
from jaxvrp.problem.instance import Instance
from jaxvrp.problem.marks import Tours, rows_of


def all_required(instance: Instance, relaxations: Relaxations) -> bool:
    return instance.priorities is None and not relaxations.optional_visits


def serves_first(instance: Instance, relaxations: Relaxations) -> bool:
    """Whether who is served counts before any objective. With `unserved` it is traded instead."""
    return instance.priorities is not None and not relaxations.optional_visits


def shortfalls(instance: Instance, tours: Tours) -> Float[np.ndarray, " plan"]:
    """What plans leave out, as one whole number: a point of priority outweighs all stops."""
    assert instance.priorities is not None
    weights = 1 + instance.priorities * (instance.customers + 1)
    weights[instance.depots] = 0
    return weights.sum() - weights[rows_of(tours)].sum(1)


class Visits(Constraint):
    def faulty_stops(self, schedule: Schedule) -> Bool[np.ndarray, "plan stop"]:
        required = all_required(schedule.instance, self.relaxations)
        faulty = schedule.visits != 1 if required else schedule.visits > 1
        faulty[:, schedule.instance.depots] = False
        return faulty

    def violation(self, schedule: Schedule, index: int) -> str:
        visits = schedule.visits[0, index]
        fault = f"is visited {visits} times" if visits else "is not visited"
        return f"customer {schedule.instance.label(index)} {fault}"
