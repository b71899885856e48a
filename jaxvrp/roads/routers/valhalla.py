"""Valhalla's requests and replies, which are the same over HTTP and inside this process."""

import re
from abc import abstractmethod
from typing import Any

import numpy as np
from jaxtyping import Bool

from jaxvrp.errors import RoadsError
from jaxvrp.problem.geometry import great_circle
from jaxvrp.roads import lines
from jaxvrp.roads.engine import Cells, Engine, Line, Located, Points, Reply, matrix_of
from jaxvrp.roads.profiles import Profile
from jaxvrp.roads.refusals import NO_PROFILE, NO_SERVICE, RefusalError
from jaxvrp.roads.routers.server import NotServedError, RoutingServer
from jaxvrp.roads.sources import PRODUCTS, Source

MATRIX = "sources_to_targets"
_GRID = 1_000_000
"""Its polylines have six digits."""
_UNCONNECTED = "170"
_MOST_LOCATED = 250
_AXLE_TONNES = 9.07
"""What it takes a lorry's axle to bear, however light the lorry."""
_SERVICE = re.compile(rf"/(?:{MATRIX}|route|locate|status)$")
"""An address may be copied from a request."""


class Valhalla(Engine):
    product = PRODUCTS["valhalla"]
    most_legs = 19

    def __init__(self, profile: Profile) -> None:
        self._profile, sizes = profile, profile.full_sizes
        self._sizes = {field.removeprefix("gross_"): size for field, size in sizes.items()}
        options = dict(self._sizes)
        if profile.costing == "truck":
            options["axle_load"] = min(self._sizes["weight"], _AXLE_TONNES)
        self._common: dict[str, Any] = {"costing": profile.costing, "units": "kilometers"}
        if options:
            self._common["costing_options"] = {profile.costing: options}

    @abstractmethod
    def _send(self, service: str, request: dict[str, Any]) -> Reply: ...

    def locate(self, points: Points) -> Located | None:
        gaps, restricted = [], []
        for first in range(0, len(points), _MOST_LOCATED):
            some = points[first : first + _MOST_LOCATED]
            try:
                reply = self._ask("locate", locations=_places(some), verbose=bool(self._sizes))
            except (NotServedError, RefusalError) as error:
                if isinstance(error, RefusalError) and error.meaning != NO_SERVICE:
                    raise
                return None  # Hosts often serve only routes and matrices.
            with self.reading():
                for point, found in zip(some, reply, strict=True):
                    edges = found["edges"] or []
                    gaps.append(_gap(point, edges))
                    restricted.append(bool(edges) and all(map(self._is_restricted, edges)))
        return Located(gaps=np.array(gaps), restricted=restricted)

    def route(self, points: Points) -> list[Line] | None:
        reply = self._ask("route", locations=_places(points), directions_type="none")
        with self.reading():
            legs = [lines.decoded(leg["shape"], _GRID) for leg in reply["trip"]["legs"]]
        # On the grid of the stored lines, so that a leg is the same from the cache.
        legs = [(leg * lines.GRID).round() / lines.GRID for leg in legs]
        return legs if len(legs) == len(points) - 1 else None

    def _matrix(self, origins: Line, targets: Line, service: str = MATRIX) -> Cells:
        reply = self._ask(
            service, sources=_places(origins), targets=_places(targets), verbose=False
        )
        with self.reading():
            if isinstance(found := reply[MATRIX], list):  # Older servers have only the long form.
                found = {
                    plural: [[cell[key] for cell in row] for row in found]
                    for plural, key in (("distances", "distance"), ("durations", "time"))
                }
            shape = len(origins), len(targets)
            return Cells(
                metres=1000 * matrix_of(found["distances"], *shape),
                seconds=matrix_of(found["durations"], *shape),
            )

    def _is_restricted(self, edge: Reply) -> bool:
        """It heeds no limit on the stretches where a leg begins and ends."""
        limits = edge.get("access_restrictions") or ()
        return any(
            size > limit["value"]
            for limit in limits
            if (size := self._sizes.get(limit["type"].removeprefix("max_")))
            and not limit.get("except_destination")
        )

    def _ask(self, service: str, **request: Any) -> Reply:
        try:
            return self._send(service, self._common | request)
        except RefusalError as refusal:
            if refusal.meaning != NO_PROFILE:
                raise
            raise RoadsError(
                f"{self.title} has no profile {self._profile.word}. Valhalla has car, van, truck,"
                " bus, taxi, motorcycle, motor_scooter, bicycle and foot"
            ) from None


class ValhallaServer(Valhalla):
    sides = 100, 50, 25, 10, 5, 2, 1
    """Larger blocks would be no quicker, and each would outlast the timeout."""

    def __init__(self, source: Source, profile: Profile) -> None:
        super().__init__(profile)
        self._server, self._base = RoutingServer(source), _SERVICE.sub("", source)
        self.title, self.interval = self._server.title, self._server.interval

    def table(self, origins: Line, targets: Line | None) -> Cells:
        targets = origins if targets is None else targets
        if cells := self._within_region(origins, targets):
            return cells
        # It refuses the whole of a request that spans regions with no road between them.
        metres, seconds = np.full((2, len(origins), len(targets)), np.nan)
        rows, columns = (self._in_region_of(origins[0], each) for each in (origins, targets))
        rows[0] = True
        parts = (self._within_region, rows, columns), (self.table, ~rows, ~columns)
        for ask, own_rows, own_columns in parts:
            some = own_rows.any() and own_columns.any()
            if some and (cells := ask(origins[own_rows], targets[own_columns])):
                at = np.ix_(own_rows, own_columns)
                metres[at], seconds[at] = cells.metres, cells.seconds
        return Cells(metres=metres, seconds=seconds)

    def _within_region(self, origins: Line, targets: Line) -> Cells | None:
        try:
            return self._matrix(origins, targets)
        except RefusalError as refusal:
            if refusal.code == _UNCONNECTED:
                return None
            raise

    def _in_region_of(self, point: np.ndarray, others: Line) -> Bool[np.ndarray, " _"]:
        joined = self._within_region(point[None], others) is not None
        if joined or len(others) == 1:
            return np.full(len(others), joined)
        return np.concatenate([self._in_region_of(point, h) for h in np.array_split(others, 2)])

    def _send(self, service: str, request: dict[str, Any]) -> Reply:
        return self._server.ask(f"{self._base}/{service}", request)


def _places(points: Line) -> list[dict[str, float]]:
    return [{"lon": east, "lat": north} for east, north in points.tolist()]


def _gap(point: np.ndarray, edges: Reply) -> float:
    """Beside a road that joins few others it also takes a farther one, and legs may end there."""
    ends = np.array([[edge["correlated_lon"], edge["correlated_lat"]] for edge in edges], float)
    return 1000 * float(great_circle(point[None], ends).max()) if len(ends) else np.inf
