"""Random numbers from a hashed counter, cheap enough to draw one for every edge of every move."""

import jax.numpy as jnp
from jax import Array
from jaxtyping import Float, Int, UInt32

Seed = UInt32[Array, ""]
Counter = int | Int[Array, "..."]
_STRIDE = 0x9E3779B9


def fork(seed: UInt32[Array, "..."], counter: Counter) -> UInt32[Array, "..."]:
    """An unrelated seed for each counter. The constants are Chris Wellons's lowbias32."""
    if isinstance(counter, int):  # Worked out here, it takes no lines of the program.
        bits = seed + jnp.uint32((counter + 1) * _STRIDE % 2**32)
    else:
        bits = seed + (jnp.asarray(counter).astype(jnp.uint32) + 1) * jnp.uint32(_STRIDE)
    bits = (bits ^ (bits >> 16)) * jnp.uint32(0x7FEB352D)
    bits = (bits ^ (bits >> 15)) * jnp.uint32(0x846CA68B)
    return bits ^ (bits >> 16)


def uniform(seed: UInt32[Array, "..."], counter: Counter) -> Float[Array, "..."]:
    """In [0, 1)."""
    return (fork(seed, counter) >> 8).astype(jnp.int32).astype(jnp.float32) * 2.0**-24


def below(seed: UInt32[Array, "..."], counter: Counter, limit: Counter) -> Int[Array, "..."]:
    """A whole number in [0, limit); 0 if the limit is 0."""
    return (uniform(seed, counter) * jnp.asarray(limit).astype(jnp.float32)).astype(jnp.int32)
