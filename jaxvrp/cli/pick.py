"""`jaxvrp pick`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

import jaxvrp
from jaxvrp.cli import summary
from jaxvrp.cli.limits import limits_of
from jaxvrp.cli.options import Folder, option
from jaxvrp.cli.terminal import say, say_table
from jaxvrp.errors import InputError
from jaxvrp.formats.exports.drivers.lists import handled
from jaxvrp.formats.exports.export import Format, exported
from jaxvrp.formats.exports.itinerary import BREAK, DELIVER, END, START, VISIT, Uses, itinerary
from jaxvrp.formats.exports.notation import Notation
from jaxvrp.formats.exports.parts import trips_of
from jaxvrp.formats.exports.setting_out import as_driven
from jaxvrp.formats.files import write_keeping_earlier
from jaxvrp.formats.results.folder import FRONT_CSV, FRONT_JSON, REPORT
from jaxvrp.formats.versions import names_measures
from jaxvrp.front.choice import costs
from jaxvrp.front.recommendation import reason
from jaxvrp.front.result import Plan, schedule_for
from jaxvrp.plans.timetable import Trip, left_out
from jaxvrp.plans.unrested import warn_of_unrested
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
            at_most=limits_of(result, limits or []),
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
    warn_of_unrested(schedule_for(result.instance, [chosen]), [plan])

    def written(path: Path) -> bytes:
        return exported(result.instance, chosen, path, format, streets=result.streets, number=plan)

    if format and not out:
        if format == "xlsx" and sys.stdout.isatty():
            raise InputError("a workbook cannot be shown here; give --out FILE.xlsx")
        typer.echo(written(Path(f"--format {format}")), nl=False)
        return
    bill = "at your prices" if result.instance.fleet else "cost"
    money = Notation(result.instance, terminal=True).money
    cost = f", {bill} {money(costs(result, *prices)[plan - 1])}" if priced else ""

    home = (folder.parent if folder.is_file() else folder).resolve()
    for path in out or []:
        if path.resolve() in (home / FRONT_JSON, home / FRONT_CSV, home / REPORT):
            raise InputError(f"{path} holds the whole front; choose another name")
    files = {path: written(path) for path in out or []}
    figures = summary.prices(result.instance, chosen.objectives)
    say(f"plan {plan} of {len(result.plans)}: {figures}{cost}")
    if unguided:
        say(reason(result))
    _show_routes(result.instance, chosen)
    for path, content in files.items():
        write_keeping_earlier(path, content)
        say(f"Saved as {path}")


def _show_routes(instance: Instance, plan: Plan) -> None:
    notation = Notation(instance, terminal=True)
    trips = [as_driven(instance, trip) for trip in trips_of(instance, plan)]
    loads = list(instance.measures) if names_measures(instance) else ["load"]
    if Uses(instance).rising_loads:
        loads = [f"peak {name}" for name in loads]
    headings = ["vehicle", "leaves", "back", "distance", *loads]
    if instance.fleet:
        headings = ["route", "vehicle", "leaves", "ends", "distance", *loads, "cost"]
    rows = [[str(number), *_cells(notation, trip)] for number, trip in enumerate(trips, 1)]
    stops = [_stops(notation, trip) for trip in trips]
    if instance.fleet or len(loads) > 1:  # The stops have no room beside so many columns.
        say_table(headings, rows, words=["vehicle"] * bool(instance.fleet), whole=True)
        for number, line in enumerate(stops, 1):
            say(f"{number}: {line}")
    else:
        rows = [[*row, line] for row, line in zip(rows, stops, strict=True)]
        say_table([*headings, "stops"], rows, words=["stops"])
    if missing := left_out(instance, plan.routes):
        say(f"Not served: {', '.join(map(instance.label, missing))}")


def _cells(notation: Notation, trip: Trip) -> list[str]:
    ends = max([trip.departure[-1], *(pause.end for pause in trip.breaks)])
    cells = [*map(notation.moment, (trip.departure[0], ends)), notation.distance(trip.distance[-1])]
    cells += [notation.load(*each) for each in enumerate(trip.loads.max(0))]
    return cells if trip.vehicle is None else [str(trip.vehicle), *cells, notation.money(trip.cost)]


def _stops(notation: Notation, trip: Trip) -> str:
    """With its depots in a fleet, where they differ, and in brackets all but plain deliveries."""
    instance, words = notation.instance, []
    for entry in itinerary(instance, trip):
        if entry.row is None:
            words.append(f"[{BREAK} at {notation.moment(entry.start)}]")
        elif instance.fleet or entry.activity not in (START, END):
            task = "" if entry.activity in (START, END, DELIVER, VISIT) else entry.activity
            if entry.share < 1:
                parts = handled(notation, entry.row, entry.share).items()
                task = " and ".join(f"{what} {part}" if task else part for what, part in parts)
            words.append(str(instance.ids[entry.row]) + (task and f" [{task}]"))
    return " > ".join(words)
