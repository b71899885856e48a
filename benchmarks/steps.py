"""Ruin-and-recreate steps a second in whole runs: on one core, on two, and with an own objective.

python benchmarks/steps.py
"""

from concurrent.futures import Executor
from typing import Any

import jax.numpy as jnp
import numpy as np
from harness import CORES, print_table, worker

import jaxvrp
from jaxvrp.device.forms import Form
from jaxvrp.search.whole import STEPS

LANES, SECONDS, ROUNDS = 32, 2, 5


def overtime(plan: jaxvrp.PlanSchedule) -> Any:
    return jnp.maximum(plan.route_time - 180, 0).sum()


def rate(name: str, own: bool = False) -> float:
    """The host's work between generations is included."""
    objectives = ["distance", overtime] if own else None
    options = {"objectives": objectives, "time_limit": SECONDS, "population": LANES}
    run = jaxvrp.solve(jaxvrp.load(name), **options).run
    return run.generations * LANES * STEPS[Form.SERIAL] / run.search_seconds


def one_round(name: str, first: Executor, second: Executor, both: Executor) -> list[float]:
    """Two separate runs at once, added up, show what the machine's second core is worth."""
    alone = [pool.submit(rate, name).result() for pool in (first, both)]
    apart = sum(job.result() for job in [pool.submit(rate, name) for pool in (first, second)])
    return [*alone, apart, both.submit(rate, name, own=True).result()]


if __name__ == "__main__":
    pools, rows = [worker(cores) for cores in (CORES[:1], CORES[1:2], CORES[:2])], []
    for name in ("R105", "RC208"):
        single, double, apart, own = np.median([one_round(name, *pools) for _ in range(ROUNDS)], 0)
        rows.append([name, f"{single:,.0f}"])
        rows[-1] += [f"{each:,.0f} ({each / single:.2f}x)" for each in (double, apart)]
        rows[-1].append(f"{own:,.0f} ({double / own:.1f} times fewer)")
    headings = ["Instance", "One core", "Two cores", "Two runs at once", "Two cores, own objective"]
    print_table(headings, rows)
