"""A shipment's delivery follows its pickup on one route. The step moves the two together."""

from typing import Any, NamedTuple, Self

import jax.numpy as jnp
import numpy as np
from jax import Array
from jaxtyping import Bool, Int

from jaxvrp.device.arrays import at
from jaxvrp.device.fleet import Kind
from jaxvrp.device.insertion import Insertion, Splice, TailExchange
from jaxvrp.device.routes import ABSENT, RouteArrays
from jaxvrp.device.rule import BuildContext, Stretches
from jaxvrp.device.traits import Constraint, Fold, RouteState


class Underway(NamedTuple):
    aboard: Int[Array, " node"]
    """Picked up, and not yet delivered."""


class Shipments(RouteState, Constraint):
    partner: Int[Array, " node"]
    """At a pickup, its delivery; at a delivery, its pickup, negated."""

    by_stop = ("partner",)

    name = "shipments"

    @classmethod
    def of(cls, context: BuildContext) -> Self | None:
        instance = context.instance
        signed: Any = np.where(instance.picks_up, instance.partner, -instance.partner)
        return cls(partner=signed.astype(np.int32)) if "shipments" in context.signature else None

    @property
    def joins_stops(self) -> bool:
        return False

    def joined(self, stretches: Stretches) -> Self:
        """A group has both ends of its shipments, under nodes of its own."""
        signed = np.asarray(self.partner)[stretches.stop]
        group, node = stretches.place
        nodes = np.zeros((group.max(initial=0) + 1, len(self.partner)), np.int32)
        nodes[group, stretches.stop] = node
        return self.changed(partner=np.sign(signed) * nodes[group, abs(signed)])

    def blank(self, zeros: Int[Array, " node"]) -> Underway:
        return Underway(aboard=zeros)

    def outward(self, kind: Kind) -> Fold:
        return Fold(
            depot=jnp.int32(0),
            edge=lambda hop: jnp.sign(at(self.partner, hop.target)),
            join=jnp.add,
            each=lambda count, _: {"aboard": count},
        )

    def allows(self, new: Insertion) -> Bool[Array, "*#edge"]:
        """While its pickup is absent, a delivery may be weighed up anywhere."""
        pickup = jnp.maximum(-at(self.partner, new.customer), 0)
        route, rank = at(new.links.route, pickup), at(new.links.rank, pickup)
        return (route == ABSENT) | ((new.edge.route == route) & (new.edge.rank >= rank))

    def may_exchange_tails(self, new: TailExchange) -> Bool[Array, " edge"]:
        return self._count(new.edge) + self._count(new.entry) + self._count(new.exit) == 0

    def inserted(self, new: Insertion, splice: Splice) -> Underway:
        change = jnp.sign(at(self.partner, new.customer))
        others = self._count(new.links) + splice.later * change
        return Underway(aboard=jnp.where(splice.new, self._count(new.edge) + change, others))

    def _count(self, links: RouteArrays) -> Int[Array, "*#edge"]:
        return links.kept[self.name].aboard
