"""Ruin-and-recreate steps a second in whole runs, on one core and on two.

    python benchmarks/steps.py [OTHER.py]

OTHER.py is a program to run in turn on one core, as `OTHER.py FILE SECONDS LANES`. It must print
its rate as "12,345 ruin-and-recreate steps/s".
"""

import re
import subprocess
import sys

import numpy as np
from harness import CORES, print_table, solve, worker

import jaxvrp
from jaxvrp.formats.bundled import bundled_path
from jaxvrp.search.tuned.whole import STEPS

LANES, SECONDS, ROUNDS = 32, 3, 3


def ours(name: str) -> float:
    """The host's work between generations is included."""
    run = solve(jaxvrp.load(name), time_limit=SECONDS, population=LANES)
    return run["generations"] * LANES * STEPS / run["seconds"]


def other(name: str, program: str) -> float:
    command = [sys.executable, program, str(bundled_path(name)), str(SECONDS), str(LANES)]
    printed = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    return float(re.findall(r"([\d,]+) ruin-and-recreate", printed)[0].replace(",", ""))


if __name__ == "__main__":
    one, two, rows = worker(CORES[:1]), worker(CORES[:2]), []
    for name in ("R101", "RC208"):
        turns = [(one, ours), (two, ours), *[(one, other, program) for program in sys.argv[1:2]]]
        rounds = [
            [pool.submit(work, name, *more).result() for pool, work, *more in turns]
            for _ in range(ROUNDS)
        ]
        single, double, *rival = np.median(rounds, axis=0)
        rows.append([name, f"{single:,.0f}", f"{double:,.0f} ({double / single:.2f}x)"])
        rows[-1] += [f"{rate:,.0f} (ours is {single / rate:.1f}x)" for rate in rival]
    print_table(["Instance", "One core", "Two cores", "The other, one core"][: len(rows[0])], rows)
