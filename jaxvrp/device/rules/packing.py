"""No limit, but a lure: load is cheaper in a vehicle that is fuller. Light routes then empty."""

from collections.abc import Sequence
from typing import Any, Self

import jax.numpy as jnp
import numpy as np
from jax import Array
from jaxtyping import Float, Int

from jaxvrp.device.arrays import at, total
from jaxvrp.device.fleet import of_kind
from jaxvrp.device.insertion import Insertion
from jaxvrp.device.routes import PlanView, RouteArrays, Scalar, absentees
from jaxvrp.device.rule import BuildContext, Rule
from jaxvrp.device.rules.loads import Loads, cargo_of
from jaxvrp.problem.instance import Instance

LEFT_OUT = 0.3
"""The penalty of a vehicle's worth of absent orders. Without it, the largest would stay out."""
_PARTS = 2**16
"""Of a full vehicle's penalty, so that routes are summed as integers."""


def vehicles_filled(instance: Instance) -> Float[np.ndarray, " measure"]:
    """How many of the largest vehicle all the orders fill, in each measure."""
    largest = instance.kinds.capacity.max(0)
    return instance.loads.sum(0) / np.where(largest > 0, largest, np.inf)


class Packing(Rule):
    """A route's penalty rises from 0 when empty to 1 when full, steeply at first."""

    measure: Int[Any, ""]
    """The tightest, counted among those that are watched."""

    name = "packing"

    @classmethod
    def of(cls, context: BuildContext) -> Self | None:
        if "packing" not in context.signature:
            return None
        return cls(measure=np.int32(vehicles_filled(context.instance)[context.measures].argmax()))

    def penalty(self, view: PlanView, only_exact: bool) -> Scalar:
        loads = view.problem.rule(Loads)
        limits, full = self._tightest(loads.limits), self._full(loads)
        empty, room = of_kind(limits, view.links.kind) / full, self.room(view.links) / full
        parts = jnp.where(view.used, _PARTS * (empty**2 - room**2), 0).astype(jnp.int32)
        if not only_exact:
            orders = self._tightest([orders.delivered for orders in loads.orders_of]) / full
            parts += jnp.where(absentees(*view), _PARTS * LEFT_OUT * orders, 0).astype(jnp.int32)
        return total(parts) / _PARTS

    def added_penalty(self, new: Insertion) -> Float[Array, "*#edge"]:
        full = self._full(new.problem.rule(Loads))
        load = self.load(new) / full
        return 2 * load / full * self.room(new.edge) - load**2

    def load(self, new: Insertion) -> Int[Array, ""]:
        orders = new.problem.rule(Loads).orders_of
        return self._tightest([at(own.delivered, new.customer) for own in orders])

    def room(self, links: RouteArrays) -> Int[Array, "*#edge"]:
        return self._tightest([cargo.room.delivered for cargo in cargo_of(links)])

    def _full(self, loads: Loads) -> Scalar:
        return jnp.maximum(self._tightest(loads.limits).max(), 1).astype(jnp.float32)

    def _tightest(self, by_measure: Sequence[Array]) -> Array:
        chosen = by_measure[0]
        for measure, other in enumerate(by_measure[1:], 1):
            chosen = jnp.where(self.measure == measure, other, chosen)
        return chosen
