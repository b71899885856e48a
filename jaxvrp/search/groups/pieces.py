"""A group's own small instance: its pieces as customers, and the roads between them."""

from collections.abc import Collection
from functools import partial
from typing import Any, NamedTuple

import jax
import numpy as np
from jax import Array
from jaxtyping import Int, Shaped

from jaxvrp.device.building import by_profile, device_stops, matrices_of, with_roads
from jaxvrp.device.problem import DeviceProblem
from jaxvrp.device.programs.executables import Recipe
from jaxvrp.device.rule import Rule, Stretches
from jaxvrp.device.units import floored, padded_size
from jaxvrp.problem.geometry import Rounding, measured
from jaxvrp.problem.instance import Instance
from jaxvrp.search.batch import Program, specimen_for
from jaxvrp.search.groups.cutting import Groups
from jaxvrp.search.groups.days import days_of_pieces
from jaxvrp.search.moves.inputs import SearchData, search_data

_FEWEST_POINTS = 2**14


class Pieces(NamedTuple):
    problem: DeviceProblem
    """One for each group, still without matrices."""
    entry: Int[Any, "group node"]
    exit: Int[Any, "group node"]
    inside: Int[Any, "group node"] | None
    """In a fleet: the distance from entry to exit, whose price depends on the vehicle."""


class Metric(NamedTuple):
    geographic: bool
    rounding: Rounding


Atlas = tuple[Shaped[Array, "..."] | None, ...]
"""Coordinates and the speed; or, where there is no metric, each profile's matrices."""


def make_pieces(instance: Instance, stops: DeviceProblem, groups: Groups) -> Pieces:
    stop, first, last = groups.stop, groups.first, groups.first + groups.size - 1
    legs, drives = np.nan_to_num(instance.legs(stop, np.roll(stop, -1)), posinf=0)
    pace, type_, kind = instance.kinds.pace, instance.kinds.type, groups.kind[first, None]
    stretches = Stretches(
        stop=stop,
        first=first,
        size=groups.size,
        drive=floored(drives * pace[groups.kind], stops.time_unit),
        kind=groups.kind,
        alike=((pace <= pace[kind]) & (type_ == type_[kind])) | (groups.size == 1)[:, None],
        place=groups.place,
    )
    if instance.week:
        patterns, leader = days_of_pieces(instance, groups)
        stretches = stretches._replace(patterns=patterns, leader=leader)

    def tabled(rule: Rule) -> Rule:
        pieces = stops.rules[rule.name].joined(stretches)
        return rule.each_stop(
            lambda depot, values: groups.by_node(values.astype(np.int32), depot[0, 0]), pieces
        )

    depot_alone = stops.with_rules(lambda rule: rule.each_stop(lambda values: values[:1]))
    problem = jax.tree.map(lambda field: np.repeat(field[None], len(groups.member), 0), depot_alone)
    problem = problem.with_rules(tabled)._replace(
        customers=np.bincount(groups.place[0]).astype(np.int32)
    )
    entry, exit_ = (groups.by_node(stop[end].astype(np.int32)) for end in (first, last))
    driven = np.append(0, np.rint(legs / stops.distance_unit).cumsum())
    inside = (
        groups.by_node((driven[last] - driven[first]).astype(np.int32)) if stops.fleet else None
    )
    return Pieces(problem=problem, entry=entry, exit=exit_, inside=inside)


def atlas_of(instance: Instance, objectives: Collection[str]) -> tuple[Metric | None, Any]:
    if matrices := matrices_of(instance, objectives):
        return None, matrices
    metric = Metric(instance.geographic, instance.rounding)
    return metric, (instance.coordinates, np.float64(instance.speed))


def surveyed(metric: Metric | None, atlas: Atlas, pieces: Pieces) -> SearchData:
    """One group's data, in NumPy or in JAX. In float64, it agrees with the checker."""

    def legs(origin: Any, destination: Any, profile: Any) -> tuple[Any, ...]:
        if metric is None:
            return by_profile(atlas, origin, destination, profile)
        points, speed = atlas
        assert points is not None
        distances = measured(points[origin], points[destination], *metric)
        return distances, distances / speed, None, None

    problem = with_roads(pieces.problem, legs, pieces.entry, pieces.exit, pieces.inside)
    return search_data(problem, stretches=pieces.entry != pieces.exit)


def padded_shapes(metric: Metric | None, atlas: Any) -> Any:
    """One of a few sizes, so that the surveyor need not compile for a stop more."""

    def padded(part: np.ndarray) -> jax.ShapeDtypeStruct:
        shape = part.shape
        if metric is None:
            shape = *shape[:-2], *map(padded_size, shape[-2:])
        elif shape:
            shape = 1 << max(shape[0], _FEWEST_POINTS).bit_length(), *shape[1:]
        return jax.ShapeDtypeStruct(shape, part.dtype)

    return jax.tree.map(padded, atlas)


def surveyor(program: Program, metric: Metric | None, atlas: Any) -> Recipe:
    """Gives each group of a call its data, on its device. Call it under `jax.enable_x64`."""
    devices, signature, shapes = program.devices, program.signature, padded_shapes(metric, atlas)

    def lowered() -> jax.stages.Lowered:
        stops = device_stops(specimen_for(signature), ("distance",), signature)
        nodes = np.zeros(signature.nodes, np.int32)
        problem = stops.with_rules(lambda rule: rule.each_stop(lambda values: values[nodes]))
        pieces = Pieces(problem, entry=nodes, exit=nodes, inside=nodes if stops.fleet else None)
        jitted = jax.jit(devices.share(jax.vmap(partial(surveyed, metric), (None, 0))))
        with jax.enable_x64():
            return jitted.lower(devices.abstract(shapes), devices.abstract(pieces, program.lanes))

    return Recipe(f"survey {signature} {program.lanes} {metric} {shapes}", devices, lowered)
