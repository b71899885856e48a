"""The load on each leg. It forbids nothing, and is kept for the objectives that read it."""

from typing import Any, NamedTuple, Self

import jax.numpy as jnp
import numpy as np
from jax import Array
from jaxtyping import Float, Int

from jaxvrp.kernels.arrays import at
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
    full: Int[Any, ""]
    unit: Float[Any, ""]
    rates: tuple[Float[Any, ""], Float[Any, ""]]
    """Emissions when empty, and what a load of `full` adds."""

    by_stop = ("demand",)

    @classmethod
    def of(cls, setup: Setup) -> Self:
        demand, most, unit = loads_on_grid(setup.instance)
        empty, full = setup.instance.emission_rates
        added = (full - empty) * most / setup.instance.capacity
        rates = np.float32(empty), np.float32(added)
        return cls(demand=demand, full=np.int32(most / unit), unit=np.float32(unit), rates=rates)

    def blank(self, zeros: Int[Array, " node"]) -> Cargo:
        return Cargo(aboard=zeros, travelled=zeros)

    def outward(self) -> Fold:
        return Fold(
            depot=jnp.int32(0),
            edge=lambda hop: hop.leg,
            join=jnp.add,
            each=lambda length, _: {"travelled": length},
        )

    def homeward(self) -> Fold:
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
