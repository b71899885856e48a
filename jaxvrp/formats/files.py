"""Write files so that each appears whole or not at all, and earlier ones are kept."""

import itertools
import os
import time
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from jaxvrp.errors import InputError, JaxvrpWarning

_PAUSES = 0.01, 0.03, 0.1
"""Seconds. Windows moves no file that is open, as any is for a moment to a reader or a scanner."""


class WriteError(InputError):
    """A file or a folder cannot be written."""

    path: Path


def set_aside(folder: Path, names: Iterable[str]) -> None:
    """Move these files, where they exist, into a new subfolder: all of them, or none."""
    with replacing(folder, names):
        pass


@contextmanager
def replacing(folder: Path, names: Iterable[str]) -> Iterator[None]:
    """Like `set_aside`, but the files come back if writing what takes their place fails."""
    earlier = [folder / name for name in names if (folder / name).exists()]
    if not earlier:
        yield
        return
    candidates = (folder / f"earlier-{number}" for number in itertools.count(1))
    aside = next(candidate for candidate in candidates if not candidate.exists())
    aside.mkdir()
    try:
        for file in earlier:
            _move(file, aside)
        yield
    except BaseException:  # Ctrl-C too.
        _put_back(aside, earlier)
        raise
    moved = f"the {earlier[0].name}" if len(earlier) == 1 else "the results"
    where = folder if folder.parts else "this folder"
    message = f"moved {moved} that {where} already held to {aside}"
    warnings.warn(message, JaxvrpWarning, stacklevel=2)


def _move(file: Path, aside: Path) -> None:
    try:
        _patiently(file.rename, aside / file.name)
    except OSError as error:
        raise InputError(
            f"{file} cannot be moved to {aside} to make room: {error.strerror or error}. Close any"
            " program that has it open, or choose another --out"
        ) from None


def _patiently(move: Callable[[Path], Path], target: Path) -> Path:
    for pause in _PAUSES:
        with suppress(PermissionError):
            return move(target)
        time.sleep(pause)
    return move(target)


def _put_back(aside: Path, files: Iterable[Path]) -> None:
    for file in (file for file in files if (aside / file.name).exists()):
        try:
            _patiently((aside / file.name).replace, file)
        except OSError as error:
            message = f"{file.name} stays in {aside}, since it cannot be moved back"
            warnings.warn(f"{message}: {error.strerror or error}", JaxvrpWarning, stacklevel=2)
    with suppress(OSError):
        aside.rmdir()


@contextmanager
def writing_to(path: Path) -> Iterator[None]:
    """Where the fault is that of a file in this folder, the message names the file."""
    try:
        yield
    except OSError as error:
        file = Path(error.filename) if isinstance(error.filename, str) else path
        place = file if file.parent == path and not file.name.startswith(".") else path
        cause = "it is not a folder" if isinstance(error, FileExistsError) else error.strerror
        failure = WriteError(f"cannot write to {place}: {cause or error}")
        failure.path = place
        raise failure from None


def write_atomically(path: Path, content: bytes) -> None:
    partial = path.with_name(f".{path.name}.{os.getpid()}.partial")
    try:
        with partial.open("wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        _patiently(partial.replace, path)
    except OSError as error:
        error.filename = str(path)  # It had the partial file's name, or on a full disk none.
        raise
    finally:
        partial.unlink(missing_ok=True)


def write_keeping_earlier(path: Path, content: bytes) -> None:
    """For a name that the user chose, which may be that of their own data."""
    with writing_to(path):
        if path.is_dir():
            raise InputError(f"cannot write to {path}: it is a folder")
        path.parent.mkdir(parents=True, exist_ok=True)
        differs = path.is_file() and path.read_bytes() != content
        with replacing(path.parent, [path.name] * differs):
            write_atomically(path, content)
