"""How often a vehicle may come back to its start for more. A reload is a mark on an edge."""

from typing import Any, NamedTuple, Self

import jax.numpy as jnp
from jax import Array
from jaxtyping import Bool, Int

from jaxvrp.kernels.fleet import Kind, of_kind
from jaxvrp.kernels.grid import Grid, floored
from jaxvrp.kernels.insertion import Insertion
from jaxvrp.kernels.links import HOME, Day
from jaxvrp.kernels.rules.rule import Fold, Rule, Setup
from jaxvrp.kernels.ways import Flag, sets_out


class Allowance(NamedTuple):
    left: Int[Array, " node"]
    """For the whole route."""


class Reloads(Rule):
    limit: Int[Any, " kind"]
    time: Int[Any, " kind"]

    screens = whole_routes = True

    @classmethod
    def binds(cls, setup: Setup) -> bool:
        return bool(setup.instance.kinds.reloads.any())

    @classmethod
    def of(cls, setup: Setup) -> Self:
        kinds = setup.instance.kinds
        return cls(
            limit=setup.by_kind(floored(kinds.reloads, 1)),
            time=setup.by_kind(floored(kinds.reload_time, setup.time_unit)),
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
        fits &= ~(sets_out(new.grid, new.origin) & new.reloads_in)
        return fits & ~((new.edge.onward == HOME) & new.reloads_out)

    def broken_by_removal(self, day: Day) -> Bool[Array, " node"]:
        return day.links.kept[self.name].left < 0


def time(grid: Grid, kind: Kind, reloading: Flag) -> Any:
    if reloading is False:
        return 0
    return of_kind(grid.rule(Reloads).time, kind) * reloading


RULE = Reloads
