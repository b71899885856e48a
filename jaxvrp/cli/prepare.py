"""`jaxvrp prepare`."""

import time
from typing import Annotated

import typer

from jaxvrp.cli import launch
from jaxvrp.cli.terminal import tell
from jaxvrp.machine import cache_folder
from jaxvrp.runs.preparing import prepare

_THREADS = typer.Option(
    "-t", "--threads", help="For runs that are given the same -t.", metavar="N", min=0
)


def command(threads: Annotated[int | None, _THREADS] = None) -> None:
    """Compile the general programs once, so that later runs start at once."""
    began = time.perf_counter()

    def done(title: str, count: int, total: int) -> None:
        tell(f"[{count}/{total}] {time.perf_counter() - began:3.0f} s: {title}")

    launch.confine_to("cpu")
    launch.use_at_most(threads)
    tell("Compiling the general programs, which takes a few minutes")
    prepare(done)
    typer.echo(f"The programs are ready in {cache_folder()}")
