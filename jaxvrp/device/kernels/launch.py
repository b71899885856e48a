"""Hand a translated function to XLA. Under `vmap`, it is launched once for the whole batch."""

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, TypeVar

import jax
import numpy as np
from jax import Array
from jax.custom_batching import custom_vmap

from jaxvrp.device.kernels.arithmetic import type_of
from jaxvrp.device.kernels.assembly import THREAD, WARP, Assembly, Word
from jaxvrp.device.kernels.spreading import (
    Index,
    Spread,
    flattened,
    in_memory,
    places,
    threads_axis,
    word_of,
)
from jaxvrp.device.kernels.translation import translated

Results = TypeVar("Results")

TARGET = "__gpu$xla.gpu.ptx"
NAME = "jaxvrp_warps"
REGISTERS = 168
"""For each thread. With fewer, more warps run at once, but more of their arrays spill to memory."""


class Kernel(NamedTuple):
    body: str
    """It reads `in0`, `in1` and so on, each at the row `%in0` of its batch, and writes `out0`."""
    reads: list[int]
    """The inputs that it has any use for."""
    results: list[Any]


class Axis(NamedTuple):
    """Of a `vmap`."""

    size: int
    mapped: Sequence[bool]
    """For each input that is read."""


def as_kernel(function: Callable[..., Results]) -> Callable[..., Results]:
    """For 32-bit arrays and flags, of up to some hundreds of elements unless they are only read."""

    def call(*arguments: Any) -> Results:
        closed, shapes = jax.make_jaxpr(function, return_shape=True)(*arguments)
        inputs, kernel = [*closed.consts, *jax.tree.leaves(arguments)], _kernel(closed)
        results = _batched(kernel, ())(*(inputs[number] for number in kernel.reads))
        return jax.tree.unflatten(jax.tree.structure(shapes), results)

    return call


def launched(ptx: str, warps: int, inputs: Sequence[Array], results: list[Any]) -> Sequence[Array]:
    sizes = {"grid_x": warps, "block_x": WARP, "shared_mem_bytes": 0}
    sizes |= dict.fromkeys(("grid_y", "grid_z", "block_y", "block_z"), 1)
    settings: dict[str, Any] = {name: np.int32(size) for name, size in sizes.items()}
    call = jax.ffi.ffi_call(TARGET, results)
    return call(*inputs, name=NAME, kernel_type="ptx", kernel_data=ptx, **settings)


def _kernel(closed: Any) -> Kernel:
    code, reads = Assembly(), set()

    def given(number: int, aval: Any) -> Spread:
        def load(index: Index) -> Word:
            reads.add(number)
            row = Word(f"%in{number}", uniform=True)
            place = code.op("mad.lo.s32", row, aval.size, index.word or 0)
            word = code.loaded(f"in{number}", aval.dtype.itemsize, place, index.offset)
            return code.flag(word) if type_of(aval.dtype) == "pred" else word

        return in_memory(code, aval.shape, load)

    jaxpr, constants = closed.jaxpr, len(closed.consts)
    inputs = [given(n, var.aval) for n, var in enumerate([*jaxpr.constvars, *jaxpr.invars])]
    results = translated(code, closed, inputs[constants:], inputs[:constants])
    for number, (array, aval) in enumerate(zip(results, closed.out_avals, strict=True)):
        across = threads_axis(aval.shape)
        for place in places(aval.shape):
            index = flattened(code, place, aval.shape)
            start = code.op("mad.lo.s32", Word("%warp", uniform=True), aval.size, index.word or 0)
            own, end = (
                (Index(0, THREAD), 1) if across is None else (place[across], aval.shape[across])
            )
            when = code.op("setp.lt.s32", word_of(code, own), end)
            size = aval.dtype.itemsize
            code.store(f"out{number}", size, start, index.offset, array.read(place), when)
    return Kernel(code.text(), sorted(reads), closed.out_avals)


def _batched(kernel: Kernel, axes: tuple[Axis, ...]) -> Callable[..., list[Array]]:
    """The outermost axis comes first."""
    batch = tuple(axis.size for axis in axes)

    @custom_vmap
    def call(*inputs: Array) -> list[Array]:
        results = [jax.ShapeDtypeStruct((*batch, *a.shape), a.dtype) for a in kernel.results]
        shapes = [array.shape for array in inputs] + [result.shape for result in results]
        if max(map(math.prod, shapes)) > np.iinfo(np.int32).max:
            raise NotImplementedError("a kernel counts elements in 32 bits")
        return list(launched(_module(kernel, axes), math.prod(batch), inputs, results))

    @call.def_vmap
    def for_each(size: int, mapped: Sequence[bool], *inputs: Array) -> Any:
        results = _batched(kernel, (Axis(size, mapped), *axes))(*inputs)
        return results, [True] * len(results)

    return call


def _module(kernel: Kernel, axes: tuple[Axis, ...]) -> str:
    inputs = [f"in{number}" for number in kernel.reads]
    parameters = [*inputs, *(f"out{number}" for number in range(len(kernel.results)))]
    names = ["thread", "warp", *inputs, *(f"axis{number}" for number in range(len(axes)))]
    lines = [
        ".version 7.0\n.target sm_75\n.address_size 64",
        f".visible .entry {NAME}({', '.join(f'.param .u64 {name}' for name in parameters)})",
        f".maxnreg {REGISTERS}\n{{",
        *(f".reg .b32 %{name};" for name in names),
        "mov.b32 %thread, %tid.x;\nmov.b32 %warp, %ctaid.x;",
    ]
    for number, axis in enumerate(axes):
        inner = math.prod(each.size for each in axes[number + 1 :])
        lines.append(f"div.u32 %axis{number}, %warp, {inner};")
        lines.append(f"rem.u32 %axis{number}, %axis{number}, {axis.size};")
    for place, name in enumerate(inputs):
        lines.append(f"mov.b32 %{name}, 0;")
        lines += [
            f"mad.lo.s32 %{name}, %{name}, {axis.size}, %axis{number};"
            for number, axis in enumerate(axes)
            if axis.mapped[place]
        ]
    return "\n".join([*lines, kernel.body, "ret;\n}\n"])
