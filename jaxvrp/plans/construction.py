"""The first plan. It needs no compiling, and is the answer if time runs out at once."""

from collections.abc import Callable
from functools import lru_cache, partial

import numpy as np

from jaxvrp.plans.constraints import STRICT, Relaxations
from jaxvrp.plans.constraints.visits import lacking
from jaxvrp.plans.greedy import greedy_tour
from jaxvrp.plans.heuristics.improving import Improver
from jaxvrp.plans.heuristics.regret import Style
from jaxvrp.plans.heuristics.routes import Customers, heads, routes_of, tour_of
from jaxvrp.plans.locked import known_routes
from jaxvrp.plans.repair import with_customers, without_faults
from jaxvrp.plans.schedule import drive
from jaxvrp.plans.settling_days import with_days_settled
from jaxvrp.plans.tours import trimmed
from jaxvrp.problem.instance import Instance
from jaxvrp.problem.marks import Tour
from jaxvrp.problem.validation import frozen

_MOST_CUSTOMERS = 1_200
"""Insertion tries every customer on every leg, which takes seconds beyond this."""
_MOST_ADDED = 200
"""To an earlier plan, one at a time."""
_ROUNDS = 8
"""Of local search. They halve the gap to a good plan, and further ones gain little."""
_CUSTOMER_ROUNDS = 4_000
"""A large plan gets fewer, since they take longer."""
_PATIENCE, _PATIENCE_IN_TRAFFIC = 40, 10
"""Rounds of ruin and recreate while somebody is left out. In traffic they are that much slower."""


@lru_cache(1)
def first_tour(instance: Instance) -> Tour:
    """By regret insertion and a short local search. Every route is sound.

    Customers may be missing. Where all are required, it rather exceeds the limit on all vehicles.
    """
    if instance.roster and instance.roster.has_locks:
        return closest_tour(instance)
    if not 0 < instance.customers <= _MOST_CUSTOMERS or not instance.max_routes:
        return greedy_tour(instance)
    if instance.late_cost.any():  # Insertion knows no price of lateness, so it first avoids it.
        punctual = first_tour.__wrapped__(instance.replace(late_cost=None, max_late=None))
        owed = _owed(instance, punctual)[:_MOST_ADDED]
        return frozen(
            trimmed(with_customers(instance, np.pad(punctual, (0, 3 * len(owed))), owed, STRICT))
        )
    return frozen(_built(with_days_settled(instance, tour_of([])), partial(greedy_tour, instance)))


def _built(instance: Instance, greedy_plan: Callable[[], Tour]) -> Tour:
    plan, ranked = _filled(instance, Style()), instance.priorities
    hopeless = plan.set_aside()
    if ranked is not None and ranked[plan.absent].any():
        (other := _filled(instance, Style(by_priority=True))).set_aside()
        plan = min(plan, other, key=lambda each: each.shortfall)
    rounds = min(_ROUNDS, _CUSTOMER_ROUNDS // instance.customers)
    plan.descend(rounds)
    random, patience = (
        np.random.default_rng(0),
        _PATIENCE_IN_TRAFFIC if instance.traffic else _PATIENCE,
    )
    while len(plan.absent) and plan.routes and plan.rounds < patience:
        plan.step(random)
    if ranked is None:
        plan.most_routes = np.inf
    plan.absent = np.union1d(plan.absent, hopeless)
    plan.fill(Style(by_priority=True))
    tour = _verified(instance, plan)
    # The greedy plan splits orders, may get round missing roads, and packs identical vans well.
    short = len(plan.absent) or len(plan.routes) > instance.max_routes
    if ranked is None and (short or not instance.fleet or instance.optional.any()):
        greedy = greedy_plan()
        if _rank(instance, greedy) < _rank(instance, tour):
            tour = _verified(instance, _descended(instance, greedy, rounds))
    return tour


def closest_tour(instance: Instance, relaxations: Relaxations = STRICT) -> Tour:
    """The roster's routes as far as they still work, with other stops put in where they fit."""
    tour = tour_of(known_routes(instance, relaxations.soft_windows).values())
    missing = _owed(instance, tour)
    if len(missing) > _MOST_ADDED:
        return greedy_tour(instance, relaxations)
    if instance.priorities is not None:
        missing = missing[np.argsort(-instance.priorities[missing], stable=True)]
    roomy = np.pad(tour, (0, 3 * len(missing)))
    return trimmed(with_customers(instance, roomy, missing, STRICT))


def barest_tour(instance: Instance, relaxations: Relaxations = STRICT) -> Tour:
    """Where visits are optional: nobody but those whom a lock insists on."""
    if not instance.roster:
        return tour_of([])
    optional = {*np.flatnonzero(~instance.roster.required).tolist()} - {0}
    routes = known_routes(instance, relaxations.soft_windows).values()
    return tour_of(route.without(optional) for route in routes)


def _owed(instance: Instance, tour: Tour) -> Customers:
    """Of alternatives it tries only the first, and optional stops are left to the search."""
    owed = lacking(instance, tour[None])[0] & instance.stops.choices.expected
    return heads(instance, np.flatnonzero(owed))


def _filled(instance: Instance, style: Style) -> Improver:
    plan = Improver(
        instance, [], _owed(instance, tour_of([])), instance.kinds.count, instance.max_routes
    )
    plan.fill(style)
    return plan


def _descended(instance: Instance, tour: Tour, rounds: int) -> Improver:
    free = instance.kinds.count - drive(instance, tour[None]).in_use[0]
    plan = Improver(instance, routes_of(tour), _owed(instance, tour), free, instance.max_routes)
    plan.descend(rounds)
    plan.most_routes = np.inf
    plan.fill(Style())
    return plan


def _verified(instance: Instance, plan: Improver) -> Tour:
    """The heuristics follow the rules in their own way, so `drive` has the last word."""
    return trimmed(without_faults(instance, tour_of(plan.routes)))


def _rank(instance: Instance, tour: Tour) -> tuple[int, int, float]:
    """By the customers and the vehicles that it lacks, and then by cost.

    Identical vans have no price, so one in a hundred more counts as 1% more distance.
    """
    schedule = drive(instance, tour[None])
    routes, owed = len(schedule.plan), schedule.lacking & instance.stops.choices.expected
    cost = schedule.cost.sum() * (1 if instance.fleet else routes) + schedule.forfeits[0]
    return int(owed.sum()), max(routes - instance.max_routes, 0), float(cost)
