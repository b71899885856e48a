"""The evaluator beside loops in numba and in plain Python, on one core.

python benchmarks/evaluator.py
"""

import time
from typing import Any

import jax
import numba
import numpy as np
from harness import CORES, print_table, worker

import jaxvrp
from jaxvrp.measuring.throughput.measure import calls_per_second, plain_scores, random_tours


@numba.njit(fastmath=True)
def numba_scores(tours: Any, problem: Any) -> Any:
    """In float32, with unsigned indices and no branch: each made it faster."""
    distances, durations, demands, opens, closes, service, capacity = problem
    scores, zero = np.empty((len(tours), 5), np.float32), np.float32(0)
    for row in range(len(tours)):
        previous, routes = np.uint32(0), 0
        leave = load = distance = total_time = excess = lateness = zero
        for slot in range(tours.shape[1]):
            stop = np.uint32(tours[row, slot])
            away, home = np.float32(stop != 0), np.float32(stop == 0)
            start = max(leave + durations[previous, stop], opens[stop])
            distance += distances[previous, stop]
            lateness += max(start - closes[stop], zero)
            routes += (stop == 0) & (previous != 0)
            total_time += home * start
            excess += home * max(load - capacity, zero)
            leave, load = away * (start + service[stop]), away * (load + demands[stop])
            previous = stop
        mean_time = total_time / np.float32(max(routes, 1))
        scores[row] = distance, np.float32(routes), mean_time, excess, lateness
    return scores


def compare(batch: int) -> list[str]:
    problem = jaxvrp.load("R101").to_device()
    tours = random_tours(100, batch, np.random.default_rng(0))
    arrays = (*map(np.array, problem[:-1]), np.float32(problem.capacity))
    lists, few, on_device = (
        [field.tolist() for field in problem],
        tours[:16].tolist(),
        jax.device_put(tours),
    )
    began = time.perf_counter()
    scores = jax.block_until_ready(jaxvrp.evaluate(problem, on_device))
    compiling = time.perf_counter() - began
    np.testing.assert_allclose(np.transpose(scores), numba_scores(tours, arrays), rtol=1e-4)
    contestants = [
        (batch, lambda: jax.block_until_ready(jaxvrp.evaluate(problem, on_device))),
        (batch, lambda: numba_scores(tours, arrays)),
        (len(few), lambda: [plain_scores(tour, *lists) for tour in few]),
    ]
    rounds = [[size * calls_per_second(work, 0.1) for size, work in contestants] for _ in range(15)]
    ours, theirs, plain = np.median(rounds, axis=0)
    rates = (f"{rate:,.0f}" for rate in (batch, ours, theirs, plain))
    return [*rates, f"{ours / theirs:.2f}", f"{ours / plain:.0f}", f"{compiling:.2f}"]


if __name__ == "__main__":
    headings = ["Batch", "jaxvrp", "numba", "Plain Python", "x numba", "x Python", "Compile s"]
    print_table(headings, worker(CORES[:1]).map(compare, (200, 1024, 5000)))
