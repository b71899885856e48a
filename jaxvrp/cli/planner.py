"""`jaxvrp app`."""

import threading
import webbrowser
from pathlib import Path
from typing import Annotated

from jaxvrp.cli import launch
from jaxvrp.cli.options import option
from jaxvrp.cli.serve import require_server
from jaxvrp.cli.terminal import tell
from jaxvrp.formats.options import FLAGS, Options
from jaxvrp.search.settings import Device
from jaxvrp.web.planning.settings import Desk
from jaxvrp.web.port import Port

_PAGE, _MAPS, _SEARCH = "The page", "Roads, addresses and maps", "The search"
_FOLDER_HELP = "Where the days are kept. Default: jaxvrp-days in your home folder."


def command(
    *,
    days_folder: Annotated[Path | None, option(_PAGE, _FOLDER_HELP, "DIR")] = None,
    port: Annotated[int, option(_PAGE, "Default: 3100. 0 takes a free one.", "N")] = 3100,
    no_browser: Annotated[
        bool, option(_PAGE, "Only print the page's address.", names="--no-browser")
    ] = False,
    roads: Annotated[list[str] | None, option(_MAPS, FLAGS["roads"].help, "URL|FILE")] = None,
    router: Annotated[str | None, option(_MAPS, FLAGS["router"].help, "KIND")] = None,
    geocoder: Annotated[str | None, option(_MAPS, FLAGS["geocoder"].help, "KIND=URL")] = None,
    request_rate: Annotated[float | None, option(_MAPS, FLAGS["request_rate"].help, "N")] = None,
    tiles: Annotated[
        str | None, option(_MAPS, "Another tile server, as https://HOST/{z}/{x}/{y}.png.", "URL")
    ] = None,
    tiles_credit: Annotated[
        str | None, option(_MAPS, "The credit that it asks for.", "TEXT")
    ] = None,
    device: Annotated[Device, option(_SEARCH, "Default: whichever is quicker.")] = "auto",
) -> None:
    """Open the planner's page in the browser: from a workbook to printed routes."""
    require_server("the page", port)
    from jaxvrp.web.planning.serving import serve_page  # noqa: PLC0415 - needs the extra

    given = Options(roads=roads or None, router=router, request_rate=request_rate)  # type: ignore[arg-type]
    desk = Desk(
        folder=(days_folder or Path.home() / "jaxvrp-days").absolute(),
        roads=given.roads,
        router=given.router,
        geocoder=geocoder,
        request_rate=request_rate,
        tiles=tiles,
        tiles_credit=tiles_credit,
        device=device,
    )
    launch.confine_to(device)

    def ready(address: str, prepared: bool) -> None:
        if not prepared:
            tell(
                "The first search of each kind will wait for the compiler. Run `jaxvrp prepare`"
                " once to avoid that."
            )
        tell(f"Open {address} in your browser. Days are kept in {desk.folder}. Ctrl-C ends this.")
        if not no_browser:  # A browser in the terminal would hold the server up until it is closed.
            threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()

    serve_page(desk, Port("127.0.0.1", port), ready)
