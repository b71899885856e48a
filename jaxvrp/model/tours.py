"""Between routes of the user's ids and giant tours of rows.

Each route begins with a 0, or in a fleet with its kind of vehicle negated. Zeros pad the end.
A customer after whom the vehicle reloads has `RELOAD` added.
"""

import itertools
from collections.abc import Iterator, Sequence

import numpy as np
from jaxtyping import Int

from jaxvrp.errors import InputError
from jaxvrp.model.instance import Instance
from jaxvrp.model.marks import RELOAD
from jaxvrp.model.validation import StopId
from jaxvrp.model.vehicle import Vehicle

Routes = Sequence[Sequence[StopId]]
Vehicles = Sequence[StopId] | None
"""The name of each route's vehicle. A fleet needs them, unless its vehicles are all alike."""


def to_tours(
    instance: Instance,
    plans: Sequence[Routes],
    slots: int | None = None,
    vehicles: Sequence[Vehicles] | None = None,
) -> Int[np.ndarray, "plan slot"]:
    rows = [
        [
            row
            for route, kind in zip(plan, kinds_of(instance, plan, names), strict=True)
            if (entries := _entries(instance, route, kind))
            for row in (-kind, *entries)
        ]
        for plan, names in zip(plans, vehicles or [None] * len(plans), strict=True)
    ]
    needed = max(map(len, rows), default=0) + 1
    if slots is not None and slots < needed:
        raise InputError(f"these plans need {needed} slots, not {slots}")
    tours = np.zeros((len(rows), slots or max(needed, 2)), np.int32)
    for tour, visits in zip(tours, rows, strict=True):
        tour[: len(visits)] = visits
    return tours


def is_reload(instance: Instance, stop: StopId, kind: int) -> bool:
    kinds = instance.kinds
    return bool(kinds.reloads.any()) and instance.row_of.get(str(stop)) == kinds.start[kind]


def kinds_of(instance: Instance, routes: Routes, vehicles: Vehicles) -> list[int]:
    if vehicles is None or not instance.fleet:
        if len(instance.kinds) > 1 and any(map(len, routes)):
            raise InputError(
                f"the vehicles of {instance.name} differ, so a plan must say which drives each"
                " route, as Plan.vehicles does"
            )
        return [0] * len(routes)
    if len(vehicles) != len(routes):
        raise InputError(f"the plan has {len(routes)} routes, but {len(vehicles)} vehicles")
    for name in (name for name in vehicles if str(name) not in instance.kinds.of):
        raise InputError(f"the fleet of {instance.name} has no vehicle {name}")
    return [instance.kinds.of[str(name)] for name in vehicles]


def to_routes(instance: Instance, tour: Int[np.ndarray, " slot"]) -> list[list[StopId]]:
    routes: list[list[StopId]] = [[]]
    kind = 0
    for before, row in itertools.pairwise([0, *tour.tolist()]):
        if row > 0:
            depot = [instance.ids[instance.kinds.start[kind]]] * (before > RELOAD)
            routes[-1] += [*depot, instance.ids[row % RELOAD]]
        else:
            routes += [[]] * bool(routes[-1])
            kind = -row
    return [route for route in routes if route]


def to_vehicles(instance: Instance, tour: Int[np.ndarray, " slot"]) -> list[StopId] | None:
    """Of the rows of one kind, the first are used first."""
    if not instance.fleet:
        return None
    kinds = (-tour[:-1][(tour[:-1] <= 0) & (tour[1:] > 0)]).tolist()
    queues = {kind: _names(instance.kinds.vehicles[kind]) for kind in set(kinds)}
    return [next(queues[kind]) for kind in kinds]


def in_fleet_order(tours: Int[np.ndarray, "plan slot"]) -> Int[np.ndarray, "plan slot"]:
    """The same plans, with their routes sorted by kind of vehicle."""
    opener = np.maximum.accumulate(np.where(tours <= 0, np.arange(tours.shape[1]), 0), axis=1)
    order = np.argsort(-np.take_along_axis(tours, opener, 1), axis=1, stable=True)
    return resized(np.take_along_axis(tours, order, 1), tours.shape[1])


def resized(tours: Int[np.ndarray, "plan old"], slots: int) -> Int[np.ndarray, "plan new"]:
    """The same plans without empty routes, in a number of slots that holds them."""
    kept = (tours > 0) | (np.roll(tours, -1, axis=1) > 0)
    fitted = np.zeros((len(tours), slots), np.int32)
    fitted[np.nonzero(kept)[0], (kept.cumsum(1) - 1)[kept]] = tours[kept]
    return fitted


def _names(vehicles: Sequence[Vehicle]) -> Iterator[StopId]:
    for vehicle in vehicles:
        assert vehicle.name is not None
        turns = itertools.count() if vehicle.count is None else range(int(vehicle.count))
        yield from (vehicle.name for _ in turns)


def _entries(instance: Instance, route: Sequence[StopId], kind: int) -> list[int]:
    entries, reloading = list[int](), False
    for stop in route:
        if row := instance.customer_row.get(str(stop)):
            if reloading and entries:
                entries[-1] += RELOAD
            entries.append(row)
        elif not is_reload(instance, stop, kind):
            raise InputError(f"{stop!r} is not a customer of {instance.name}")
        reloading = not row
    return entries
