"""One plan's routes in the terminal, and its files, for `pick` and `check`."""

import sys
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Annotated

import typer

from jaxvrp.cli.terminal import say, say_table
from jaxvrp.errors import InputError
from jaxvrp.formats.exports.days import day_title
from jaxvrp.formats.exports.drivers.lists import handled
from jaxvrp.formats.exports.export import Format
from jaxvrp.formats.exports.itinerary import BREAK, DELIVER, END, START, VISIT, Uses, itinerary
from jaxvrp.formats.exports.notation import Notation
from jaxvrp.formats.exports.notes import goods_note, overtime_note, plan_notes
from jaxvrp.formats.exports.parts import trips_of
from jaxvrp.formats.exports.remarks import OUT_OF_SERVICE, Remarks, Standing
from jaxvrp.formats.exports.setting_out import as_driven
from jaxvrp.formats.files import write_keeping_earlier
from jaxvrp.formats.versions import names_measures
from jaxvrp.front.result import Plan
from jaxvrp.front.shortage import why_left_out
from jaxvrp.plans.objectives import shows_fleet
from jaxvrp.plans.timetable import Trip
from jaxvrp.problem.instance import Instance

Out = Annotated[
    list[Path] | None,
    typer.Option(
        metavar="FILE",
        help="For drivers, .html to print, .xlsx, .csv or .gpx; or .sol, .json or .geojson."
        " Repeat for several.",
    ),
]
OutFormat = Annotated[
    Format | None,
    typer.Option(help="Whatever the name ends in. Without --out, the plan is printed so."),
]
_MOST_MOVES = 10


def print_as(format: Format, written: Callable[[Path], bytes]) -> None:
    if format == "xlsx" and sys.stdout.isatty():
        raise InputError("a workbook cannot be shown here; give --out FILE.xlsx")
    typer.echo(written(Path(f"--format {format}")), nl=False)


def save(files: Mapping[Path, bytes]) -> None:
    for path, content in files.items():
        write_keeping_earlier(path, content)
        say(f"Saved as {path}")


def show_routes(instance: Instance, plan: Plan) -> None:
    notation = Notation(instance, terminal=True)
    trips = [as_driven(instance, trip) for trip in trips_of(instance, plan)]
    loads = list(instance.measures) if names_measures(instance) else ["load"]
    if Uses(instance).rising_loads:
        loads = [f"peak {name}" for name in loads]
    headings = ["route" if instance.week else "vehicle", "leaves", "back", "distance", *loads]
    if named := shows_fleet(instance):
        headings = ["route", "vehicle", "leaves", "ends", "distance", *loads, "cost"]
    rows = [[str(trip.number), *_cells(notation, trip)] for trip in trips]
    days = [day_title(instance, trip.day) for trip in trips]
    if instance.week:
        headings, rows = ["day", *headings], [[d, *row] for d, row in zip(days, rows, strict=True)]
    standing = Standing(instance)
    stops = [_stops(notation, trip, standing) for trip in trips]
    if instance.fleet or len(loads) > 1:  # The stops have no room beside so many columns.
        words = ["day"] * bool(instance.week) + ["vehicle"] * named
        say_table(headings, rows, words=words, whole=True)
        for trip, day, line in zip(trips, days, stops, strict=True):
            say(f"{day}, route " * bool(day) + f"{trip.number}: {line}")
            if overtime := overtime_note(notation, trip):
                say(f"   Its cost includes {overtime}.")
    else:
        rows = [[*row, line] for row, line in zip(rows, stops, strict=True)]
        say_table([*headings, "stops"], rows, words=["stops"])
    for note in plan_notes(notation, plan.routes, sum(trip.cost for trip in trips)):
        say(note)


def show_changes(instance: Instance, plan: Plan, who: str = "", moves: bool = True) -> None:
    """Nothing without an earlier plan."""
    remarks = Remarks(instance, plan)
    if not (lines := remarks.summary()):
        return
    say(f"{who}against the earlier plan:".capitalize())
    listed = remarks.moves() if moves else []
    more = [f"and {len(listed) - _MOST_MOVES:,} more"] * (len(listed) > _MOST_MOVES)
    for line in [lines[0], *(f"  {move}" for move in listed[:_MOST_MOVES] + more), *lines[1:]]:
        say(f"  {line}")


def show_reasons(instance: Instance, plan: Plan, write: Callable[[str], None] = say) -> None:
    for line in why_left_out(instance, plan):
        write(f"  {line}")


def _cells(notation: Notation, trip: Trip) -> list[str]:
    ends = max([trip.departure[-1], *(pause.end for pause in trip.breaks)])
    cells = [*map(notation.moment, (trip.departure[0], ends)), notation.distance(trip.distance[-1])]
    cells += [notation.load(*each) for each in enumerate(trip.loads.max(0))]
    return cells if trip.vehicle is None else [str(trip.vehicle), *cells, notation.money(trip.cost)]


def _stops(notation: Notation, trip: Trip, standing: Standing) -> str:
    """With its depots in a fleet, where they differ, and in brackets all but plain deliveries."""
    instance, words = notation.instance, []
    for entry in itinerary(instance, trip):
        note = _uncapitalised(entry.note)
        if entry.activity == BREAK:
            words.append(f"[{BREAK} at {notation.moment(entry.start)}{note and f' for {note}'}]")
        elif entry.row is None:
            words.append(f"[{note}]")
        elif trip.vehicle is not None or entry.activity not in (START, END):
            task = "" if entry.activity in (START, END, DELIVER, VISIT) else entry.activity
            if entry.share < 1:
                parts = handled(notation, entry.row, entry.share).items()
                task = " and ".join(f"{what} {part}" if task else part for what, part in parts)
            status = standing.status.get(entry.row, "").replace(OUT_OF_SERVICE, "")
            locked = "locked" * (entry.row in standing.locks)
            goods = goods_note(instance, entry.row).removeprefix("Goods: ")
            task = ", ".join(filter(None, (task, goods, note, status, locked)))
            words.append(str(instance.ids[entry.row]) + (task and f" [{task}]"))
    return " > ".join(words)


def _uncapitalised(sentences: str) -> str:
    return "; ".join(each[:1].lower() + each[1:] for each in sentences.split(". "))
