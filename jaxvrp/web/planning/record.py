"""day.json: what the page keeps of a day, beside the files that `solve --out` writes."""

import hashlib
import json
import re
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

from jaxvrp.errors import InputError
from jaxvrp.formats.cells.text import decode, parse_json, read_bytes
from jaxvrp.formats.files import write_atomically, writing_to
from jaxvrp.front.result import Plan
from jaxvrp.problem.calendar import Day
from jaxvrp.problem.known_routes import Lock
from jaxvrp.problem.validation import StopId

RECORD, FILES, FORMAT = "day.json", "files", 1
ROLES = {
    "stops": "Stops or orders",
    "fleet": "Vehicles",
    "sites": "Addresses that the orders refer to",
    "distances": "Distances between the stops",
    "durations": "Driving times between the stops",
    "traffic": "Traffic through the day",
    "road_classes": "Each road's class, for the traffic",
    "progress": "Where the vehicles really are",
}
"""But for the first, each is the option of `load` that names such a file."""
MATRICES = "distances", "durations", "road_classes"
_SUFFIXES = ".csv", ".tsv", ".txt", ".json", ".xlsx", ".xls", ".ods", ".vrp", ".npy", ".npz"
_STORED_NAME = re.compile(r"[a-z_]+-[0-9a-f]{16}(\.[a-z]+)?")


class File(NamedTuple):
    name: str
    """As the user knows it. It is only ever shown."""
    stored: str
    """In `FILES`, by its content, so that no edit or upload overwrites another."""
    size: int
    edited: bool = False


class Route(NamedTuple):
    number: int
    stops: list[StopId]
    vehicle: StopId | None = None
    day: Day | None = None
    shares: list[float] | None = None


class Working(NamedTuple):
    """The plan that the user has chosen and may have changed. It may break rules."""

    routes: list[Route]
    locks: dict[str, Lock]
    edited: bool = False

    @classmethod
    def of(cls, plan: Plan, locks: dict[str, Lock]) -> "Working":
        unsaid = [None] * len(plan.routes)
        numbers = plan.numbers or range(1, len(plan.routes) + 1)
        said = plan.vehicles or unsaid, plan.days or unsaid, plan.amounts or unsaid
        return cls([Route(*each) for each in zip(numbers, plan.routes, *said, strict=True)], locks)

    @property
    def plan(self) -> Plan:
        """Not priced yet."""
        numbers, stops, *said = ([route[k] for route in self.routes] for k in range(5))
        vehicles, days, shares = (each if each and None not in each else None for each in said)
        return Plan(stops, {}, vehicles, shares, numbers, days)  # type: ignore[arg-type]


@dataclass(frozen=True, kw_only=True)
class Record:
    name: str
    revision: int = 0
    """Counts the changes, so that a tab which has missed one overwrites nothing."""
    files: dict[str, File] = field(default_factory=dict)
    options: dict[str, str | bool] = field(default_factory=dict)
    """As they were typed."""
    columns: dict[str, str] = field(default_factory=dict)
    fleet_columns: dict[str, str] = field(default_factory=dict)
    """Both have the field that the user chose for a heading."""
    fleet: list[dict[str, str]] | None = None
    """The rows that were typed, which the file of the fleet then holds."""
    on_roads: bool = True
    search: dict[str, Any] = field(default_factory=dict)
    solved: str | None = None
    """The `data_version` of the folder's result."""
    plans: list[Working] = field(default_factory=list)
    """The working plan, with the steps that can be undone and redone."""
    step: int = -1
    earlier: str | None = None
    """The subfolder with the results before these, and with the record as it then was."""

    @property
    def working(self) -> Working | None:
        return self.plans[self.step] if self.plans else None

    @cached_property
    def data_version(self) -> str:
        data = self.files, self.options, self.columns, self.fleet_columns, self.on_roads
        return _digest(json.dumps(data, sort_keys=True).encode())


def write_record(folder: Path, record: Record) -> None:
    content = {name: getattr(record, name) for name in Record.__dataclass_fields__}
    content["files"] = {role: file._asdict() for role, file in record.files.items()}
    content["plans"] = [
        plan._asdict() | {"routes": [route._asdict() for route in plan.routes]}
        for plan in record.plans
    ]
    with writing_to(folder / RECORD):
        write_atomically(folder / RECORD, json.dumps({"format": FORMAT, **content}).encode())


def read_record(folder: Path) -> Record:
    """A folder that `solve --out` wrote has none yet."""
    if not (path := folder / RECORD).exists():
        return Record(name=folder.name)
    content = parse_json(decode(read_bytes(path), str(path)), str(path))
    try:
        if (version := content.pop("format")) != FORMAT:
            raise InputError(f"{path} has format {version}; this jaxvrp reads 1, so upgrade it")
        content["files"] = {role: File(**file) for role, file in content["files"].items()}
        content["plans"] = [
            Working(**plan | {"routes": [Route(**route) for route in plan["routes"]]})
            for plan in content["plans"]
        ]
        record = Record(**content)
        named = all(
            r in ROLES and _STORED_NAME.fullmatch(f.stored) for r, f in record.files.items()
        )
        if named and -1 <= record.step < len(record.plans):
            return record
    except (AttributeError, KeyError, TypeError):
        pass
    raise InputError(f"{path} is damaged, or was not written by jaxvrp")


def store_file(folder: Path, role: str, name: str, content: bytes, edited: bool = False) -> File:
    suffix = next((each for each in _SUFFIXES if name.lower().endswith(each)), "")
    path = folder / FILES / f"{role}-{_digest(content)}{suffix}"
    with writing_to(path):
        path.parent.mkdir(exist_ok=True)
        write_atomically(path, content)
    return File(name=name, stored=path.name, size=len(content), edited=edited)


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:16]
