"""Carry a rule's state along routes and back, where no associative summary can hold it."""

from collections.abc import Callable
from functools import partial
from typing import Any

import jax
import jax.numpy as jnp
from jax import Array, lax
from jaxtyping import Bool, Int

from jaxvrp.device.arrays import Carry, at, choose, put, rows_at
from jaxvrp.device.forms import Form, repeat
from jaxvrp.device.problem import DeviceProblem
from jaxvrp.device.routes import HOME, RouteArrays, nodes_of
from jaxvrp.device.rules.rule import Hop, Walk, hop_of


def until(
    problem: DeviceProblem, goal: int | Array, advance: Callable[[Carry], Carry], start: Carry
) -> Carry:
    """Advance until the first entry is `goal`. Compiled code cannot be stopped, so bound it."""
    return repeat(
        Form.SERIAL,
        lambda _, carry: carry[0] != goal,
        problem.nodes,
        lambda _, carry: advance(carry),
        start,
    )


def walked(
    problem: DeviceProblem, links: RouteArrays, route: Int[Array, ""], previous: Int[Array, " node"]
) -> RouteArrays:
    """One route, whose folds are up to date."""
    for name, rule in problem.rules.items():
        for walk in rule.walks():
            links = _walked_route(problem, links, name, walk, route, previous)
    return links


def scanned(problem: DeviceProblem, hops: Hop, edges: RouteArrays) -> dict[str, Any]:
    """What the rules keep, for all of a giant tour's slots. These take their turns one by one."""
    for name, rule in problem.rules.items():
        for walk in rule.walks():
            edges = _walked_tour(problem, hops, edges, name, walk)
    return edges.kept


def _walked_route(
    problem: DeviceProblem,
    links: RouteArrays,
    name: str,
    walk: Walk,
    route: Int[Array, ""],
    previous: Int[Array, " node"],
) -> RouteArrays:
    def one_round(_: Any, carry: Carry) -> Carry:
        end, own = _along_route(
            problem, _keeping(links, name, carry[1]), name, walk, route, previous
        )
        whole = walk.whole(end)
        mine = partial(jnp.where, links.route == route)
        fields = jax.tree.map(mine, whole, {field: getattr(own, field) for field in whole})
        return walk.again(end), own._replace(**fields)

    start = jnp.bool_(True), links.kept[name]
    if walk.rounds == 1:
        return _keeping(links, name, one_round(0, start)[1])
    rounds = repeat(Form.SERIAL, lambda _, carry: carry[0], walk.rounds, one_round, start)
    return _keeping(links, name, rounds[1])


def _walked_tour(
    problem: DeviceProblem, hops: Hop, edges: RouteArrays, name: str, walk: Walk
) -> RouteArrays:
    slot, ends = nodes_of(problem), (hops.origin if walk.backward else hops.target) == HOME

    def one_round(_: Any, own: Any) -> Any:
        wholes, own = _along_tour(problem, hops, _keeping(edges, name, own), walk)
        if not wholes:
            return own
        if walk.backward:
            return own._replace(**rows_at(wholes, lax.cummax(jnp.where(ends, slot, 0))))
        last = lax.cummin(jnp.where(ends, slot, problem.nodes - 1), reverse=True)
        return own._replace(**rows_at(wholes, last))

    return _keeping(edges, name, lax.fori_loop(0, walk.rounds, one_round, edges.kept[name]))


def _keeping(links: RouteArrays, name: str, own: Any) -> RouteArrays:
    return links._replace(kept=links.kept | {name: own})


def _along_route(
    problem: DeviceProblem,
    links: RouteArrays,
    name: str,
    walk: Walk,
    route: Int[Array, ""],
    previous: Int[Array, " node"],
) -> Any:
    vehicle = jax.tree.map(lambda field: at(field, route), links.vehicle)

    def reached(node: Int[Array, ""]) -> tuple[Hop, RouteArrays]:
        edge = jax.tree.map(lambda field: at(field, node), links)._replace(vehicle=vehicle)
        return hop_of(problem, node, edge.onward, vehicle, edge.reloads), edge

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
    return until(problem, route if walk.backward else HOME, advance, start)[1:]


def _along_tour(problem: DeviceProblem, hops: Hop, edges: RouteArrays, walk: Walk) -> Any:
    def advance(state: Any, slot: tuple[Bool[Array, ""], Hop, RouteArrays]) -> tuple[Any, Any]:
        restarts, hop, edge = slot
        hop = hop._replace(problem=problem, reloads=problem.reloading and hop.reloads)
        state, kept = walk.step(choose(restarts, walk.begin(hop, edge), state), hop, edge)
        return state, (walk.whole(state), kept)

    restarts = (hops.target if walk.backward else hops.origin) == HOME
    slots = restarts, hops._replace(problem=None, reloads=hops.marked > 0), edges  # type: ignore[arg-type]
    _, hop, edge = jax.tree.map(lambda field: field[0], slots)
    first = walk.begin(hop._replace(problem=problem), edge)
    return lax.scan(advance, first, slots, reverse=walk.backward)[1]
