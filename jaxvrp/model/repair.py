"""Fit plans made for another day's stops to this instance."""

from collections.abc import Sequence

import numpy as np
from jaxtyping import Int

from jaxvrp.model.instance import Instance
from jaxvrp.model.rules import STRICT, Leeway, all_required, drivable, faultless, faulty_visits
from jaxvrp.model.schedule import drive
from jaxvrp.model.tours import Routes, Vehicles, resized, to_tours
from jaxvrp.model.validation import StopId

# Repair runs on the host, one customer at a time, so a whole front gets only this many.
_MOST_INSERTIONS = 1500
_BATCH_SLOTS = 2**14


def repaired(
    instance: Instance,
    plans: Sequence[Routes],
    leeway: Leeway = STRICT,
    vehicles: Sequence[Vehicles] | None = None,
) -> Int[np.ndarray, "plan slot"]:
    """Drop stops that are gone or no longer fit, and insert missing ones where they cost least."""
    slots, known = 2 * instance.customers + 2, [_known_stops(instance, plan) for plan in plans]
    if instance.fleet:
        pairs = zip(known, vehicles or [None] * len(known), strict=True)
        vehicles = [_assigned(instance, routes, names, leeway) for routes, names in pairs]
    tours = to_tours(instance, known, slots, vehicles)
    broken = np.flatnonzero(~drivable(drive(instance, tours), leeway))
    allowance = _MOST_INSERTIONS
    for index in broken[_ends_first(len(broken))]:
        if allowance <= 0:
            break
        tour = _without_faults(instance, tours[index], leeway)
        wanted = (
            np.arange(instance.customers + 1) if all_required(instance, leeway) else tours[index]
        )
        missing = np.setdiff1d(wanted[wanted > 0], tour)
        for customer in missing:
            tour = _with_customer(instance, tour, customer, leeway)
        tours[index] = tour
        allowance -= len(missing) + 1
    return tours


def _ends_first(count: int) -> Int[np.ndarray, " plan"]:
    """An order whose every beginning is spread over the front."""
    place = np.arange(count)
    return np.argsort(
        np.where(np.isin(place, (0, count - 1)), -count, -(place & -place)), stable=True
    )


def _known_stops(instance: Instance, plan: Routes) -> list[list[str]]:
    waiting = dict(instance.customer_row)
    return [[str(stop) for stop in route if waiting.pop(str(stop), 0)] for route in plan]


def _assigned(
    instance: Instance, routes: list[list[str]], names: Vehicles, leeway: Leeway
) -> list[StopId]:
    """A route keeps its vehicle, or gets the free one that suits it best, or else is emptied."""
    kinds, free = instance.kinds, instance.kinds.count.copy()
    given = [kinds.of.get(str(name)) for name in names or ()]
    chosen = dict[int, int]()
    for index, kind in enumerate(given[: len(routes)]):
        if kind is not None and free[kind] and routes[index]:
            chosen[index] = kind
            free[kind] -= 1
    for index, route in enumerate(routes):
        options = np.flatnonzero(free)
        if index in chosen or not route:
            continue
        if not len(options):
            route.clear()
            continue
        tours = np.tile([0, *map(instance.customer_row.get, route), 0], (len(options), 1))
        tours[:, 0] = -options
        trials = drive(instance, tours)
        chosen[index] = options[np.lexsort([trials.cost, ~faultless(trials, leeway)])[0]]
        free[chosen[index]] -= 1
    return [str(kinds.name(chosen.get(index, 0))) for index in range(len(routes))]


def _without_faults(
    instance: Instance, tour: Int[np.ndarray, " slot"], leeway: Leeway
) -> Int[np.ndarray, " slot"]:
    while (faulty := faulty_visits(schedule := drive(instance, tour[None]), leeway)).any():
        _, first = np.unique(schedule.route[faulty], return_index=True)
        culprits = np.where(schedule.stop > 0, schedule.stop, schedule.previous)[faulty][first]
        tour = resized(tour[None, ~np.isin(tour, culprits)], len(tour))[0]
    return tour


def _with_customer(
    instance: Instance, tour: Int[np.ndarray, " slot"], customer: int, leeway: Leeway
) -> Int[np.ndarray, " slot"]:
    """Try the edges, cheapest first and a batch at a time. A new route is the last resort."""
    free = np.flatnonzero(instance.kinds.count > drive(instance, tour[None]).in_use[0])
    length = np.flatnonzero(tour > 0).max(initial=-1) + 1
    used = np.concatenate([tour[:length], -free, [0]])
    depots, rows = np.flatnonzero(used <= 0), np.maximum(used, 0)
    before, after = rows[:length], rows[1 : length + 1]
    ways = instance.legs(before, customer)[0] + instance.legs(customer, after)[0]
    detour = ways - instance.legs(before, after)[0]
    edges = np.append(np.argsort(detour, stable=True), length + np.arange(len(free)))
    width = np.diff(depots).max() + 2
    for edge in np.array_split(edges, min(-(-len(edges) * width // _BATCH_SLOTS), len(edges))):
        route = np.searchsorted(depots, edge, side="right") - 1
        slot = depots[route, None] + np.arange(width)
        source = np.minimum(slot - (slot > edge[:, None]), depots[route + 1, None])
        trials = drive(instance, np.where(slot == edge[:, None] + 1, customer, used[source]))
        if (fits := faultless(trials, leeway)).any():
            longer = np.insert(used, edge[fits.argmax()] + 1, customer)
            return resized(longer[None], len(tour))[0]
    return tour
