"""Between routes of the user's ids and giant tours of rows, in which 0 is the depot."""

from collections.abc import Sequence

import numpy as np
from jaxtyping import Int

from jaxvrp.errors import InputError
from jaxvrp.model.instance import Instance
from jaxvrp.model.validation import StopId

Routes = Sequence[Sequence[StopId]]


def to_tours(
    instance: Instance, plans: Sequence[Routes], slots: int | None = None
) -> Int[np.ndarray, "plan slot"]:
    """Every route starts with a 0, and zeros pad the end."""
    rows = [
        [row for route in plan if len(route) for row in _rows(instance, route)] for plan in plans
    ]
    needed = max(map(len, rows), default=0) + 1
    if slots is not None and slots < needed:
        raise InputError(f"these plans need {needed} slots, not {slots}")
    tours = np.zeros((len(rows), slots or max(needed, 2)), np.int32)
    for tour, visits in zip(tours, rows, strict=True):
        tour[: len(visits)] = visits
    return tours


def to_routes(instance: Instance, tour: Int[np.ndarray, " slot"]) -> list[list[StopId]]:
    routes: list[list[StopId]] = [[]]
    for row in tour.tolist():
        if row:
            routes[-1].append(instance.ids[row])
        elif routes[-1]:
            routes.append([])
    return [route for route in routes if route]


def resized(tours: Int[np.ndarray, "plan old"], slots: int) -> Int[np.ndarray, "plan new"]:
    """The same plans without empty routes, in a number of slots that holds them."""
    kept = (tours > 0) | (np.roll(tours, -1, axis=1) > 0)
    fitted = np.zeros((len(tours), slots), np.int32)
    fitted[np.nonzero(kept)[0], (kept.cumsum(1) - 1)[kept]] = tours[kept]
    return fitted


def _rows(instance: Instance, route: Sequence[StopId]) -> list[int]:
    rows = [instance.row_of.get(str(stop), 0) for stop in route]
    if 0 in rows:
        raise InputError(f"{route[rows.index(0)]!r} is not a customer of {instance.name}")
    return [0, *rows]
