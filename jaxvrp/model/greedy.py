"""A quick first plan. It sizes the search's arrays, and is the answer if time runs out at once."""

from functools import lru_cache

import numpy as np
from jaxtyping import Int

from jaxvrp.model.instance import Instance
from jaxvrp.model.schedule import largest_load, latest_starts
from jaxvrp.model.validation import frozen


@lru_cache(1)
def greedy_tour(instance: Instance) -> Int[np.ndarray, " slot"]:
    """Always go to the customer who can be served soonest, ignoring the size of the fleet.

    Customers who can only be reached, or left, through particular others may be missing.
    """
    opens, closes = instance.opens - instance.opens[0], latest_starts(instance)
    service, homeward = instance.service, instance.service + instance.homeward
    waiting = np.flatnonzero(np.isfinite(homeward))[1:]
    tour, time, load, candidates = [0], 0.0, 0.0, waiting
    while True:
        # Whoever has closed, or is too heavy, stays so until the next route.
        light = load + instance.demands[candidates] <= largest_load(instance)
        candidates = candidates[light & (time <= closes[candidates]) & (candidates != tour[-1])]
        travel = instance.legs(tour[-1], candidates)[1]
        start = np.maximum(time + travel, opens[candidates])
        possible = np.isfinite(travel) & (start <= closes[candidates])
        possible &= start + homeward[candidates] <= closes[0]
        if possible.any():
            chosen = np.where(possible, start + travel, np.inf).argmin()
            stop = int(candidates[chosen])
            time, load = start[chosen] + service[stop], load + instance.demands[stop]
            waiting = waiting[waiting != stop]
        elif tour[-1]:
            stop, time, load, candidates = 0, 0.0, 0.0, waiting
        else:
            return frozen(np.array([*tour, 0], np.int32))
        tour.append(stop)
