"""Find the devices, spread lanes over them, and keep compiled code on disk."""

import os
import tempfile
import warnings
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from importlib import metadata
from pathlib import Path
from typing import Any

import jax
import numpy as np
import platformdirs
from jax.experimental.compilation_cache import compilation_cache
from jax.sharding import Mesh, NamedSharding, PartitionSpec
from jaxtyping import Int

from jaxvrp.errors import InputError, JaxvrpWarning
from jaxvrp.kernels.forms import Form

LANES = PartitionSpec("lane")
EVERYWHERE = PartitionSpec()
_MOST_CORES = 64


@dataclass(frozen=True)
class Devices:
    """Devices of one kind, which share out the first axis of every batch."""

    mesh: Mesh

    @classmethod
    def of(cls, devices: list[Any]) -> "Devices":
        return cls(Mesh(np.array(devices), ("lane",)))

    @property
    def platform(self) -> str:
        return "cpu" if self.mesh.devices[0].platform == "cpu" else "gpu"

    @property
    def count(self) -> int:
        return self.mesh.size

    @property
    def form(self) -> Form:
        return Form.SERIAL if self.platform == "cpu" else Form.PARALLEL

    def share(self, function: Callable[[Any, Any], Any]) -> Callable[[Any, Any], Any]:
        """Run `function(shared, lanes)` with each device taking its part of `lanes`."""
        specs = EVERYWHERE, LANES
        return jax.shard_map(
            function, mesh=self.mesh, in_specs=specs, out_specs=LANES, check_vma=False
        )

    def alike(self, function: Callable[[Any], Any]) -> Callable[[Any], Any]:
        """Have every device do all of `function`. Left to itself, XLA would split small work."""
        return jax.shard_map(
            function, mesh=self.mesh, in_specs=EVERYWHERE, out_specs=EVERYWHERE, check_vma=False
        )

    def put(self, arrays: Any, spec: PartitionSpec = EVERYWHERE) -> Any:
        """Every process holds the same arrays, and gives its own devices their part."""
        sharding = NamedSharding(self.mesh, spec)
        if not self.mesh.is_multi_process:
            return jax.device_put(arrays, sharding)
        return jax.tree.map(
            lambda array: jax.make_array_from_callback(array.shape, sharding, array.__getitem__),
            jax.tree.map(np.asarray, arrays),
        )

    def fetch(self, arrays: Any) -> Any:
        """Every process gets the whole of each array."""
        if self.mesh.is_multi_process:
            arrays = _gatherer(NamedSharding(self.mesh, EVERYWHERE))(arrays)
        return jax.device_get(arrays)

    def from_all(self, row: Int[np.ndarray, " word"]) -> Int[np.ndarray, "device word"]:
        """Each device passes on what its own process says."""
        return self.fetch(self.put(np.tile(row, (self.count, 1)), LANES))

    def deal(self, lanes: int) -> Int[np.ndarray, " place"]:
        """The lane at each place of a batch. Like cards, so that each device gets all kinds.

        Every device needs as many, so the first lanes may appear twice.
        """
        each = -(-lanes // self.count)
        return np.arange(each * self.count).reshape(each, -1).T.ravel() % lanes

    def check_memory(self, needed: int, remedy: str) -> None:
        """Refuse a batch before its memory is taken."""
        stats = self.mesh.local_devices[0].memory_stats() or {}
        available = stats.get("bytes_limit", 0) * self.count or _host_memory() * jax.process_count()
        if needed > available:
            raise InputError(
                f"this run needs about {needed / 2**30:,.1f} GiB of memory, and the {self.platform}"
                f" has {available / 2**30:,.1f}; {remedy}"
            )


@lru_cache
def _gatherer(sharding: NamedSharding) -> Callable[[Any], Any]:
    return jax.jit(lambda arrays: arrays, out_shardings=sharding)


def find_devices(wanted: str) -> Devices:
    """`wanted` is auto, cpu or gpu. A missing GPU gives one warning, and then the CPU."""
    use_all_cores()
    _cache_compiled_code()
    if wanted != "cpu":
        try:
            return Devices.of(jax.devices("gpu"))
        except RuntimeError:
            if wanted == "gpu":
                warnings.warn(_why_no_gpu(), JaxvrpWarning, stacklevel=2)
    return Devices.of(jax.devices("cpu"))


def use_all_cores() -> None:
    """One CPU device for each core: XLA's own threads cost more than they give on small work."""
    chosen = "xla_force_host_platform_device_count" in os.environ.get("XLA_FLAGS", "")
    if chosen or jax.config.values["jax_num_cpu_devices"] > 0:
        return
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    with suppress(OSError, ValueError):  # A container may be granted less than it can see.
        quota, period = Path("/sys/fs/cgroup/cpu.max").read_text().split()
        cores = min(cores or 1, -(-int(quota) // int(period)))
    with suppress(RuntimeError):  # The caller has started JAX already, and its devices stand.
        jax.config.update("jax_num_cpu_devices", min(cores or 1, _MOST_CORES))


def _cache_compiled_code() -> None:
    if jax.config.values["jax_compilation_cache_dir"]:
        return
    folder = Path(os.environ.get("JAXVRP_CACHE") or platformdirs.user_cache_dir("jaxvrp"))
    with suppress(OSError):  # Without a cache, runs merely start later.
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
        jax.config.update("jax_compilation_cache_dir", str(folder))
        jax.config.update("jax_persistent_cache_min_compile_time_secs", 0)
        compilation_cache.reset_cache()
        warnings.filterwarnings("ignore", "Error (reading|writing) persistent compilation cache")


def _why_no_gpu() -> str:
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


def _host_memory() -> float:
    try:
        return os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    except (AttributeError, ValueError):
        return float("inf")
