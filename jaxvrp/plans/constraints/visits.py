"""Each customer is visited once, or one of its alternatives is.

An optional one is visited at most once, as are all with priorities or the objective `unserved`.
"""

import numpy as np
from jaxtyping import Bool, Float

from jaxvrp.plans.constraints.constraint import Constraint
from jaxvrp.plans.partial_route import PartialRoute
from jaxvrp.plans.relaxations import Relaxations
from jaxvrp.plans.schedule import Schedule
from jaxvrp.problem.instance import Instance
from jaxvrp.problem.marks import Tours, rows_of

_MOST_NAMED = 5


def all_required(instance: Instance, relaxations: Relaxations) -> bool:
    """Whether a plan must cover all stops that are `expected`."""
    return instance.priorities is None and not relaxations.optional_visits


def serves_first(instance: Instance, relaxations: Relaxations) -> bool:
    """Whether who is served counts before any objective. With `unserved` it is traded instead."""
    return instance.priorities is not None and not relaxations.optional_visits


def priorities_of(instance: Instance) -> Float[np.ndarray, " stop"]:
    """Alternatives all have the highest among them."""
    assert instance.priorities is not None
    leader = instance.stops.choices.leader
    np.maximum.at(highest := np.zeros(len(leader)), leader, instance.priorities)
    return highest[leader]


def shortfalls(instance: Instance, tours: Tours) -> Float[np.ndarray, " plan"]:
    """What plans leave out, as one whole number: a point of priority outweighs all stops."""
    choices = instance.stops.choices
    weights = (1 + priorities_of(instance) * (instance.customers + 1)) * choices.expected
    return weights[choices.leads].sum() - weights[rows_of(tours)].sum(1)


def lacking(instance: Instance, tours: Tours) -> Bool[np.ndarray, "plan stop"]:
    """The customers whom plans could still take in. Of alternatives, only the first is marked."""
    served = np.zeros((len(tours), len(instance.ids)), bool)
    np.put_along_axis(served, rows_of(tours), True, 1)
    return instance.stops.choices.lacking(served)


class Visits(Constraint):
    def faulty_stops(self, schedule: Schedule) -> Bool[np.ndarray, "plan stop"]:
        choices, visits = schedule.instance.stops.choices, schedule.visits
        if choices.one_of:
            np.add.at((visits := np.zeros_like(visits)).T, choices.leader, schedule.visits.T)
        required = all_required(schedule.instance, self.relaxations)
        faulty = visits > 1
        if required:
            faulty |= (visits == 0) & choices.expected & choices.leads
        faulty[:, schedule.instance.depots] = False
        return faulty

    def violation(self, schedule: Schedule, index: int) -> str:
        instance, choices = schedule.instance, schedule.instance.stops.choices
        if instance.week and instance.week.visits[index] > 1:
            return _miscounted(schedule, index, instance.week.leader == instance.week.leader[index])
        rows = np.flatnonzero(choices.leader == index)
        visits = schedule.visits[0, rows].sum()
        if len(rows) == 1:
            fault = f"is visited {visits} times" if visits else "is not visited"
            return f"customer {instance.label(index)} {fault}"
        named = ", ".join(map(instance.label, rows[:_MOST_NAMED])) + ", ..." * (
            len(rows) > _MOST_NAMED
        )
        return f"the alternatives {named} get {visits or 'no'} visits, and are to get one"

    def admits(self, route: PartialRoute) -> Bool[np.ndarray, " candidate"] | bool:
        choices = route.instance.stops.choices
        leader = choices.leader
        return not choices.one_of or ~np.isin(leader[route.candidates], leader[route.stops])


def _miscounted(schedule: Schedule, index: int, own: Bool[np.ndarray, " stop"]) -> str:
    """Of a customer with several visits. The first of its rows that is amiss speaks for all."""
    visits = schedule.visits[0]
    if (visits[:index][own[:index]] != 1).any():
        return ""
    counts = f"gets {visits[own].sum() or 'no'} visit{'s' * int(visits[own].sum() != 1)}"
    return f"customer {schedule.instance.label(index)} {counts}, and is to get {own.sum()}"
