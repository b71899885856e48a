"""Put a fleet's free vehicles on the empty routes of each tour, where the device can open them."""

from typing import NamedTuple

import numpy as np
from jaxtyping import Int

from jaxvrp.plans.tours import opens_route
from jaxvrp.problem.marks import Tours
from jaxvrp.problem.vehicle_types import VehicleTypes


class SpareByDay(NamedTuple):
    """A climb never moves a route to another day, so this keeps a limit on the fleet."""

    day: Int[np.ndarray, " kind"]
    routes: Int[np.ndarray, "plan day"]
    """How many more each day may have."""

    @classmethod
    def of(cls, kinds: VehicleTypes, tours: Tours, most: Int[np.ndarray, " plan"]) -> "SpareByDay":
        driven = in_use(tours, len(kinds)).reshape(len(tours), -1, kinds.each_day).sum(2)
        return cls(day=kinds.day, routes=np.maximum(most[:, None] - driven, 0))


def in_use(tours: Tours, kinds: int) -> Int[np.ndarray, "plan kind"]:
    lane, slot = np.nonzero(opens_route(tours))
    cell = lane * kinds - tours[lane, slot]
    return np.bincount(cell, minlength=len(tours) * kinds).reshape(-1, kinds)


def staffed(
    tours: Tours,
    count: Int[np.ndarray, "*plan kind"],
    random: np.random.Generator,
    spare: SpareByDay | None = None,
) -> Tours:
    """Of tours without empty routes. The kinds take turns, and the last one, nobody, fills up."""
    (lanes, slots), kinds = tours.shape, count.shape[-1]
    length = (slots - (tours[:, ::-1] > 0).argmax(1)) * (tours > 0).any(1)
    free = np.minimum(count - in_use(tours, kinds), slots - length[:, None])
    most = np.maximum(free.max(0), 0)
    kind = np.repeat(np.arange(kinds), most)
    turn = np.arange(len(kind)) - np.repeat(most.cumsum() - most, most)
    exists = turn < free[:, kind]
    priority = np.where(exists, turn + random.random(exists.shape), np.inf)
    if spare:  # The days take turns first.
        for day, routes in enumerate(spare.routes.T):
            own = spare.day[kind] == day
            place = priority[:, own].argsort().argsort()
            exists[:, own] &= place < routes[:, None]
            priority[:, own] = np.where(exists[:, own], place + random.random((lanes, 1)), np.inf)
    order = np.argsort(priority)[:, :slots]
    queue = np.full((lanes, slots), nobody := kinds - 1)
    queue[:, : order.shape[1]] = np.where(np.take_along_axis(exists, order, 1), kind[order], nobody)
    place = np.arange(slots) - length[:, None]
    filled = np.where(place < 0, tours, -np.take_along_axis(queue, np.maximum(place, 0), 1))
    return filled.astype(np.int32)
