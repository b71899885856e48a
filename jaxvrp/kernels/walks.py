"""Carry a rule's state along routes and back, where no associative summary can hold it."""

from collections.abc import Callable
from typing import Any

import jax
import jax.numpy as jnp
from jax import Array, lax
from jaxtyping import Bool, Int

from jaxvrp.kernels.arrays import Carry, at, choose, put
from jaxvrp.kernels.forms import Form, repeat
from jaxvrp.kernels.grid import Grid
from jaxvrp.kernels.links import HOME, Links
from jaxvrp.kernels.rules.rule import Hop, Walk, hop_of


def until(grid: Grid, goal: int | Array, advance: Callable[[Carry], Carry], start: Carry) -> Carry:
    """Advance until the first entry is `goal`. Compiled code cannot be stopped, so bound it."""
    return repeat(
        Form.SERIAL,
        lambda _, carry: carry[0] != goal,
        grid.nodes,
        lambda _, carry: advance(carry),
        start,
    )


def walked(grid: Grid, links: Links, route: Int[Array, ""], previous: Int[Array, " node"]) -> Links:
    """One route, whose folds are up to date."""
    for name, rule in grid.rules.items():
        for walk in rule.walks():
            own = _along_route(grid, links, name, walk, route, previous)
            links = links._replace(kept=links.kept | {name: own})
    return links


def scanned(grid: Grid, hops: Hop, edges: Links) -> dict[str, Any]:
    """What the rules keep, for all of a giant tour's slots. These take their turns one by one."""
    for name, rule in grid.rules.items():
        for walk in rule.walks():
            edges = edges._replace(kept=edges.kept | {name: _along_tour(grid, hops, edges, walk)})
    return edges.kept


def _along_route(
    grid: Grid,
    links: Links,
    name: str,
    walk: Walk,
    route: Int[Array, ""],
    previous: Int[Array, " node"],
) -> Any:
    vehicle = jax.tree.map(lambda field: at(field, route), links.vehicle)

    def reached(node: Int[Array, ""]) -> tuple[Hop, Links]:
        edge = jax.tree.map(lambda field: at(field, node), links)._replace(vehicle=vehicle)
        return hop_of(grid, node, edge.onward, vehicle, edge.reloads), edge

    def advance(carry: Carry) -> Carry:
        node, state, own = carry
        node = at(previous, node) if walk.backward else node
        hop, edge = reached(node)
        state, kept = walk.step(state, hop, edge)
        own = jax.tree.map(
            lambda field, old, new: field if new is old else put(field, node, new),
            *(own, edge.kept[name], kept),
        )
        return node if walk.backward else edge.onward, state, own

    first = at(previous, jnp.int32(HOME)) if walk.backward else route
    state = walk.begin(*reached(first))
    start = jnp.int32(HOME) if walk.backward else route, state, links.kept[name]
    return until(grid, route if walk.backward else HOME, advance, start)[-1]


def _along_tour(grid: Grid, hops: Hop, edges: Links, walk: Walk) -> Any:
    def advance(state: Any, slot: tuple[Bool[Array, ""], Hop, Links]) -> tuple[Any, Any]:
        restarts, hop, edge = slot
        hop = hop._replace(grid=grid, reloads=grid.reloading and hop.reloads)
        return walk.step(choose(restarts, walk.begin(hop, edge), state), hop, edge)

    restarts = (hops.target if walk.backward else hops.origin) == HOME
    slots = restarts, hops._replace(grid=None, reloads=hops.marked > 0), edges  # type: ignore[arg-type]
    _, hop, edge = jax.tree.map(lambda field: field[0], slots)
    first = walk.begin(hop._replace(grid=grid), edge)
    return lax.scan(advance, first, slots, reverse=walk.backward)[1]
