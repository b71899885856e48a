"""What a climb is given: the ground that all lanes share, and its own direction."""

from typing import Any, NamedTuple

import jax
import numpy as np
from jax import Array
from jaxtyping import Bool, Float, Int

from jaxvrp.device.objectives import Band
from jaxvrp.device.problem import DeviceProblem
from jaxvrp.device.traits import Bias
from jaxvrp.device.units import SPAN
from jaxvrp.search.moves.overload import Overload

RANDOM_ORDERS, FEWEST_ORDERS = 4, 12
"""Beside those that the rules suggest. Where these are few, more are random."""
ORDER_RANGE = 20.0
"""Against a jitter of 1, so that only customers who are much alike change places."""


class SearchData(NamedTuple):
    problem: DeviceProblem
    inward: tuple[Any, ...]
    """The problem's matrices transposed, so that the ways into a node lie side by side.

    With several depots, the ways from where each kind starts follow those of each profile.
    """
    orders: Float[Array, "order node"]
    """Ways to rank customers for reinsertion, lowest first, before a jitter of up to 1."""
    stretches: Bool[Array, " node"] | None
    """In a group: the nodes that stand for several customers."""


class Service(NamedTuple):
    """What a plan leaves out. Less is better, and the first field decides."""

    priority: Int[Any, "*lane"]
    stops: Int[Any, "*lane"]

    def beats(self, other: "Service") -> Bool[Array, "*lane"]:
        level = self.priority == other.priority
        return (self.priority < other.priority) | (level & (self.stops < other.stops))


class LaneObjective(NamedTuple):
    """A lane's direction. Costs are in the problem's `cost_unit`."""

    fewest_routes: Int[Array, "*lane"]
    most_routes: Int[Array, "*lane"]
    weights: dict[str, Float[Array, "*lane"]]
    """The cost of one of the user's units of each objective, but for the base and routes."""
    band: Band
    temperature: Float[Array, "*lane"]
    cooling: Float[Array, "*lane"]
    """The fraction of the temperature that is gone by the end of the generation."""
    absence_cost: Float[Array, "*lane"]
    """For a customer left out, or a route short of `fewest_routes`."""
    absence_growth: Float[Array, "*lane"]
    """Added to a customer's absence cost for each step that it has spent absent."""
    guide: Any = None
    """Where cost is an objective: a price on distance, beside the bill."""
    packing: Any = None
    """Where the run has the rule `packing`: the price of its penalty."""
    swapping: Any = None
    """With that rule too: the share of its ruins that cut only two stops."""
    overload: Overload | None = None
    """Where the signature `overloads`. A plan's cost leaves it out, since its price changes."""
    service: Service | None = None
    """With priorities: that of the front's plans. Only plans that match it are finds."""
    leg: Float[Array, "*lane"] | None = None
    """With split deliveries: what an average leg costs the lane."""
    counted: Bool[Any, "*lane value"] | None = None
    """In a general program: what finds are compared by. First comes the lane's own cost, which is
    all that counts for a group, and then each of the program's objectives."""


def search_data(problem: DeviceProblem, stretches: Bool[Any, " node"] | None = None) -> SearchData:
    """In NumPy or in JAX. A stretch fits in few places, so it comes first in every order."""
    first = False if stretches is None else stretches
    xp = problem.distance.__array_namespace__()
    node = xp.arange(problem.nodes)
    ranked: Any = {"where": (node > 0) & (node <= problem.customers) & xp.logical_not(first)}

    def ranking(values: Int[Array, " node"]) -> Float[Array, " node"]:
        low, high = values.min(**ranked, initial=SPAN), values.max(**ranked, initial=0)
        return ORDER_RANGE * (values - low) / xp.maximum(high - low, 1)

    suggested = [order for bias in problem.having(Bias) for order in bias.orders(problem, ranking)]
    orders = [xp.zeros(problem.nodes)] * max(
        RANDOM_ORDERS, FEWEST_ORDERS - len(suggested)
    ) + suggested
    queues = xp.stack([xp.where(first, -1.5 * ORDER_RANGE, order) for order in orders])

    def turned(matrix: Array, from_depots: Array | None = None) -> Int[Array, "node way"]:
        if from_depots is None:
            return matrix.T.copy()
        blocks = (
            matrix[:, at : at + problem.nodes].T for at in range(0, matrix.shape[1], problem.width)
        )
        return xp.concatenate(
            [part for block in blocks for part in (block, from_depots)], axis=1
        ).copy()

    return SearchData(
        problem=problem,
        inward=jax.tree.map(
            turned, problem.matrices, *[problem.depots.matrices] if problem.depots else []
        ),
        orders=queues.astype(np.float32),
        stretches=stretches,
    )
