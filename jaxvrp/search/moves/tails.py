"""Before a ruin, move more than a rebuild could: exchange two routes' tails, or shift a block."""

from typing import Any

import jax.numpy as jnp
from jax import Array, lax
from jaxtyping import Bool, Int

from jaxvrp.device.arrays import at, cheapest, total
from jaxvrp.device.draws import Seed, fork, uniform
from jaxvrp.device.insertion import TailExchange
from jaxvrp.device.problem import DeviceProblem
from jaxvrp.device.routes import ABSENT, HOME, RouteArrays, edge_at, nodes_of
from jaxvrp.device.rules.locks import LOCKED, PINNED
from jaxvrp.device.traits import Constraint
from jaxvrp.device.ways import hop_of
from jaxvrp.search.moves.inputs import SearchData
from jaxvrp.search.moves.trials import on_every_edge

EXCHANGE_RATE = 0.1
"""The share of steps that try one."""
TRIP_EXCHANGE_RATE = 0.3
"""The same where vehicles reload: moving whole trips about makes room in time."""
BLOCK_SHARE = 0.3
"""Of those, the share that shift a block."""
BLINK_RATE = 0.2
"""The cheapest place often overloads a route, so the next ones get their turns."""
_TIE_BREAK = 4
"""In the device's units, of which a leg has many thousands."""

Node = Int[Array, ""]
Moved = tuple[dict[str, Any], Bool[Array, " node"]]
"""The fields of the links that change, and the nodes of the routes."""


def exchange_tails(
    data: SearchData, links: RouteArrays, centre: Node, may_open: Bool[Array, ""], seed: Seed
) -> tuple[RouteArrays, Bool[Array, " node"]]:
    """Also gives the nodes of the routes that changed, which may now break a rule."""
    problem, node = data.problem, nodes_of(data.problem)

    def exchange() -> Moved:
        shifting = uniform(seed, 1) < BLOCK_SHARE
        before, last = (jnp.where(shifting, end, centre) for end in _block(links, centre, seed))
        entry, exit_ = edge_at(links, before), edge_at(links, last)
        into, out = (on_every_edge(data, links, end) for end in (entry.onward, last))
        way_in, way_out = into.way_in, out.way_out
        if problem.reloading:
            joints = _joints(problem, links, before, last)
            way_in = hop_of(problem, node, entry.onward, links.vehicle, joints[0]).way
            way_out = hop_of(problem, last, links.onward, links.vehicle, joints[1]).way
        trial = TailExchange(
            edge=links, entry=entry, exit=exit_, drive_in=way_in.drive, drive_out=way_out.drive
        )
        mine = links.route == entry.route
        apart = ~mine | (shifting & ((links.rank < entry.rank) | (links.rank > exit_.rank)))
        allowed = apart & (links.route != ABSENT) & (may_open | ~into.opens_route)
        allowed &= (at(links.route, centre) != ABSENT) & (entry.onward != HOME)
        allowed &= uniform(fork(seed, 3), node) >= BLINK_RATE
        if links.kind is not None:  # Its stops are known to suit this kind of vehicle.
            allowed &= links.kind == entry.kind
        for rule in problem.having(Constraint):
            allowed &= rule.may_exchange_tails(trial)
        costs = (way_in.leg + way_out.leg - links.leg).astype(jnp.float32)
        if problem.reloading:  # A whole trip costs the same between any two others.
            costs += uniform(fork(seed, 4), node) * _TIE_BREAK
        host, found = cheapest(costs, allowed)

        there = edge_at(links._replace(kept={}), host)
        theirs = links.route == there.route
        leaving = found & mine & (links.rank > entry.rank)
        leaving &= ~shifting | (links.rank <= exit_.rank)
        coming = found & ~shifting & theirs & (links.rank > there.rank)
        if problem.locks:
            held = problem.locks.has(PINNED) | (
                problem.locks.has(LOCKED) & (there.route != entry.route)
            )
            found &= total((leaving | coming) & held) == 0
            leaving, coming = leaving & found, coming & found
        onward = jnp.where(found & (node == before), exit_.onward, links.onward)
        onward = jnp.where(found & (node == last), there.onward, onward)
        reload: Any = links.reload
        if problem.reloading:
            marks = joints[2], at(joints[1], host), at(joints[0], host)
            for origin, mark in zip((before, last, host), marks, strict=True):
                reload = jnp.where(found & (node == origin), mark, reload)
        changed = {
            "route": jnp.where(leaving, there.route, jnp.where(coming, entry.route, links.route)),
            "rank": _exchanged(links.rank, (entry.rank, leaving), (there.rank, coming)),
            "onward": jnp.where(found & (node == host), entry.onward, onward),
            "reload": reload,
        }
        return changed, found & (mine | theirs)

    unmoved = {name: getattr(links, name) for name in ("route", "rank", "onward", "reload")}
    tried = uniform(seed, 0) < (TRIP_EXCHANGE_RATE if problem.reloading else EXCHANGE_RATE)
    changed, touched = lax.cond(tried, exchange, lambda: (unmoved, node < 0))
    return links._replace(**changed), touched


def _joints(
    problem: DeviceProblem, links: RouteArrays, before: Node, last: Node
) -> tuple[Array, Array, Array]:
    """Whether there is a reload into the string and out of it, by its new edge; and in its gap.

    A stop that ends a trip still does afterwards, and so does one that begins a trip.
    """
    ends = links.reloads | (links.onward == HOME)
    begins = links.reloads | (nodes_of(problem) > problem.customers)
    return ends | at(begins, before), at(ends, last) | begins, at(ends, before) | at(begins, last)


def _block(links: RouteArrays, centre: Node, seed: Seed) -> tuple[Node, Node]:
    """The node before a block around the centre, and its last. Both tend to begin long legs."""
    mine, ahead = links.route == at(links.route, centre), links.rank - at(links.rank, centre)
    luck = uniform(fork(seed, 2), jnp.arange(len(mine)))
    appeal = (links.leg + 1).astype(jnp.float32) * luck**2 / (1 + abs(ahead).astype(jnp.float32))
    return cheapest(-appeal, mine & (ahead < 0))[0], cheapest(-appeal, mine & (ahead >= 0))[0]


def _exchanged(
    rank: Int[Array, " node"], *strings: tuple[Int[Array, ""], Bool[Array, " node"]]
) -> Int[Array, " node"]:
    """The slots once two strings have changed places. Each is the slot before it, and its nodes."""
    (here, first), (there, second) = strings
    growth = total(second) - total(first)
    new_here, new_there = here - growth * (there < here), there + growth * (here < there)
    others = rank + growth * ((rank > here).astype(jnp.int32) - (rank > there).astype(jnp.int32))
    moved = jnp.where(first, rank - here + new_there, rank - there + new_here)
    return jnp.where(first | second, moved, others)
