"""The roads of one profile from one source, which is opened only if the cache does not answer."""

import hashlib
from collections.abc import Callable, Mapping
from functools import cached_property
from pathlib import Path
from typing import Any

from jaxvrp.errors import InputError, RoadsError
from jaxvrp.problem.vehicle import Vehicle
from jaxvrp.roads import cache
from jaxvrp.roads.engine import Engine, Points
from jaxvrp.roads.preparing import prepared
from jaxvrp.roads.profiles import Profile
from jaxvrp.roads.sources import PRODUCTS, USUAL_ROUTER, Source


class Network:
    """If `live`, a server is asked every time, and nothing of its answers is kept."""

    def __init__(self, source: Source, profile: Profile, live: bool = False) -> None:
        self.source, self.profile = source, profile
        self.cached = not (live and source.is_server)
        self.name = str(source) if source.is_server else Path(source).name
        self.title = f"{self.name} ({profile.name})"
        if not source.is_server:
            self._require_for_extract()

    def entry(self, kind: str, points: Points) -> str:
        """The name in the cache of something about these points."""
        sizes = repr(sorted(self.profile.sizes.items()))
        asked = self.source.router, self.profile.word, sizes
        return f"{kind}-{cache.key(self._identity, *asked, points.tobytes())}"

    @cached_property
    def engine(self) -> Engine:
        # These load the HTTP client, and some need the extra.
        from jaxvrp.roads.routers import ors, osrm, valhalla  # noqa: PLC0415

        source, router = self.source, self.source.router
        if source.is_server:
            servers: dict[str, Callable[[Source, Profile], Engine]] = {
                "osrm": osrm.OsrmServer,
                "valhalla": valhalla.ValhallaServer,
                "ors": ors.OrsServer,
            }
            return servers[router](source, self.profile)
        # Valhalla's graph serves all profiles.
        purpose = self.profile.native(router) if router == "osrm" else None
        graph = prepared(Path(source), self._identity, router, purpose or PRODUCTS[router])
        if router == "osrm":
            from jaxvrp.roads.routers.osrm_extract import OsrmExtract  # noqa: PLC0415

            return OsrmExtract(self.name, graph)
        from jaxvrp.roads.routers.valhalla_extract import ValhallaExtract  # noqa: PLC0415

        return ValhallaExtract(self.name, graph, self.profile)

    @cached_property
    def _identity(self) -> str:
        """It is only ever hashed, since a query may hold a key."""
        if self.source.is_server:
            return f"{self.source}?{self.source.query}"
        try:
            with open(self.source, "rb") as file:
                return hashlib.file_digest(file, "sha256").hexdigest()
        except OSError as error:
            raise RoadsError(f"{self.source} cannot be read: {error.strerror}") from None

    def _require_for_extract(self) -> None:
        word = self.profile.word
        if self.source.router == "ors":
            raise InputError(
                f"--router ors needs a server's address, not the file {self.name}. For an extract,"
                " give --router valhalla or osrm"
            )
        if self.source.router == "osrm" and not self.profile.native("osrm"):
            raise RoadsError(
                f"with OSRM an extract has the profiles car, bicycle and foot, but not {word}. Give"
                f" --router valhalla, which knows lorries; or run a server, with --roads {word}=URL"
            )


def remember(source: Source) -> None:
    """Note that the user has named it on this machine."""
    cache.write(f"named-{cache.key(str(source))}")


def recalled(name: str, stored: str, routing: Mapping[str, Any]) -> Network:
    """A folder may come from anyone, so its word alone sends nothing anywhere."""
    router, profile = stored_routing(name, routing)
    if isinstance(stored, Source):
        return Network(stored, profile)
    if routing.get("has_query"):  # It may choose other roads, as ?exclude=toll does.
        raise RoadsError(f"{stored} had a query, which is not stored; name it again, with --roads")
    if cache.read(f"named-{cache.key(stored)}") is None:
        raise RoadsError(f"{stored} is used only once you name it here, with --roads")
    return Network(Source(stored).asked(router), profile)


def routing_to_store(source: Source, profile: Profile) -> dict[str, Any]:
    """What `recalled` needs beside the source and the profile's name; mostly nothing."""
    return (
        ({} if source.router == USUAL_ROUTER else {"router": source.router})
        | ({"profile": profile.word, "sizes": dict(profile.sizes)} if profile.sizes else {})
        | ({"has_query": True} if source.query else {})
    )


def stored_routing(name: str, routing: Mapping[str, Any]) -> tuple[str, Profile]:
    """The router and the profile."""
    router = str(routing.get("router", USUAL_ROUTER))
    if router not in PRODUCTS:
        raise RoadsError(f"the run's router, {router[:40]!r}, is not known; upgrade jaxvrp")
    try:
        sizes = Vehicle(**routing.get("sizes", {})).sizes
    except TypeError:
        raise RoadsError(f"the stored sizes of the profile {name} are damaged") from None
    return router, Profile(str(routing.get("profile", name)), sizes)
