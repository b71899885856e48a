"""Visits whose length depends on the vehicle's type, or on the stop before: service and setup."""

from typing import Any, Self

import jax.numpy as jnp
import numpy as np
from jax import Array
from jaxtyping import Int

from jaxvrp.kernels.arrays import at
from jaxvrp.kernels.fleet import Kind, of_kind
from jaxvrp.kernels.grid import Grid, floored
from jaxvrp.kernels.insertion import Insertion
from jaxvrp.kernels.rules.rule import Rule, Setup
from jaxvrp.kernels.ways import Flag, Nodes

ByType = tuple[Int[Array, " node"], ...]


class Stays(Rule):
    service: ByType
    setup: ByType
    """Empty where there is none."""
    site: Int[Array, " node"]
    type: Int[Any, "*kind"]
    home: Int[Any, "*kind"]
    """The site where it starts."""

    by_stop = ("service", "setup", "site")

    @classmethod
    def binds(cls, setup: Setup) -> bool:
        instance = setup.instance
        return bool(instance.has_setup or instance.service_by_type)

    @classmethod
    def of(cls, setup: Setup) -> Self:
        instance, kinds = setup.instance, setup.instance.kinds
        sites: Any = instance.sites.astype(np.int32)
        return cls(
            service=tuple(floored(kinds.service, setup.time_unit)),
            setup=tuple(floored(kinds.setup, setup.time_unit)) * instance.has_setup,
            site=sites,
            type=setup.by_kind(kinds.type.astype(np.int32)),
            home=setup.by_kind(sites[kinds.start]),
        )

    def own(self, times: ByType, node: Nodes, kind: Kind) -> Int[Array, "*edge"]:
        chosen = at(times[0], node)
        for index, other in enumerate(times[1:], 1):
            chosen = jnp.where(of_kind(self.type, kind) == index, at(other, node), chosen)
        return chosen


def at_target(
    grid: Grid, origin: Nodes, target: Nodes, kind: Kind, from_depot: Flag
) -> Int[Array, "*edge"] | None:
    """None where the run has one service time for each stop, and nothing else."""
    if not (rule := grid.optional(Stays)):
        return None
    service = rule.own(rule.service, target, kind)
    if not rule.setup:
        return service
    before = jnp.where(from_depot, of_kind(rule.home, kind), at(rule.site, origin))
    moved = before != at(rule.site, target)
    return service + jnp.where(moved, rule.own(rule.setup, target, kind), 0)


def saved(new: Insertion, stay: Int[Array, "*edge"]) -> Int[Array, "*edge"] | int:
    """Of the next stop's `stay`, by coming from the new customer."""
    if not ((rule := new.grid.optional(Stays)) and rule.setup):
        return 0
    anew = at_target(new.grid, new.customer, new.edge.onward, new.edge.kind, new.reloads_out)
    return 0 if anew is None else jnp.maximum(stay - anew, 0)


RULE = Stays
