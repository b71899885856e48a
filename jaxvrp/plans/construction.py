"""A quick first plan. It sizes the search's arrays, and is the answer if time runs out at once."""

import copy
from collections import deque
from functools import lru_cache

import numpy as np
from jaxtyping import Bool, Float, Int

from jaxvrp.plans.constraints import constraints_of, deadlines
from jaxvrp.plans.constraints.windows import latest_returns, next_opening
from jaxvrp.plans.repair import without_faults
from jaxvrp.problem.instance import Instance
from jaxvrp.problem.lots import Lots
from jaxvrp.problem.orders import Loads
from jaxvrp.problem.validation import frozen

Candidates = Float[np.ndarray, " candidate"]
Stops = Int[np.ndarray, " visit"]
_MOST_REFUSED = 30
"""Pickups that one route takes back, before it ends."""


class PartialRoute:
    """A route so far, and the customers who might come next.

    Times count from the first depot's opening.
    """

    def __init__(
        self,
        instance: Instance,
        kind: int,
        waiting: Int[np.ndarray, " candidate"],
        loads: Loads,
    ) -> None:
        kinds, dawn = instance.kinds, instance.opens[0]
        self.instance, self.kind, self.candidates = instance, kind, waiting
        self.loads = loads
        """What it would bring to each stop."""
        self.closes, self.service = deadlines(instance), kinds.service[kinds.type[kind]]
        self.due_back = latest_returns(instance)[kind]
        self.stops = kinds.start[kind, None]
        self.leaves = self.time = kinds.opens[kind] - dawn
        self._ends_from = kinds.ends_from[kind] - dawn
        self._ways_home = kinds.ways_home(kind, np.arange(len(instance.ids)))
        self._driven, self._busy = 0.0, 0.0
        self._latest = kinds.leaves_by[kind] - dawn if instance.fleet else np.inf
        """The last moment to leave the depot."""
        self._look_ahead()

    def append(self, candidate: int) -> None:
        stop, service = self.candidates[candidate], self.service
        self.stops, self.time = np.append(self.stops, stop), self.start[candidate] + service[stop]
        self._latest = min(self._latest, self.closes[stop] - self._busy - self.travel[candidate])
        self._busy += self.travel[candidate] + service[stop]
        self._driven += self._legs[candidate]
        self._look_ahead()

    @property
    def back(self) -> Candidates:
        """If the route ends after the candidate."""
        back = self.start + self._way_home
        if traffic := self.instance.traffic:
            rows, end = self.candidates, self.instance.kinds.end[self.kind]
            leave = self.start + self.service[rows]
            back = traffic.arrival(leave, self._ways_home[1, rows], traffic.class_of(rows, end))
        return np.maximum(back, self._ends_from)

    @property
    def length(self) -> Candidates:
        """Of that route."""
        return self._driven + self._legs + self._ways_home[0, self.candidates]

    @property
    def least_time(self) -> Candidates:
        """Of that route, if it leaves as late as it can."""
        reached = self._busy + np.nan_to_num(self.travel, posinf=0)
        leaving = np.minimum(self._latest, self.closes[self.candidates] - reached)
        return np.maximum(reached + self._way_home, np.nan_to_num(self.back, posinf=0) - leaving)

    @property
    def _way_home(self) -> Candidates:
        return self.service[self.candidates] + self._ways_home[1, self.candidates]

    def _look_ahead(self) -> None:
        # Whoever has closed stays so until the next route.
        here, rows = self.stops[-1], self.candidates
        self.candidates = rows[(self.time <= self.closes[rows]) & (rows != here)]
        self._legs, self.travel = self.instance.kinds.legs(self.kind, here, self.candidates)
        if traffic := self.instance.traffic:
            road = traffic.class_of(here, self.candidates)
            self.travel = traffic.arrival(self.time, self.travel, road) - self.time
        self.start = next_opening(self.instance, self.candidates, self.time + self.travel)


class _Portions:
    """What the first plan's vehicles bring. It splits only what no vehicle left can carry."""

    def __init__(self, instance: Instance, lots: Lots) -> None:
        self._loads, self._lots = instance.loads, lots
        self._owed = self._offered = lots.count.copy()

    def loads_for(self, kind: int, free: Bool[np.ndarray, " kind"]) -> Loads:
        fitting = self._lots.fitting
        too_large = self._owed > fitting[:, free].max(1)
        self._offered = np.where(too_large, np.maximum(fitting[:, kind], 1), self._owed)
        return self._loads * np.minimum(self._offered * self._lots.share, 1)[:, None]

    def delivered(self, stops: Stops) -> tuple[Stops, Stops]:
        """Their entries in a giant tour, and those whose orders are now complete."""
        self._owed[stops] -= self._offered[stops]
        return self._lots.marked(stops, self._offered[stops]), stops[self._owed[stops] == 0]


@lru_cache(1)
def greedy_tour(instance: Instance) -> Int[np.ndarray, " slot"]:
    """Always go to the customer who can be served soonest.

    Identical vehicles never run out. A fleet's kinds take turns, the largest first, until they do.
    Customers may then be missing, as may those who can only be reached or left through others.
    Nor does it reload or plan for breaks: stops that then break a rule are dropped at the end.
    """
    waiting, tour = np.arange(1, instance.customers + 1), list[int]()
    free = instance.kinds.count.copy()
    turns = deque(k for k in np.argsort(-instance.kinds.capacity[:, 0], stable=True) if free[k])
    portions = _Portions(instance, instance.lots) if instance.lots else None
    while turns:
        kind = turns.popleft()
        loads = portions.loads_for(kind, free > 0) if portions else instance.loads
        if len(stops := _grown(PartialRoute(instance, kind, waiting, loads))):
            entries, done = portions.delivered(stops) if portions else (stops, stops)
            tour += [-kind, *entries.tolist()]
            waiting = np.setdiff1d(waiting, done, assume_unique=True)
            free[kind] -= 1
            turns.extend([kind] if free[kind] else [])
    planned = np.array([*tour, 0, 0], np.int32)
    if instance.day_features:
        planned = without_faults(instance, planned)
        planned = planned[: np.flatnonzero(planned > 0).max(initial=-1) + 3]
    return frozen(planned)


def _grown(route: PartialRoute) -> Int[np.ndarray, " visit"]:
    """A pickup whose delivery cannot follow is taken back."""
    before, refused = route, list[int]()
    while True:
        possible, last = np.ones(len(route.candidates), bool), route.stops[-1]
        for rule in constraints_of(route.instance):
            possible &= rule.admits(route)
        if refused:
            possible &= ~np.isin(route.candidates, refused)
        if possible.any():
            before = copy.copy(route)
            route.append(int(np.where(possible, route.start + route.travel, np.inf).argmin()))
        elif route.instance.picks_up[last] and len(refused) < _MOST_REFUSED:
            route, refused = before, [*refused, last]
        else:
            return (before if route.instance.picks_up[last] else route).stops[1:]
