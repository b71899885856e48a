"""Generated days that mix all of VROOM's input, against pyvroom at exploration level 5.

Both have the same two cores, one after the other. Days of even seeds have too few vehicles.

    python benchmarks/vroom_days.py [--sizes 100 500] [--seeds 1 2 3 4] [--seconds 10 60]
"""

import argparse
import sys
import time
from pathlib import Path
from runpy import run_path
from types import SimpleNamespace
from typing import Any

from harness import CORES, Log, print_table, worker

import jaxvrp
from jaxvrp.formats.vroom.answer import answer
from jaxvrp.formats.vroom.problem import read_vroom

# The tests' generator has this file's name, so it cannot be imported by that.
days = SimpleNamespace(**run_path(str(Path(__file__).parent.parent / "tests" / "vroom_days.py")))

THREADS = 2
TASKS_A_SCARCE_VEHICLE = 22
SECONDS = {100: 10.0, 500: 60.0}


def problem_of(tasks: int, seed: int, without: list[str]) -> dict[str, Any]:
    vehicles = None if seed % 2 else max(tasks // TASKS_A_SCARCE_VEHICLE, 1)
    return days.day(seed, tasks, set(days.FEATURES) - set(without), vehicles)


def figures(result: dict[str, Any], tasks: int) -> dict[str, float]:
    summary = result["summary"]
    served = tasks - summary["unassigned"]
    return {"priority": summary["priority"], "served": served, "cost": summary["cost"]}


def theirs(tasks: int, seed: int, without: list[str]) -> dict[str, float]:
    result = days.pyvroom_answer(problem_of(tasks, seed, without), 5, THREADS)
    seconds = sum(result["summary"]["computing_times"].values()) / 1000
    return figures(result, tasks) | {"seconds": seconds}


def ours(tasks: int, seed: int, without: list[str], seconds: float) -> dict[str, float]:
    """The search of `jaxvrp vroom`, called directly since its answer does not time compiling."""
    problem, began = problem_of(tasks, seed, without), time.perf_counter()
    instance = read_vroom(problem)
    result = jaxvrp.solve(instance, objectives=["cost"], time_limit=seconds)
    return figures(answer(instance, result.plans[0]), tasks) | {
        "seconds": result.run.search_seconds,
        "compile_seconds": result.run.compile_seconds,
        "wall_seconds": time.perf_counter() - began,
    }


def verdict(us: dict[str, float], them: dict[str, float]) -> str:
    for name in ("priority", "served"):
        if us[name] != them[name]:
            return f"{us[name] - them[name]:+} {name}"
    return f"{us['cost'] / max(them['cost'], 1) - 1:+.2%} cost"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sizes", type=int, nargs="+", default=list(SECONDS))
    parser.add_argument("--seeds", type=int, nargs="+", default=[1, 2, 3, 4])
    parser.add_argument("--seconds", type=float, nargs="+", help="one, or one for each size")
    parser.add_argument("--without", nargs="+", default=[], choices=days.FEATURES)
    parser.add_argument("--log", type=Path, default=Path("out/vroom_days.jsonl"))
    parser.add_argument("--again", action="store_true", help="measure jaxvrp anew, but not VROOM")
    options = parser.parse_args()
    limits = options.seconds or [SECONDS.get(size, size / 10) for size in options.sizes]
    limits *= len(options.sizes) if len(limits) == 1 else 1
    log, pool, rows = Log(options.log), worker(CORES[:THREADS]), []
    for tasks, seconds in zip(options.sizes, limits, strict=True):
        for seed in options.seeds:
            day = tasks, seed, sorted(options.without)
            if (their_name := f"vroom {day}") not in log:
                log.add(their_name, pool.submit(theirs, *day).result())
            if (our_name := f"jaxvrp {day} {seconds:g}") not in log or options.again:
                log.add(our_name, pool.submit(ours, *day, seconds).result())
            us, them = log[our_name], log[their_name]
            pairs = [f"{us[name]} / {them[name]}" for name in ("priority", "served", "cost")]
            times = f"{us['seconds']:.1f} / {them['seconds']:.1f}", f"{us['compile_seconds']:.0f}"
            fleet = "enough" if seed % 2 else "too few"
            rows.append([tasks, seed, fleet, *pairs, *times, verdict(us, them)])
            print(*rows[-1], sep=" | ", file=sys.stderr)
    print("Each pair is jaxvrp / VROOM.\n")
    headings = "Tasks, Seed, Vehicles, Priority, Served, Cost, Seconds, Compiling, Against VROOM"
    print_table(headings.split(", "), rows)


if __name__ == "__main__":
    main()
