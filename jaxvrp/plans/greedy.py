"""A crude plan that is quick at any size. It sizes the search's arrays, and starts most runs."""

import copy
from collections import deque
from functools import lru_cache

import numpy as np
from jaxtyping import Bool, Float, Int

from jaxvrp.plans.constraints import STRICT, Relaxations, constraints_of
from jaxvrp.plans.locked import known_routes
from jaxvrp.plans.partial_route import PartialRoute
from jaxvrp.plans.repair import whole_orders, without_faults
from jaxvrp.plans.settling_days import with_days_settled
from jaxvrp.plans.tours import trimmed
from jaxvrp.problem.instance import Instance
from jaxvrp.problem.lots import Lots
from jaxvrp.problem.marks import MOST_LOTS, rows_of
from jaxvrp.problem.validation import frozen

Stops = Int[np.ndarray, " visit"]
_MOST_REFUSED = 30
"""Pickups that one route takes back, before it ends."""
_LONGEST_LIST, _SHORTLIST, _STOPS_A_SHORTLIST = 1_500, 400, 12
"""Of more candidates than the first, only the second number are tried for so many stops."""


class _Portions:
    """What the first plan's vehicles bring. It splits only what no vehicle left can carry."""

    def __init__(self, lots: Lots) -> None:
        self._lots = lots
        self._owed = self._offered = lots.count.copy()

    def shares_for(self, kind: int, free: Float[np.ndarray, " kind"]) -> Float[np.ndarray, " stop"]:
        fitting = self._lots.fitting
        too_large = self._owed > fitting[:, free > 0].max(1)
        too_large &= self._owed <= fitting @ np.minimum(free, MOST_LOTS)  # Or it stays undone.
        self._offered = np.where(too_large, np.maximum(fitting[:, kind], 1), self._owed)
        return np.minimum(self._offered * self._lots.share, 1)

    def delivered(self, stops: Stops) -> tuple[Stops, Int[np.ndarray, " done"]]:
        """Their entries in a giant tour, and those whose orders are now complete."""
        self._owed[stops] -= self._offered[stops]
        return self._lots.marked(stops, self._offered[stops]), stops[self._owed[stops] == 0]


def greedy_tour(instance: Instance, relaxations: Relaxations = STRICT) -> Int[np.ndarray, " slot"]:
    """With locks, it begins with the roster's routes."""
    return _greedy(instance, relaxations.soft_windows and instance.roster is not None)


@lru_cache(2)
def _greedy(instance: Instance, soft_windows: bool) -> Int[np.ndarray, " slot"]:
    """Always go to the customer who can be served soonest.

    Identical vehicles never run out. A fleet's kinds take turns, the largest first, until they do.
    Customers may then be missing, as may those who can only be reached or left through others.
    Nor does it reload. Stops that break a rule after all are dropped at the end.
    """
    waiting, tour = np.arange(1, instance.customers + 1), list[int]()
    free, held = instance.kinds.count.copy(), list[int]()
    if instance.roster and instance.roster.has_locks:
        for route in known_routes(instance, soft_windows).values():
            held, waiting = held + route.entries, np.setdiff1d(waiting, route.visits)
            free[route.kind] -= 1
    instance = with_days_settled(instance, np.array([*held, 0], np.int32))
    turns = deque(k for k in np.argsort(-instance.kinds.capacity[:, 0], stable=True) if free[k] > 0)
    portions = _Portions(instance.lots) if instance.lots else None
    leader = instance.stops.choices.leader
    waiting = waiting[~np.isin(leader[waiting], leader[rows_of(np.array(held, int))])]
    while turns:
        kind = turns.popleft()
        shares = portions.shares_for(kind, free) if portions else None
        if len(stops := _grown(PartialRoute(instance, kind, waiting, shares))):
            entries, done = portions.delivered(stops) if portions else (stops, stops)
            tour += [-kind, *entries.tolist()]
            waiting = np.setdiff1d(waiting, done, assume_unique=True)
            if instance.stops.choices.one_of:
                waiting = waiting[~np.isin(leader[waiting], leader[done])]
            free[kind] -= 1
            turns.extend([kind] if free[kind] else [])
    planned = np.array([*tour, 0, 0], np.int32)
    if instance.day_features:
        planned = trimmed(without_faults(instance, whole_orders(instance, planned)))
    return frozen(np.append(np.array(held, np.int32), planned))


def _shortlist(haste: Float[np.ndarray, " candidate"]) -> Bool[np.ndarray, " candidate"] | None:
    """The soonest of very many. The next few stops are nearly always among them."""
    if len(haste) <= _LONGEST_LIST:
        return None
    (kept := np.zeros(len(haste), bool))[np.argpartition(haste, _SHORTLIST)[:_SHORTLIST]] = True
    return kept


def _grown(route: PartialRoute) -> Int[np.ndarray, " visit"]:
    """A pickup whose delivery cannot follow is taken back."""
    before, refused, constraints = route, list[int](), constraints_of(route.instance)
    while True:
        possible, last = np.ones(len(route.candidates), bool), route.stops[-1]
        for rule in constraints:
            if (admitted := rule.admits(route)) is not True:
                possible &= admitted
        if refused:
            possible &= ~np.isin(route.candidates, refused)
        if possible.any():
            before, haste = copy.copy(route), np.where(possible, route.haste, np.inf)
            route.append(int(haste.argmin()), _shortlist(haste))
            if len(route.set_aside) and not len(route.stops) % _STOPS_A_SHORTLIST:
                route.widen()
        elif len(route.set_aside):
            route.widen()
        elif route.instance.picks_up[last] and len(refused) < _MOST_REFUSED:
            route, refused = before, [*refused, last]
        else:
            return (before if route.instance.picks_up[last] else route).stops[1:]
