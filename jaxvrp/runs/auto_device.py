"""`device="auto"` beside a working GPU: whether the CPU's cores would be done sooner."""

from typing import NamedTuple

from jaxvrp.device.hardware.mesh import Devices
from jaxvrp.search.batch import Program, step_cost
from jaxvrp.search.settings import Allowance, Wait

CORES_AN_H100, H100_MULTIPROCESSORS = 250, 132
"""An H100 makes as many tries as so many cores take steps, whatever the rules: see docs/gpu.md."""
USUAL_NODES = 128
"""With more, a warp's arrays outgrow its registers."""
WITHOUT_KERNELS = 7
"""So many times as slow on a plain day. Further rules then cost a GPU far more than a core."""
IN_GROUPS = 0.5
"""Cutting plans into groups keeps the GPU waiting for the host about half of the time."""
WORTH_OF_A_TRY = 0.25
"""In steps. Of a lane's tries only one counts, so a GPU needs more of them for as good a plan."""


class Option(NamedTuple):
    program: Program
    wait: Wait


def cores_matched(program: Program) -> float:
    """By the GPUs that it runs on."""
    speed = CORES_AN_H100 * _size(program.devices) * min(USUAL_NODES / program.signature.nodes, 1)
    if not program.kernels:
        speed /= WITHOUT_KERNELS * step_cost(program.signature)
    return WORTH_OF_A_TRY * speed * (IN_GROUPS if program.only_groups else 1)


def why_the_cpu(gpu: Option, cpu: Option, whole_run: Allowance, counts_steps: bool) -> str | None:
    """None if the GPU is expected to be quicker.

    A run that the clock does not limit must repeat, so what is compiled already has no say in it.
    """
    if counts_steps:
        return "this run takes too few steps to fill a GPU"
    cores = cpu.program.devices.count
    speedup = cores_matched(gpu.program) / cores
    if speedup <= 1:
        return f"{cores} cores are expected to search this problem faster than the GPU"
    if (seconds := whole_run.seconds) is None:
        return None
    if cpu.wait.seconds + seconds <= gpu.wait.seconds + seconds / speedup:
        return (
            f"compiling for the GPU would take about {gpu.wait.seconds:.0f} s, more than it saves"
        )
    return None


def _size(devices: Devices) -> float:
    """In H100s, by their multiprocessors."""
    counts = (getattr(card, "core_count", H100_MULTIPROCESSORS) for card in devices.mesh.devices)
    return sum(counts) / H100_MULTIPROCESSORS
