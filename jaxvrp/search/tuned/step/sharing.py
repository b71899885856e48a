"""With split deliveries: how an order's lots pass among its nodes during a step."""

import jax.numpy as jnp
from jax import Array
from jaxtyping import Bool, Int

from jaxvrp.kernels.arrays import LARGEST, at, least, total
from jaxvrp.kernels.draws import Seed, uniform
from jaxvrp.kernels.grid import Grid
from jaxvrp.kernels.insertion import Insertion
from jaxvrp.kernels.links import ABSENT, Links, nodes_of
from jaxvrp.kernels.objectives import Edges
from jaxvrp.kernels.rules.splits import Splits
from jaxvrp.search.tuned.step.aim import Aim

PART_PRICE = 0.1
"""In average legs, at most: what a part costs beyond its detour, so that no crumb is free."""

Node = Int[Array, ""]


def pooled(grid: Grid, links: Links, customer: Node) -> Links:
    """All that its order still lacks goes to this node."""
    assert links.lots is not None
    waiting = grid.rule(Splits).siblings(customer) & (links.route == ABSENT)
    lacking = total(jnp.where(waiting, links.lots, 0))
    others = jnp.where(waiting, 0, links.lots)
    return links._replace(lots=jnp.where(nodes_of(grid) == customer, lacking, others))


def divided(trial: Insertion, found: Bool[Array, ""]) -> tuple[Links, Node]:
    """If only a part fits on this edge, a spare node takes that. Gives the node to put there."""
    grid, links, customer = trial.grid, trial.links, trial.customer
    assert links.lots is not None
    splits, node = grid.rule(Splits), nodes_of(grid)
    part = splits.fitting(trial)
    spare = least(jnp.where(splits.spares(links, customer), node, LARGEST))
    part *= found & (part < at(links.lots, customer))
    lots = links.lots + part * ((node == spare).astype(jnp.int32) - (node == customer))
    return links._replace(lots=lots), jnp.where(part > 0, spare, customer)


def for_the_whole(trial: Insertion, costs: Edges, aim: Aim, seed: Seed) -> Edges:
    """Where only a part fits: what all of the order would cost at that rate."""
    share = trial.grid.rule(Splits).share(trial)
    assert aim.leg is not None
    part = jnp.maximum(costs, 0) + PART_PRICE * aim.leg * uniform(seed, -3)
    return jnp.where(share < 1, part / share, costs)
