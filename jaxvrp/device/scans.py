"""Running results along each route of a giant tour."""

from collections.abc import Callable
from typing import TypeVar

import jax
import jax.numpy as jnp
from jax import Array, lax
from jaxtyping import Bool

from jaxvrp.device.arrays import choose
from jaxvrp.device.forms import Form

Values = TypeVar("Values")


def along_routes(
    form: Form,
    combine: Callable[[Values, Values], Values],
    values: Values,
    restarts: Bool[Array, " slot"],
    reverse: bool = False,
) -> Values:
    """Fold `combine(so_far, next)` over the slots, starting afresh wherever `restarts` is set.

    The parallel form doubles its reach in each round, in fewer kernel launches than
    `lax.associative_scan` takes.
    """
    slots = len(restarts)
    complete = restarts | (jnp.arange(slots) == (slots - 1 if reverse else 0))
    if form is Form.SERIAL:

        def step(so_far: Values, slot: tuple[Values, Array]) -> tuple[Values, Values]:
            folded = choose(slot[1], slot[0], combine(so_far, slot[0]))
            return folded, folded

        first = jax.tree.map(lambda array: array[0], values)
        return lax.scan(step, first, (values, complete), reverse=reverse)[1]
    for level in range((slots - 1).bit_length()):
        behind, reached = shifted((values, complete), -(1 << level) if reverse else 1 << level)
        values = choose(complete, values, combine(behind, values))
        complete |= reached
    return values


def shifted(values: Values, places: int) -> Values:
    """Moved towards the end, with zeros coming in. Unlike a roll, this fuses with what reads it."""

    def shift(array: Array) -> Array:
        return lax.pad(array, jnp.zeros((), array.dtype), [(places, -places, 0)])

    return jax.tree.map(shift, values)
