"""Where the page may get a street map, once its reader asks for one."""

from typing import Any
from urllib.parse import urlsplit

from jaxvrp.errors import InputError
from jaxvrp.formats.exports.traces import CREDIT_PAGE
from jaxvrp.problem.instance import Instance
from jaxvrp.report import look

_USUAL = "https://tile.openstreetmap.org/{z}/{x}/{y}.png"
_USUAL_CREDIT = "Map © OpenStreetMap contributors"


def tiles_data(instance: Instance, url: str | None, credit: str | None) -> dict[str, Any] | None:
    if url is not None:
        check_address(url)
    if instance.coordinates is None or not instance.geographic:
        if url is not None:
            raise InputError("a street map needs latitudes and longitudes, which the stops lack")
        return None
    return tile_server(url, credit) | {
        "origin": look.mercator(instance.coordinates[:1])[0].tolist()
    }


def tile_server(url: str | None, credit: str | None) -> dict[str, Any]:
    return {
        "url": url or _USUAL,
        "credit": credit or _USUAL_CREDIT,
        "usual": {"url": _USUAL, "credit": _USUAL_CREDIT, "page": CREDIT_PAGE},
    }


def check_address(url: str) -> None:
    """The messages do not repeat the address, which may hold a secret."""
    try:
        parts = urlsplit(url)
    except ValueError:
        parts = urlsplit("")
    if "@" in parts.netloc:
        raise InputError("the tiles' address goes into the page, so it cannot hold a password")
    slots = all(slot in url for slot in ("{z}", "{x}", "{y}"))
    if not (parts.scheme in ("http", "https") and parts.hostname and slots):
        raise InputError("the tiles' address must be like https://HOST/{z}/{x}/{y}.png")
