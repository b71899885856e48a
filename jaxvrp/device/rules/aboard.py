"""The load on each leg. It forbids nothing, and is kept for the objectives that read it."""

from typing import Any, NamedTuple, Self

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array
from jaxtyping import Float, Int

from jaxvrp.device.arrays import at
from jaxvrp.device.fleet import Kind
from jaxvrp.device.insertion import Insertion, Splice
from jaxvrp.device.problem import SPAN
from jaxvrp.device.routes import RouteArrays
from jaxvrp.device.rules.capacity import device_loads, device_lots
from jaxvrp.device.rules.rule import BuildContext, Fold, Rule


class Cargo(NamedTuple):
    aboard: Int[Array, " node"]
    """On the way to the next node."""
    travelled: Int[Array, " node"]
    """The distance from the depot to this node."""
    collected: Int[Array, " node"] | None
    """So far. It is kept apart from `aboard`, and `cargo` adds the two."""


class Aboard(Rule):
    demand: Int[Array, " node"]
    """Negative at a shipment's pickup."""
    collection: Int[Array, " node"] | None
    full: Float[Any, "*kind"]
    unit: Float[Any, ""]
    rates: tuple[Float[Any, ""], Float[Any, ""]]
    """Emissions when empty, and what a load of `full` adds."""
    lot: Int[Array, " node"] | None
    """Where orders are split: the load of one lot."""

    by_stop = ("demand", "collection", "lot")

    @classmethod
    def of(cls, context: BuildContext) -> Self:
        instance = context.instance
        orders, most, unit = device_loads(instance, 0)
        (empty, full), capacity = instance.emission_rates, instance.kinds.capacity[:, 0]
        # One rate must serve all kinds of a fleet, so there a full load is the true capacity.
        loads, share = (capacity, 1) if instance.fleet else (most, most[0] / capacity[0])
        return cls(
            demand=orders.delivered - orders.shipped,
            collection=orders.collected if instance.collections.any() else None,
            full=context.by_kind(np.maximum(np.floor(loads / unit), 1).astype(np.float32)),
            lot=device_lots(instance, 0, unit) if instance.lots else None,
            unit=np.float32(unit),
            rates=(np.float32(empty), np.float32((full - empty) * share)),
        )

    def portioned(self, lots: Int[Array, " node"]) -> Self:
        assert self.lot is not None
        demand = jnp.minimum(lots * self.lot.astype(jnp.float32), SPAN)
        return self.changed(demand=demand.astype(jnp.int32))

    def blank(self, zeros: Int[Array, " node"]) -> Cargo:
        return Cargo(
            aboard=zeros, travelled=zeros, collected=None if self.collection is None else zeros
        )

    def outward(self, kind: Kind) -> Fold:
        return Fold(
            depot=(jnp.int32(0), jax.tree.map(lambda _: jnp.int32(0), self.collection)),
            edge=lambda hop: (
                hop.leg,
                jax.tree.map(lambda own: at(own, hop.target), self.collection),
            ),
            join=lambda before, after: jax.tree.map(jnp.add, before, after),
            each=lambda sums, _: {"travelled": sums[0], "collected": sums[1]},
        )

    def homeward(self, kind: Kind) -> Fold:
        return Fold(
            depot=jnp.int32(0),
            edge=lambda node, _: at(self.demand, node),
            join=jnp.add,
            each=lambda load: {"aboard": load},
        )

    def inserted(self, new: Insertion, splice: Splice) -> Cargo:
        edge, others = new.edge.kept[self.name], new.links.kept[self.name]

        def with_own(amounts: Array, here: Array, elsewhere: Array) -> Int[Array, " node"]:
            own = at(amounts, new.customer)
            return jnp.where(splice.new, here + own, elsewhere + splice.later * own)

        heavier = others.aboard + (splice.earlier | splice.split) * at(self.demand, new.customer)
        further = others.travelled + splice.later * new.detour
        return Cargo(
            aboard=jnp.where(splice.new, edge.aboard, heavier),
            travelled=jnp.where(splice.new, edge.travelled + new.leg_in, further),
            collected=jax.tree.map(with_own, self.collection, edge.collected, others.collected),
        )


def cargo(links: RouteArrays) -> Cargo:
    kept = links.kept[Aboard.name]
    return kept if kept.collected is None else kept._replace(aboard=kept.aboard + kept.collected)


RULE = Aboard
