"""A group's own small instance: its pieces as customers, and the roads between them."""

from functools import lru_cache
from typing import Any, NamedTuple

import jax
import numpy as np
from jax import Array
from jaxtyping import Float, Int

from jaxvrp.devices.mesh import Devices
from jaxvrp.kernels.grid import SPAN, Grid, floored, with_matrices
from jaxvrp.model.geometry import Rounding, measured
from jaxvrp.model.instance import Instance
from jaxvrp.search.tuned.groups.cutting import Groups
from jaxvrp.search.tuned.step.aim import Terrain, make_terrain


class Pieces(NamedTuple):
    grid: Grid
    """One for each group, still without matrices."""
    entry: Int[Array, "group node"]
    exit: Int[Array, "group node"]


class Metric(NamedTuple):
    geographic: bool
    rounding: Rounding


Atlas = tuple[Float[Array, "stop columns"], Float[Array, "..."]]
"""Coordinates and the speed; or, where there is no metric, distances and durations."""


def make_pieces(instance: Instance, stops: Grid, groups: Groups) -> Pieces:
    """A stretch of stops has one window for its start, and one duration, waits included."""
    stop, first, last = groups.stop, groups.first, groups.first + groups.size - 1
    durations = np.nan_to_num(instance.legs(stop, np.roll(stop, -1))[1], posinf=0)
    service = np.asarray(stops.service)[stop]
    step = service.astype(np.int64) + floored(durations, stops.time_unit)
    elapsed = step.cumsum() - step
    elapsed -= np.repeat(elapsed[first], groups.size)
    earliest = np.maximum.reduceat(stops.opens[stop] - elapsed, first)
    latest = np.minimum.reduceat(stops.closes[stop] - elapsed, first)
    waiting = np.where(groups.size > 1, np.maximum(earliest - latest, 0), 0)
    fields = {
        "demand": np.add.reduceat(stops.demand[stop], first),
        "opens": earliest - waiting,
        "closes": latest,
        "service": elapsed[last] + service[last] + waiting,
    }
    if stops.due is not None:  # Until any of its stops is late, or later than it must be.
        start = np.repeat(fields["opens"], groups.size)
        fields["due"] = np.minimum.reduceat(np.maximum(stops.due[stop] - elapsed, start), first)
        fields["due"] = np.where(groups.size > 1, fields["due"], stops.due[stop[first]])
    if stops.prize is not None:
        fields["prize"] = np.add.reduceat(stops.prize[stop], first)
    grid = jax.tree.map(lambda field: np.repeat(field[None], len(groups.member), 0), _bare(stops))
    for name, values in fields.items():
        table = groups.by_node(np.clip(values, -1, SPAN).astype(np.int32), getattr(stops, name)[0])
        grid = grid._replace(**{name: table})
    grid = grid._replace(customers=np.bincount(groups.place[0]).astype(np.int32))
    return Pieces._make([grid, *(groups.by_node(stop[e].astype(np.int32)) for e in (first, last))])


def _bare(stops: Grid) -> Grid:
    return jax.tree.map(lambda field: field if field.ndim != 1 else field[:0], stops)


def atlas_of(instance: Instance) -> tuple[Metric | None, Any]:
    if instance.has_matrices:
        return None, (instance.distances, instance.durations)
    metric = Metric(instance.geographic, instance.rounding)
    return metric, (instance.coordinates, np.float64(instance.speed))


@lru_cache
def surveyor(devices: Devices, metric: Metric | None) -> Any:
    """Gives every group its terrain. Use it under `jax.enable_x64`, to agree with the checker."""

    def survey(atlas: Atlas, pieces: Pieces) -> Terrain:
        origin, destination = pieces.exit[:, None], pieces.entry[None]
        if metric is None:
            distances, durations = (matrix[origin, destination] for matrix in atlas)
        else:
            distances = measured(atlas[0][origin], atlas[0][destination], *metric)
            durations = distances / atlas[1]
        grid = with_matrices(pieces.grid, distances, durations)
        return make_terrain(grid, stretches=pieces.entry != pieces.exit)

    return jax.jit(devices.share(jax.vmap(survey, (None, 0))))
