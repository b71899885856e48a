"""`jaxvrp audit`."""

import time
from typing import Annotated

import typer

from jaxvrp.cli.terminal import NOT_FEASIBLE, say, tell
from jaxvrp.measuring.audit.days import DAYS
from jaxvrp.problem.validation import one_of, positive


def command(
    *,
    seconds: Annotated[float, typer.Option(help="For each search.")] = 5,
    days: Annotated[str, typer.Option(help="Which to measure.")] = ", ".join(DAYS),
) -> None:
    """Check a GPU against the CPU, and measure the evaluator and the search on both."""
    began, chosen = time.perf_counter(), [*dict.fromkeys(map(str.strip, days.split(",")))]
    positive("--seconds", seconds)
    for day in chosen:
        one_of("--days", day, tuple(DAYS))

    from jaxvrp.measuring.audit import figures  # noqa: PLC0415 - loads JAX

    devices = figures.platforms()
    say(figures.machine())
    tell("Compiling and checking")
    verdicts = figures.checked(devices, chosen)
    rows = [[name, "Yes" if same else "NO"] for name, same in verdicts.items()]
    if rows:
        say(f"\n{figures.Table(['Check', 'The GPU agrees with the CPU'], rows)}")
    else:
        say("\nThere is no GPU to check, so only the CPU is measured.")
    tell(f"Measuring, after {time.perf_counter() - began:.0f} s")
    if (evaluator := figures.evaluator_table(devices, chosen, seconds)).rows:
        say(f"\n{evaluator}")
    search = figures.search_table(devices, chosen, seconds, lambda day: tell(f"Searching: {day}"))
    say(f"\n{search}\n\nEach search had {seconds:g} s.")
    tell(f"Done after {time.perf_counter() - began:.0f} s")
    if not all(verdicts.values()):
        tell("error: the GPU's results differ from the CPU's; use --device cpu")
        raise typer.Exit(NOT_FEASIBLE)
