"""One plan as a file for drivers, maps or other programs."""

import json
import os
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Literal, get_args

from jaxvrp.errors import InputError
from jaxvrp.formats.exports.drivers.gpx import plan_gpx
from jaxvrp.formats.exports.drivers.lists import lists_html
from jaxvrp.formats.exports.drivers.workbook import lists_xlsx
from jaxvrp.formats.exports.geojson import plan_geojson
from jaxvrp.formats.exports.notes import prizes_forgone
from jaxvrp.formats.exports.parts import is_timed, stated_amounts, trips_of, without_strangers
from jaxvrp.formats.exports.remarks import Remarks
from jaxvrp.formats.exports.stop_list import VIOLATIONS, stop_records, stops_csv
from jaxvrp.formats.exports.violations import Violations
from jaxvrp.formats.files import write_keeping_earlier
from jaxvrp.formats.results.front_files import conditions, plan_fields
from jaxvrp.formats.results.solutions import solution_text
from jaxvrp.formats.versions import format_of
from jaxvrp.formats.vroom.answer import answer
from jaxvrp.front.missing import left_out_once
from jaxvrp.front.result import Plan
from jaxvrp.front.streets import Streets
from jaxvrp.plans.check import judged
from jaxvrp.plans.faults import Fault
from jaxvrp.plans.objectives import built_in, shows_fleet
from jaxvrp.plans.timetable import Trip, not_chosen
from jaxvrp.problem.instance import Instance

Format = Literal["sol", "csv", "json", "geojson", "vroom", "html", "xlsx", "gpx"]
_FORMATS = get_args(Format)
_SUFFIXES = [f".{kind}" for kind in _FORMATS if kind != "vroom"]
_MAPS = {"geojson": "GeoJSON", "gpx": "GPX"}


def export(
    instance: Instance,
    plan: Plan,
    path: str | os.PathLike[str],
    format: Format | None = None,
    *,
    streets: Streets | None = None,
    number: int | None = None,
) -> None:
    """Verify the plan, and write it as .sol, .csv, .json, .geojson, .html, .xlsx or .gpx.

    For a problem from VROOM's JSON, a .json is VROOM's answer. `format` overrules the extension.
    With a result's `streets`, the lines of a .geojson or .gpx follow them.
    The plan's `number` in the report, which counts from 1, goes on each driver's sheet.
    A different file of that name is first moved into a subfolder, with a warning.
    """
    content = exported(instance, plan, Path(path), format, streets=streets, number=number)
    write_keeping_earlier(Path(path), content)


def exported(
    instance: Instance,
    plan: Plan,
    path: Path,
    format: Format | None = None,
    *,
    streets: Streets | None = None,
    number: int | None = None,
    faults: Sequence[Fault] | None = None,
) -> bytes:
    """Given its `faults`, a plan is written with them marked, and not refused."""
    kind = format or _format_by_name(instance, path)
    if kind not in _FORMATS:
        raise InputError(f"the format must be one of {', '.join(_FORMATS)}, not {format!r}")
    if kind == "vroom" and instance.provenance.vroom is None:
        raise InputError(
            f"VROOM's answer is only for a problem read from VROOM's JSON, and {instance.name} was"
            " not; the format json has the same routes and times"
        )
    if kind == "vroom" and instance.week:
        raise InputError("VROOM's answer has no place for several days; the format json has")
    if kind in _MAPS and not (instance.geographic and instance.coordinates is not None):
        raise InputError(
            f"{path}: {_MAPS[kind]} needs latitudes and longitudes, which the stops lack"
        )
    names = [name for name in plan.objectives if name in built_in(instance)]
    verdict = judged(
        instance, plan.routes, names, vehicles=plan.vehicles, amounts=plan.amounts, days=plan.days
    )
    if verdict.violations and faults is None:
        raise InputError(f"the plan is not feasible: {verdict.violations[0]}")
    given, plan = plan, without_strangers(instance, plan)
    remarks = Remarks(instance, given if given.is_partial else plan)
    priced = {name: verdict.objectives.get(name, value) for name, value in plan.objectives.items()}
    trips = trips_of(instance, plan)
    if faults and not is_timed(trips):
        raise InputError(f"{path}: the plan has no timetable, since {faults[0]}")
    if faults and kind == "vroom":
        raise InputError(
            f"{path}: VROOM's answer is for a feasible plan, but {faults[0]}; --format json marks"
            " the violations"
        )
    routes, vehicles, numbers = plan.routes, None, plan.numbers
    amounts = stated_amounts(instance, routes, plan.amounts)
    if instance.fleet or numbers:
        routes = [route for route in routes if route]
        amounts = amounts and [shares for shares in amounts if shares]
        if shows_fleet(instance):
            vehicles = [trip.vehicle for trip in trips if trip.vehicle is not None]
        numbers = [trip.number for trip in trips]
        numbers = None if numbers == list(range(1, len(trips) + 1)) else numbers
    days = [instance.days[trip.day or 0] for trip in trips] if instance.days else None
    verified = Plan(routes, priced, vehicles, amounts, numbers, days)
    unserved, wrong = left_out_once(instance, verified), Violations(instance, trips, faults or ())
    # A pickup at a breakdown goes with its order, but tables keep it, to be followed in turn.
    orders = [row for row in unserved if row not in remarks.standing.breakdowns]
    writers: dict[str, Callable[[], str | bytes]] = {
        "sol": lambda: solution_text(instance, trips, unserved, wrong.all),
        "csv": lambda: stops_csv(instance, trips, unserved, wrong, remarks),
        "json": lambda: _json(instance, verified, trips, unserved, wrong, remarks),
        "geojson": lambda: plan_geojson(instance, trips, unserved, streets, wrong, remarks.missing),
        "vroom": lambda: json.dumps(answer(instance, verified), allow_nan=False) + "\n",
        "html": lambda: lists_html(instance, trips, orders, number, wrong, remarks),
        "xlsx": lambda: lists_xlsx(instance, trips, unserved, number, wrong, remarks),
        "gpx": lambda: plan_gpx(instance, trips, orders, streets, number, wrong, remarks.missing),
    }
    content = writers[kind]()
    return content if isinstance(content, bytes) else content.encode(errors="backslashreplace")


def _format_by_name(instance: Instance, path: Path) -> str:
    suffix = path.suffix.lower()
    if suffix not in _SUFFIXES:
        raise InputError(f"{path}: the name must end in one of {', '.join(_SUFFIXES)}")
    answers = instance.provenance.vroom and not instance.week
    return "vroom" if suffix == ".json" and answers else suffix[1:]


def _json(
    instance: Instance,
    plan: Plan,
    trips: list[Trip],
    unserved: list[int],
    violations: Violations,
    remarks: Remarks,
) -> str:
    prizes, passed_over = prizes_forgone(instance, plan.routes), not_chosen(instance, plan.routes)
    content = {
        "format": format_of(instance),
        "instance": {"name": instance.name, **conditions(instance)},
        **plan_fields(plan),
        **({"costs": [trip.cost for trip in trips]} if shows_fleet(instance) else {}),
        **({"prizes_forgone": prizes} if prizes else {}),
        "unserved": [instance.ids[row] for row in unserved],
        **({"not_chosen": [instance.ids[row] for row in passed_over]} if passed_over else {}),
        **remarks.fields(),
        **({VIOLATIONS: violations.all} if violations else {}),
        "stops": stop_records(instance, trips, remarks.standing.keys, violations, remarks),
    }
    return json.dumps(content, indent=1, allow_nan=False) + "\n"
