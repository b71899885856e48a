"""Close up routes after a ruin, and run the rules' folds along them."""

from collections.abc import Callable
from functools import partial
from typing import Any

import jax
import jax.numpy as jnp
from jax import Array, lax
from jaxtyping import Bool, Int

from jaxvrp.device.arrays import LARGEST, Carry, at, choose, least, put, rows_at
from jaxvrp.device.fleet import Vehicle
from jaxvrp.device.forms import Form
from jaxvrp.device.problem import DeviceProblem
from jaxvrp.device.routes import (
    ABSENT,
    HOME,
    RouteArrays,
    edge_at,
    layout,
    nodes_of,
    pack,
    visiting_order,
)
from jaxvrp.device.scans import along_routes, shifted
from jaxvrp.device.traits import Fold, RouteState
from jaxvrp.device.walks import ByRule, scanned, stored, until, walked
from jaxvrp.device.ways import hop_of
from jaxvrp.problem.marks import RELOAD

Folds = dict[str, Fold]


def filled(form: Form, problem: DeviceProblem, links: RouteArrays) -> RouteArrays:
    """From what `unpack` gives: with all that the rules keep."""
    kept = {state.name: state.blank(links.leg) for state in problem.having(RouteState)}
    return refresh(form, problem, links._replace(kept=kept), nodes_of(problem) > problem.customers)


def refresh(
    form: Form,
    problem: DeviceProblem,
    links: RouteArrays,
    stale: Bool[Array, " node"],
    final: bool = True,
) -> RouteArrays:
    """Bring up to date the routes whose first nodes are `stale`."""
    if form is Form.PARALLEL:
        return _scan_all(problem, links, final)

    def next_stale(after: Int[Array, ""]) -> Int[Array, ""]:
        return least(jnp.where(stale & (nodes_of(problem) > after), nodes_of(problem), LARGEST))

    def one_route(carry: tuple[Array, RouteArrays]) -> tuple[Array, RouteArrays]:
        route, links = carry
        return next_stale(route), refresh_route(form, problem, links, route, final)

    start = next_stale(jnp.int32(0)), links
    return lax.while_loop(lambda carry: carry[0] < LARGEST, one_route, start)[1]


def refresh_route(
    form: Form, problem: DeviceProblem, links: RouteArrays, route: Int[Array, ""], final: bool
) -> RouteArrays:
    if form is Form.PARALLEL:
        return _scan_all(problem, links, final)
    problem = problem.portioned(links.lots)
    vehicle = jax.tree.map(lambda field: at(field, route), links.vehicle)
    links, previous = _fold_out(problem, links, route, vehicle)
    links = _fold_home(problem, links, route, vehicle, previous)
    return walked(problem, links, route, vehicle, previous, final)


def _fold_out(
    problem: DeviceProblem, links: RouteArrays, route: Int[Array, ""], vehicle: Vehicle | None
) -> tuple[RouteArrays, Int[Array, " node"]]:
    """Also gives the node before each of the route's."""
    folds = _folds(problem, lambda state: state.outward, vehicle)

    def advance(carry: Carry) -> Carry:
        node, last, behind, previous, onward, leg, reload, kept = carry
        node = at(links.onward, node)
        hop = hop_of(problem, last, node, vehicle, problem.reloading and at(links.reload, last) > 0)
        # If this node was cut, the next trip overwrites all of these.
        each = {name: fold.each(behind[name], hop) for name, fold in folds.items()}
        written = (
            put(previous, node, last),
            put(onward, last, node),
            put(leg, last, hop.way.leg),
            jax.tree.map(lambda marks: put(marks, last, hop.marked), reload),
            stored(kept, each, lambda field, value: put(field, last, value)),
        )
        present = (at(links.route, node) != ABSENT) | (node == HOME)
        reached = _joined(folds, behind, {name: fold.edge(hop) for name, fold in folds.items()})
        return node, jnp.where(present, node, last), choose(present, reached, behind), *written

    start = route, route, _depots(folds), links.rank, links.onward, links.leg
    walk = until(problem, HOME, advance, (*start, links.reload, links.kept))
    *_, whole, previous, onward, leg, reload, kept = walk
    totals = {name: fold.whole(whole[name]) for name, fold in folds.items()}
    kept = stored(kept, totals, lambda field, value: jnp.where(links.route == route, value, field))
    return links._replace(onward=onward, leg=leg, reload=reload, kept=kept), previous


def _fold_home(
    problem: DeviceProblem,
    links: RouteArrays,
    route: Int[Array, ""],
    vehicle: Vehicle | None,
    previous: Int[Array, " node"],
) -> RouteArrays:
    if not (folds := _folds(problem, lambda state: state.homeward, vehicle)):
        return links

    def advance(carry: Carry) -> Carry:
        node, ahead, kept = carry
        node = at(previous, node)
        edge = edge_at(links, node, vehicle)
        each = {name: fold.each(ahead[name], node, edge) for name, fold in folds.items()}
        own = {name: fold.edge(node, edge) for name, fold in folds.items()}
        written = stored(kept, each, lambda field, value: put(field, node, value))
        return node, _joined(folds, ahead, own), written

    start = jnp.int32(HOME), _depots(folds), links.kept
    return links._replace(kept=until(problem, route, advance, start)[-1])


def _scan_all(problem: DeviceProblem, links: RouteArrays, final: bool) -> RouteArrays:
    """Scan the whole giant tour from both ends."""
    problem, order = problem.portioned(links.lots), visiting_order(links)
    node, vehicle = pack(problem, layout(links._replace(lots=None))), None
    marked = problem.reloading and node > RELOAD
    node = node - RELOAD * marked if problem.reloading else node
    if problem.fleet and links.kind is not None:
        kind = jnp.where(node > 0, at(links.kind, jnp.maximum(node, 0)), -node)
        node, vehicle = jnp.maximum(node, 0), problem.fleet.vehicles(kind)
    hop = hop_of(problem, node, shifted(node, -1), vehicle, marked)
    first, last = hop.origin == HOME, hop.target == HOME

    folds = _folds(problem, lambda state: state.outward, vehicle)
    edges = {name: fold.edge(hop) for name, fold in folds.items()}
    steps = choose(first, _depots(folds), shifted(edges, 1))
    behind = along_routes(Form.PARALLEL, partial(_joined, folds), steps, first)
    each = {name: fold.each(behind[name], hop) for name, fold in folds.items()}
    so_far = _joined(folds, behind, edges)
    totals = {name: fold.whole(so_far[name]) for name, fold in folds.items()}
    slots = RouteArrays(
        route=node,
        rank=node,
        onward=hop.target,
        leg=hop.way.leg,
        kept=stored(links.kept, each),
        vehicle=vehicle,
        reload=hop.marked if problem.reloading else None,
    )

    # The way back also hands each route's totals from its last edge to the others.
    folds = _folds(problem, lambda state: state.homeward, vehicle)
    edges = {name: fold.edge(node, slots) for name, fold in folds.items()}
    ahead, totals = along_routes(
        Form.PARALLEL,
        lambda ahead, own: (_joined(folds, ahead[0], own[0]), ahead[1]),
        (choose(last, _depots(folds), shifted(edges, -1)), totals),
        last,
        reverse=True,
    )
    each = {name: fold.each(ahead[name], node, slots) for name, fold in folds.items()}
    slots = slots._replace(kept=stored(stored(slots.kept, totals), each))
    fresh = slots.onward, slots.leg, slots.reload, scanned(problem, slots, first, last, final)
    onward, leg, reload, kept = rows_at(fresh, order)
    return links._replace(onward=onward, leg=leg, reload=reload, kept=kept)


def _folds(
    problem: DeviceProblem, direction: Callable[[RouteState], Any], vehicle: Vehicle | None
) -> Folds:
    kind = None if vehicle is None else vehicle.kind
    folds = {state.name: direction(state)(kind) for state in problem.having(RouteState)}
    return {name: fold for name, fold in folds.items() if fold}


def _depots(folds: Folds) -> ByRule:
    return {name: fold.depot for name, fold in folds.items()}


def _joined(folds: Folds, so_far: ByRule, further: ByRule) -> ByRule:
    return {name: fold.join(so_far[name], further[name]) for name, fold in folds.items()}
