"""Measurements, saved so that machines can be compared."""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from jaxvrp.errors import InputError
from jaxvrp.formats.cells.text import decode, parse_json, read_bytes

FORMAT = 1
PYTHON = "plain Python"


class Measurement(NamedTuple):
    machine: str
    device: str
    customers: int
    batch: int
    per_second: float
    compile_seconds: float


def to_json(rows: Sequence[Measurement]) -> str:
    return json.dumps({"format": FORMAT, "measurements": [row._asdict() for row in rows]}, indent=1)


def merged(paths: Sequence[Path]) -> list[Measurement]:
    """Machines that share a name are told apart by a number."""
    rows: list[Measurement] = []
    for number, path in enumerate(paths, 1):
        taken = {row.machine for row in rows}
        rows += [
            row._replace(machine=f"{row.machine} ({number})") if row.machine in taken else row
            for row in _read(path / "throughput.json" if path.is_dir() else path)
        ]
    return rows


def _read(path: Path) -> list[Measurement]:
    content = parse_json(decode(read_bytes(path), str(path)), str(path))
    kinds = Measurement.__annotations__
    try:
        rows = [
            Measurement(*(kinds[key](row[key]) for key in kinds)) for row in content["measurements"]
        ]
        if content["format"] == FORMAT and rows and all(row.per_second > 0 for row in rows):
            return rows
    except (KeyError, TypeError, ValueError, OverflowError):
        pass
    raise InputError(f"{path} is not a result of jaxvrp throughput in format {FORMAT}")
