"""Every visit is optional, but who is served counts before any cost: priority first, then stops."""

from typing import Any, Self

import jax.numpy as jnp
import numpy as np
from jax import Array
from jaxtyping import Bool, Float, Int

from jaxvrp.kernels.arrays import total
from jaxvrp.kernels.draws import Seed, fork, uniform
from jaxvrp.kernels.grid import Grid
from jaxvrp.kernels.links import is_customer, nodes_of
from jaxvrp.kernels.rules.rule import Ranking, Rule, Setup
from jaxvrp.kernels.rules.visits import nearby
from jaxvrp.model.rules.visits import serves_first

STRANGERS = 1.5
"""How many absentees far from a ruin are tried, on average: time may be free anywhere."""


class Priorities(Rule):
    priority: Int[Array, " node"]

    by_stop = ("priority",)

    @classmethod
    def binds(cls, setup: Setup) -> bool:
        return serves_first(setup.instance, setup.leeway)

    @classmethod
    def of(cls, setup: Setup) -> Self:
        priorities: Any = setup.instance.priorities
        return cls(priority=priorities.astype(np.int32))

    def priorities(self) -> Int[Array, " node"]:
        return self.priority

    def worth_trying(
        self, grid: Grid, cut: Bool[Array, " node"], nearness: Int[Array, " node"], seed: Seed
    ) -> Bool[Array, " node"]:
        absent = total(is_customer(grid) & ~cut).astype(jnp.float32)
        drawn = uniform(fork(seed, -2), nodes_of(grid)) * absent < STRANGERS
        return cut | drawn | nearby(grid, nearness, seed)

    def orders(self, grid: Grid, ranking: Ranking) -> list[Float[Array, " node"]]:
        return [-ranking(self.priority)] * 2


RULE = Priorities
