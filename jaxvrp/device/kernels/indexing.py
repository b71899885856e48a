"""JAX's primitives that move elements about. Each says where an element of its result is read."""

import math
from collections.abc import Callable, Sequence
from itertools import accumulate, pairwise
from typing import Any

from jax import lax

from jaxvrp.device.kernels.assembly import Assembly, Word
from jaxvrp.device.kernels.spreading import (
    Index,
    Place,
    Shape,
    Spread,
    added,
    clamped,
    computed,
    flattened,
    picked,
    word_of,
)


def broadcast(array: Spread, place: Place) -> Word:
    """As an operand of an elementwise primitive: a scalar, or with some axes of length 1."""
    pairs = zip(place, array.shape, strict=False)
    return array.read(tuple(Index(0) if size == 1 else index for index, size in pairs))


def _broadcast_in_dim(
    code: Assembly, shape: Shape, array: Spread, /, broadcast_dimensions: Shape, **_: Any
) -> Spread:
    return Spread(shape, lambda at: broadcast(array, tuple(at[a] for a in broadcast_dimensions)))


def _transpose(code: Assembly, shape: Shape, array: Spread, /, permutation: Shape) -> Spread:
    order = [permutation.index(axis) for axis in range(len(shape))]
    return Spread(shape, lambda place: array.read(tuple(place[axis] for axis in order)))


def _reshape(code: Assembly, shape: Shape, array: Spread, /, **params: Any) -> Spread:
    if array.reshaped:
        return array.reshaped(shape)

    def with_other_ones(place: Place) -> Word:
        long = (index for index, size in zip(place, shape, strict=True) if size != 1)
        return array.read(tuple(Index(0) if size == 1 else next(long) for size in array.shape))

    def unravelled(place: Place) -> Word:
        flat, source = word_of(code, flattened(code, place, shape)), []
        for axis, size in enumerate(array.shape):
            whole = code.op("div.u32", flat, math.prod(array.shape[axis + 1 :]))
            source.append(Index(0, code.op("rem.u32", whole, size)._replace(below=size)))
        return array.read(tuple(source))

    alike = [n for n in shape if n != 1] == [n for n in array.shape if n != 1]
    return Spread(shape, with_other_ones if alike else unravelled)


def _window(
    code: Assembly, shape: Shape, array: Spread, starts: Sequence[Index], strides: Shape | None
) -> Spread:
    def read(place: Place) -> Word:
        axes = zip(starts, place, strides or [1] * len(shape), strict=True)
        return array.read(tuple(added(code, *axis) for axis in axes))

    return Spread(shape, read)


def _slice(
    code: Assembly, shape: Shape, array: Spread, /, start_indices: Shape, strides: Any, **_: Any
) -> Spread:
    return _window(code, shape, array, [Index(int(start)) for start in start_indices], strides)


def _starts(code: Assembly, starts: Sequence[Word], whole: Shape, part: Shape) -> list[Index]:
    axes = zip(starts, whole, part, strict=True)
    return [clamped(code, Index(0, start), size - length + 1) for start, size, length in axes]


def _dynamic_slice(
    code: Assembly, shape: Shape, array: Spread, /, *starts: Spread, **_: Any
) -> Spread:
    first = _starts(code, [start.read(()) for start in starts], array.shape, shape)
    return _window(code, shape, array, first, None)


def _dynamic_update_slice(
    code: Assembly, shape: Shape, array: Spread, update: Spread, /, *starts: Spread
) -> Spread:
    first = _starts(code, [start.read(()) for start in starts], shape, update.shape)

    def element(place: Place) -> Word:
        source, tests = list(place), []
        for axis, (start, length) in enumerate(zip(first, update.shape, strict=True)):
            if length < shape[axis]:
                here, there = word_of(code, place[axis]), word_of(code, start)
                source[axis] = Index(0, past := code.op("sub.s32", here, there))
                test = (
                    ("setp.eq.s32", here, there) if length == 1 else ("setp.lt.u32", past, length)
                )
                tests.append(code.op(*test))
        word = broadcast(update, tuple(source))
        for inside in tests:
            word = code.select(inside, word, array.read(place))
        return word

    return computed(code, shape, element)


def _gather(
    code: Assembly, shape: Shape, array: Spread, indices: Spread, /, **params: Any
) -> Spread:
    axes, sizes = params["dimension_numbers"], params["slice_sizes"]
    if params["mode"] == lax.GatherScatterMode.FILL_OR_DROP:
        raise NotImplementedError("a kernel has no gather that fills")
    dropped = *axes.collapsed_slice_dims, *axes.operand_batching_dims
    kept = [axis for axis in range(len(sizes)) if axis not in dropped]

    def element(place: Place) -> Word:
        batch = tuple(index for axis, index in enumerate(place) if axis not in axes.offset_dims)
        source = [Index(0)] * len(sizes)
        for number, axis in enumerate(axes.start_index_map):
            start = Index(0, indices.read((*batch, Index(number))))
            source[axis] = clamped(code, start, array.shape[axis] - sizes[axis] + 1)
        for axis, own in zip(
            axes.operand_batching_dims, axes.start_indices_batching_dims, strict=True
        ):
            source[axis] = batch[own]
        for axis, own in zip(kept, axes.offset_dims, strict=True):
            source[axis] = added(code, source[axis], place[own])
        return array.read(tuple(source))

    # A row of a matrix is not fetched for the few entries that may be read of it.
    return Spread(shape, element) if axes.offset_dims else computed(code, shape, element)


def _concatenate(code: Assembly, shape: Shape, /, *parts: Spread, dimension: int) -> Spread:
    bounds = [0, *accumulate(part.shape[dimension] for part in parts)]

    def read(place: Place) -> Word:
        def of_part(number: int) -> Word:
            index = place[dimension].moved(-bounds[number])
            return parts[number].read((*place[:dimension], index, *place[dimension + 1 :]))

        for number, (start, end) in enumerate(pairwise(bounds)):
            if place[dimension].within(start, end):
                return of_part(number)
        return picked(code, place[dimension], bounds[:-1], list(map(of_part, range(len(parts)))))

    return Spread(shape, read)


def _stack(code: Assembly, shape: Shape, /, *parts: Spread, axis: int) -> Spread:
    each = *shape[:axis], 1, *shape[axis + 1 :]
    return _concatenate(code, shape, *(_reshape(code, each, p) for p in parts), dimension=axis)


def unstacked(array: Spread, axis: int) -> list[Spread]:
    def part(number: int) -> Spread:
        shape = *array.shape[:axis], *array.shape[axis + 1 :]
        return Spread(shape, lambda at: array.read((*at[:axis], Index(number), *at[axis:])))

    return list(map(part, range(array.shape[axis])))


MOVES: dict[str, Callable[..., Spread]] = {
    "broadcast_in_dim": _broadcast_in_dim,
    "transpose": _transpose,
    "reshape": _reshape,
    "squeeze": _reshape,
    "slice": _slice,
    "dynamic_slice": _dynamic_slice,
    "dynamic_update_slice": _dynamic_update_slice,
    "gather": _gather,
    "concatenate": _concatenate,
    "stack": _stack,
}
