"""A prediction of the tuned search on a GPU, beside a run on two cores. No GPU is timed.

    python benchmarks/replay.py INSTANCE ... [--seconds S]

The GPU's schedule runs on the CPU: its lanes, tries, steps, sifting and limit on insertions. So the
plans are those that a GPU would find in as many generations. Only the clock is assumed:

- Every launch takes 2 µs, however many lanes it covers, and a step has a few more launches than
  scripts/compile_for_gpu.py counts. Larger kernels would take longer.
- Whatever else the device does in a generation, transfers included, takes 2 ms.
- The host takes as long as it does here, and verifies finds while the device works.

A predicted second takes a minute or two.
"""

import argparse
import time
from collections.abc import Callable
from typing import Any
from unittest import mock

import jax
import numpy as np
from harness import CORES, print_table, solve, worker
from jaxtyping import Float

import jaxvrp
from jaxvrp.device.forms import Form
from jaxvrp.device.hardware.discovery import find_devices
from jaxvrp.device.hardware.mesh import Devices
from jaxvrp.device.programs.executables import Recipe
from jaxvrp.front.store import Front
from jaxvrp.plans.objectives import DEFAULT_OBJECTIVES
from jaxvrp.search import batch, whole
from jaxvrp.search.groups import grouped
from jaxvrp.search.settings import Settings
from jaxvrp.search.step.climb import Shape
from jaxvrp.search.tuned import TunedSearch

LAUNCH_SECONDS, LAUNCHES, OTHER_SECONDS = 2e-6, 144, 2e-3
WEIGHTS = (0.25, 1, 4)


class OneGpu(Devices):
    """Cores that are given a GPU's work."""

    @property
    def form(self) -> Form:
        return Form.PARALLEL


class Stopwatch:
    def __init__(self) -> None:
        self.seconds = 0.0

    def timing(self, function: Callable[..., Any]) -> Callable[..., Any]:
        def timed(*arguments: Any) -> Any:
            began = time.perf_counter()
            result = jax.block_until_ready(function(*arguments))
            self.seconds += time.perf_counter() - began
            return result

        return timed


class LaneAfterLane(batch.Program):
    """Both forms give the same plans, and a CPU gets them far sooner in this one."""

    @property
    def shape(self) -> Shape:
        return super().shape._replace(form=Form.SERIAL)

    @property
    def recipe(self) -> Recipe:
        return super().recipe._replace(foreign="lane after lane")


def replay(instance: jaxvrp.Instance, seconds: float) -> dict[str, Any]:
    devices, front = OneGpu(find_devices("cpu").mesh), Front(instance, DEFAULT_OBJECTIVES)
    search = TunedSearch(front, Settings(objectives=DEFAULT_OBJECTIVES), devices)
    module = grouped if grouped.pays(front) else whole
    share = {Form.PARALLEL: module.LANES_EACH[Form.PARALLEL] // devices.count}
    with (
        mock.patch.object(module, "Program", LaneAfterLane),
        mock.patch.dict(module.LANES_EACH, share),
    ):
        search.choose(None)
    search.fetch()
    search.start(None)
    device, verifying, climbs = Stopwatch(), Stopwatch(), search.climbs
    search.settle, get = verifying.timing(search.settle), Recipe.get

    def timed(recipe: Recipe) -> Any:
        return get(recipe) if recipe.what.startswith("survivors") else device.timing(get(recipe))

    steps = grouped.PARALLEL_STEPS if search.grouped else climbs.steps
    busy = steps * LAUNCHES * LAUNCH_SECONDS + OTHER_SECONDS
    clock, hosts = 0.0, []
    while clock < seconds:
        device.seconds, verifying.seconds, began = 0.0, 0.0, time.perf_counter()
        with mock.patch.object(Recipe, "get", timed):
            search.step(len(hosts), clock / seconds)
        hosts.append(time.perf_counter() - began - device.seconds)
        clock += hosts[-1] + max(busy - verifying.seconds, 0)
    search.settle()
    return {"front": front.values, "generations": len(hosts), "host": np.mean(hosts), "busy": busy}


def figures(front: Float[np.ndarray, "plan objective"]) -> list[str]:
    distance, routes, mean_time = np.transpose(front)
    fewest = f"{routes.min():.0f} / {distance[routes == routes.min()].min():,.1f}"
    sums = (f"{(distance + weight * routes * mean_time).min():,.0f}" for weight in WEIGHTS)
    return [f"{distance.min():,.1f}", fewest, *sums]


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("instances", nargs="+", metavar="INSTANCE")
    parser.add_argument("--seconds", type=float, default=2)
    arguments, rows, process = parser.parse_args(), [], worker(CORES[:2])
    for instance in map(jaxvrp.load, arguments.instances):
        cores = process.submit(solve, instance, time_limit=arguments.seconds).result()
        gpu = process.submit(replay, instance, arguments.seconds).result()
        shares = f"{1000 * gpu['host']:.0f} / {1000 * gpu['busy']:.0f}"
        rows.append([instance.name, "Two cores", *figures(cores["front"]), ""])
        rows.append(["", "GPU, predicted", *figures(gpu["front"]), shares])
    sums = [f"+ {weight} x time" for weight in WEIGHTS]
    print_table(["Instance", "On", "Shortest", "Fewest routes", *sums, "Host / device, ms"], rows)


if __name__ == "__main__":
    main()
