"""The public interface as plain data. Run this on a release to record that release's."""

import dataclasses
import inspect
import json
import typing

import typer

import jaxvrp
from jaxvrp.cli.app import app

_HELPERS = {
    *("computes_distances", "has_matrices", "homeward", "outward", "tabulated", "terms"),
    *("bias_for", "preset_for"),
}
"""Attributes that serve the package's own modules, and were never documented."""


def python_names():
    """With the types that are not exported, but are handed to the user."""
    things = {name: getattr(jaxvrp, name) for name in jaxvrp.__all__}
    for module in ("plots", "spea2"):
        inner = things.pop(module)
        things |= {f"{module}.{name}": getattr(inner, name) for name in inner.__all__}
    instance = jaxvrp.Instance(capacity=1, demands=[0, 1], coordinates=[(0, 0), (3, 4)])
    callback, *_ = typing.get_args(typing.get_type_hints(jaxvrp.solve)["progress"])
    handed = {
        "check()": type(jaxvrp.check(instance, [[1]])),
        "evaluate()": type(jaxvrp.evaluate(instance.to_device(), jaxvrp.encode(instance, [[[1]]]))),
        "Instance.to_device()": type(instance.to_device()),
        "Result.run": typing.get_type_hints(jaxvrp.Result)["run"],
        "solve(progress)": typing.get_args(callback)[0][0],
    }
    described = {name: _described(thing) for name, thing in things.items()}
    described["Instance"]["attributes"] = _attributes(instance)
    for name in ("Instance", "Result"):
        methods = inspect.getmembers(things[name], inspect.isfunction)
        described |= {f"{name}.{key}": _described(f) for key, f in methods if key[0] != "_"}
    return described | {name: _members(kind) for name, kind in handed.items()}


def commands():
    root = typer.main.get_command(app)
    everything = {"jaxvrp": root} | {f"jaxvrp {name}": c for name, c in root.commands.items()}
    return {name: {"parameters": _flags(command)} for name, command in everything.items()}


def _described(thing):
    if not isinstance(thing, type):
        return {"parameters": _parameters(thing)}
    if issubclass(thing, Exception):
        return {"bases": [base.__name__ for base in thing.__mro__[1:]]}
    return _members(thing) | (
        {} if issubclass(thing, tuple) else {"parameters": _parameters(thing)}
    )


def _members(kind):
    if issubclass(kind, tuple):
        return {"fields": list(kind._fields)}
    return {"attributes": _attributes(kind)}


def _attributes(thing):
    fields = [f.name for f in dataclasses.fields(thing)] if dataclasses.is_dataclass(thing) else []
    return sorted({name for name in (*dir(thing), *fields) if name[0] != "_"} - _HELPERS)


def _parameters(function):
    described = {}
    for place, (name, p) in enumerate(inspect.signature(function).parameters.items()):
        if p.kind in (p.VAR_POSITIONAL, p.VAR_KEYWORD):
            described["*" if p.kind is p.VAR_POSITIONAL else "**"] = "optional"
            continue
        default = "required" if p.default is p.empty else f"default {p.default!r}"
        described[name] = default if p.kind is p.KEYWORD_ONLY else f"{default}, at {place}"
    return described


def _flags(command):
    described, place, hints = {}, 0, typing.get_type_hints(command.callback)
    for p in command.params:
        facts = ["required" if p.required else f"default {p.default}"]
        facts += ["switch"] * getattr(p, "is_flag", False) + ["repeats"] * (
            p.multiple or p.nargs < 0
        )
        names = p.opts + p.secondary_opts
        if p.param_type_name == "argument":
            names, place = [f"argument {place}"], place + 1
        for name in names:
            described[name] = ", ".join(facts)
            described |= {f"{name} {choice}": "choice" for choice in _choices(hints.get(p.name))}
    return described


def _choices(hint):
    if typing.get_origin(hint) is typing.Literal:
        return typing.get_args(hint)
    return [choice for part in typing.get_args(hint) for choice in _choices(part)]


if __name__ == "__main__":
    print(json.dumps(python_names() | commands(), indent=1))
