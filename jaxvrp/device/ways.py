"""The way along an edge, by its vehicle's depots, profile and pace, and through a reload or not."""

from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
from jax import Array
from jaxtyping import Bool, Int

from jaxvrp.device.arrays import between, choose
from jaxvrp.device.fleet import Vehicle, paced
from jaxvrp.device.problem import SPAN, DeviceProblem
from jaxvrp.device.routes import HOME

Nodes = Int[Array, "*edge"]
Flag = Bool[Array, "*edge"] | bool


class Way(NamedTuple):
    leg: Int[Array, "*edge"]
    drive: Int[Array, "*edge"]
    toll: Int[Array, "*edge"] | None = None
    """Where a profile has a matrix of costs."""
    road_class: Int[Array, "*edge"] | None = None
    """Where traffic differs by road. `drive` is the time at a factor of 1."""
    afresh: Int[Array, "*edge"] | None = None
    """Where it may lead through a reload: the drive from there on."""


def sets_out(problem: DeviceProblem, origin: Nodes) -> Bool[Array, "*edge"]:
    return (origin == HOME) | (origin > problem.customers)


def way(problem: DeviceProblem, origin: Nodes, target: Nodes, vehicle: Vehicle | None) -> Way:
    if not (problem.depots and vehicle):
        return looked_up(problem.matrices, origin, target, vehicle)
    onward = looked_up(problem.matrices, origin, column(problem, target, vehicle), vehicle)
    return choose(sets_out(problem, origin), _from_start(problem, target, vehicle), onward)


def rerouted(
    problem: DeviceProblem,
    direct: Way,
    origin: Nodes,
    target: Nodes,
    vehicle: Vehicle | None,
    reloads: Flag,
) -> Way:
    """Through the vehicle's start, where it `reloads`."""
    if reloads is False:
        return direct
    assert problem.depots is not None and vehicle is not None  # noqa: PT018
    depot = problem.nodes + len(problem.depots.end) + vehicle.kind
    back = looked_up(problem.matrices, origin, in_profile(depot, problem.width, vehicle), vehicle)
    out = _from_start(problem, target, vehicle)
    both = jax.tree.map(jnp.add, back, out)
    both = both._replace(
        leg=jnp.minimum(both.leg, problem.no_road), drive=jnp.minimum(both.drive, SPAN)
    )
    return (both if reloads is True else choose(reloads, both, direct))._replace(afresh=out.drive)


def column(problem: DeviceProblem, target: Nodes, vehicle: Vehicle) -> Nodes:
    """Of the problem's matrices, where there are several depots."""
    place = jnp.where(target == HOME, problem.nodes + vehicle.kind, target)
    return in_profile(place, problem.width, vehicle)


def in_profile(place: Nodes, width: int, vehicle: Vehicle) -> Nodes:
    return place if vehicle.profile is None else place + width * vehicle.profile


def looked_up(matrices: tuple[Any, ...], row: Nodes, place: Nodes, vehicle: Vehicle | None) -> Way:
    found = Way(*jax.tree.map(lambda matrix: between(matrix, row, place), matrices))
    return found._replace(drive=paced(found.drive, vehicle, SPAN))


def unless(flag: Flag, amount: Any) -> Any:
    """`amount`, or 0. A flag that is known when tracing costs nothing."""
    if isinstance(flag, bool):
        return 0 if flag else amount
    return jnp.where(flag, 0, amount)


def _from_start(problem: DeviceProblem, target: Nodes, vehicle: Vehicle) -> Way:
    assert problem.depots is not None
    return looked_up(problem.depots.matrices, target, vehicle.kind, vehicle)
