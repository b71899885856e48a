"""Join the other processes of a run: those of Slurm or MPI, or those that the options describe."""

import os
import re
import signal
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from importlib.util import find_spec
from typing import NamedTuple

from jaxvrp.errors import ClusterError, InputError
from jaxvrp.running.cluster import Cluster
from jaxvrp.version import __version__

PATIENCE_SECONDS = 30
"""After which a silent process counts as lost."""
GATHERING_SECONDS = 120
PARTING_SECONDS = 600
"""The others wait while the first one writes the report."""

_LAUNCHERS = (
    # JAX's name, the variables with the count and the id, and one that JAX finds the host in
    ("ompi", "OMPI_COMM_WORLD_SIZE", "OMPI_COMM_WORLD_RANK", "OMPI_MCA_orte_hnp_uri"),
    ("slurm", "SLURM_STEP_NUM_TASKS", "SLURM_PROCID", "SLURM_STEP_NODELIST"),
    ("mpi4py", "PMI_SIZE", "PMI_RANK", ""),
)


class Place(NamedTuple):
    processes: int
    process_id: int
    coordinator: str | None
    detection: str
    """How JAX is to find the coordinator, and this process's GPU."""


def find_place(
    coordinator: str | None,
    processes: int | None,
    process_id: int | None,
    environment: Mapping[str, str] = os.environ,
) -> Place | None:
    """None for a run on its own."""
    detection = "deactivate"
    if processes is None and process_id is None:
        for launcher, count, rank, host in _LAUNCHERS:
            if environment.get(count, "1") != "1" and rank in environment:
                processes, process_id = int(environment[count]), int(environment[rank])
                fallback = "mpi4py" if find_spec("mpi4py") else "deactivate"
                detection = launcher if host in environment else fallback
                break
    if processes == 1 or (coordinator, processes, process_id) == (None, None, None):
        return None
    if processes is None or process_id is None:
        raise InputError("--coordinator, --processes and --process-id go together")
    if not 0 <= process_id < processes:
        raise InputError(f"--process-id counts from 0 and stays below --processes, {processes}")
    if coordinator is None and detection == "deactivate":
        raise InputError(
            f"this is one of {processes} processes, and needs the first one's address as"
            " --coordinator HOST:PORT; or give --processes 1 to run alone"
        )
    port = re.fullmatch(r"\S+:([0-9]{1,5})", coordinator or "")
    if coordinator is not None and not (port and 0 < int(port[1]) < 2**16):
        raise InputError(f"--coordinator is HOST:PORT, as in node1:7000, not {coordinator!r}")
    return Place(processes, process_id, coordinator, detection)


def join(place: Place, device: str) -> None:
    import jax  # noqa: PLC0415

    # SIGTERM must reach our own handler, which ends all processes after one generation.
    jax.config.update("jax_enable_preemption_service", False)
    private = re.match(r"localhost:|127\.|\[::1\]", place.coordinator or "")
    handler = signal.signal(signal.SIGINT, signal.SIG_DFL)  # Python cannot break off the wait.
    try:
        jax.distributed.initialize(
            place.coordinator,
            place.processes,
            place.process_id,
            cluster_detection_method=place.detection,
            initialization_timeout=GATHERING_SECONDS,
            heartbeat_timeout_seconds=PATIENCE_SECONDS,
            shutdown_timeout_seconds=PARTING_SECONDS,
            coordinator_bind_address=place.coordinator if private else None,
        )
    except RuntimeError as error:
        raise ClusterError(f"the processes could not meet: {error}") from None
    finally:
        signal.signal(signal.SIGINT, handler)
    with _without_native_output():  # The transport announces itself when first used.
        Cluster(device).require_alike(__version__.encode(), "the processes' versions differ")


@contextmanager
def _without_native_output() -> Iterator[None]:
    output = os.dup(1)
    with open(os.devnull, "w") as nowhere:
        os.dup2(nowhere.fileno(), 1)
    try:
        yield
    finally:
        os.dup2(output, 1)
        os.close(output)
