"""Cordeau's layout: id, x, y, service, demand, visit patterns, and last of all the window.

The first line is `type m n t`. Each of `t` days, depots or types of vehicle then has a line with
its limit on a route's duration and its capacity, and has `m` vehicles.
"""

from collections.abc import Sequence
from dataclasses import replace

from jaxvrp.errors import InputError
from jaxvrp.formats.benchmarks.solomon import stops_in
from jaxvrp.formats.cells.cell import Cell, Row, cell_at, check_limit
from jaxvrp.formats.cells.numbers import (
    amount_from,
    capacity_from,
    count_from,
    is_number,
    limit_from,
    number,
)
from jaxvrp.formats.draft import Draft
from jaxvrp.problem.calendar import MOST_DAYS
from jaxvrp.problem.validation import StopId
from jaxvrp.problem.vehicle import Vehicle

_FIELDS = ("ids", "x", "y", "service", "demands")
_VISITS, _PATTERNS = 5, 6
"""The columns that say how often a stop is visited, and how many patterns follow."""
_PLAIN, _PERIODIC, _DEPOTS, _SITES = range(4)
_WITH_WINDOWS = 4
"""Added to each of those types."""


def is_cordeau(header: Sequence[Row], rows: Sequence[Row]) -> bool:
    numeric = all(is_number(text) for row in header for text in row.cells)
    if header:
        return numeric and len(header) > 1 and len(header[0].cells) == 4
    return all(len(row.cells) >= 9 for row in rows)


def read_cordeau(header: Sequence[Row], rows: Sequence[Row], source: str) -> Draft:
    kind = count_from(cell_at(source, header[0], 0, "type")) if header else _WITH_WINDOWS
    windows, family = divmod(kind, _WITH_WINDOWS)
    if windows > 1:
        raise InputError(f"{source} is of Cordeau's type {kind}, which jaxvrp cannot solve")
    while len(rows) > 1 and not is_number(rows[-1].cells[0]):  # EOF, or a closing remark.
        rows = rows[:-1]
    if family == _PERIODIC and header[2:] and len(cells := header[-1].cells) > 2:
        # A depot's row that ends after its position.
        depot = header[-1]._replace(cells=[*cells, "0", "0"])
        header, rows = header[:-1], [depot, *rows]
    draft = stops_in(rows, source, _FIELDS, ".")
    if family == _PERIODIC:
        _check_patterns(source, rows[1:], bool(windows), once=False)
    elif windows or family == _SITES:
        _check_patterns(source, rows, bool(windows), once=True)
    if windows:
        _read_windows(draft, rows)
    if family == _DEPOTS:
        _read_depots(draft, header)
    elif family == _PERIODIC:
        draft.depot = 0
        _read_days(draft, header)
        _read_patterns(draft, rows)
    elif family == _SITES:
        _read_types(draft, header, rows)
    elif header:
        _read_header(draft, header)
    if header:
        _check_customers(draft, header[0])
    return draft


def _check_patterns(source: str, rows: Sequence[Row], windows: bool, once: bool) -> None:
    for row in rows:
        visits, patterns = (cell_at(source, row, k, "visit patterns") for k in (_VISITS, _PATTERNS))
        if count_from(visits) > 1 and once:
            raise visits.error("several visits need a first line with the periodic type, 1 or 5")
        if len(row.cells) != (expected := _PATTERNS + 1 + count_from(patterns) + 2 * windows):
            raise patterns.error(f"{len(row.cells)} values, where Cordeau's layout has {expected}")


def _check_customers(draft: Draft, title: Row) -> None:
    stated = cell_at(draft.source, title, 2, "customers")
    depots = (draft.depot is not None) + len(draft.other_depots)
    if count_from(stated) != (found := len(draft.ids) - depots):
        raise stated.error(f"{stated.text} customers are announced, but {found} follow")


def _read_windows(draft: Draft, rows: Sequence[Row]) -> None:
    for name, back in (("opens", 2), ("closes", 1)):
        draft.add(name, [cell_at(draft.source, row, len(row.cells) - back, name) for row in rows])


def _read_header(draft: Draft, header: Sequence[Row]) -> None:
    source = draft.source
    draft.vehicles = count_from(cell_at(source, header[0], 1, "vehicles"))
    draft.capacity = capacity_from(cell_at(source, header[1], 1, "capacity"))
    limit = cell_at(source, header[1], 0, "route duration")
    if longest := number(limit, "."):
        if "closes" not in draft.values:
            draft.depot_closes = longest
        elif longest < draft.values["closes"][0] - draft.values["opens"][0]:
            # In these sets a vehicle may put off leaving, to keep within the limit.
            draft.terms |= {"max_route_time": longest, "departure": "latest"}


def _read_days(draft: Draft, header: Sequence[Row]) -> None:
    """Days that differ in their limits have vehicles of their own."""
    stated = cell_at(draft.source, header[0], 3, "days")
    if not 1 <= count_from(stated) <= MOST_DAYS:
        raise stated.error(
            f"the days must be from 1 to the limit of {MOST_DAYS}, not {stated.text}"
        )
    draft.days = _groups(draft, header, "days")
    if len({tuple(row.cells) for row in header[1:]}) > 1:
        each = _read_vehicles(draft, header, [None] * draft.days)
        fleet = enumerate(draft.fleet or ())
        draft.fleet = [replace(vehicle, days=[row // each + 1]) for row, vehicle in fleet]
    else:
        draft.vehicles = count_from(cell_at(draft.source, header[0], 1, "vehicles"))
        draft.capacity = capacity_from(cell_at(draft.source, header[1], 1, "capacity"))
        limit = cell_at(draft.source, header[1], 0, "route duration")
        draft.terms["max_route_time"] = limit_from(limit)


def _read_patterns(draft: Draft, rows: Sequence[Row]) -> None:
    """A pattern has a bit for each day, the first day's being the highest. A depot has none."""
    days, source = draft.days or 0, draft.source
    blank = Cell("", source)
    draft.cells |= {"visits": [blank], "patterns": [blank]}
    for row in rows[1:]:
        count, patterns = cell_at(source, row, _PATTERNS, "visit patterns"), []
        for column in range(_PATTERNS + 1, _PATTERNS + 1 + count_from(count)):
            cell = cell_at(source, row, column, "visit patterns")
            if not 0 < (bits := count_from(cell)) < 1 << days:
                raise cell.error(f"{cell.text} is not the code of a set of {days} days")
            patterns.append("+".join(str(d) for d in range(1, days + 1) if bits >> (days - d) & 1))
        draft.cells["visits"].append(cell_at(source, row, _VISITS, "visits"))
        draft.cells["patterns"].append(count._replace(text="; ".join(patterns)))


def _read_depots(draft: Draft, header: Sequence[Row]) -> None:
    count = _groups(draft, header, "depots")
    demands = draft.values["demands"]
    rows = range(len(demands))[-count:]
    if any(demands[-count:]) and not any(demands[:count]):
        rows = range(len(demands))[:count]
    for row in rows:
        if demands[row]:
            raise draft.cells["demands"][row].error(
                f"the last {count} rows must be the depots, but this one has a demand"
            )
    if len(rows) < count:
        stated = cell_at(draft.source, header[0], 3, "depots")
        raise stated.error(f"{count} depots are announced, but only {len(rows)} stops follow")
    draft.depot, *draft.other_depots = rows
    _read_vehicles(draft, header, [draft.ids[row] for row in rows])


def _read_types(draft: Draft, header: Sequence[Row], rows: Sequence[Row]) -> None:
    """A pattern has a bit for each type, the first type's being the highest."""
    types = _groups(draft, header, "kinds of vehicle")
    each = _read_vehicles(draft, header, [None] * types)
    vehicles_of: dict[int, list[StopId]] = {
        1 << (types - 1 - kind): list(range(kind * each + 1, (kind + 1) * each + 1))
        for kind in range(types)
    }
    draft.allowed = []
    for index, row in enumerate(rows):
        count = cell_at(draft.source, row, _PATTERNS, "vehicle types")
        patterns = set()
        for column in range(_PATTERNS + 1, _PATTERNS + 1 + count_from(count)):
            cell = cell_at(draft.source, row, column, "vehicle types")
            if (pattern := count_from(cell)) not in vehicles_of:
                raise cell.error(f"{cell.text} is not the code of one of {types} types of vehicle")
            patterns.add(pattern)
        if not patterns and index != draft.depot:
            raise count.error(f"no type of vehicle may visit stop {draft.ids[index]}")
        restricted = patterns if len(patterns) < types else ()
        draft.allowed.append([name for pattern in restricted for name in vehicles_of[pattern]])


def _groups(draft: Draft, header: Sequence[Row], what: str) -> int:
    stated = cell_at(draft.source, header[0], 3, what)
    count = count_from(stated)
    if what != "days":
        check_limit(what, count, stated.place)
    if count != len(header) - 1:
        raise stated.error(
            f"{count} {what} are announced, but the lines with a duration and a capacity are for"
            f" {len(header) - 1}"
        )
    return count


def _read_vehicles(draft: Draft, header: Sequence[Row], starts: Sequence[StopId | None]) -> int:
    """Returns how many each day, depot or type has."""
    stated = cell_at(draft.source, header[0], 1, "vehicles")
    if not (each := count_from(stated)):
        raise stated.error("there are no vehicles")
    check_limit("rows of vehicles", each * len(starts), stated.place)
    limits = [limit_from(cell_at(draft.source, row, 0, "route duration")) for row in header[1:]]
    cells = [cell_at(draft.source, row, 1, "capacity") for row in header[1:]]
    capacities: list[float | None] = list(map(amount_from, cells))
    # What holds for all belongs to the instance, where an option can replace it.
    if len(set(capacities)) == 1:
        draft.capacity, capacities = capacity_from(cells[0], "."), [None] * len(starts)
    if len(set(limits)) == 1:
        draft.terms["max_route_time"], limits = limits[0], [None] * len(starts)
    draft.fleet = [
        Vehicle(name=group * each + number, start=start, capacity=capacity, max_time=limit)
        for group, (start, capacity, limit) in enumerate(
            zip(starts, capacities, limits, strict=True)
        )
        for number in range(1, each + 1)
    ]
    return each
