"""Vehicles may share an order.

An order has several nodes, among which its lots are divided (`RouteArrays.lots`). One without any
is spare. To every other rule, each node is a customer of its own.
"""

from dataclasses import field
from functools import reduce
from typing import Any, NamedTuple, Self

import jax.numpy as jnp
import numpy as np
from jax import Array, lax
from jaxtyping import Bool, Float, Int

from jaxvrp.device.arrays import LARGEST, at, least, total
from jaxvrp.device.fleet import Kind
from jaxvrp.device.insertion import Insertion, Splice
from jaxvrp.device.routes import ABSENT, PlanView, RouteArrays, absentees, nodes_of
from jaxvrp.device.rule import BuildContext
from jaxvrp.device.rules.loads import Loads
from jaxvrp.device.traits import Constraint, Fold, RouteState

Node = Int[Array, ""]
_SIBLINGS_SEEN = 4
"""An order with more visits has filled most of their vehicles."""


class Trips(NamedTuple):
    reloads: Int[Array, " node"] | None
    """Before this node, where they are needed."""


class Splits(RouteState, Constraint):
    order: Int[Array, " node"]
    """Equal for the nodes of one order."""
    count: Int[Array, " node"]
    """The lots of the whole order."""
    trips: bool = field(metadata={"static": True})
    """Whether stops hand over loads, and vehicles reload."""

    name = "splits"
    by_stop = ("order", "count")

    @classmethod
    def of(cls, context: BuildContext) -> Self | None:
        instance = context.instance
        if not instance.lots:
            return None
        fields: Any = {
            "order": np.arange(len(instance.ids), dtype=np.int32),
            "count": instance.lots.count,
        }
        return cls(**fields, trips={"collections", "reloads"} <= context.signature.parts)

    @property
    def joins_stops(self) -> bool:
        return False

    def blank(self, zeros: Int[Array, " node"]) -> Trips:
        return Trips(reloads=zeros if self.trips else None)

    def outward(self, kind: Kind) -> Fold | None:
        if not self.trips:
            return None
        return Fold(jnp.int32(0), lambda hop: hop.marked, jnp.add, lambda n, _: {"reloads": n})

    def inserted(self, new: Insertion, splice: Splice) -> Trips:
        return new.links.kept[self.name]

    def siblings(self, node: Node) -> Bool[Array, " node"]:
        """All the nodes of its order."""
        return self.order == at(self.order, node)

    def spares(self, links: RouteArrays, node: Node) -> Bool[Array, " node"]:
        return self.siblings(node) & (links.route == ABSENT) & (links.lots == 0)

    def unfinished(self, view: PlanView) -> Bool[Array, " node"]:
        """The absentees at which only a part of an order waits."""
        assert view.links.lots is not None
        return absentees(*view) & (view.links.lots < self.count)

    def unfit_to_show(self, view: PlanView) -> Bool[Array, " node"] | bool:
        required = view.problem.all_required
        return required is not True and jnp.logical_not(required) & self.unfinished(view)

    def allows(self, new: Insertion) -> Bool[Array, "*#edge"] | bool:
        """One lot is enough, if another node can take the rest."""
        divisible = total(self.spares(new.links, new.customer)) > 0
        collects = new.problem.rule(Loads).lot[0].collected is not None
        fits: Any = not collects or ~self._comes_twice(new)
        for lot, amount, room in _measures(new):
            fits &= jnp.where(divisible, jnp.minimum(lot, amount), amount) <= room
        return fits

    def fitting(self, new: Insertion) -> Int[Array, ""]:
        """How many of the customer's lots the route takes."""
        assert new.links.lots is not None
        wanted = at(new.links.lots, new.customer)
        limits = (
            jnp.where(amount <= room, wanted, room // jnp.maximum(lot, 1))
            for lot, amount, room in _measures(new)
        )
        return reduce(jnp.minimum, limits, wanted)

    def share(self, new: Insertion) -> Float[Array, "*#edge"]:
        """The same as a share, roughly, and with no division for each edge."""
        shares = (
            jnp.where(amount <= room, 1, room * (1 / jnp.maximum(amount, 1).astype(jnp.float32)))
            for _, amount, room in _measures(new)
        )
        return reduce(jnp.minimum, shares, jnp.float32(1))

    def _comes_twice(self, new: Insertion) -> Bool[Array, "*#edge"]:
        """On one trip, apart. The host makes one visit of the two, which collections may forbid."""
        links, edge, node = new.links, new.edge, nodes_of(new.problem)
        present = self.siblings(new.customer) & (links.route != ABSENT)

        def with_next(_: Any, state: tuple[Node, Array]) -> tuple[Node, Array]:
            found = least(jnp.where(present & (node > state[0]), node, LARGEST))
            other = jnp.where(found < LARGEST, found, 0)
            behind = at(links.rank, other) <= edge.rank
            apart = jnp.where(behind, new.reloads_in, new.reloads_out)
            apart |= (other == new.origin) | (other == edge.onward)
            if self.trips:
                trip = edge.kept[self.name].reloads + (edge.reloads & ~behind)
                apart |= trip != at(links.kept[self.name].reloads, other)
            return found, state[1] | ((other > 0) & (at(links.route, other) == edge.route) & ~apart)

        never = jnp.zeros(jnp.broadcast_shapes(edge.rank.shape, jnp.shape(new.reloads_in)), bool)
        return lax.fori_loop(0, _SIBLINGS_SEEN, with_next, (jnp.int32(0), never))[1]


def _measures(new: Insertion) -> list[tuple[Array, Array, Array]]:
    """One lot, all that waits at the customer, and the room for it."""
    loads = new.problem.rule(Loads)
    pairs = zip(loads.needs(new, loads.lot), loads.needs(new, loads.orders_of), strict=True)
    return [(lot, amount, room) for (lot, room), (amount, _) in pairs]
