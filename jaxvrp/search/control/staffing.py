"""Put a fleet's free vehicles on the empty routes of each tour, where the device can open them."""

import numpy as np
from jaxtyping import Int

from jaxvrp.plans.tours import opens_route
from jaxvrp.problem.marks import Tours


def in_use(tours: Tours, kinds: int) -> Int[np.ndarray, "plan kind"]:
    lane, slot = np.nonzero(opens_route(tours))
    cell = lane * kinds - tours[lane, slot]
    return np.bincount(cell, minlength=len(tours) * kinds).reshape(-1, kinds)


def staffed(
    tours: Tours, count: Int[np.ndarray, "*plan kind"], random: np.random.Generator
) -> Tours:
    """Of tours without empty routes. The kinds take turns, and the last one, nobody, fills up."""
    (lanes, slots), kinds = tours.shape, count.shape[-1]
    length = (slots - (tours[:, ::-1] > 0).argmax(1)) * (tours > 0).any(1)
    free = np.minimum(count - in_use(tours, kinds), slots - length[:, None])
    most = np.maximum(free.max(0), 0)
    kind = np.repeat(np.arange(kinds), most)
    turn = np.arange(len(kind)) - np.repeat(most.cumsum() - most, most)
    exists = turn < free[:, kind]
    order = np.argsort(np.where(exists, turn + random.random(exists.shape), np.inf))[:, :slots]
    queue = np.full((lanes, slots), nobody := kinds - 1)
    queue[:, : order.shape[1]] = np.where(np.take_along_axis(exists, order, 1), kind[order], nobody)
    place = np.arange(slots) - length[:, None]
    filled = np.where(place < 0, tours, -np.take_along_axis(queue, np.maximum(place, 0), 1))
    return filled.astype(np.int32)
