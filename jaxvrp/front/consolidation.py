"""Undo the splits that gain nothing, which a search leaves where they cost little or nothing."""

from typing import NamedTuple

import numpy as np
from jaxtyping import Int

from jaxvrp.front.store import Front
from jaxvrp.plans.constraints.capacity import largest_loads
from jaxvrp.plans.schedule import drive
from jaxvrp.plans.tours import without
from jaxvrp.problem.instance import Instance
from jaxvrp.problem.lots import Lots
from jaxvrp.problem.marks import RELOAD, Tours, rows_of

_MOST_ROUNDS = 20
_SLOTS_ONE_BY_ONE = 2**22
"""About a second's worth. Beyond it, a plan's merges are only tried all together."""


class Merges(NamedTuple):
    """A visit, and another to its stop whose trip has room for its load."""

    plan: Int[np.ndarray, " merge"]
    giver: Int[np.ndarray, " merge"]
    taker: Int[np.ndarray, " merge"]
    """Both as slots."""
    trip: Int[np.ndarray, " merge"]
    """The taker's, counted through all plans."""

    def only(self, chosen: Int[np.ndarray, " chosen"]) -> "Merges":
        return Merges(*(field[chosen] for field in self))

    def made(self, lots: Lots, tours: Tours) -> Tours:
        given, taken = tours[self.plan, self.giver], tours[self.plan, self.taker]
        tours, gone = tours.copy(), np.zeros(tours.shape, bool)
        both = lots.brought(given) + lots.brought(taken)
        tours[self.plan, self.taker] = lots.marked(rows_of(taken), both) | (taken & RELOAD)
        gone[self.plan, self.giver] = True
        return without(tours, gone)


def drop_needless_visits(front: Front) -> None:
    """Offer each plan again with visits merged. The front keeps it if it is no worse."""
    if not (lots := front.instance.lots):
        return
    tried, allowance = set[bytes](), _SLOTS_ONE_BY_ONE
    for _ in range(_MOST_ROUNDS):
        if not len(tours := np.array([t for t in front.tours if t.tobytes() not in tried])):
            return
        tried.update(tour.tobytes() for tour in tours)
        merges = _possible_merges(front.instance, tours)
        front.offer(merges.only(np.unique(merges.trip, return_index=True)[1]).made(lots, tours))
        if (slots := len(merges.plan) * tours.shape[1]) <= allowance:
            apart = merges._replace(plan=np.arange(len(merges.plan)))
            front.offer(apart.made(lots, tours[merges.plan]))
            allowance -= slots


def _possible_merges(instance: Instance, tours: Tours) -> Merges:
    """Of an order's visits, the one that could bring the most takes over from the others."""
    schedule, (plan, slot) = drive(instance, tours), np.nonzero(tours > 0)
    served, legs = schedule.stop > 0, schedule.legs
    trip, share, row = schedule.trip[served], schedule.share[served], schedule.stop[served]
    first = np.flatnonzero(legs.opens_trip)
    room = largest_loads(instance)[legs.kind[first]] - np.maximum.reduceat(legs.loads, first)
    loads = np.maximum(instance.loads, instance.collections)[row]
    spare = np.divide(room[trip], loads, out=np.full(loads.shape, np.inf), where=loads > 0).min(1)
    giver, order = np.argsort(-spare - share, stable=True), plan * len(instance.ids) + row
    _, best, inverse = np.unique(order[giver], return_index=True, return_inverse=True)
    taker = giver[best[inverse]]
    merges = Merges(plan=plan[giver], giver=slot[giver], taker=slot[taker], trip=trip[taker])
    return merges.only(np.flatnonzero((giver != taker) & (share[giver] <= spare[taker])))
