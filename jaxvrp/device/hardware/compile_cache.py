"""Keep compiled code on disk, and remove what a killed run or a full disk left half written."""

import os
import re
import tempfile
import warnings
import zlib
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from types import ModuleType

import jax
from jax.experimental.compilation_cache import compilation_cache

from jaxvrp.machine import cache_folder

_ENTRY = re.compile(r".+-[0-9a-f]{64}-cache")
_CHECKED = "checked.txt"
"""Lists the entries that were found whole, so that each is read only once."""
_ZSTD_MAGIC = b"\x28\xb5\x2f\xfd"


def cache_compiled_code() -> None:
    """A cache that the user has set up is left to them."""
    if jax.config.values["jax_compilation_cache_dir"]:
        return
    folder = cache_folder()
    with suppress(OSError):  # Without a cache, runs merely start later.
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
        remove_damaged(folder)
        jax.config.update("jax_compilation_cache_dir", str(folder))
        jax.config.update("jax_persistent_cache_min_compile_time_secs", 0)
        compilation_cache.reset_cache()
        warnings.filterwarnings("ignore", "Error writing persistent compilation cache")


def remove_damaged(folder: Path) -> None:
    """JAX never overwrites an entry, not even one that it has failed to read."""
    known, whole = set(), set()
    with suppress(OSError):
        known = set((folder / _CHECKED).read_bytes().splitlines())
    for entry in os.scandir(folder):
        if not _ENTRY.fullmatch(entry.name):
            continue
        with suppress(OSError):  # Another run may be doing the same.
            status = entry.stat()
            mark = os.fsencode(f"{entry.name} {status.st_size} {status.st_mtime_ns}")
            if mark in known or _is_whole(Path(entry).read_bytes()):
                whole.add(mark)
            else:
                os.unlink(entry)
    if whole != known:
        with suppress(OSError):
            (folder / _CHECKED).write_bytes(b"\n".join(whole))


def _is_whole(content: bytes) -> bool:
    """JAX compresses with zstd where it has a library for it, and with zlib elsewhere."""
    for name in ("compression.zstd", "zstandard") if content.startswith(_ZSTD_MAGIC) else ():
        with suppress(ImportError):
            return _unpacks(import_module(name), content)
    # Without a library, the entry is another environment's to judge.
    return content.startswith(_ZSTD_MAGIC) or _unpacks(zlib, content)


def _unpacks(library: ModuleType, content: bytes) -> bool:
    try:
        library.decompress(content)
    except Exception:  # noqa: BLE001 - each library has its own
        return False
    return True
