"""How much of float32's own rounding the evaluator forgives."""

import jax.numpy as jnp
from jax import Array
from jaxtyping import Float

PRECISION = 2.0**-20
"""Of a limit: so that an exact fit fits, and arriving exactly at closing time is on time."""


def beyond(value: Float[Array, "*slot"], limit: Float[Array, "..."]) -> Float[Array, "*slot"]:
    return jnp.where(value > limit * (1 + PRECISION), value - limit, 0)
