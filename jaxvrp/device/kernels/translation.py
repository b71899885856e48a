"""Translate a jaxpr, equation by equation. What it cannot raises `NotImplementedError`."""

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import partial, reduce
from typing import Any

import numpy as np

from jaxvrp.device.kernels.arithmetic import applied, is_elementwise, type_of
from jaxvrp.device.kernels.assembly import WARP, Assembly, Word
from jaxvrp.device.kernels.indexing import MOVES, broadcast, unstacked
from jaxvrp.device.kernels.spreading import (
    Place,
    Spread,
    computed,
    in_registers,
    of_constants,
    places,
    threads_axis,
    word_of,
)

Arrays = list[Spread]
_REDUCTIONS = {
    "reduce_sum": "add",
    "reduce_min": "min",
    "reduce_max": "max",
    "reduce_and": "and",
    "reduce_or": "or",
}


def translated(
    code: Assembly, closed: Any, arguments: Sequence[Spread], constants: Arrays | None = None
) -> Arrays:
    """The results of a closed jaxpr. Its own constants are written out, unless they are given."""
    jaxpr = closed.jaxpr
    if constants is None:
        constants = [of_constants(code, np.asarray(value)) for value in closed.consts]
    known = dict(zip([*jaxpr.constvars, *jaxpr.invars], [*constants, *arguments], strict=True))

    def value(atom: Any) -> Spread:
        if hasattr(atom, "val"):  # A literal, whose class is slow to import.
            type_of(atom.aval.dtype)
            return of_constants(code, np.asarray(atom.val).astype(atom.aval.dtype))
        return known[atom]

    for equation in jaxpr.eqns:
        results = _results(code, equation, list(map(value, equation.invars)))
        known.update(zip(equation.outvars, results, strict=True))
    return list(map(value, jaxpr.outvars))


def _results(code: Assembly, equation: Any, operands: Arrays) -> Arrays:
    name, params = equation.primitive.name, equation.params
    if name in _OTHERS:
        return _OTHERS[name](code, equation, operands)
    shape = equation.outvars[0].aval.shape
    type_of(equation.outvars[0].aval.dtype)
    if name in MOVES:
        moved = MOVES[name](code, shape, *operands, **params)
        # One that is left unread would be fetched at each turn of a later loop.
        return [computed(code, shape, moved.read) if math.prod(shape) == 1 else moved]
    if not (name in _REDUCTIONS or is_elementwise(name)):
        raise NotImplementedError(f"a kernel has no {name}")
    kind = type_of(equation.invars[0].aval.dtype)
    if name in _REDUCTIONS:
        return [_reduced(code, _REDUCTIONS[name], kind, operands[0], params["axes"])]

    def element(place: Place) -> Word:
        return applied(code, name, kind, *(broadcast(each, place) for each in operands), **params)

    return [computed(code, shape, element)]


def _reduced(code: Assembly, name: str, kind: str, array: Spread, axes: Sequence[int]) -> Spread:
    join, across = partial(applied, code, name, kind), threads_axis(array.shape)
    kept = [axis for axis in range(len(array.shape)) if axis not in axes]
    groups: dict[Place, list[Word]] = defaultdict(list)
    for place in places(array.shape):
        word = array.read(place)
        if across is not None and across in axes:
            index, size = place[across], array.shape[across]
            if not index.within(0, size):  # Some threads lie beyond its end.
                first = array.read(tuple(each._replace(word=None) for each in place))
                neutral = code.op("mov.b32", 0) if name == "add" else first
                word = code.select(
                    code.op("setp.lt.s32", word_of(code, index), size), word, neutral
                )
        groups[tuple(place[axis] for axis in kept)].append(word)

    def whole(words: list[Word]) -> Word:
        word = reduce(join, words)
        if across not in axes:
            return word
        for bit in range(WARP.bit_length() - 1):
            word = join(word, code.shuffled(word, 1 << bit, "bfly"))
        return word._replace(uniform=True)

    shape, words = tuple(array.shape[a] for a in kept), {p: whole(w) for p, w in groups.items()}
    return in_registers(code, shape, kept.index(across) if across in kept else None, words)


def _variables(code: Assembly, avals: Sequence[Any]) -> Arrays:
    """Registers that are assigned more than once."""

    def variable(aval: Any) -> Spread:
        flag, uniform = type_of(aval.dtype) == "pred", threads_axis(aval.shape) is None
        return computed(code, aval.shape, lambda _: code.fresh(flag, uniform))

    return list(map(variable, avals))


def _assign(code: Assembly, variables: Arrays, values: Arrays) -> None:
    def words(arrays: Arrays) -> list[Word]:
        return [array.read(place) for array in arrays for place in places(array.shape)]

    code.assign(words(variables), words(values))


def _cond(code: Assembly, equation: Any, operands: Arrays) -> Arrays:
    branches, (which, *arguments) = equation.params["branches"], operands
    if platforms := equation.params.get("branches_platforms"):
        own = next(n for n, names in enumerate(platforms) if names is None or "cuda" in names)
        return translated(code, branches[own], arguments)
    results, end = _variables(code, [out.aval for out in equation.outvars]), code.label()
    for number, branch in enumerate(branches):
        other = code.label()
        with code.scope():
            if number < len(branches) - 1:
                code.jump(other, unless=code.op("setp.le.s32", which.read(()), number))
            _assign(code, results, translated(code, branch, arguments))
        code.jump(end)
        code.mark(other)
    code.mark(end)
    return results


def _loop(
    code: Assembly, goes_on: Callable[[Arrays], Word], body: Any, fixed: Arrays, start: Arrays
) -> Arrays:
    """What the body hands on untouched stays where it is, which may be in memory."""
    before, after = body.jaxpr.invars[len(fixed) :], body.jaxpr.outvars
    changing = [number for number, out in enumerate(after) if out is not before[number]]
    variables, state = _variables(code, [before[number].aval for number in changing]), list(start)
    _assign(code, variables, [start[number] for number in changing])
    for number, variable in zip(changing, variables, strict=True):
        state[number] = variable
    again, end = code.label(), code.label()
    code.mark(again)
    with code.scope():
        code.jump(end, unless=goes_on(state))
        results = translated(code, body, [*fixed, *state])
        _assign(code, variables, [results[number] for number in changing])
    code.jump(again)
    code.mark(end)
    return state


def _while(code: Assembly, equation: Any, operands: Arrays) -> Arrays:
    params = equation.params
    first, second = params["cond_nconsts"], params["cond_nconsts"] + params["body_nconsts"]

    def goes_on(state: Arrays) -> Word:
        (wanted,) = translated(code, params["cond_jaxpr"], [*operands[:first], *state])
        if wanted.shape:
            raise NotImplementedError("a kernel has no batch of loops of unequal lengths")
        return wanted.read(())

    return _loop(code, goes_on, params["body_jaxpr"], operands[first:second], operands[second:])


def _scan(code: Assembly, equation: Any, operands: Arrays) -> Arrays:
    """Only as `lax.fori_loop` makes one."""
    body, fixed = equation.params["jaxpr"], len(operands) - len(equation.outvars)
    inside, outside = (
        [atom.aval.shape for atom in (*each.invars, *each.outvars)]
        for each in (body.jaxpr, equation)
    )
    if inside != outside:
        raise NotImplementedError("a kernel has no scan along an array")
    left = code.fresh(flag=False, uniform=True)
    code.do("mov.b32", left, equation.params["length"])

    def goes_on(_: Arrays) -> Word:
        code.do("sub.s32", left, left, 1)
        return code.op("setp.ge.s32", left, 0)

    return _loop(code, goes_on, body, operands[:fixed], operands[fixed:])


def _iota(code: Assembly, equation: Any, _: Arrays) -> Arrays:
    aval, axis = equation.outvars[0].aval, equation.params["dimension"]
    convert = partial(applied, code, "convert_element_type", "s32", new_dtype=aval.dtype)
    return [Spread(aval.shape, lambda place: convert(word_of(code, place[axis])))]


_OTHERS: dict[str, Callable[[Assembly, Any, Arrays], Arrays]] = {
    "cond": _cond,
    "while": _while,
    "scan": _scan,
    "iota": _iota,
    "jit": lambda code, equation, operands: translated(code, equation.params["jaxpr"], operands),
    "unstack": lambda _, equation, operands: unstacked(operands[0], equation.params["axis"]),
    "optimization_barrier": lambda _, __, operands: operands,
    "platform_index": lambda code, *_: [of_constants(code, np.zeros((), np.int32))],
}
