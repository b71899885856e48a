"""Carry a rule's state along routes and back, where no associative summary can hold it."""

from collections.abc import Callable
from functools import partial
from typing import Any

import jax
import jax.numpy as jnp
from jax import Array, lax
from jaxtyping import Bool, Int

from jaxvrp.kernels.arrays import Carry, at, choose, put, rows_at
from jaxvrp.kernels.forms import Form, repeat
from jaxvrp.kernels.grid import Grid
from jaxvrp.kernels.links import HOME, Links, nodes_of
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
            links = _walked_route(grid, links, name, walk, route, previous)
    return links


def scanned(grid: Grid, hops: Hop, edges: Links) -> dict[str, Any]:
    """What the rules keep, for all of a giant tour's slots. These take their turns one by one."""
    for name, rule in grid.rules.items():
        for walk in rule.walks():
            edges = _walked_tour(grid, hops, edges, name, walk)
    return edges.kept


def _walked_route(
    grid: Grid,
    links: Links,
    name: str,
    walk: Walk,
    route: Int[Array, ""],
    previous: Int[Array, " node"],
) -> Links:
    def one_round(_: Any, carry: Carry) -> Carry:
        end, own = _along_route(grid, _keeping(links, name, carry[1]), name, walk, route, previous)
        whole = walk.whole(end)
        mine = partial(jnp.where, links.route == route)
        fields = jax.tree.map(mine, whole, {field: getattr(own, field) for field in whole})
        return walk.again(end), own._replace(**fields)

    start = jnp.bool_(True), links.kept[name]
    if walk.rounds == 1:
        return _keeping(links, name, one_round(0, start)[1])
    rounds = repeat(Form.SERIAL, lambda _, carry: carry[0], walk.rounds, one_round, start)
    return _keeping(links, name, rounds[1])


def _walked_tour(grid: Grid, hops: Hop, edges: Links, name: str, walk: Walk) -> Links:
    slot, ends = nodes_of(grid), (hops.origin if walk.backward else hops.target) == HOME

    def one_round(_: Any, own: Any) -> Any:
        wholes, own = _along_tour(grid, hops, _keeping(edges, name, own), walk)
        if not wholes:
            return own
        if walk.backward:
            return own._replace(**rows_at(wholes, lax.cummax(jnp.where(ends, slot, 0))))
        last = lax.cummin(jnp.where(ends, slot, grid.nodes - 1), reverse=True)
        return own._replace(**rows_at(wholes, last))

    return _keeping(edges, name, lax.fori_loop(0, walk.rounds, one_round, edges.kept[name]))


def _keeping(links: Links, name: str, own: Any) -> Links:
    return links._replace(kept=links.kept | {name: own})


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
    return until(grid, route if walk.backward else HOME, advance, start)[1:]


def _along_tour(grid: Grid, hops: Hop, edges: Links, walk: Walk) -> Any:
    def advance(state: Any, slot: tuple[Bool[Array, ""], Hop, Links]) -> tuple[Any, Any]:
        restarts, hop, edge = slot
        hop = hop._replace(grid=grid, reloads=grid.reloading and hop.reloads)
        state, kept = walk.step(choose(restarts, walk.begin(hop, edge), state), hop, edge)
        return state, (walk.whole(state), kept)

    restarts = (hops.target if walk.backward else hops.origin) == HOME
    slots = restarts, hops._replace(grid=None, reloads=hops.marked > 0), edges  # type: ignore[arg-type]
    _, hop, edge = jax.tree.map(lambda field: field[0], slots)
    first = walk.begin(hop._replace(grid=grid), edge)
    return lax.scan(advance, first, slots, reverse=walk.backward)[1]
