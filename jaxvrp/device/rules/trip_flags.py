"""The common form of the rules about which stops may share a trip, or in which order."""

from typing import Any, NamedTuple, Self

import jax.numpy as jnp
import numpy as np
from jax import Array
from jaxtyping import Bool, Int

from jaxvrp.device.arrays import at
from jaxvrp.device.fleet import Kind
from jaxvrp.device.insertion import Insertion, Splice, TailExchange
from jaxvrp.device.routes import PlanView, RouteArrays
from jaxvrp.device.rule import Stretches
from jaxvrp.device.traits import Constraint, Fold, RouteState
from jaxvrp.device.ways import unless

_RELOADS = 1 << 30


class Sides(NamedTuple):
    """What the trip's stops do on either side of an edge, as bits."""

    behind: Int[Array, " node"]
    """With `_RELOADS` if the edge leads through a reload."""
    ahead: Int[Array, " node"]


class TripFlags(RouteState, Constraint):
    does: Int[Array, " node"]

    by_stop = ("does",)

    def clash(self, behind: Any, ahead: Any) -> Bool[Array, "*#edge"]:
        """Whether stops with these flags may not follow each other on a trip."""
        raise NotImplementedError

    def sides(self, links: RouteArrays) -> Sides:
        return links.kept[self.name]

    def joined(self, stretches: Stretches) -> Self:
        return self.changed(does=np.bitwise_or.reduceat(self.does[stretches.stop], stretches.first))

    def blank(self, zeros: Int[Array, " node"]) -> Sides:
        return Sides(behind=zeros, ahead=zeros)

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
            edge=lambda node, edge: at(self.does, node) | self.sides(edge).behind & _RELOADS,
            join=_within_trip,
            each=lambda does, *_: {"ahead": does & ~_RELOADS},
        )

    def allows(self, new: Insertion) -> Bool[Array, "*#edge"]:
        kept, does = self.sides(new.edge), at(self.does, new.customer)
        behind, ahead = unless(new.reloads_in, kept.behind), unless(new.reloads_out, kept.ahead)
        return ~self.misplaced(behind, does, ahead)

    def misplaced(self, behind: Any, does: Any, ahead: Any) -> Bool[Array, "*#edge"]:
        return self.clash(behind, does | ahead) | self.clash(does, ahead)

    def may_exchange_tails(self, new: TailExchange) -> Bool[Array, " edge"]:
        edge, entry, exit_ = map(self.sides, (new.edge, new.entry, new.exit))
        wrong = self.clash(edge.behind, entry.ahead) | self.clash(exit_.behind, edge.ahead)
        return ~wrong | (new.edge.reload is not None)

    def inserted(self, new: Insertion, splice: Splice) -> Sides:
        edge, others = self.sides(new.edge), self.sides(new.links)
        does = at(self.does, new.customer)
        before = splice.earlier | splice.split
        return Sides(
            behind=jnp.where(splice.new, edge.behind | does, others.behind | splice.later * does),
            ahead=jnp.where(splice.new, edge.ahead, others.ahead | before * does),
        )

    def broken_by_removal(self, view: PlanView) -> Bool[Array, " node"]:
        kept = self.sides(view.links)
        return self.clash(kept.behind, kept.ahead) & (kept.behind & _RELOADS == 0)


def _within_trip(so_far: Array, further: Array) -> Int[Array, "*#edge"]:
    return jnp.where(further & _RELOADS != 0, further, so_far | further)
