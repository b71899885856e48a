"""The commands by name. Each is a module of this folder, imported only when it is run or listed."""

from collections.abc import Iterator, Mapping
from functools import cache
from importlib import import_module
from typing import Any

import typer
from typer.core import TyperGroup

NAMES = (
    "app",
    "solve",
    "inspect",
    "geocode",
    "pick",
    "report",
    "check",
    "vroom",
    "serve",
    "prepare",
    "study",
    "throughput",
    "audit",
)
_MODULES = {"app": "planner"}
"""Where a command's name is taken by another module."""


class Commands(TyperGroup):
    def __init__(self, **settings: Any) -> None:
        super().__init__(**settings)
        self.commands = _OnDemand()  # type: ignore[assignment]


class _OnDemand(Mapping[str, Any]):
    def __getitem__(self, name: str) -> Any:
        if name not in NAMES:
            raise KeyError(name)
        return _built(name)

    def __iter__(self) -> Iterator[str]:
        return iter(NAMES)

    def __len__(self) -> int:
        return len(NAMES)


@cache
def _built(name: str) -> Any:
    """From the module's function `command`, and its class `Command` if it has one."""
    module = import_module(f"jaxvrp.cli.{_MODULES.get(name, name)}")
    alone = typer.Typer(add_completion=False)
    alone.command(name, cls=getattr(module, "Command", None))(module.command)
    return typer.main.get_command(alone)
