"""`jaxvrp check`."""

from pathlib import Path
from typing import Annotated

import typer

import jaxvrp
from jaxvrp.cli import summary
from jaxvrp.cli.options import Reading, reads_data
from jaxvrp.cli.terminal import NOT_FEASIBLE, counted, say
from jaxvrp.model.objectives import DEFAULT_OBJECTIVES
from jaxvrp.storing.plans import read_plans, read_terms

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
    names, terms = read_terms(plan)
    if terms := {name: value for name, value in terms.items() if name not in reading}:
        problem = problem.replace(**terms)
    chosen = objectives or names or DEFAULT_OBJECTIVES
    verdicts = [jaxvrp.check(problem, routes, chosen) for routes in read_plans(plan, problem)]
    say(summary.describe(problem))
    for number, verdict in enumerate(verdicts, 1):
        if verdict.violations or number <= _MOST_SHOWN:
            outcome = (
                "feasible" if verdict.feasible else counted(len(verdict.violations), "violation")
            )
            say(f"plan {number}: {summary.prices(verdict.objectives)}: {outcome}")
            for violation in verdict.violations:
                say(f"  {violation}")
    feasible = sum(verdict.feasible for verdict in verdicts)
    if len(verdicts) > 1:
        say(f"{feasible} of {len(verdicts)} plans are feasible")
    if feasible < len(verdicts):
        raise typer.Exit(NOT_FEASIBLE)
