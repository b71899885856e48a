"""The rule `capacity` where vehicles may share an order.

An order has several nodes, among which its lots are divided (`RouteArrays.lots`). One without any is
spare. To every other rule, each node is a customer of its own.
"""

from functools import reduce
from typing import Any, Self

import jax.numpy as jnp
import numpy as np
from jax import Array
from jaxtyping import Bool, Float, Int

from jaxvrp.device.arrays import at, total
from jaxvrp.device.insertion import Insertion
from jaxvrp.device.problem import SPAN
from jaxvrp.device.routes import ABSENT, RouteArrays
from jaxvrp.device.rules.capacity import Capacity, device_loads, device_lots, limited_measures
from jaxvrp.device.rules.rule import BuildContext

Node = Int[Array, ""]


class Splits(Capacity):
    order: Int[Array, " node"]
    """Equal for the nodes of one order."""
    lot: tuple[Int[Array, " node"], ...]
    whole: tuple[Int[Array, " node"], ...]
    """The load of one lot and of all, in each measure."""

    by_stop = ("amounts", "order", "lot", "whole")
    order_count = 0
    stands_for = Capacity.name
    whole_routes = divides = True

    @classmethod
    def binds(cls, context: BuildContext) -> bool:
        return context.instance.lots is not None

    @classmethod
    def of(cls, context: BuildContext) -> Self:
        instance, plain = context.instance, Capacity.of(context)
        measures = limited_measures(instance) or [0]
        fields: Any = {
            "order": np.arange(len(instance.ids), dtype=np.int32),
            "lot": tuple(device_lots(instance, m, device_loads(instance, m)[2]) for m in measures),
        }
        return cls(**vars(plain), **fields, whole=plain.amounts)

    def portioned(self, lots: Int[Array, " node"]) -> Self:
        def load(lot: Int[Array, " node"], whole: Int[Array, " node"]) -> Int[Array, " node"]:
            vast = lots.astype(jnp.float32) * lot.astype(jnp.float32) > 2 * SPAN
            return jnp.where(vast, whole, jnp.minimum(lots * lot, whole))

        return self.changed(amounts=tuple(map(load, self.lot, self.whole)))

    def siblings(self, node: Node) -> Bool[Array, " node"]:
        """All the nodes of its order."""
        return self.order == at(self.order, node)

    def spares(self, links: RouteArrays, node: Node) -> Bool[Array, " node"]:
        return self.siblings(node) & (links.route == ABSENT) & (links.lots == 0)

    def allows(self, new: Insertion) -> Bool[Array, "*edge"] | bool:
        """One lot is enough, if another node can take the rest."""
        divisible = total(self.spares(new.links, new.customer)) > 0
        fits: Any = True
        for lot, amount, room in self._measures(new):
            fits &= jnp.where(divisible, jnp.minimum(lot, amount), amount) <= room
        return fits

    def fitting(self, new: Insertion) -> Int[Array, ""]:
        """How many of the customer's lots the route takes."""
        assert new.links.lots is not None
        wanted = at(new.links.lots, new.customer)
        limits = (
            jnp.where(amount <= room, wanted, room // jnp.maximum(lot, 1))
            for lot, amount, room in self._measures(new)
        )
        return reduce(jnp.minimum, limits, wanted)

    def share(self, new: Insertion) -> Float[Array, "*edge"]:
        """The same as a share, roughly, and with no division for each edge."""
        shares = (
            jnp.where(amount <= room, 1, room * (1 / jnp.maximum(amount, 1).astype(jnp.float32)))
            for _, amount, room in self._measures(new)
        )
        return reduce(jnp.minimum, shares, jnp.float32(1))

    def _measures(self, new: Insertion) -> list[tuple[Array, Array, Array]]:
        lots = (at(lot, new.customer) for lot in self.lot)
        return list(zip(lots, self._of(new.customer), new.edge.kept[self.name].room, strict=False))


RULE = Splits
