"""The output folder. Each file appears whole or not at all, and earlier results are kept."""

import itertools
import os
import tempfile
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from jaxvrp.errors import InputError, JaxvrpWarning
from jaxvrp.formats.checkpoint import Checkpoint, checkpoint_bytes, instance_bytes, read_instance
from jaxvrp.formats.results import front_csv, front_json
from jaxvrp.model.instance import Instance
from jaxvrp.model.result import Result

FRONT_JSON, FRONT_CSV = "front.json", "front.csv"
INSTANCE, CHECKPOINT = "instance.npz", "checkpoint.npz"


class OutputFolder:
    def __init__(self, path: Path, instance: Instance, continuing: bool) -> None:
        """Fails now, not after the search, if the folder cannot be written."""
        self.path = path
        with writing_to(path):
            path.mkdir(parents=True, exist_ok=True)
            if not continuing:
                set_aside(path, (FRONT_JSON, FRONT_CSV, INSTANCE, CHECKPOINT))
            write_atomically(path / INSTANCE, instance_bytes(instance))

    def save_checkpoint(self, checkpoint: Checkpoint) -> None:
        self._save(CHECKPOINT, checkpoint_bytes(checkpoint))

    def save_result(self, result: Result) -> None:
        self._save(FRONT_JSON, front_json(result).encode())
        self._save(FRONT_CSV, front_csv(result).encode(errors="backslashreplace"))

    def _save(self, name: str, content: bytes) -> None:
        """A disk that fills up, or a file held by a spreadsheet, must not cost the search."""
        try:
            write_atomically(self.path / name, content)
        except OSError as error:
            message = f"{self.path / name} cannot be written: {error.strerror}"
            if name != CHECKPOINT:
                message += _rescue(name, content)
            warnings.warn(message, JaxvrpWarning, stacklevel=2)


def stored_instance(folder: Path) -> Instance:
    return read_instance(folder / INSTANCE)


def set_aside(folder: Path, names: Iterable[str]) -> None:
    """Move these files, where they exist, into a new subfolder."""
    if earlier := [folder / name for name in names if (folder / name).exists()]:
        candidates = (folder / f"earlier-{number}" for number in itertools.count(1))
        aside = next(candidate for candidate in candidates if not candidate.exists())
        aside.mkdir()
        for file in earlier:
            file.rename(aside / file.name)
        message = f"{folder} held earlier results; they are now in {aside}"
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


def _rescue(name: str, content: bytes) -> str:
    try:
        spare = Path(tempfile.mkdtemp(prefix="jaxvrp-")) / name
        spare.write_bytes(content)
    except OSError:
        return ""
    return f"; it is saved as {spare} instead"
