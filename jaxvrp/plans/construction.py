"""The first plan. It needs no compiling, and is the answer if time runs out at once."""

from functools import lru_cache

import numpy as np

from jaxvrp.plans.greedy import greedy_tour
from jaxvrp.plans.heuristics.improving import Improver
from jaxvrp.plans.heuristics.regret import Style
from jaxvrp.plans.heuristics.routes import heads, tour_of
from jaxvrp.plans.repair import without_faults
from jaxvrp.problem.instance import Instance
from jaxvrp.problem.marks import Tour, rows_of
from jaxvrp.problem.validation import frozen

__all__ = ["first_tour", "greedy_tour"]

_MOST_CUSTOMERS = 1_200
"""Insertion tries every customer on every leg, which takes seconds beyond this."""
_ROUNDS = 8
"""Of local search. They halve the gap to a good plan, and further ones gain little."""
_PATIENCE, _PATIENCE_IN_TRAFFIC = 40, 10
"""Rounds of ruin and recreate while somebody is left out. In traffic they are that much slower."""
_MENDED = 2
"""If more with a priority are left out, it is quicker to begin again with those."""


@lru_cache(1)
def first_tour(instance: Instance) -> Tour:
    """By regret insertion and a short local search. Every route is sound.

    Customers may be missing. Where all are required, it rather exceeds the limit on all vehicles.
    """
    if not 0 < instance.customers <= _MOST_CUSTOMERS or not instance.max_routes:
        return greedy_tour(instance)
    plan = _filled(instance, Style())
    hopeless, ranked = plan.set_aside(), instance.priorities
    if ranked is not None and np.count_nonzero(ranked[plan.absent]) > _MENDED:
        (other := _filled(instance, Style(by_priority=True))).set_aside()
        plan = min(plan, other, key=lambda each: each.shortfall)
    plan.descend(_ROUNDS)
    random = np.random.default_rng(0)
    patience = _PATIENCE_IN_TRAFFIC if instance.traffic else _PATIENCE
    while len(plan.absent) and plan.routes and plan.rounds < patience:
        plan.step(random)
    if required := ranked is None:
        plan.most_routes = np.inf
    plan.absent = np.union1d(plan.absent, hopeless)
    plan.fill(Style(by_priority=True))
    tour = without_faults(instance, tour_of(plan.routes))
    tour = tour[: np.flatnonzero(tour > 0).max(initial=-1) + 3]
    if required and (len(plan.absent) or len(plan.routes) > instance.max_routes):
        # It splits orders, and finds those who can only be reached through others.
        tour = min(tour, greedy_tour(instance), key=lambda each: _lacks(instance, each))
    return frozen(tour)


def _filled(instance: Instance, style: Style) -> Improver:
    everyone = heads(instance, np.arange(1, instance.customers + 1))
    plan = Improver(instance, [], everyone, instance.kinds.count, instance.max_routes)
    plan.fill(style)
    return plan


def _lacks(instance: Instance, tour: Tour) -> tuple[int, int]:
    """Customers, and then vehicles."""
    routes = int(np.count_nonzero(tour <= 0)) - 2
    return -len(np.unique(rows_of(tour))), max(routes - instance.max_routes, 0)
