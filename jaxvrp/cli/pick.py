"""`jaxvrp pick`."""

from pathlib import Path
from typing import Annotated

import typer

import jaxvrp
from jaxvrp.cli import summary
from jaxvrp.cli.options import Folder, option
from jaxvrp.cli.terminal import say
from jaxvrp.cli.timetable import (
    Out,
    OutFormat,
    print_as,
    save,
    show_changes,
    show_reasons,
    show_routes,
)
from jaxvrp.errors import InputError
from jaxvrp.formats.exports.export import exported
from jaxvrp.formats.exports.notation import Notation
from jaxvrp.formats.results.folder import FRONT_CSV, FRONT_JSON, REPORT
from jaxvrp.formats.typed_limits import limits_of
from jaxvrp.front.choice import costs
from jaxvrp.front.missing import missing_labels
from jaxvrp.front.recommendation import reason
from jaxvrp.front.result import schedule_for
from jaxvrp.front.shortage import not_served
from jaxvrp.plans.objectives import shows_fleet
from jaxvrp.plans.unrested import warn_of_unrested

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
    per_vehicle: Annotated[float | None, option(_PRICES, "For each vehicle.", "PRICE")] = None,
    per_distance: Annotated[float | None, option(_PRICES, "For each km or unit.", "PRICE")] = None,
    per_hour: Annotated[float | None, option(_PRICES, "For each driver's hour.", "PRICE")] = None,
    plan: Annotated[
        int | None, typer.Option(metavar="N", help="By its number in the report or front.csv.")
    ] = None,
    out: Out = None,
    format: OutFormat = None,
) -> None:
    """Choose one plan of a run, by default the recommended one, and export it."""
    result, prices = jaxvrp.load_result(folder), (per_vehicle, per_distance, per_hour)
    priced = prices != (None, None, None)
    unguided = plan is None and not (limits or minimise or priced)
    if plan is None:
        chosen = jaxvrp.pick(
            result,
            at_most=limits_of(result.instance, limits or [], result.figures),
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
        print_as(format, written)
        return
    bill = "at your prices" if shows_fleet(result.instance) else "cost"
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
    show_routes(result.instance, chosen)
    show_changes(result.instance, chosen)
    if missing := not_served(result.instance, chosen):
        say(f"Not served: {', '.join(missing_labels(result.instance, chosen, missing))}")
        show_reasons(result.instance, chosen)
    save(files)
