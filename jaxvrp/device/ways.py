"""The way along an edge, by its vehicle's depots, profile and pace, and through a reload or not."""

from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
from jax import Array
from jaxtyping import Bool, Int

from jaxvrp.device.arrays import between, choose
from jaxvrp.device.fleet import Vehicle, paced
from jaxvrp.device.problem import DeviceProblem
from jaxvrp.device.routes import HOME
from jaxvrp.device.units import SPAN

Nodes = Int[Array, "*#edge"]
Flag = Bool[Array, "*#edge"] | bool


class Way(NamedTuple):
    leg: Int[Array, "*#edge"]
    drive: Int[Array, "*#edge"]
    toll: Int[Array, "*#edge"] | None = None
    """Where a profile has a matrix of costs."""
    road_class: Int[Array, "*#edge"] | None = None
    """Where traffic differs by road. `drive` is the time at a factor of 1."""
    back: Any = None
    """Where vehicles reload: the part of it that leads there, or zeros. It has its own class."""


class Hop(NamedTuple):
    """One edge, or each, as an outward fold meets it."""

    problem: DeviceProblem
    origin: Nodes
    target: Nodes
    vehicle: Vehicle | None
    reloads: Flag
    """Whether it leads through a reload; False itself in a run without any."""
    way: Way

    @property
    def marked(self) -> Int[Array, "*#edge"]:
        """`reloads`, as 0 or 1."""
        return jnp.zeros_like(self.target) + self.reloads


def sets_out(problem: DeviceProblem, origin: Nodes) -> Bool[Array, "*#edge"]:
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
    first = problem.nodes + len(problem.depots.end)
    to_starts = jax.tree.map(lambda matrix: matrix[:, first:], problem.matrices)
    back = looked_up(to_starts, origin, in_profile(vehicle.kind, problem.width, vehicle), vehicle)
    back = jax.tree.map(lambda part: jnp.where(reloads, part, 0), back)
    onward = choose(reloads, _from_start(problem, target, vehicle), direct)
    return onward._replace(
        leg=jnp.minimum(back.leg + onward.leg, problem.no_road),
        drive=jnp.minimum(back.drive + onward.drive, SPAN),
        toll=jax.tree.map(jnp.add, back.toll, onward.toll),
        back=back,
    )


def hop_of(
    problem: DeviceProblem, origin: Nodes, target: Nodes, vehicle: Vehicle | None, marked: Flag
) -> Hop:
    """A mark on a route's first or last edge means nothing."""
    reloads = marked is not False and marked & ~sets_out(problem, origin) & (target != HOME)
    direct = way(problem, origin, target, vehicle)
    return Hop(
        problem=problem,
        origin=origin,
        target=target,
        vehicle=vehicle,
        reloads=reloads,
        way=rerouted(problem, direct, origin, target, vehicle, reloads),
    )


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
