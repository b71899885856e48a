"""What each kind of vehicle may do and what that costs, in the form that insertion asks for."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from jaxvrp.plans.constraints.capacity import largest_loads
from jaxvrp.plans.constraints.driving import longest_drives
from jaxvrp.plans.constraints.route_distance import longest_routes
from jaxvrp.plans.constraints.route_time import longest_shifts
from jaxvrp.plans.constraints.stops import most_stops
from jaxvrp.plans.hours import NEVER, hours_of
from jaxvrp.problem.instance import Instance
from jaxvrp.problem.travel import ByLeg, Rows
from jaxvrp.problem.vehicle_types import NOWHERE

_TIE_BREAK = 1e-6
"""The price of driving time for a vehicle that drives for free, so that it still goes directly."""
_FOLLOWED = {"breaks", "capacity", "driving", "roads", "route_distance", "shipments", "skills"}
_FOLLOWED |= {"releases", "reloads", "splits", "stops", "visits", "windows"}
"""`Edges` can judge these rules."""


class Ways(NamedTuple):
    cost: ByLeg
    length: ByLeg
    work: ByLeg


class Terms:
    def __init__(self, instance: Instance) -> None:
        kinds, hours = instance.kinds, hours_of(instance)
        self._instance = instance
        self.rules = {"skills" if rule.name == "days" else rule.name for rule in instance.rules}
        """Once each visit has its day, that only says which vehicles may come, as skills do."""
        self.capacity, self.stops = largest_loads(instance), most_stops(instance)
        self.quickest = 1 / instance.traffic.factors.max() if instance.traffic else 1.0
        """The least time that a unit of work takes."""
        self.length, self.work = longest_routes(instance), longest_drives(instance) / self.quickest
        self.time = longest_shifts(instance) - instance.kinds.loading_time
        self.resting = np.array(
            [sum(b.length for b in own if b.always) for own in kinds.breaks], float
        )
        self.ends_by = np.minimum(hours.breaks.excused_until, NEVER)
        """For each kind and number of breaks taken."""
        unsure = self.rules - _FOLLOWED | (self.rules & {"driving"} if instance.traffic else set())
        if instance.departure == "opening":  # A limit on a route's time is then a deadline.
            self.ends_by = np.minimum(self.ends_by, (hours.leaves_from + self.time)[:, None])
            unsure -= {"route_time"}
        free = (kinds.cost_per_driving == 0) & (kinds.cost_per_distance == 0)
        self.per_driving = np.where(free, _TIE_BREAK, kinds.cost_per_driving)
        self.counts_time = "route_time" in self.rules or bool(kinds.cost_per_time.any())
        closes = np.isfinite(hours.closes).any() or np.isfinite(hours.leaves_by).any()
        self.timed = bool(closes or self.counts_time or "breaks" in self.rules)
        self.needs_driving = bool(unsure)
        """Whether only `drive` can tell that a route is sound."""
        self.rests = hours.lenient_rests(hours.rests(np.arange(len(kinds)), None))
        self.light = bool(np.isfinite(hours.breaks.max_load).any())
        """Whether a break needs a light load."""
        self._open_ends = bool((kinds.end == NOWHERE).any())

    def ways(self, kind: Rows, origin: Rows, target: Rows) -> Ways:
        """A missing road costs infinity or NaN, and the way to `NOWHERE` nothing."""
        instance, kinds, tolls = self._instance, self._instance.kinds, None
        if profiles := instance.profiles:  # One flat index is several times quicker than three.
            size = len(instance.ids)
            cell = (kinds.profile[kind] * size + origin) * size + target
            length = profiles.distances.take(cell)
            work = profiles.durations.take(cell) * kinds.pace[kind]
            tolls = None if profiles.costs is None else profiles.costs.take(cell)
        else:
            length, work = kinds.legs(kind, origin, target)
        cost = length * kinds.cost_per_distance[kind] + work * self.per_driving[kind]
        ways = Ways(cost if tolls is None else cost + tolls, length, work)
        if self._open_ends and np.count_nonzero(ended := target == NOWHERE):
            return Ways(*(np.where(ended, 0, each) for each in ways))
        return ways


@lru_cache(1)
def terms_of(instance: Instance) -> Terms:
    return Terms(instance)
