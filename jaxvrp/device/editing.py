"""Try an insertion with all of a run's rules, and make it."""

from collections.abc import Callable
from typing import Any

import jax.numpy as jnp
from jax import Array
from jaxtyping import Bool

from jaxvrp.device.arrays import LARGEST, at, choose
from jaxvrp.device.insertion import Insertion, Splice
from jaxvrp.device.problem import DeviceProblem
from jaxvrp.device.routes import ABSENT, PlanView, RouteArrays, nodes_of
from jaxvrp.device.traits import Constraint, RouteState


def tried(new: Insertion) -> Insertion:
    """With its effects."""
    states = new.problem.having(RouteState)
    return new._replace(effects={state.name: state.tried(new) for state in states})


def feasible(new: Insertion) -> Bool[Array, "*#edge"]:
    fits = new.edge.route != ABSENT
    for constraint in new.problem.having(Constraint):
        fits &= constraint.allows(new)
    return fits


def failing(
    view: PlanView, test: Callable[[Constraint], Callable[[PlanView], Any]]
) -> Bool[Array, " node"]:
    """Where any constraint fails its test."""
    found = jnp.zeros(view.problem.nodes, bool)
    for constraint in view.problem.having(Constraint):
        found |= test(constraint)(view)
    return found


def screened(problem: DeviceProblem) -> bool:
    return any(constraint.screens(problem) for constraint in problem.having(Constraint))


def refreshes(problem: DeviceProblem) -> bool:
    """Whether each insertion is followed by a refresh of its route."""
    return screened(problem) or not all(state.incremental for state in problem.having(RouteState))


def estimating(problem: DeviceProblem) -> list[RouteState]:
    """The states that may need a refresh once a rebuild is over."""
    return [s for s in problem.having(RouteState) if s.may_be_inexact(refreshes(problem))]


def defers(problem: DeviceProblem) -> bool:
    """Whether some walk waits for the final refresh."""
    states = problem.having(RouteState)
    return any(len(s.walks(problem, True)) > len(s.walks(problem, False)) for s in states)


def inserted(new: Insertion, placed: Bool[Array, ""]) -> RouteArrays:
    """Split one edge, and update its route without following it, unless a refresh comes next."""
    problem, links, edge, customer = new.problem, new.links, new.edge, new.customer
    here, split = (nodes_of(problem) == jnp.where(placed, n, -1) for n in (customer, new.origin))
    mine = links.route == jnp.where(placed, edge.route, -1)
    behind = links.rank > jnp.where(placed, edge.rank, LARGEST)
    earlier = mine & (links.rank < edge.rank)
    splice = Splice(new=here, split=split, earlier=earlier, later=mine & behind, route=mine | here)
    kept, reload = links.kept, None
    if not refreshes(problem):
        kept = {state.name: state.inserted(new, splice) for state in problem.having(RouteState)}
    if problem.reloading:
        reload = splice.edges(jnp.int32(new.reloads_in), jnp.int32(new.reloads_out), links.reload)
    dormant: Any = links.dormant
    if problem.alternatives:
        leader = problem.alternatives.leader
        dormant = jnp.where(placed & (leader == at(leader, customer)), ~here, dormant)
    return RouteArrays(
        dormant=dormant,
        route=jnp.where(here, edge.route, links.route),
        rank=jnp.where(here, edge.rank + 1, links.rank + behind.astype(jnp.int32)),
        onward=splice.edges(customer, edge.onward, links.onward),
        leg=splice.edges(new.way_in.leg, new.way_out.leg, links.leg),
        kept=kept,
        reload=reload,
        lots=links.lots,
        vehicle=choose(here, edge.vehicle, links.vehicle),
    )
