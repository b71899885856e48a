"""The search on a GPU, beside the same machine's CPU, for the same seconds.

    python benchmarks/gpu.py CASE ... [--seconds S] [--devices gpu cpu]

A case is a file, one of Solomon's names, or a name of benchmarks/cases.py. Each run has a process
and the machine to itself, and makes a default front.
"""

import argparse
import os
import time
from pathlib import Path
from typing import Any

import numpy as np
from cases import CASES
from harness import CORES, counted, print_table, worker

import jaxvrp

HEADINGS = ["Case", "On", "Steps a second", "Generations", "Plans", "Best", "Fewest routes"]
HEADINGS += ["Best + total time", "Compiling, s", "From launch, s"]


def searched(case: str, device: str, seconds: float) -> list[str]:
    if device == "cpu":
        os.environ["JAX_PLATFORMS"] = "cpu"
    instance = CASES[case]() if case in CASES else jaxvrp.load(case)
    result, steps = counted(instance, device=device, time_limit=seconds)
    run, routes = result.run, result.figure("routes")
    assert run.device == device
    base = result.figure(result.objectives[0])
    return [
        f"{steps / run.search_seconds:,.0f}",
        str(run.generations),
        str(len(base)),
        f"{base.min():,.1f}",
        f"{routes.min():.0f} / {base[routes == routes.min()].min():,.1f}",
        f"{np.min(base + result.figure('total_time')):,.0f}",
        f"{run.compile_seconds:.0f}",
    ]


def row(case: str, device: str, seconds: float) -> list[Any]:
    began = time.perf_counter()
    with worker(CORES) as process:
        figures = process.submit(searched, case, device, seconds).result()
    cells = [Path(case).stem, device.upper(), *figures, f"{time.perf_counter() - began:.0f}"]
    print(*cells, sep=" | ", flush=True)
    return cells


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("cases", nargs="+", metavar="CASE")
    parser.add_argument("--seconds", type=float, default=5)
    parser.add_argument("--devices", nargs="+", choices=["gpu", "cpu"], default=["gpu", "cpu"])
    given = parser.parse_args()
    rows = [row(case, device, given.seconds) for case in given.cases for device in given.devices]
    print_table(HEADINGS, rows)


if __name__ == "__main__":
    main()
