"""With split deliveries: how an order's lots pass among its nodes during a step."""

import jax.numpy as jnp
from jax import Array
from jaxtyping import Bool, Int

from jaxvrp.device.arrays import LARGEST, at, least, total
from jaxvrp.device.draws import Seed, uniform
from jaxvrp.device.forms import Form, repeat
from jaxvrp.device.insertion import Insertion
from jaxvrp.device.objectives import Edges
from jaxvrp.device.problem import DeviceProblem
from jaxvrp.device.routes import ABSENT, HOME, PlanView, RouteArrays, is_customer, nodes_of
from jaxvrp.device.rules.splits import Splits
from jaxvrp.search.moves.inputs import LaneObjective
from jaxvrp.search.moves.ruin import without

PART_PRICE = 0.1
"""In average legs, at most: what a part costs beyond its detour, so that no crumb is free."""

Node = Int[Array, ""]


def pooled(problem: DeviceProblem, links: RouteArrays, customer: Node) -> RouteArrays:
    """All that its order still lacks goes to this node."""
    assert links.lots is not None
    waiting = problem.rule(Splits).siblings(customer) & (links.route == ABSENT)
    lacking = total(jnp.where(waiting, links.lots, 0))
    others = jnp.where(waiting, 0, links.lots)
    return links._replace(lots=jnp.where(nodes_of(problem) == customer, lacking, others))


def divided(trial: Insertion, found: Bool[Array, ""]) -> tuple[RouteArrays, Node]:
    """If only a part fits on this edge, a spare node takes that. Gives the node to put there."""
    problem, links, customer = trial.problem, trial.links, trial.customer
    assert links.lots is not None
    splits, node = problem.rule(Splits), nodes_of(problem)
    part = splits.fitting(trial)
    spare = least(jnp.where(splits.spares(links, customer), node, LARGEST))
    part *= found & (part < at(links.lots, customer))
    lots = links.lots + part * ((node == spare).astype(jnp.int32) - (node == customer))
    return links._replace(lots=lots), jnp.where(part > 0, spare, customer)


def whole_or_not_at_all(
    form: Form, problem: DeviceProblem, links: RouteArrays, most: int
) -> tuple[RouteArrays, Bool[Array, " node"]]:
    """Take back the parts of the orders that a rebuild left unfinished.

    Also gives the first nodes of the routes that lose any.
    """
    splits, node = problem.rule(Splits), nodes_of(problem)

    def unfinished(links: RouteArrays) -> Bool[Array, " node"]:
        return splits.unfinished(PlanView(problem, links)) & jnp.logical_not(problem.all_required)

    def take_back(_: Node, state: tuple[RouteArrays, Array]) -> tuple[RouteArrays, Array]:
        links, touched = state
        customer = least(jnp.where(unfinished(links), node, LARGEST))
        customer = jnp.where(customer < LARGEST, customer, HOME)
        parts = splits.siblings(customer) & (links.route != ABSENT) & is_customer(problem)

        def mark(_: Node, state: tuple[Array, Array]) -> tuple[Array, Array]:
            route = least(jnp.where(state[0], links.route, LARGEST))
            return state[0] & (links.route != route), state[1] | (node == route)

        turns = repeat(form, lambda _, s: total(s[0]) > 0, most, mark, (parts, touched), bulky=True)
        return pooled(problem, without(form, links, parts, most), customer), turns[1]

    def wanted(_: Node, state: tuple[RouteArrays, Array]) -> Bool[Array, ""]:
        return total(unfinished(state[0])) > 0

    return repeat(form, wanted, most, take_back, (links, node < 0), bulky=True)


def for_the_whole(trial: Insertion, costs: Edges, aim: LaneObjective, seed: Seed) -> Edges:
    """Where only a part fits: what all of the order would cost at that rate."""
    share = trial.problem.rule(Splits).share(trial)
    assert aim.leg is not None
    part = jnp.maximum(costs, 0) + PART_PRICE * aim.leg * uniform(seed, -3)
    return jnp.where(share < 1, part / share, costs)
