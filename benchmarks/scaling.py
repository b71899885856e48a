"""Time for a step, peak memory and progress, on generated instances of three sizes.

python benchmarks/scaling.py
"""

import resource
import time

import numpy as np
from harness import CORES, counted, print_table, worker

import jaxvrp

SECONDS = {100: 20, 1_000: 30, 10_000: 120}


def generated(customers: int) -> jaxvrp.Instance:
    """Uniform on a square that grows with the count, with about 15 customers to a route."""
    random, side = np.random.default_rng(0), 7 * customers**0.5
    points = np.vstack([[side / 2] * 2, random.uniform(0, side, (customers, 2))])
    way, view = np.hypot(*(points - points[0]).T), 1.5 * side + 300
    middle = random.uniform(way, view - way - 40)
    return jaxvrp.Instance(
        capacity=200,
        coordinates=points,
        demands=random.integers(1, 26, customers + 1),
        opens=np.append(0, np.maximum(middle - 30, 0)[1:]),
        closes=np.append(view, middle[1:] + 30),
        service=np.full(customers + 1, 10),
    )


def measure(customers: int) -> list[str]:
    """In a process of its own, so that the peak is this run's."""
    began, seconds, reports = time.perf_counter(), SECONDS[customers], []
    result, steps = counted(
        generated(customers),
        time_limit=seconds,
        progress=lambda report: reports.append((time.perf_counter() - began, report)),
    )
    first = next(clock for clock, report in reports if report.plans > 1)
    quarters = [
        min(reports, key=lambda pair: abs(pair[1].seconds - part * seconds))[1]
        for part in (0, 0.25, 0.5, 0.75, 1)
    ]
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20
    return [
        f"{customers:,}",
        str(seconds),
        f"{1e6 * result.run.search_seconds / steps:.1f}",
        f"{peak:.2f}",
        f"{first:.1f}",
        str(len(result.plans)),
        ", ".join(f"{report.shortest_distance:.0f}" for report in quarters),
    ]


if __name__ == "__main__":
    rows = []
    for size in SECONDS:
        with worker(CORES[:2]) as process:
            rows.append(process.submit(measure, size).result())
    headings = "Customers;Search, s;A step, µs;Peak, GiB;First front, s;Plans;Shortest, by quarters"
    print_table(headings.split(";"), rows)
