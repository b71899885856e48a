"""VRPLIB and LKH-3 files of the CVRP and the VRPTW.

The `vrplib` package is not used to read them: it reports no line numbers, knows two of the nine
matrix layouts, and drops the node ids.
"""

import io
import re
from typing import NamedTuple

import numpy as np

from jaxvrp.errors import InputError
from jaxvrp.model.geometry import Rounding
from jaxvrp.model.validation import check_size
from jaxvrp.reading.benchmarks.edge_weights import explicit_matrix, set_metric, unmeasurable
from jaxvrp.reading.cells.numbers import number
from jaxvrp.reading.cells.rows import Cell, Row, cell_at
from jaxvrp.reading.draft import Draft, capacity_from, count_from, ids_from, note
from jaxvrp.reading.matrices.roads import UnmeasuredDraft

_KINDS = ("CVRP", "CVRPTW", "VRPTW", "VRP", "ACVRP", "DCVRP", "PCVRPTW")
_COLUMNS = {
    "NODE_COORD": ("x", "y"),
    "DISPLAY_DATA": ("x", "y"),
    "DEMAND": ("demands",),
    "TIME_WINDOW": ("opens", "closes"),
    "SERVICE_TIME": ("service",),
    "PRIZE": ("prizes",),
}
_KEYS = "NAME COMMENT TYPE DIMENSION CAPACITY VEHICLES SERVICE_TIME SCALE DISTANCE EDGE_WEIGHT_TYPE"
_KEYS += " EDGE_WEIGHT_FORMAT NODE_COORD_TYPE DISPLAY_DATA_TYPE VEHICLES_MAX_DURATION"
_MEANINGS = {"PICKUP": "pickups", "BACKHAUL": "pickups", "PD": "pickups", "MD": "several depots"}
_KEY = re.compile(r"\s*([A-Za-z][A-Za-z_0-9]*)\s*[:=]?\s*(.*?)\s*")


class Parts(NamedTuple):
    keys: dict[str, Cell]
    sections: dict[str, list[tuple[int, str]]]
    """Numbered lines, split only when needed: a matrix has millions of entries."""


def is_vrplib(text: str) -> bool:
    return bool(re.search(r"^[ \t]*[A-Z_]+_SECTION\b", text, re.MULTILINE | re.IGNORECASE))


def read_vrplib(text: str, source: str, rounding: Rounding | None) -> Draft:
    parts = _split(text, source)
    keys = parts.keys
    _refuse_other_kinds(parts, source)
    check_size(max(len(parts.sections.get(name, [])) for name in _COLUMNS))
    tables = {
        name: [Row(line, content.split()) for line, content in parts.sections[name]]
        for name in _COLUMNS
        if name in parts.sections
    }
    if "DEMAND" not in tables:
        raise InputError(f"{source} has no DEMAND_SECTION")
    if "NODE_COORD" in tables:
        tables.pop("DISPLAY_DATA", None)
    first = next(iter(tables.values()))
    size = count_from(keys["DIMENSION"]) if "DIMENSION" in keys else len(first)
    check_size(size)
    id_cells = [cell_at(source, row, 0, "id") for row in first]
    draft = Draft(source=source, ids=ids_from(id_cells), cells={"ids": id_cells})
    for name, rows in tables.items():
        _read_section(draft, name, rows, size)
    _read_keys(draft, keys)
    draft.depot = _depot(draft, parts)
    if "EDGE_WEIGHT" in parts.sections:
        draft.distances = explicit_matrix(keys, parts.sections["EDGE_WEIGHT"], size, source)
        if sorted(map(str, draft.ids)) == sorted(map(str, range(1, size + 1))):
            order = np.array(draft.ids, int) - 1
            draft.distances = draft.distances[np.ix_(order, order)]
    elif refusal := unmeasurable(keys):
        return UnmeasuredDraft(**vars(draft), refusal=refusal)
    else:
        set_metric(draft, keys, rounding)
    return draft


def _split(text: str, source: str) -> Parts:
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
        elif match and (section is None or ":" in content or key in _KEYS.split()):
            parts.keys[key] = Cell(match[2].strip('"'), f"{place} ({key})")
        elif section is not None:
            section.append((line, content))
        else:
            raise InputError(f"{place}: {content[:40]!r} is neither a KEY : VALUE nor in a section")
    return parts


def _refuse_other_kinds(parts: Parts, source: str) -> None:
    def meaning(name: str) -> str:
        return next((f" ({words})" for part, words in _MEANINGS.items() if part in name), "")

    kind = parts.keys.get("TYPE", Cell("CVRP", source))
    if (name := kind.text.upper().partition(" ")[0]) not in _KINDS:
        raise kind.error(f"jaxvrp solves the CVRP and the VRPTW, not {kind.text}{meaning(name)}")
    for name in sorted(parts.sections.keys() - {*_COLUMNS, "DEPOT", "EDGE_WEIGHT"}):
        raise InputError(f"{source} has a {name}_SECTION{meaning(name)}, which jaxvrp cannot solve")
    for name in sorted(parts.keys.keys() - set(_KEYS.split())):
        if re.search("MAX|LIMIT|COST|DURATION|RISK|SALESMEN|DEMAND", name):
            raise parts.keys[name].error(f"jaxvrp cannot honour {name}")
        note(f"{parts.keys[name].place}: ignored")


def _read_section(draft: Draft, name: str, rows: list[Row], size: int) -> None:
    """Rows are matched to stops by their ids, whatever their order."""
    source, fields = draft.source, _COLUMNS[name]
    if len(rows) != size or not size:
        raise InputError(f"{source}: {name}_SECTION has {len(rows)} rows, but DIMENSION is {size}")
    by_id: dict[str, Row] = {}
    stops = set(map(str, draft.ids))
    for row, stop in zip(rows, ids_from([cell_at(source, row, 0) for row in rows]), strict=True):
        cell = cell_at(source, row, 0, "id")
        if len(row.cells) != 1 + len(fields):
            raise cell.error(f"{len(row.cells)} values, where {name}_SECTION has {1 + len(fields)}")
        if str(stop) in by_id or str(stop) not in stops:
            raise cell.error(
                f"the id {stop} is " + ("used twice" if str(stop) in stops else "unknown")
            )
        by_id[str(stop)] = row
    for column, field in enumerate(fields, 1):
        draft.add(field, [cell_at(source, by_id[str(stop)], column, field) for stop in draft.ids])


def _read_keys(draft: Draft, keys: dict[str, Cell]) -> None:
    draft.name = keys["NAME"].text if "NAME" in keys else None
    draft.capacity = capacity_from(keys["CAPACITY"]) if "CAPACITY" in keys else None
    draft.vehicles = count_from(keys["VEHICLES"]) if "VEHICLES" in keys else None
    if "SERVICE_TIME" in keys and "service" not in draft.values:
        draft.add("service", [keys["SERVICE_TIME"]] * len(draft.ids))
    if "VEHICLES_MAX_DURATION" in keys and (shift := number(keys["VEHICLES_MAX_DURATION"], ".")):
        draft.terms |= {"max_route_time": shift, "departure": "latest"}
    if "DISTANCE" in keys and (longest := number(keys["DISTANCE"], ".")):
        if "closes" in draft.values:
            raise keys["DISTANCE"].error(
                "jaxvrp cannot limit a route's length as well as its times. If this limits its"
                " time, call it VEHICLES_MAX_DURATION"
            )
        # Without windows, a limit on travel plus service is a closing time for the depot.
        draft.depot_closes = longest


def _depot(draft: Draft, parts: Parts) -> int:
    listed = [
        Cell(word, f"{draft.source}, line {line} (DEPOT_SECTION)")
        for line, content in parts.sections.get("DEPOT", [])
        for word in content.split()
        if word != "-1"
    ]
    if len(listed) > 1:
        raise listed[1].error(
            f"{len(listed)} depots are listed; jaxvrp cannot solve several depots"
        )
    stops = list(map(str, draft.ids))
    if listed and (depot := str(ids_from(listed)[0])) not in stops:
        raise listed[0].error(f"there is no node {depot}")
    return stops.index(depot) if listed else 0
