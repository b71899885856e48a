"""Optional visits: a customer is served where the prize pays for it."""

from typing import Any, Self

import jax.numpy as jnp
import numpy as np
from jax import Array
from jaxtyping import Bool, Float, Int

from jaxvrp.device.arrays import LARGEST, least
from jaxvrp.device.draws import Seed, uniform
from jaxvrp.device.problem import DeviceProblem
from jaxvrp.device.routes import is_customer, nodes_of
from jaxvrp.device.rule import BuildContext
from jaxvrp.device.traits import Bias, Prices
from jaxvrp.device.units import SPAN, unit_for

MEAN_NEIGHBOURS = 12
"""How far around a ruin absentees are tried. Trying all would leave no turns for those cut."""
LEAST_GENEROSITY, GENEROSITY_TAIL = 0.6, 1.5
"""The first of a cluster seldom pays alone, so rebuilds overrate prizes, at times vastly."""


def nearby(
    problem: DeviceProblem, nearness: Int[Array, " node"], seed: Seed
) -> Bool[Array, " node"]:
    drawn = is_customer(problem) & (uniform(seed, nodes_of(problem)) < 1 / MEAN_NEIGHBOURS)
    return nearness <= least(jnp.where(drawn, nearness, LARGEST))


class Prizes(Bias):
    prize: Int[Array, " node"]
    unit: Float[Any, ""]
    required: Bool[Any, ""] | None
    """In a general program: whether everyone must be served after all."""

    by_stop = ("prize",)

    name = "prizes"

    @classmethod
    def of(cls, context: BuildContext) -> Self | None:
        if "prizes" not in context.signature:
            return None
        unit = unit_for(context.instance.prizes.sum(), SPAN)
        prize = np.ceil(context.instance.prizes / unit).astype(np.int32)
        required = np.bool_(not context.relaxations.optional_visits)
        general = context.signature.general
        return cls(prize=prize, unit=np.float32(unit), required=required if general else None)

    def worth_trying(
        self,
        problem: DeviceProblem,
        cut: Bool[Array, " node"],
        nearness: Int[Array, " node"],
        seed: Seed,
    ) -> Bool[Array, " node"]:
        return cut | nearby(problem, nearness, seed) | problem.all_required

    def repriced(self, prices: Prices, seed: Seed) -> Prices:
        generosity = LEAST_GENEROSITY / (1.001 - uniform(seed, 0)) ** GENEROSITY_TAIL
        return prices | {"unserved": prices["unserved"] * generosity}
