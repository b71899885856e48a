"""What the benchmarks share: workers pinned to cores, a log that survives a restart, tables."""

import argparse
import atexit
import json
import multiprocessing
import os
from collections.abc import Iterable, Sequence
from concurrent.futures import ProcessPoolExecutor
from importlib import import_module
from pathlib import Path
from typing import Any
from unittest import mock

import jaxvrp

CORES = sorted(os.sched_getaffinity(0))
FRONT = ("distance", "routes", "mean_time")


def worker(cores: Sequence[int]) -> ProcessPoolExecutor:
    """A fresh process that sees only these cores."""
    context = multiprocessing.get_context("spawn")
    pool = ProcessPoolExecutor(1, context, initializer=os.sched_setaffinity, initargs=(0, cores))
    # A pool that is collected while Python exits races it to close the same pipe.
    atexit.register(pool.shutdown)
    return pool


def parser_of_files(description: str, parts: Sequence[str], log: str) -> argparse.ArgumentParser:
    """For a benchmark that runs some of its parts on each of the given files."""
    parser = argparse.ArgumentParser(
        description=description, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("files", nargs="+", type=Path, metavar="FILE")
    parser.add_argument("--parts", nargs="*", choices=parts, default=parts)
    parser.add_argument("--seconds", type=float, help="in place of the default time limit")
    parser.add_argument("--log", type=Path, default=Path(log))
    return parser


class Log(dict[str, Any]):
    """Finished measurements by name. Delete the file to measure again."""

    def __init__(self, path: Path) -> None:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.touch()
        super().__init__(json.loads(line) for line in path.read_text().splitlines())
        self.path = path

    def add(self, name: str, value: Any) -> None:
        self[name] = value
        with self.path.open("a") as file:
            print(json.dumps([name, value]), file=file)


def solve(instance: jaxvrp.Instance, **options: Any) -> dict[str, Any]:
    """Rows of distance, routes, mean time and any other objective, checked again in float64."""
    result = jaxvrp.solve(instance, **options)
    names = dict.fromkeys([*FRONT, *result.objectives])
    verdicts = [jaxvrp.check(instance, plan.routes, list(names)) for plan in result.plans]
    assert all(verdict.feasible for verdict in verdicts)
    return {
        "front": [list(verdict.objectives.values()) for verdict in verdicts],
        "figures": {name: column.tolist() for name, column in result.figures.items()},
        "generations": result.run.generations,
        "seconds": result.run.search_seconds,
        "compile_seconds": result.run.compile_seconds,
    }


def counted(instance: jaxvrp.Instance, **options: Any) -> tuple[jaxvrp.Result, int]:
    """With the run's ruin-and-recreate steps. Each of a GPU's tries counts as one."""
    search = import_module("jaxvrp.search.tuned")
    if hasattr(search, "__path__"):  # As in earlier releases, which against.py runs.
        search = import_module("jaxvrp.search.tuned.search")
    start = search.TunedSearch.start
    with mock.patch.object(search.TunedSearch, "start", autospec=True, side_effect=start) as spy:
        result = jaxvrp.solve(instance, **options)
    return result, spy.call_args.args[0].climbs.steps_taken


def print_table(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """In Markdown, ready for the docs."""
    for row in (headings, ["---"] * len(headings), *rows):
        print(f"| {' | '.join(map(str, row))} |")
    print()
