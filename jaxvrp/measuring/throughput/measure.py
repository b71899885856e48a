"""Time the evaluator, and the same loop in plain Python, on random tours."""

import time
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from typing import Any

import jax
import numpy as np
from jaxtyping import Int

from jaxvrp.device.evaluator.evaluation import evaluate
from jaxvrp.device.evaluator.problem import plain_problem
from jaxvrp.device.hardware.backends import start_backends
from jaxvrp.device.hardware.mesh import Devices
from jaxvrp.device.native import answer
from jaxvrp.errors import JaxvrpWarning
from jaxvrp.measuring.throughput.records import PYTHON, Measurement
from jaxvrp.problem.instance import Instance


def plain_scores(
    tour: Any,
    distances: Any,
    durations: Any,
    demands: Any,
    opens: Any,
    closes: Any,
    service: Any,
    capacity: float,
) -> tuple[float, int, float, float, float]:
    """The evaluator's loop on lists, for a tour that ends at the depot."""
    previous = routes = 0
    leave = load = distance = total_time = excess = lateness = 0.0
    for stop in tour:
        distance += distances[previous][stop]
        start = max(leave + durations[previous][stop], opens[stop])
        if start > closes[stop]:
            lateness += start - closes[stop]
        if stop:
            leave, load = start + service[stop], load + demands[stop]
        elif previous:
            routes, total_time = routes + 1, total_time + start
            excess += max(load - capacity, 0.0)
            leave = load = 0.0
        previous = stop
    return distance, routes, total_time / max(routes, 1), excess, lateness


def random_instance(customers: int, random: np.random.Generator) -> Instance:
    opens = np.append(0, random.uniform(0, 800, customers))
    return Instance(
        capacity=200,
        demands=random.integers(1, 40, customers + 1),
        coordinates=random.uniform(0, 100, (customers + 1, 2)),
        opens=opens,
        closes=np.append(1000, opens[1:] + 120),
        service=10,
    )


def random_tours(
    customers: int, count: int, random: np.random.Generator
) -> Int[np.ndarray, "tour slot"]:
    """With a depot for every four customers."""
    stops = np.pad(np.arange(1, customers + 1, dtype=np.int32), (0, max(customers // 4 - 1, 0)))
    return np.pad(random.permuted(np.tile(stops, (count, 1)), axis=1), ((0, 0), (1, 1)))


def calls_per_second(work: Callable[[], object], seconds: float) -> float:
    work()
    calls, began = 0, time.perf_counter()
    while not calls or time.perf_counter() - began < seconds:
        work()
        calls += 1
    return calls / (time.perf_counter() - began)


def measure(
    machine: str, sizes: Sequence[int], batches: Sequence[int], seconds: float
) -> Iterator[Measurement]:
    if failure := start_backends():
        warnings.warn(f"{failure}, so only the CPU is measured", JaxvrpWarning, stacklevel=2)
    answer()  # Or its probe would count as the first batch's compiling.
    devices = jax.local_devices(backend="cpu")[:1]
    with suppress(RuntimeError):
        devices += jax.local_devices(backend="gpu")
    for device in devices:
        needed = 64 * max(sizes) * (max(batches) + max(sizes))
        Devices.of([device]).check_memory(needed, "choose smaller batches")
    for customers in sizes:
        random = np.random.default_rng(customers)
        instance = random_instance(customers, random)
        problem = plain_problem(instance)
        tours = random_tours(customers, max(*batches, 16), random)
        rate = calls_per_second(
            partial(_score_all, tours[:16].tolist(), [f.tolist() for f in problem]), seconds
        )
        yield Measurement(machine, PYTHON, customers, 1, 16 * rate, 0.0)
        for device in devices:
            name = "cpu" if device.platform == "cpu" else f"{device.device_kind} {device.id}"
            for batch in batches:
                arguments = jax.device_put((problem, tours[:batch]), device)
                began = time.perf_counter()
                compiled = evaluate.lower(*arguments).compile()
                compiling = time.perf_counter() - began
                rate = calls_per_second(partial(_run, compiled, arguments), seconds)
                yield Measurement(machine, name, customers, batch, batch * rate, compiling)


def _score_all(tours: list[list[int]], problem: list[Any]) -> list[Any]:
    return [plain_scores(tour, *problem) for tour in tours]


def _run(compiled: Callable[..., Any], arguments: tuple[Any, ...]) -> None:
    jax.block_until_ready(compiled(*arguments))
