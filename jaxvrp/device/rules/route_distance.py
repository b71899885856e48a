"""The limit on a route's distance."""

from typing import NamedTuple, Self

import jax.numpy as jnp
import numpy as np
from jax import Array
from jaxtyping import Bool, Int

from jaxvrp.device.arrays import LARGEST
from jaxvrp.device.fleet import Kind, of_kind
from jaxvrp.device.insertion import Insertion, Splice
from jaxvrp.device.problem import SPAN
from jaxvrp.device.routes import PlanView, RouteArrays
from jaxvrp.device.rules.rule import BuildContext, Fold, Rule
from jaxvrp.plans.constraints.route_distance import longest_routes

_ROUNDING = 64
"""In the device's units. Each leg may have been rounded up by a half."""


class Range(NamedTuple):
    left: Int[Array, " node"]
    """How much longer the whole route may get."""


class RouteDistance(Rule):
    limit: Int[Array, " kind"]

    @classmethod
    def binds(cls, context: BuildContext) -> bool:
        return longest_routes(context.instance).min() < np.inf

    @classmethod
    def of(cls, context: BuildContext) -> Self:
        limits = longest_routes(context.instance) / context.distance_unit + _ROUNDING
        return cls(limit=context.by_kind(np.minimum(limits, LARGEST - SPAN).astype(np.int32)))

    def blank(self, zeros: Int[Array, " node"]) -> Range:
        return Range(left=zeros)

    def outward(self, kind: Kind) -> Fold:
        return Fold(
            depot=of_kind(self.limit, kind),
            edge=lambda hop: -hop.leg,
            join=jnp.add,
            whole=lambda left: {"left": left},
        )

    def allows(self, new: Insertion) -> Bool[Array, "*edge"]:
        return new.detour <= self._left(new.edge)

    def inserted(self, new: Insertion, splice: Splice) -> Range:
        left = self._left(new.edge) - new.detour
        return Range(left=jnp.where(splice.route, left, self._left(new.links)))

    def broken(self, view: PlanView) -> Bool[Array, " node"]:
        return view.used & (self._left(view.links) < 0)

    def _left(self, links: RouteArrays) -> Int[Array, "*edge"]:
        return links.kept[self.name].left


RULE = RouteDistance
