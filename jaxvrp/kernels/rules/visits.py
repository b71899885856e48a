"""Optional visits: a customer is served where the prize pays for it."""

from typing import Any, Self

import jax.numpy as jnp
import numpy as np
from jax import Array
from jaxtyping import Bool, Float, Int

from jaxvrp.kernels.arrays import LARGEST, least
from jaxvrp.kernels.draws import Seed, uniform
from jaxvrp.kernels.grid import SPAN, Grid, unit_for
from jaxvrp.kernels.links import is_customer, nodes_of
from jaxvrp.kernels.rules.rule import Prices, Rule, Setup

MEAN_NEIGHBOURS = 12
"""How far around a ruin absentees are tried. Trying all would leave no turns for those cut."""
LEAST_GENEROSITY, GENEROSITY_TAIL = 0.6, 1.5
"""The first of a cluster seldom pays alone, so rebuilds overrate prizes, at times vastly."""


def nearby(grid: Grid, nearness: Int[Array, " node"], seed: Seed) -> Bool[Array, " node"]:
    drawn = is_customer(grid) & (uniform(seed, nodes_of(grid)) < 1 / MEAN_NEIGHBOURS)
    return nearness <= least(jnp.where(drawn, nearness, LARGEST))


class Visits(Rule):
    prize: Int[Array, " node"]
    unit: Float[Any, ""]

    by_stop = ("prize",)
    excuses = True

    @classmethod
    def binds(cls, setup: Setup) -> bool:
        return setup.leeway.optional_visits

    @classmethod
    def of(cls, setup: Setup) -> Self:
        unit = unit_for(setup.instance.prizes.sum(), SPAN)
        prize = np.ceil(setup.instance.prizes / unit).astype(np.int32)
        return cls(prize=prize, unit=np.float32(unit))

    def worth_trying(
        self, grid: Grid, cut: Bool[Array, " node"], nearness: Int[Array, " node"], seed: Seed
    ) -> Bool[Array, " node"]:
        return cut | nearby(grid, nearness, seed)

    def repriced(self, prices: Prices, seed: Seed) -> Prices:
        generosity = LEAST_GENEROSITY / (1.001 - uniform(seed, 0)) ** GENEROSITY_TAIL
        return prices | {"unserved": prices["unserved"] * generosity}

    def pays(self, costs: Float[Array, " edge"]) -> Bool[Array, " edge"]:
        return costs < 0


RULE = Visits
