"""Seconds until the search takes its first step, by the rules in use, for 100 customers.

    python benchmarks/compiling.py

Each figure is from a fresh process, and includes importing JAX.
"""

import os
import sys
import tempfile
from pathlib import Path
from statistics import median

import numpy as np
from harness import CORES, print_table, worker

import jaxvrp

sys.path.insert(0, str(Path(__file__).parent.parent / "tests"))
import days  # That of the tests, which is now first on the path.
import fleets

ROUNDS = 3
RUSH_HOURS = [(60, 0.6), (150, 1), (300, 0.7), (400, 1)]


def in_traffic_with_splits() -> jaxvrp.Instance:
    features = set(fleets.FEATURES) - {"opening"}
    instance = fleets.random_fleet(0, 100, features, count=20)
    classes = np.random.default_rng(0).integers(2, size=instance.distances.shape)
    traffic = [(time, factor, 1.2 * factor) for time, factor in RUSH_HOURS]
    return instance.replace(traffic=traffic, road_classes=classes, split_deliveries=True)


def whole_day() -> jaxvrp.Instance:
    return days.random_day(0, 100, days.FEATURES, set(fleets.FEATURES) - {"opening", "roads"})


CASES = {
    "Plain": lambda: jaxvrp.load("R105"),
    "Traffic": lambda: jaxvrp.load(
        "R105", traffic=[(40, 1.4), (90, 1), (180, 1.2)], departure="latest"
    ),
    "Split deliveries": lambda: jaxvrp.load("R105", split_deliveries=True),
    "Every rule of a fleet, with traffic and split deliveries": in_traffic_with_splits,
    "Every rule of a fleet and of a driver's day": whole_day,
}


def compile_seconds(name: str, cache: str) -> float:
    os.environ["JAXVRP_CACHE"] = cache
    return jaxvrp.solve(CASES[name](), generations=1).run.compile_seconds


def cold_and_warm(name: str) -> list[float]:
    def in_new_process(cache: str) -> float:
        with worker(CORES[:2]) as pool:
            return pool.submit(compile_seconds, name, cache).result()

    with tempfile.TemporaryDirectory() as cache:
        return [in_new_process(cache), in_new_process(cache)]


if __name__ == "__main__":
    rounds = [[cold_and_warm(name) for name in CASES] for _ in range(ROUNDS)]
    rows = [
        [name, *(f"{median(times):.1f}" for times in zip(*pairs, strict=True))]
        for name, *pairs in zip(CASES, *rounds, strict=True)
    ]
    print_table(["Rules", "First run", "From the cache"], rows)
