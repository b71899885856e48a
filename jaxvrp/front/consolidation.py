"""Undo the splits that gain nothing, which a search leaves where they cost nothing either."""

import numpy as np
from jaxtyping import Int

from jaxvrp.front.store import Front
from jaxvrp.model.instance import Instance
from jaxvrp.model.lots import Lots
from jaxvrp.model.marks import rows_of
from jaxvrp.model.rules.capacity import largest_loads
from jaxvrp.model.schedule import drive

_BATCH_SLOTS = 2**20
_MOST_ROUNDS = 50


def drop_needless_visits(front: Front) -> None:
    """Offer each plan again without a visit, wherever another to that stop has room for its load.

    The front keeps such a plan if it is no worse.
    """
    instance, tried = front.instance, set[bytes]()
    if not (lots := instance.lots):
        return
    for _ in range(_MOST_ROUNDS):
        if not (fresh := [tour for tour in front.tours if tour.tobytes() not in tried]):
            return
        tried.update(tour.tobytes() for tour in fresh)
        shorter = _with_one_visit_fewer(instance, lots, np.array(fresh))
        for batch in np.array_split(shorter, 1 + shorter.size // _BATCH_SLOTS):
            front.offer(batch)


def _with_one_visit_fewer(
    instance: Instance, lots: Lots, tours: Int[np.ndarray, "plan slot"]
) -> Int[np.ndarray, "option slot"]:
    schedule, (plan, slot) = drive(instance, tours), np.nonzero(tours > 0)
    route, share = schedule.route[schedule.stop > 0], schedule.share[schedule.stop > 0]
    row, brought = rows_of(tours[plan, slot]), lots.brought(tours[plan, slot])

    # Of an order's visits, the one that could bring the most takes over from each of the others.
    room = (largest_loads(instance)[schedule.kind] - schedule.loads)[route]
    loads = instance.loads[row]
    spare = np.divide(room, loads, out=np.full(loads.shape, np.inf), where=loads > 0).min(1)
    ranked, order = np.argsort(-spare - share, stable=True), plan * len(instance.ids) + row
    _, best, inverse = np.unique(order[ranked], return_index=True, return_inverse=True)
    taker = ranked[best[inverse]]
    giver, taker = (v[(ranked != taker) & (share[ranked] <= spare[taker])] for v in (ranked, taker))

    options, each = tours[plan[giver]], np.arange(len(giver))
    options[each, slot[taker]] = lots.marked(row[taker], brought[taker] + brought[giver])
    kept = np.arange(tours.shape[1]) != slot[giver, None]
    return np.pad(options[kept].reshape(len(giver), tours.shape[1] - 1), ((0, 0), (0, 1)))
