"""Ruin-and-recreate steps a second in whole runs, on one core and on two.

    python benchmarks/steps.py [OTHER.py]

OTHER.py is a program to run in turn on one core, as `OTHER.py FILE SECONDS LANES`. It must print
its rate as "12,345 ruin-and-recreate steps/s".
"""

import re
import subprocess
import sys
from concurrent.futures import Executor

import numpy as np
from harness import CORES, print_table, solve, worker

import jaxvrp
from jaxvrp.kernels.forms import Form
from jaxvrp.reading.bundled import bundled_path
from jaxvrp.search.tuned.whole import STEPS

LANES, SECONDS, ROUNDS = 32, 3, 9


def ours(name: str) -> float:
    """The host's work between generations is included."""
    run = solve(jaxvrp.load(name), time_limit=SECONDS, population=LANES)
    return run["generations"] * LANES * STEPS[Form.SERIAL] / run["seconds"]


def other(name: str, program: str) -> float:
    command = [sys.executable, program, str(bundled_path(name)), str(SECONDS), str(LANES)]
    printed = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    return float(re.findall(r"([\d,]+) ruin-and-recreate", printed)[0].replace(",", ""))


def one_round(name: str, first: Executor, second: Executor, both: Executor) -> list[float]:
    """Two separate runs at once, added up, show what the machine's second core is worth."""
    alone = [pool.submit(ours, name).result() for pool in (first, both)]
    apart = sum(job.result() for job in [pool.submit(ours, name) for pool in (first, second)])
    rivals = [first.submit(other, name, program).result() for program in sys.argv[1:2]]
    return [*alone, apart, *rivals]


if __name__ == "__main__":
    pools, rows = [worker(cores) for cores in (CORES[:1], CORES[1:2], CORES[:2])], []
    for name in ("R101", "RC208"):
        rounds = [one_round(name, *pools) for _ in range(ROUNDS)]
        single, double, apart, *rival = np.median(rounds, axis=0)
        rows.append([name, f"{single:,.0f}"])
        rows[-1] += [f"{rate:,.0f} ({rate / single:.2f}x)" for rate in (double, apart)]
        rows[-1] += [f"{rate:,.0f} (ours is {single / rate:.1f}x)" for rate in rival]
    headings = ["Instance", "One core", "Two cores", "Two runs at once", "The other, one core"]
    print_table(headings[: len(rows[0])], rows)
