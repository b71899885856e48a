"""No limit, but a lure: load is cheaper in a vehicle that is fuller. Light routes then empty."""

from dataclasses import field
from typing import Self

import jax.numpy as jnp
import numpy as np
from jax import Array
from jaxtyping import Float, Int

from jaxvrp.device.arrays import at, total
from jaxvrp.device.fleet import of_kind
from jaxvrp.device.insertion import Insertion
from jaxvrp.device.routes import PlanView, RouteArrays, Scalar, absentees
from jaxvrp.device.rule import BuildContext, Rule
from jaxvrp.device.rules.loads import Loads, cargo_of, watched_measures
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

    measure: int = field(metadata={"static": True})
    """The tightest, counted among those that are watched."""

    name = "packing"

    @classmethod
    def of(cls, context: BuildContext) -> Self | None:
        instance, filled = context.instance, vehicles_filled(context.instance)
        if instance.lots or instance.kinds.reloads.any() or filled.max() <= 1:
            return None
        return cls(measure=int(filled[watched_measures(context)].argmax()))

    def penalty(self, view: PlanView, only_exact: bool) -> Scalar:
        limits = view.problem.rule(Loads).limits[self.measure]
        empty = of_kind(limits, view.links.kind) / limits.max()
        room = self._room(view.links) / limits.max()
        parts = jnp.where(view.used, _PARTS * (empty**2 - room**2), 0).astype(jnp.int32)
        if not only_exact:
            loads = view.problem.rule(Loads).orders_of[self.measure].delivered / limits.max()
            parts += jnp.where(absentees(*view), _PARTS * LEFT_OUT * loads, 0).astype(jnp.int32)
        return total(parts) / _PARTS

    def added_penalty(self, new: Insertion) -> Float[Array, "*#edge"]:
        capacity = new.problem.rule(Loads)
        full = capacity.limits[self.measure].max().astype(jnp.float32)
        load = at(capacity.orders_of[self.measure].delivered, new.customer) / full
        return 2 * load / full * self._room(new.edge) - load**2

    def _room(self, links: RouteArrays) -> Int[Array, "*#edge"]:
        return cargo_of(links)[self.measure].room.delivered
