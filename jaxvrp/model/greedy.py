"""A quick first plan. It sizes the search's arrays, and is the answer if time runs out at once."""

from functools import lru_cache

import numpy as np
from jaxtyping import Int

from jaxvrp.model.instance import Instance
from jaxvrp.model.rules import deadlines
from jaxvrp.model.schedule import largest_load, longest_shift
from jaxvrp.model.validation import frozen


@lru_cache(1)
def greedy_tour(instance: Instance) -> Int[np.ndarray, " slot"]:
    """Always go to the customer who can be served soonest, ignoring the size of the fleet.

    Customers who can only be reached, or left, through particular others may be missing.
    """
    opens, closes = instance.opens - instance.opens[0], deadlines(instance)
    service, homeward = instance.service, instance.service + instance.homeward
    waiting = np.flatnonzero(np.isfinite(homeward))[1:]
    tour, time, load, candidates = [0], 0.0, 0.0, waiting
    shift = longest_shift(instance) if instance.departure == "latest" else np.inf
    busy, latest = 0.0, np.inf  # Time without waits, and the last moment to leave the depot.
    while True:
        # Whoever has closed, or is too heavy, stays so until the next route.
        light = load + instance.demands[candidates] <= largest_load(instance)
        candidates = candidates[light & (time <= closes[candidates]) & (candidates != tour[-1])]
        travel = instance.legs(tour[-1], candidates)[1]
        start = np.maximum(time + travel, opens[candidates])
        possible = np.isfinite(travel) & (start <= closes[candidates])
        possible &= start + homeward[candidates] <= closes[0]
        if shift < np.inf:
            reached = busy + np.where(possible, travel, 0)
            leaving = np.minimum(latest, closes[candidates] - reached)
            before_home = np.maximum(reached, np.where(possible, start, 0) - leaving)
            possible &= before_home + homeward[candidates] <= shift
        if possible.any():
            chosen = np.where(possible, start + travel, np.inf).argmin()
            stop = int(candidates[chosen])
            time, load = start[chosen] + service[stop], load + instance.demands[stop]
            latest = min(latest, closes[stop] - busy - travel[chosen])
            busy += travel[chosen] + service[stop]
            waiting = waiting[waiting != stop]
        elif tour[-1]:
            stop, time, load, busy, latest, candidates = 0, 0.0, 0.0, 0.0, np.inf, waiting
        else:
            return frozen(np.array([*tour, 0], np.int32))
        tour.append(stop)
