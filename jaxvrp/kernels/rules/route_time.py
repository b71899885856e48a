"""The limit on a route's time.

Where identical vehicles leave at once, it is a closing time for the depot, and is not compiled.
"""

from typing import Self

import numpy as np
from jax import Array
from jaxtyping import Bool, Int

from jaxvrp.kernels.fleet import Kind, of_kind
from jaxvrp.kernels.grid import floored
from jaxvrp.kernels.insertion import Insertion
from jaxvrp.kernels.links import Day
from jaxvrp.kernels.rules.rule import Rule, Setup
from jaxvrp.kernels.rules.timing import Retiming, route_times
from jaxvrp.model.rules.route_time import longest_shifts


class RouteTime(Rule):
    limit: Int[Array, "*kind"]

    reads = ("windows",)

    @classmethod
    def binds(cls, setup: Setup) -> bool:
        instance = setup.instance
        apart = bool(instance.fleet) or instance.departure == "latest"
        return apart and longest_shifts(instance).min() < np.inf

    @classmethod
    def of(cls, setup: Setup) -> Self:
        # One tick more, since a wait lies between two times that were both rounded down.
        limits = floored(longest_shifts(setup.instance), setup.time_unit) + 1
        return cls(limit=setup.by_kind(limits) if np.ptp(limits) else limits[0])

    def allows(self, new: Insertion) -> Bool[Array, "*edge"]:
        timed = Retiming(new)
        at_best = timed.time_after - timed.windows.doubt(timed.time_after)
        return at_best <= self._limit(new.edge.kind)

    def broken(self, day: Day) -> Bool[Array, " node"]:
        return route_times(day) > self._limit(day.links.kind)

    def _limit(self, kind: Kind) -> Int[Array, "*edge"]:
        return of_kind(self.limit, kind if self.limit.ndim else None)


RULE = RouteTime
