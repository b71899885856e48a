"""Goods of incompatible classes share no trip, and a trip begins where its stops' goods lie."""

from typing import Any, NamedTuple, Self

import jax.numpy as jnp
import numpy as np
from jax import Array
from jaxtyping import Bool, Int

from jaxvrp.device.arrays import at
from jaxvrp.device.fleet import Kind, of_kind
from jaxvrp.device.insertion import Insertion
from jaxvrp.device.problem import DeviceProblem
from jaxvrp.device.routes import PlanView
from jaxvrp.device.rule import BuildContext
from jaxvrp.device.rules.trip_flags import TripFlags
from jaxvrp.device.traits import Constraint, Fold, RouteState
from jaxvrp.device.ways import Hop
from jaxvrp.problem.fleet import ANY_DEPOT
from jaxvrp.problem.goods import MOST_CLASSES

_NO_RELOAD = -2


class Goods(TripFlags):
    """A stop's flags are its classes, and above them those that it bans."""

    name = "goods"

    @classmethod
    def of(cls, context: BuildContext) -> Self | None:
        goods = context.instance.stops.goods
        does: Any = (goods.has | goods.bans << MOST_CLASSES).astype(np.int32)
        return cls(does=does) if "goods" in context.signature else None

    def clash(self, behind: Any, ahead: Any) -> Bool[Array, "*#edge"]:
        return jnp.asarray(behind >> MOST_CLASSES & ahead & (1 << MOST_CLASSES) - 1 != 0)


class Loaded(NamedTuple):
    depot: Int[Array, " node"]
    """The row at which the node's trip began."""


class Origins(RouteState, Constraint):
    """For vehicles that reload away from their starts. Otherwise a stop's depot is like a skill."""

    depot: Int[Any, " node"]
    start: Int[Any, " kind"]

    name = "origins"
    by_stop = ("depot",)

    @classmethod
    def of(cls, context: BuildContext) -> Self | None:
        if "origins" not in context.signature:
            return None
        kinds, depot = context.instance.kinds, context.instance.stops.goods.depot
        start = context.by_kind(np.where(kinds.unrooted, ANY_DEPOT, kinds.start))
        return cls(depot=depot.astype(np.int32), start=start.astype(np.int32))

    @property
    def joins_stops(self) -> bool:
        return False

    def blank(self, zeros: Int[Array, " node"]) -> Loaded:
        return Loaded(depot=zeros)

    def outward(self, kind: Kind) -> Fold:
        def edge(hop: Hop) -> Int[Array, "*#edge"]:
            return jnp.where(hop.reloads, hop.reload_depot, _NO_RELOAD)

        return Fold(
            depot=of_kind(self.start, kind),
            edge=edge,
            join=lambda behind, own: jnp.where(own == _NO_RELOAD, behind, own),
            each=lambda depot, _: {"depot": depot},
        )

    def allows(self, new: Insertion) -> Bool[Array, "*#edge"]:
        depot = at(self.depot, new.customer)
        return (depot == ANY_DEPOT) | new.reloads_in | (depot == new.edge.kept[self.name].depot)

    def screens(self, problem: DeviceProblem) -> bool:
        """A stop beside a reload has a say in where that is, and so in the whole of a trip."""
        return True

    def broken_by_removal(self, view: PlanView) -> Bool[Array, " node"]:
        return (self.depot != ANY_DEPOT) & (self.depot != view.links.kept[self.name].depot)
