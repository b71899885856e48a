"""How often a vehicle may come back to its start for more. A reload is a mark on an edge."""

from typing import Any, NamedTuple, Self

import jax.numpy as jnp
from jax import Array
from jaxtyping import Bool, Int

from jaxvrp.device.fleet import Kind, of_kind
from jaxvrp.device.insertion import Insertion
from jaxvrp.device.problem import DeviceProblem, floored
from jaxvrp.device.routes import HOME, PlanView
from jaxvrp.device.rules.rule import BuildContext, Fold, Rule
from jaxvrp.device.ways import Flag, sets_out


class Allowance(NamedTuple):
    left: Int[Array, " node"]
    """For the whole route."""


class Reloads(Rule):
    limit: Int[Any, " kind"]
    time: Int[Any, " kind"]

    screens = whole_routes = True

    @classmethod
    def binds(cls, context: BuildContext) -> bool:
        return bool(context.instance.kinds.reloads.any())

    @classmethod
    def of(cls, context: BuildContext) -> Self:
        kinds = context.instance.kinds
        return cls(
            limit=context.by_kind(floored(kinds.reloads, 1)),
            time=context.by_kind(floored(kinds.reload_time, context.time_unit)),
        )

    def blank(self, zeros: Int[Array, " node"]) -> Allowance:
        return Allowance(left=zeros)

    def outward(self, kind: Kind) -> Fold:
        return Fold(
            depot=of_kind(self.limit, kind),
            edge=lambda hop: -hop.reloads.astype(jnp.int32),
            join=jnp.add,
            whole=lambda left: {"left": left},
        )

    def allows(self, new: Insertion) -> Bool[Array, "*edge"] | bool:
        """None comes straight after the start, or just before the end."""
        if not (added := int(new.reloads_in) + int(new.reloads_out)):
            return True
        fits = added - jnp.int32(new.edge.reloads) <= new.edge.kept[self.name].left
        fits &= ~(sets_out(new.problem, new.origin) & new.reloads_in)
        return fits & ~((new.edge.onward == HOME) & new.reloads_out)

    def broken_by_removal(self, view: PlanView) -> Bool[Array, " node"]:
        return view.links.kept[self.name].left < 0


def time(problem: DeviceProblem, kind: Kind, reloading: Flag) -> Any:
    if reloading is False:
        return 0
    return of_kind(problem.rule(Reloads).time, kind) * reloading


RULE = Reloads
