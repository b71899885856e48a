"""What this machine offers, as far as is known without JAX."""

import os
from pathlib import Path

import platformdirs


def visible_cores() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return cores or 1


def cache_folder() -> Path:
    return Path(os.environ.get("JAXVRP_CACHE") or platformdirs.user_cache_dir("jaxvrp"))


def programs_folder() -> Path:
    return cache_folder().resolve() / "programs"


def has_programs() -> bool:
    """Whether anything was ever compiled and kept."""
    return os.path.isdir(programs_folder())
