"""A quick first plan. It sizes the search's arrays, and is the answer if time runs out at once."""

from dataclasses import dataclass, field
from functools import lru_cache

import numpy as np
from jaxtyping import Float, Int

from jaxvrp.model.instance import Instance
from jaxvrp.model.rules import deadlines
from jaxvrp.model.validation import frozen

Candidates = Float[np.ndarray, " candidate"]


@dataclass
class Growing:
    """A route so far, and the customers who might come next. Times are from the depot's opening."""

    instance: Instance
    opens: Float[np.ndarray, " stop"]
    closes: Float[np.ndarray, " stop"]
    candidates: Int[np.ndarray, " candidate"]
    stops: Int[np.ndarray, " visit"] = field(default_factory=lambda: np.zeros(1, int))
    time: float = 0.0
    busy: float = 0.0
    """Time without waits."""
    latest: float = np.inf
    """The last moment to leave the depot."""

    def __post_init__(self) -> None:
        self._look_ahead()

    def append(self, candidate: int) -> None:
        stop, service = self.candidates[candidate], self.instance.service
        self.stops, self.time = np.append(self.stops, stop), self.start[candidate] + service[stop]
        self.latest = min(self.latest, self.closes[stop] - self.busy - self.travel[candidate])
        self.busy += self.travel[candidate] + service[stop]
        self._look_ahead()

    @property
    def back(self) -> Candidates:
        """If the route ends after the candidate."""
        return self.start + self._way_home

    @property
    def least_time(self) -> Candidates:
        """Of that route, if it leaves as late as it can."""
        reached = self.busy + np.nan_to_num(self.travel, posinf=0)
        leaving = np.minimum(self.latest, self.closes[self.candidates] - reached)
        return np.maximum(reached, np.nan_to_num(self.start, posinf=0) - leaving) + self._way_home

    @property
    def _way_home(self) -> Candidates:
        return self.instance.service[self.candidates] + self.instance.homeward[self.candidates]

    def _look_ahead(self) -> None:
        # Whoever has closed stays so until the next route.
        here, rows = self.stops[-1], self.candidates
        self.candidates = rows[(self.time <= self.closes[rows]) & (rows != here)]
        self.travel = self.instance.legs(here, self.candidates)[1]
        self.start = np.maximum(self.time + self.travel, self.opens[self.candidates])


@lru_cache(1)
def greedy_tour(instance: Instance) -> Int[np.ndarray, " slot"]:
    """Always go to the customer who can be served soonest, ignoring the size of the fleet.

    Customers who can only be reached, or left, through particular others may be missing.
    """
    opens, closes = instance.opens - instance.opens[0], deadlines(instance)
    waiting, tour = np.arange(1, len(opens)), list[int]()
    while len(stops := _grown(Growing(instance, opens, closes, waiting))) > 1:
        tour += stops.tolist()
        waiting = np.setdiff1d(waiting, stops, assume_unique=True)
    return frozen(np.array([*tour, 0, 0], np.int32))


def _grown(route: Growing) -> Int[np.ndarray, " visit"]:
    while True:
        possible = np.ones(len(route.candidates), bool)
        for rule in route.instance.rules:
            possible &= rule.admits(route)
        if not possible.any():
            return route.stops
        route.append(int(np.where(possible, route.start + route.travel, np.inf).argmin()))
