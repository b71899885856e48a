"""`jaxvrp report`."""

from contextlib import suppress
from typing import Annotated

import typer

import jaxvrp
from jaxvrp.cli.options import Folder, option
from jaxvrp.cli.terminal import say
from jaxvrp.formats.results.folder import REPORT

_MAP = "The street map, which the page fetches only when its button is pressed"
_SERVE_HELP = "Show the page at an address on this machine, as OpenStreetMap's tiles require."


def command(
    folder: Folder,
    *,
    tiles: Annotated[
        str | None, option(_MAP, "Another tile server, as https://HOST/{z}/{x}/{y}.png.", "URL")
    ] = None,
    tiles_credit: Annotated[
        str | None, option(_MAP, "The credit that it asks for.", "TEXT")
    ] = None,
    serve: Annotated[bool, option(_MAP, _SERVE_HELP, names="--serve")] = False,
) -> None:
    """Build a run's report.html and plots again."""
    result = jaxvrp.load_result(folder)
    folder = folder.parent if folder.is_file() else folder
    jaxvrp.write_report(result, folder, tiles=tiles, tiles_credit=tiles_credit)
    say(f"Saved as {folder / REPORT}")
    if serve:
        from jaxvrp.report.serving import page_server  # noqa: PLC0415 - slows every other command

        server, address = page_server((folder / REPORT).read_bytes())
        with server, suppress(KeyboardInterrupt):
            typer.echo(f"Open {address} in your browser. Ctrl-C ends this.")
            server.serve_forever()
