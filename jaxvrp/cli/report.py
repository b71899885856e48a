"""`jaxvrp report`."""

from pathlib import Path
from typing import Annotated

import typer

import jaxvrp
from jaxvrp.cli.terminal import say
from jaxvrp.storing.folder import REPORT


def command(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="What solve's --out wrote.")],
) -> None:
    """Build a run's report.html and plots again."""
    result = jaxvrp.load_result(folder)
    folder = folder.parent if folder.is_file() else folder
    jaxvrp.write_report(result, folder)
    say(f"Saved as {folder / REPORT}")
