"""A run's state and its instance as NumPy archives, which hold arrays and JSON but no pickle."""

import io
import json
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
from jaxtyping import Int

from jaxvrp.errors import InputError
from jaxvrp.formats.versions import CHANGES, names_measures, require_known_format, stored_format
from jaxvrp.front.hypervolume import Snapshots
from jaxvrp.problem.instance import Instance
from jaxvrp.problem.vehicle import Vehicle
from jaxvrp.search.paper.settings import PaperSettings
from jaxvrp.search.settings import Settings

_STATE = "state."
_NESTED = "collections", "service_by_type", "setup_by_type", "profiles"
"""Arguments of an instance that may hold arrays by name."""
_DAMAGED = (ValueError, KeyError, TypeError, EOFError, zipfile.BadZipFile, zlib.error, RuntimeError)


@dataclass(frozen=True, kw_only=True)
class Checkpoint:
    fingerprint: str
    settings: Settings
    generations: int
    search_seconds: float
    tours: Int[np.ndarray, "plan slot"]
    """The front, and the plan with the fewest routes."""
    state: dict[str, np.ndarray] | None
    """The search method's own."""
    snapshots: Snapshots | None = None
    earlier: Int[np.ndarray, "kept any_slots"] | None = None
    """Once the run has been steered: the fronts that it had each time."""
    turned_at: float | None = 0.0
    """The fraction of the run that was done when it last was. None until it has gone on."""


def checkpoint_bytes(checkpoint: Checkpoint, version: int) -> bytes:
    settings, earlier = checkpoint.settings, checkpoint.earlier
    stored = asdict(replace(settings, temperature=None, own=dict.fromkeys(settings.own)))
    if settings.at_most or earlier is not None:
        version = max(version, CHANGES)
    else:
        del stored["at_most"]
    facts = {
        "fingerprint": checkpoint.fingerprint,
        "settings": stored,
        "generations": checkpoint.generations,
        "search_seconds": checkpoint.search_seconds,
    }
    facts |= {} if earlier is None else {"turned_at": checkpoint.turned_at}
    state = {_STATE + name: array for name, array in (checkpoint.state or {}).items()}
    taken = {} if checkpoint.snapshots is None else {"snapshots": checkpoint.snapshots}
    taken |= {} if earlier is None else {"earlier": earlier}
    return _pack(version, facts, {"tours": checkpoint.tours, **taken, **state})


def read_checkpoint(path: Path) -> Checkpoint:
    facts, arrays = _unpack(path)
    try:
        stored = facts.pop("settings")
        settings = Settings(**stored | {"paper": PaperSettings(**stored["paper"])})
        tours, snapshots = arrays.pop("tours"), arrays.pop("snapshots", None)
        facts["earlier"] = arrays.pop("earlier", None)
        state = {name.removeprefix(_STATE): array for name, array in arrays.items()}
        return Checkpoint(
            **facts, settings=settings, tours=tours, state=state or None, snapshots=snapshots
        )
    except (KeyError, TypeError) as error:
        raise InputError(f"{path} is not a jaxvrp checkpoint: {error}") from None


def instance_bytes(instance: Instance) -> bytes:
    arguments = instance.arguments()
    if names_measures(instance):
        demands = np.stack(list(arguments["demands"].values()), axis=1)
        arguments |= {"measures": instance.measures, "demands": demands}
    if instance.fleet:
        arguments["fleet"] = [vehicle.given() for vehicle in instance.fleet]
    arrays = {name: value for name, value in arguments.items() if isinstance(value, np.ndarray)}
    facts = {name: value for name, value in arguments.items() if name not in arrays}
    for name in _NESTED:
        if name in facts:
            facts[name] = _without_arrays(facts[name], name, arrays)
    buffer = io.BytesIO(_pack(stored_format(instance), facts, arrays))
    # As the archive's comment, since earlier releases take every entry for an argument.
    with zipfile.ZipFile(buffer, "a") as archive:
        archive.comment = instance.fingerprint.encode()
    return buffer.getvalue()


def stored_fingerprint(path: Path) -> str | None:
    """That of a stored instance when it was written. Earlier releases did not note it."""
    try:
        with zipfile.ZipFile(path) as archive:
            return archive.comment.decode() or None
    except (OSError, *_DAMAGED):
        return None


def read_instance(path: Path) -> Instance:
    facts, arrays = _unpack(path)
    try:
        if "measures" in facts:
            arrays["demands"] = dict(zip(facts.pop("measures"), arrays["demands"].T, strict=True))
        facts |= {name: _with_arrays(facts[name], arrays) for name in _NESTED if name in facts}
        if "fleet" in facts:
            facts["fleet"] = [Vehicle(**row) for row in facts["fleet"]]
        return Instance(**facts, **arrays)
    except InputError:
        raise
    except (AttributeError, KeyError, TypeError, ValueError) as error:
        raise InputError(f"{path} is not a stored instance: {error}") from None


def _without_arrays(value: Any, key: str, arrays: dict[str, Any]) -> Any:
    """Each array moves to `arrays`, and leaves its key. Users' names are no part of that."""
    if isinstance(value, np.ndarray):
        arrays[key] = value
        return key
    entries = enumerate(value.items())
    return {name: _without_arrays(entry, f"{key}.{k}", arrays) for k, (name, entry) in entries}


def _with_arrays(value: Any, arrays: dict[str, Any]) -> Any:
    if isinstance(value, str):
        return arrays.pop(value)
    return {name: _with_arrays(entry, arrays) for name, entry in value.items()}


def _pack(version: int, facts: dict[str, Any], arrays: dict[str, Any]) -> bytes:
    buffer = io.BytesIO()
    text = json.dumps({"format": version, **facts}, default=float)
    np.savez(buffer, facts=np.frombuffer(text.encode(), np.uint8), **arrays)
    return buffer.getvalue()


def _unpack(path: Path) -> tuple[dict[str, Any], dict[str, Any]]:
    with stored_arrays(path) as arrays:
        facts = json.loads(arrays.pop("facts").tobytes())
        version = facts.pop("format")
    require_known_format(version, path)
    return facts, arrays


@contextmanager
def stored_arrays(path: Path) -> Iterator[dict[str, Any]]:
    """If taking them apart fails, the file counts as damaged too."""
    try:
        with path.open("rb") as file, np.load(file, allow_pickle=False) as archive:
            yield dict(archive)
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror or error}") from None
    except _DAMAGED:
        raise InputError(f"{path} is damaged, or was not written by jaxvrp") from None
