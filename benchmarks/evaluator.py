"""The evaluator beside the same loop in numba and in plain Python, on one core.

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

compiled_scores = numba.njit(plain_scores)


@numba.njit
def numba_scores(tours: Any, problem: Any) -> Any:
    scores = np.empty((len(tours), 5))
    for row in range(len(tours)):
        distance, routes, mean_time, excess, lateness = compiled_scores(tours[row], *problem)
        scores[row] = distance, float(routes), mean_time, excess, lateness
    return scores


def compare(batch: int) -> list[str]:
    problem = jaxvrp.load("R101").to_device()
    tours = random_tours(100, batch, np.random.default_rng(0))
    arrays = (*map(np.array, problem[:-1]), float(problem.capacity))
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
    rounds = [[size * calls_per_second(work, 0.15) for size, work in contestants] for _ in range(5)]
    ours, theirs, plain = np.median(rounds, axis=0)
    rates = (f"{rate:,.0f}" for rate in (batch, ours, theirs, plain))
    return [*rates, f"{ours / theirs:.2f}", f"{ours / plain:.0f}", f"{compiling:.2f}"]


if __name__ == "__main__":
    headings = ["Batch", "jaxvrp", "numba", "Plain Python", "x numba", "x Python", "Compile s"]
    print_table(headings, worker(CORES[:1]).map(compare, (200, 1024, 5000)))
