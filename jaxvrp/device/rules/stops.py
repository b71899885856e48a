"""A route has at most `max_stops` customers, or its vehicle's."""

from typing import Any, Self

import jax.numpy as jnp
import numpy as np
from jax import Array
from jaxtyping import Bool, Int

from jaxvrp.device.arrays import at, total
from jaxvrp.device.insertion import Insertion
from jaxvrp.device.rule import BuildContext
from jaxvrp.device.rules.allowance import Allowance
from jaxvrp.device.units import floored
from jaxvrp.device.ways import Hop
from jaxvrp.plans.constraints.stops import most_stops


class Stops(Allowance):
    count: Int[Any, " node"]
    """More than 1 for a stretch."""

    name = "stops"
    by_stop = ("count",)

    @classmethod
    def of(cls, context: BuildContext) -> Self | None:
        if "stop limit" not in context.signature:
            return None
        ones = np.sign(np.arange(len(context.instance.ids)), dtype=np.int32)
        return cls(limit=context.by_kind(floored(most_stops(context.instance), 1)), count=ones)

    def spent(self, hop: Hop) -> Int[Array, "*#edge"]:
        return at(self.count, hop.target)

    def added(self, new: Insertion) -> Int[Array, ""]:
        return at(self.count, new.customer)

    def suits(self, aboard: Bool[Array, " node"]) -> Bool[Array, " kind"]:
        return total(jnp.where(aboard, self.count, 0)) <= self.limit

    broken_by_removal = Allowance.broken
