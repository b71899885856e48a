"""Valhalla inside this process, on a prepared extract. No port is opened."""

import json
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
import valhalla

from jaxvrp.errors import RoadsError
from jaxvrp.problem.geometry import great_circle
from jaxvrp.roads.engine import Reply
from jaxvrp.roads.profiles import Profile
from jaxvrp.roads.recipes import valhalla_config
from jaxvrp.roads.refusals import Refusal, RefusalError
from jaxvrp.roads.routers.valhalla import MATRIX, Valhalla

_TOWN_KM = 50
"""Across less, one search from each origin is many times quicker than its usual way, which
searches from both ends of every pair but leaves small roads out of long drives."""
_FARTHEST_METRES = 5_000_000
"""A server's limit protects it from strangers."""


class ValhallaExtract(Valhalla):
    sides = 250, 50

    def __init__(self, name: str, prepared: Path, profile: Profile) -> None:
        super().__init__(profile)
        self.title, self._prepared = f"the map {name}", prepared
        self._actors: dict[bool, Any] = {}

    def _send(self, service: str, request: dict[str, Any]) -> Reply:
        in_town = service != MATRIX or _km_across(request) < _TOWN_KM
        if in_town not in self._actors:
            self._actors[in_town] = self._open(in_town)
        try:
            action = getattr(self._actors[in_town], "matrix" if service == MATRIX else service)
            return action(request)
        except RuntimeError as error:
            refusal = Refusal("valhalla", str(getattr(error, "code", "no code")), str(error))
            raise RefusalError(self.title, refusal) from None

    def _open(self, in_town: bool) -> Any:
        config = valhalla_config(self._prepared)
        config["thor"]["costmatrix"]["allow_second_pass"] = True
        if in_town:
            config["thor"]["source_to_target_algorithm"] = "timedistancematrix"
        for limits in config["service_limits"].values():
            if isinstance(limits, dict) and limits.get("max_matrix_location_pairs"):
                limits["max_matrix_location_pairs"] = self.sides[0 if in_town else 1] ** 2
                limits["max_distance"] = _FARTHEST_METRES
                if not in_town:
                    limits["max_matrix_distance"] = _FARTHEST_METRES
        try:
            with tempfile.TemporaryDirectory() as scratch:
                (path := Path(scratch, "valhalla.json")).write_text(json.dumps(config), "utf-8")
                return valhalla.Actor(path)
        except (RuntimeError, OSError) as error:
            advice = f"delete {self._prepared} to prepare it again"
            raise RoadsError(f"{self.title} cannot be opened ({error}); {advice}") from None


def _km_across(request: dict[str, Any]) -> float:
    points = np.array([[p["lon"], p["lat"]] for p in request["sources"] + request["targets"]])
    return float(great_circle(points.min(0), points.max(0)))
