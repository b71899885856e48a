"""A VRPLIB file, cut into its keys and its sections."""

import io
import re
from collections.abc import Collection, Sequence
from typing import NamedTuple

from jaxvrp.errors import InputError
from jaxvrp.formats.cells.cell import Cell, Row, cell_at, column_at
from jaxvrp.formats.draft import Draft, ids_from

_KEY = re.compile(r"\s*([A-Za-z][A-Za-z_0-9]*)\s*[:=]?\s*(.*?)\s*")


class Parts(NamedTuple):
    source: str
    keys: dict[str, Cell]
    sections: dict[str, list[tuple[int, str]]]
    """Numbered lines, split only when needed: a matrix has millions of entries."""

    @property
    def kind(self) -> str:
        return self.keys["TYPE"].text.upper().partition(" ")[0] if "TYPE" in self.keys else "CVRP"

    def rows(self, section: str) -> list[Row]:
        return [Row(line, content.split()) for line, content in self.sections[section]]

    def words(self, section: str) -> list[Cell]:
        """Of a section that is one list, however it is broken into lines."""
        return [
            Cell(word, f"{self.source}, line {line} ({section}_SECTION)")
            for line, content in self.sections.get(section, [])
            for word in content.split()
        ]


def split(text: str, source: str, known: Collection[str]) -> Parts:
    """A `known` key ends a section even without its colon."""
    parts, section = Parts(source, {}, {}), None
    for line, content in enumerate(io.StringIO(text), 1):
        place, content = f"{source}, line {line}", content.strip()  # noqa: PLW2901
        if not content or content.startswith("#"):
            continue
        match = _KEY.fullmatch(content) if len(content) < 2000 else None
        key = match[1].upper() if match else ""
        if key == "EOF":
            break
        if key.endswith("_SECTION"):
            if (name := key.removesuffix("_SECTION")) in parts.sections:
                raise InputError(f"{place}: {key} appears twice")
            section = parts.sections[name] = []
        elif match and (section is None or ":" in content or key in known):
            parts.keys[key] = Cell(match[2].strip('"'), f"{place} ({key})")
        elif section is not None:
            section.append((line, content))
        else:
            raise InputError(f"{place}: {content[:40]!r} is neither a KEY : VALUE nor in a section")
    return parts


def read_section(draft: Draft, parts: Parts, name: str, fields: Sequence[str]) -> None:
    rows = by_stop(draft, parts, name, len(fields))
    for column, field in enumerate(fields, 1):
        draft.add(field, column_at(draft.source, rows, column, field))


def by_stop(draft: Draft, parts: Parts, name: str, columns: int) -> list[Row]:
    """A section's rows are matched to stops by their ids, whatever their order."""
    source, rows = draft.source, parts.rows(name)
    check_length(source, name, len(rows), len(draft.ids))
    by_id: dict[str, Row] = {}
    stops = set(map(str, draft.ids))
    for row, stop in zip(rows, ids_from(column_at(source, rows, 0)), strict=True):
        cell = cell_at(source, row, 0, "id")
        if len(row.cells) != 1 + columns:
            raise cell.error(f"{len(row.cells)} values, where {name}_SECTION has {1 + columns}")
        if str(stop) in by_id or str(stop) not in stops:
            raise cell.error(
                f"the id {stop} is " + ("used twice" if str(stop) in stops else "unknown")
            )
        by_id[str(stop)] = row
    return [by_id[str(stop)] for stop in draft.ids]


def check_length(source: str, name: str, rows: int, size: int) -> None:
    if rows != size or not size:
        raise InputError(f"{source}: {name}_SECTION has {rows} rows, but DIMENSION is {size}")
