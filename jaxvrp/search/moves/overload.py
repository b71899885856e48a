"""Let a climb pass through overloaded plans, at a price that keeps it near those that are not.

Between full vehicles, long routes can hardly trade stops or tails otherwise. Only the tightest
measure gives way.
"""

from typing import Any, NamedTuple

import jax.numpy as jnp
from jax import Array
from jaxtyping import Float, Int

from jaxvrp.device.arrays import total
from jaxvrp.device.insertion import Insertion
from jaxvrp.device.problem import DeviceProblem
from jaxvrp.device.routes import PlanView
from jaxvrp.device.rules.loads import Loads
from jaxvrp.device.rules.packing import Packing

WITHIN_CAPACITY = 0.4
"""The share of its steps for which a lane is to be so."""
ADAPTATION = 0.006
"""How far the price's rise after an overloaded step and its fall after another lie apart."""
_LOWEST_PRICE = 0.01
"""Of the first. Where capacity never binds, the price would fall to nothing."""


class Overload(NamedTuple):
    """In the device's unit of load."""

    margin: Int[Any, "*lane"]
    """The most by which a vehicle may be overloaded."""
    price: Float[Any, "*lane"]

    def allowed(self, problem: DeviceProblem) -> DeviceProblem:
        """With vehicles that are larger by the margin."""
        tightest = problem.rule(Packing).measure

        def enlarged(loads: Loads) -> Loads:
            margins = (self.margin * (tightest == measure) for measure in range(len(loads.limits)))
            return loads.changed(limits=tuple(map(jnp.add, loads.limits, margins)))

        return problem.with_rules(enlarged, Loads)

    def of(self, view: PlanView) -> Int[Array, ""]:
        over = self.margin - view.problem.rule(Packing).room(view.links)
        return total(jnp.maximum(over, 0) * view.used)

    def added_cost(self, new: Insertion) -> Float[Array, "*#edge"]:
        packing = new.problem.rule(Packing)
        spare = jnp.maximum(packing.room(new.edge) - self.margin, 0)
        return self.price * jnp.maximum(packing.load(new) - spare, 0)

    def adapted(self, overload: Int[Array, ""], first: "Overload") -> "Overload":
        """After a step that ended with so much."""
        price = self.price * (1 + ADAPTATION * (WITHIN_CAPACITY - 1) + ADAPTATION * (overload > 0))
        return self._replace(price=jnp.maximum(price, _LOWEST_PRICE * first.price))
