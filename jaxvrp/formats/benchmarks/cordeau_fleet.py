"""The vehicles of Cordeau's files with several depots, or with several types of vehicle.

The first line is `type m n t`. Each of `t` depots or types then has a line with its limit on a
route's duration and its capacity, and has `m` vehicles.
"""

from collections.abc import Sequence

from jaxvrp.formats.cells.cell import Row, cell_at, check_limit
from jaxvrp.formats.cells.numbers import amount_from, capacity_from, count_from, limit_from
from jaxvrp.formats.draft import Draft
from jaxvrp.problem.validation import StopId
from jaxvrp.problem.vehicle import Vehicle

VISITS, PATTERNS = 5, 6
"""The columns that say how often a stop is visited, and how many patterns follow."""


def read_depots(draft: Draft, header: Sequence[Row]) -> None:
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


def read_types(draft: Draft, header: Sequence[Row], rows: Sequence[Row]) -> None:
    """A pattern has a bit for each type, the first type's being the highest."""
    types = _groups(draft, header, "kinds of vehicle")
    each = _read_vehicles(draft, header, [None] * types)
    vehicles_of: dict[int, list[StopId]] = {
        1 << (types - 1 - kind): list(range(kind * each + 1, (kind + 1) * each + 1))
        for kind in range(types)
    }
    draft.allowed = []
    for index, row in enumerate(rows):
        count = cell_at(draft.source, row, PATTERNS, "vehicle types")
        patterns = set()
        for column in range(PATTERNS + 1, PATTERNS + 1 + count_from(count)):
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
    check_limit(what, count := count_from(stated), stated.place)
    if count != len(header) - 1:
        raise stated.error(
            f"{count} {what} are announced, but the lines with a duration and a capacity are for"
            f" {len(header) - 1}"
        )
    return count


def _read_vehicles(draft: Draft, header: Sequence[Row], starts: Sequence[StopId | None]) -> int:
    """Returns how many each depot or type has."""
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
