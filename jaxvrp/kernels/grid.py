"""An instance in fixed point, which is what both searches work on.

Integers add up to the same sum in any order, so cached summaries never drift and every device
agrees. Times and loads are rounded in the plan's favour: a plan that is exactly on time is never
refused, and the float64 checker catches the rare one that is late by less than a unit.
"""

import math
from collections.abc import Collection
from typing import Any, NamedTuple

import jax
import numpy as np
from jax import Array
from jaxtyping import Float, Int

from jaxvrp.model.instance import Instance
from jaxvrp.model.objectives import OBJECTIVES
from jaxvrp.model.rules import Leeway, deadlines
from jaxvrp.model.schedule import largest_load, latest_starts, longest_shift

# Seven such times or loads still add up inside an int32.
SPAN = 2**28


class Grid(NamedTuple):
    """Node 0 is the depot, and so is every node past the customers.

    A field is None if the run has no use for it, and the code that would read it is not compiled.
    """

    distance: Int[Array, "node node"]
    duration: Int[Array, "node node"]
    demand: Int[Array, " node"]
    opens: Int[Array, " node"]
    closes: Int[Array, " node"]
    service: Int[Array, " node"]
    capacity: Int[Array, ""]
    customers: Int[Array, ""]
    no_road: Int[Array, ""]
    """The distance that stands for a missing road, along which no time passes."""
    distance_unit: Float[Array, ""]
    time_unit: Float[Array, ""]
    load_unit: Float[Array, ""]
    prize_unit: Float[Array, ""]
    idle: Float[Array, ""]
    """In the user's units, from the depot's opening to the grid's time 0."""
    shift: Int[Array, ""] | None = None
    """Where vehicles leave as late as they can: the longest that a route may take."""
    due: Int[Array, " node"] | None = None
    """Where windows are soft: when they close. `closes` is then the end of the day."""
    prize: Int[Array, " node"] | None = None
    rates: tuple[Float[Array, ""], Float[Array, ""]] | None = None
    """Emissions when empty, and what a load of `capacity` adds."""

    @property
    def paid_idle(self) -> Float[Array, ""]:
        """What each route's time has on top of the grid's."""
        return self.idle * (self.shift is None)

    def as_time(self, ticks: Int[Array, "..."]) -> Float[Array, "..."]:
        return ticks.astype(np.float32) * self.time_unit


def padded_size(needed: int) -> int:
    """One of a few sizes, so that similar instances share compiled code."""
    step = max(32, 2 ** (needed.bit_length() - 3))
    return -(-needed // step) * step


def idle_time(instance: Instance) -> float:
    """From the depot's opening until leaving is of any use. The grid's clock starts then."""
    waits = (instance.opens - instance.opens[0] - instance.outward)[1:]
    return max(min(waits[np.isfinite(waits)].tolist(), default=0.0), 0.0)


def make_grid(instance: Instance, nodes: int, objectives: Collection[str] = ()) -> Grid:
    """On the host, in NumPy arrays."""
    grid = stops_on_grid(instance, nodes, objectives)
    return widened(with_matrices(grid, instance.distances, instance.durations), nodes)


def stops_on_grid(instance: Instance, nodes: int, objectives: Collection[str]) -> Grid:
    """One node for each stop and no matrices yet, in units that suit plans of `nodes` slots."""
    longest, slowest, connected = _extremes(instance)
    opens, idle = instance.opens - instance.opens[0], idle_time(instance)
    leeway = Leeway.of(objectives)
    opens, closes = np.maximum(opens - idle, 0), deadlines(instance, leeway) - idle
    longest_day = opens.max() + (instance.service + slowest).sum()
    homeward = np.nan_to_num(instance.homeward, posinf=0)
    last_return = (closes + instance.service + homeward)[1:].max()
    horizon = min(closes[0], longest_day, last_return) * (1 + 1e-9)
    capacity = min(largest_load(instance), instance.demands.sum() * (1 + 1e-9))

    no_road = 2**30 // nodes
    distance_unit = _unit(longest, no_road // (1 if connected else 4) - 1)
    time_unit, load_unit = _unit(horizon, SPAN - 1), _unit(capacity, SPAN - 1)
    prize_unit = _unit(instance.prizes.sum(), SPAN)
    fields: list[Any] = [
        *np.zeros((2, 0, 0), np.int32),
        floored(instance.demands, load_unit),
        floored(opens, time_unit),
        floored(np.minimum(closes, horizon), time_unit),
        floored(instance.service, time_unit),
        *np.array([capacity / load_unit, instance.customers, no_road]).astype(np.int32),
        *np.array([distance_unit, time_unit, load_unit, prize_unit, idle], np.float32),
    ]
    extras: dict[str, Any] = {}
    if instance.departure == "latest":
        extras["shift"] = floored(np.array(longest_shift(instance)), time_unit) + np.int32(1)
    if leeway.soft_windows:
        extras["due"] = floored(np.minimum(latest_starts(instance) - idle, horizon), time_unit)
    if leeway.optional_visits:
        extras["prize"] = np.ceil(instance.prizes / prize_unit).astype(np.int32)
    if any(
        name not in OBJECTIVES or OBJECTIVES[name].measure == "emissions" for name in objectives
    ):
        empty, full = instance.emission_rates
        extras["rates"] = (
            np.float32(empty),
            np.float32((full - empty) * capacity / instance.capacity),
        )
    return jax.tree.map(np.asarray, Grid(*fields, **extras))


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
    return jax.tree.map(lambda field: np.asarray(field[np.ix_(*[stop] * field.ndim)]), grid)


def floored(values: Float[Any, "..."], unit: float | Float[Any, ""]) -> Int[Any, "..."]:
    xp = values.__array_namespace__()
    return xp.clip(xp.floor(values / unit), -1, SPAN).astype(np.int32)


def _extremes(instance: Instance) -> tuple[float, Float[np.ndarray, " stop"], bool]:
    """At least the longest road and each stop's slowest way on, and whether no road is missing."""
    if not instance.tabulated:
        slowest = instance.homeward + instance.outward.max() + 2 / instance.speed  # For rounding.
        return slowest.max() * instance.speed, slowest, True
    roads = np.isfinite(instance.distances)
    slowest = instance.durations.max(1, where=roads, initial=0)
    return instance.distances.max(where=roads, initial=0), slowest, bool(roads.all())


def _unit(largest: float, steps: int) -> float:
    """A power of two, which keeps whole numbers exact."""
    return 2.0 ** math.ceil(math.log2(largest / steps)) if largest > 0 else 1.0
