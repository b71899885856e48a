"""OSRM inside this process, on a prepared extract. No port is opened."""

from collections.abc import Callable
from pathlib import Path

import osrm

from jaxvrp.errors import RoadsError
from jaxvrp.roads.engine import Points, Reply
from jaxvrp.roads.recipes import GRAPH
from jaxvrp.roads.refusals import Refusal, RefusalError
from jaxvrp.roads.routers.osrm import Osrm


class OsrmExtract(Osrm):
    def __init__(self, name: str, prepared: Path) -> None:
        self.title = f"the map {name}"
        try:
            self._osrm = osrm.OSRM(
                storage_config=str(prepared / GRAPH), algorithm="CH", use_shared_memory=False
            )
        except RuntimeError as error:
            advice = f"delete {prepared} to prepare it again"
            raise RoadsError(f"{self.title} cannot be opened ({error}); {advice}") from None

    def _table(self, points: Points, origins: int | None) -> Reply:
        parameters = osrm.TableParameters(
            coordinates=list(map(tuple, points.tolist())),
            sources=list(range(origins or len(points))),
            destinations=list(range(origins or 0, len(points))),
            annotations=["duration", "distance"],
            generate_hints=False,
        )
        return self._ask(self._osrm.Table, parameters)

    def _route(self, points: Points) -> Reply:
        parameters = osrm.RouteParameters(
            coordinates=list(map(tuple, points.tolist())),
            annotations=["distance"],
            overview="full",
            geometries="polyline",
            continue_straight=False,
            generate_hints=False,
        )
        return self._ask(self._osrm.Route, parameters)

    def _ask(self, service: Callable[[object], Reply], parameters: object) -> Reply:
        try:
            return service(parameters)
        except RuntimeError as error:
            code, _, cause = str(error).partition(" - ")
            raise RefusalError(self.title, Refusal("osrm", code, cause)) from None
