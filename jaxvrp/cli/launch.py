"""Join the other processes of a run: those of Slurm or MPI, or those that the options describe."""

import os
import re
import signal
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from importlib.util import find_spec
from typing import NamedTuple

from jaxvrp.cli.launchers import innermost, number, own_gpus
from jaxvrp.errors import ClusterError, InputError
from jaxvrp.machine import visible_cores
from jaxvrp.runs.cluster import Cluster
from jaxvrp.version import __version__

PATIENCE_SECONDS = 30
"""After which a silent process counts as lost."""
GATHERING_SECONDS = 120
PARTING_SECONDS = 600
"""The others wait while the first one writes the report."""


class Place(NamedTuple):
    processes: int
    process_id: int
    coordinator: str | None
    detection: str
    """How JAX is to find the coordinator."""
    gpus: list[int] | None = None
    """This process's share of the GPUs that it can see. Empty for all; None leaves it to JAX."""


def confine_to(device: str) -> None:
    """JAX starts every backend that it has, unless told beforehand.

    Only a command may tell it. A Python caller would lose the GPU for the rest of the process.
    """
    if device != "cpu":
        return
    # Older CUDA plugins call the driver for their checks, even if their backend is not wanted.
    os.environ.update(JAX_PLATFORMS="cpu", JAX_SKIP_CUDA_CONSTRAINTS_CHECK="1")
    if jax := sys.modules.get("jax"):
        jax.config.update("jax_platforms", "cpu")


def use_at_most(threads: int | None) -> None:
    if threads and threads < visible_cores():
        os.environ.setdefault("JAX_NUM_CPU_DEVICES", str(threads))


def find_place(
    coordinator: str | None,
    processes: int | None,
    process_id: int | None,
    environment: Mapping[str, str] = os.environ,
) -> Place | None:
    """None for a run on its own."""
    detection, gpus = "deactivate", None
    if processes is None and process_id is None and (launcher := innermost(environment)):
        processes = number(environment, launcher.size)
        process_id = number(environment, launcher.rank)
        fallback = "mpi4py" if find_spec("mpi4py") else "deactivate"
        detection = launcher.detection if launcher.host in environment else fallback
        gpus = own_gpus(launcher, environment)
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
    return Place(processes, process_id, coordinator, detection, gpus)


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
            local_device_ids=place.gpus,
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
