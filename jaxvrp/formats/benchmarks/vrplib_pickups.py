"""What a VRPLIB file has picked up: backhauls, collections and shipments."""

from collections.abc import Sequence

from jaxvrp.errors import InputError
from jaxvrp.formats.benchmarks.siblings import pair_up
from jaxvrp.formats.benchmarks.vrplib_parts import Parts, by_stop, read_section
from jaxvrp.formats.cells.cell import Cell, column_at
from jaxvrp.formats.draft import Draft, collected

VISITS = "PICKUP_AND_DELIVERY"
SHIPMENT_TYPES = ("PDPTW", "PDP")
_COLLECTION_TYPES = ("VRPSPD", "VRPSPDTW", "VRPMPD", "VRPMPDTW", "VRPPD")
_BACKHAUL_TERMS = {"VRPB": ("deliver_first", "must_deliver"), "VRPBTW": ("deliver_first",)}
"""LKH-3 allows a route of backhauls alone where there are windows."""
PICKUP_TYPES = (*SHIPMENT_TYPES, *_COLLECTION_TYPES, *_BACKHAUL_TERMS)
_VISIT_FIELDS = ("demand", "opens", "closes", "service", "pickup", "delivery")
_NEVER = 10_000_000
"""The closing time of LKH-3's files without windows."""


def require_pickups(parts: Parts) -> None:
    """The type says what the columns mean, and the sections must bear it out."""
    source, sections, kind = parts.source, parts.sections.keys(), parts.kind
    if VISITS in sections:
        if kind not in (*SHIPMENT_TYPES, *_COLLECTION_TYPES):
            raise InputError(
                f"{source} has a {VISITS}_SECTION, so its TYPE must say what that holds:"
                " VRPSPD or VRPSPDTW for amounts, or PDPTW for the ids of shipments"
            )
        for name in sorted(sections & {"DEMAND", "BACKHAUL", "TIME_WINDOW", "SERVICE_TIME"}):
            raise InputError(f"{source} has a {name}_SECTION and a {VISITS}_SECTION; keep one")
    elif kind in SHIPMENT_TYPES or (kind in PICKUP_TYPES and "BACKHAUL" not in sections):
        needed = "BACKHAUL" if kind in _BACKHAUL_TERMS else VISITS
        raise parts.keys["TYPE"].error(f"a {kind} needs a {needed}_SECTION")


def read_pickups(draft: Draft, parts: Parts) -> None:
    """Once the depots are known."""
    if VISITS in parts.sections:
        _read_visits(draft, parts)
    elif "BACKHAUL" in parts.sections:
        listed = parts.words("BACKHAUL")
        if listed and listed[-1].text == "-1":
            _turn_round(draft, listed[:-1])
        else:
            read_section(draft, parts, "BACKHAUL", list(map(collected, draft.load_keys)))
        draft.terms |= dict.fromkeys(_BACKHAUL_TERMS.get(parts.kind, ()), True)


def _turn_round(draft: Draft, listed: Sequence[Cell]) -> None:
    """LKH-3 lists the nodes whose demands are collected, where PyVRP gives each node an amount."""
    stops = set(map(str, draft.ids))
    for cell in listed:
        if cell.text not in stops:
            raise cell.error(f"there is no node {cell.text}")
    named = {cell.text for cell in listed}
    for key in draft.load_keys:
        pairs = list(zip(draft.values[key], map(str, draft.ids), strict=True))
        draft.values[key] = [0.0 if stop in named else demand for demand, stop in pairs]
        draft.values[collected(key)] = [demand if stop in named else 0.0 for demand, stop in pairs]
        draft.cells[collected(key)] = list(draft.cells[key])


def _read_visits(draft: Draft, parts: Parts) -> None:
    if draft.loads:
        raise InputError(f"{draft.source}: a {VISITS}_SECTION has only one measure of load")
    rows = by_stop(draft, parts, VISITS, len(_VISIT_FIELDS))
    draft.lines = [row.line for row in rows]
    demands, opens, closes, service, pickups, deliveries = (
        column_at(draft.source, rows, *column) for column in enumerate(_VISIT_FIELDS, 1)
    )
    for name, cells in (("opens", opens), ("closes", closes), ("service", service)):
        draft.add(name, cells)
    if not any(draft.values["opens"]) and min(draft.values["closes"]) >= _NEVER:
        for name in ("opens", "closes"):
            del draft.values[name], draft.cells[name]
    if "SERVICE_TIME" in parts.keys and not any(draft.values["service"]):
        del draft.values["service"]
    if parts.kind in SHIPMENT_TYPES:
        draft.add("demands", demands)
        pair_up(draft, pickups, deliveries)
    else:
        draft.add("demands", deliveries)
        draft.add(collected("demands"), pickups)
