"""Several processes as one run. Each does the same work on the host, and its part of the lanes."""

import sys
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

import numpy as np

from jaxvrp.errors import ClusterError

if TYPE_CHECKING:
    from jaxvrp.device.hardware.mesh import Devices

_TRANSPORT_WORDS = ("gloo", "nccl", "coordination", "deadline_exceeded", "unavailable")


def joined() -> bool:
    """Never imports JAX: whoever joins a cluster has done so."""
    distributed = getattr(sys.modules.get("jax"), "distributed", None)
    return distributed is not None and distributed.is_initialized()


class Cluster:
    """A single process is a cluster that agrees with itself."""

    def __init__(self, device: str) -> None:
        self._devices: Devices | None = None
        if joined():
            from jaxvrp.device.hardware.discovery import find_devices  # noqa: PLC0415

            with losses_explained():
                self._devices = find_devices(device)

    @property
    def alone(self) -> bool:
        return self._devices is None or not self._devices.mesh.is_multi_process

    @property
    def leads(self) -> bool:
        return self._devices is None or self._devices.mesh.local_devices[0].process_index == 0

    def require_alike(self, content: bytes, complaint: str) -> None:
        self.agree(0, False, content, complaint)

    def agree(
        self, seconds: float, stop: bool, content: bytes, complaint: str
    ) -> tuple[float, bool]:
        """The latest clock, and whether any process wants to stop."""
        if self._devices is None or self.alone:
            return seconds, stop
        said = np.array([*divmod(round(seconds * 1000), 1000), stop, zlib.crc32(content)])
        with losses_explained():
            whole, thousandths, stops, checksums = self._devices.from_all(said.astype(np.uint32)).T
        if np.ptp(checksums):
            raise ClusterError(complaint)
        return float((whole + thousandths / 1000).max()), bool(stops.any())


@contextmanager
def losses_explained() -> Iterator[None]:
    """JAX reports a lost process as a failure of whichever transport noticed it."""
    try:
        yield
    except (RuntimeError, ValueError) as error:
        if joined() and any(word in str(error).lower() for word in _TRANSPORT_WORDS):
            raise ClusterError(
                "another process of this run has ended, or cannot be reached"
            ) from error
        raise
