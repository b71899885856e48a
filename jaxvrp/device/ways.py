"""The way along an edge, by its vehicle's depots, profile and pace, and through a reload or not."""

from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
from jax import Array
from jaxtyping import Bool, Int

from jaxvrp.device.arrays import at, between, choose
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

    @property
    def reload_depot(self) -> Int[Array, "*#edge"]:
        """The row at which it would reload."""
        assert self.problem.depots is not None and self.vehicle is not None  # noqa: PT018
        kind = _through_a_depot(self.problem, self.origin, self.target, self.vehicle)[0]
        return at(self.problem.depots.start, kind)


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
    """Through a depot, where it `reloads`."""
    if reloads is False:
        return direct
    assert vehicle is not None
    _, back, again = _through_a_depot(problem, origin, target, vehicle)
    back = jax.tree.map(lambda part: jnp.where(reloads, part, 0), back)
    onward = choose(reloads, again, direct)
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


def _through_a_depot(
    problem: DeviceProblem, origin: Nodes, target: Nodes, vehicle: Vehicle
) -> tuple[Nodes, Way, Way]:
    """A kind that starts there, and the ways there and on. Its twin is `kinds.reload_depot`."""
    depots: Any = problem.depots
    origins: Any = problem.rules.get("origins")
    first = problem.nodes + len(depots.end)
    to_starts = jax.tree.map(lambda matrix: matrix[:, first:], problem.matrices)

    def through(kind: Nodes) -> tuple[Nodes, Way, Way]:
        back = looked_up(to_starts, origin, in_profile(kind, problem.width, vehicle), vehicle)
        return kind, back, _from_start(problem, target, vehicle._replace(kind=kind))

    def detour(kind: Nodes, back: Way, again: Way) -> Int[Array, "*#edge"]:
        if origins is None:
            return back.leg + again.leg
        holds_goods = at(depots.start, kind) == at(origins.depot, target)
        return jnp.where(holds_goods, -1, back.leg + again.leg)

    kinds = [at(like, vehicle.kind) for like in depots.reloads_like] or [vehicle.kind]
    best, *others = map(through, kinds)
    for other in others:
        best = choose(detour(*other) < detour(*best), other, best)
    return best


def _from_start(problem: DeviceProblem, target: Nodes, vehicle: Vehicle) -> Way:
    assert problem.depots is not None
    return looked_up(problem.depots.matrices, target, vehicle.kind, vehicle)
