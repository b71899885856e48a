"""Put an instance on the grid: choose the units, and the rules that the run needs."""

from collections.abc import Collection
from typing import Any

import jax
import numpy as np
from jaxtyping import Float

from jaxvrp.kernels.grid import SPAN, Grid, floored, unit_for
from jaxvrp.kernels.rules import rules_for
from jaxvrp.kernels.rules.rule import Setup
from jaxvrp.model.instance import Instance
from jaxvrp.model.objectives import measure_of
from jaxvrp.model.rules import Leeway, deadlines

_READS = {"time": {"windows"}, "emissions": {"aboard"}, None: {"windows", "aboard"}}
"""What objectives need kept, by their measure. A user's own has none, and may read anything."""


def idle_time(instance: Instance) -> float:
    """From the depot's opening until leaving is of any use. The grid's clock starts then."""
    waits = (instance.opens - instance.opens[0] - instance.outward)[1:]
    return max(min(waits[np.isfinite(waits)].tolist(), default=0.0), 0.0)


def make_grid(
    instance: Instance, nodes: int, objectives: Collection[str], also: Collection[str] = ()
) -> Grid:
    """On the host, in NumPy arrays. `also` names rules to have even if nothing needs them."""
    grid = stops_on_grid(instance, nodes, objectives, also)
    return widened(with_matrices(grid, instance.distances, instance.durations), nodes)


def stops_on_grid(
    instance: Instance, nodes: int, objectives: Collection[str], also: Collection[str] = ()
) -> Grid:
    """One node for each stop and no matrices yet, in units that suit plans of `nodes` slots."""
    longest, slowest, connected = _extremes(instance)
    leeway, idle = Leeway.of(objectives), idle_time(instance)
    opens = np.maximum(instance.opens - instance.opens[0] - idle, 0)
    closes = deadlines(instance, leeway) - idle
    longest_day = opens.max() + (instance.service + slowest).sum()
    homeward = np.nan_to_num(instance.homeward, posinf=0)
    last_return = (closes + instance.service + homeward)[1:].max()
    horizon = min(closes[0], longest_day, last_return) * (1 + 1e-9)
    no_road = 2**30 // nodes
    setup = Setup(
        instance=instance,
        leeway=leeway,
        idle=idle,
        horizon=horizon,
        time_unit=unit_for(horizon, SPAN - 1),
        distance_unit=unit_for(longest, no_road // (1 if connected else 4) - 1),
    )
    measures = (measure_of(instance, name) for name in objectives)
    grid: Any = {
        "distance": np.zeros((0, 0), np.int32),
        "duration": np.zeros((0, 0), np.int32),
        "customers": np.int32(instance.customers),
        "no_road": np.int32(no_road),
        "distance_unit": np.float32(setup.distance_unit),
        "time_unit": np.float32(setup.time_unit),
        "rules": rules_for(setup, set(also).union(*(_READS.get(m, ()) for m in measures))),
    }
    return jax.tree.map(np.asarray, Grid(**grid))


def with_matrices(
    grid: Grid, distances: Float[Any, "node node"], durations: Float[Any, "node node"]
) -> Grid:
    """From float64, in NumPy or in JAX."""
    xp = distances.__array_namespace__()
    roads = xp.isfinite(distances)
    lengths = xp.where(roads, xp.rint(distances / grid.distance_unit), grid.no_road)
    duration = floored(xp.where(roads, durations, 0), grid.time_unit)
    return grid._replace(distance=lengths.astype(np.int32), duration=duration)


def widened(grid: Grid, nodes: int) -> Grid:
    """With copies of the depot after the customers."""
    stop = np.where(np.arange(nodes) <= grid.customers, np.arange(nodes), 0)
    pairs = np.ix_(stop, stop)
    grid = grid._replace(distance=grid.distance[pairs], duration=grid.duration[pairs])
    return grid.with_rules(lambda rule: rule.each_stop(lambda values: values[stop]))


def _extremes(instance: Instance) -> tuple[float, Float[np.ndarray, " stop"], bool]:
    """At least the longest road and each stop's slowest way on, and whether no road is missing."""
    if not instance.tabulated:
        slowest = instance.homeward + instance.outward.max() + 2 / instance.speed  # For rounding.
        return slowest.max() * instance.speed, slowest, True
    roads = np.isfinite(instance.distances)
    slowest = instance.durations.max(1, where=roads, initial=0)
    return instance.distances.max(where=roads, initial=0), slowest, bool(roads.all())
