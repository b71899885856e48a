"""The `jaxvrp` command, and how it ends."""

import gc
import os
import sys
import warnings
from collections.abc import Sequence
from contextlib import suppress
from typing import Annotated, Any

import typer

from jaxvrp.cli.commands import Commands
from jaxvrp.cli.terminal import (
    BAD_INPUT,
    NOT_FEASIBLE,
    PROCESS_LOST,
    keep_silent,
    tell,
)
from jaxvrp.errors import ClusterError, InputError, JaxvrpWarning, NoPlanError
from jaxvrp.roads.progress import reporting_to
from jaxvrp.runs.cluster import joined
from jaxvrp.version import __version__

UNFLUSHED = 120
"""Python's own status when the last output cannot be written."""

app = typer.Typer(
    cls=Commands,
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)


def _show_version(wanted: bool) -> None:
    if wanted:
        typer.echo(f"jaxvrp {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    """Plan delivery routes, and see the trade-off between distance, vehicles and drivers' time."""


def run(arguments: Sequence[str] | None = None) -> int:
    """Run a command and return its exit status."""

    def show_warning(message: Warning | str, *_: Any, **__: Any) -> None:
        tell(f"warning: {message}")

    with warnings.catch_warnings(), reporting_to(tell):
        warnings.showwarning = show_warning
        warnings.simplefilter("default", JaxvrpWarning)
        try:
            app(arguments, prog_name="jaxvrp")
        except ClusterError as error:
            keep_silent(False)
            tell(f"error: {error}. If the run had --out, --resume continues it")
            return PROCESS_LOST
        except InputError as error:
            keep_silent(False)
            tell(f"error: {error}")
            return NOT_FEASIBLE if isinstance(error, NoPlanError) else BAD_INPUT
        except SystemExit as end:
            return int(end.code or 0)
    return 0


def _collect_seldom() -> None:
    """Importing and tracing make many objects, and little garbage. A short run collects none."""
    gc.set_threshold(500_000)
    gc.callbacks.append(lambda *_: gc.set_threshold(100_000))


def main(arguments: Sequence[str] | None = None) -> None:
    for stream in (sys.stdout, sys.stderr):
        with suppress(AttributeError):  # A name that the terminal cannot show is no error.
            stream.reconfigure(errors="replace")  # type: ignore[union-attr]
    _collect_seldom()
    status = run(arguments)
    if joined() and status not in (BAD_INPUT, PROCESS_LOST):
        sys.exit(status)  # The processes take leave of each other.
    # All is written. A normal exit would take JAX apart, which is slow, and wait for processes
    # that will never come, or for a compilation that is no longer wanted.
    for stream in (sys.stdout, sys.stderr):
        try:
            if stream:
                stream.flush()
        except OSError:
            status = status or UNFLUSHED
    os._exit(status)
