"""The limit on a route's distance."""

from typing import Self

import numpy as np
from jax import Array
from jaxtyping import Int

from jaxvrp.device.arrays import LARGEST
from jaxvrp.device.insertion import Insertion
from jaxvrp.device.rule import BuildContext
from jaxvrp.device.rules.allowance import Allowance
from jaxvrp.device.units import SPAN
from jaxvrp.device.ways import Hop
from jaxvrp.plans.constraints.route_distance import longest_routes

_ROUNDING = 64
"""In the device's units. Each leg may have been rounded up by a half."""


class RouteDistance(Allowance):
    name = "route_distance"

    @classmethod
    def of(cls, context: BuildContext) -> Self | None:
        if "distance limit" not in context.signature:
            return None
        limits = longest_routes(context.instance) / context.distance_unit + _ROUNDING
        return cls(limit=context.by_kind(np.minimum(limits, LARGEST - SPAN).astype(np.int32)))

    def spent(self, hop: Hop) -> Int[Array, "*#edge"]:
        return hop.way.leg

    def added(self, new: Insertion) -> Int[Array, "*#edge"]:
        return new.detour
