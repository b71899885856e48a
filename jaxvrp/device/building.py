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
from jaxvrp.device.rules.times.data import in_traffic
from jaxvrp.device.units import SPAN, floored, unit_for
from jaxvrp.plans.constraints import Relaxations
from jaxvrp.plans.objectives import measure_of
from jaxvrp.problem.instance import Instance
from jaxvrp.problem.rules import RULES
from jaxvrp.problem.vehicle_types import NOWHERE

_READS = {
    "time": {"time"},
    "emissions": {"loads"},
    "money": {"cost"},
    None: {"time", "loads", "starts"},
}
"""What objectives need kept, by their measure. A user's own has none, and may read anything."""


def device_problem(
    instance: Instance, nodes: int, objectives: Collection[str], also: Collection[str] = ()
) -> DeviceProblem:
    """On the host, in NumPy arrays. `also` adds to what the objectives read."""
    problem = device_stops(instance, nodes, objectives, also)
    stop = rows_of_nodes(instance, nodes)
    problem = problem.with_rules(lambda rule: rule.each_stop(lambda values: values[stop]))
    if matrices := matrices_of(instance):
        return with_roads(problem, partial(by_profile, matrices), stop, stop)
    return with_roads(problem, lambda a, b, _: (*instance.legs(a, b), None, None), stop, stop)


def rows_of_nodes(instance: Instance, nodes: int) -> Int[np.ndarray, " node"]:
    """The customers; then the further nodes of orders that may be split; then the depot."""
    rows = np.arange(instance.customers + 1)
    if instance.lots:
        rows = np.append(rows, np.repeat(rows[1:], instance.lots.visits[rows[1:]] - 1))
    return np.pad(rows, (0, nodes))[:nodes]


def matrices_of(instance: Instance) -> tuple[Any, ...] | None:
    """Distances, durations and any costs by profile, and any road classes. None on a bare map."""
    traffic = instance.traffic if in_traffic(instance) else None
    classes = traffic.classes if traffic and len(traffic.factors) > 1 else None
    if instance.profiles:
        return *instance.profiles[1:], classes
    if instance.has_matrices or classes is not None:
        return instance.distances[None], instance.durations[None], None, classes
    return None


def by_profile(matrices: Sequence[Any], origin: Any, target: Any, profile: Any) -> tuple[Any, ...]:
    cell = profile, origin, target
    return tuple(None if matrix is None else matrix[cell[-matrix.ndim :]] for matrix in matrices)


def device_stops(
    instance: Instance,
    nodes: int,
    objectives: Collection[str],
    also: Collection[str] = (),
    grouped: bool = False,
) -> DeviceProblem:
    """One node for each stop and no matrices yet, in units that suit plans of `nodes` slots."""
    longest, slowest, connected = extremes(instance)
    relaxations, idle, no_road = Relaxations.of(objectives), idle_time(instance), 2**30 // nodes
    horizon = horizon_of(instance, relaxations, idle, slowest) * (1 + 1e-9)
    steps = no_road // (1 if connected else 4) // (1 + bool(instance.kinds.reloads.any())) - 1
    reads = _reads(instance, objectives) | set(also)
    if instance.fleet and grouped:  # The legs inside its stretches count too.
        steps = min(steps, SPAN // instance.most_visits)
    context = BuildContext(
        instance=instance,
        relaxations=relaxations,
        idle=idle,
        horizon=horizon,
        time_unit=unit_for(horizon, SPAN - 1),
        distance_unit=unit_for(longest, steps),
        grouped=grouped,
        reads=reads,
    )
    problem: Any = {
        "distance": np.zeros((0, 0), np.int32),
        "duration": np.zeros((0, 0), np.int32),
        "customers": np.int32(instance.most_visits),
        "no_road": np.int32(no_road),
        "distance_unit": np.float32(context.distance_unit),
        "time_unit": np.float32(context.time_unit),
        "rules": rules_for(context),
        "fleet": device_fleet(context, no_road, "cost" in reads) if instance.fleet else None,
    }
    return jax.tree.map(np.asarray, DeviceProblem(**problem))


def _reads(instance: Instance, objectives: Collection[str]) -> frozenset[str]:
    """As a `BuildContext` has them."""
    kinds = instance.kinds
    reads = set[str]().union(*(_READS.get(measure_of(instance, name), ()) for name in objectives))
    priced, limited = "cost" in reads, RULES["route_time"].applies(instance)
    at_the_wheel = RULES["driving"].applies(instance) or (priced and kinds.cost_per_driving.any())
    implied = {
        "time": limited or (priced and kinds.cost_per_time.any()),
        # Where identical vehicles leave at once, the limit closes the depot instead.
        "time limit": limited and (instance.fleet or instance.departure == "latest"),
        "stays": priced and kinds.cost_per_task.any(),
        "delay": at_the_wheel and in_traffic(instance),
    }
    return frozenset(reads | {name for name, needed in implied.items() if needed})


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
        tolled = costs is not None and fleet and fleet.cost_unit is not None
        return {
            "distance": lengths.astype(np.int32),
            "duration": floored(durations, problem.time_unit),
            "toll": xp.rint(costs / problem.cost_unit).astype(np.int32) if tolled else None,
            "road_class": None if classes is None else classes.astype(np.int32),
        }

    targets, profile = entry, 0
    if depots:
        homes = [rows for rows in (depots.end, depots.reload) if rows is not None]
        targets = xp.concatenate([entry, *homes])
        profile = xp.repeat(depots.profiles, len(targets))[None]
        targets = xp.tile(targets, len(depots.profiles))
    ways = measured(exit_[:, None], xp.maximum(targets, 0)[None], profile, targets[None] == NOWHERE)
    if inside is not None:
        ways["distance"] += xp.where(ways["distance"] == problem.no_road, 0, inside[:, None])
    if fleet and depots:
        profile = 0 if fleet.kinds.profile is None else fleet.kinds.profile[None]
        outward = measured(depots.start[None], entry[:, None], profile, entry[:, None] == 0)
        fleet = fleet._replace(depots=depots._replace(**outward))
    return problem._replace(**ways, fleet=fleet)


def widened(problem: DeviceProblem, nodes: int) -> DeviceProblem:
    """With more copies of the depot after the customers. For identical vehicles."""
    stop = np.where(np.arange(nodes) <= problem.customers, np.arange(nodes), 0)
    pairs = np.ix_(stop, stop)
    problem = problem._replace(distance=problem.distance[pairs], duration=problem.duration[pairs])
    return problem.with_rules(lambda rule: rule.each_stop(lambda values: values[stop]))
