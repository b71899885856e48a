"""A plugin of pytest: with `--check-shapes`, jaxtyping's annotations are checked as the tests run.

Only shapes and dtypes count, since much of the package takes NumPy's arrays, JAX's and plain
numbers alike. A fault does not stop the call. It fails the first test that meets it, so that one
run lists them all. Fields of named tuples and of rules are not checked, since a batch adds axes.
"""

import inspect
import sys
import types
import typing
from collections import Counter
from functools import cache, wraps

import jaxtyping
import numpy as np
import pytest
from jaxtyping import AbstractArray, install_import_hook, jaxtyped

CHECKED_CALLS = 30
"""Of each function, in each test."""
_WITH_ARRAYS, _CALLS, _SEEN, _UNREPORTED = {}, Counter(), set(), []


def pytest_addoption(parser):
    parser.addoption("--check-shapes", action="store_true", help="check jaxtyping's annotations")


def pytest_configure(config):
    if config.getoption("check_shapes"):
        if "jaxvrp" in sys.modules:
            raise pytest.UsageError("jaxvrp was imported before its shapes could be checked")
        jaxtyping.jaxtyped = _sparingly
        install_import_hook("jaxvrp", "shapes.checker")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_call():
    _CALLS.clear()
    result = yield
    if faults := [_UNREPORTED.pop(0) for _ in range(len(_UNREPORTED))]:
        pytest.fail("\n".join(faults), pytrace=False)
    return result


def _sparingly(typechecker):
    """In place of the hook's decorator, which makes the host's code ten times as slow."""

    def decorate(function):
        if inspect.isclass(function) and function.__module__.startswith("jaxvrp.device.rule"):
            return function
        if not inspect.isfunction(function):
            return jaxtyped(function, typechecker=typechecker)
        code = function.__code__
        if code not in _WITH_ARRAYS:
            hints = (_resolved(hint, function) for hint in function.__annotations__.values())
            _WITH_ARRAYS[code] = any(map(_has_arrays, hints))
        if not _WITH_ARRAYS[code]:
            return function
        checked = cache(lambda: jaxtyped(function, typechecker=typechecker))

        @wraps(function)
        def called(*arguments, **keywords):
            _CALLS[code] += 1
            chosen = checked() if _CALLS[code] <= CHECKED_CALLS else function
            return chosen(*arguments, **keywords)

        return called

    return decorate


def _resolved(hint, function):
    try:
        return eval(hint, function.__globals__) if isinstance(hint, str) else hint
    except NameError:  # It is imported only for mypy.
        return typing.Any


def checker(stub):
    """jaxtyping hands over a stub with the function's signature, which returns its result."""
    signature = inspect.signature(stub)
    hints = {name: each.annotation for name, each in signature.parameters.items()}
    hints["return"] = signature.return_annotation
    for name, each in signature.parameters.items():
        hints[name] = tuple[hints[name], ...] if each.kind is each.VAR_POSITIONAL else hints[name]
    if not (hints := {name: hint for name, hint in hints.items() if _has_arrays(hint)}):
        return stub

    def check(*arguments, **keywords):
        values = signature.bind(*arguments, **keywords).arguments
        values["return"] = stub(*arguments, **keywords)
        for name in (name for name in hints if name in values):
            where = f"{stub.__module__}.{stub.__qualname__}, {name}"
            if (fault := _fault(values[name], hints[name])) and where not in _SEEN:
                _SEEN.add(where)
                _UNREPORTED.append(f"wrong annotation: {where}: {fault}")

    return check


def _is_array(hint):
    return isinstance(hint, type) and issubclass(hint, AbstractArray)


def _has_arrays(hint):
    return _is_array(hint) or any(map(_has_arrays, typing.get_args(hint)))


@cache
def _of_any_library(hint):
    return hint.dtype[typing.Any, hint.dim_str]


def _fault(value, hint):
    """In words, or empty."""
    origin, parts = typing.get_origin(hint) or hint, typing.get_args(hint)
    if _is_array(hint):
        array = np.asarray(value) if isinstance(value, int | float) else value
        if isinstance(array, _of_any_library(hint)):
            return ""
        found = f"{array.dtype}{list(array.shape)}" if hasattr(array, "dtype") else type(array)
        return f"{found} is not {hint.__name__}"
    if origin in (typing.Union, types.UnionType):
        faults = []
        for part in parts:
            if not (fault := _fault(value, part)):
                return ""
            faults.append(fault)
        return faults[0]
    if origin is tuple and isinstance(value, tuple) and parts:
        parts = parts[:1] * len(value) if parts[-1] is ... else parts
        if len(parts) != len(value):
            return f"it has {len(value)} parts, not {len(parts)}"
        pairs = [pair for pair in zip(value, parts, strict=True) if _has_arrays(pair[1])]
        return next(filter(None, (_fault(*pair) for pair in pairs)), "")
    if len(parts) == 1 and isinstance(value, list | tuple) and _has_arrays(parts[0]):
        return _fault(tuple(value), tuple[parts[0], ...])
    origin = int | float if origin is float else origin
    checkable = isinstance(origin, type | types.UnionType) and origin is not typing.Any
    return f"{type(value)} is not {hint}" if checkable and not isinstance(value, origin) else ""
