"""One plan as a file for drivers, maps or other programs."""

import json
import os
from collections.abc import Callable
from pathlib import Path
from typing import Literal, NamedTuple

from jaxvrp.errors import InputError
from jaxvrp.formats.exports.drivers.gpx import plan_gpx
from jaxvrp.formats.exports.drivers.printed import lists_html
from jaxvrp.formats.exports.drivers.workbook import lists_xlsx
from jaxvrp.formats.exports.geojson import plan_geojson
from jaxvrp.formats.exports.parts import stated_amounts, trips_of
from jaxvrp.formats.exports.stop_list import stop_records, stops_csv
from jaxvrp.formats.files import write_keeping_earlier
from jaxvrp.formats.results.front_files import conditions, plan_fields
from jaxvrp.formats.results.solutions import solution_text
from jaxvrp.formats.versions import format_of
from jaxvrp.formats.vroom.answer import answer
from jaxvrp.front.result import Plan
from jaxvrp.front.streets import Streets
from jaxvrp.plans.check import judged
from jaxvrp.plans.objectives import built_in
from jaxvrp.plans.timetable import Trip, left_out
from jaxvrp.problem.instance import Instance

Format = Literal["sol", "csv", "json", "geojson", "vroom", "html", "xlsx", "gpx"]
_SUFFIXES = ".sol", ".csv", ".json", ".geojson", ".html", ".xlsx", ".gpx"
_MAPS = {"geojson": "GeoJSON", "gpx": "GPX"}


class _Chosen(NamedTuple):
    """A verified plan, with all that a writer may need."""

    instance: Instance
    plan: Plan
    trips: list[Trip]
    unserved: list[int]
    streets: Streets | None


def export(
    instance: Instance,
    plan: Plan,
    path: str | os.PathLike[str],
    format: Format | None = None,
    *,
    streets: Streets | None = None,
) -> None:
    """Verify the plan, and write it as .sol, .csv, .json, .geojson, .html, .xlsx or .gpx.

    For a problem from VROOM's JSON, a .json is VROOM's answer. `format` overrules the extension.
    With a result's `streets`, the lines of a .geojson or .gpx follow them.
    A different file of that name is first moved into a subfolder, with a warning.
    """
    write_keeping_earlier(Path(path), exported(instance, plan, Path(path), format, streets))


def exported(
    instance: Instance,
    plan: Plan,
    path: Path,
    format: Format | None = None,
    streets: Streets | None = None,
) -> bytes:
    writer = _WRITERS.get(kind := format or _format_by_name(instance, path))
    if writer is None:
        raise InputError(f"the format must be one of {', '.join(_WRITERS)}, not {format!r}")
    if writer is _vroom and not _from_vroom(instance):
        raise InputError(
            f"VROOM's answer is only for a problem read from VROOM's JSON, and {instance.name} was"
            " not; the format json has the same routes and times"
        )
    if kind in _MAPS and not (instance.geographic and instance.coordinates is not None):
        raise InputError(
            f"{path}: {_MAPS[kind]} needs latitudes and longitudes, which the stops lack"
        )
    names = [name for name in plan.objectives if name in built_in(instance)]
    verdict = judged(instance, plan.routes, names, vehicles=plan.vehicles, amounts=plan.amounts)
    if verdict.violations:
        raise InputError(f"the plan is not feasible: {verdict.violations[0]}")
    priced = {name: verdict.objectives.get(name, value) for name, value in plan.objectives.items()}
    trips = trips_of(instance, plan)
    routes, vehicles = plan.routes, None
    amounts = stated_amounts(instance, routes, plan.amounts)
    if instance.fleet:
        routes = [route for route in routes if route]
        amounts = amounts and [shares for shares in amounts if shares]
        vehicles = [trip.vehicle for trip in trips if trip.vehicle is not None]
    verified, unserved = Plan(routes, priced, vehicles, amounts), left_out(instance, routes)
    content = writer(_Chosen(instance, verified, trips, unserved, streets))
    return content if isinstance(content, bytes) else content.encode(errors="backslashreplace")


def _format_by_name(instance: Instance, path: Path) -> str:
    suffix = path.suffix.lower()
    if suffix not in _SUFFIXES:
        raise InputError(f"{path}: the name must end in one of {', '.join(_SUFFIXES)}")
    return "vroom" if suffix == ".json" and _from_vroom(instance) else suffix[1:]


def _from_vroom(instance: Instance) -> bool:
    return instance.provenance.vroom is not None


def _vroom(chosen: _Chosen) -> str:
    return json.dumps(answer(chosen.instance, chosen.plan), allow_nan=False) + "\n"


def _json(chosen: _Chosen) -> str:
    instance, trips = chosen.instance, chosen.trips
    content = {
        "format": format_of(instance),
        "instance": {"name": instance.name, **conditions(instance)},
        **plan_fields(chosen.plan),
        **({"costs": [trip.cost for trip in trips]} if instance.fleet else {}),
        "unserved": [instance.ids[row] for row in chosen.unserved],
        "stops": stop_records(instance, trips),
    }
    return json.dumps(content, indent=1, allow_nan=False) + "\n"


_WRITERS: dict[str, Callable[[_Chosen], str | bytes]] = {
    "sol": lambda c: solution_text(c.instance, c.trips, c.unserved),
    "csv": lambda c: stops_csv(c.instance, c.trips, c.unserved),
    "json": _json,
    "geojson": lambda c: plan_geojson(c.instance, c.trips, c.unserved, c.streets),
    "vroom": _vroom,
    "html": lambda c: lists_html(c.instance, c.trips, c.unserved),
    "xlsx": lambda c: lists_xlsx(c.instance, c.trips, c.unserved),
    "gpx": lambda c: plan_gpx(c.instance, c.trips, c.streets),
}
