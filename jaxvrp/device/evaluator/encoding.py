"""Plans to padded giant tours, and back."""

from collections.abc import Sequence

import jax.numpy as jnp
import numpy as np
from jax import Array
from jaxtyping import ArrayLike, Int

from jaxvrp.plans.tours import Routes, to_routes, to_tours
from jaxvrp.problem.instance import Instance
from jaxvrp.problem.validation import StopId


def encode(
    instance: Instance, plans: Sequence[Routes], slots: int | None = None
) -> Int[Array, "plan slot"]:
    """One int32 row for each plan: the stops' rows, with a 0 before each route and to pad the end.

    `slots` fixes the width, so that code compiled for one batch serves the next.
    """
    return jnp.asarray(to_tours(instance, plans, slots))


def decode(instance: Instance, tours: Int[ArrayLike, "plan slot"]) -> list[list[list[StopId]]]:
    """The routes of each tour, in the instance's ids."""
    return [to_routes(instance, tour) for tour in np.asarray(tours)]
