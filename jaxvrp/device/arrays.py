"""Small array operations, in the spellings that compile to the fastest code."""

from functools import partial
from typing import Any, TypeVar

import jax
import jax.numpy as jnp
from jax import Array, lax
from jaxtyping import Bool, Float, Int, Shaped

Tree = TypeVar("Tree")
Carry = Any
"""A tuple of arrays that a loop hands from one trip to the next."""

LARGEST = 2**31 - 1
FEW = 8
"""Tables by kind of vehicle are padded to a multiple of this."""

# Tracing these once for each shape, and not at every use, shortens every start.
_traced_once = partial(jax.jit, inline=True)


@_traced_once
def at(values: Shaped[Array, "n *rest"], index: Int[Array, "..."]) -> Shaped[Array, "..."]:
    """`values[index]` for indices known to be in range."""
    if values.shape == (FEW,) and jnp.ndim(index):
        return _among_few(values, index)
    return values.at[index].get(mode="promise_in_bounds", wrap_negative_indices=False)


@jax.jit
def _among_few(values: Shaped[Array, " n"], index: Int[Array, "..."]) -> Shaped[Array, "..."]:
    """Halve the choice by each bit of the index. A CPU would gather one element at a time."""
    options = list(values)
    while len(options) > 1:
        pairs = zip(options[::2], options[1::2], strict=True)
        options, index = [jnp.where(index & 1 > 0, odd, even) for even, odd in pairs], index >> 1
    return options[0]


@_traced_once
def between(
    matrix: Shaped[Array, "n m"], origin: Int[Array, "..."], destination: Int[Array, "..."]
) -> Shaped[Array, "..."]:
    if not origin.ndim and destination.ndim:  # Gathering within one row is quicker.
        row = lax.dynamic_index_in_dim(matrix, origin, keepdims=False, allow_negative_indices=False)
        return at(row, destination)
    return at(matrix.reshape(-1), origin * matrix.shape[1] + destination)


def put(values: Shaped[Array, "n *rest"], index: Int[Array, ""], value: Array) -> Array:
    """`values.at[index].set(value)` without a scatter, which `one_kernel` cannot hold."""
    return lax.dynamic_update_index_in_dim(values, value, index, 0, allow_negative_indices=False)


def rows_at(fields: Tree, index: Int[Array, "..."], alone: bool = False) -> Tree:
    """`at` for many 32-bit arrays in one kernel launch. `alone` keeps others from fusing in."""
    leaves, structure = jax.tree.flatten(fields)
    table = jnp.stack([lax.bitcast_convert_type(leaf, jnp.int32) for leaf in leaves], axis=1)
    rows = lax.optimization_barrier(at(table, index)) if alone else at(table, index)
    columns = zip(rows.T, leaves, strict=True)
    restored = [lax.bitcast_convert_type(new, old.dtype) for new, old in columns]
    return jax.tree.unflatten(structure, restored)


def choose(condition: Bool[Array, "..."] | bool, chosen: Tree, otherwise: Tree) -> Tree:
    if isinstance(condition, bool):
        return chosen if condition else otherwise
    return jax.tree.map(lambda a, b: jnp.where(condition, a, b), chosen, otherwise)


def choose_once(condition: Bool[Array, ""], chosen: Tree, otherwise: Tree) -> Tree:
    """`choose` for a condition that compares floats.

    XLA would work it out again for each array, fusing a multiply and an add in some and not in
    others. At a near tie, the result would then mix the two trees. The branch stops that on a CPU,
    and the barrier on a GPU.
    """
    return lax.cond(lax.optimization_barrier(condition), lambda: chosen, lambda: otherwise)


@_traced_once
def least(values: Int[Array, " n"]) -> Int[Array, ""]:
    """`values.min()`, which XLA's CPU backend would compile to one branch for each element."""

    def vector_wise(values: Int[Array, " n"]) -> Int[Array, ""]:
        for width in (16, 4):
            if len(values) > width and len(values) % width == 0:
                window = (len(values) // width,)
                values = lax.reduce_window(
                    values, LARGEST, lax.min, window, (1,), "VALID", window_dilation=(width,)
                )
        return values.min()

    return lax.platform_dependent(values, cpu=vector_wise, default=jnp.min)


def total(values: Int[Array, " n"] | Bool[Array, " n"]) -> Int[Array, ""]:
    return values.sum(dtype=jnp.int32)


def index_mask(size: int) -> int:
    """The low bits that hold an index below `size`."""
    return (1 << (size - 1).bit_length()) - 1


def in_order(bits: Int[Array, "*n"]) -> Int[Array, "*n"]:
    """Between a float's bits and an integer that sorts as the float does, either way."""
    return bits ^ ((bits >> 31) & LARGEST)


def keyed(costs: Float[Array, " n"]) -> Int[Array, " n"]:
    """Distinct integers in the order of `costs`, whose last bits give way to the index.

    One integer minimum then yields both the least cost and its place.
    """
    ordered = in_order(lax.bitcast_convert_type(costs, jnp.int32))
    return ordered & ~index_mask(len(costs)) | jnp.arange(len(costs), dtype=jnp.int32)


@_traced_once
def cheapest(
    costs: Float[Array, " n"], allowed: Bool[Array, " n"]
) -> tuple[Int[Array, ""], Bool[Array, ""]]:
    """The allowed index of least cost, and whether there is one. Without one, the index is 0."""
    key = least(jnp.where(allowed, keyed(costs), LARGEST))
    return jnp.where(key < LARGEST, key & index_mask(len(costs)), 0), key < LARGEST
