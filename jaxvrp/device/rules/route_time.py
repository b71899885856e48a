"""The limit on a route's time.

Where identical vehicles leave at once, it is a closing time for the depot, and is not compiled.
"""

from typing import Self

import numpy as np
from jax import Array
from jaxtyping import Bool, Int

from jaxvrp.device.fleet import Kind, of_kind
from jaxvrp.device.insertion import Insertion
from jaxvrp.device.problem import floored
from jaxvrp.device.routes import PlanView
from jaxvrp.device.rules.rule import BuildContext, Rule
from jaxvrp.device.rules.timing import Retiming, route_times
from jaxvrp.plans.constraints.route_time import longest_shifts


class RouteTime(Rule):
    limit: Int[Array, "*kind"]

    reads = ("windows",)

    @classmethod
    def binds(cls, context: BuildContext) -> bool:
        instance = context.instance
        apart = bool(instance.fleet) or instance.departure == "latest"
        return apart and longest_shifts(instance).min() < np.inf

    @classmethod
    def of(cls, context: BuildContext) -> Self:
        # One tick more, since a wait lies between two times that were both rounded down.
        limits = floored(longest_shifts(context.instance), context.time_unit) + 1
        return cls(limit=context.by_kind(limits) if np.ptp(limits) else limits[0])

    def allows(self, new: Insertion) -> Bool[Array, "*edge"]:
        timed = Retiming(new)
        at_best = timed.time_after - timed.windows.time_slack(timed.time_after)
        return at_best <= self._limit(new.edge.kind)

    def broken(self, view: PlanView) -> Bool[Array, " node"]:
        return route_times(view) > self._limit(view.links.kind)

    def _limit(self, kind: Kind) -> Int[Array, "*edge"]:
        return of_kind(self.limit, kind if self.limit.ndim else None)


RULE = RouteTime
