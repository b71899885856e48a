"""Visits whose length depends on the vehicle's type, or on the stop before: service and setup."""

from typing import Any, Self

import jax.numpy as jnp
import numpy as np
from jax import Array
from jaxtyping import Int

from jaxvrp.device.arrays import at
from jaxvrp.device.fleet import Kind, of_kind
from jaxvrp.device.insertion import Insertion
from jaxvrp.device.problem import DeviceProblem, floored
from jaxvrp.device.rules.rule import BuildContext, Rule
from jaxvrp.device.ways import Flag, Nodes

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
    def binds(cls, context: BuildContext) -> bool:
        instance = context.instance
        return bool(instance.has_setup or instance.service_by_type)

    @classmethod
    def of(cls, context: BuildContext) -> Self:
        instance, kinds = context.instance, context.instance.kinds
        sites: Any = instance.sites.astype(np.int32)
        return cls(
            service=tuple(floored(kinds.service, context.time_unit)),
            setup=tuple(floored(kinds.setup, context.time_unit)) * instance.has_setup,
            site=sites,
            type=context.by_kind(kinds.type.astype(np.int32)),
            home=context.by_kind(sites[kinds.start]),
        )

    def own(self, times: ByType, node: Nodes, kind: Kind) -> Int[Array, "*edge"]:
        chosen = at(times[0], node)
        for index, other in enumerate(times[1:], 1):
            chosen = jnp.where(of_kind(self.type, kind) == index, at(other, node), chosen)
        return chosen


def at_target(
    problem: DeviceProblem, origin: Nodes, target: Nodes, kind: Kind, from_depot: Flag
) -> Int[Array, "*edge"] | None:
    """None where the run has one service time for each stop, and nothing else."""
    if not (rule := problem.optional(Stays)):
        return None
    service = rule.own(rule.service, target, kind)
    if not rule.setup:
        return service
    before = jnp.where(from_depot, of_kind(rule.home, kind), at(rule.site, origin))
    moved = before != at(rule.site, target)
    return service + jnp.where(moved, rule.own(rule.setup, target, kind), 0)


def saved(new: Insertion, stay: Int[Array, "*edge"]) -> Int[Array, "*edge"] | int:
    """Of the next stop's `stay`, by coming from the new customer."""
    if not ((rule := new.problem.optional(Stays)) and rule.setup):
        return 0
    anew = at_target(new.problem, new.customer, new.edge.onward, new.edge.kind, new.reloads_out)
    return 0 if anew is None else jnp.maximum(stay - anew, 0)


RULE = Stays
