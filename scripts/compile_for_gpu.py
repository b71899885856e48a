"""Compile each part for an H100 without one, and fail if the tuned step is over its budget.

Needs jax-cuda13-plugin and jax-cuda13-pjrt, and ptxas on PATH; docs/gpu.md has the commands.
"""

import argparse
import sys
from functools import partial
from typing import Any

import jax
import numpy as np
from hlo_cost import Cost, module_cost
from jax.experimental import topologies

from jaxvrp import spea2
from jaxvrp.device.building import device_problem
from jaxvrp.device.evaluator.evaluation import evaluate
from jaxvrp.device.forms import Form
from jaxvrp.device.hardware.mesh import Devices
from jaxvrp.device.signature import signature_of
from jaxvrp.measuring.throughput.measure import random_instance
from jaxvrp.plans.objectives import DEFAULT_OBJECTIVES, FLEET_OBJECTIVES
from jaxvrp.problem.instance import Instance
from jaxvrp.problem.vehicle import Vehicle
from jaxvrp.search.batch import INSERTIONS, MOST_TRIES, Program
from jaxvrp.search.paper import generation
from jaxvrp.search.paper.search import breeder

LANES, NODES, MOST_LAUNCHES = 4096, 128, 150
H100 = """
gpu_device_info {
  threads_per_block_limit: 1024 threads_per_warp: 32 threads_per_core_limit: 2048
  shared_memory_per_block: 49152 shared_memory_per_block_optin: 232448
  shared_memory_per_core: 233472 core_count: 132 fpus_per_core: 128 clock_rate_ghz: 1.98
  block_dim_limit_x: 2147483647 block_dim_limit_y: 65535 block_dim_limit_z: 65535
  memory_bandwidth: 3352320000000 l2_cache_size: 52428800 device_memory_size: 84929347584
  registers_per_core_limit: 65536 registers_per_block_limit: 65536
  cuda_compute_capability { major: 9 }
}
platform_name: "CUDA" dnn_version_info { major: 9 minor: 7 }
device_description_str: "NVIDIA H100 80GB HBM3"
"""


def main(in_traffic: bool) -> None:
    jax.config.update("jax_platforms", "cpu")
    topology = topologies.get_topology_desc("h100", "cuda", target_config=H100, topology="1x1x1")
    devices = Devices.of(topology.devices)
    instance = random_instance(100, np.random.default_rng(0))
    problem, tours = (
        device_problem(instance, NODES, DEFAULT_OBJECTIVES),
        np.zeros((LANES, NODES), np.int32),
    )
    counts: Any = tours[:, 0]
    reals = np.zeros((LANES, 3), np.float32)

    def compiled(jitted: Any, *arguments: Any) -> tuple[Cost, str]:
        return measured(jitted.lower(*devices.abstract(arguments)))

    def measured(lowered: jax.stages.Lowered) -> tuple[Cost, str]:
        executable = lowered.compile()
        use = executable.memory_analysis()
        size = use.temp_size_in_bytes + use.argument_size_in_bytes + use.output_size_in_bytes
        return module_cost(executable.as_text()), f"{size / 2**20:,.0f} MiB"

    def show(part: str, cost: Cost, memory: str) -> None:
        print(f"| {part} | {cost.launches} | {cost.waits} | {memory} |", flush=True)

    print(f"| {LANES:,} lanes, 100 customers | Launches | Host waits | Memory |\n|---|---|---|---|")
    evaluation = compiled(evaluate, instance.to_device(), tours)
    show("`evaluate`", *evaluation)
    show("`evaluate` with a fleet", *compiled(evaluate, _with_fleet(instance).to_device(), tours))
    show("`spea2.select`", *compiled(jax.jit(partial(spea2.select, size=LANES // 2)), reals))

    real: Any = reals[:, 0]

    def tuned_step(instance: Instance, objectives: tuple[str, ...]) -> tuple[Cost, str]:
        signature = signature_of(instance, NODES, objectives)
        program = Program(signature, devices, lanes=LANES // MOST_TRIES, tries=MOST_TRIES)
        whole, memory = measured(program.lowered())
        (step,) = whole.open_loops
        return step, memory

    step, memory = tuned_step(instance, DEFAULT_OBJECTIVES)
    show("Tuned: one ruin-and-recreate step", step, memory)
    fleet_step, memory = tuned_step(_with_fleet(instance), FLEET_OBJECTIVES)
    show("The same with depots, kinds, measures and skills", fleet_step, memory)
    if in_traffic:
        rush = random_instance(50, np.random.default_rng(0)).replace(
            traffic=[(100, 0.5), (200, 1)], departure="latest", split_deliveries=True
        )
        show("With traffic and splits, 50 customers", *tuned_step(rush, DEFAULT_OBJECTIVES))

    paper = generation.Shape(
        form=Form.PARALLEL,
        objectives=DEFAULT_OBJECTIVES,
        mix=False,
        tweak_trials=9,
        route_trials=48,
        neighbours=25,
        tournament=3,
    )
    rates = generation.Rates(
        operators=reals[0], climb_tweak=real[0], climb_rounds=counts[0], bias=counts[0]
    )
    archive = generation.Archive(tours=tours, values=reals)
    whole, memory = compiled(breeder(devices, paper), problem, rates, archive, np.uint32(0))
    show(
        "Paper: one round of the hill climb",
        max(whole.open_loops, key=lambda c: c.launches),
        memory,
    )

    costs = step, fleet_step, evaluation[0]
    scans = max(cost.longest_fixed_loop for cost in costs) > INSERTIONS[Form.PARALLEL]
    if step.launches > MOST_LAUNCHES or any(cost.waits for cost in costs) or scans:
        sys.exit(
            f"A plain step may have {MOST_LAUNCHES} launches, and none a host wait or a"
            " slot-by-slot scan"
        )


def _with_fleet(instance: Instance) -> Instance:
    van = Vehicle(count=9, start=0, capacity={"weight": 99, "volume": 9}, cost_per_hour=20)
    lorry = Vehicle(count=9, start=1, speed=0.8, fixed_cost=50, skills="lift", max_time=600)
    return instance.replace(
        demands={"weight": instance.demands, "volume": instance.demands / 10},
        capacity=None,
        fleet=[van, lorry],
        needs=["lift" * (row % 2) for row in range(len(instance.ids))],
        departure="latest",
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--traffic", action="store_true", help="also with it: some minutes more")
    main(parser.parse_args().traffic)
