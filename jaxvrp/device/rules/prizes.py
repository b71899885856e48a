"""Optional visits: a customer is served where the prize pays for it."""

from typing import Any, Self

import jax.numpy as jnp
import numpy as np
from jax import Array
from jaxtyping import Bool, Float, Int

from jaxvrp.device.arrays import LARGEST, at, least, total
from jaxvrp.device.draws import Seed, uniform
from jaxvrp.device.problem import DeviceProblem
from jaxvrp.device.routes import ABSENT, PlanView, absentees, is_customer, nodes_of
from jaxvrp.device.rule import BuildContext
from jaxvrp.device.rules.splits import Splits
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
    required: Int[Any, " node"] | None
    """Above 0 for those who must be served after all. None where nobody need be."""
    forfeit: Any
    """By node: what leaving it out adds to the cost. None in a run without optional stops."""
    generosity: Any
    """By which a rebuild overrates forfeits."""

    by_stop = ("prize", "required", "forfeit")

    name = "prizes"

    @classmethod
    def of(cls, context: BuildContext) -> Self | None:
        if "prizes" not in context.signature:
            return None
        prizes, choices = context.instance.prizes, context.instance.stops.choices
        unit = unit_for(max(prizes.sum(), prizes[choices.leader].sum()), SPAN)
        prize, forfeit = np.ceil([prizes[choices.leader] / unit, choices.forfeits / unit]).astype(
            np.int32
        )
        required = (choices.expected & (not context.relaxations.optional_visits)).astype(np.int32)
        forfeits = "forfeits" in context.signature
        return cls(
            prize=prize,
            unit=np.float32(unit),
            required=required if context.signature.general or forfeits else None,
            forfeit=forfeit * context.priced if forfeits else None,
            generosity=np.float32(1) if forfeits else None,
        )

    def forfeits(self, view: PlanView) -> Float[Array, ""]:
        absent = is_customer(view.problem) & (view.links.route == ABSENT)
        if view.problem.divisible:  # Of an order's nodes, only one that waits for all of it.
            absent = absentees(*view) & ~view.problem.rule(Splits).unfinished(view)
        return total(absent * self.forfeit) * self.unit

    def forfeit_saved(self, customer: Int[Array, ""]) -> Float[Array, ""]:
        return at(self.forfeit, customer) * self.unit * self.generosity

    def for_rebuild(self, seed: Seed) -> Self:
        return self if self.forfeit is None else self.changed(generosity=_generosity(seed))

    def worth_trying(
        self,
        problem: DeviceProblem,
        cut: Bool[Array, " node"],
        nearness: Int[Array, " node"],
        seed: Seed,
    ) -> Bool[Array, " node"]:
        return cut | nearby(problem, nearness, seed) | problem.all_required

    def repriced(self, prices: Prices, seed: Seed) -> Prices:
        if "unserved" not in prices:
            return prices
        return prices | {"unserved": prices["unserved"] * _generosity(seed)}


def _generosity(seed: Seed) -> Float[Array, ""]:
    return LEAST_GENEROSITY / (1.001 - uniform(seed, 0)) ** GENEROSITY_TAIL
