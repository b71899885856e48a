"""Flags, and the data options as flags of any command that reads data."""

from collections.abc import Callable, Mapping
from functools import wraps
from inspect import Parameter, signature
from pathlib import Path
from typing import Annotated, Any

import typer

from jaxvrp.formats.options import FLAGS, flag_of

Reading = dict[str, Any]
"""The data options that were given, as arguments of `load`."""
Folder = Annotated[Path, typer.Argument(metavar="DIR", help="What solve's --out wrote.")]


def option(panel: str, text: str, metavar: str | None = None, names: str = "") -> Any:
    """A switch needs its `names`, or Typer would add its negation and a column for that."""
    return typer.Option(
        *names.split(), help=text, metavar=metavar, rich_help_panel=panel, show_default=False
    )


def reads_data(command: Callable[..., None]) -> Callable[..., None]:
    """Put the data options in the place of the command's parameter `reading`."""

    @wraps(command)
    def with_flags(**given: Any) -> None:
        others = {name: value for name, value in given.items() if name not in FLAGS}
        command(**others, reading=reading_of(given))

    flags = [
        Parameter(
            name,
            Parameter.KEYWORD_ONLY,
            default=None,
            annotation=Annotated[
                flag.kind | None, option(flag.topic, flag.help, flag.metavar, flag_of(name))
            ],
        )
        for name, flag in FLAGS.items()
    ]
    plain = signature(command)
    parameters = [
        parameter
        for name, own in plain.parameters.items()
        for parameter in (flags if name == "reading" else [own])
    ]
    with_flags.__dict__["__signature__"] = plain.replace(parameters=parameters)
    with_flags.__annotations__ = {each.name: each.annotation for each in parameters}
    return with_flags


def reading_of(given: Mapping[str, Any]) -> Reading:
    return {
        name: flag.parse(given[name]) if flag.parse else given[name]
        for name, flag in FLAGS.items()
        if given[name] not in (None, (), [])
    }
