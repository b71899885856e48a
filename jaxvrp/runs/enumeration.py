"""The best plan of a tiny instance with priorities, found sooner than a search could compile."""

from math import perm

import numpy as np
from jaxtyping import Float, Int

from jaxvrp.plans.constraints import STRICT, faultless
from jaxvrp.plans.constraints.visits import shortfalls
from jaxvrp.plans.orderings import Orderings, orderings_of
from jaxvrp.plans.schedule import drive
from jaxvrp.plans.tie_breaks import tie_breaks
from jaxvrp.problem.instance import Instance

_MOST_ROUTES = 120_000
"""8 tasks for one kind of vehicle, 7 for eight kinds, and 6 for sixty."""
_DECIMALS = 6
"""Figures that differ by less are equal."""
_WIDENING = 6
"""Each pass drives so many times more of the routes through a set that is still in doubt."""

Ranks = Float[np.ndarray, "option 5"]
"""Cost, routes, and the tie-breaks."""


def is_tiny(instance: Instance) -> bool:
    customers, kinds = instance.customers, int(np.count_nonzero(instance.kinds.count))
    orders = sum(perm(customers, size) for size in range(1, min(customers, 10) + 1))
    return kinds * orders <= _MOST_ROUTES


def best_tour(instance: Instance) -> Int[np.ndarray, " slot"]:
    """By priority, then stops, then cost, then routes, then `tie_breaks`. No vehicle reloads.

    Sets of customers are bit masks. Each vehicle in turn may add its best route through a set.
    """
    if not instance.customers or not instance.kinds.count.any():
        return np.zeros(2, np.int32)
    routes, own = _best_routes(instance)
    served, ranks, tours = np.zeros(1, int), np.zeros((1, 5)), [list[int]()]
    for kind in np.unique(-routes.tours[:, 0]).tolist():
        mine = np.flatnonzero(routes.tours[:, 0] == -kind)
        parts = [[-kind, *filter(None, tour[1:])] for tour in routes.tours[mine].tolist()]
        for _ in range(int(min(instance.kinds.count[kind], instance.customers))):
            plan, more = np.nonzero(served[:, None] & routes.served[mine] == 0)
            options = [(old, -1) for old in range(len(served))]
            options += zip(plan.tolist(), more.tolist(), strict=True)
            served = np.append(served, served[plan] | routes.served[mine[more]])
            ranks = np.vstack([ranks, ranks[plan] + own[mine[more]]])
            kept = _best_of_each(served, ranks)
            served, ranks, chosen = served[kept], ranks[kept], (options[i] for i in kept.tolist())
            tours = [tours[old] + ([] if new < 0 else parts[new]) for old, new in chosen]
    rows = np.arange(1, instance.customers + 1)
    missed = shortfalls(instance, rows * (served[:, None] >> rows & 1))
    best = _best_of_each(missed.astype(int), ranks)[0]
    return np.array([*tours[best], 0, 0], np.int32)


def _best_routes(instance: Instance) -> tuple[Orderings, Ranks]:
    """For each kind and set. Routes are driven in the order of their bounds, until none can win."""
    routes = orderings_of(instance)
    group = -routes.tours[:, 0].astype(int) << instance.customers + 1 | routes.served
    bounds = np.insert(routes.bounds, 1, 1, axis=1).round(_DECIMALS)
    waiting = np.lexsort([*bounds.T[::-1], group])
    best, ranks, width = np.zeros(0, int), np.zeros((0, 5)), 1
    while len(waiting):
        place = np.arange(len(waiting)) - np.searchsorted(group[waiting], group[waiting])
        tried, waiting = waiting[place < width], waiting[place >= width]
        schedule = drive(instance, routes.tours[tried], soft_windows=False)
        sound = faultless(schedule, STRICT)
        driven = np.column_stack([schedule.cost, schedule.routes, tie_breaks(schedule)])
        best, ranks = np.append(best, tried[sound]), np.vstack([ranks, driven[sound]])
        kept = _best_of_each(group[best], ranks)
        best, ranks, width = best[kept], ranks[kept], width * _WIDENING
        if len(best):
            rival = np.minimum(np.searchsorted(group[best], group[waiting]), len(best) - 1)
            lead = ranks.round(_DECIMALS)[rival] - bounds[waiting]
            may_win = lead[np.arange(len(lead)), (lead != 0).argmax(1)] > 0
            waiting = waiting[may_win | (group[best][rival] != group[waiting])]
    return Orderings(*(field[best] for field in routes)), ranks


def _best_of_each(group: Int[np.ndarray, " option"], ranks: Ranks) -> Int[np.ndarray, " best"]:
    """In the order of the groups."""
    order = np.lexsort([*ranks.round(_DECIMALS).T[::-1], group])
    return order[np.unique(group[order], return_index=True)[1]]
