"""`jaxvrp pick`."""

import sys
from pathlib import Path
from typing import Annotated

import numpy as np
import typer

import jaxvrp
from jaxvrp.cli import summary
from jaxvrp.cli.options import Folder, option
from jaxvrp.cli.terminal import figure, say, say_table
from jaxvrp.errors import InputError
from jaxvrp.formats.exports.drivers.lists import handled
from jaxvrp.formats.exports.export import Format, exported
from jaxvrp.formats.exports.itinerary import BREAK, DELIVER, END, START, VISIT, Uses, itinerary
from jaxvrp.formats.exports.parts import trips_of
from jaxvrp.formats.files import write_keeping_earlier
from jaxvrp.formats.results.folder import FRONT_CSV, FRONT_JSON, REPORT
from jaxvrp.formats.versions import names_measures
from jaxvrp.front.choice import costs
from jaxvrp.front.recommendation import reason
from jaxvrp.front.result import Plan
from jaxvrp.plans.timetable import Trip, left_out
from jaxvrp.problem.clock import format_number, format_time
from jaxvrp.problem.instance import Instance

_GOAL, _PRICES = "Limits and a goal", "Prices, to find the cheapest"


def command(
    folder: Folder,
    *,
    limits: Annotated[
        list[str] | None, option(_GOAL, "As in routes=12; repeat.", "NAME=VALUE", "--max")
    ] = None,
    minimise: Annotated[
        str | None, option(_GOAL, "An objective.", "NAME", "--minimise --minimize")
    ] = None,
    per_vehicle: Annotated[float | None, option(_PRICES, "For each route.", "PRICE")] = None,
    per_distance: Annotated[float | None, option(_PRICES, "For each km or unit.", "PRICE")] = None,
    per_hour: Annotated[float | None, option(_PRICES, "For each driver's hour.", "PRICE")] = None,
    plan: Annotated[
        int | None, typer.Option(metavar="N", help="By its number in the report or front.csv.")
    ] = None,
    out: Annotated[
        list[Path] | None,
        typer.Option(
            metavar="FILE",
            help="For drivers, .html to print, .xlsx, .csv or .gpx; or .sol, .json or .geojson."
            " Repeat for several.",
        ),
    ] = None,
    format: Annotated[
        Format | None,
        typer.Option(help="Whatever the name ends in. Without --out, the plan is printed so."),
    ] = None,
) -> None:
    """Choose one plan of a run, by default the recommended one, and export it."""
    result, prices = jaxvrp.load_result(folder), (per_vehicle, per_distance, per_hour)
    priced = prices != (None, None, None)
    unguided = plan is None and not (limits or minimise or priced)
    if plan is None:
        chosen = jaxvrp.pick(
            result,
            at_most=_limits(limits or []),
            minimise=minimise,
            per_vehicle=per_vehicle,
            per_distance=per_distance,
            per_hour=per_hour,
        )
        plan = result.plans.index(chosen) + 1
    elif limits or minimise:
        raise InputError("--plan names the plan, so it takes no limits or goal")
    elif not 1 <= plan <= len(result.plans):
        raise InputError(f"there is no plan {plan}: {folder} holds {len(result.plans)}")
    chosen = result.plans[plan - 1]

    def written(path: Path) -> bytes:
        return exported(result.instance, chosen, path, format, result.streets)

    if format and not out:
        if format == "xlsx" and sys.stdout.isatty():
            raise InputError("a workbook cannot be shown here; give --out FILE.xlsx")
        typer.echo(written(Path(f"--format {format}")), nl=False)
        return
    bill = "at your prices" if result.instance.fleet else "cost"
    cost = f", {bill} {figure(costs(result, *prices)[plan - 1])}" if priced else ""

    home = (folder.parent if folder.is_file() else folder).resolve()
    for path in out or []:
        if path.resolve() in (home / FRONT_JSON, home / FRONT_CSV, home / REPORT):
            raise InputError(f"{path} holds the whole front; choose another name")
    files = {path: written(path) for path in out or []}
    say(f"plan {plan} of {len(result.plans)}: {summary.prices(chosen.objectives)}{cost}")
    if unguided:
        say(reason(result))
    _show_routes(result.instance, chosen)
    for path, content in files.items():
        write_keeping_earlier(path, content)
        say(f"Saved as {path}")


def _limits(texts: list[str]) -> dict[str, float]:
    limits: dict[str, float] = {}
    for text in ",".join(texts).split(",") if texts else []:
        name, _, value = text.partition("=")
        try:
            limits[name] = min(float(value), limits.get(name, float("inf")))
        except ValueError:
            raise InputError(f"--max takes NAME=NUMBER, as in routes=12, not {text!r}") from None
    return limits


def _show_routes(instance: Instance, plan: Plan) -> None:
    trips = trips_of(instance, plan)
    loads = list(instance.measures) if names_measures(instance) else ["load"]
    if Uses(instance).rising_loads:
        loads = [f"peak {name}" for name in loads]
    headings = ["vehicle", "leaves", "back", "distance", *loads]
    if instance.fleet:
        headings = ["route", "vehicle", "leaves", "ends", "distance", *loads, "cost"]
    rows = [[str(number), *_cells(instance, trip)] for number, trip in enumerate(trips, 1)]
    stops = [_stops(instance, trip) for trip in trips]
    if instance.fleet or len(loads) > 1:  # The stops have no room beside so many columns.
        say_table(headings, rows, words=["vehicle"] * bool(instance.fleet), whole=True)
        for number, line in enumerate(stops, 1):
            say(f"{number}: {line}")
    else:
        rows = [[*row, line] for row, line in zip(rows, stops, strict=True)]
        say_table([*headings, "stops"], rows, words=["stops"])
    if missing := left_out(instance, plan.routes):
        say(f"Not served: {', '.join(map(instance.label, missing))}")


def _cells(instance: Instance, trip: Trip) -> list[str]:
    times = np.array([trip.departure[0], max([trip.departure[-1], *(p.end for p in trip.breaks)])])
    if instance.fleet and instance.clock != "number":
        times = times.round()
    cells = [format_time(time, instance.clock, 2) for time in times]
    cells += [figure(trip.distance[-1]), *map(format_number, trip.loads.max(0))]
    return [str(trip.vehicle), *cells, figure(trip.cost)] if instance.fleet else cells


def _stops(instance: Instance, trip: Trip) -> str:
    """With its depots in a fleet, where they differ, and in brackets all but plain deliveries."""
    words = []
    for entry in itinerary(instance, trip):
        if entry.row is None:
            start = entry.start if instance.clock == "number" else round(entry.start)
            words.append(f"[{BREAK} at {format_time(start, instance.clock, 2)}]")
        elif instance.fleet or entry.activity not in (START, END):
            task = "" if entry.activity in (START, END, DELIVER, VISIT) else entry.activity
            if entry.share < 1:
                parts = handled(instance, entry.row, entry.share).items()
                task = " and ".join(f"{what} {part}" if task else part for what, part in parts)
            words.append(str(instance.ids[entry.row]) + (task and f" [{task}]"))
    return " > ".join(words)
