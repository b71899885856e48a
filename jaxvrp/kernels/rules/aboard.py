"""The load on each leg. It forbids nothing, and is kept for the objectives that read it."""

from typing import Any, NamedTuple, Self

import jax.numpy as jnp
import numpy as np
from jax import Array
from jaxtyping import Float, Int

from jaxvrp.kernels.arrays import at
from jaxvrp.kernels.fleet import Kind
from jaxvrp.kernels.insertion import Insertion, Splice
from jaxvrp.kernels.links import Links
from jaxvrp.kernels.rules.capacity import loads_on_grid
from jaxvrp.kernels.rules.rule import Fold, Rule, Setup


class Cargo(NamedTuple):
    aboard: Int[Array, " node"]
    """On the way to the next node."""
    travelled: Int[Array, " node"]
    """The distance from the depot to this node."""


class Aboard(Rule):
    demand: Int[Array, " node"]
    full: Float[Any, "*kind"]
    unit: Float[Any, ""]
    rates: tuple[Float[Any, ""], Float[Any, ""]]
    """Emissions when empty, and what a load of `full` adds."""

    by_stop = ("demand",)

    @classmethod
    def of(cls, setup: Setup) -> Self:
        instance = setup.instance
        demand, most, unit = loads_on_grid(instance, 0)
        (empty, full), capacity = instance.emission_rates, instance.kinds.capacity[:, 0]
        # One rate must serve all kinds of a fleet, so there a full load is the true capacity.
        loads, share = (capacity, 1) if instance.fleet else (most, most[0] / capacity[0])
        return cls(
            demand=demand,
            full=setup.by_kind(np.maximum(np.floor(loads / unit), 1).astype(np.float32)),
            unit=np.float32(unit),
            rates=(np.float32(empty), np.float32((full - empty) * share)),
        )

    def blank(self, zeros: Int[Array, " node"]) -> Cargo:
        return Cargo(aboard=zeros, travelled=zeros)

    def outward(self, kind: Kind) -> Fold:
        return Fold(
            depot=jnp.int32(0),
            edge=lambda hop: hop.leg,
            join=jnp.add,
            each=lambda length, _: {"travelled": length},
        )

    def homeward(self, kind: Kind) -> Fold:
        return Fold(
            depot=jnp.int32(0),
            edge=lambda node, _: at(self.demand, node),
            join=jnp.add,
            each=lambda load: {"aboard": load},
        )

    def inserted(self, new: Insertion, splice: Splice) -> Cargo:
        edge, others = cargo(new.edge), cargo(new.links)
        heavier = others.aboard + (splice.earlier | splice.split) * at(self.demand, new.customer)
        further = others.travelled + splice.later * new.detour
        return Cargo(
            aboard=jnp.where(splice.new, edge.aboard, heavier),
            travelled=jnp.where(splice.new, edge.travelled + new.leg_in, further),
        )


def cargo(links: Links) -> Cargo:
    return links.kept[Aboard.name]


RULE = Aboard
