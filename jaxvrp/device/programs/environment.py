"""All beside its signature that a compiled program rests on. If any changes, it compiles anew."""

import hashlib
import os
import platform
import sys
from contextlib import suppress
from functools import cache
from pathlib import Path

import jax
import jaxlib.version
import numpy as np

from jaxvrp.device.hardware.mesh import Devices

_TRACED = "device/**/*.py", "search/**/*.py", "timing/*.py", "problem/*.py", "spea2.py"
_PROCESSOR = b"vendor_id", b"model name", b"flags", b"Features", b"CPU part"


def name_for(what: str, devices: Devices) -> str:
    chips = [(d.id, d.device_kind, d.client.platform_version) for d in devices.mesh.devices]
    return hashlib.sha256(repr((what, chips, _software_and_processor())).encode()).hexdigest()


@cache
def _software_and_processor() -> str:
    source, package = hashlib.sha256(), Path(__file__).parents[2]
    for path in sorted(path for pattern in _TRACED for path in package.glob(pattern)):
        source.update(path.read_bytes())
    versions = jax.__version__, jaxlib.version.__version__, np.__version__, sys.version
    return repr((source.hexdigest(), versions, _processor(), os.environ.get("XLA_FLAGS", "")))


def _processor() -> object:
    """Machine code may use every instruction that this one has."""
    with suppress(OSError), open("/proc/cpuinfo", "rb") as file:
        first = file.read(2**14).partition(b"\n\n")[0]
        return [line for line in first.splitlines() if line.startswith(_PROCESSOR)]
    return platform.machine(), platform.processor(), platform.node()
