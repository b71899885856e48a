"""The vehicles of a VRPLIB file, in PyVRP's dialect.

Each of their terms is either a key, which holds for all, or a section with a row for each vehicle.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

from jaxvrp.errors import InputError
from jaxvrp.formats.benchmarks.vrplib_parts import Parts
from jaxvrp.formats.cells.cell import Cell, Row, cell_at, check_limit
from jaxvrp.formats.cells.numbers import amount_from, count_from, limit_from, number
from jaxvrp.formats.draft import Draft, Load, ids_from, note
from jaxvrp.problem.validation import LARGEST_VALUE, StopId
from jaxvrp.problem.vehicle import Vehicle

_FIELDS = {
    "CAPACITY": "capacity",
    "VEHICLES_DEPOT": "start",
    "VEHICLES_FIXED_COST": "fixed_cost",
    "VEHICLES_UNIT_DISTANCE_COST": "cost_per_distance",
    "VEHICLES_MAX_DURATION": "max_time",
    "VEHICLES_MAX_DISTANCE": "max_distance",
    "VEHICLES_MAX_RELOADS": "reloads",
}
_ALLOWED = "VEHICLES_ALLOWED_CLIENTS"
_RELOAD_DEPOT = "VEHICLES_RELOAD_DEPOT"
FLEET_SECTIONS = (*_FIELDS, _ALLOWED, _RELOAD_DEPOT)
FLEET_KEYS = {*_FIELDS, _RELOAD_DEPOT} - {"CAPACITY", "VEHICLES_MAX_DURATION"}
"""As keys, those two are terms of the whole instance, and need no fleet."""
RELOAD_TYPES = ("MTVRP", "MTVRPTW", "MTVRPTWR")
FLEET_TYPES = ("HFVRP", "HFVRPTW", "HVRP", "MDVRP", "MDVRPTW", "SDVRPTW")


def has_fleet(parts: Parts) -> bool:
    described = parts.sections.keys() & FLEET_SECTIONS or parts.keys.keys() & FLEET_KEYS
    return bool(described) or parts.kind in RELOAD_TYPES


def read_measures(draft: Draft, parts: Parts) -> None:
    """CAPACITY_SECTION and DEMAND_SECTION have a column for each measure of load."""
    for line, content in parts.sections.get("CAPACITY", [])[:1]:
        count = len(content.split()) - 1
        check_limit("measures of load", count, f"{draft.source}, line {line}")
        if count > 1:
            names = [f"load {number}" for number in range(1, count + 1)]
            keys = ["demands", *names[1:]]
            draft.loads = {name: Load(key, None) for name, key in zip(names, keys, strict=True)}


def read_fleet(draft: Draft, parts: Parts) -> None:
    """One row for each vehicle, because route k of a solution is vehicle k."""
    size = _fleet_size(draft, parts)
    depots = {str(draft.ids[row]): draft.ids[row] for row in draft.depots}
    readers: dict[str, Callable[[Cell], Any]] = {
        "start": partial(_depot_from, depots),
        "max_time": limit_from,
        "max_distance": limit_from,
        "reloads": _reloads_from,
    }
    columns: dict[str, list[Any]] = {}
    if draft.depot_closes:
        # DISTANCE, which would otherwise close the first depot alone.
        columns["max_time"], draft.depot_closes = [draft.depot_closes] * size, None
    for name, field in _FIELDS.items():
        read = readers.get(field, amount_from)
        if name in parts.sections:
            if name in parts.keys:
                raise parts.keys[name].error(f"there is a {name}_SECTION too; keep one of them")
            rows = _by_vehicle(parts, name)
            if field == "capacity" and draft.loads:
                columns[field] = [_capacities(draft, row) for row in rows]
            else:
                columns[field] = [read(*_values(draft.source, row, name, 1)) for row in rows]
        elif name in parts.keys and name in FLEET_KEYS:
            columns[field] = [read(parts.keys[name])] * size
    columns |= _reloads(draft, parts, columns, size)
    draft.fleet = [
        Vehicle(name=index + 1, **{field: column[index] for field, column in columns.items()})
        for index in range(size)
    ]
    draft.vehicles = None
    rounds = _rounds(draft, parts) if _ALLOWED in parts.sections else [frozenset()] * size
    kinds = set(zip(rounds, *(map(repr, column) for column in columns.values()), strict=True))
    check_limit("kinds of vehicle", len(kinds), draft.source)
    if _ALLOWED in parts.sections:
        draft.allowed = _allowed(draft, rounds)


def _fleet_size(draft: Draft, parts: Parts) -> int:
    lengths = {name: len(parts.sections[name]) for name in FLEET_SECTIONS if name in parts.sections}
    customers = len(draft.ids) - len(draft.depots)
    stated = parts.keys.get("VEHICLES")
    size = count_from(stated) if stated else max(lengths.values(), default=max(customers, 1))
    place = stated.place if stated else draft.source
    check_limit("rows of vehicles", size, place)
    if not size:
        raise InputError(f"{place}: there are no vehicles")
    for name, length in lengths.items():
        if length != size:
            raise InputError(f"{place}: {name}_SECTION has {length} rows, for {size} vehicles")
    return size


def _by_vehicle(parts: Parts, name: str) -> list[Row]:
    rows, found = parts.rows(name), {}
    for row in rows:
        cell = cell_at(parts.source, row, 0, "vehicle")
        if not 1 <= (vehicle := count_from(cell)) <= len(rows):
            raise cell.error(f"the vehicles are numbered from 1 to {len(rows)}, not {cell.text}")
        if vehicle in found:
            raise cell.error(f"vehicle {vehicle} appears twice in {name}_SECTION")
        found[vehicle] = row
    return [found[vehicle] for vehicle in sorted(found)]


def _values(source: str, row: Row, name: str, count: int) -> list[Cell]:
    if len(row.cells) != 1 + count:
        raise cell_at(source, row, 0, "vehicle").error(
            f"{len(row.cells)} values, where {name}_SECTION has {1 + count}"
        )
    return [cell_at(source, row, column, name) for column in range(1, 1 + count)]


def _capacities(draft: Draft, row: Row) -> dict[str, float]:
    cells = _values(draft.source, row, "CAPACITY", len(draft.loads))
    return dict(zip(draft.loads, map(amount_from, cells), strict=True))


def _depot_from(depots: dict[str, StopId], cell: Cell) -> StopId:
    if (stop := str(ids_from([cell])[0])) not in depots:
        raise cell.error(f"node {cell.text} is not a depot; DEPOT_SECTION lists those")
    return depots[stop]


def _reloads_from(cell: Cell) -> int | None:
    return None if number(cell, ".") >= LARGEST_VALUE else count_from(cell)


def _reloads(
    draft: Draft, parts: Parts, columns: dict[str, list[Any]], size: int
) -> dict[str, list[Any]]:
    """A vehicle reloads only if the file says where, and then by default as often as it likes."""
    places: list[list[Cell]] = [[]] * size
    if _RELOAD_DEPOT in parts.sections:
        rows = _by_vehicle(parts, _RELOAD_DEPOT)
        places = [_values(draft.source, row, _RELOAD_DEPOT, len(row.cells) - 1) for row in rows]
    elif _RELOAD_DEPOT in parts.keys:
        places = [[parts.keys[_RELOAD_DEPOT]]] * size
    elif "reloads" in columns or parts.kind in RELOAD_TYPES:
        note(f"{draft.source}: no vehicle reloads, since there is no {_RELOAD_DEPOT}_SECTION")
    depots = {str(draft.ids[row]): draft.ids[row] for row in draft.depots}
    pairs = list(zip(places, columns.get("reloads", [None] * size), strict=True))
    return {
        "reloads": [most if cells else 0 for cells, most in pairs],
        "reload_at": [
            [_depot_from(depots, c) for c in cells if most != 0] for cells, most in pairs
        ],
    }


def _rounds(draft: Draft, parts: Parts) -> list[frozenset[str]]:
    """For each vehicle, the nodes that it may visit."""
    stops, rounds = set(map(str, draft.ids)), []
    for row in _by_vehicle(parts, _ALLOWED):
        listed = frozenset(row.cells[1:])
        for text in sorted(listed - stops):
            cell = cell_at(draft.source, row, row.cells.index(text, 1), _ALLOWED)
            raise cell.error(f"there is no node {text}")
        rounds.append(listed)
    return rounds


def _allowed(draft: Draft, rounds: list[frozenset[str]]) -> list[list[StopId]]:
    visitors: dict[str, list[StopId]] = {str(stop): [] for stop in draft.ids}
    for vehicle, stops in enumerate(rounds, 1):
        for stop in stops:
            visitors[stop].append(vehicle)
    for row, (stop, vehicles) in enumerate(visitors.items()):
        if not vehicles and row not in draft.depots:
            raise draft.cells["ids"][row].error(
                f"no vehicle of {_ALLOWED}_SECTION may visit node {stop}"
            )
    return [vehicles if len(vehicles) < len(rounds) else [] for vehicles in visitors.values()]
