"""Compile each program for an H100 without one, and fail if a step is over its budget.

Needs jax-cuda13-plugin and jax-cuda13-pjrt, and ptxas on PATH; docs/gpu.md has the commands.
"""

import re
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path
from typing import Any
from unittest import mock

import jax
import numpy as np
from hlo_cost import Cost, module_cost
from jax.experimental import topologies

from jaxvrp import spea2
from jaxvrp.device.building import device_problem
from jaxvrp.device.evaluator.evaluation import evaluate
from jaxvrp.device.forms import Form
from jaxvrp.device.hardware.mesh import Devices
from jaxvrp.device.kernels import launch
from jaxvrp.device.signature import signature_of
from jaxvrp.measuring.audit.days import DAYS
from jaxvrp.plans.objectives import DEFAULT_OBJECTIVES, default_objectives
from jaxvrp.search.batch import MOST_TRIES, Program
from jaxvrp.search.general import GENERAL, PLAIN
from jaxvrp.search.paper import generation
from jaxvrp.search.paper.search import breeder

LANES, NODES = 4096, 128
MOST_LAUNCHES, MOST_WITHOUT_KERNELS, MOST_TO_EVALUATE = 50, 150, 10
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


def main() -> None:
    jax.config.update("jax_platforms", "cpu")
    topology = topologies.get_topology_desc("h100", "cuda", target_config=H100, topology="1x1x1")
    devices = Devices.of(topology.devices)
    print(f"| {LANES:,} lanes | Launches | Host waits | Memory | Registers spilt, bytes a thread |")
    print("|---|---|---|---|---|")
    over = []
    for title, cost, most in (*_others(devices), *_steps(devices)):
        if most and (cost.launches > most or cost.waits):
            over.append(f"{title}: the budget is {most} launches, and no wait for the host")
    if over:
        sys.exit("\n".join(over))


Row = tuple[str, Cost, int | None]
"""With the most launches that it may have."""


def _steps(devices: Devices) -> list[Row]:
    days = {name: DAYS[name]() for name in ("reloads", "breaks", "traffic")}
    signatures = {
        "plain": PLAIN,
        **{name: signature_of(day, NODES, default_objectives(day)) for name, day in days.items()},
        **{f"general: {title}": signature for title, signature in GENERAL.items()},
    }
    batch = {"devices": devices, "lanes": LANES // MOST_TRIES, "tries": MOST_TRIES}
    programs = {title: Program(signature, **batch) for title, signature in signatures.items()}
    programs["plain, without kernels"], rows = Program(PLAIN, **batch, xla_only=True), []
    for title, program in programs.items():
        with mock.patch.object(launch, "launched", wraps=launch.launched) as launched:
            whole, memory = _measured(program.lowered())
        # A kernel is written once for each level of its batch, and the whole batch comes last.
        kernels = {warps: ptx for (ptx, warps, *_), _ in launched.call_args_list}
        spilt = [_spilt(kernels[warps]) for warps in (LANES, program.lanes) if program.kernels]
        (step,) = whole.open_loops
        _show(f"A step, {title}", step, memory, f"{max(spilt):,}" if spilt else "")
        rows.append((title, step, MOST_WITHOUT_KERNELS if program.xla_only else MOST_LAUNCHES))
    return rows


def _others(devices: Devices) -> list[Row]:
    plain, tours = DAYS["plain"](), np.zeros((LANES, NODES), np.int32)
    reals: Any = np.zeros((LANES, 3), np.float32)

    def row(title: str, jitted: Any, *arguments: Any, most: int | None = None) -> Row:
        cost, memory = _measured(jitted.lower(*devices.abstract(arguments)))
        if title.startswith("Paper"):
            cost = max(cost.open_loops, key=lambda loop: loop.launches)
        _show(title, cost, memory)
        return title, cost, most

    paper = generation.Shape(
        form=Form.PARALLEL,
        objectives=DEFAULT_OBJECTIVES,
        mix=False,
        tweak_trials=9,
        route_trials=48,
        neighbours=25,
        tournament=3,
    )
    count: Any = tours[0, 0]
    rates = generation.Rates(reals[0], climb_tweak=reals[0, 0], climb_rounds=count, bias=count)
    problem = device_problem(plain, NODES, DEFAULT_OBJECTIVES)
    breeding = problem, rates, generation.Archive(tours=tours, values=reals), np.uint32(0)
    return [
        row("`evaluate`", evaluate, plain.to_device(), tours, most=MOST_TO_EVALUATE),
        row("`evaluate` with a fleet", evaluate, DAYS["fleet"]().to_device(), tours),
        row("`spea2.select`", jax.jit(partial(spea2.select, size=LANES // 2)), reals),
        row("Paper: one round of the hill climb", breeder(devices, paper), *breeding),
    ]


def _measured(lowered: jax.stages.Lowered) -> tuple[Cost, str]:
    executable = lowered.compile()
    use = executable.memory_analysis()
    size = use.temp_size_in_bytes + use.argument_size_in_bytes + use.output_size_in_bytes
    return module_cost(executable.as_text()), f"{size / 2**20:,.0f} MiB"


def _spilt(ptx: str) -> int:
    """XLA leaves a kernel to the card's driver, for which ptxas stands in."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "kernel.ptx").write_text(ptx)
        command = ["ptxas", "--verbose", "--gpu-name=sm_90", "kernel.ptx"]
        done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
    if done.returncode:
        sys.exit(done.stderr)
    return int(re.findall(r"(\d+) bytes stack frame", done.stderr)[0])


def _show(title: str, cost: Cost, memory: str, spilt: str = "") -> None:
    print(f"| {title} | {cost.launches:,} | {cost.waits} | {memory} | {spilt} |", flush=True)


if __name__ == "__main__":
    main()
