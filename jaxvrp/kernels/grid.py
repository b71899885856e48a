"""An instance in fixed point, which is what both searches work on.

Integers add up to the same sum in any order, so cached summaries never drift and every device
agrees. Times and loads are rounded in the plan's favour: a plan that is exactly on time is never
refused, and the float64 checker catches the rare one that is late by less than a unit.
"""

import math
from typing import NamedTuple

import numpy as np
from jax import Array
from jaxtyping import Float, Int

from jaxvrp.model.instance import Instance
from jaxvrp.model.schedule import largest_load, latest_starts

# Seven such times or loads still add up inside an int32.
SPAN = 2**28


class Grid(NamedTuple):
    """Node 0 is the depot, and so is every node past the customers."""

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


def padded_size(needed: int) -> int:
    """One of a few sizes, so that similar instances share compiled code."""
    step = max(32, 2 ** (needed.bit_length() - 3))
    return -(-needed // step) * step


def idle_time(instance: Instance) -> float:
    """From the depot's opening until leaving is of any use. The grid's clock starts then."""
    waits = (instance.opens - instance.opens[0] - instance.durations[0])[1:]
    return max(min(waits[np.isfinite(waits)].tolist(), default=0.0), 0.0)


def make_grid(instance: Instance, nodes: int) -> Grid:
    """On the host, in NumPy arrays."""
    roads = np.isfinite(instance.distances)
    distances = np.where(roads, instance.distances, 0)
    durations = np.where(roads, instance.durations, 0)

    opens, idle = instance.opens - instance.opens[0], idle_time(instance)
    opens, closes = np.maximum(opens - idle, 0), latest_starts(instance) - idle
    longest_day = opens.max() + (instance.service + durations.max(1)).sum()
    last_return = (closes + instance.service + durations[:, 0])[1:].max()
    horizon = min(closes[0], longest_day, last_return) * (1 + 1e-9)
    capacity = min(largest_load(instance), instance.demands.sum() * (1 + 1e-9))

    no_road = 2**30 // nodes
    distance_unit = _unit(distances.max(), no_road // (1 if roads.all() else 4) - 1)
    time_unit, load_unit = _unit(horizon, SPAN - 1), _unit(capacity, SPAN - 1)
    stop = np.where(np.arange(nodes) <= instance.customers, np.arange(nodes), 0)

    def floored(values: Float[np.ndarray, "..."], unit: float) -> Int[np.ndarray, "..."]:
        return np.clip(np.floor(values / unit), -1, SPAN).astype(np.int32)

    lengths = np.where(roads, np.rint(distances / distance_unit), no_road).astype(np.int32)
    return Grid._make(
        np.asarray(field)
        for field in (
            lengths[np.ix_(stop, stop)],
            floored(durations, time_unit)[np.ix_(stop, stop)],
            floored(instance.demands, load_unit)[stop],
            floored(opens, time_unit)[stop],
            floored(np.minimum(closes, horizon), time_unit)[stop],
            floored(instance.service, time_unit)[stop],
            np.int32(capacity / load_unit),
            np.int32(instance.customers),
            np.int32(no_road),
            np.float32(distance_unit),
            np.float32(time_unit),
        )
    )


def _unit(largest: float, steps: int) -> float:
    """A power of two, which keeps whole numbers exact."""
    return 2.0 ** math.ceil(math.log2(largest / steps)) if largest > 0 else 1.0
