"""One plan as a file for drivers, maps or other programs."""

import json
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any, Literal

from jaxvrp.errors import InputError
from jaxvrp.front.result import Plan
from jaxvrp.model.check import judged
from jaxvrp.model.instance import Instance
from jaxvrp.model.objectives import built_in
from jaxvrp.model.timetable import Trip, left_out, timetable
from jaxvrp.storing.antimeridian import cut_at_antimeridian
from jaxvrp.storing.files import write_keeping_earlier
from jaxvrp.storing.formats import format_of, names_measures
from jaxvrp.storing.itinerary import BREAK, Uses
from jaxvrp.storing.results import plan_fields
from jaxvrp.storing.solutions import solution_text
from jaxvrp.storing.stop_list import driver, measured, stop_name, stop_records, stops_csv
from jaxvrp.storing.vroom import answer

Format = Literal["sol", "csv", "json", "geojson", "vroom"]
_SUFFIXES = ".sol", ".csv", ".json", ".geojson"


def export(
    instance: Instance, plan: Plan, path: str | os.PathLike[str], format: Format | None = None
) -> None:
    """Verify the plan, and write it as the extension says: .sol, .csv, .json or .geojson.

    For a problem from VROOM's JSON, a .json is VROOM's answer. `format` overrules the extension.
    A different file of that name is first moved into a subfolder, with a warning.
    """
    write_keeping_earlier(Path(path), exported(instance, plan, Path(path), format))


def exported(instance: Instance, plan: Plan, path: Path, format: Format | None = None) -> bytes:
    writer = _WRITERS.get(format or _format_by_name(instance, path))
    if writer is None:
        raise InputError(f"the format must be one of {', '.join(_WRITERS)}, not {format!r}")
    if writer is _vroom and not _from_vroom(instance):
        raise InputError(
            f"VROOM's answer is only for a problem read from VROOM's JSON, and {instance.name} was"
            " not; the format json has the same routes and times"
        )
    if writer is _geojson and not (instance.geographic and instance.coordinates is not None):
        raise InputError(f"{path}: GeoJSON needs latitudes and longitudes, which the stops lack")
    names = [name for name in plan.objectives if name in built_in(instance)]
    verdict = judged(instance, plan.routes, names, vehicles=plan.vehicles)
    if verdict.violations:
        raise InputError(f"the plan is not feasible: {verdict.violations[0]}")
    priced = {name: verdict.objectives.get(name, value) for name, value in plan.objectives.items()}
    trips = timetable(instance, plan.routes, plan.vehicles)
    routes, vehicles = plan.routes, None
    if instance.fleet:
        routes = [route for route in routes if route]
        vehicles = [trip.vehicle for trip in trips if trip.vehicle is not None]
    text = writer(instance, Plan(routes, priced, vehicles), trips)
    return text.encode(errors="backslashreplace")


def _format_by_name(instance: Instance, path: Path) -> str:
    suffix = path.suffix.lower()
    if suffix not in _SUFFIXES:
        raise InputError(f"{path}: the name must end in one of {', '.join(_SUFFIXES)}")
    return "vroom" if suffix == ".json" and _from_vroom(instance) else suffix[1:]


def _from_vroom(instance: Instance) -> bool:
    return "vroom" in instance.source


def _vroom(instance: Instance, plan: Plan, trips: list[Trip]) -> str:
    return json.dumps(answer(instance, plan), allow_nan=False) + "\n"


def _solution(instance: Instance, plan: Plan, trips: list[Trip]) -> str:
    return solution_text(instance, trips, left_out(instance, plan.routes))


def _drivers_csv(instance: Instance, plan: Plan, trips: list[Trip]) -> str:
    return stops_csv(instance, trips, left_out(instance, plan.routes))


def _json(instance: Instance, plan: Plan, trips: list[Trip]) -> str:
    content = {
        "format": format_of(instance),
        "instance": {"name": instance.name, **instance.terms},
        **plan_fields(plan),
        **({"costs": [trip.cost for trip in trips]} if instance.fleet else {}),
        "unserved": [instance.ids[row] for row in left_out(instance, plan.routes)],
        "stops": stop_records(instance, trips),
    }
    return json.dumps(content, indent=1, allow_nan=False) + "\n"


def _geojson(instance: Instance, plan: Plan, trips: list[Trip]) -> str:
    assert instance.coordinates is not None
    places, uses = instance.coordinates.copy(), Uses.of(instance)
    places[places[:, 0] > 180, 0] -= 360
    places[places[:, 0] < -180, 0] += 360

    def feature(kind: str, rows: Any, properties: dict[str, Any]) -> dict[str, Any]:
        geometry = {"type": kind, "coordinates": places[rows].tolist()}
        return {"type": "Feature", "geometry": geometry, "properties": properties}

    def route(trip: Trip, number: int) -> dict[str, Any]:
        facts = driver(number, trip) | {"distance": trip.distance[-1]}
        if instance.fleet:
            facts["cost"] = trip.cost
        if instance.fleet or names_measures(instance) or uses.rising_loads:
            facts |= zip(measured(instance, "load"), trip.loads.max(0).tolist(), strict=True)
        if uses.reloads:
            facts["reloads"] = int(trip.reloads.sum())
        if uses.breaks:
            stops = stop_records(instance, [trip])
            pauses = (stop for stop in stops if stop["activity"] == BREAK)
            facts["breaks"] = [[pause["start"], pause["departure"]] for pause in pauses]
        drawn = feature("LineString", trip.row, facts)
        pieces = cut_at_antimeridian(drawn["geometry"]["coordinates"])
        drawn["geometry"]["coordinates"] = pieces[0]
        if len(pieces) > 1:
            drawn["geometry"] = {"type": "MultiLineString", "coordinates": pieces}
        return drawn

    features = [route(trip, number) for number, trip in enumerate(trips, 1)]
    for row in instance.depots:
        depot = {"id": instance.ids[row], "name": stop_name(instance, row), "depot": True}
        features.append(feature("Point", row, depot))
    for stop in stop_records(instance, trips):
        if stop["id"] is not None and (row := instance.customer_row.get(str(stop["id"]), 0)):
            features.append(feature("Point", row, stop))
    for row in left_out(instance, plan.routes):
        missed = {"id": instance.ids[row], "name": stop_name(instance, row), "unserved": True}
        features.append(feature("Point", row, missed))
    content = {"type": "FeatureCollection", "format": format_of(instance), "features": features}
    return json.dumps(content, allow_nan=False) + "\n"


_WRITERS: dict[str, Callable[[Instance, Plan, list[Trip]], str]] = {
    "sol": _solution,
    "csv": _drivers_csv,
    "json": _json,
    "geojson": _geojson,
    "vroom": _vroom,
}
