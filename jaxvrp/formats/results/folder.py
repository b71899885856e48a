"""The output folder."""

import os
import tempfile
import warnings
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from jaxvrp.errors import JaxvrpWarning
from jaxvrp.formats.files import replacing, write_atomically, writing_to
from jaxvrp.formats.results.checkpoint import (
    Checkpoint,
    checkpoint_bytes,
    instance_bytes,
    read_instance,
)
from jaxvrp.formats.results.front_files import front_csv, front_json
from jaxvrp.formats.results.streets import streets_bytes
from jaxvrp.formats.versions import format_of
from jaxvrp.front.result import Result
from jaxvrp.front.streets import Streets
from jaxvrp.problem.instance import Instance

FRONT_JSON, FRONT_CSV = "front.json", "front.csv"
INSTANCE, CHECKPOINT = "instance.npz", "checkpoint.npz"
STREETS = "streets.npz"
REPORT = "report.html"
PICTURES = ("front.png", "surface.png", "routes.png", "timeline.png", "convergence.png")
LOADS_PICTURE = "loads.png"
"""Only where loads can rise on the way."""
PARTIAL = ("partial.html", "partial.csv", "partial.json")
"""Only where no plan serves everyone."""
_STORED = FRONT_JSON, FRONT_CSV, INSTANCE, CHECKPOINT, STREETS
RUN_FILES = *_STORED, REPORT, *PICTURES, LOADS_PICTURE, *PARTIAL


class OutputFolder:
    """For whoever has `locked` it."""

    def __init__(self, path: Path, instance: Instance, continuing: bool) -> None:
        """Fails now, not after the search, if the folder cannot be written."""
        self.path, self.instance, self.format = path, instance, format_of(instance)
        self.unwritten: set[Path] = set()
        """The files whose last writing failed."""
        with writing_to(path):
            path.mkdir(parents=True, exist_ok=True)
            with replacing(path, () if continuing else RUN_FILES):
                write_atomically(path / INSTANCE, instance_bytes(instance))

    def save_checkpoint(self, checkpoint: Checkpoint) -> None:
        self._save(CHECKPOINT, checkpoint_bytes(checkpoint, self.format))

    def save_result(self, result: Result) -> None:
        self._save(FRONT_JSON, front_json(result).encode())
        self._save(FRONT_CSV, front_csv(result).encode(errors="backslashreplace"))

    def save_partial(self, contents: Mapping[str, bytes]) -> None:
        """By the names in `PARTIAL`. Those of a run that has since been continued go."""
        for name in PARTIAL:
            if name in contents:
                self._save(name, contents[name])
            else:
                with suppress(OSError):
                    (self.path / name).unlink()

    def save_streets(self, streets: Streets) -> None:
        self._save(STREETS, streets_bytes(streets, self.instance))

    def _save(self, name: str, content: bytes) -> None:
        """A disk that fills up, or a file held by a spreadsheet, must not cost the search."""
        try:
            write_atomically(self.path / name, content)
            self.unwritten.discard(self.path / name)
        except OSError as error:
            self.unwritten.add(self.path / name)
            message = f"{self.path / name} cannot be written: {error.strerror or error}"
            if name != CHECKPOINT:
                message += _rescue(name, content)
            warnings.warn(message, JaxvrpWarning, stacklevel=2)


def holds_a_run(folder: Path) -> bool:
    return os.path.exists(folder / INSTANCE) or os.path.exists(folder / CHECKPOINT)


def stored_instance(folder: Path) -> Instance:
    return read_instance(folder / INSTANCE)


def _rescue(name: str, content: bytes) -> str:
    try:
        spare = Path(tempfile.mkdtemp(prefix="jaxvrp-")) / name
        spare.write_bytes(content)
    except OSError:
        return ""
    return f"; it is saved as {spare} instead"
