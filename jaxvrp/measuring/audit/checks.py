"""Questions to which every device must give the CPU's answer."""

from collections.abc import Callable
from functools import partial
from typing import Any

import jax
import numpy as np
from jaxtyping import Float

from jaxvrp import spea2
from jaxvrp.device.evaluator.evaluation import evaluate
from jaxvrp.measuring.audit import days
from jaxvrp.measuring.throughput.measure import random_tours
from jaxvrp.problem.instance import Instance
from jaxvrp.runs.solver import solve
from jaxvrp.search.settings import Device

TINY, GENERATIONS = 8, 5
"""So few customers that every device finds the cheapest plan in so many generations."""
TOURS = 512

Answer = Float[np.ndarray, " _"]


def on(platform: Device, arrays: Any) -> Any:
    return jax.device_put(arrays, jax.local_devices(backend=platform)[0])


def _scores(day: str, platform: Device) -> Answer:
    instance = days.DAYS[day]()
    tours = random_tours(instance.customers, TOURS, np.random.default_rng(0))
    return _numbers(evaluate(*on(platform, (instance.to_device(), tours))))


def _selected(platform: Device) -> Answer:
    points = np.random.default_rng(0).integers(0, 9, (200, 3))
    return _numbers(spea2.select(on(platform, points), 50))


def _cheapest(day: Callable[[int], Instance], platform: Device) -> Answer:
    result = solve(day(TINY), objectives="cost", generations=GENERATIONS, device=platform)
    return _numbers(result.values)


def _numbers(arrays: Any) -> Answer:
    return np.concatenate([np.ravel(leaf) for leaf in jax.tree.leaves(arrays)], dtype=float)


CHECKS: dict[str, Callable[[Device], Answer]] = {
    f"Scores of {TOURS} random tours, plain": partial(_scores, "plain"),
    "The same in traffic": partial(_scores, "traffic"),
    "SPEA2's choice of 50 among 200 points": _selected,
    f"The cheapest plan for {TINY} stops, with reloads": partial(_cheapest, days.reloads),
    "The same with breaks": partial(_cheapest, days.breaks),
    "The same with traffic": partial(_cheapest, days.traffic),
}


def agree(one: Answer, other: Answer) -> bool:
    """As far as sums in float32 can, whose order differs by device."""
    return one.shape == other.shape and one.size > 0 and np.allclose(one, other, 1e-5, 1e-3)
