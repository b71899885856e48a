"""A VRPLIB file, cut into its keys and its sections."""

import io
import re
from collections.abc import Collection
from typing import NamedTuple

from jaxvrp.errors import InputError
from jaxvrp.reading.cells.rows import Cell, Row

_KEY = re.compile(r"\s*([A-Za-z][A-Za-z_0-9]*)\s*[:=]?\s*(.*?)\s*")


class Parts(NamedTuple):
    keys: dict[str, Cell]
    sections: dict[str, list[tuple[int, str]]]
    """Numbered lines, split only when needed: a matrix has millions of entries."""

    def rows(self, section: str) -> list[Row]:
        return [Row(line, content.split()) for line, content in self.sections[section]]


def split(text: str, source: str, known: Collection[str]) -> Parts:
    """A `known` key ends a section even without its colon."""
    parts, section = Parts({}, {}), None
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
