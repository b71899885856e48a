"""Carry a rule's state along routes and back, where no associative summary can hold it."""

from collections.abc import Callable
from typing import Any

import jax
import jax.numpy as jnp
from jax import Array, lax
from jaxtyping import Bool, Int

from jaxvrp.device.arrays import Carry, at, choose, put, rows_at
from jaxvrp.device.fleet import Vehicle
from jaxvrp.device.forms import Form, repeat
from jaxvrp.device.problem import DeviceProblem
from jaxvrp.device.routes import HOME, RouteArrays, edge_at, nodes_of
from jaxvrp.device.traits import Fields, RouteState, Walk

ByRule = dict[str, Any]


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


def stored(
    kept: ByRule,
    values: dict[str, Fields],
    store: Callable[[Array, Array], Array] = lambda _, value: value,
) -> ByRule:
    """`kept`, with `store(field, value)` in the place of each array that has a value."""

    def one(field: Any, value: Any) -> Any:
        if value is None or (isinstance(value, tuple) and not value):
            return field
        if not isinstance(field, tuple):
            return store(field, value)
        parts = list(map(one, field, value))
        return field._make(parts) if hasattr(field, "_make") else tuple(parts)

    def updated(own: Any, fields: Fields) -> Any:
        return own._replace(**{name: one(getattr(own, name), fields[name]) for name in fields})

    return kept | {name: updated(kept[name], fields) for name, fields in values.items()}


def walked(
    problem: DeviceProblem,
    links: RouteArrays,
    route: Int[Array, ""],
    vehicle: Vehicle | None,
    previous: Int[Array, " node"],
    final: bool,
) -> RouteArrays:
    """One route, whose folds are up to date."""
    kind, home = None if vehicle is None else vehicle.kind, jnp.int32(HOME)

    def one_round(name: str, walk: Walk, kept: ByRule) -> Carry:
        own = links._replace(kept={name: kept[name]})
        before = links._replace(kept={each: kept[each] for each in (name, *walk.reads)})

        def advance(carry: Carry) -> Carry:
            node, state, kept = carry
            node = at(previous, node) if walk.backward else node
            state, fields = walk.step(state, edge := edge_at(before, node, vehicle))
            kept = stored(kept, {name: fields}, lambda field, value: put(field, node, value))
            return node if walk.backward else edge.onward, state, kept

        state = walk.begin(edge_at(own, at(previous, home) if walk.backward else route, vehicle))
        origin, goal = (home, route) if walk.backward else (route, home)
        _, end, kept = until(problem, goal, advance, (origin, state, kept))
        whole, mine = {name: walk.whole(end, kind)}, links.route == route
        return walk.again(end, kind), stored(
            kept, whole, lambda old, new: jnp.where(mine, new, old)
        )

    def all_rounds(name: str, walk: Walk, kept: ByRule) -> ByRule:
        if walk.rounds == 1:
            return one_round(name, walk, kept)[1]
        return repeat(
            Form.SERIAL,
            lambda _, carry: carry[0],
            walk.rounds,
            lambda _, carry: one_round(name, walk, carry[1]),
            (jnp.bool_(True), kept),
        )[1]

    kept = links.kept
    for name, walk in _walks(problem, final):
        kept = all_rounds(name, walk, kept)
    return links._replace(kept=kept)


def scanned(
    problem: DeviceProblem,
    slots: RouteArrays,
    first: Bool[Array, " slot"],
    last: Bool[Array, " slot"],
    final: bool,
) -> ByRule:
    """What the rules keep, for all of a giant tour's slots. These take their turns one by one."""
    slot = nodes_of(problem)
    starts = lax.cummax(jnp.where(first, slot, 0))
    ends = lax.cummin(jnp.where(last, slot, problem.nodes - 1), reverse=True)

    def all_rounds(name: str, walk: Walk, kept: ByRule) -> ByRule:
        def advance(state: Any, here: tuple[Bool[Array, ""], RouteArrays]) -> tuple[Any, Any]:
            restarts, edge = here
            state, fields = walk.step(choose(restarts, walk.begin(edge), state), edge)
            return state, (walk.whole(state, edge.kind), fields)

        def one_round(_: Any, kept: ByRule) -> ByRule:
            edges = slots._replace(kept=kept)
            state = walk.begin(jax.tree.map(lambda field: field[0], edges))
            inputs = last if walk.backward else first, edges
            whole, fields = lax.scan(advance, state, inputs, reverse=walk.backward)[1]
            if jax.tree.leaves(whole):
                whole = rows_at(whole, starts if walk.backward else ends)
            return stored(stored(kept, {name: fields}), {name: whole})

        return lax.fori_loop(0, walk.rounds, one_round, kept)

    kept = slots.kept
    for name, walk in _walks(problem, final):
        kept = all_rounds(name, walk, kept)
    return kept


def _walks(problem: DeviceProblem, final: bool) -> list[tuple[str, Walk]]:
    states = problem.having(RouteState)
    return [(state.name, walk) for state in states for walk in state.walks(problem, final)]
