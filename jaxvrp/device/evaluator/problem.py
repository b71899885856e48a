"""An instance as the arrays that the evaluator reads."""

from typing import NamedTuple

import jax.numpy as jnp
import numpy as np
from jax import Array
from jaxtyping import Float

from jaxvrp.problem.instance import Instance


class Problem(NamedTuple):
    """In float32 and the user's units, with time counted from the depot's opening."""

    distances: Float[Array, "stop stop"]
    durations: Float[Array, "stop stop"]
    demands: Float[Array, " stop"]
    opens: Float[Array, " stop"]
    closes: Float[Array, " stop"]
    service: Float[Array, " stop"]
    capacity: Float[Array, ""]


def make_problem(instance: Instance) -> Problem:
    # Shift while still in float64: float32 cannot tell one minute of Unix time from the next.
    opens, closes = instance.opens - instance.opens[0], instance.closes - instance.opens[0]
    finite = np.minimum(closes, 1e30)
    fields = instance.demands, opens, finite, instance.service, min(instance.capacity, 1e30)
    distances = jnp.asarray(instance.distances, jnp.float32)
    same = instance.durations is instance.distances
    durations = distances if same else jnp.asarray(instance.durations, jnp.float32)
    return Problem(distances, durations, *(jnp.asarray(field, jnp.float32) for field in fields))
