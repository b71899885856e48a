"""`jaxvrp solve`."""

import signal
import threading
from collections.abc import Collection
from dataclasses import fields
from pathlib import Path
from typing import Annotated, Any

import typer

import jaxvrp
from jaxvrp.cli import launch, summary
from jaxvrp.cli.launched import remaining
from jaxvrp.cli.options import Reading, option, reads_data
from jaxvrp.cli.progress import progress_display
from jaxvrp.cli.terminal import INTERRUPTED, NOT_FEASIBLE, keep_silent, say, tell
from jaxvrp.cli.timetable import show_reasons
from jaxvrp.errors import InputError
from jaxvrp.formats.on_roads import named_again
from jaxvrp.formats.options import Options, flag_of
from jaxvrp.formats.results.belonging import MixedFolderError, is_of
from jaxvrp.formats.results.checkpoint import read_checkpoint
from jaxvrp.formats.results.folder import (
    CHECKPOINT,
    FRONT_CSV,
    FRONT_JSON,
    PARTIAL,
    REPORT,
    stored_instance,
)
from jaxvrp.formats.typed_limits import limits_of
from jaxvrp.formats.vroom.steps import warm_start
from jaxvrp.front.result import Result
from jaxvrp.front.shortage import partial_plan
from jaxvrp.plans.objectives import OBJECTIVES
from jaxvrp.problem.instance import Instance
from jaxvrp.roads.progress import reporting_to
from jaxvrp.runs.interrupts import stop_on
from jaxvrp.search.paper.settings import PaperSettings, Preset, Recombination
from jaxvrp.search.settings import Device, Method

_SEARCH, _FILES, _PAPER = "The search", "Output and continuing", "With --method paper"
_CLUSTER = "Several machines (Slurm and MPI need none of these)"
_NAMES = ", ".join(OBJECTIVES).replace("_", "-")
_OBJECTIVES_HELP = (
    f"One to four of {_NAMES}. Default: the first three; for a fleet, cost,routes,longest-route."
    " With --days, fleet is the second. With --like or --follow, changes is the third."
)


@reads_data
def command(
    source: Annotated[
        str | None, typer.Argument(metavar="INSTANCE", help="A bundled name, or a file.")
    ] = None,
    *,
    instance: Annotated[str | None, typer.Option(help="The same as INSTANCE.")] = None,
    method: Annotated[Method | None, option(_SEARCH, "Default: tuned.")] = None,
    device: Annotated[Device, option(_SEARCH, "Default: whichever is quicker.")] = "auto",
    objectives: Annotated[str | None, option(_SEARCH, _OBJECTIVES_HELP, "A,B")] = None,
    limits: Annotated[
        list[str] | None,
        option(_SEARCH, "Spend the search within this, as in routes=10.", "NAME=VALUE", "--max"),
    ] = None,
    time_limit: Annotated[
        float | None,
        option(_SEARCH, "Seconds of search. Default: 20, more past 100 customers.", "S"),
    ] = None,
    deadline: Annotated[
        float | None, option(_SEARCH, "The answer is there within S seconds of the launch.", "S")
    ] = None,
    generations: Annotated[int | None, option(_SEARCH, "Makes a run repeatable.", "N")] = None,
    population: Annotated[int | None, option(_SEARCH, "Plans improved at once.", "N")] = None,
    seed: Annotated[int | None, option(_SEARCH, "Default: 1.", "N")] = None,
    reading: Reading,
    out: Annotated[
        Path | None, option(_FILES, "Write the front, a report and checkpoints here.", "DIR")
    ] = None,
    resume: Annotated[
        Path | None,
        option(_FILES, "Continue a run, perhaps with other objectives or limits.", "DIR"),
    ] = None,
    start_from: Annotated[Path | None, option(_FILES, "A plan, or a front.json.", "FILE")] = None,
    quiet: Annotated[bool, option(_FILES, "No progress display.", names="--quiet")] = False,
    preset: Annotated[
        Preset | None, option(_PAPER, "For short or long routes. Default: auto.")
    ] = None,
    recombination: Annotated[Recombination | None, option(_PAPER, "Default: fixed-point.")] = None,
    tweak_rate: Annotated[float | None, option(_PAPER, "Default: 0.8.", "P")] = None,
    recombine_rate: Annotated[float | None, option(_PAPER, "Default: 0.4.", "P")] = None,
    fuse_rate: Annotated[float | None, option(_PAPER, "Default: 0.1.", "P")] = None,
    tweak_trials: Annotated[int | None, option(_PAPER, "Default: 9.", "N")] = None,
    bias: Annotated[int | None, option(_PAPER, "Extra trials. Default: the preset's.", "N")] = None,
    climb_rounds: Annotated[int | None, option(_PAPER, "Default: 25.", "N")] = None,
    climb_neighbours: Annotated[int | None, option(_PAPER, "Default: 25.", "N")] = None,
    climb_tweak_rate: Annotated[float | None, option(_PAPER, "Default: 0.8.", "P")] = None,
    tournament: Annotated[int | None, option(_PAPER, "Default: 3.", "N")] = None,
    coordinator: Annotated[str | None, option(_CLUSTER, "The first process.", "HOST:PORT")] = None,
    processes: Annotated[int | None, option(_CLUSTER, "1 runs alone anywhere.", "N")] = None,
    process_id: Annotated[int | None, option(_CLUSTER, "From 0.", "N")] = None,
) -> None:
    """Find the front of plans for an instance."""
    given = dict(locals())
    if source and instance:
        raise InputError("give the instance once: as INSTANCE or as --instance")
    launch.confine_to(device)
    if place := launch.find_place(coordinator, processes, process_id):
        keep_silent(place.process_id > 0)
        launch.join(place, device)
    with reporting_to(None if quiet else tell):
        problem = _instance(source or instance, resume, reading)
    say(summary.describe(problem))

    stop = threading.Event()
    with stop_on(stop, signal.SIGINT, signal.SIGTERM):
        with progress_display(quiet) as progress:
            result = jaxvrp.solve(
                problem,
                **search_options(given),
                deadline=remaining(deadline),
                at_most=limits_of(problem, limits, {}) if limits else None,
                seed=seed,
                device=device,
                start_from=start_from or (None if resume else warm_start(problem)),
                out=out,
                resume=resume,
                progress=progress,
                stop=stop,
            )
        if result.plans:
            summary.show_front(result)
        else:
            tell(summary.why_no_plan(result))
            _show_partial(result, out or resume)
        if (folder := out or resume) and result.plans:
            _point_to_files(result, folder)
    if interrupted := result.run.stopped_by == "interrupted":
        resumable = folder and folder / CHECKPOINT not in result.unwritten
        tell("Interrupted" + f"; continue with --resume {folder}" * bool(resumable))
    require_written(result.unwritten)
    if interrupted:
        raise typer.Exit(INTERRUPTED)
    if not result.plans:
        raise typer.Exit(NOT_FEASIBLE)


def _show_partial(result: Result, folder: Path | None) -> None:
    if not (words := partial_plan(result)):
        return
    files = [
        str(folder / name) for name in PARTIAL if folder and folder / name not in result.unwritten
    ]
    tell(f"{words} " + (f"It is in {', '.join(files)}" if files else "With --out, it is saved."))
    assert result.partial is not None
    show_reasons(result.instance, result.partial, tell)


def _point_to_files(result: Result, folder: Path) -> None:
    fronts = folder / FRONT_JSON, folder / FRONT_CSV
    if written := [str(file) for file in fronts if file not in result.unwritten]:
        say(f"All plans are in {' and '.join(written)}")
    if not {folder, folder / REPORT} & set(result.unwritten):
        say(f"To see them and choose one, open {folder / REPORT}")


def require_written(unwritten: Collection[Path]) -> None:
    """Each has had a warning with its cause, which a script would not notice."""
    if unwritten:
        files = ", ".join(map(str, sorted(unwritten)))
        raise InputError(f"the results are incomplete: {files} could not be written")


def search_options(given: dict[str, Any]) -> dict[str, Any]:
    """The arguments of `solve` that are settings of the search, out of the command's own."""
    paper = {f.name: given[f.name] for f in fields(PaperSettings) if given[f.name] is not None}
    names = "method objectives time_limit generations population"
    chosen = {name: given[name] for name in names.split() if given[name] is not None}
    return chosen | ({"paper": PaperSettings(**paper)} if paper else {})


def _instance(source: str | None, resume: Path | None, reading: Reading) -> Instance:
    if source:
        return jaxvrp.load(source, **reading)
    if resume is None:
        raise InputError("name an instance or a file, as in: jaxvrp solve R101")
    of_roads = ("roads", "router", "request_rate") if "roads" in reading else ()
    for name in (name for name in reading if name not in of_roads):
        raise InputError(f"{flag_of(name)} needs the instance's file too")
    stored = stored_instance(resume)
    if not is_of(read_checkpoint(resume / CHECKPOINT).fingerprint, stored, resume):
        raise MixedFolderError(resume / CHECKPOINT, "it was made for other stops or options")
    return named_again(stored, Options(**reading)) if reading else stored
