"""One plan as a file for drivers, maps or other programs."""

import csv
import io
import json
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

from jaxvrp.errors import InputError
from jaxvrp.front.result import Plan
from jaxvrp.model.check import judged
from jaxvrp.model.clock import format_number, format_time
from jaxvrp.model.instance import Instance
from jaxvrp.model.objectives import built_in
from jaxvrp.model.timetable import Trip, left_out, timetable
from jaxvrp.storing.antimeridian import cut_at_antimeridian
from jaxvrp.storing.files import write_keeping_earlier
from jaxvrp.storing.formats import format_of
from jaxvrp.storing.results import as_text, csv_text, plan_fields
from jaxvrp.storing.solutions import solution_text

HEADINGS = [
    "vehicle",
    "stop",
    "id",
    "name",
    "arrival",
    "start",
    "departure",
    "opens",
    "closes",
    "demand",
    "load",
    "distance",
]
DECIMALS = 3


def export(instance: Instance, plan: Plan, path: str | os.PathLike[str]) -> None:
    """Verify the plan, and write it as the extension says: .sol, .csv, .json or .geojson.

    A different file of that name is first moved into a subfolder, with a warning.
    """
    write_keeping_earlier(Path(path), exported(instance, plan, Path(path)))


def exported(instance: Instance, plan: Plan, path: Path) -> bytes:
    writer = _WRITERS.get(path.suffix.lower())
    if writer is None:
        raise InputError(f"{path}: the name must end in one of {', '.join(_WRITERS)}")
    if writer is _geojson and not (instance.geographic and instance.coordinates is not None):
        raise InputError(f"{path}: GeoJSON needs latitudes and longitudes, which the stops lack")
    names = [name for name in plan.objectives if name in built_in(instance)]
    verdict = judged(instance, plan.routes, names, vehicles=plan.vehicles)
    if verdict.violations:
        raise InputError(f"the plan is not feasible: {verdict.violations[0]}")
    priced = {name: verdict.objectives.get(name, value) for name, value in plan.objectives.items()}
    trips = timetable(instance, plan.routes, plan.vehicles)
    text = writer(
        instance, Plan(plan.routes, priced, plan.vehicles if instance.fleet else None), trips
    )
    return text.encode(errors="backslashreplace")


def _solution(instance: Instance, plan: Plan, trips: list[Trip]) -> str:
    return solution_text(instance, trips)


def _drivers_csv(instance: Instance, plan: Plan, trips: list[Trip]) -> str:
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(HEADINGS)
    for stop in _stops(instance, trips):
        cells = [stop["vehicle"], stop["stop"], as_text(str(stop["id"])), as_text(stop["name"])]
        for heading in HEADINGS[4:]:
            value = stop[heading]
            cells.append(format_number(value, DECIMALS) if isinstance(value, float) else value)
        writer.writerow(cells)
    return csv_text(text.getvalue())


def _json(instance: Instance, plan: Plan, trips: list[Trip]) -> str:
    content = {
        "format": format_of(instance),
        "instance": {"name": instance.name, **instance.terms},
        **plan_fields(plan),
        "unserved": [instance.ids[row] for row in left_out(instance, plan.routes)],
        "stops": _stops(instance, trips),
    }
    return json.dumps(content, indent=1, allow_nan=False) + "\n"


def _geojson(instance: Instance, plan: Plan, trips: list[Trip]) -> str:
    assert instance.coordinates is not None
    places = instance.coordinates.copy()
    places[places[:, 0] > 180, 0] -= 360
    places[places[:, 0] < -180, 0] += 360

    def feature(kind: str, rows: Any, properties: dict[str, Any]) -> dict[str, Any]:
        geometry = {"type": kind, "coordinates": places[rows].tolist()}
        return {"type": "Feature", "geometry": geometry, "properties": properties}

    def route(trip: Trip, number: int) -> dict[str, Any]:
        drawn = feature("LineString", trip.row, {"vehicle": number, "distance": trip.distance[-1]})
        pieces = cut_at_antimeridian(drawn["geometry"]["coordinates"])
        drawn["geometry"]["coordinates"] = pieces[0]
        if len(pieces) > 1:
            drawn["geometry"] = {"type": "MultiLineString", "coordinates": pieces}
        return drawn

    features = [route(trip, number) for number, trip in enumerate(trips, 1)]
    depot = {"id": instance.ids[0], "name": _name(instance, 0), "depot": True}
    features.append(feature("Point", 0, depot))
    for stop in _stops(instance, trips):
        if row := instance.row_of[str(stop["id"])]:
            features.append(feature("Point", row, stop))
    for row in left_out(instance, plan.routes):
        missed = {"id": instance.ids[row], "name": _name(instance, row), "unserved": True}
        features.append(feature("Point", row, missed))
    content = {"type": "FeatureCollection", "format": format_of(instance), "features": features}
    return json.dumps(content, allow_nan=False) + "\n"


def _stops(instance: Instance, trips: list[Trip]) -> list[dict[str, Any]]:
    """Times are numbers if the user's were, and else text. None stands for no limit."""

    def shown(time: float) -> float | str | None:
        if time == float("inf"):
            return None
        return float(time) if instance.clock == "number" else format_time(time, instance.clock)

    stops = []
    for number, trip in enumerate(trips, 1):
        for position, (row, *times, load, distance) in enumerate(
            zip(*trip[:4], trip.load, trip.distance, strict=True)
        ):
            window = instance.opens[row], instance.closes[row]
            who = number, position, instance.ids[row], _name(instance, row)
            amounts = map(float, (instance.demands[row], load, distance))
            cells = *who, *map(shown, (*times, *window)), *amounts
            stops.append(dict(zip(HEADINGS, cells, strict=True)))
    return stops


def _name(instance: Instance, row: int) -> str:
    return instance.names[row] if instance.names else ""


_WRITERS: dict[str, Callable[[Instance, Plan, list[Trip]], str]] = {
    ".sol": _solution,
    ".csv": _drivers_csv,
    ".json": _json,
    ".geojson": _geojson,
}
