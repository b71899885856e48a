"""VRPLIB and LKH-3 files of the CVRP and the VRPTW, with or without a fleet.

The `vrplib` package is not used to read them: it reports no line numbers, knows two of the nine
matrix layouts, and drops the node ids.
"""

import re

import numpy as np

from jaxvrp.errors import InputError
from jaxvrp.model.geometry import Rounding
from jaxvrp.model.validation import check_size
from jaxvrp.reading.benchmarks.edge_weights import explicit_matrix, set_metric, unmeasurable
from jaxvrp.reading.benchmarks.fleet_cells import check_limit
from jaxvrp.reading.benchmarks.vrplib_fleet import (
    FLEET_KEYS,
    FLEET_SECTIONS,
    FLEET_TYPES,
    has_fleet,
    read_fleet,
    read_measures,
)
from jaxvrp.reading.benchmarks.vrplib_parts import Parts, split
from jaxvrp.reading.cells.numbers import number
from jaxvrp.reading.cells.rows import Cell, Row, cell_at
from jaxvrp.reading.draft import Draft, capacity_from, count_from, ids_from, note
from jaxvrp.reading.matrices.roads import UnmeasuredDraft

_KINDS = ("CVRP", "CVRPTW", "VRPTW", "VRP", "ACVRP", "DCVRP", "PCVRPTW", *FLEET_TYPES)
_COLUMNS = {
    "NODE_COORD": ("x", "y"),
    "DISPLAY_DATA": ("x", "y"),
    "DEMAND": ("demands",),
    "TIME_WINDOW": ("opens", "closes"),
    "SERVICE_TIME": ("service",),
    "PRIZE": ("prizes",),
}
_KEYS = {
    *("NAME", "COMMENT", "TYPE", "DIMENSION", "SCALE", "SERVICE_TIME", "DISTANCE"),
    *("EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT", "NODE_COORD_TYPE", "DISPLAY_DATA_TYPE"),
    *("CAPACITY", "VEHICLES", "VEHICLES_MAX_DURATION", *FLEET_KEYS),
}
_MEANINGS = {
    "PICKUP": "pickups",
    "BACKHAUL": "backhauls",
    "VRPB": "backhauls",
    "PD": "pickups",
    "RELOAD": "reloads",
    "MTVRP": "reloads",
    "RELEASE": "release times",
    "GROUP": "groups of customers",
    "GVRP": "groups of customers",
}


def is_vrplib(text: str) -> bool:
    return bool(re.search(r"^[ \t]*[A-Z_]+_SECTION\b", text, re.MULTILINE | re.IGNORECASE))


def read_vrplib(text: str, source: str, rounding: Rounding | None) -> Draft:
    parts = split(text, source, _KEYS)
    keys = parts.keys
    _refuse_other_kinds(parts, source)
    check_size(max(len(parts.sections.get(name, [])) for name in _COLUMNS))
    tables = {name: parts.rows(name) for name in _COLUMNS if name in parts.sections}
    if "DEMAND" not in tables:
        raise InputError(f"{source} has no DEMAND_SECTION")
    if "NODE_COORD" in tables:
        tables.pop("DISPLAY_DATA", None)
    first = next(iter(tables.values()))
    size = count_from(keys["DIMENSION"]) if "DIMENSION" in keys else len(first)
    check_size(size)
    id_cells = [cell_at(source, row, 0, "id") for row in first]
    draft = Draft(source=source, ids=ids_from(id_cells), cells={"ids": id_cells})
    read_measures(draft, parts)
    for name, rows in tables.items():
        _read_section(draft, name, rows, size)
    _read_keys(draft, keys)
    draft.depot, *draft.other_depots = _depots(draft, parts)
    if has_fleet(parts):
        read_fleet(draft, parts)
    if "EDGE_WEIGHT" in parts.sections:
        draft.distances = explicit_matrix(keys, parts.sections["EDGE_WEIGHT"], size, source)
        if sorted(map(str, draft.ids)) == sorted(map(str, range(1, size + 1))):
            order = np.array(draft.ids, int) - 1
            draft.distances = draft.distances[np.ix_(order, order)]
    elif refusal := unmeasurable(keys):
        return UnmeasuredDraft(**vars(draft), refusal=refusal)
    else:
        unrounded = bool(draft.fleet) or _kind(parts) in FLEET_TYPES
        set_metric(draft, keys, rounding, unrounded)
    return draft


def _kind(parts: Parts) -> str:
    return parts.keys["TYPE"].text.upper().partition(" ")[0] if "TYPE" in parts.keys else "CVRP"


def _refuse_other_kinds(parts: Parts, source: str) -> None:
    def meaning(name: str) -> str:
        return next((f" ({words})" for part, words in _MEANINGS.items() if part in name), "")

    if (name := _kind(parts)) not in _KINDS:
        kind = parts.keys["TYPE"]
        raise kind.error(
            f"jaxvrp solves the CVRP, VRPTW, HFVRP, MDVRPTW and SDVRPTW, not {kind.text}"
            + meaning(name)
        )
    for name in sorted(
        parts.sections.keys() - {*_COLUMNS, *FLEET_SECTIONS, "DEPOT", "EDGE_WEIGHT"}
    ):
        raise InputError(f"{source} has a {name}_SECTION{meaning(name)}, which jaxvrp cannot solve")
    if _kind(parts) == "SDVRPTW" and "VEHICLES_ALLOWED_CLIENTS" not in parts.sections:
        raise parts.keys["TYPE"].error(
            "a site-dependent problem needs a VEHICLES_ALLOWED_CLIENTS_SECTION. If this means"
            " split deliveries, jaxvrp cannot solve it"
        )
    for name in sorted(parts.keys.keys() - _KEYS):
        if re.search("MAX|LIMIT|COST|DURATION|RISK|SALESMEN|DEMAND|RELOAD|RELEASE|ALLOWED", name):
            raise parts.keys[name].error(f"jaxvrp cannot honour {name}{meaning(name)}")
        note(f"{parts.keys[name].place}: ignored")


def _read_section(draft: Draft, name: str, rows: list[Row], size: int) -> None:
    """Rows are matched to stops by their ids, whatever their order."""
    source, fields = draft.source, draft.load_keys if name == "DEMAND" else _COLUMNS[name]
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


def _depots(draft: Draft, parts: Parts) -> list[int]:
    listed = [
        Cell(word, f"{draft.source}, line {line} (DEPOT_SECTION)")
        for line, content in parts.sections.get("DEPOT", [])
        for word in content.split()
        if word != "-1"
    ]
    if not listed:
        return [0]
    check_limit("depots", len(listed), listed[-1].place)
    if len(listed) > 1 and "VEHICLES_DEPOT" not in {*parts.sections, *parts.keys}:
        raise listed[1].error(
            "there are several depots, but no VEHICLES_DEPOT_SECTION says where each vehicle starts"
        )
    row_of, rows = {str(stop): row for row, stop in enumerate(draft.ids)}, []
    for cell in listed:
        if (depot := str(ids_from([cell])[0])) not in row_of:
            raise cell.error(f"there is no node {depot}")
        rows.append(row_of[depot])
    return list(dict.fromkeys(rows))
