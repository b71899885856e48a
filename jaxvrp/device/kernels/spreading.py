"""Where a warp keeps an array: in memory, or in registers with its longest axis across threads."""

import math
from collections.abc import Callable, Sequence
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from jaxvrp.device.kernels.assembly import THREAD, WARP, Assembly, Word

SHORT = 4
"""Each thread keeps all of an axis that is no longer."""
MOST_REGISTERS = 128
"""For one array. An operation is written out once for each."""

Shape = tuple[int, ...]


class Index(NamedTuple):
    """Along one axis: a number, plus a register if it is not known when compiling."""

    offset: int
    word: Word | None = None

    def moved(self, places: int) -> "Index":
        return Index(self.offset + places, self.word)

    def within(self, start: int, end: int) -> bool:
        """For certain."""
        span = 1 if self.word is None else self.word.below
        return span is not None and start <= self.offset <= end - span


Place = tuple[Index, ...]


class Spread(NamedTuple):
    """An array, as the way to read it. Outside its bounds it reads as any of its values."""

    shape: Shape
    read: Callable[[Place], Word]
    reshaped: Callable[[Shape], "Spread"] | None = None
    """For one that lies in memory, row after row."""


def threads_axis(shape: Shape) -> int | None:
    longest = max(shape, default=0)
    return len(shape) - 1 - shape[::-1].index(longest) if longest > SHORT else None


def places(shape: Shape) -> list[Place]:
    """Those of an array's registers."""
    found = list(product(*_steps(shape, threads_axis(shape))))
    if len(found) > MOST_REGISTERS:
        raise NotImplementedError(f"an array of shape {shape} does not fit in registers")
    return found


def computed(code: Assembly, shape: Shape, element: Callable[[Place], Word]) -> Spread:
    """Here and now, and not at each use."""
    words = {place: element(place) for place in places(shape)}
    return in_registers(code, shape, threads_axis(shape), words)


def in_registers(
    code: Assembly, shape: Shape, across: int | None, words: dict[Place, Word]
) -> Spread:
    steps = _steps(shape, across)

    def read(place: Place) -> Word:
        if place in words:
            return words[place]
        unsettled = [axis for axis, index in enumerate(place) if index not in steps[axis]]
        # Threads exchange words before each chooses among them along the other axes.
        axis = min(unsettled, key=lambda axis: axis == across)
        index, options = place[axis], steps[axis]
        if index.word is None:
            options = [max([options[0], *(o for o in options if o.offset <= index.offset)])]
        found = [read((*place[:axis], option, *place[axis + 1 :])) for option in options]
        if axis != across:
            return picked(code, index, [option.offset for option in options], found)
        thread, starts = word_of(code, index), [option.offset for option in options]
        if thread.uniform:
            return code.shuffled(picked(code, index, starts, found), thread)
        return picked(code, index, starts, [code.shuffled(word, thread) for word in found])

    return Spread(shape, read)


def in_memory(code: Assembly, shape: Shape, load: Callable[[Index], Word]) -> Spread:
    """A stray index is held within the array, since a fault would end the whole process."""

    def read(place: Place) -> Word:
        held = tuple(clamped(code, index, size) for index, size in zip(place, shape, strict=True))
        return load(flattened(code, held, shape))

    return Spread(shape, read, reshaped=lambda other: in_memory(code, other, load))


def of_constants(code: Assembly, values: Any) -> Spread:
    """A small array that is known when compiling."""
    if values.size > MOST_REGISTERS:
        raise NotImplementedError(f"a constant of shape {values.shape} does not fit in registers")
    words = {tuple(map(Index, at)): code.constant(values[at]) for at in np.ndindex(values.shape)}
    return in_registers(code, values.shape, None, words)


def picked(code: Assembly, index: Index, starts: Sequence[int], words: Sequence[Word]) -> Word:
    """The word of the last start that the index has reached."""
    chosen = words[0]
    for start, word in zip(starts[1:], words[1:], strict=True):
        chosen = code.select(code.op("setp.ge.s32", word_of(code, index), start), word, chosen)
    return chosen


def word_of(code: Assembly, index: Index) -> Word:
    if index.word is None:
        return code.op("mov.b32", index.offset)
    return code.op("add.s32", index.word, index.offset) if index.offset else index.word


def clamped(code: Assembly, index: Index, size: int) -> Index:
    if index.within(0, size):
        return index
    if index.word is None or size == 1:
        return Index(min(max(index.offset, 0), size - 1))
    word = code.op("min.s32", code.op("max.s32", word_of(code, index), 0), size - 1)
    return Index(0, word._replace(below=size))


def added(code: Assembly, one: Index, other: Index, times: int = 1) -> Index:
    """`one + times * other`, for `times` above 0."""
    offset = one.offset + times * other.offset
    if other.word is None or (one.word is None and times == 1):
        return Index(offset, one.word or other.word)
    word = code.op("mad.lo.s32", other.word, times, one.word or 0)
    first, second = one.word.below if one.word else 1, other.word.below
    below = first + times * (second - 1) if first and second else None
    return Index(offset, word._replace(below=below))


def flattened(code: Assembly, place: Place, shape: Shape) -> Index:
    flat = Index(0)
    for axis, index in enumerate(place):
        flat = added(code, flat, index, math.prod(shape[axis + 1 :]))
    return flat


def _steps(shape: Shape, across: int | None) -> list[list[Index]]:
    return [
        [Index(start, THREAD) for start in range(0, size, WARP)]
        if axis == across
        else [Index(start) for start in range(size)]
        for axis, size in enumerate(shape)
    ]
