"""The common form of the limits on a sum over a route's edges."""

from typing import Any, NamedTuple

import jax.numpy as jnp
from jax import Array
from jaxtyping import Bool, Int

from jaxvrp.device.fleet import Kind, of_kind
from jaxvrp.device.insertion import Insertion, Splice
from jaxvrp.device.routes import PlanView, RouteArrays
from jaxvrp.device.traits import Constraint, Fold, RouteState
from jaxvrp.device.ways import Hop


class Left(NamedTuple):
    left: Int[Array, " node"]
    """For the whole route."""


class Allowance(RouteState, Constraint):
    limit: Int[Any, "*kind"]

    def spent(self, hop: Hop) -> Int[Array, "*#edge"]:
        raise NotImplementedError

    def added(self, new: Insertion) -> Int[Array, "*#edge"]:
        raise NotImplementedError

    def left(self, links: RouteArrays) -> Int[Array, "*#edge"]:
        return links.kept[self.name].left

    def blank(self, zeros: Int[Array, " node"]) -> Any:
        return Left(left=zeros)

    def outward(self, kind: Kind) -> Fold:
        return Fold(
            depot=of_kind(self.limit, kind),
            edge=lambda hop: -self.spent(hop),
            join=jnp.add,
            whole=lambda left: {"left": left},
        )

    def allows(self, new: Insertion) -> Bool[Array, "*#edge"]:
        return self.added(new) <= self.left(new.edge)

    def inserted(self, new: Insertion, splice: Splice) -> Any:
        left = jnp.where(splice.route, self.left(new.edge) - self.added(new), self.left(new.links))
        return new.links.kept[self.name]._replace(left=left)

    def broken(self, view: PlanView) -> Bool[Array, " node"]:
        return view.used & (self.left(view.links) < 0)
