"""OSRM's replies, and its HTTP API."""

import itertools
import re
from abc import abstractmethod

import numpy as np

from jaxvrp.errors import RoadsError
from jaxvrp.problem.geometry import great_circle
from jaxvrp.roads import lines
from jaxvrp.roads.engine import Cells, Engine, Line, OffMapError, Points, Reply, matrix_of
from jaxvrp.roads.profiles import Profile
from jaxvrp.roads.refusals import OFF_MAP, RefusalError
from jaxvrp.roads.routers.server import RoutingServer
from jaxvrp.roads.sources import PRODUCTS, Source

_SERVICE = re.compile(r"/(?:table|route)/v1(?:/([^/]+))?(?:/.*)?$")
"""An address may be copied from a request. Some servers need its name for the profile."""


class Osrm(Engine):
    product = PRODUCTS["osrm"]
    most_legs = 300
    """A default server takes 500 points in a route, and proxies take a URL of this many."""

    @abstractmethod
    def _table(self, points: Points, origins: int | None) -> Reply:
        """From the first `origins` points to the others; or with None, between all."""

    @abstractmethod
    def _route(self, points: Points) -> Reply:
        """With a polyline, and each leg's segments."""

    def table(self, origins: Line, targets: Line | None) -> Cells:
        try:
            if targets is None:
                reply = self._table(origins, None)
            else:
                reply = self._table(np.concatenate([origins, targets]), len(origins))
        except RefusalError as refusal:
            # A server with a radius of its own names the first point that has no road within it.
            named = re.search(r"coordinate ([0-9]{1,9})$", refusal.cause)
            if refusal.meaning == OFF_MAP and named:
                raise OffMapError(str(refusal), [int(named[1])]) from None
            raise
        with self.reading():
            if "durations" in reply and "distances" not in reply:
                raise RoadsError(f"{self.title} gives no distances; OSRM does from 5.18 on")
            shape = len(origins), len(origins if targets is None else targets)
            snapped = np.array([list(each["location"]) for each in reply["sources"]], float)
            return Cells(
                metres=matrix_of(reply["distances"], *shape),
                seconds=matrix_of(reply["durations"], *shape),
                gaps=1000 * great_circle(origins, snapped.reshape(len(origins), 2)),
            )

    def route(self, points: Points) -> list[Line] | None:
        reply = self._route(points)
        with self.reading():
            route = reply["routes"][0]
            line = lines.decoded(route["geometry"])
            if len(points) == 2:
                return [line]
            segments = [len(leg["annotation"]["distance"]) for leg in route["legs"]]
        cuts = np.cumsum([0, *segments])
        if len(cuts) != len(points) or cuts[-1] != len(line) - 1 or not all(segments):
            return None
        return [line[a : b + 1] for a, b in itertools.pairwise(cuts)]


class OsrmServer(Osrm):
    def __init__(self, source: Source, profile: Profile) -> None:
        self._server = RoutingServer(source)
        self.title, self.interval = self._server.title, self._server.interval
        service = _SERVICE.search(source)
        self._base = source[: service.start()] if service else str(source)
        word = profile_in(source) or re.sub("[^A-Za-z0-9]", "", profile.word)
        self._profile = word or "driving"

    def _table(self, points: Points, origins: int | None) -> Reply:
        options = "annotations=duration,distance"
        if origins is not None:
            ends = (
                ";".join(map(str, range(*span))) for span in ((origins,), (origins, len(points)))
            )
            options += "&sources={}&destinations={}".format(*ends)
        return self._ask("table", points, options)

    def _route(self, points: Points) -> Reply:
        options = "overview=full&annotations=distance&continue_straight=false"
        return self._ask("route", points, options)

    def _ask(self, service: str, points: Points, options: str) -> Reply:
        places = ";".join(f"{east:.6f},{north:.6f}" for east, north in points.tolist())
        path = f"{self._base}/{service}/v1/{self._profile}/{places}"
        return self._server.ask(f"{path}?{options}&generate_hints=false")


def profile_in(source: Source) -> str | None:
    service = _SERVICE.search(source)
    return service[1] if service else None
