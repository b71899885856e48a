"""Put absent customers back, each on its cheapest feasible edge."""

from collections.abc import Sequence
from typing import NamedTuple

import jax
import jax.numpy as jnp
from jax import Array
from jaxtyping import Bool, Float, Int

from jaxvrp.kernels.arrays import (
    LARGEST,
    at,
    between,
    cheapest,
    index_mask,
    keyed,
    least,
    rows_at,
    total,
)
from jaxvrp.kernels.draws import Seed, below, fork, uniform
from jaxvrp.kernels.fleet import paced
from jaxvrp.kernels.forms import Form, repeat
from jaxvrp.kernels.grid import SPAN
from jaxvrp.kernels.insertion import Insertion, inserted
from jaxvrp.kernels.links import HOME, Links, nodes_of, used_routes
from jaxvrp.kernels.objectives import Goal
from jaxvrp.search.tuned.step.aim import Aim, Terrain
from jaxvrp.search.tuned.step.costs import insertion_cost

BLINK_RATE = 0.01
_URGENT = 1e12


class Budget(NamedTuple):
    """What a rebuild may still spend. With both used up it will be rejected, so it stops."""

    cost: Float[Array, ""]
    failures: Int[Array, ""]


class Task(NamedTuple):
    waiting: Bool[Array, " node"]
    absence_costs: Float[Array, " node"]
    budget: Budget
    on_offer: Bool[Array, " node"] | bool
    """The empty routes that may be opened."""


class Rebuilding(NamedTuple):
    links: Links
    routes: Int[Array, ""]
    budget: Budget
    last_key: Int[Array, ""]
    inexact: Bool[Array, ""]


def recreate(
    form: Form,
    goals: Sequence[Goal],
    terrain: Terrain,
    links: Links,
    aim: Aim,
    task: Task,
    most: int,
    seed: Seed,
) -> tuple[Links, Bool[Array, ""]]:
    """Try at most `most` customers. Those that fit nowhere, or do not pay, stay absent.

    Also says whether what any rule keeps is only a safe bound now, and needs a refresh.
    """
    grid, node = terrain.grid, nodes_of(terrain.grid)
    count = jnp.minimum(total(task.waiting), most)
    order = at(terrain.orders, below(seed, 0, len(terrain.orders)))
    queue = jnp.where(task.waiting, keyed(order + uniform(fork(seed, 1), node)), LARGEST)
    eager = uniform(seed, 2) < 0.5
    for rule in (rules := grid.rules.values()):
        aim = aim._replace(weights=rule.repriced(aim.weights, ~seed))

    def wanted(turn: Int[Array, ""], state: Rebuilding) -> Bool[Array, ""]:
        return (turn < count) & ((state.budget.cost > 0) | (state.budget.failures > 0))

    def insert_next(turn: Int[Array, ""], state: Rebuilding) -> Rebuilding:
        key = least(jnp.where(queue > state.last_key, queue, LARGEST))
        customer = jnp.where(wanted(turn, state), key & index_mask(len(node)), HOME)
        trial = on_every_edge(terrain, state.links, customer)
        allowed = (customer != HOME) & trial.feasible
        allowed &= fork(fork(seed, 3 + turn), node) >= int(BLINK_RATE * 2**32)
        allowed &= ~trial.opens_route | (task.on_offer & (state.routes < aim.most_routes))
        # Routes that the aim asks for are opened either first or at the last moment.
        lacking = aim.fewest_routes - state.routes
        must_open = (lacking > 0) & (eager | (lacking >= count - turn))
        costs = insertion_cost(goals, aim, trial)
        costs -= jnp.where(trial.opens_route & must_open, _URGENT, 0)
        for rule in rules:
            allowed &= rule.pays(costs)
        edge, placed = cheapest(costs, allowed)

        chosen = on_one_edge(form, terrain, state.links, customer, edge)
        cost = insertion_cost(goals, aim, chosen, only_exact=True)
        budget = Budget(
            cost=state.budget.cost - jnp.where(placed, cost, at(task.absence_costs, customer)),
            failures=state.budget.failures - (~placed).astype(jnp.int32),
        )
        inexact = state.inexact
        for rule in rules:
            inexact |= placed & rule.inexact(chosen)
        return Rebuilding(
            links=inserted(chosen, edge, placed),
            routes=state.routes + chosen.opens_route.astype(jnp.int32),
            budget=budget,
            last_key=key,
            inexact=inexact,
        )

    start = Rebuilding(
        links=links,
        routes=total(used_routes(grid, links)),
        budget=task.budget,
        last_key=jnp.int32(-LARGEST),
        inexact=jnp.bool_(False),
    )
    rebuilt = repeat(form, wanted, most, insert_next, start)
    return rebuilt.links, rebuilt.inexact


def on_every_edge(terrain: Terrain, links: Links, customer: Int[Array, ""]) -> Insertion:
    return _on(terrain, links, links, customer, None)


def on_one_edge(
    form: Form, terrain: Terrain, links: Links, customer: Int[Array, ""], after: Int[Array, ""]
) -> Insertion:
    if form is Form.SERIAL:
        edge = jax.tree.map(lambda field: at(field, after), links)
    else:  # Read in one launch, before the update: it can then be in place.
        edge = rows_at(links, after, alone=True)
    return _on(terrain, links, edge, customer, after)


def _on(
    terrain: Terrain,
    links: Links,
    edge: Links,
    customer: Int[Array, ""],
    after: Int[Array, ""] | None,
) -> Insertion:
    grid, origin, target = terrain.grid, after, edge.onward
    node = nodes_of(grid) if after is None else after
    if grid.depots and edge.kind is not None:
        origin = jnp.where(node > grid.customers, grid.nodes + edge.kind, node)
        target = jnp.where(target == HOME, grid.nodes + edge.kind, target)

    def way_in(matrix: Int[Array, "node way"]) -> Int[Array, "*edge"]:
        return at(matrix, customer) if origin is None else between(matrix, customer, origin)

    return Insertion(
        grid=grid,
        links=links,
        edge=edge,
        customer=customer,
        opens_route=(node > grid.customers) & (edge.onward == HOME),
        leg_in=way_in(terrain.distance_to),
        leg_out=between(grid.distance, customer, target),
        drive_in=paced(way_in(terrain.duration_to), edge.vehicle, SPAN),
        drive_out=paced(between(grid.duration, customer, target), edge.vehicle, SPAN),
    )
