"""What whoever starts the server decides. Importing it needs no extra."""

from typing import NamedTuple

from jaxvrp.formats.options import Router
from jaxvrp.roads.sources import Sources
from jaxvrp.search.settings import Device


class Limits(NamedTuple):
    """The defaults are vroom-express's, but for the queue, which it has not."""

    body: int = 2**20
    """In bytes."""
    locations: int = 1_000
    vehicles: int = 200
    seconds: float = 300.0
    """From a request's arrival to its answer."""
    queue: int = 64
    """Requests that wait, beside the one that is being solved."""


class Service(NamedTuple):
    limits: Limits
    base_path: str
    """Without a slash at its end, so empty for the root."""
    origins: list[str]
    """Of the web pages that may call it."""
    roads: Sources
    refresh_roads: bool
    device: Device
    router: Router | None = None
    request_rate: float | None = None
