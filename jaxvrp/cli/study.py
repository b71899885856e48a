"""`jaxvrp study`."""

import re
import shlex
import signal
import sys
import threading
from dataclasses import fields
from pathlib import Path
from typing import Annotated

import typer

import jaxvrp
from jaxvrp.cli import launch, options, solve
from jaxvrp.cli.progress import progress_display
from jaxvrp.cli.terminal import INTERRUPTED, counted, say, say_table, tell
from jaxvrp.errors import InputError
from jaxvrp.formats.bundled import best_known, bundled_path
from jaxvrp.formats.files import write_atomically, writing_to
from jaxvrp.formats.options import flag_of
from jaxvrp.formats.results.folder import OutputFolder
from jaxvrp.formats.results.lock import locked
from jaxvrp.measuring.study import scores
from jaxvrp.measuring.study.runs import Job, Setting, plan_jobs, record_settings
from jaxvrp.roads.sources import sources_of, without_secrets
from jaxvrp.runs.interrupts import stop_on
from jaxvrp.search.settings import Device

_MOST_SEEDS = 10_000


def command(
    sources: Annotated[
        list[str],
        typer.Argument(metavar="INSTANCE...", help="Bundled names, files, or solomon for all 56."),
    ],
    *,
    out: Annotated[Path, typer.Option(metavar="DIR", help="Finished runs in it are skipped.")],
    seeds: Annotated[str, typer.Option(metavar="LIST", help="As in 1-18 or 1,5,9.")] = "1",
    setting: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME=OPTIONS",
            help="A name and options of solve, as in 'quick=--time-limit 5'; repeat for each.",
        ),
    ] = None,
    device: Annotated[Device, typer.Option(help="For all runs.")] = "auto",
    quiet: Annotated[bool, typer.Option("--quiet", help="No progress display.")] = False,
) -> None:
    """Run instances x seeds x settings, and compare the fronts by hypervolume."""
    launch.confine_to(device)
    settings = [_setting(text) for text in setting or ["default="]]
    instances = [name for source in sources for name in _instances(source)]
    jobs = plan_jobs(instances, settings, _seeds(seeds), out)
    stop = threading.Event()
    with locked(out):
        record_settings(settings, out)
        with stop_on(stop, signal.SIGINT, signal.SIGTERM):
            _run_all(jobs, device, stop, quiet)
        if finished := [job for job in jobs if job.done]:
            _report(finished, scores.compared_objectives(jobs), out)
    if stop.is_set():
        tell("Interrupted; the same command continues the study")
        raise typer.Exit(INTERRUPTED)


def _run_all(jobs: list[Job], device: Device, stop: threading.Event, quiet: bool) -> None:
    if not quiet and (done := sum(job.done for job in jobs)):
        tell(f"Skipping {counted(done, 'finished run')} of {len(jobs)}")
    for number, job in enumerate(jobs, 1):
        if not (job.done or stop.is_set()):
            if not quiet:
                which = f"{job.label}, {job.setting.name}, seed {job.seed}"
                tell(f"Run {number} of {len(jobs)}: {which}")
            _run(job, device, stop, quiet)


def _run(job: Job, device: Device, stop: threading.Event, quiet: bool) -> None:
    with progress_display(quiet, logging=False) as progress:
        result = jaxvrp.solve(
            job.instance,
            **job.setting.searching,
            seed=job.seed,
            device=device,
            progress=progress,
            stop=stop,
        )
    if result.run.stopped_by != "interrupted":
        with locked(job.folder):
            folder = OutputFolder(job.folder, job.instance, continuing=False)
            folder.save_result(result)
        solve.require_written(folder.unwritten)


def _report(jobs: list[Job], objectives: scores.Compared, out: Path) -> None:
    rows = scores.scored(jobs, objectives)
    headings, lines = scores.summary(rows)
    table = [f"| {' | '.join(line)} |" for line in (headings, ["---"] * len(headings), *lines)]
    with writing_to(out):
        write_atomically(out / "study.csv", scores.runs_csv(rows).encode())
        text = "\n".join([*table, "", scores.method(objectives), ""])
        write_atomically(out / "study.md", text.encode())
    say_table(headings, lines, words=headings[:2], whole="fleet" in headings)
    say(scores.method(objectives))
    say(f"Saved as {out / 'study.csv'} and {out / 'study.md'}")


def _instances(source: str) -> list[str]:
    if Path(source).is_file():
        return [source]
    if source.lower() == "solomon":
        return list(best_known())
    return [source.upper() if bundled_path(source) else source]


def _seeds(text: str) -> list[int]:
    seeds: list[int] = []
    for part in text.split(","):
        match = re.fullmatch(r"\s*([0-9]{1,18})(?:-([0-9]{1,18}))?\s*", part)
        span = range(int(match[1]), int(match[2] or match[1]) + 1) if match else range(0)
        if not 0 < len(span) <= _MOST_SEEDS:
            raise InputError(
                f"--seeds is like 1-18 or 1,5, and at most {_MOST_SEEDS:,}; not"
                f" {without_secrets(text)!r}"
            )
        seeds += span
    return list(dict.fromkeys(seeds))


def _words(text: str) -> list[str]:
    """As a shell parts them. On Windows a backslash is part of a path, and escapes nothing."""
    lexer = shlex.shlex(text, posix=True)
    lexer.whitespace_split, lexer.commenters = True, ""
    if sys.platform == "win32":
        lexer.escape = ""
    return list(lexer)


def _setting(text: str) -> Setting:
    """`solve`'s own parser reads the options."""
    match = re.fullmatch(r"(\w[\w.-]*)=(.*)", text, re.DOTALL)
    if not match:
        raise InputError(
            f"--setting takes NAME=OPTIONS, as in 'quick=--time-limit 5', not {text!r}"
        )
    parser = typer.Typer(add_completion=False)
    parser.command()(solve.command)
    reader = typer.main.get_command(parser)
    try:
        given = reader.make_context("solve", _words(match[2])).params
    except Exception as error:  # noqa: BLE001 - typer does not export its usage errors
        cause = getattr(error, "format_message", error.__str__)()
        raise InputError(f"the setting {match[1]}: {without_secrets(cause)}") from None
    defaults = reader.make_context("solve", []).params
    flags = {name: str(value) for name, value in given.items() if value != defaults[name]}
    reading, searching = options.reading_of(given), solve.search_options(given)
    if "capacity" in flags:  # As a number, which is how stored studies have it.
        flags["capacity"] = str(reading["capacity"])
    if "roads" in flags:  # They are stored, so without passwords.
        flags["roads"] = str(sources_of(reading["roads"]))
    if "geocoder" in flags:
        flags["geocoder"] = without_secrets(flags["geocoder"])
    paper = [field.name for field in fields(jaxvrp.PaperSettings)]
    for name in sorted(flags.keys() - {*reading, *searching, *paper}):
        flag = without_secrets(given[name]) if name == "source" else flag_of(name)
        raise InputError(f"the setting {match[1]}: {flag} cannot be part of a setting")
    return Setting(match[1], reading, searching, flags)
