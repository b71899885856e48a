"""Several days: Cordeau's periodic files, and a large week beside its days planned one by one.

    python benchmarks/weeks.py [FILE ...] [--seeds N] [--seconds S]

Each file is one of Cordeau's, with its best known solution beside it as a .res. It is searched by
distance alone. The large week is generated.
"""

import argparse
import resource
import time
from pathlib import Path
from typing import Any

import numpy as np
from harness import CORES, print_table, worker

import jaxvrp
from jaxvrp.plans.settling_days import even_split

CUSTOMERS = 1000


def large_week(seed: int, windows: bool) -> jaxvrp.Instance:
    """Half of the customers lie in ten towns. Every third gets two visits."""
    random = np.random.default_rng(seed)
    places = random.uniform(0, 200, (CUSTOMERS, 2))
    towns = random.uniform(20, 180, (10, 2))[random.integers(10, size=CUSTOMERS // 2)]
    places[::2] = random.normal(towns, 6)
    opens = random.uniform(120, 420, CUSTOMERS) * windows
    return jaxvrp.Instance(
        coordinates=[(100, 100), *places],
        demands=[0, *random.integers(1, 30, CUSTOMERS)],
        capacity=300,
        service=10,
        opens=[0, *opens],
        closes=[800, *(opens + (180 if windows else 800))],
        days="Mon-Fri",
        visits=[None, *(2 if customer % 3 == 0 else 1 for customer in range(CUSTOMERS))],
    )


def gap(path: Path, seconds: float, seed: int) -> float:
    instance = jaxvrp.load(path)
    known = jaxvrp.check(instance, path.with_suffix(".res"), "distance")
    (plan,) = jaxvrp.solve(instance, objectives="distance", time_limit=seconds, seed=seed).plans
    assert known.feasible
    assert jaxvrp.check(instance, plan).feasible
    return plan.objectives["distance"] / known.objectives["distance"] - 1


def as_a_week(seed: int, windows: bool) -> dict[str, Any]:
    began, week = time.perf_counter(), large_week(seed, windows)
    result = jaxvrp.solve(week)
    waited = time.perf_counter() - began
    assert all(jaxvrp.check(week, plan).feasible for plan in result.plans)
    return {
        "distance": result.figure("distance").min(),
        "fleet": result.figure("fleet").min(),
        "plans": len(result.plans),
        "seconds": result.run.search_seconds,
        "waited": waited,
        "memory": resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20,
    }


def day_by_day(seed: int, windows: bool, by_sector: bool, seconds: float) -> tuple[float, int]:
    """Distance and fleet. Without sectors, the same patterns go to the customers at random."""
    week = large_week(seed, windows)
    days, random = even_split(week, np.zeros(len(week.ids), int)), np.random.default_rng(seed)
    for visits in () if by_sector else (1, 2):
        rows = np.flatnonzero(week.week.visits == visits)[visits == 1 :]
        days[rows] = random.permutation(days[rows].reshape(-1, visits)).ravel()
    plans = []
    for day in range(len(week.days)):
        rows = np.append(0, np.flatnonzero(days == 1 << day))
        fields = "coordinates", "demands", "service", "opens", "closes"
        one = jaxvrp.Instance(**{f: getattr(week, f)[rows] for f in fields}, capacity=week.capacity)
        plans += jaxvrp.solve(one, objectives="distance", time_limit=seconds / len(week.days)).plans
    return sum(p.objectives["distance"] for p in plans), max(len(p.routes) for p in plans)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*", type=Path, metavar="FILE")
    parser.add_argument("--seeds", type=int, default=1)
    parser.add_argument("--seconds", type=float, default=60, help="for each file and seed")
    given, pool, rows = parser.parse_args(), worker(CORES[:2]), []
    for path in given.files:
        seeds = range(1, given.seeds + 1)
        gaps = [pool.submit(gap, path, given.seconds, seed).result() for seed in seeds]
        rows.append([path.stem, f"{np.mean(gaps):z.2%}", f"{max(gaps):z.2%}"])
    print_table(["File", "Mean gap", "Worst gap"], rows)
    rows = []
    for seed, windows in ((11, False), (12, True)):
        week = worker(CORES[:2]).submit(as_a_week, seed, windows).result()
        apart = [
            pool.submit(day_by_day, seed, windows, by_sector, week["seconds"]).result()
            for by_sector in (True, False)
        ]
        rows.append(
            [
                "Three hours" if windows else "None",
                f"{week['seconds']:.0f} / {week['waited']:.0f}",
                f"{week['memory']:.2f} GiB",
                week["plans"],
                f"{week['distance']:,.0f} / {week['fleet']:.0f}",
                *(f"{length:,.0f} / {fleet}" for length, fleet in apart),
            ]
        )
    headings = "Windows", "Search / in all, s", "Memory", "Plans", "Least distance / fleet"
    print_table([*headings, "Days by sector", "Days at random"], rows)


if __name__ == "__main__":
    main()
