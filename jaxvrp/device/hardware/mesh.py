"""Spread lanes over devices, and bring their results back."""

import os
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import jax
import numpy as np
from jax.sharding import Mesh, NamedSharding, PartitionSpec
from jaxtyping import Int

from jaxvrp.device.forms import Form
from jaxvrp.errors import InputError

LANES = PartitionSpec("lane")
EVERYWHERE = PartitionSpec()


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

    def for_a_call(self, lanes: Any) -> Any:
        """Within one process, a compiled function takes NumPy's arrays sooner than `put` does."""
        return self.put(lanes, LANES) if self.mesh.is_multi_process else lanes

    def abstract(self, arrays: Any, lanes: int | None = None) -> Any:
        """Their shapes, to compile for: as all share them, or stacked for so many lanes on each."""
        sharding = NamedSharding(self.mesh, EVERYWHERE if lanes is None else LANES)
        batch = () if lanes is None else (lanes * self.count,)
        return jax.tree.map(
            lambda a: jax.ShapeDtypeStruct((*batch, *a.shape), a.dtype, sharding=sharding), arrays
        )

    def fetch(self, arrays: Any) -> Any:
        """Every process gets the whole of each array."""
        if self.mesh.is_multi_process:
            arrays = _gatherer(NamedSharding(self.mesh, EVERYWHERE))(arrays)
        return jax.device_get(arrays)

    def from_all(self, row: Int[np.ndarray, " word"]) -> Int[np.ndarray, "device word"]:
        """Each device passes on what its own process says."""
        return self.fetch(self.put(np.tile(row, (self.count, 1)), LANES))

    @property
    def first(self) -> "Devices":
        """Of this process."""
        return Devices.of(self.mesh.local_devices[:1])

    def deal(self, each: int) -> Int[np.ndarray, " place"]:
        """The lane at each place of a batch. Like cards, so that each device gets all kinds."""
        return np.arange(each * self.count).reshape(each, self.count).T.ravel()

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


def _host_memory() -> float:
    try:
        return os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    except (AttributeError, ValueError):
        return float("inf")
