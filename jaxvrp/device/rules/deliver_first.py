"""On a trip, no delivery follows a collection; or no collection comes before the first delivery."""

from typing import Any, NamedTuple, Self

import jax.numpy as jnp
import numpy as np
from jax import Array
from jaxtyping import Bool, Int

from jaxvrp.device.arrays import at
from jaxvrp.device.fleet import Kind
from jaxvrp.device.insertion import Insertion, Splice, TailExchange
from jaxvrp.device.problem import DeviceProblem
from jaxvrp.device.routes import ABSENT, PlanView, RouteArrays
from jaxvrp.device.rule import BuildContext, Stretches
from jaxvrp.device.traits import Constraint, Fold, RouteState
from jaxvrp.device.ways import unless
from jaxvrp.problem.rules import RULES

_DELIVERS, _COLLECTS, _RELOADS = 1, 2, 4


class Order(NamedTuple):
    """What the trip's stops do on either side of an edge, as bits."""

    behind: Int[Array, " node"]
    """With `_RELOADS` if the edge leads through a reload."""
    ahead: Int[Array, " node"]


class DeliverFirst(RouteState, Constraint):
    does: Int[Array, " node"]
    first: Bool[Any, ""]
    must: Bool[Any, ""] | None

    by_stop = ("does",)
    name = "deliver_first"

    @classmethod
    def of(cls, context: BuildContext) -> Self | None:
        instance, signature = context.instance, context.signature
        if "deliver first" not in signature:
            return None
        does: Any = _DELIVERS * instance.loads.any(1) + _COLLECTS * instance.collections.any(1)
        first, must = (
            np.bool_(RULES[cls.name].applies(instance) and bool(instance.limits[term]))
            for term in ("deliver_first", "must_deliver")
        )
        checked = "must deliver" in signature
        return cls(does=does.astype(np.int32), first=first, must=must if checked else None)

    @property
    def joins_stops(self) -> bool:
        """A stretch that does both must deliver first, like a stop."""
        return bool(self.first)

    def joined(self, stretches: Stretches) -> Self:
        return self.changed(does=np.bitwise_or.reduceat(self.does[stretches.stop], stretches.first))

    def blank(self, zeros: Int[Array, " node"]) -> Order:
        return Order(behind=zeros, ahead=zeros)

    def outward(self, kind: Kind) -> Fold:
        return Fold(
            depot=jnp.int32(0),
            edge=lambda hop: at(self.does, hop.target) | _RELOADS * hop.marked,
            join=_within_trip,
            each=lambda does, hop: {"behind": does & ~_RELOADS | _RELOADS * hop.marked},
        )

    def homeward(self, kind: Kind) -> Fold:
        return Fold(
            depot=jnp.int32(0),
            edge=lambda node, edge: at(self.does, node) | self._kept(edge).behind & _RELOADS,
            join=_within_trip,
            each=lambda does, *_: {"ahead": does & ~_RELOADS},
        )

    def allows(self, new: Insertion) -> Bool[Array, "*#edge"]:
        kept, does = self._kept(new.edge), at(self.does, new.customer)
        behind, ahead = unless(new.reloads_in, kept.behind), unless(new.reloads_out, kept.ahead)
        wrong = self._clash(behind, does | ahead) | self._clash(does, ahead)
        if self.must is not None:
            wrong |= self.must & (does == _COLLECTS) & (behind & _DELIVERS == 0)
        return ~wrong

    def screens(self, problem: DeviceProblem) -> bool:
        """A new reload may part collections from the delivery that they must follow."""
        return self.must is not None and problem.reloading

    def may_exchange_tails(self, new: TailExchange) -> Bool[Array, " edge"]:
        edge, entry, exit_ = map(self._kept, (new.edge, new.entry, new.exit))
        wrong = self._clash(edge.behind, entry.ahead) | self._clash(exit_.behind, edge.ahead)
        return ~wrong | (new.edge.reload is not None)

    def inserted(self, new: Insertion, splice: Splice) -> Order:
        edge, others = self._kept(new.edge), self._kept(new.links)
        does = at(self.does, new.customer)
        before = splice.earlier | splice.split
        return Order(
            behind=jnp.where(splice.new, edge.behind | does, others.behind | splice.later * does),
            ahead=jnp.where(splice.new, edge.ahead, others.ahead | before * does),
        )

    def broken_by_removal(self, view: PlanView) -> Bool[Array, " node"]:
        kept = self._kept(view.links)
        return self._clash(kept.behind, kept.ahead) & (kept.behind & _RELOADS == 0)

    def broken(self, view: PlanView) -> Bool[Array, " node"] | bool:
        """A ruin may take a trip's deliveries, as long as the rebuild brings one back."""
        bare = self._kept(view.links).behind & (_DELIVERS | _COLLECTS) == _COLLECTS
        return self.must is not None and self.must & bare & (view.links.route != ABSENT)

    def _clash(self, behind: Any, ahead: Any) -> Bool[Array, "*#edge"]:
        return jnp.logical_and(behind & _COLLECTS != 0, ahead & _DELIVERS != 0) & self.first

    def _kept(self, links: RouteArrays) -> Order:
        return links.kept[self.name]


def _within_trip(so_far: Array, further: Array) -> Int[Array, "*#edge"]:
    return jnp.where(further & _RELOADS != 0, further, so_far | further)
