"""Where no plan serves everyone: the one that serves the most."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
from jaxtyping import Int

from jaxvrp.front.result import Plan, plan_of
from jaxvrp.plans.check import judged
from jaxvrp.plans.constraints import Relaxations
from jaxvrp.plans.heuristics.routes import routes_of, tour_of
from jaxvrp.plans.objectives import built_in
from jaxvrp.plans.repair import whole_orders, without_faults
from jaxvrp.plans.tours import in_fleet_order, renumbered
from jaxvrp.problem.instance import Instance

AnyTour = Int[np.ndarray, " _slot"]
_MOST_TRIED = 8


def best_partial(
    instance: Instance, objectives: Iterable[str], tours: Iterable[AnyTour]
) -> Plan | None:
    """It breaks no rule but that of serving all, and has the objective `unserved` too."""
    known = built_in(instance)
    names = tuple(dict.fromkeys([*(name for name in objectives if name in known), "unserved"]))
    trimmed = [_within_fleet(instance, tour) for tour in tours]
    plans = []
    for tour in sorted(trimmed, key=lambda each: -(each > 0).sum())[:_MOST_TRIED]:
        sound = without_faults(instance, whole_orders(instance, tour), Relaxations.of(names))
        plan = plan_of(instance, _by_day(instance, sound), {})
        verdict = judged(
            instance, plan.routes, names, None, plan.vehicles, plan.amounts, days=plan.days
        )
        if plan.routes and verdict.feasible:
            plans.append(replace(plan, objectives=verdict.objectives))
    ranks = [(plan.objectives["unserved"], plan.objectives[names[0]]) for plan in plans]
    return plans[ranks.index(min(ranks))] if plans else None


def _by_day(instance: Instance, tour: AnyTour) -> AnyTour:
    return renumbered(instance, in_fleet_order(tour[None]))[0] if instance.week else tour


def _within_fleet(instance: Instance, tour: AnyTour) -> AnyTour:
    """Without its smallest routes, if it has too many."""
    routes = routes_of(tour)
    kept = np.argsort([-len(route.visits) for route in routes], stable=True)[: instance.max_routes]
    return tour_of(routes[index] for index in np.sort(kept))
