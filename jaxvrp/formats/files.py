"""Write files so that each appears whole or not at all, and earlier ones are kept."""

import itertools
import os
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from jaxvrp.errors import InputError, JaxvrpWarning


def set_aside(folder: Path, names: Iterable[str]) -> None:
    """Move these files, where they exist, into a new subfolder."""
    if earlier := [folder / name for name in names if (folder / name).exists()]:
        candidates = (folder / f"earlier-{number}" for number in itertools.count(1))
        aside = next(candidate for candidate in candidates if not candidate.exists())
        aside.mkdir()
        for file in earlier:
            file.rename(aside / file.name)
        moved = f"the {earlier[0].name}" if len(earlier) == 1 else "the results"
        where = folder if folder.parts else "this folder"
        message = f"moved {moved} that {where} already held to {aside}"
        warnings.warn(message, JaxvrpWarning, stacklevel=2)


@contextmanager
def writing_to(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        cause = "it is not a folder" if isinstance(error, FileExistsError) else error.strerror
        raise InputError(f"cannot write to {path}: {cause}") from None


def write_atomically(path: Path, content: bytes) -> None:
    partial = path.with_name(f".{path.name}.{os.getpid()}.partial")
    try:
        with partial.open("wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def write_keeping_earlier(path: Path, content: bytes) -> None:
    """For a name that the user chose, which may be that of their own data."""
    with writing_to(path):
        if path.is_dir():
            raise InputError(f"cannot write to {path}: it is a folder")
        path.parent.mkdir(parents=True, exist_ok=True)
        if path.is_file() and path.read_bytes() != content:
            set_aside(path.parent, [path.name])
        write_atomically(path, content)
