"""Improve a plan on the host, a few neighbouring routes at a time."""

import numpy as np
from jaxtyping import Bool, Int

from jaxvrp.plans.constraints import faultless
from jaxvrp.plans.constraints.visits import lacking
from jaxvrp.plans.heuristics.improving import Improver
from jaxvrp.plans.heuristics.regret import Style
from jaxvrp.plans.heuristics.routes import heads, routes_of, tour_of
from jaxvrp.plans.schedule import drive
from jaxvrp.plans.tours import resized
from jaxvrp.problem.instance import Instance
from jaxvrp.problem.marks import Tour, rows_of

_VISITS = 160
"""On the routes of one call, unless two have more."""
_LONG = 400
"""Visits. On more, insertion would take too long, and only exchanges near the seed are tried."""
_ROUNDS = 2
"""Of local search."""
_CRUDE = 0.25
"""If that changes more than this share of the routes, there is no ruin."""
_ABSENT = 30
"""Customers that one call tries to add."""


def rebuilt(instance: Instance, tour: Tour, random: np.random.Generator) -> Int[np.ndarray, " new"]:
    """Some local search and one ruin and recreate, of a sound plan. The result is no worse.

    That is by who is served, and then by cost, which for identical vans is distance. Their number
    only rises to serve more. The tour keeps its length, unless it needs more slots.
    """
    if not instance.customers or not instance.max_routes:
        return tour
    packed = resized(tour[None], len(tour))[0]
    rows, route = rows_of(packed), (packed <= 0).cumsum() - 1
    missing = lacking(instance, packed[None])[0] & instance.stops.choices.expected
    absent = heads(instance, np.flatnonzero(missing))
    seed = int(random.integers(instance.customers)) + 1
    if len(absent) and random.random() < 0.5:
        seed = int(random.choice(absent))
    absent = absent[np.argsort(instance.legs(seed, absent)[0], stable=True)[:_ABSENT]]

    chosen = _neighbours(instance, seed, rows, route)
    kinds = -packed[:-1][(packed[:-1] <= 0) & (packed[1:] > 0)]
    free = instance.kinds.count - np.bincount(kinds, minlength=len(instance.kinds))
    routes = routes_of(packed[chosen])
    most = len(routes) + max(instance.max_routes - len(kinds), 0)
    plan = Improver(instance, routes, absent, free, most)
    short = np.count_nonzero(chosen) <= _LONG
    # On a crude plan local search gains more in its time, so it goes first.
    plan.descend(_ROUNDS if short else 1, seed)
    if short and (len(absent) or len({*plan.routes} - {*routes}) <= len(routes) * _CRUDE):
        plan.step(random)
    elif len(absent):
        plan.absent = absent[:1]
        plan.fill(Style())
    if plan.routes == routes or not _better(instance, tour_of(plan.routes), tour_of(routes)):
        return tour
    whole = np.concatenate([tour_of(plan.routes), packed[~chosen], [0]])
    if instance.lots:  # An order's short lot goes to its first visit, which may now be another.
        soft = drive(instance, whole[None], soft_windows=False)
        if not faultless(soft)[0]:
            return tour
    needed = np.count_nonzero(whole > 0) + len(kinds) - len(routes) + len(plan.routes) + 2
    return resized(whole[None], max(len(tour), int(needed)))[0]


def _neighbours(
    instance: Instance, seed: int, rows: Tour, route: Int[np.ndarray, " slot"]
) -> Bool[np.ndarray, " slot"]:
    """The slots of the routes that pass nearest."""
    visits = np.flatnonzero(rows)
    sizes = np.bincount(route[visits])
    np.minimum.at(
        apart := np.full(len(sizes), np.inf), route[visits], instance.legs(seed, rows[visits])[0]
    )
    order = np.argsort(apart, stable=True)
    count = max(int(np.searchsorted(sizes[order].cumsum(), _VISITS, side="right")), 2)
    return np.isin(route, order[:count])


def _better(instance: Instance, new: Int[np.ndarray, " new"], old: Int[np.ndarray, " old"]) -> bool:
    """As driven. Insertion knows who is served, but only estimates some costs."""
    slots = max(len(new), len(old))
    both = np.stack([np.pad(tour, (0, slots - len(tour))) for tour in (new, old)])
    schedule = drive(instance, both, soft_windows=False)
    if not faultless(schedule)[0]:
        return False
    priorities = np.zeros(len(instance.ids)) if instance.priorities is None else instance.priorities
    served = (both > 0).sum(1), (priorities[rows_of(both)] * (both > 0)).sum(1)
    routes = schedule.routes * (not instance.fleet)
    cost = schedule.over_routes(schedule.cost)
    gain = served[1][0] - served[1][1], served[0][0] - served[0][1]
    return bool(gain > (0, 0) or (gain == (0, 0) and routes[0] <= routes[1] and cost[0] < cost[1]))
