"""What whoever starts `jaxvrp app` decides. Importing it needs no extra."""

from pathlib import Path
from typing import NamedTuple

from jaxvrp.formats.options import Router
from jaxvrp.roads.sources import Given
from jaxvrp.search.settings import Device


class Desk(NamedTuple):
    """Servers and maps are named here and never stored, since an address may hold a key."""

    folder: Path
    roads: Given | None = None
    router: Router | None = None
    geocoder: str | None = None
    request_rate: float | None = None
    tiles: str | None = None
    tiles_credit: str | None = None
    device: Device = "auto"
