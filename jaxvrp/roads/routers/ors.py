"""openrouteservice's HTTP API. Its matrices take no sizes, so its routes are asked without too."""

import itertools
import re
from typing import Any
from urllib.parse import quote, unquote

import numpy as np

from jaxvrp.errors import RoadsError
from jaxvrp.problem.geometry import great_circle
from jaxvrp.roads import lines
from jaxvrp.roads.engine import Cells, Engine, Line, OffMapError, Points, Reply, matrix_of
from jaxvrp.roads.profiles import Profile
from jaxvrp.roads.refusals import NO_PROFILE, OFF_MAP, RefusalError
from jaxvrp.roads.routers.server import NotServedError, RoutingServer
from jaxvrp.roads.sources import PRODUCTS, Source

_PUBLIC_RATE = 0.66
"""Requests a second. Its makers' server allows 40 a minute."""
_SERVICE = re.compile(r"(?<!/)/v2(?:/(?:matrix|directions)(?:/.*)?)?$")
"""An address may be copied from a request, or from VROOM's settings."""
_KEY = re.compile(r"(?:^|&)api_key=([^&]*)")
_ANY_RADIUS = -1
"""Routes would otherwise look less far for a road than matrices do."""


class OrsServer(Engine):
    product = PRODUCTS["ors"]
    most_legs = 49

    def __init__(self, source: Source, profile: Profile) -> None:
        key = _KEY.search(source.query)
        self._server = RoutingServer(
            source,
            usual_rate=_PUBLIC_RATE,
            query=_KEY.sub("", source.query).lstrip("&"),
            key=unquote(key[1]) if key else None,
        )
        self.title, self.interval = self._server.title, self._server.interval
        self._profile = profile.native("ors") or profile.word
        base = _SERVICE.sub("", source)
        # One's own server answers under /ors, and a host of many at the address as it is.
        self._bases = [base, f"{base}/ors"] if base == source and base.count("/") == 2 else [base]

    def table(self, origins: Line, targets: Line | None) -> Cells:
        points = origins if targets is None else np.concatenate([origins, targets])
        request: dict[str, Any] = {"metrics": ["distance", "duration"], "units": "m"}
        if targets is not None:
            numbers = list(map(str, range(len(points))))
            request |= {"sources": numbers[: len(origins)], "destinations": numbers[len(origins) :]}
        try:
            reply = self._ask("matrix", locations=points.tolist(), **request)
        except RefusalError as refusal:
            named = re.search(r"Source point\(s\) \[([0-9, ]+)", refusal.cause)
            if refusal.meaning == OFF_MAP and named:
                numbered = [int(each) for each in re.findall("[0-9]{1,9}", named[1])]
                raise OffMapError(str(refusal), numbered) from None
            raise
        with self.reading():
            shape = len(origins), len(origins if targets is None else targets)
            # A point with no road within the server's radius is null, as its cells are.
            snapped = [each["location"][:2] if each else [np.nan] * 2 for each in reply["sources"]]
            km = great_circle(origins, np.array(snapped, float).reshape(len(origins), 2))
            return Cells(
                metres=matrix_of(reply["distances"], *shape),
                seconds=matrix_of(reply["durations"], *shape),
                gaps=np.where(np.isnan(km), np.inf, 1000 * km),
            )

    def route(self, points: Points) -> list[Line] | None:
        reply = self._ask(
            "directions",
            coordinates=points.tolist(),
            radiuses=[_ANY_RADIUS] * len(points),
            instructions=False,
            continue_straight=False,
        )
        with self.reading():
            route = reply["routes"][0]
            line, cuts = lines.decoded(route["geometry"]), route["way_points"]
            legs = [line[a : b + 1] for a, b in itertools.pairwise(cuts)]
        if len(points) == 2:
            return [line]
        return legs if len(cuts) == len(points) and all(map(len, legs)) else None

    def _ask(self, service: str, **request: Any) -> Reply:
        try:
            path = f"{self._bases[0]}/v2/{service}/{quote(self._profile, safe='')}"
            return self._server.ask(path, request)
        except NotServedError:
            if not self._bases[1:]:
                raise
            del self._bases[0]
            return self._ask(service, **request)
        except RefusalError as refusal:
            if refusal.meaning != NO_PROFILE:
                raise
            raise RoadsError(
                f"{self.title} has no profile {self._profile}. Choose one that it has, such as"
                " driving-car, or have it build this one"
            ) from None
