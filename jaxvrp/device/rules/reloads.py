"""How often a vehicle may come back to its start for more. A reload is a mark on an edge."""

from typing import Self

from jax import Array
from jaxtyping import Bool, Int

from jaxvrp.device.insertion import Insertion
from jaxvrp.device.routes import HOME
from jaxvrp.device.rule import BuildContext
from jaxvrp.device.rules.allowance import Allowance
from jaxvrp.device.units import floored
from jaxvrp.device.ways import Hop, sets_out


class Reloads(Allowance):
    name = "reloads"

    @classmethod
    def of(cls, context: BuildContext) -> Self | None:
        if "reloads" not in context.signature:
            return None
        return cls(limit=context.by_kind(floored(context.instance.kinds.reloads, 1)))

    @property
    def incremental(self) -> bool:
        """A new reload changes which stops share a trip, for every rule that cares."""
        return False

    def spent(self, hop: Hop) -> Int[Array, "*#edge"]:
        return hop.marked

    def added(self, new: Insertion) -> Int[Array, "*#edge"]:
        return new.added_reloads

    def allows(self, new: Insertion) -> Bool[Array, "*#edge"]:
        """None comes straight after the start, or just before the end."""
        fits = super().allows(new) & ~(sets_out(new.problem, new.origin) & new.reloads_in)
        return fits & ~((new.edge.onward == HOME) & new.reloads_out)

    broken_by_removal = Allowance.broken
