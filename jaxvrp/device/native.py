"""The request that XLA's CPU backend compile loops as one native function, and XLA's answer.

The request is no stable part of JAX. Without it the results are the same, but come more slowly.
"""

import re
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from enum import Enum
from functools import cache
from importlib import import_module
from typing import Any, TypeVar

import jax
import numpy as np
from jax import Array, lax
from jaxtyping import Int

State = TypeVar("State")

REQUEST = {"xla_cpu_small_call": "true", "inlineable": "false"}
_PROBE_LENGTH = 4096
"""Long enough to stay a loop over an array, and too short to be split among threads."""


class Answer(Enum):
    GRANTED = "granted"
    IGNORED = "ignored"
    REFUSED = "refused"
    """Asking raises an error, so `one_kernel` does not ask."""


def one_kernel(function: Callable[..., State]) -> Callable[..., State]:
    """Have XLA's CPU backend compile `function`, loops and all, as one native function.

    Otherwise its runtime dispatches each small operation apart, which costs more than the
    operation. The function must not scatter, sort, reduce long arrays of floats or talk to other
    devices, for all of which XLA calls libraries. Nor may it have an argument that XLA can
    optimise away, or XLA aborts. Other backends ignore the request.
    """
    return function if answer() is Answer.REFUSED else _requested(function)


@cache
def answer() -> Answer:
    # A thread of its own is outside whatever trace, mesh or mode the caller is in.
    with ThreadPoolExecutor(1) as thread:
        return thread.submit(_probe).result()


def _requested(function: Callable[..., State]) -> Callable[..., State]:
    def call(*arguments: Any) -> State:
        tag = import_module("jax.experimental.xla_metadata").set_xla_metadata
        (first, *others), structure = jax.tree.flatten(jax.jit(function)(*arguments))
        # Tagging a result tags the call that made it; a `with` block would tag all inside it too.
        return jax.tree.unflatten(structure, [tag(first, **REQUEST), *others])

    return call


def _probe() -> Answer:
    """Compile a small loop, and look in the machine code for a kernel that is named after it.

    The optimised HLO would not tell: it carries the request even if nothing heeds it.
    """

    def countdown(values: Int[Array, " n"]) -> Int[Array, " n"]:
        return lax.while_loop(lambda values: values[0] > 0, lambda values: values - 1, values)

    try:
        with jax.default_device(jax.local_devices(backend="cpu")[0]):
            lowered = jax.jit(_requested(countdown)).lower(np.zeros(_PROBE_LENGTH, np.int32))
            compiled = lowered.compile()
    except Exception:  # noqa: BLE001 - a later JAX may object in any way
        return Answer.REFUSED
    try:
        code = import_module("jax.experimental.serialize_executable").serialize(compiled)[0]
    except Exception:  # noqa: BLE001 - being unable to look is no sign of a slower search
        return Answer.GRANTED
    return Answer.GRANTED if re.search(rb"countdown[\w.]*_kernel", code) else Answer.IGNORED
