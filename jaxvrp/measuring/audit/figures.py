"""Compile everything side by side, and then time each thing with the machine to itself."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import NamedTuple

import jax
import numpy as np

from jaxvrp.device.evaluator.evaluation import evaluate
from jaxvrp.device.hardware.discovery import find_devices
from jaxvrp.machine import processor_name, visible_cores
from jaxvrp.measuring.audit.checks import CHECKS, agree, on
from jaxvrp.measuring.audit.days import DAYS
from jaxvrp.measuring.throughput.measure import calls_per_second, random_tours
from jaxvrp.plans.objectives import base_of
from jaxvrp.runs.loop import Progress
from jaxvrp.runs.solver import solve
from jaxvrp.search.settings import Device

EVALUATED, BATCHES = ("plain", "traffic"), (4096, 65536)
EVALUATOR_SHARE = 0.1
"""Of a search's seconds, for each of the evaluator's figures."""


class Table(NamedTuple):
    headings: list[str]
    rows: list[list[str]]

    def __str__(self) -> str:
        lines = self.headings, ["---"] * len(self.headings), *self.rows
        return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def platforms() -> list[Device]:
    return ["gpu", "cpu"] if find_devices("auto").platform == "gpu" else ["cpu"]


def machine() -> str:
    found, cores = find_devices("auto"), find_devices("cpu").count
    kinds = {device.device_kind for device in found.mesh.devices}
    cards = f"{found.count} x {', '.join(sorted(kinds))}" if found.platform == "gpu" else "none"
    return f"GPU: {cards}. CPU: {cores} x {processor_name()}. JAX {jax.__version__}."


def checked(devices: Sequence[Device], days: Sequence[str]) -> dict[str, bool]:
    """Whether the devices agree, if there are two. Meanwhile the days' searches are compiled."""
    with ThreadPoolExecutor(visible_cores()) as pool:
        try:
            compiling = [
                pool.submit(solve, DAYS[day](), generations=1, device=device)
                for day in days
                for device in devices
            ]
            checks = CHECKS if len(devices) > 1 else {}
            answers = {name: pool.map(check, devices) for name, check in checks.items()}
            for job in compiling:
                job.result()
            return {name: agree(*pair) for name, pair in answers.items()}
        finally:
            pool.shutdown(cancel_futures=True)


def evaluator_table(devices: Sequence[Device], days: Sequence[str], seconds: float) -> Table:
    def rows() -> Iterator[list[str]]:
        for day in (day for day in EVALUATED if day in days):
            instance = DAYS[day]()
            for batch in BATCHES:
                tours = random_tours(instance.customers, batch, np.random.default_rng(0))
                calls = (
                    partial(_evaluated, *on(device, (instance.to_device(), tours)))
                    for device in devices
                )
                rates = (calls_per_second(call, EVALUATOR_SHARE * seconds) for call in calls)
                yield [day, f"{batch:,}", *(f"{batch * rate:,.0f}" for rate in rates)]

    where = {"gpu": "one GPU", "cpu": "one CPU device"}
    return Table(["Day", "Batch", *(f"Tours a second, {where[d]}" for d in devices)], list(rows()))


def search_table(
    devices: Sequence[Device], days: Sequence[str], seconds: float, begins: Callable[[str], None]
) -> Table:
    rows = []
    for day in days:
        begins(day)
        rows += [_searched(day, device, seconds) for device in devices]
    headings = ["Day", "On", "Steps a second", "Plans", "Least distance or cost"]
    return Table([*headings, "Fewest routes / their least"], rows)


def _evaluated(*arguments: object) -> None:
    jax.block_until_ready(evaluate(*arguments))


def _searched(day: str, device: Device, seconds: float) -> list[str]:
    instance, reports = DAYS[day](), list[Progress]()
    result = solve(instance, time_limit=seconds, device=device, progress=reports.append)
    if result.run.stopped_by == "interrupted":
        raise KeyboardInterrupt
    base, routes = result.figure(base_of(instance, result.objectives)), result.figure("routes")
    return [
        day,
        result.run.device.upper(),
        f"{reports[-1].steps / reports[-1].seconds:,.0f}",
        str(len(base)),
        f"{base.min():,.1f}",
        f"{routes.min():.0f} / {base[routes == routes.min()].min():,.1f}",
    ]
