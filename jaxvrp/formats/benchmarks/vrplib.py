"""VRPLIB and LKH-3 files of the CVRP, the VRPTW and their relatives, with or without a fleet.

The `vrplib` package is not used to read them: it reports no line numbers, knows two of the nine
matrix layouts, and drops the node ids.
"""

import re

import numpy as np

from jaxvrp.errors import InputError
from jaxvrp.formats.benchmarks.edge_weights import explicit_matrix, set_metric, unmeasurable
from jaxvrp.formats.benchmarks.vrplib_choices import GROUPS, read_choices
from jaxvrp.formats.benchmarks.vrplib_fleet import (
    FLEET_KEYS,
    FLEET_SECTIONS,
    FLEET_TYPES,
    RELOAD_TYPES,
    has_fleet,
    read_fleet,
    read_measures,
)
from jaxvrp.formats.benchmarks.vrplib_parts import Parts, check_length, read_section, split
from jaxvrp.formats.benchmarks.vrplib_pickups import (
    PICKUP_TYPES,
    SHIPMENT_TYPES,
    VISITS,
    read_pickups,
    require_pickups,
)
from jaxvrp.formats.cells.cell import check_limit, column_at
from jaxvrp.formats.cells.numbers import capacity_from, count_from, number
from jaxvrp.formats.draft import Draft, ids_from, note
from jaxvrp.problem.geometry import Rounding
from jaxvrp.problem.validation import check_size

_KINDS = (
    *("CVRP", "CVRPTW", "VRPTW", "VRP", "ACVRP", "DCVRP", "PCVRPTW", "GVRP"),
    *(*FLEET_TYPES, *RELOAD_TYPES, *PICKUP_TYPES),
)
_COLUMNS = {
    "NODE_COORD": ("x", "y"),
    "DISPLAY_DATA": ("x", "y"),
    "DEMAND": ("demands",),
    "TIME_WINDOW": ("opens", "closes"),
    "SERVICE_TIME": ("service",),
    "PRIZE": ("prizes",),
    "RELEASE_TIME": ("releases",),
}
_SECTIONS = {*_COLUMNS, *FLEET_SECTIONS, VISITS, GROUPS, "BACKHAUL", "DEPOT", "EDGE_WEIGHT"}
_NO_LIMIT = 999_999
"""The DISTANCE of LKH-3's files with collections, where they have none."""
_KEYS = {
    *("NAME", "COMMENT", "TYPE", "DIMENSION", "SCALE", "SERVICE_TIME", "RELEASE_TIME", "DISTANCE"),
    *("EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT", "NODE_COORD_TYPE", "DISPLAY_DATA_TYPE"),
    *("CAPACITY", "VEHICLES", "VEHICLES_MAX_DURATION", *FLEET_KEYS),
}
_MEANINGS = {
    "PDTSPL": "unloading in reverse order",
    "PDTSPF": "unloading in the order of loading",
    "1-PDTSP": "goods that any pickup may supply",
    "GROUP": "groups of customers",
}


def is_vrplib(text: str) -> bool:
    return bool(re.search(r"^[ \t]*[A-Z_]+_SECTION\b", text, re.MULTILINE | re.IGNORECASE))


def read_vrplib(text: str, source: str, rounding: Rounding | None) -> Draft:
    parts = split(text, source, _KEYS)
    keys = parts.keys
    if "LINEHAUL" in parts.sections and "DEMAND" not in parts.sections:
        parts.sections["DEMAND"] = parts.sections.pop("LINEHAUL")
    _refuse_other_kinds(parts)
    require_pickups(parts)
    check_size(max(len(parts.sections.get(name, [])) for name in (*_COLUMNS, VISITS)))
    tables = [name for name in _COLUMNS if name in parts.sections]
    if not parts.sections.keys() & {"DEMAND", VISITS}:
        raise InputError(f"{source} has no DEMAND_SECTION")
    if {"NODE_COORD", "DISPLAY_DATA"}.issubset(tables):
        tables.remove("DISPLAY_DATA")
    leading = [*tables, VISITS][0]
    first = parts.rows(leading)
    size = count_from(keys["DIMENSION"]) if "DIMENSION" in keys else len(first)
    check_size(size)
    check_length(source, leading, len(first), size)
    id_cells = column_at(source, first, 0, "id")
    draft = Draft(source=source, ids=ids_from(id_cells), cells={"ids": id_cells})
    read_measures(draft, parts)
    for name in tables:
        read_section(draft, parts, name, draft.load_keys if name == "DEMAND" else _COLUMNS[name])
    draft.depot, *draft.other_depots = _depots(draft, parts)
    read_pickups(draft, parts)
    _read_keys(draft, parts)
    read_choices(draft, parts)
    if has_fleet(parts):
        read_fleet(draft, parts)
    if "EDGE_WEIGHT" in parts.sections:
        draft.distances = explicit_matrix(parts, size)
        if sorted(map(str, draft.ids)) == sorted(map(str, range(1, size + 1))):
            order = np.array(draft.ids, int) - 1
            draft.distances = draft.distances[np.ix_(order, order)]
    elif refusal := unmeasurable(keys):
        draft.unmeasurable = refusal
    elif parts.kind in ("MTVRPTWR", "PCVRPTW"):
        set_metric(draft, keys, rounding, "truncate1")
    else:
        unrounded = bool(draft.fleet) or parts.kind in (*FLEET_TYPES, *SHIPMENT_TYPES)
        set_metric(draft, keys, rounding, "exact" if unrounded else "nearest")
    return draft


def _refuse_other_kinds(parts: Parts) -> None:
    def meaning(name: str) -> str:
        return next((f" ({words})" for part, words in _MEANINGS.items() if part in name), "")

    if (name := parts.kind) not in _KINDS:
        kind = parts.keys["TYPE"]
        raise kind.error(
            "jaxvrp solves the CVRP, VRPTW, HFVRP, MDVRPTW, SDVRPTW, MTVRPTWR, PCVRPTW, GVRP, VRPB,"
            f" VRPSPDTW and PDPTW, not {kind.text}{meaning(name)}"
        )
    for name in sorted(parts.sections.keys() - _SECTIONS):
        raise InputError(
            f"{parts.source} has a {name}_SECTION{meaning(name)}, which jaxvrp cannot solve"
        )
    if parts.kind == "SDVRPTW" and "VEHICLES_ALLOWED_CLIENTS" not in parts.sections:
        raise parts.keys["TYPE"].error(
            "a site-dependent problem needs a VEHICLES_ALLOWED_CLIENTS_SECTION. If this means"
            " split deliveries, jaxvrp cannot solve it"
        )
    for name in sorted(parts.keys.keys() - _KEYS):
        if re.search("MAX|LIMIT|COST|DURATION|RISK|SALESMEN|DEMAND|RELOAD|RELEASE|ALLOWED", name):
            raise parts.keys[name].error(f"jaxvrp cannot honour {name}{meaning(name)}")
        note(f"{parts.keys[name].place}: ignored")


def _read_keys(draft: Draft, parts: Parts) -> None:
    keys = parts.keys
    draft.name = keys["NAME"].text if "NAME" in keys else None
    draft.capacity = capacity_from(keys["CAPACITY"]) if "CAPACITY" in keys else None
    draft.vehicles = count_from(keys["VEHICLES"]) if "VEHICLES" in keys else None
    for key, field in (("SERVICE_TIME", "service"), ("RELEASE_TIME", "releases")):
        if key in keys and field not in draft.values:
            draft.add(field, [keys[key]] * len(draft.ids))
    if "VEHICLES_MAX_DURATION" in keys and (shift := number(keys["VEHICLES_MAX_DURATION"], ".")):
        draft.terms |= {"max_route_time": shift, "departure": "latest"}
    longest = number(keys["DISTANCE"], ".") if "DISTANCE" in keys else 0
    if longest and not (VISITS in parts.sections and longest == _NO_LIMIT):
        if "closes" in draft.values:
            raise keys["DISTANCE"].error(
                "jaxvrp cannot limit a route's length as well as its times. If this limits its"
                " time, call it VEHICLES_MAX_DURATION"
            )
        # Without windows, a limit on travel plus service is a closing time for the depot.
        draft.depot_closes = longest


def _depots(draft: Draft, parts: Parts) -> list[int]:
    listed = [cell for cell in parts.words("DEPOT") if cell.text != "-1"]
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
