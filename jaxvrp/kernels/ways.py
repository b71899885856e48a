"""The way along an edge, by its vehicle's depots, profile and pace, and through a reload or not."""

from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
from jax import Array
from jaxtyping import Bool, Int

from jaxvrp.kernels.arrays import between, choose
from jaxvrp.kernels.fleet import Vehicle, paced
from jaxvrp.kernels.grid import SPAN, Grid
from jaxvrp.kernels.links import HOME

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


def sets_out(grid: Grid, origin: Nodes) -> Bool[Array, "*edge"]:
    return (origin == HOME) | (origin > grid.customers)


def way(grid: Grid, origin: Nodes, target: Nodes, vehicle: Vehicle | None) -> Way:
    if not (grid.depots and vehicle):
        return looked_up(grid.matrices, origin, target, vehicle)
    onward = looked_up(grid.matrices, origin, column(grid, target, vehicle), vehicle)
    return choose(sets_out(grid, origin), _from_start(grid, target, vehicle), onward)


def rerouted(
    grid: Grid, direct: Way, origin: Nodes, target: Nodes, vehicle: Vehicle | None, reloads: Flag
) -> Way:
    """Through the vehicle's start, where it `reloads`."""
    if reloads is False:
        return direct
    assert grid.depots is not None and vehicle is not None  # noqa: PT018
    depot = grid.nodes + len(grid.depots.end) + vehicle.kind
    back = looked_up(grid.matrices, origin, in_profile(depot, grid.width, vehicle), vehicle)
    out = _from_start(grid, target, vehicle)
    both = jax.tree.map(jnp.add, back, out)
    both = both._replace(
        leg=jnp.minimum(both.leg, grid.no_road), drive=jnp.minimum(both.drive, SPAN)
    )
    return (both if reloads is True else choose(reloads, both, direct))._replace(afresh=out.drive)


def column(grid: Grid, target: Nodes, vehicle: Vehicle) -> Nodes:
    """Of the grid's matrices, where there are several depots."""
    place = jnp.where(target == HOME, grid.nodes + vehicle.kind, target)
    return in_profile(place, grid.width, vehicle)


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


def _from_start(grid: Grid, target: Nodes, vehicle: Vehicle) -> Way:
    assert grid.depots is not None
    return looked_up(grid.depots.matrices, target, vehicle.kind, vehicle)
