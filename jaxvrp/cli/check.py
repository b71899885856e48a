"""`jaxvrp check`."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Annotated, NamedTuple

import typer

import jaxvrp
from jaxvrp.cli import summary
from jaxvrp.cli.options import Reading, reads_data
from jaxvrp.cli.terminal import NOT_FEASIBLE, counted, say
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
from jaxvrp.formats.exports.notation import bare_figure
from jaxvrp.formats.exports.parts import is_timed, trips_of, without_strangers
from jaxvrp.formats.results.listed import ListedRoute
from jaxvrp.formats.results.plan_days import on_planned_days
from jaxvrp.formats.results.plans import (
    is_table,
    plan_in,
    planned_in_traffic,
    read_cost,
    read_listed,
    read_terms,
)
from jaxvrp.formats.results.stated_cost import disagreement
from jaxvrp.front.missing import missing_labels
from jaxvrp.front.result import Plan, schedule_for
from jaxvrp.front.shortage import may_leave_out, not_served
from jaxvrp.plans.faults import Fault, faults_of
from jaxvrp.plans.objectives import (
    default_objectives,
    named,
    objective_names,
    price,
    require_priceable,
    spoken,
)
from jaxvrp.plans.relaxations import Relaxations
from jaxvrp.plans.tours import Amounts, Days, Vehicles, shares_in
from jaxvrp.plans.unrested import warn_of_unrested
from jaxvrp.problem.instance import Instance

_MOST_SHOWN = 10
_Rows = dict[tuple[int | None, str | None], list[str]]
"""Places in a table, by a route's number, a stop, or both."""


class _Checked(NamedTuple):
    plan: Plan
    faults: list[Fault]


@reads_data
def command(
    instance: Annotated[str, typer.Argument(metavar="INSTANCE", help="A bundled name, or a file.")],
    plan: Annotated[
        Path, typer.Argument(metavar="PLAN", help="A table of vehicle and id, a .sol or a .json.")
    ],
    *,
    objectives: Annotated[
        str | None, typer.Option(metavar="A,B", help="Default: the file's, or as for solve.")
    ] = None,
    out: Out = None,
    format: OutFormat = None,
    reading: Reading,
) -> None:
    """Price a plan, or all plans of a front, and list every violation."""
    problem = jaxvrp.load(instance, **reading)
    names, terms = read_terms(plan, problem)
    if terms := {name: value for name, value in terms.items() if name not in reading}:
        problem = problem.replace(**terms)
    chosen = objective_names(objectives or names or default_objectives(problem))
    require_priceable(problem, chosen, {})
    listed, tabled = read_listed(plan, problem), is_table(plan)
    if (out or format) and listed[1:]:
        raise InputError(f"{plan} holds {len(listed)} plans; jaxvrp pick exports one of a run")
    checked = [
        _checked(problem, routes, chosen, f"{plan}, plan {number}", tabled)
        for number, routes in enumerate(listed, 1)
    ]
    first, faults = checked[0]

    def written(path: Path) -> bytes:
        return exported(problem, first, path, format, faults=faults)

    if format and not out:
        print_as(format, written)
    else:
        say(summary.describe(problem))
        drivable = without_strangers(problem, first)
        if len(checked) == 1 and any(drivable.routes) and is_timed(trips_of(problem, drivable)):
            show_routes(problem, drivable)
            show_changes(problem, drivable)
            if not_served(problem, drivable):
                say("Why stops are left out:")
                show_reasons(problem, drivable)
        # After the timetable, since scripts read the last line.
        _say_verdicts(problem, checked, chosen, listed if tabled else None)
        _say_remarks(problem, plan, checked)
        save({path: written(path) for path in out or []})
    if any(each.faults for each in checked):
        raise typer.Exit(NOT_FEASIBLE)


def _checked(
    problem: Instance, listed: list[ListedRoute], names: Sequence[str], place: str, tabled: bool
) -> _Checked:
    plan = plan_in(on_planned_days(listed, problem))
    try:
        shares_in(problem, [plan.routes], [plan.amounts])
    except InputError as error:
        forms = "\"amounts\" in JSON, or lines like 'Amounts #1: 1 0.4' in a .sol, do"
        cause = str(error).replace("Plan.amounts does", "a column share does" if tabled else forms)
        raise InputError(f"{place}: {cause}") from None
    schedule, faults = faults_of(problem, plan.routes, Relaxations.of(names), *_said(plan))
    figures = named(names, price(schedule, names, None)[0])
    return _Checked(replace(plan, objectives=figures), faults)


def _said(plan: Plan) -> tuple[Vehicles, Amounts, list[int] | None, Days]:
    return plan.vehicles, plan.amounts, plan.numbers, plan.days


def _say_verdicts(
    problem: Instance,
    checked: list[_Checked],
    names: Sequence[str],
    tables: list[list[ListedRoute]] | None,
) -> None:
    skips_prizes, optional = False, may_leave_out(problem, names)
    for index, (plan, faults) in enumerate(checked):
        skipped = _skipped_prizes(problem, plan, faults)
        rows = _rows(tables[index] if tables else [])
        violations = [f"{fault}{_where(fault, rows)}" for fault in faults if fault not in skipped]
        if skipped:
            violations.append(f"{counted(len(skipped), 'customer')} with a prize left out")
            skips_prizes = True
        if violations or index < _MOST_SHOWN:
            outcome = counted(len(violations), "violation") if violations else "feasible"
            say(f"plan {index + 1}: {_prices(plan.objectives)}: {outcome}")
            for violation in violations:
                say(f"  {violation}")
            if optional and (missing := not_served(problem, plan)):
                say(f"  not served: {', '.join(missing_labels(problem, plan, missing))}")
    if skips_prizes:
        say("The stops have prizes: --objectives distance,unserved allows leaving customers out.")


def _say_remarks(problem: Instance, path: Path, checked: list[_Checked]) -> None:
    first = checked[0].plan
    if (cost := read_cost(path)) and (
        remark := disagreement(
            problem, first.routes, cost, first.vehicles, first.amounts, first.days
        )
    ):
        say(remark)
    sound = {number: plan for number, (plan, faults) in enumerate(checked, 1) if not faults}
    if sound and any(problem.kinds.breaks):
        warn_of_unrested(schedule_for(problem, list(sound.values())), list(sound))
    if len(checked) > 1:
        say(f"{len(sound)} of {len(checked)} plans are feasible")
    if not problem.traffic and planned_in_traffic(path, problem):
        say(
            f"{path} was planned with traffic, but is checked here without, so its times differ."
            " Give the same --traffic, and any --road-classes, as to solve."
        )


def _rows(listed: list[ListedRoute]) -> _Rows:
    rows: _Rows = {}
    for route in listed:
        rows[route.number, None] = [route.place]
        for visit in route.visits:
            for number in (route.number, None):
                rows.setdefault((number, str(visit.stop)), []).append(visit.place)
    return rows


def _where(fault: Fault, rows: _Rows) -> str:
    places = rows.get((fault.number, None if fault.stop is None else str(fault.stop)))
    return f" [{'; '.join(places)}]" if places else ""


def _prices(objectives: dict[str, float]) -> str:
    """Bare numbers, as in a front's files: scripts read this line."""
    return ", ".join(f"{spoken(name)} {bare_figure(value)}" for name, value in objectives.items())


def _skipped_prizes(problem: Instance, plan: Plan, faults: list[Fault]) -> set[Fault]:
    """The violations that the objective `unserved` would lift, where the stops have prizes."""
    if not faults or (problem.prizes[1 : problem.customers + 1] == 1).all():
        return set()
    relaxed = Relaxations.of(["unserved"])
    _, left = faults_of(problem, plan.routes, relaxed, *_said(plan))
    return set(faults) - set(left)
