"""Valhalla inside this process, on a prepared extract. No port is opened."""

import itertools
import json
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
import valhalla
from jaxtyping import Bool, Int

from jaxvrp.errors import RoadsError
from jaxvrp.problem.geometry import great_circle
from jaxvrp.roads.engine import Cells, Line, Reply
from jaxvrp.roads.profiles import Profile
from jaxvrp.roads.recipes import valhalla_config
from jaxvrp.roads.refusals import Refusal, RefusalError
from jaxvrp.roads.routers.valhalla import MATRIX, Valhalla

_DIJKSTRA = "timedistancematrix"
"""One search from each origin, for about an hour's drive. In a town it is ten times quicker than
the usual way, which searches from both ends of every pair, and on main roads between."""
_TOWN_KM = 50
_MOST_SIDE = 50
"""Of a matrix in the usual way, which holds all its searches in memory at once."""
_FARTHEST_METRES = 5_000_000
"""A server's limit only protects it from strangers."""


class ValhallaExtract(Valhalla):
    sides = (250,)

    def __init__(self, name: str, prepared: Path, profile: Profile) -> None:
        super().__init__(profile)
        self.title, self._prepared = f"the map {name}", prepared
        self._actors: dict[bool, Any] = {}

    def table(self, origins: Line, targets: Line | None) -> Cells:
        targets = origins if targets is None else targets
        points = np.concatenate([origins, targets])
        cells = Cells(*np.full((2, len(origins), len(targets)), np.nan))
        if great_circle(points.min(0), points.max(0)) < _TOWN_KM:
            cells = self._matrix(origins, targets, _DIJKSTRA)
        empty = np.isnan(cells.seconds)
        # Empty rows apart, or a single one would have every column asked again.
        mostly = 2 * empty.sum(1) > len(targets)
        for rows in (mostly, empty.any(1) & ~mostly):
            for down, across in itertools.product(_blocks(rows), _blocks(empty[rows].any(0))):
                found, at = self._matrix(origins[down], targets[across]), np.ix_(down, across)
                cells.metres[at], cells.seconds[at] = found.metres, found.seconds
        return cells

    def _send(self, service: str, request: dict[str, Any]) -> Reply:
        dijkstra = service == _DIJKSTRA
        if dijkstra not in self._actors:
            self._actors[dijkstra] = self._open(dijkstra)
        action = "matrix" if service in (MATRIX, _DIJKSTRA) else service
        try:
            return getattr(self._actors[dijkstra], action)(request)
        except RuntimeError as error:
            refusal = Refusal("valhalla", str(getattr(error, "code", "no code")), str(error))
            raise RefusalError(self.title, refusal) from None

    def _open(self, dijkstra: bool) -> Any:
        config = valhalla_config(self._prepared)
        config["thor"]["costmatrix"]["allow_second_pass"] = True
        config["thor"]["source_to_target_algorithm"] = _DIJKSTRA if dijkstra else "costmatrix"
        for limits in config["service_limits"].values():
            if isinstance(limits, dict) and limits.get("max_matrix_location_pairs"):
                limits["max_matrix_location_pairs"] = self.sides[0] ** 2
                limits["max_distance"] = _FARTHEST_METRES
                if not dijkstra:
                    limits["max_matrix_distance"] = _FARTHEST_METRES
        try:
            with tempfile.TemporaryDirectory() as scratch:
                (path := Path(scratch, "valhalla.json")).write_text(json.dumps(config), "utf-8")
                return valhalla.Actor(path)
        except (RuntimeError, OSError) as error:
            advice = f"delete {self._prepared} to prepare it again"
            raise RoadsError(f"{self.title} cannot be opened ({error}); {advice}") from None


def _blocks(marked: Bool[np.ndarray, " point"]) -> list[Int[np.ndarray, " _"]]:
    rows = np.flatnonzero(marked)
    return [rows[first : first + _MOST_SIDE] for first in range(0, len(rows), _MOST_SIDE)]
