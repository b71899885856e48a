"""JAX's elementwise primitives, on one word of each operand."""

import math
from collections.abc import Callable
from functools import partial, reduce
from typing import Any

import numpy as np

from jaxvrp.device.kernels.assembly import Assembly, Word

TYPES = {"bool": "pred", "int32": "s32", "uint32": "u32", "float32": "f32"}


def _whole(name: str) -> dict[str, str]:
    return {"s32": f"{name}.s32", "u32": f"{name}.u32"}


def _logical(name: str) -> dict[str, str]:
    return {"pred": f"{name}.pred", "s32": f"{name}.b32", "u32": f"{name}.b32"}


# With a rounding named, the driver fuses no multiply and add, so every card gives the same.
_INSTRUCTIONS: dict[str, dict[str, str]] = {
    "add": _whole("add") | {"f32": "add.rn.f32"},
    "sub": _whole("sub") | {"f32": "sub.rn.f32"},
    "mul": _whole("mul.lo") | {"f32": "mul.rn.f32", "pred": "and.pred"},
    "div": _whole("div") | {"f32": "div.full.f32"},
    "rem": _whole("rem"),
    "min": _whole("min") | {"f32": "min.f32", "pred": "and.pred"},
    "max": _whole("max") | {"f32": "max.f32", "pred": "or.pred"},
    "neg": {"s32": "neg.s32", "u32": "neg.s32", "f32": "neg.f32"},
    "abs": {"s32": "abs.s32", "f32": "abs.f32"},
    "floor": {"f32": "cvt.rmi.f32.f32"},
    "ceil": {"f32": "cvt.rpi.f32.f32"},
    "sqrt": {"f32": "sqrt.rn.f32"},
    "shift_left": dict.fromkeys(("s32", "u32"), "shl.b32"),
    "shift_right_logical": dict.fromkeys(("s32", "u32"), "shr.u32"),
    "shift_right_arithmetic": dict.fromkeys(("s32", "u32"), "shr.s32"),
    **{name: _logical(name) for name in ("and", "or", "xor", "not")},
    **{n: _whole(f"setp.{n}") | {"f32": f"setp.{n}.f32"} for n in ("eq", "lt", "le", "gt", "ge")},
    "ne": _whole("setp.ne") | {"f32": "setp.neu.f32"},
}
_COMPARISONS = {"eq", "ne", "lt", "le", "gt", "ge"}


def type_of(dtype: Any) -> str:
    if str(dtype) not in TYPES:
        raise NotImplementedError(f"a kernel has no {dtype}")
    return TYPES[str(dtype)]


def is_elementwise(name: str) -> bool:
    return name in _INSTRUCTIONS or name in _COMPOSED


def applied(code: Assembly, name: str, kind: str, *words: Word, **params: Any) -> Word:
    """`kind` is the first operand's type."""
    if name in _COMPOSED:
        return _COMPOSED[name](code, kind, *words, **params)
    if kind == "pred" and name in _COMPARISONS:
        kind, words = "s32", tuple(map(code.bits, words))
    if kind not in _INSTRUCTIONS[name]:
        raise NotImplementedError(f"a kernel has no {name} of {kind}")
    return code.op(_INSTRUCTIONS[name][kind], *words)


def _converted(code: Assembly, kind: str, word: Word, new_dtype: Any, **_: Any) -> Word:
    if (wanted := type_of(new_dtype)) == kind:
        return word
    if wanted == "pred":
        return applied(code, "ne", kind, word, code.op("mov.b32", 0))
    if kind == "pred":
        return code.op("selp.b32", code.constant(np.dtype(new_dtype).type(1)), 0, word)
    if "f32" not in (kind, wanted):
        return word
    return code.op(f"cvt.{'rzi' if kind == 'f32' else 'rn'}.{wanted}.{kind}", word)


def _selected(code: Assembly, kind: str, which: Word, *cases: Word, **_: Any) -> Word:
    chosen = cases[0]
    for number, case in enumerate(cases[1:], 1):
        flag = which if kind == "pred" else code.op("setp.eq.s32", which, number)
        chosen = code.select(flag, case, chosen)
    return chosen


def _clamp(code: Assembly, kind: str, low: Word, word: Word, high: Word) -> Word:
    return applied(code, "min", kind, applied(code, "max", kind, word, low), high)


def _sign(code: Assembly, kind: str, word: Word) -> Word:
    number, zero = np.float32 if kind == "f32" else np.int32, code.op("mov.b32", 0)
    for test, sign in (("gt", 1), ("lt", -1)):
        word = code.select(applied(code, test, kind, word, zero), code.constant(number(sign)), word)
    return word


def _integer_pow(code: Assembly, kind: str, word: Word, y: int) -> Word:
    if y < 1:
        raise NotImplementedError(f"a kernel has no power of {y}")
    return reduce(partial(applied, code, "mul", kind), [word] * y)


def _scaled(code: Assembly, word: Word, factor: float) -> Word:
    return code.op("mul.rn.f32", word, code.constant(np.float32(factor)))


def _log(code: Assembly, kind: str, word: Word, **_: Any) -> Word:
    return _scaled(code, code.op("lg2.approx.f32", word), math.log(2))


def _exp(code: Assembly, kind: str, word: Word, **_: Any) -> Word:
    return code.op("ex2.approx.f32", _scaled(code, word, 1 / math.log(2)))


def _pow(code: Assembly, kind: str, base: Word, exponent: Word) -> Word:
    """For a base above 0, or of 0 with an exponent above 0."""
    return code.op(
        "ex2.approx.f32", code.op("mul.rn.f32", code.op("lg2.approx.f32", base), exponent)
    )


def _is_finite(code: Assembly, kind: str, word: Word) -> Word:
    return code.op("setp.lt.f32", code.op("abs.f32", word), code.constant(np.float32(np.inf)))


_COMPOSED: dict[str, Callable[..., Word]] = {
    "bitcast_convert_type": lambda code, kind, word, **_: word,
    "convert_element_type": _converted,
    "select_n": _selected,
    "clamp": _clamp,
    "sign": _sign,
    "integer_pow": _integer_pow,
    "square": partial(_integer_pow, y=2),
    "log": _log,
    "exp": _exp,
    "pow": _pow,
    "is_finite": _is_finite,
}
