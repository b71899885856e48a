"""The two ways to run a batch of lanes. Both give the same results on any device."""

from collections.abc import Callable
from enum import Enum
from functools import partial
from typing import Any, TypeVar

import jax
import jax.numpy as jnp
from jax import Array, lax
from jaxtyping import Bool, Int

from jaxvrp.device.native import one_kernel

State = TypeVar("State")

COMPILER_OPTIONS = {"xla_cpu_prefer_vector_width": 512}


class Form(Enum):
    SERIAL = "serial"
    """Lane after lane in one native loop, each doing only the work it needs. Suits a CPU core."""

    PARALLEL = "parallel"
    """All lanes at once, with fixed trip counts, so that a GPU never waits for the host."""


def each_lane(
    form: Form, function: Callable[[Any, Any], State], shared: Any, lanes: Any, native: bool = True
) -> State:
    """Apply `function(shared, lane)` along the first axis of `lanes`."""
    if form is Form.PARALLEL:
        return jax.vmap(function, in_axes=(None, 0))(shared, lanes)

    def in_turn(shared: Any, lanes: Any) -> State:
        return lax.map(lambda lane: function(shared, lane), lanes)

    return (natively(in_turn) if native else in_turn)(shared, lanes)


def natively(function: Callable[..., State]) -> Callable[..., State]:
    """`one_kernel` for a function that may not use all of its arguments."""

    def using_all(*arguments: Any) -> State:
        # No square is 2, but XLA does not know that.
        arrays = [leaf for leaf in jax.tree.leaves(arguments) if leaf.size]
        witness = sum(array.ravel()[0].astype(jnp.int32) for array in arrays)
        (first, *others), structure = jax.tree.flatten(function(*arguments))
        first = jnp.where(witness * witness == 2, jnp.zeros_like(first), first)
        return jax.tree.unflatten(structure, [first, *others])

    return one_kernel(using_all)


def repeat(
    form: Form,
    wanted: Callable[[Int[Array, ""], State], Bool[Array, ""]],
    limit: int,
    body: Callable[[Int[Array, ""], State], State],
    state: State,
    bulky: bool = False,
) -> State:
    """Run `body(turn, state)` while `wanted(turn, state)`, for at most `limit` turns.

    The parallel form takes every turn, so `body` must change nothing in those not wanted.
    A `bulky` body is never unrolled, which would take too long to compile.
    """
    if form is Form.PARALLEL and bulky:
        return lax.fori_loop(0, limit, body, state)
    if form is Form.PARALLEL:
        # Unrolled, a GPU saves each turn's counter and copies. A CPU would only compile for longer.
        rolled, unrolled = (partial(lax.fori_loop, 0, limit, body, unroll=u) for u in (False, True))
        return lax.platform_dependent(state, cpu=rolled, default=unrolled)
    return lax.while_loop(
        lambda carry: (carry[0] < limit) & wanted(*carry),
        lambda carry: (carry[0] + 1, body(*carry)),
        (jnp.int32(0), state),
    )[1]
