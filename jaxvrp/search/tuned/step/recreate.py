"""Put absent customers back, each on its cheapest feasible edge."""

from collections.abc import Sequence
from typing import NamedTuple

import jax
import jax.numpy as jnp
from jax import Array
from jaxtyping import Bool, Float, Int

from jaxvrp.kernels.arrays import LARGEST, at, between, cheapest, index_mask, keyed, least, total
from jaxvrp.kernels.draws import Seed, below, fork, uniform
from jaxvrp.kernels.forms import Form, repeat
from jaxvrp.kernels.links import ABSENT, HOME, Links, nodes_of, used_routes
from jaxvrp.kernels.objectives import Goal
from jaxvrp.kernels.views import Insertion, shifts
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


class Rebuilding(NamedTuple):
    links: Links
    routes: Int[Array, ""]
    budget: Budget
    last_key: Int[Array, ""]
    shortcut: Bool[Array, ""]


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

    Also says whether a detour was quicker than the edge it replaced. The times are then only a
    safe bound, and need rescheduling.
    """
    grid, node = terrain.grid, nodes_of(terrain.grid)
    count = jnp.minimum(total(task.waiting), most)
    order = at(terrain.orders, below(seed, 0, len(terrain.orders)))
    queue = jnp.where(task.waiting, keyed(order + uniform(fork(seed, 1), node)), LARGEST)
    eager = uniform(seed, 2) < 0.5
    if optional := grid.prize is not None:
        # The first of a cluster seldom pays alone, so prizes are often overrated for a step.
        generosity = 0.6 / (1.001 - uniform(~seed, 0)) ** 1.5
        aim = aim._replace(weights=aim.weights | {"unserved": aim.weights["unserved"] * generosity})

    def wanted(turn: Int[Array, ""], state: Rebuilding) -> Bool[Array, ""]:
        return (turn < count) & ((state.budget.cost > 0) | (state.budget.failures > 0))

    def insert_next(turn: Int[Array, ""], state: Rebuilding) -> Rebuilding:
        key = least(jnp.where(queue > state.last_key, queue, LARGEST))
        customer = jnp.where(wanted(turn, state), key & index_mask(len(node)), HOME)
        trial = _on_every_edge(terrain, state.links, customer)
        allowed = (state.links.route != ABSENT) & (customer != HOME) & trial.feasible
        allowed &= fork(fork(seed, 3 + turn), node) >= int(BLINK_RATE * 2**32)
        allowed &= ~trial.opens_route | (state.routes < aim.most_routes)
        # Routes that the aim asks for are opened either first or at the last moment.
        lacking = aim.fewest_routes - state.routes
        must_open = (lacking > 0) & (eager | (lacking >= count - turn))
        costs = insertion_cost(goals, aim, trial)
        costs -= jnp.where(trial.opens_route & must_open, _URGENT, 0)
        edge, placed = cheapest(costs, allowed & (costs < 0) if optional else allowed)

        chosen = _on_one_edge(form, terrain, state.links, customer, edge)
        cost = insertion_cost(goals, aim, chosen, only_exact=True)
        budget = Budget(
            state.budget.cost - jnp.where(placed, cost, at(task.absence_costs, customer)),
            state.budget.failures - (~placed).astype(jnp.int32),
        )
        shortcut = state.shortcut | (placed & (chosen.added_time < 0))
        routes = state.routes + chosen.opens_route.astype(jnp.int32)
        return Rebuilding(_insert(state.links, chosen, edge, placed), routes, budget, key, shortcut)

    routes = total(used_routes(grid, links))
    start = Rebuilding(links, routes, task.budget, jnp.int32(-LARGEST), jnp.bool_(False))
    rebuilt = repeat(form, wanted, most, insert_next, start)
    return rebuilt.links, rebuilt.shortcut


def _on_every_edge(terrain: Terrain, links: Links, customer: Int[Array, ""]) -> Insertion:
    grid = terrain.grid
    return Insertion(
        grid=grid,
        edge=links,
        shift=shifts(grid, links),
        customer=customer,
        opens_route=(nodes_of(grid) > grid.customers) & (links.onward == HOME),
        leg_in=at(terrain.distance_to, customer),
        leg_out=between(grid.distance, customer, links.onward),
        drive_in=at(terrain.duration_to, customer),
        drive_out=between(grid.duration, customer, links.onward),
    )


def _on_one_edge(
    form: Form, terrain: Terrain, links: Links, customer: Int[Array, ""], after: Int[Array, ""]
) -> Insertion:
    grid = terrain.grid
    if form is Form.SERIAL:
        edge = jax.tree.map(lambda field: at(field, after), links)
    else:  # Read in one launch, before the update: it can then be in place.
        fields, structure = jax.tree.flatten(links)
        row = jax.lax.optimization_barrier(at(jnp.stack(fields, axis=1), after))
        edge = jax.tree.unflatten(structure, row)
    return Insertion(
        grid=grid,
        edge=edge,
        shift=shifts(grid, links, edge.route),
        customer=customer,
        opens_route=(after > grid.customers) & (edge.onward == HOME),
        leg_in=between(terrain.distance_to, customer, after),
        leg_out=between(grid.distance, customer, edge.onward),
        drive_in=between(terrain.duration_to, customer, after),
        drive_out=between(grid.duration, customer, edge.onward),
    )


def _insert(
    links: Links, trial: Insertion, after: Int[Array, ""], placed: Bool[Array, ""]
) -> Links:
    """Split the edge that leaves `after`, and update its route without a scan."""
    grid, edge, customer, added = trial.grid, trial.edge, trial.customer, trial.added_time
    demand, tail = at(grid.demand, customer), edge.tail + trial.onward
    new, split = (nodes_of(grid) == jnp.where(placed, end, -1) for end in (customer, after))
    mine = links.route == jnp.where(placed, edge.route, -1)
    later = links.rank > jnp.where(placed, edge.rank, LARGEST)
    earlier = mine & (links.rank < edge.rank)

    def spliced(at_split: Array, at_new: Array, elsewhere: Array) -> Int[Array, " node"]:
        return jnp.where(new, at_new, jnp.where(split, at_split, elsewhere))

    def pulled(limits: Array, at_split: Array, at_new: Array) -> Int[Array, " node"]:
        sooner = jnp.minimum(limits, at_split + tail - links.tail - added)
        return spliced(at_split, at_new, jnp.where(earlier, sooner, limits))

    pushed = jnp.maximum(links.leave, trial.arrival + edge.tail - links.tail - links.drive)
    leave = trial.start + at(grid.service, customer)
    inserted = Links(
        route=jnp.where(new, edge.route, links.route),
        rank=jnp.where(new, edge.rank + 1, links.rank + later.astype(jnp.int32)),
        onward=spliced(customer, edge.onward, links.onward),
        leg=spliced(trial.leg_in, trial.leg_out, links.leg),
        drive=spliced(trial.drive_in, trial.drive_out, links.drive),
        leave=jnp.where(new, leave, jnp.where(mine & later, pushed, links.leave)),
        deadline=pulled(links.deadline, trial.deadline, edge.deadline),
        tail=spliced(tail, edge.tail, jnp.where(earlier, links.tail + added, links.tail)),
        load=jnp.where(mine | new, edge.load + demand, links.load),
        finish=jnp.where(mine | new, trial.finish, links.finish),
    )
    if links.punctual is not None:
        punctual = pulled(links.punctual, trial.on_time, edge.on_time)
        inserted = inserted._replace(
            punctual=jnp.maximum(punctual, inserted.leave + inserted.drive)
        )
    if links.aboard is not None and links.travelled is not None:
        assert edge.aboard is not None and edge.travelled is not None  # noqa: PT018
        further = links.travelled + (mine & later) * trial.detour
        inserted = inserted._replace(
            aboard=jnp.where(new, edge.aboard, links.aboard + (earlier | split) * demand),
            travelled=jnp.where(new, edge.travelled + trial.leg_in, further),
        )
    return inserted
