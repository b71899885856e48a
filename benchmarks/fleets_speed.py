"""What a fleet costs the search in speed, start-up time and memory, on generated instances.

    python benchmarks/fleets_speed.py [--parts PART ...] [--seconds S] [--rounds N]

steps: 100 customers with a mixed fleet, two measures and skills, against the same stops with
identical vans. Each has its default objectives, and they take turns on two cores. The ratio is the
median of each turn's own.
large: 1,000 customers, 10 depots and 200 vehicles, with an empty compile cache.
"""

import argparse
import os
import resource
import tempfile
import time

import numpy as np
from harness import CORES, counted, print_table, worker
from scaling import generated

import jaxvrp

PARTS = ("steps", "large")
SECONDS = {"steps": 3, "large": 30}
KINDS = (
    {"capacity": {"weight": 120, "volume": 60}, "fixed_cost": 60, "cost_per_distance": 0.8},
    {"capacity": {"weight": 200, "volume": 100}, "fixed_cost": 100, "skills": ["chilled"]},
    {
        "capacity": {"weight": 300, "volume": 130},
        "fixed_cost": 150,
        "cost_per_distance": 1.3,
        "skills": ["chilled", "lift"],
    },
)
NEEDS = {"": 0.75, "chilled": 0.15, "lift": 0.1}
"""With their shares of the stops."""


def with_fleet(customers: int, depots: int, vehicles: int) -> jaxvrp.Instance:
    """The stops of `generated`, whose depot stays. The further depots lie anywhere on its map."""
    plain, random = generated(customers + depots - 1), np.random.default_rng(1)
    stops = len(plain.ids)
    homes = [0, *range(customers + 1, stops)]
    opens, closes = plain.opens.copy(), plain.closes.copy()
    opens[homes], closes[homes] = opens[0], closes[0]
    return jaxvrp.Instance(
        coordinates=plain.coordinates,
        demands={"weight": plain.demands, "volume": random.integers(1, 13, stops)},
        opens=opens,
        closes=closes,
        service=plain.service,
        needs=random.choice(list(NEEDS), stops, p=list(NEEDS.values())).tolist(),
        fleet=[
            jaxvrp.Vehicle(start=homes[index % depots], **KINDS[index // depots % len(KINDS)])
            for index in range(vehicles)
        ],
    )


def rate(mixed: bool, seconds: float) -> tuple[float, float]:
    """Steps a second, with the host's work between generations; and the seconds of compiling."""
    instance = with_fleet(100, depots=1, vehicles=24) if mixed else generated(100)
    result, steps = counted(instance, time_limit=seconds)
    return steps / result.run.search_seconds, result.run.compile_seconds


def steps(seconds: float, rounds: int) -> None:
    with worker(CORES[:2]) as process:
        runs = [
            [process.submit(rate, mixed, seconds).result() for mixed in (False, True)]
            for _ in range(rounds)
        ]
    rates, compiling = np.transpose(runs)
    rows = [
        [
            name,
            f"{np.median(own):,.0f}",
            f"{own.min():,.0f} to {own.max():,.0f}",
            f"{np.median(own / rates[0]):.0%}",
            f"{waits[0]:.1f}",
        ]
        for name, own, waits in zip(("Plain", "Fleet"), rates, compiling, strict=True)
    ]
    print_table(["Instance", "Steps a second", "Range", "Of plain", "First compiling, s"], rows)


def cold_start(seconds: float, cache: str) -> list[str]:
    """In a process of its own, so that the peak is this run's."""
    os.environ.pop("JAX_COMPILATION_CACHE_DIR", None)
    os.environ["JAXVRP_CACHE"] = cache
    instance, reports = with_fleet(1_000, depots=10, vehicles=200), []
    began = time.perf_counter()
    result = jaxvrp.solve(
        instance,
        time_limit=seconds,
        progress=lambda report: reports.append((time.perf_counter() - began, report.plans)),
    )
    firsts = [
        next((f"{clock:.1f}" for clock, plans in reports if plans >= least), "never")
        for least in (1, 2)
    ]
    cheapest = min((plan.objectives["cost"] for plan in result.plans), default=np.nan)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20
    compiling = f"{result.run.compile_seconds:.1f}"
    return [
        f"{seconds:g}",
        compiling,
        *firsts,
        f"{peak:.2f}",
        str(len(result.plans)),
        f"{cheapest:,.0f}",
    ]


def large(seconds: float) -> None:
    with tempfile.TemporaryDirectory() as cache, worker(CORES[:2]) as process:
        row = process.submit(cold_start, seconds, cache).result()
    headings = "Search, s;Compiling, s;First plan, s;First front, s;Peak, GiB;Plans;Cheapest"
    print_table(headings.split(";"), [row])


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=PARTS)
    parser.add_argument("--seconds", type=float, help=f"of each search; by default {SECONDS}")
    parser.add_argument("--rounds", type=int, default=25, help="of the part steps")
    arguments = parser.parse_args()
    if "steps" in arguments.parts:
        steps(arguments.seconds or SECONDS["steps"], arguments.rounds)
    if "large" in arguments.parts:
        large(arguments.seconds or SECONDS["large"])


if __name__ == "__main__":
    main()
