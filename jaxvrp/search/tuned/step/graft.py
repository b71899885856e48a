"""Before a ruin, move more than a rebuild could: exchange two routes' tails, or shift a block."""

import jax.numpy as jnp
from jax import Array, lax
from jaxtyping import Bool, Int

from jaxvrp.kernels.arrays import at, cheapest, rows_at, total
from jaxvrp.kernels.draws import Seed, fork, uniform
from jaxvrp.kernels.insertion import Graft
from jaxvrp.kernels.links import ABSENT, HOME, Links, nodes_of
from jaxvrp.search.tuned.step.aim import Terrain
from jaxvrp.search.tuned.step.recreate import on_every_edge

GRAFT_RATE = 0.1
"""The share of steps that try one."""
BLOCK_SHARE = 0.3
"""Of those, the share that shift a block."""
BLINK_RATE = 0.2
"""The cheapest place often overloads a route, so the next ones get their turns."""

Node = Int[Array, ""]
Moved = tuple[Int[Array, " node"], Int[Array, " node"], Int[Array, " node"], Bool[Array, " node"]]


def grafted(
    terrain: Terrain, links: Links, centre: Node, may_open: Bool[Array, ""], seed: Seed
) -> tuple[Links, Bool[Array, " node"]]:
    """Also gives the nodes of the routes that changed, which may now break a rule."""
    grid, node = terrain.grid, nodes_of(terrain.grid)

    def graft() -> Moved:
        shifting = uniform(seed, 1) < BLOCK_SHARE
        before, last = (jnp.where(shifting, end, centre) for end in _block(links, centre, seed))
        entry, exit_ = rows_at(links, before), rows_at(links, last)
        into, out = (on_every_edge(terrain, links, end) for end in (entry.onward, last))
        trial = Graft(
            edge=links, entry=entry, exit=exit_, drive_in=into.drive_in, drive_out=out.drive_out
        )
        mine = links.route == entry.route
        apart = ~mine | (shifting & ((links.rank < entry.rank) | (links.rank > exit_.rank)))
        allowed = apart & (links.route != ABSENT) & (may_open | ~into.opens_route)
        allowed &= (at(links.route, centre) != ABSENT) & (entry.onward != HOME)
        allowed &= uniform(fork(seed, 3), node) >= BLINK_RATE
        if links.kind is not None:  # Its stops are known to suit this kind of vehicle.
            allowed &= links.kind == entry.kind
        for rule in grid.rules.values():
            allowed &= rule.may_graft(trial)
        costs = (into.leg_in + out.leg_out - links.leg).astype(jnp.float32)
        host, found = cheapest(costs, allowed)

        there = rows_at(links, host)
        theirs = links.route == there.route
        leaving = found & mine & (links.rank > entry.rank)
        leaving &= ~shifting | (links.rank <= exit_.rank)
        coming = found & ~shifting & theirs & (links.rank > there.rank)
        onward = jnp.where(found & (node == before), exit_.onward, links.onward)
        onward = jnp.where(found & (node == last), there.onward, onward)
        return (
            jnp.where(leaving, there.route, jnp.where(coming, entry.route, links.route)),
            _exchanged(links.rank, (entry.rank, leaving), (there.rank, coming)),
            jnp.where(found & (node == host), entry.onward, onward),
            found & (mine | theirs),
        )

    unmoved = links.route, links.rank, links.onward, node < 0
    route, rank, onward, touched = lax.cond(uniform(seed, 0) < GRAFT_RATE, graft, lambda: unmoved)
    return links._replace(route=route, rank=rank, onward=onward), touched


def _block(links: Links, centre: Node, seed: Seed) -> tuple[Node, Node]:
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
