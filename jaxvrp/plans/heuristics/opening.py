"""New routes and new trips, for customers who have no good place on the others."""

from collections.abc import Iterator, Sequence

import numpy as np
from jaxtyping import Float, Int

from jaxvrp.plans.heuristics.edges import Edges
from jaxvrp.plans.heuristics.routes import Customers, Route, sound_routes
from jaxvrp.plans.hours import hours_of
from jaxvrp.problem.instance import Instance

_TIME_A_SERVICE = 2.5
"""A guess at what a visit takes with its driving, as a multiple of its service."""
_TIME_A_DRIVE = 2.0
"""And as a multiple of its driving."""
_WORTH_A_VEHICLE = 0.5
"""One more is taken while the work that is left would fill this share of it."""
_ECONOMY_OF_SCALE = 0.8
"""A vehicle's cost counts in inverse proportion to this power of what it holds."""
_TRIPS_TRIED = 400
"""At once."""


def seeds(
    edges: Edges,
    rows: Customers,
    waiting: Customers,
    cost: Float[np.ndarray, "customer route"],
    free: Float[np.ndarray, " kind"],
    most: float,
) -> Iterator[tuple[int, int]]:
    """Customers far apart, each with an empty route, until these could hold them all.

    Vehicles are preferred that could serve many of all who are `waiting`.
    A route comes up again while its kind is `free`, which the caller counts down.
    """
    instance, empty = edges.instance, np.flatnonzero(edges.unused)
    kind = edges.kind[empty]
    share = _shares(edges, rows, kind)
    permitted = np.maximum(instance.kinds.permitted[waiting][:, kind].mean(0), 1 / len(waiting))
    use = _shares(edges, waiting, kind) * permitted
    worth, left = cost[:, empty] / use**_ECONOMY_OF_SCALE, 1.0
    apart = instance.legs(instance.kinds.start[kind[worth.argmin(1)]], rows)[0]
    for turn in range(int(min(most, len(rows)))):
        if not (possible := worth.min(1) < np.inf).any():
            return
        seed = int(np.where(possible, apart, -1).argmax())
        choice = int(worth[seed].argmin())
        if turn and left < share[choice] * _WORTH_A_VEHICLE:
            return
        yield int(rows[seed]), int(empty[choice])
        left -= share[choice]
        apart = np.minimum(apart, instance.legs(int(rows[seed]), rows)[0])
        worth[seed] = np.inf
        if free[kind[choice]] < 1:
            worth[:, choice] = np.inf


def _shares(
    edges: Edges, rows: Customers, kind: Int[np.ndarray, " vehicle"]
) -> Float[np.ndarray, " vehicle"]:
    """Of these customers' work, what one vehicle could do."""
    instance, terms, hours = edges.instance, edges.terms, hours_of(edges.instance)
    shift = hours.closes[hours.return_of(kind)] - hours.leaves_from[kind]
    shift = np.minimum(shift, _TIME_A_DRIVE * terms.work[kind])
    held = np.column_stack(
        [terms.capacity[kind], np.minimum(shift, terms.time[kind]), terms.stops[kind]]
    )
    loads = np.maximum(instance.loads[rows].sum(0), instance.collections[rows].sum(0))
    needed = np.append(loads, [_TIME_A_SERVICE * instance.service[rows].sum(), len(rows)])
    shares = np.divide(held, needed, out=np.ones(held.shape), where=needed > held)
    return np.maximum(shares.min(1), 1 / len(rows))


def new_trips(
    instance: Instance, routes: Sequence[Route], rows: Customers
) -> dict[int, tuple[int, Route]]:
    """Routes that may reload each take one more customer, before or after all their others."""
    reloads, partner = instance.kinds.reloads, instance.partner
    able = [
        i for i, (kind, visits) in enumerate(routes) if visits and visits.count(0) < reloads[kind]
    ]
    if not able:
        return {}
    share = max(_TRIPS_TRIED // (2 * len(able)), 1)
    for offset in range(0, len(rows), share):
        trials, found = list[tuple[int, int, Route]](), dict[int, tuple[int, Route]]()
        for turn, index in enumerate(able):
            kind, visits = routes[index]
            for row in np.roll(rows, -offset - turn * share)[:share].tolist():
                trip = (row, int(partner[row])) if partner[row] else (row,)
                trials.append((index, row, Route(kind, (*visits, 0, *trip))))
                trials.append((index, row, Route(kind, (*trip, 0, *visits))))
        placed = set[int]()
        for trial in np.flatnonzero(
            sound_routes(instance, [route for *_, route in trials])
        ).tolist():
            index, row, route = trials[trial]
            if index not in found and row not in placed:
                found[index] = row, route
                placed.add(row)
        if found:
            return found
    return {}
