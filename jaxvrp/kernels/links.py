"""A giant tour unpacked for editing: one entry for each node, describing the edge that leaves it.

Node 0 ends every route, and each node past the customers starts one. Nothing moves when a customer
is inserted, so a move is a few elementwise updates.
"""

from collections.abc import Callable
from typing import NamedTuple

import jax
import jax.numpy as jnp
from jax import Array, lax
from jaxtyping import Bool, Int

from jaxvrp.kernels.arrays import LARGEST, Carry, at, between, least, put
from jaxvrp.kernels.forms import Form, repeat
from jaxvrp.kernels.grid import Grid
from jaxvrp.kernels.scans import along_routes, shifted

HOME = 0
ABSENT = 0


class Links(NamedTuple):
    """Only `route` means anything for a node that is absent."""

    route: Int[Array, " node"]
    """The node that starts this node's route, or ABSENT."""
    rank: Int[Array, " node"]
    """The node's slot in the giant tour."""
    onward: Int[Array, " node"]
    """The next node."""
    leg: Int[Array, " node"]
    """Distance to the next node."""
    drive: Int[Array, " node"]
    """Time to the next node."""
    leave: Int[Array, " node"]
    """Earliest departure."""
    deadline: Int[Array, " node"]
    """Latest arrival at the next node that keeps the route on time."""
    tail: Int[Array, " node"]
    """Time from that arrival to the depot, without waiting."""
    load: Int[Array, " node"]
    """Of the whole route."""
    finish: Int[Array, " node"]
    """When the whole route is back."""
    punctual: Int[Array, " node"] | None = None
    """With soft windows: the latest arrival at the next node that adds no lateness."""
    aboard: Int[Array, " node"] | None = None
    """With emissions: the load on the way to the next node."""
    travelled: Int[Array, " node"] | None = None
    """With emissions: the distance from the depot to this node."""

    @property
    def on_time(self) -> Int[Array, " node"]:
        return self.deadline if self.punctual is None else self.punctual


def nodes_of(grid: Grid) -> Int[Array, " node"]:
    return jnp.arange(len(grid.demand), dtype=jnp.int32)


def is_customer(grid: Grid) -> Bool[Array, " node"]:
    return (nodes_of(grid) > 0) & (nodes_of(grid) <= grid.customers)


def absentees(grid: Grid, links: Links) -> Bool[Array, " node"]:
    return is_customer(grid) & (links.route == ABSENT)


def used_routes(grid: Grid, links: Links) -> Bool[Array, " node"]:
    """The nodes that start a route with customers on it."""
    return (nodes_of(grid) > grid.customers) & (links.onward != HOME)


def unpack(grid: Grid, tour: Int[Array, " node"]) -> Links:
    """Links whose routes and order are right, and whose times are still to be scheduled."""
    slot = nodes_of(grid)
    route = grid.customers + jnp.cumsum(tour == 0, dtype=jnp.int32)
    node = jnp.where(tour > 0, tour, route)  # Spare zeros fall out of range, and are dropped.
    blank = jnp.zeros_like(tour)
    fields = route, slot, shifted(tour, -1)
    placed = [blank.at[node].set(field, mode="drop") for field in fields]
    extras = [None if need is None else blank for need in (grid.due, grid.rates, grid.rates)]
    return Links._make([*placed, *[blank] * 7, *extras])


def visiting_order(links: Links) -> Int[Array, " node"]:
    """Each node's slot, or the last slot, which is always spare, if it is absent."""
    return jnp.where(links.route != ABSENT, links.rank, len(links.rank) - 1)


def pack(grid: Grid, order: Int[Array, " node"]) -> Int[Array, " node"]:
    """The giant tour with this visiting order."""
    placed = is_customer(grid) & (order < len(order) - 1)
    return jnp.zeros_like(order).at[order].max(jnp.where(placed, nodes_of(grid), 0))


def reschedule(
    form: Form, grid: Grid, links: Links, stale: Bool[Array, " node"]
) -> tuple[Links, Bool[Array, ""]]:
    """Close up and time the routes whose first nodes are `stale`, and say if any is late.

    One can be: where a detour is quicker than the direct road, removing it delays the route.
    """
    if form is Form.PARALLEL:
        return _schedule_all(grid, links)

    def next_stale(after: Int[Array, ""]) -> Int[Array, ""]:
        return least(jnp.where(stale & (nodes_of(grid) > after), nodes_of(grid), LARGEST))

    def one_route(carry: tuple[Array, Links, Array]) -> tuple[Array, Links, Array]:
        route, links, late = carry
        links, route_late = _schedule_route(grid, links, route)
        return next_stale(route), links, late | route_late

    start = next_stale(jnp.int32(0)), links, jnp.bool_(False)
    return lax.while_loop(lambda carry: carry[0] < LARGEST, one_route, start)[1:]


def _schedule_route(
    grid: Grid, links: Links, route: Int[Array, ""]
) -> tuple[Links, Bool[Array, ""]]:
    """Walk one route out and back."""

    def outward(carry: Carry) -> Carry:
        node, last, time, load, previous, onward, leg, drive, leave = carry
        node = at(links.onward, node)
        duration = between(grid.duration, last, node)
        # If this node was cut, the next trip overwrites all of these.
        written = (
            put(previous, node, last),
            put(onward, last, node),
            put(leg, last, between(grid.distance, last, node)),
            put(drive, last, duration),
            put(leave, last, time),
        )
        kept = (at(links.route, node) != ABSENT) | (node == HOME)
        served = jnp.maximum(time + duration, at(grid.opens, node)) + at(grid.service, node)
        load += jnp.where(kept, at(grid.demand, node), 0)
        return node, jnp.where(kept, node, last), jnp.where(kept, served, time), load, *written

    zero = jnp.int32(0)
    edges = links.onward, links.leg, links.drive, links.leave
    *_, finish, load, previous, onward, leg, drive, leave = _walk(
        grid, HOME, outward, (route, route, zero, zero, links.rank, *edges)
    )

    def backward(carry: Carry) -> Carry:
        node, latest, remaining, late, deadline, tail = carry
        node = at(previous, node)
        late |= at(leave, node) + at(drive, node) > latest
        step = at(drive, node) + at(grid.service, node)
        earlier = jnp.minimum(at(grid.closes, node), latest - step)
        written = put(deadline, node, latest), put(tail, node, remaining)
        return node, earlier, remaining + step, late, *written

    start = jnp.int32(HOME), grid.closes[HOME], zero, jnp.bool_(False), links.deadline, links.tail
    *_, late, deadline, tail = _walk(grid, route, backward, start)
    mine = links.route == route
    loads, finishes = jnp.where(mine, load, links.load), jnp.where(mine, finish, links.finish)
    timed = onward, leg, drive, leave, deadline, tail, loads, finishes
    return _with_extras(grid, Links._make([*links[:2], *timed, *links[-3:]]), route, previous), late


def _with_extras(
    grid: Grid, links: Links, route: Int[Array, ""], previous: Int[Array, " node"]
) -> Links:
    """Walk back once more, for the fields that only some objectives need."""
    if grid.due is None and grid.rates is None:
        return links

    def backward(carry: Carry) -> Carry:
        node, punctual, aboard, to_go, extras = carry
        node = at(previous, node)
        to_go += at(links.leg, node)
        values = punctual, aboard, -to_go
        extras = [f if f is None else put(f, node, v) for f, v in zip(extras, values, strict=True)]
        if grid.due is not None:
            service = at(grid.service, node)
            limit = jnp.maximum(at(grid.due, node), at(links.leave, node) - service)
            punctual = jnp.minimum(limit, punctual - at(links.drive, node) - service)
        return node, punctual, aboard + at(grid.demand, node), to_go, extras

    start = jnp.int32(HOME), grid.closes[HOME], jnp.int32(0), jnp.int32(0), list(links[-3:])
    *_, length, (punctual, aboard, travelled) = _walk(grid, route, backward, start)
    if travelled is not None:
        travelled += (links.route == route) * length
    return links._replace(punctual=punctual, aboard=aboard, travelled=travelled)


def _walk(grid: Grid, goal: int | Array, advance: Callable[[Carry], Carry], start: Carry) -> Carry:
    """Advance until the first entry is `goal`. Compiled code cannot be stopped, so bound it."""
    return repeat(
        Form.SERIAL,
        lambda _, carry: carry[0] != goal,
        len(grid.demand),
        lambda _, carry: advance(carry),
        start,
    )


def _schedule_all(grid: Grid, links: Links) -> tuple[Links, Bool[Array, ""]]:
    """Scan the whole giant tour from both ends."""
    order = visiting_order(links)
    node = pack(grid, order)
    onward = shifted(node, -1)
    drive = between(grid.duration, node, onward)
    service, demand = at(grid.service, node), at(grid.demand, node)

    # A stretch of visits is (time without waiting, earliest end, load), or, seen from the far
    # end, (time without waiting, latest beginning, earliest end, load).
    def extend(before: Carry, after: Carry) -> Carry:
        end = jnp.maximum(before[1] + after[0], after[1])
        return before[0] + after[0], end, before[2] + after[2]

    def precede(after: Carry, before: Carry) -> Carry:
        end = jnp.maximum(before[2] + after[0], after[2])
        latest = jnp.minimum(before[1], after[1] - before[0])
        return before[0] + after[0], latest, end, before[3] + after[3]

    served = at(grid.opens, node) + service
    _, leave, carried = along_routes(
        Form.PARALLEL, extend, (shifted(drive, 1) + service, served, demand), node == HOME
    )
    step = jnp.where(node == HOME, 0, service + drive)
    ahead = step, at(grid.closes, node), at(grid.opens, node) + step, demand
    tail, deadline, end, to_carry = along_routes(
        Form.PARALLEL, precede, shifted(ahead, -1), onward == HOME, reverse=True
    )
    leg, finish = between(grid.distance, node, onward), jnp.maximum(leave + drive + tail, end)
    fields = onward, leg, drive, leave, deadline, tail, carried + to_carry, finish
    late = (leave + drive > deadline).any()
    extras: list[Array | None] = [None] * 3
    if grid.due is not None:
        lenient = step, jnp.maximum(at(grid.due, node), leave - service), *ahead[2:]
        extras[0] = along_routes(
            Form.PARALLEL, precede, shifted(lenient, -1), onward == HOME, True
        )[1]
    if grid.rates is not None:
        legs_in = jnp.where(node == HOME, 0, shifted(leg, 1))
        extras[1:] = to_carry, along_routes(Form.PARALLEL, jnp.add, legs_in, node == HOME)
    extras = jax.tree.map(lambda field: at(field, order), extras)
    return Links._make([*links[:2], *at(jnp.stack(fields, axis=1), order).T, *extras]), late
