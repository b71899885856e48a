"""Every visit is optional, but who is served counts before any cost: priority first, then stops."""

from typing import Any, Self

import jax.numpy as jnp
import numpy as np
from jax import Array
from jaxtyping import Bool, Float, Int

from jaxvrp.device.arrays import total
from jaxvrp.device.draws import Seed, fork, uniform
from jaxvrp.device.problem import DeviceProblem
from jaxvrp.device.routes import is_customer, nodes_of
from jaxvrp.device.rule import BuildContext
from jaxvrp.device.rules.prizes import nearby
from jaxvrp.device.traits import Bias, Ranking
from jaxvrp.plans.constraints.visits import priorities_of, serves_first

STRANGERS = 1.5
"""How many absentees far from a ruin are tried, on average: time may be free anywhere."""


class Priorities(Bias):
    priority: Int[Array, " node"]
    strangers: Float[Any, ""]

    by_stop = ("priority",)
    name = "priorities"

    @classmethod
    def of(cls, context: BuildContext) -> Self | None:
        """Without priorities all stops rank alike, and every absentee is tried."""
        if "priorities" not in context.signature:
            return None
        ranked = serves_first(instance := context.instance, context.relaxations)
        priorities: Any = priorities_of(instance) if ranked else np.zeros(len(instance.ids))
        strangers = np.float32(STRANGERS if ranked else np.inf)
        return cls(priority=priorities.astype(np.int32), strangers=strangers)

    def worth_trying(
        self,
        problem: DeviceProblem,
        cut: Bool[Array, " node"],
        nearness: Int[Array, " node"],
        seed: Seed,
    ) -> Bool[Array, " node"]:
        absent = total(is_customer(problem) & ~cut).astype(jnp.float32)
        drawn = uniform(fork(seed, -2), nodes_of(problem)) * absent < self.strangers
        return cut | drawn | nearby(problem, nearness, seed)

    def orders(self, problem: DeviceProblem, ranking: Ranking) -> list[Float[Array, " node"]]:
        return [-ranking(self.priority)] * 2
