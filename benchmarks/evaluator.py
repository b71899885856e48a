"""The evaluator beside loops in numba and in plain Python, and on instances with more rules.

python benchmarks/evaluator.py
"""

import os
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import jax
import numba
import numpy as np
from harness import CORES, print_table, worker

import jaxvrp
from jaxvrp.device.hardware.mesh import LANES, Devices
from jaxvrp.measuring.throughput.measure import calls_per_second, plain_scores, random_tours
from jaxvrp.plans.constraints import drivable
from jaxvrp.plans.objectives import built_in, price
from jaxvrp.plans.schedule import drive

BATCHES, ROUNDS, SECONDS = (200, 1024, 5000), 15, 0.04
INSTANCES = Path(__file__).parents[1] / "instances"
DAY_BATCH = 1024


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


def equal_tours(count: int, random: np.random.Generator) -> Any:
    """Of 25 routes with four customers each, so that a processor can predict the depots."""
    orders = random.permuted(np.tile(np.arange(1, 101, dtype=np.int32), (count, 1)), axis=1)
    routes = np.pad(orders.reshape(count, 25, 4), ((0, 0), (0, 0), (1, 0)))
    return np.pad(routes.reshape(count, -1), ((0, 0), (0, 1)))


def on_all_cores(problem: Any, tours: Any) -> tuple[Callable[[], Any], float]:
    """The call, with the tours sharded over this process's cores, and its first one's seconds."""
    devices = Devices.of(jax.devices("cpu"))
    arguments = devices.put(problem), devices.put(tours, LANES)

    def work() -> Any:
        return jax.block_until_ready(jaxvrp.evaluate(*arguments))

    began = time.perf_counter()
    work()
    return work, time.perf_counter() - began


def in_turns(contestants: list[tuple[int, Callable[[], Any]]]) -> Any:
    """Rates by round. Speed drifts, so ratios are taken within a round."""
    return np.array(
        [
            [size * calls_per_second(work, SECONDS) for size, work in contestants]
            for _ in range(ROUNDS)
        ]
    )


def compare(routes: str, batch: int) -> list[str]:
    problem, random = jaxvrp.load("R101").to_device(), np.random.default_rng(0)
    tours = equal_tours(batch, random) if routes == "Equal" else random_tours(100, batch, random)
    arrays = (*map(np.array, problem[:-1]), np.float32(problem.capacity))
    lists, few = [field.tolist() for field in problem], tours[:16].tolist()
    work, _ = on_all_cores(problem, tours)
    np.testing.assert_allclose(np.transpose(work()), numba_scores(tours, arrays), rtol=1e-4)
    rounds = in_turns(
        [
            (batch, work),
            (batch, lambda: numba_scores(tours, arrays)),
            (len(few), lambda: [plain_scores(tour, *lists) for tour in few]),
        ]
    )
    rates = (f"{rate:,.0f}" for rate in (batch, *np.median(rounds, axis=0)))
    _, to_numba, to_python = np.median(rounds[:, :1] / rounds, axis=0)
    return [str(jax.device_count()), routes, *rates, f"{to_numba:.2f}", f"{to_python:.0f}"]


def with_more_rules(name: str) -> list[str]:
    """Beside the host's own pricing and judging of the same batch, in NumPy and float64."""
    instance = {
        "R101": lambda: jaxvrp.load("R101"),
        "wholesale.xlsx": lambda: jaxvrp.load(INSTANCES / "wholesale.xlsx"),
        "R101 in traffic": lambda: jaxvrp.load("R101").replace(
            traffic=[(40, 0.6), (80, 1), (150, 0.7), (190, 1)], departure="latest"
        ),
    }[name]()
    random, names = np.random.default_rng(0), list(built_in(instance))
    tours = random_tours(instance.customers, DAY_BATCH, random)
    tours -= (tours == 0) * random.integers(len(instance.kinds), size=tours.shape, dtype=np.int32)
    work, compiling = on_all_cores(instance.to_device(names), tours)

    def on_host() -> None:
        price(schedule := drive(instance, tours), names)
        drivable(schedule)

    ours, host = np.median(in_turns([(DAY_BATCH, work), (DAY_BATCH, on_host)]), axis=0)
    return [name, str(tours.shape[1]), f"{ours:,.0f}", f"{host:,.0f}", f"{compiling:.1f}"]


def pinned(cores: int) -> Any:
    os.environ["JAX_NUM_CPU_DEVICES"] = str(cores)
    return worker(CORES[:cores])


if __name__ == "__main__":
    rows = []
    for cores in range(1, min(len(CORES), 2) + 1):
        pool = pinned(cores)
        for routes in ("Equal", "Random"):
            rows += pool.map(compare, [routes] * len(BATCHES), BATCHES)
    rates = ["jaxvrp", "numba, one core", "Plain Python", "x numba", "x Python"]
    print_table(["Cores", "Routes", "Batch", *rates], rows)
    days = pinned(1).map(with_more_rules, ("R101", "wholesale.xlsx", "R101 in traffic"))
    print_table(["Every objective and rule", "Slots", "jaxvrp", "NumPy", "Compile s"], days)
