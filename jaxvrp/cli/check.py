"""`jaxvrp check`."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

import typer

import jaxvrp
from jaxvrp.cli import summary
from jaxvrp.cli.options import Reading, reads_data
from jaxvrp.cli.terminal import NOT_FEASIBLE, counted, say
from jaxvrp.errors import InputError
from jaxvrp.formats.exports.notation import bare_figure
from jaxvrp.formats.results.plans import (
    planned_in_traffic,
    read_amounts,
    read_cost,
    read_plans,
    read_terms,
    read_vehicles,
)
from jaxvrp.formats.results.stated_cost import disagreement
from jaxvrp.plans.objectives import default_objectives, objective_names, spoken
from jaxvrp.plans.schedule import schedule_of
from jaxvrp.plans.timetable import left_out
from jaxvrp.plans.tours import Amounts, Routes, Vehicles, shares_in
from jaxvrp.plans.unrested import warn_of_unrested
from jaxvrp.problem.instance import Instance

_MOST_SHOWN = 10


@reads_data
def command(
    instance: Annotated[str, typer.Argument(metavar="INSTANCE", help="A bundled name, or a file.")],
    plan: Annotated[Path, typer.Argument(metavar="PLAN", help="A .sol or a front.json.")],
    *,
    objectives: Annotated[
        str | None, typer.Option(metavar="A,B", help="Default: the file's, or as for solve.")
    ] = None,
    reading: Reading,
) -> None:
    """Price a plan, or all plans of a front, and list every violation."""
    problem = jaxvrp.load(instance, **reading)
    names, terms = read_terms(plan, problem)
    if terms := {name: value for name, value in terms.items() if name not in reading}:
        problem = problem.replace(**terms)
    chosen = objective_names(objectives or names or default_objectives(problem))
    plans = read_plans(plan, problem)
    fleets = read_vehicles(plan, problem) or [None] * len(plans)
    amounts = _amounts(plan, problem, plans)
    verdicts = [
        jaxvrp.check(problem, routes, chosen, vehicles, shares)
        for routes, vehicles, shares in zip(plans, fleets, amounts, strict=True)
    ]
    say(summary.describe(problem))
    skips_prizes, optional = False, problem.priorities is not None or "unserved" in chosen
    for number, (routes, vehicles, shares, verdict) in enumerate(
        zip(plans, fleets, amounts, verdicts, strict=True), 1
    ):
        violations = verdict.violations
        if skipped := _skipped_prizes(problem, routes, vehicles, shares, violations):
            violations = [violation for violation in violations if violation not in skipped]
            violations.append(f"{counted(len(skipped), 'customer')} with a prize left out")
            skips_prizes = True
        if violations or number <= _MOST_SHOWN:
            outcome = counted(len(violations), "violation") if violations else "feasible"
            say(f"plan {number}: {_prices(verdict.objectives)}: {outcome}")
            for violation in violations:
                say(f"  {violation}")
            if optional and (missing := left_out(problem, routes)):
                say(f"  not served: {', '.join(map(problem.label, missing))}")
    if skips_prizes:
        say("The stops have prizes: --objectives distance,unserved allows leaving customers out.")
    if (cost := read_cost(plan)) and (
        remark := disagreement(problem, plans[0], cost, fleets[0], amounts[0])
    ):
        say(remark)
    sound = [index for index, verdict in enumerate(verdicts) if verdict.feasible]
    if sound and any(problem.kinds.breaks):
        driven = [plans[k] for k in sound], [fleets[k] for k in sound], [amounts[k] for k in sound]
        warn_of_unrested(schedule_of(problem, *driven), [index + 1 for index in sound])
    feasible = len(sound)
    if len(verdicts) > 1:
        say(f"{feasible} of {len(verdicts)} plans are feasible")
    if not problem.traffic and planned_in_traffic(plan, problem):
        say(
            f"{plan} was planned with traffic, but is checked here without, so its times differ."
            " Give the same --traffic, and any --road-classes, as to solve."
        )
    if feasible < len(verdicts):
        raise typer.Exit(NOT_FEASIBLE)


def _prices(objectives: dict[str, float]) -> str:
    """Bare numbers, as in a front's files: scripts read this line."""
    return ", ".join(f"{spoken(name)} {bare_figure(value)}" for name, value in objectives.items())


def _amounts(path: Path, problem: Instance, plans: Sequence[Routes]) -> list[Amounts]:
    """Those of the file, which must suit the problem."""
    amounts = read_amounts(path, problem)
    for number, (routes, given) in enumerate(zip(plans, amounts, strict=True), 1):
        try:
            shares_in(problem, [routes], [given])
        except InputError as error:
            forms = "\"amounts\" in JSON, or lines like 'Amounts #1: 1 0.4' in a .sol, do"
            cause = str(error).replace("Plan.amounts does", forms)
            raise InputError(f"{path}, plan {number}: {cause}") from None
    return amounts


def _skipped_prizes(
    problem: Instance, routes: Routes, vehicles: Vehicles, amounts: Amounts, violations: list[str]
) -> set[str]:
    """The violations that the objective `unserved` would lift, where the stops have prizes."""
    if not violations or (problem.prizes[1 : problem.customers + 1] == 1).all():
        return set()
    relaxed = jaxvrp.check(problem, routes, "unserved", vehicles, amounts)
    return set(violations) - set(relaxed.violations)
