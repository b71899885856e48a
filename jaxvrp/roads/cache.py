"""What was fetched or prepared before. Without a cache that works, it is merely fetched again."""

import hashlib
import os
import shutil
import tempfile
import time
import zipfile
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from jaxvrp.machine import cache_folder

PARTIAL = ".partial"
_VERSION = 1
_DAY = 24 * 3600
_KEPT_SECONDS = 30 * _DAY
"""A server's map changes without notice, and the disk should not fill with old days' stops."""


def folder() -> Path:
    return cache_folder().absolute() / "roads"


def key(*parts: str | bytes) -> str:
    return hashlib.sha256(repr((_VERSION, parts)).encode()).hexdigest()[:32]


def read(name: str) -> dict[str, np.ndarray] | None:
    path = folder() / f"{name}.npz"
    with suppress(OSError, ValueError, EOFError, RuntimeError, zipfile.BadZipFile):
        if time.time() - path.stat().st_mtime < _KEPT_SECONDS:
            with path.open("rb") as file, np.load(file) as archive:
                return dict(archive)
    return None


def write(name: str, **arrays: Any) -> None:
    with suppress(OSError):
        tidy()
        with tempfile.TemporaryDirectory(PARTIAL, dir=folder()) as scratch:
            np.savez(Path(scratch, "entry.npz"), **arrays)
            Path(scratch, "entry.npz").replace(folder() / f"{name}.npz")


def forget(name: str) -> None:
    with suppress(OSError):
        (folder() / f"{name}.npz").unlink()


def mark_used(path: Path) -> None:
    with suppress(OSError):
        os.utime(path)


def tidy() -> None:
    """Make the folder, and remove what is old or was left by a killed run."""
    folder().mkdir(0o700, parents=True, exist_ok=True)  # It tells where the customers are.
    for entry in folder().iterdir():
        partial = entry.name.endswith(PARTIAL)
        ours = partial or entry.name.startswith(("map-", "table-", "shapes-", "named-"))
        with suppress(OSError):
            if ours and time.time() - entry.stat().st_mtime > (_DAY if partial else _KEPT_SECONDS):
                shutil.rmtree(entry) if entry.is_dir() else entry.unlink()
