"""Every route of a tiny instance that might be feasible, grown a stop at a time."""

from typing import NamedTuple

import numpy as np
from jaxtyping import Float, Int

from jaxvrp.plans.heuristics.terms import terms_of
from jaxvrp.plans.hours import NEVER, hours_of
from jaxvrp.problem.instance import Instance
from jaxvrp.timing.windows import earliest

Routes = Int[np.ndarray, " route"]
_SLACK = 1 + 1e-9
"""On a limit, since sums are taken in another order here than by `drive`."""


class Orderings(NamedTuple):
    tours: Int[np.ndarray, "route slot"]
    served: Routes
    """A bit for each row."""
    bounds: Float[np.ndarray, "route 4"]
    """From below, on its cost and on its `tie_breaks`."""


class _Prefixes(NamedTuple):
    tours: Int[np.ndarray, "route slot"]
    served: Routes
    kind: Routes
    here: Routes
    sums: Float[np.ndarray, "route 4"]
    """Cost, driving, distance and setup."""
    free: Float[np.ndarray, " route"]
    """Without breaks, and in the best of traffic."""
    fullest: Float[np.ndarray, "route measure"]
    aboard: Float[np.ndarray, "route measure"]


@np.errstate(invalid="ignore")  # A missing road at no price is NaN, which passes no test.
def orderings_of(instance: Instance) -> Orderings:
    """A beginning is dropped only for a fault that no further stop could mend. None reloads."""
    kinds, kind = instance.kinds, np.flatnonzero(instance.kinds.count)
    (tours := np.zeros((len(kind), instance.customers + 2), np.int32))[:, 0] = -kind
    empty = np.zeros((len(kind), len(instance.measures)))
    prefixes = _Prefixes(
        tours=tours,
        served=0 * kind,
        kind=kind,
        here=kinds.start[kind],
        sums=np.zeros((len(kind), 4)),
        free=hours_of(instance).leaves_from[kind],
        fullest=empty,
        aboard=empty,
    )
    found = []
    for size in range(1, instance.customers + 1):
        prefixes = _extended(instance, prefixes, size)
        found.append(_ended(instance, prefixes))
    return Orderings(*map(np.concatenate, zip(*found, strict=True)))


def _extended(instance: Instance, old: _Prefixes, size: int) -> _Prefixes:
    kinds, terms, rows = instance.kinds, terms_of(instance), np.arange(1, instance.customers + 1)
    first = np.where(instance.picks_up[rows], 0, instance.partner[rows])
    possible = (old.served[:, None] >> rows & 1 == 0) & (size <= terms.stops[old.kind, None])
    possible &= ((old.served[:, None] | 1) >> first & 1 == 1) & kinds.permitted[rows].T[old.kind]
    parent, row = np.nonzero(possible)
    row, kind, here = row + 1, old.kind[parent], old.here[parent]
    sums, (setup, service) = _leg(instance, kind, here, row), kinds.stay(kind, here, row)
    windows = hours_of(instance).hard_windows(row) or [(-NEVER, NEVER)]
    start = earliest(old.free[parent] + sums[:, 1] / _SLACK, windows, NEVER)
    sums[:, 0] += (setup + service) * (kinds.cost_per_task + kinds.cost_per_time)[kind]
    sums[:, 3] = setup
    aboard = old.aboard[parent] + (instance.collections + instance.shipped)[row]
    new = _Prefixes(
        tours=old.tours[parent],
        served=old.served[parent] | 1 << row,
        kind=kind,
        here=row,
        sums=old.sums[parent] + sums,
        free=start + setup + service,
        fullest=np.maximum(old.fullest[parent] + instance.loads[row], aboard),
        aboard=aboard,
    )
    new.tours[:, size] = row
    fits = (start < NEVER) & (new.fullest <= terms.capacity[kind] * _SLACK + (_SLACK - 1)).all(1)
    return new if fits.all() else _Prefixes(*(field[fits] for field in new))


def _ended(instance: Instance, routes: _Prefixes) -> Orderings:
    kinds, terms, hours, kind = instance.kinds, terms_of(instance), hours_of(instance), routes.kind
    home = _leg(instance, kind, routes.here, kinds.end[kind])
    bounds, resting = routes.sums + home, terms.resting[kind]
    bounds[:, 0] += kinds.fixed_cost[kind] + resting * kinds.cost_per_time[kind]
    bounds[:, 3] += bounds[:, 1] + resting
    fits = routes.free + home[:, 1] / _SLACK <= hours.due[hours.return_of(kind)]
    fits &= (bounds[:, 0] < np.inf) & (bounds[:, 1] <= terms.work[kind] * terms.quickest * _SLACK)
    fits &= bounds[:, 2] <= terms.length[kind] * _SLACK
    for pickup in np.flatnonzero(instance.picks_up).tolist():
        fits &= routes.served >> pickup & 1 == routes.served >> instance.partner[pickup] & 1
    return Orderings(routes.tours[fits], routes.served[fits], bounds[fits])


def _leg(
    instance: Instance, kind: Routes, origin: Routes, target: Routes
) -> Float[np.ndarray, "route 4"]:
    kinds, terms = instance.kinds, terms_of(instance)
    cost, length, work = terms.ways(kind, origin, target)
    driving = work * terms.quickest
    cost = (
        cost
        - work * terms.per_driving[kind]
        + driving * (kinds.cost_per_driving + kinds.cost_per_time)[kind]
    )
    return np.column_stack([cost, driving, length, 0 * length])
