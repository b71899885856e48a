"""A stand-in for openrouteservice, after its manual. Its roads are as the crow flies."""

import json
import math
import re
import tempfile
from pathlib import Path

import numpy as np
import town

import jaxvrp
from jaxvrp.roads import lines

PROFILES = {"driving-car": 10, "driving-hgv": 5}
"""Metres a second."""
_BOUNDS, _ROADLESS = 51, 50.5
"""The latitudes at which its map ends, and its roads."""
_KEYS = {
    "matrix": {"locations", "sources", "destinations", "metrics", "units"},
    "directions": {"coordinates", "radiuses", "instructions", "continue_straight"},
}


def error(status, code, message):
    return status, json.dumps({"error": {"code": code, "message": message}, "info": {}}), {}


def service(base="/ors", key=None, routes=2500, waypoints=50):
    """For `town.mock`."""

    def answer(request):
        path = re.fullmatch(rf"{base}/v2/(matrix|directions)/([\w-]+)", request.path)
        if not path:
            return 404, json.dumps({"status": 404, "error": "Not Found"}), {}
        if key and request.headers["Authorization"] != key:
            return 403, json.dumps({"error": "Access to this API has been disallowed"}), {}
        codes = 6000 if path[1] == "matrix" else 2000
        if path[2] not in PROFILES:
            return error(400, codes + 3, f"Parameter 'profile' has incorrect value of '{path[2]}'.")
        assert request.headers["Content-Type"] == "application/json"
        assert request.json.keys() <= _KEYS[path[1]]
        if path[1] == "matrix":
            return _matrix(request.json, PROFILES[path[2]], routes)
        return _directions(request.json["coordinates"], waypoints)

    return answer


def _matrix(request, speed, routes):
    points = request["locations"]
    sources, targets = (
        [points[int(k)] for k in request.get(side, range(len(points)))]
        for side in ("sources", "destinations")
    )
    if len(points) < 2:
        return error(400, 6003, "Parameter 'locations' has incorrect value or format.")
    if len(sources) * len(targets) > routes:
        return error(400, 6004, f"Only a total of {routes} routes are allowed.")
    if outside := [k for k, (_, north) in enumerate(sources) if north > _BOUNDS]:
        return error(404, 6010, f"Source point(s) {outside} out of bounds.")
    metres = [
        [round(1e5 * math.dist(a, b), 2) if max(a[1], b[1]) < _ROADLESS else None for b in targets]
        for a in sources
    ]
    tables = {
        "distance": metres,
        "duration": [[each and each / speed for each in row] for row in metres],
    }
    return {f"{metric}s": tables[metric] for metric in request.get("metrics", ["duration"])} | {
        side: [{"location": p, "snapped_distance": 0} if p[1] < _ROADLESS else None for p in own]
        for side, own in (("sources", sources), ("destinations", targets))
    }


def _directions(points, waypoints):
    """Each leg goes east or west first."""
    if len(points) > waypoints:
        return error(400, 2004, f"The number of waypoints must not be greater than {waypoints}.")
    line, way_points = [points[0]], [0]
    for point in points[1:]:
        line += [[point[0], line[-1][1]], point] * (point != line[-1])
        way_points.append(len(line) - 1)
    return {"routes": [{"geometry": lines.encoded(np.array(line)), "way_points": way_points}]}


def write_folder(out):
    with tempfile.TemporaryDirectory() as scratch, town.mock(service()) as (url, _):
        (stops := Path(scratch, "town.csv")).write_text(town.table())
        day = jaxvrp.load(stops, capacity=3, roads=url, router="ors")
        jaxvrp.solve(day, generations=2, out=out)
