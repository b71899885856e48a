"""Run the PTX that `jaxvrp.device.kernels` writes, on NumPy, as NVIDIA's manual defines it.

It fails on what a card would let pass in silence: a register that is read before it is written, an
address outside its array, a branch that only some threads take, and a result left unwritten.
"""

import operator
import re
from functools import cache

import jax
import numpy as np

THREADS = np.arange(32, dtype=np.uint32)
TYPES = {"s32": np.int32, "u32": np.uint32, "b32": np.uint32, "f32": np.float32, "pred": np.bool_}


def _quotient(a, b):
    return a / b if a.dtype == np.float32 else np.trunc(a / np.where(b, b, 1)).astype(a.dtype)


def _shifted(shift):
    return lambda a, b: shift(a.astype(np.int64), np.minimum(b.view(np.uint32), 32)).astype(a.dtype)


OPERATIONS = {
    "mov": lambda a: a,
    "add": operator.add,
    "sub": operator.sub,
    "mul": operator.mul,
    "mad": lambda a, b, c: a * b + c,
    "div": _quotient,
    "rem": lambda a, b: a - _quotient(a, b) * b,
    "min": np.fmin,
    "max": np.fmax,
    "neg": operator.neg,
    "abs": np.abs,
    "sqrt": np.sqrt,
    "lg2": np.log2,
    "ex2": np.exp2,
    "and": operator.and_,
    "or": operator.or_,
    "xor": operator.xor,
    "not": operator.invert,
    "shl": _shifted(operator.lshift),
    "shr": _shifted(operator.rshift),
}
ROUNDINGS = {"rmi": np.floor, "rpi": np.ceil, "rzi": np.trunc, "rn": lambda a: a}


def launched(ptx, warps, inputs, results):
    """In the place of `launch.launched`."""

    def on_the_host(*arrays):
        outputs = [np.zeros(result.shape, result.dtype) for result in results]
        names = re.findall(r"\.param \.u64 (\w+)", ptx)
        memory = dict(zip(names, (np.ravel(a) for a in (*arrays, *outputs)), strict=True))
        unwritten = {name: np.ones(memory[name].size, bool) for name in names[len(arrays) :]}
        with np.errstate(all="ignore"):
            for warp in range(warps):
                _run(*_parsed(ptx), warp, memory, unwritten)
        assert not any(map(np.any, unwritten.values()))
        return outputs

    return jax.pure_callback(on_the_host, results, *inputs)


@cache
def _parsed(ptx):
    program, labels, numbers = [], {}, {}
    for line in ptx.splitlines():
        if line.endswith(":"):
            labels[line[:-1]] = len(program)
        elif line.endswith(";") and not line.startswith("."):
            words = line[:-1].replace(",", "").split()
            guard = words.pop(0)[1:] if line.startswith("@") else None
            program.append((guard, words[0].split("."), words[1:]))
            for word in filter(re.compile(r"-?\d+").fullmatch, words):
                numbers[word] = np.full(32, int(word)).astype(np.uint32)
    return program, labels, numbers


def _run(program, labels, numbers, warp, memory, unwritten):
    held = numbers | {"%tid.x": THREADS, "%ctaid.x": np.full(32, warp, np.uint32)}
    line = 0
    while True:
        guard, (name, *kinds), operands = program[line]
        line += 1
        on = guard and (~held[guard[1:]] if guard[0] == "!" else held[guard])
        if name == "ret":
            return
        if name == "bra":
            assert guard is None or on.all() == on.any()
            line = labels[operands[0]] if guard is None or on[0] else line
        elif name == "st":
            array, index = _addressed(held, memory, operands[0], kinds[-1], on)
            values = held[operands[1]][on]
            memory[array][index] = values if kinds[-1] == "u8" else values.view(memory[array].dtype)
            unwritten[array][index] = False
        elif name == "ld" and kinds[0] == "param":
            held[operands[0]] = operands[1][1:-1], 0
        elif name == "ld":
            array, index = _addressed(held, memory, operands[1], kinds[-1], THREADS < 32)
            values = memory[array][index]
            held[operands[0]] = values.astype("u4") if kinds[-1] == "u8" else values.view("u4")
        else:
            held[operands[0]] = _result(name, kinds, *(held[each] for each in operands[1:]))


def _addressed(held, memory, operand, kind, threads):
    register, offset = operand[1:-1].split("+")
    array, start = held[register]
    size, place = memory[array].itemsize, start[threads] + int(offset)
    assert kind == f"u{8 * size}"
    assert ((place >= 0) & (place < memory[array].nbytes) & (place % size == 0)).all()
    return array, place // size


def _result(name, kinds, *values):
    if name == "cvta":
        return values[0]
    if name == "mad" and kinds[0] == "wide":
        index, size, (array, start) = values
        return array, start + index.view(np.int32).astype(np.int64) * size
    if name == "selp":
        return np.where(values[2], *values[:2])
    if name == "shfl":
        return values[0][(THREADS ^ values[1] if kinds[1] == "bfly" else values[1]) % 32]
    assert all((value.dtype == bool) == (kinds[-1] == "pred") for value in values)
    values = [value.view(TYPES[kinds[-1]]) for value in values]
    if name == "setp":
        return getattr(operator, kinds[0].removesuffix("u"))(*values)
    if name == "cvt":
        rounded, wanted = ROUNDINGS[kinds[0]](values[0]).astype(np.float64), TYPES[kinds[1]]
        if kinds[1] != "f32":
            rounded = np.clip(np.nan_to_num(rounded), np.iinfo(wanted).min, np.iinfo(wanted).max)
        return rounded.astype(wanted).view(np.uint32)
    result = OPERATIONS[name](*values)
    return result if kinds[-1] == "pred" else result.view(np.uint32)
