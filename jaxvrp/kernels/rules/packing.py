"""No limit, but a lure: load is cheaper in a vehicle that is fuller. Light routes then empty."""

from dataclasses import field
from typing import Self

import jax.numpy as jnp
import numpy as np
from jax import Array
from jaxtyping import Float, Int

from jaxvrp.kernels.arrays import at, total
from jaxvrp.kernels.fleet import of_kind
from jaxvrp.kernels.insertion import Insertion
from jaxvrp.kernels.links import Day, Links, Scalar, absentees
from jaxvrp.kernels.rules.capacity import Capacity, limited_measures
from jaxvrp.kernels.rules.rule import Rule, Setup
from jaxvrp.model.instance import Instance

LEFT_OUT = 0.3
"""The strain of a vehicle's worth of absent orders. Without it, the largest would stay out."""
_PARTS = 2**16
"""Of a full vehicle's strain, so that routes are summed as integers."""


def vehicles_filled(instance: Instance) -> Float[np.ndarray, " measure"]:
    """How many of the largest vehicle all the orders fill, in each measure that has a limit."""
    limited = limited_measures(instance)
    largest = instance.kinds.capacity.max(0)[limited]
    return instance.loads.sum(0)[limited] / np.where(largest > 0, largest, np.inf)


class Packing(Rule):
    """A route's strain rises from 0 when empty to 1 when full, steeply at first."""

    measure: int = field(metadata={"static": True})
    """The tightest, counted among those with a limit."""

    reads = ("capacity",)

    @classmethod
    def binds(cls, setup: Setup) -> bool:
        whole_orders = Capacity.binds(setup) and not setup.instance.lots
        return whole_orders and bool(vehicles_filled(setup.instance).max(initial=0) > 1)

    @classmethod
    def of(cls, setup: Setup) -> Self:
        return cls(measure=int(vehicles_filled(setup.instance).argmax()))

    def strain(self, day: Day, only_exact: bool) -> Scalar:
        limits = day.grid.rule(Capacity).limits[self.measure]
        empty, room = (
            of_kind(limits, day.links.kind) / limits.max(),
            self._room(day.links) / limits.max(),
        )
        parts = jnp.where(day.used, _PARTS * (empty**2 - room**2), 0).astype(jnp.int32)
        if not only_exact:
            loads = day.grid.rule(Capacity).amounts[self.measure] / limits.max()
            parts += jnp.where(absentees(*day), _PARTS * LEFT_OUT * loads, 0).astype(jnp.int32)
        return total(parts) / _PARTS

    def added_strain(self, new: Insertion) -> Float[Array, "*edge"]:
        capacity = new.grid.rule(Capacity)
        full = capacity.limits[self.measure].max().astype(jnp.float32)
        load = at(capacity.amounts[self.measure], new.customer) / full
        return 2 * load / full * self._room(new.edge) - load**2

    def _room(self, links: Links) -> Int[Array, "*edge"]:
        return links.kept[Capacity.name].room[self.measure]


RULE = Packing
