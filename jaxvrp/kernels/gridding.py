"""Put an instance on the grid: choose the units, and the rules that the run needs."""

from collections.abc import Callable, Collection, Sequence
from functools import partial
from typing import Any

import jax
import numpy as np
from jaxtyping import Int

from jaxvrp.kernels.fleet_gridding import fleet_on_grid
from jaxvrp.kernels.grid import SPAN, Grid, floored, unit_for
from jaxvrp.kernels.horizon import extremes, horizon_of, idle_time
from jaxvrp.kernels.rules import rules_for
from jaxvrp.kernels.rules.rule import Setup
from jaxvrp.kernels.rules.surcharges import Surcharges, has_surcharges
from jaxvrp.model.instance import Instance
from jaxvrp.model.kinds import NOWHERE
from jaxvrp.model.objectives import measure_of
from jaxvrp.model.rules import RULES, Leeway

_READS = {"time": {"windows"}, "emissions": {"aboard"}, None: {"windows", "aboard"}}
"""What objectives need kept, by their measure. A user's own has none, and may read anything."""


def make_grid(
    instance: Instance, nodes: int, objectives: Collection[str], also: Collection[str] = ()
) -> Grid:
    """On the host, in NumPy arrays. `also` names rules to have even if nothing needs them."""
    grid = stops_on_grid(instance, nodes, objectives, also)
    stop = rows_of_nodes(instance, nodes)
    grid = grid.with_rules(lambda rule: rule.each_stop(lambda values: values[stop]))
    if matrices := matrices_of(instance):
        return with_roads(grid, partial(by_profile, matrices), stop, stop)
    return with_roads(grid, lambda a, b, _: (*instance.legs(a, b), None, None), stop, stop)


def rows_of_nodes(instance: Instance, nodes: int) -> Int[np.ndarray, " node"]:
    """The customers; then the further nodes of orders that may be split; then the depot."""
    rows = np.arange(instance.customers + 1)
    if instance.lots:
        rows = np.append(rows, np.repeat(rows[1:], instance.lots.visits[rows[1:]] - 1))
    return np.pad(rows, (0, nodes))[:nodes]


def matrices_of(instance: Instance) -> tuple[Any, ...] | None:
    """Distances, durations and any costs by profile, and any road classes. None on a bare map."""
    classes = instance.traffic.classes if instance.traffic else None
    if instance.profiles:
        return *instance.profiles[1:], classes
    if instance.has_matrices or classes is not None:
        return instance.distances[None], instance.durations[None], None, classes
    return None


def by_profile(matrices: Sequence[Any], origin: Any, target: Any, profile: Any) -> tuple[Any, ...]:
    cell = profile, origin, target
    return tuple(None if matrix is None else matrix[cell[-matrix.ndim :]] for matrix in matrices)


def stops_on_grid(
    instance: Instance,
    nodes: int,
    objectives: Collection[str],
    also: Collection[str] = (),
    grouped: bool = False,
) -> Grid:
    """One node for each stop and no matrices yet, in units that suit plans of `nodes` slots."""
    longest, slowest, connected = extremes(instance)
    leeway, idle, no_road = Leeway.of(objectives), idle_time(instance), 2**30 // nodes
    horizon = horizon_of(instance, leeway, idle, slowest) * (1 + 1e-9)
    steps = no_road // (1 if connected else 4) // (1 + bool(instance.kinds.reloads.any())) - 1
    measures = {measure_of(instance, name) for name in objectives}
    if priced := "money" in measures:
        measures |= {"time"} if instance.kinds.cost_per_time.any() else set()
        also = [*also, *[Surcharges.name] * has_surcharges(instance)]
    if instance.fleet and grouped:  # The legs inside its stretches count too.
        steps = min(steps, SPAN // instance.most_visits)
    setup = Setup(
        instance=instance,
        leeway=leeway,
        idle=idle,
        horizon=horizon,
        time_unit=unit_for(horizon, SPAN - 1),
        distance_unit=unit_for(longest, steps),
        grouped=grouped,
        timed=bool(measures & {"time", None}) or RULES["route_time"].applies(instance),
    )
    grid: Any = {
        "distance": np.zeros((0, 0), np.int32),
        "duration": np.zeros((0, 0), np.int32),
        "customers": np.int32(instance.most_visits),
        "no_road": np.int32(no_road),
        "distance_unit": np.float32(setup.distance_unit),
        "time_unit": np.float32(setup.time_unit),
        "rules": rules_for(setup, set(also).union(*(_READS.get(m, ()) for m in measures))),
        "fleet": fleet_on_grid(setup, no_road, priced) if instance.fleet else None,
    }
    return jax.tree.map(np.asarray, Grid(**grid))


def with_roads(
    grid: Grid,
    legs: Callable[[Any, Any, Any], tuple[Any, ...]],
    entry: Int[Any, " node"],
    exit_: Int[Any, " node"],
    inside: Int[Any, " node"] | None = None,
) -> Grid:
    """In NumPy or in JAX. `legs` gives what `matrices_of` has, between rows and by profile.

    A node is entered at one row and left at another. What lies `inside` is added to its ways on.
    """
    xp, fleet, depots = entry.__array_namespace__(), grid.fleet, grid.depots

    def measured(origin: Any, target: Any, profile: Any, free: Any) -> dict[str, Any]:
        ways = jax.tree.map(lambda way: xp.where(free, 0, way), legs(origin, target, profile))
        distances, durations, costs, classes = ways
        roads = xp.isfinite(distances)
        lengths = xp.where(roads, xp.rint(distances / grid.distance_unit), grid.no_road)
        durations = xp.where(roads, durations * fleet.fastest if fleet else durations, 0)
        tolled = costs is not None and fleet and fleet.cost_unit is not None
        return {
            "distance": lengths.astype(np.int32),
            "duration": floored(durations, grid.time_unit),
            "toll": xp.rint(costs / grid.cost_unit).astype(np.int32) if tolled else None,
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
        ways["distance"] += xp.where(ways["distance"] == grid.no_road, 0, inside[:, None])
    if fleet and depots:
        profile = 0 if fleet.kinds.profile is None else fleet.kinds.profile[None]
        outward = measured(depots.start[None], entry[:, None], profile, entry[:, None] == 0)
        fleet = fleet._replace(depots=depots._replace(**outward))
    return grid._replace(**ways, fleet=fleet)


def widened(grid: Grid, nodes: int) -> Grid:
    """With more copies of the depot after the customers. For identical vehicles."""
    stop = np.where(np.arange(nodes) <= grid.customers, np.arange(nodes), 0)
    pairs = np.ix_(stop, stop)
    grid = grid._replace(distance=grid.distance[pairs], duration=grid.duration[pairs])
    return grid.with_rules(lambda rule: rule.each_stop(lambda values: values[stop]))
