"""A quick first plan. It sizes the search's arrays, and is the answer if time runs out at once."""

import numpy as np
from jaxtyping import Int

from jaxvrp.model.instance import Instance
from jaxvrp.model.schedule import largest_load, latest_starts


def greedy_tour(instance: Instance) -> Int[np.ndarray, " slot"]:
    """Always go to the customer who can be served soonest, ignoring the size of the fleet.

    Customers who can only be reached, or left, through particular others may be missing.
    """
    opens, closes = instance.opens - instance.opens[0], latest_starts(instance)
    durations, service = instance.durations, instance.service
    homeward = service + durations[:, 0]
    waiting = np.isfinite(homeward)
    waiting[0] = False
    tour, time, load = [0], 0.0, 0.0
    while True:
        travel = durations[tour[-1]]
        start = np.maximum(time + travel, opens)
        possible = (
            waiting & np.isfinite(travel) & (start <= closes) & (start + homeward <= closes[0])
        )
        possible &= load + instance.demands <= largest_load(instance)
        if possible.any():
            stop = int(np.where(possible, start + travel, np.inf).argmin())
            time, load = start[stop] + service[stop], load + instance.demands[stop]
        elif tour[-1]:
            stop, time, load = 0, 0.0, 0.0
        else:
            return np.array([*tour, 0], np.int32)
        waiting[stop] = False
        tour.append(stop)
