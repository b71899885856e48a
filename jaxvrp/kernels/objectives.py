"""The objectives on the device. `jaxvrp.model.objectives` has their float64 twins."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import jax.numpy as jnp
import numpy as np
from jax import Array
from jaxtyping import Float, Int

from jaxvrp.kernels.arrays import total
from jaxvrp.kernels.grid import Grid, idle_time
from jaxvrp.model.instance import Instance


class Totals(NamedTuple):
    """One plan's sums, in the user's units and on the grid's clock."""

    distance: Float[Array, ""]
    routes: Float[Array, ""]
    time: Float[Array, ""]


OBJECTIVES: dict[str, Callable[[Totals], Float[Array, ""]]] = {
    "distance": lambda totals: totals.distance,
    "routes": lambda totals: totals.routes,
    "mean_time": lambda totals: totals.time / jnp.maximum(totals.routes, 1),
}


def add_up(
    grid: Grid, legs: Int[Array, " slot"], finishes: Int[Array, " slot"], routes: Int[Array, ""]
) -> Totals:
    """`finishes` holds each route's return time once, and 0 elsewhere."""
    spare_bits = max(len(finishes).bit_length() - 3, 0)
    time = total(finishes >> spare_bits).astype(jnp.float32) * (grid.time_unit * 2**spare_bits)
    count = routes.astype(jnp.float32)
    distance = total(legs).astype(jnp.float32) * grid.distance_unit
    return Totals(distance, count, time)


def objective_values(totals: Totals, names: Sequence[str]) -> Float[Array, " objective"]:
    return jnp.stack([OBJECTIVES[name](totals) for name in names])


def on_grid(
    instance: Instance, names: Sequence[str], values: Float[np.ndarray, "plan objective"]
) -> Float[np.ndarray, "plan objective"]:
    """The checker's values as the device has them. Idle time would swamp a float32."""
    offsets = [idle_time(instance) * (name == "mean_time") for name in names]
    return (values - offsets).astype(np.float32)
