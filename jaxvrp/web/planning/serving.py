"""Start the resident server with the page, and save every search when it ends."""

import gc
from collections.abc import Callable

from jaxvrp.geocoding.geocoder import Geocoder
from jaxvrp.report.files import warm_up
from jaxvrp.report.tiles import check_address
from jaxvrp.roads.pacing import checked_rate
from jaxvrp.runs.preparing import load_programs
from jaxvrp.web.planning.app import page_app
from jaxvrp.web.planning.guard import Guard, secret_of
from jaxvrp.web.planning.settings import Desk
from jaxvrp.web.planning.workspace import opened
from jaxvrp.web.port import Port
from jaxvrp.web.queue import Queue
from jaxvrp.web.server import serve

_WAITING_SEARCHES = 64


def serve_page(desk: Desk, port: Port, ready: Callable[[str, bool], None]) -> None:
    """`ready` is told the page's address, and whether all programs were prepared."""
    checked_rate(desk.request_rate)
    if desk.geocoder:
        Geocoder(desk.geocoder)
    if desk.tiles:
        check_address(desk.tiles)
    with opened(desk) as workspace:
        guard, queue = Guard(secret_of(desk.folder), port.url), Queue(_WAITING_SEARCHES)
        prepared = load_programs(desk.device)
        warm_up()
        gc.freeze()  # What is loaded stays, so collecting need not walk through it.
        port.open()
        app = page_app(workspace, guard, queue, prepared)
        serve(app, queue, port, lambda: ready(guard.address, prepared))
