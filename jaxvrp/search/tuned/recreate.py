"""Put absent customers back, each on its cheapest feasible edge."""

from typing import NamedTuple

import jax.numpy as jnp
from jax import Array
from jaxtyping import Bool, Float, Int

from jaxvrp.kernels.arrays import LARGEST, at, between, cheapest, index_mask, keyed, least, total
from jaxvrp.kernels.draws import Seed, below, fork, uniform
from jaxvrp.kernels.forms import Form, repeat
from jaxvrp.search.tuned.aim import Aim, Terrain
from jaxvrp.search.tuned.links import ABSENT, HOME, Links, absentees, nodes_of, used_routes

BLINK_RATE = 0.01
_URGENT = 1e12


class Change(NamedTuple):
    detour: Int[Array, ""]
    added_time: Int[Array, ""]
    """Driving and service, some of which waiting may absorb."""
    delay: Int[Array, ""]
    """Of the route's return."""


class Budget(NamedTuple):
    """What a rebuild may still spend. With both used up it will be rejected, so it stops."""

    cost: Float[Array, ""]
    failures: Int[Array, ""]


class Rebuilding(NamedTuple):
    links: Links
    routes: Int[Array, ""]
    budget: Budget
    last_key: Int[Array, ""]
    shortcut: Bool[Array, ""]


def recreate(
    form: Form,
    terrain: Terrain,
    links: Links,
    aim: Aim,
    absence_costs: Float[Array, " node"],
    budget: Budget,
    most: int,
    seed: Seed,
) -> tuple[Links, Bool[Array, ""]]:
    """Try at most `most` customers. Those that fit nowhere stay absent.

    Also says whether a detour was quicker than the edge it replaced. The times are then only a
    safe bound, and need rescheduling.
    """
    grid, node = terrain.grid, nodes_of(terrain.grid)
    absent = absentees(grid, links)
    count = jnp.minimum(total(absent), most)
    order = at(terrain.orders, below(seed, 0, len(terrain.orders)))
    queue = jnp.where(absent, keyed(order + uniform(fork(seed, 1), node)), LARGEST)
    eager = uniform(seed, 2) < 0.5

    def wanted(turn: Int[Array, ""], state: Rebuilding) -> Bool[Array, ""]:
        return (turn < count) & ((state.budget.cost > 0) | (state.budget.failures > 0))

    def insert_next(turn: Int[Array, ""], state: Rebuilding) -> Rebuilding:
        key = least(jnp.where(queue > state.last_key, queue, LARGEST))
        customer = jnp.where(wanted(turn, state), key & index_mask(len(node)), HOME)
        costs, allowed = _edge_costs(terrain, state.links, customer, aim.time_weight)
        allowed &= fork(fork(seed, 3 + turn), node) >= int(BLINK_RATE * 2**32)
        empty = (node > grid.customers) & (state.links.onward == HOME)
        allowed &= ~empty | (state.routes < aim.most_routes)
        # Routes that the aim asks for are opened either first or at the last moment.
        lacking = aim.fewest_routes - state.routes
        must_open = (lacking > 0) & (eager | (lacking >= count - turn))
        edge, placed = cheapest(costs - jnp.where(empty & must_open, _URGENT, 0), allowed)

        opened = (edge > grid.customers) & (at(state.links.onward, edge) == HOME)
        links, change = _insert(terrain, state.links, customer, edge, placed)
        cost = change.detour.astype(jnp.float32) + aim.time_weight * change.delay.astype(
            jnp.float32
        )
        budget = Budget(
            state.budget.cost - jnp.where(placed, cost, at(absence_costs, customer)),
            state.budget.failures - (~placed).astype(jnp.int32),
        )
        shortcut = state.shortcut | (placed & (change.added_time < 0))
        return Rebuilding(links, state.routes + opened.astype(jnp.int32), budget, key, shortcut)

    routes = total(used_routes(grid, links))
    start = Rebuilding(links, routes, budget, jnp.int32(-LARGEST), jnp.bool_(False))
    rebuilt = repeat(form, wanted, most, insert_next, start)
    return rebuilt.links, rebuilt.shortcut


def _edge_costs(
    terrain: Terrain, links: Links, customer: Int[Array, ""], time_weight: Float[Array, ""]
) -> tuple[Float[Array, " node"], Bool[Array, " node"]]:
    """What inserting the customer costs on every edge, and where it is feasible."""
    grid = terrain.grid
    start = jnp.maximum(links.leave + at(terrain.duration_to, customer), at(grid.opens, customer))
    arrival = start + at(grid.service, customer) + between(grid.duration, customer, links.onward)
    detour = at(terrain.distance_to, customer) + between(grid.distance, customer, links.onward)
    delay = jnp.maximum(arrival + links.tail - links.finish, 0)
    allowed = (links.route != ABSENT) & (customer != HOME)
    allowed &= (start <= at(grid.closes, customer)) & (arrival <= links.deadline)
    allowed &= links.load <= grid.capacity - at(grid.demand, customer)
    costs = (detour - links.leg).astype(jnp.float32) + time_weight * delay.astype(jnp.float32)
    return costs, allowed


def _insert(
    terrain: Terrain,
    links: Links,
    customer: Int[Array, ""],
    after: Int[Array, ""],
    placed: Bool[Array, ""],
) -> tuple[Links, Change]:
    """Split the edge that leaves `after`, and update its route's times without a scan."""
    grid, node = terrain.grid, nodes_of(terrain.grid)
    edge = Links(*(at(field, after) for field in links))
    drive_in = between(terrain.duration_to, customer, after)
    drive_out = between(grid.duration, customer, edge.onward)
    service = at(grid.service, customer)
    leave = jnp.maximum(edge.leave + drive_in, at(grid.opens, customer)) + service
    deadline = jnp.minimum(at(grid.closes, customer), edge.deadline - drive_out - service)
    tail, back = edge.tail + drive_out + service, leave + drive_out + edge.tail
    added = drive_in + service + drive_out - edge.drive

    new, split = (node == jnp.where(placed, end, -1) for end in (customer, after))
    mine = links.route == jnp.where(placed, edge.route, -1)
    later = links.rank > jnp.where(placed, edge.rank, LARGEST)
    earlier = mine & (links.rank < edge.rank)

    def spliced(at_split: Array, at_new: Array, elsewhere: Array) -> Int[Array, " node"]:
        return jnp.where(new, at_new, jnp.where(split, at_split, elsewhere))

    pushed = jnp.maximum(links.leave, back - links.tail - links.drive)
    pulled = jnp.minimum(links.deadline, deadline + tail - links.tail - added)
    leg_in = between(terrain.distance_to, customer, after)
    leg_out = between(grid.distance, customer, edge.onward)
    inserted = Links(
        route=jnp.where(new, edge.route, links.route),
        rank=jnp.where(new, edge.rank + 1, links.rank + later.astype(jnp.int32)),
        onward=spliced(customer, edge.onward, links.onward),
        leg=spliced(leg_in, leg_out, links.leg),
        drive=spliced(drive_in, drive_out, links.drive),
        leave=jnp.where(new, leave, jnp.where(mine & later, pushed, links.leave)),
        deadline=spliced(deadline, edge.deadline, jnp.where(earlier, pulled, links.deadline)),
        tail=spliced(tail, edge.tail, jnp.where(earlier, links.tail + added, links.tail)),
        load=jnp.where(mine | new, edge.load + at(grid.demand, customer), links.load),
        finish=jnp.where(mine | new, jnp.maximum(edge.finish, back), links.finish),
    )
    return inserted, Change(leg_in + leg_out - edge.leg, added, jnp.maximum(back - edge.finish, 0))
