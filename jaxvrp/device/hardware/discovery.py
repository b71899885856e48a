"""Find the devices for a run, and say so if they are not what its user would expect."""

import os
import warnings
from contextlib import suppress
from importlib import metadata
from pathlib import Path

import jax

from jaxvrp.device.forms import Form
from jaxvrp.device.hardware.backends import gpus, start_backends
from jaxvrp.device.hardware.mesh import Devices
from jaxvrp.device.native import Answer, answer
from jaxvrp.device.programs import store
from jaxvrp.device.programs.environment import name_for
from jaxvrp.errors import JaxvrpWarning
from jaxvrp.machine import visible_cores

_MOST_CORES = 64
_said: set[str] = set()


def find_devices(wanted: str) -> Devices:
    """`wanted` is auto, cpu or gpu. A GPU that fails, or is wanted and missing, gives the CPU."""
    failure = start_jax()
    if wanted != "cpu" and (found := gpus()):
        return Devices.of(found)
    if wanted != "cpu" and failure:
        warn_once(f"{failure}, so this runs on the CPU")
    elif wanted == "gpu":
        warnings.warn(_why_no_gpu(), JaxvrpWarning, stacklevel=2)
    return Devices.of(jax.devices("cpu"))


def start_jax() -> str | None:
    """The cause, if a GPU failed to start."""
    _use_all_cores()
    return start_backends()


def warn_if_slow(devices: Devices) -> None:
    if reason := store.objection():
        advice = "set JAXVRP_CACHE to a private folder"
        warn_once(f"{reason}, so compiled programs are not kept; {advice}")
    if devices.form is Form.SERIAL and not _compiles_natively(devices):
        warn_once(
            f"JAX {jax.__version__} does not compile the search as one native function, so it is"
            " slower on the CPU. Its plans are as valid; JAX 0.10.2 and 0.12.1 run it at full speed"
        )


def _compiles_natively(devices: Devices) -> bool:
    """Finding out takes compiling, so a good answer is kept."""
    name = name_for("compiles natively", devices)
    if not store.holds(name) and answer() is Answer.GRANTED:
        store.write(name, b"")
    return store.holds(name) or answer() is Answer.GRANTED


def warn_once(message: str) -> None:
    """Python forgets what it has shown whenever any library touches the filters."""
    if message not in _said:
        _said.add(message)
        warnings.warn(message, JaxvrpWarning, stacklevel=3)


def _use_all_cores() -> None:
    """One CPU device for each core: XLA's own threads cost more than they give on small work."""
    chosen = "xla_force_host_platform_device_count" in os.environ.get("XLA_FLAGS", "")
    if chosen or jax.config.values["jax_num_cpu_devices"] > 0:
        return
    cores = visible_cores()
    with suppress(OSError, ValueError):  # A container may be granted less than it can see.
        quota, period = Path("/sys/fs/cgroup/cpu.max").read_text().split()
        cores = min(cores, -(-int(quota) // int(period)))
    with suppress(RuntimeError):  # The caller has started JAX already, and its devices stand.
        jax.config.update("jax_num_cpu_devices", min(cores or 1, _MOST_CORES))


def _why_no_gpu() -> str:
    if jax.config.values["jax_platforms"] == "cpu":
        return "JAX_PLATFORMS is cpu, so this runs on the CPU"
    installed = any(
        str(package.name).replace("_", "-").startswith("jax-cuda")
        for package in metadata.distributions()
    )
    if installed:
        return "JAX's CUDA plugin finds no GPU (does nvidia-smi list one?), so this runs on the CPU"
    return (
        "this JAX has no GPU support, so this runs on the CPU. For an NVIDIA GPU, install the cuda"
        " extra: pip install '.[cuda]' in the jaxvrp checkout"
    )
