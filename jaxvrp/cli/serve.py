"""`jaxvrp serve`."""

import gc
import re
from importlib.util import find_spec
from typing import Annotated, Any

import typer

from jaxvrp.cli import launch
from jaxvrp.cli.options import option
from jaxvrp.cli.terminal import tell
from jaxvrp.cli.vroom_servers import RATE_HELP, REFRESH_HELP, ROUTER_HELP, router_of, servers_of
from jaxvrp.errors import InputError
from jaxvrp.formats.options import FLAGS
from jaxvrp.problem.validation import positive, whole
from jaxvrp.roads.pacing import checked_rate
from jaxvrp.roads.sources import Sources, sources_of
from jaxvrp.search.settings import Device
from jaxvrp.web.port import Port
from jaxvrp.web.settings import Limits, Service

_USUAL = Limits()
_ADDRESS, _LIMITS, _ROADS, _SEARCH = "Address", "Limits", "Roads", "The search"
_SIZE = re.compile(r"([0-9]{1,12}(?:\.[0-9]+)?) ?(?:([kmg])i?)?b?", re.IGNORECASE)


def _limit(text: str, metavar: str = "N") -> Any:
    return typer.Option(help=text, metavar=metavar, rich_help_panel=_LIMITS)


def command(
    *,
    host: Annotated[
        str, option(_ADDRESS, "Default: 127.0.0.1, which only this machine reaches.", "HOST")
    ] = "127.0.0.1",
    port: Annotated[int, option(_ADDRESS, "Default: 3000. 0 takes a free one.", "N")] = 3000,
    base_path: Annotated[str, option(_ADDRESS, "Comes before every path.", "PATH")] = "",
    allow_origin: Annotated[
        list[str] | None, option(_ADDRESS, "Web pages from here may call it; * for all.", "URL")
    ] = None,
    max_body: Annotated[str, _limit("The size of a request.", "SIZE")] = f"{_USUAL.body >> 20}MB",
    max_locations: Annotated[int, _limit("Jobs, and two for a shipment.")] = _USUAL.locations,
    max_vehicles: Annotated[int, _limit("In one request.")] = _USUAL.vehicles,
    timeout: Annotated[
        float, _limit("Seconds from a request's arrival to its answer.", "S")
    ] = _USUAL.seconds,
    queue: Annotated[int, _limit("Requests that may wait.")] = _USUAL.queue,
    roads_host: Annotated[
        list[str] | None,
        option(_ROADS, "A profile's routing server.", "PROFILE:HOST", "-a --roads-host"),
    ] = None,
    roads_port: Annotated[
        list[str] | None,
        option(_ROADS, "Its port. Default: 5000.", "PROFILE:PORT", "-p --roads-port"),
    ] = None,
    roads: Annotated[list[str] | None, option(_ROADS, FLAGS["roads"].help, "URL|FILE")] = None,
    router: Annotated[str, option(_ROADS, ROUTER_HELP, "KIND", "-r --router")] = "osrm",
    request_rate: Annotated[float | None, option(_ROADS, RATE_HELP, "N")] = None,
    refresh_roads: Annotated[bool, option(_ROADS, REFRESH_HELP, names="--refresh-roads")] = False,
    threads: Annotated[
        int, option(_SEARCH, "The most cores to search on.", "N", "-t --threads")
    ] = 0,
    device: Annotated[Device, option(_SEARCH, "Default: whichever is quicker.")] = "auto",
) -> None:
    """Stand in for vroom-express: a server that takes VROOM's JSON, and gives its answer."""
    require_server("the server", port)
    if not router_of(router):
        raise InputError(f"-r (--router) must be osrm, valhalla or ors, not {router}")
    service = Service(
        limits=Limits(
            body=_bytes(max_body),
            locations=whole("--max-locations", max_locations, 1),
            vehicles=whole("--max-vehicles", max_vehicles, 1),
            seconds=positive("--timeout", timeout),
            queue=whole("--queue", queue, 0),
        ),
        base_path=_base_path(base_path),
        origins=[origin.rstrip("/") for origin in allow_origin or ()],
        roads=_sources(roads_host or [], roads_port or [], roads or []),
        router=router_of(router),
        request_rate=checked_rate(request_rate),
        refresh_roads=refresh_roads,
        device=device,
    )
    launch.confine_to(device)
    launch.use_at_most(whole("--threads", threads, 0))
    _serve(service, Port(host, port))


def require_server(user: str, port: int) -> None:
    if not (find_spec("starlette") and find_spec("uvicorn")):
        raise InputError(f"{user} needs an extra: pip install 'jaxvrp[serve]'")
    if not 0 <= port < 2**16:
        raise InputError(f"--port is from 0 to 65535, not {port}")


def _serve(service: Service, port: Port) -> None:
    from jaxvrp.runs.preparing import load_programs  # noqa: PLC0415 - loads JAX
    from jaxvrp.web.app import app_of  # noqa: PLC0415 - needs the extra
    from jaxvrp.web.queue import Queue  # noqa: PLC0415
    from jaxvrp.web.server import serve  # noqa: PLC0415

    if not port.is_loopback:
        tell(f"warning: the server has no login, so anyone who can reach {port.url} can use it")
    if not load_programs(service.device):
        tell(
            "The first request of each kind will wait for the compiler. Run `jaxvrp prepare` once"
            " to avoid that."
        )
    gc.freeze()  # What is loaded stays, so collecting need not walk through it.
    port.open()
    queue = Queue(service.limits.queue)
    app = app_of(service, queue)
    serve(app, queue, port, lambda: tell(f"Listening on {port.url}{service.base_path}/"))


def _bytes(size: str) -> int:
    match = _SIZE.fullmatch(size)
    count = match and int(float(match[1]) * 1024 ** " kmg".index((match[2] or " ").lower()))
    if not count:
        raise InputError(f"--max-body is a size like 500kB or 20MB, not {size!r}")
    return count


def _base_path(path: str) -> str:
    if not re.fullmatch(r"[\w./~-]*", path):
        raise InputError(f"--base-path is like /routing, not {path!r}")
    return f"/{path.strip('/')}".rstrip("/")


def _sources(hosts: list[str], ports: list[str], roads: list[str]) -> Sources:
    if ports and not hosts:
        raise InputError("-p is the port of a routing server, which -a names; ours is --port")
    return sources_of(servers_of(hosts, ports)) | sources_of(roads)
