"""Put an instance on the device: choose the units, and the rules that the run needs."""

from collections.abc import Callable, Collection, Sequence
from functools import partial
from typing import Any

import jax
import numpy as np
from jaxtyping import Int

from jaxvrp.device.fleet_building import device_fleet
from jaxvrp.device.horizon import extremes, horizon_of, idle_time
from jaxvrp.device.problem import DeviceProblem
from jaxvrp.device.rule import BuildContext
from jaxvrp.device.rules import rules_for
from jaxvrp.device.rules.locks import ARRIVED
from jaxvrp.device.signature import (
    Part,
    Signature,
    in_traffic,
    is_priced,
    signature_of,
    watched_measures,
)
from jaxvrp.device.units import SPAN, floored, unit_for
from jaxvrp.plans.constraints import Relaxations
from jaxvrp.plans.constraints.route_distance import longest_routes
from jaxvrp.plans.objectives import OBJECTIVES
from jaxvrp.problem.instance import Instance
from jaxvrp.problem.vehicle_types import NOWHERE


def device_problem(
    instance: Instance, nodes: int, objectives: Collection[str], also: Collection[Part] = ()
) -> DeviceProblem:
    """For the program that fits it. `also` adds to what the objectives read."""
    return problem_for(instance, objectives, signature_of(instance, nodes, objectives, also))


def problem_for(
    instance: Instance, objectives: Collection[str], signature: Signature
) -> DeviceProblem:
    """On the host, in NumPy arrays."""
    problem = device_stops(instance, objectives, signature)
    stop = rows_of_nodes(instance, signature.nodes)
    problem = problem.with_rules(lambda rule: rule.each_stop(lambda values: values[stop]))
    if matrices := matrices_of(instance, objectives):
        return with_roads(problem, partial(by_profile, matrices), stop, stop)
    return with_roads(problem, lambda a, b, _: (*instance.legs(a, b), None, None), stop, stop)


def rows_of_nodes(instance: Instance, nodes: int) -> Int[np.ndarray, " node"]:
    """The customers; then the further nodes of orders that may be split; then the depot."""
    rows = np.arange(instance.customers + 1)
    if instance.lots:
        rows = np.append(rows, np.repeat(rows[1:], instance.lots.visits[rows[1:]] - 1))
    return np.pad(rows, (0, nodes))[:nodes]


def matrices_of(instance: Instance, objectives: Collection[str]) -> tuple[Any, ...] | None:
    """Distances, durations and any costs by profile, and any road classes. None on a bare map."""
    traffic = instance.traffic if in_traffic(instance) else None
    classes = traffic.classes if traffic and len(traffic.factors) > 1 else None
    if profiles := instance.profiles:
        distances, durations, costs = profiles[1:]
        costs = costs if is_priced(instance, objectives) else None
    elif instance.has_matrices or classes is not None:
        distances, durations, costs = instance.distances[None], instance.durations[None], None
    else:
        return None
    if _distance_only_guides(instance, objectives):  # Less driving then breaks ties first.
        roads = np.isfinite(distances)
        longest, slowest = (each.max(where=roads, initial=0) for each in (distances, durations))
        distances = np.where(roads, durations * (longest / (slowest or 1)), np.inf)
    return distances, durations, costs, classes


def _distance_only_guides(instance: Instance, objectives: Collection[str]) -> bool:
    kinds = instance.kinds
    paid = kinds.cost_per_distance.any() or kinds.cost_per_driving.all()
    read = {"distance", "emissions"} & {*objectives} or {*objectives} - {*OBJECTIVES}
    limited = np.isfinite(longest_routes(instance)).any()
    return is_priced(instance, objectives) and not (paid or read or limited)


def by_profile(matrices: Sequence[Any], origin: Any, target: Any, profile: Any) -> tuple[Any, ...]:
    cell = profile, origin, target
    return tuple(None if matrix is None else matrix[cell[-matrix.ndim :]] for matrix in matrices)


def device_stops(
    instance: Instance, objectives: Collection[str], signature: Signature
) -> DeviceProblem:
    """One node for each stop and no matrices yet, in units that suit the signature's plans."""
    longest, slowest, connected = extremes(instance)
    relaxations, idle = Relaxations.of(objectives), idle_time(instance)
    horizon = horizon_of(instance, relaxations, idle, slowest) * (1 + 1e-9)
    no_road = 2**30 // signature.nodes
    steps = no_road // (1 if connected else 4) // (1 + ("reloads" in signature)) - 1
    if signature.kinds and signature.grouped:  # The legs inside its stretches count too.
        steps = min(steps, SPAN // instance.most_visits)
    context = BuildContext(
        instance=instance,
        relaxations=relaxations,
        signature=signature,
        priced=is_priced(instance, objectives),
        measures=watched_measures(instance, objectives),
        idle=idle,
        horizon=horizon,
        time_unit=unit_for(horizon, SPAN - 1),
        distance_unit=unit_for(longest, steps),
    )
    unsurveyed = np.zeros((0, 0), np.int32)
    problem: Any = {
        "distance": unsurveyed,
        "duration": unsurveyed,
        "toll": unsurveyed if "tolls" in signature else None,
        "road_class": unsurveyed if signature.road_classes > 1 else None,
        "customers": np.int32(instance.most_visits),
        "no_road": np.int32(no_road),
        "distance_unit": np.float32(context.distance_unit),
        "time_unit": np.float32(context.time_unit),
        "rules": rules_for(context),
        "fleet": device_fleet(context, no_road) if signature.kinds else None,
    }
    return jax.tree.map(np.asarray, DeviceProblem(**problem))


def with_roads(
    problem: DeviceProblem,
    legs: Callable[[Any, Any, Any], tuple[Any, ...]],
    entry: Int[Any, " node"],
    exit_: Int[Any, " node"],
    inside: Int[Any, " node"] | None = None,
) -> DeviceProblem:
    """In NumPy or in JAX. `legs` gives what `matrices_of` has, between rows and by profile.

    A node is entered at one row and left at another. What lies `inside` is added to its ways on.
    """
    xp, fleet, depots = entry.__array_namespace__(), problem.fleet, problem.depots

    def measured(origin: Any, target: Any, profile: Any, free: Any) -> dict[str, Any]:
        ways = jax.tree.map(lambda way: xp.where(free, 0, way), legs(origin, target, profile))
        distances, durations, costs, classes = ways
        roads = xp.isfinite(distances)
        lengths = xp.where(roads, xp.rint(distances / problem.distance_unit), problem.no_road)
        durations = xp.where(roads, durations * fleet.fastest if fleet else durations, 0)
        none = xp.zeros(lengths.shape, np.int32)
        tolls = none if costs is None else xp.rint(costs / problem.cost_unit).astype(np.int32)
        classes = none if classes is None else classes.astype(np.int32)
        return {
            "distance": lengths.astype(np.int32),
            "duration": floored(durations, problem.time_unit),
            "toll": None if problem.toll is None else tolls,
            "road_class": None if problem.road_class is None else classes,
        }

    targets, profile = entry, 0
    if depots:
        homes = [rows for rows in (depots.end, depots.reload) if rows is not None]
        targets = xp.concatenate([entry, *homes])
        profile = xp.repeat(depots.profiles, len(targets))[None]
        targets = xp.tile(targets, len(depots.profiles))
    free, at_start = targets[None] == NOWHERE, entry == 0
    if problem.locks and depots:
        at_start |= problem.locks.has(ARRIVED)
    elif problem.locks:
        free = free | ((exit_ == 0)[:, None] & problem.locks.has(ARRIVED)[None])
    ways = measured(exit_[:, None], xp.maximum(targets, 0)[None], profile, free)
    if inside is not None:
        ways["distance"] += xp.where(ways["distance"] == problem.no_road, 0, inside[:, None])
    if fleet and depots:
        profile = 0 if fleet.kinds.profile is None else fleet.kinds.profile[None]
        free = at_start[:, None] | (depots.start == NOWHERE)[None]
        outward = measured(xp.maximum(depots.start, 0)[None], entry[:, None], profile, free)
        fleet = fleet._replace(depots=depots._replace(**outward))
    return problem._replace(**ways, fleet=fleet)


def widened(problem: DeviceProblem, nodes: int) -> DeviceProblem:
    """With more copies of the depot after the customers. For identical vehicles."""
    stop = np.where(np.arange(nodes) <= problem.customers, np.arange(nodes), 0)
    pairs = np.ix_(stop, stop)
    problem = problem._replace(distance=problem.distance[pairs], duration=problem.duration[pairs])
    return problem.with_rules(lambda rule: rule.each_stop(lambda values: values[stop]))
