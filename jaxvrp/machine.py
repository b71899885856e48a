"""What this machine offers, as far as is known without JAX."""

import os
import platform
import re
from contextlib import suppress
from pathlib import Path

import platformdirs


def visible_cores() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return cores or 1


def processor_name() -> str:
    with suppress(OSError):
        if found := re.search(r"model name\s*: (.+)", Path("/proc/cpuinfo").read_text("utf-8")):
            return found[1]
    return platform.processor() or platform.machine()


def cache_folder() -> Path:
    return Path(os.environ.get("JAXVRP_CACHE") or platformdirs.user_cache_dir("jaxvrp"))


def programs_folder() -> Path:
    return cache_folder().resolve() / "programs"


def has_programs() -> bool:
    """Whether anything was ever compiled and kept."""
    return os.path.isdir(programs_folder())
