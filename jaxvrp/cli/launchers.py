"""What Slurm and MPI tell a process through its environment."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

from jaxvrp.errors import InputError

Environment = Mapping[str, str]

_VISIBLE_GPUS = "CUDA_VISIBLE_DEVICES", "HIP_VISIBLE_DEVICES", "ROCR_VISIBLE_DEVICES"


class Launcher(NamedTuple):
    """JAX's name for a launcher, and the names of its variables."""

    detection: str
    size: str
    rank: str
    local_size: str
    local_rank: str
    host: str | None
    """Where JAX finds the first process's host."""


OPEN_MPI = Launcher(
    detection="ompi",
    size="OMPI_COMM_WORLD_SIZE",
    rank="OMPI_COMM_WORLD_RANK",
    local_size="OMPI_COMM_WORLD_LOCAL_SIZE",
    local_rank="OMPI_COMM_WORLD_LOCAL_RANK",
    host="OMPI_MCA_orte_hnp_uri",
)
MPICH = Launcher(
    detection="mpi4py",
    size="PMI_SIZE",
    rank="PMI_RANK",
    local_size="MPI_LOCALNRANKS",
    local_rank="MPI_LOCALRANKID",
    host=None,
)
SLURM = Launcher(
    detection="slurm",
    size="SLURM_STEP_NUM_TASKS",
    rank="SLURM_PROCID",
    local_size="SLURM_STEP_TASKS_PER_NODE",
    local_rank="SLURM_LOCALID",
    host="SLURM_STEP_NODELIST",
)


def innermost(environment: Environment) -> Launcher | None:
    """Inside a Slurm job, `mpirun` starts one helper on each node as a step of Slurm's.

    Its processes inherit that step's variables, which count the helpers.
    """
    present = [
        launcher
        for launcher in (OPEN_MPI, MPICH, SLURM)
        if launcher.size in environment and launcher.rank in environment
    ]
    # `srun --mpi=pmi2` sets MPICH's variables itself, and only Slurm's name a host.
    if present == [MPICH, SLURM] and environment[MPICH.size] == environment[SLURM.size]:
        return SLURM
    return present[0] if present else None


def number(environment: Environment, name: str) -> int | None:
    if name not in environment:
        return None
    if not environment[name].strip().isdecimal():
        raise InputError(
            f"the launcher's variable {name} is {environment[name]!r}, not a whole number"
        )
    return int(environment[name])


def own_gpus(launcher: Launcher, environment: Environment) -> list[int] | None:
    """Numbered among those that the process can see. Empty for all, and None if it cannot tell."""
    rank = number(environment, launcher.local_rank)
    if rank is None or "JAX_LOCAL_DEVICE_IDS" in environment:
        return None
    visible = _visible_gpus(environment)
    if launcher is SLURM:
        sharers = _slurm_sharers(environment, visible)
    else:
        sharers = number(environment, launcher.local_size)
    if not visible:
        return [] if sharers == 1 else None
    if not sharers or sharers > visible:
        return [rank % visible]
    place = rank % sharers
    return list(range(place * visible // sharers, (place + 1) * visible // sharers))


def _visible_gpus(environment: Environment) -> int:
    for name in _VISIBLE_GPUS:
        if name in environment:
            return len([gpu for gpu in environment[name].split(",") if gpu.strip()])
    granted = number(environment, "SLURM_GPUS_ON_NODE")
    return granted or len(list(Path("/dev").glob("nvidia[0-9]*")))


def _slurm_sharers(environment: Environment, visible: int) -> int | None:
    """How many tasks see the same GPUs. Where Slurm binds them, each task's are numbered from 0."""
    each = re.search(r"[0-9]+$", environment.get("SLURM_GPUS_PER_TASK", ""))  # As in a100:2.
    if each and visible <= int(each[0]):
        return 1
    # 4(x2),3 stands for two nodes with four tasks each, and one with three.
    runs = re.findall(r"([0-9]+)(?:\(x([0-9]+)\))?", environment.get(SLURM.local_size, ""))
    by_node = [int(tasks) for tasks, nodes in runs for _ in range(int(nodes or 1))]
    node = number(environment, "SLURM_NODEID") or 0
    if node >= len(by_node):
        return None
    on_node = number(environment, "SLURM_GPUS_ON_NODE") or 0
    return -(-by_node[node] * visible // on_node) if on_node > visible > 0 else by_node[node]
