"""The folder of compiled programs.

Loading one runs whatever it holds, so only a folder that nobody else can write is used. Entries
are replaced whole and carry a checksum, so neither a second run nor a full disk spoils one.
"""

import hashlib
import os
import stat
import tempfile
import time
from contextlib import suppress
from pathlib import Path

from jaxvrp.machine import programs_folder as folder

MOST_BYTES = 2**29
"""Those that were used longest ago make room."""
FORMAT = b"jaxvrp program 1\n"
_ENTRY, _UNFINISHED = ".program", ".part"
_ABANDONED_SECONDS = 3600
_RESULTS = "front.json", "checkpoint.npz"
"""A folder with one of these is passed between people."""
_SHARED = stat.S_IWGRP | stat.S_IWOTH


def objection() -> str | None:
    """Why the folder must not be used."""
    own = folder().resolve()
    for place in (own, own.parent):
        if any(os.path.exists(place / name) for name in _RESULTS):
            return f"{place} holds a run's results"
    for place in (own, *own.parents):
        with suppress(OSError):
            status = place.stat()
            # Nobody can replace another's folder within a sticky one, such as /tmp.
            guarded = place != own and status.st_mode & stat.S_ISVTX
            if _is_open(status, mode=0 if guarded else _SHARED):
                return f"others may write to {place}"
    return None


def holds(name: str) -> bool:
    return os.path.isfile(folder() / f"{name}{_ENTRY}") and not objection()


def read(name: str) -> bytes | None:
    """None unless it is there, whole and private."""
    path = folder() / f"{name}{_ENTRY}"
    with suppress(OSError), open(path, "rb") as file:
        if objection() or _is_open(os.fstat(file.fileno()), _SHARED):
            return None
        heading, content = file.read(len(_heading(name, b""))), file.read()
        if heading != _heading(name, content):
            discard(name)
            return None
        with suppress(OSError):
            os.utime(path)
        return content
    return None


def is_writable() -> bool:
    written = write("trial", b"")
    discard("trial")
    return written


def write(name: str, content: bytes) -> bool:
    """Whether it could. Without the cache, runs merely start later."""
    with suppress(OSError):
        for place in reversed([folder(), *folder().parents]):
            if not place.is_dir():
                place.mkdir(mode=0o700, exist_ok=True)
        if objection():
            return False
        handle, unfinished = tempfile.mkstemp(_UNFINISHED, dir=folder())
        try:
            with open(handle, "wb") as file:
                file.write(_heading(name, content) + content)
            os.replace(unfinished, folder() / f"{name}{_ENTRY}")
        finally:
            Path(unfinished).unlink(missing_ok=True)
        _prune()
        return True
    return False


def discard(name: str) -> None:
    with suppress(OSError):
        (folder() / f"{name}{_ENTRY}").unlink()


def _heading(name: str, content: bytes) -> bytes:
    return FORMAT + hashlib.sha256(name.encode() + content).digest()


def _is_open(status: os.stat_result, mode: int) -> bool:
    """To anyone but this user and root. A group that is the user's alone is nobody else."""
    if not hasattr(os, "geteuid"):  # Windows keeps a user's cache private by other means.
        return False
    if status.st_mode & mode == stat.S_IWGRP and _is_own_group(status.st_gid):
        mode = 0
    return status.st_uid not in (0, os.geteuid()) or bool(status.st_mode & mode)


def _is_own_group(number: int) -> bool:
    import grp  # noqa: PLC0415 - not on Windows
    import pwd  # noqa: PLC0415

    with suppress(KeyError):
        group = grp.getgrgid(number)
        return {group.gr_name, *group.gr_mem} == {pwd.getpwuid(os.geteuid()).pw_name}
    return False


def _prune() -> None:
    entries = []
    for path in folder().iterdir():
        with suppress(OSError):  # Another run may be doing the same.
            status = path.stat()
            if path.suffix == _ENTRY:
                entries.append((status.st_mtime, status.st_size, path))
            elif path.suffix == _UNFINISHED and time.time() - status.st_mtime > _ABANDONED_SECONDS:
                path.unlink()
    kept = 0
    for _, size, path in sorted(entries, reverse=True):
        kept += size
        if kept > MOST_BYTES:
            path.unlink(missing_ok=True)
