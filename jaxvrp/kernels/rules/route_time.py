"""The limit on a route's time, where vehicles leave as late as they can.

Where they leave at once, the limit is a closing time for the depot, and nothing is compiled.
"""

from typing import Self

import numpy as np
from jax import Array
from jaxtyping import Bool, Int

from jaxvrp.kernels.grid import floored
from jaxvrp.kernels.insertion import Insertion
from jaxvrp.kernels.links import Day
from jaxvrp.kernels.rules.rule import Rule, Setup
from jaxvrp.kernels.rules.windows import Retiming, route_times
from jaxvrp.model.rules.route_time import longest_shifts


class RouteTime(Rule):
    limit: Int[Array, ""]

    reads = ("windows",)

    @classmethod
    def binds(cls, setup: Setup) -> bool:
        return setup.instance.departure == "latest" and longest_shifts(setup.instance)[0] < np.inf

    @classmethod
    def of(cls, setup: Setup) -> Self:
        # One tick more, since a wait lies between two times that were both rounded down.
        return cls(limit=floored(np.array(longest_shifts(setup.instance)[0]), setup.time_unit) + 1)

    def allows(self, new: Insertion) -> Bool[Array, "*edge"]:
        return Retiming(new).time_after <= self.limit

    def broken(self, day: Day) -> Bool[Array, " node"]:
        return route_times(day) > self.limit


RULE = RouteTime
