"""VRPLIB solution files. Stops count from 0, the depots first. In a fleet, route k is vehicle k.

A depot's number inside a route is a reload.
"""

import bisect
import itertools
import re
from collections.abc import Iterable, Sequence

from jaxvrp.errors import InputError
from jaxvrp.model.clock import format_number
from jaxvrp.model.instance import Instance
from jaxvrp.model.kinds import number_of
from jaxvrp.model.timetable import Trip
from jaxvrp.model.validation import StopId

_ROUTE = re.compile(r"\s*(?:route|vehicle)\s*#?\s*([0-9]{1,18})\s*:(.*)", re.IGNORECASE)
_BY_ROWS = re.compile(r"^Numbering:? rows\s*$", re.MULTILINE)
_MOST_COUNTED = 10_000
"""A larger count is a way to say `any`, and must not become as many empty lines."""


def solution_text(instance: Instance, trips: list[Trip], unserved: Sequence[int] = ()) -> str:
    numbers = {row: number for number, row in enumerate(_in_order(instance))}

    def listed(rows: Iterable[int]) -> str:
        return "".join(f" {numbers[row]}" for row in rows)

    routes = [listed(trip.row[1 : len(trip.row) - trip.returns]) for trip in trips]
    total = sum(trip.cost if instance.fleet else trip.distance[-1] for trip in trips)
    if instance.fleet:
        *firsts, size = _first_lines(instance)
        free = {str(v.name): first for v, first in zip(instance.fleet, firsts, strict=True)}
        driven, routes = routes, [""] * size
        for trip, route in zip(trips, driven, strict=True):
            routes[free[str(trip.vehicle)]] = route
            free[str(trip.vehicle)] += 1
    lines = [f"Route #{number}:{route}" for number, route in enumerate(routes, 1)]
    lines.append(f"Cost {format_number(total)}")
    if unserved and instance.priorities is not None:
        lines.append(f"Unserved:{listed(unserved)}")
    return "\n".join([*lines, "Numbering rows\n"])


def solution_routes(text: str, source: str, instance: Instance) -> list[list[StopId]]:
    routes: list[list[StopId]] = []
    for number, line in enumerate(text.split("\n"), 1):
        if match := _ROUTE.match(line):
            routes.append(list(match[2].replace(",", " ").replace("->", " ").split()))
        elif re.match(r"\s*route\s*#?\s*[0-9]", line, re.IGNORECASE):
            raise InputError(f"{source}, line {number}: a route is written 'Route #1: 5 3 7'")
    if not routes and not _BY_ROWS.search(text):
        raise InputError(f"{source} has no line like 'Route #1: 5 3 7', and is not a front.json")
    ids = [instance.ids[row] for row in _in_order(instance)]
    reloads = bool(instance.kinds.reloads.any())
    if not (_BY_ROWS.search(text) or _counts_stops(routes, ids, len(instance.depots), reloads)):
        return routes
    known = {str(number): stop for number, stop in enumerate(ids)}
    return [[known.get(str(stop), f"number {stop}") for stop in route] for route in routes]


def solution_vehicles(text: str, instance: Instance) -> list[StopId]:
    """For each of `solution_routes`. Lines past the fleet's end get a name that it lacks."""
    numbers = [int(match[1]) for match in map(_ROUTE.match, text.split("\n")) if match]
    names, firsts = [vehicle.name for vehicle in instance.fleet or ()], _first_lines(instance)
    base = 0 if 0 in numbers else 1
    rows = (bisect.bisect_right(firsts, number - base) - 1 for number in numbers)
    return [
        str(names[row]) if row < len(names) else f"number {number}"
        for row, number in zip(rows, numbers, strict=True)
    ]


def _in_order(instance: Instance) -> list[int]:
    """The rows, as the file counts them."""
    return [*instance.depots, *instance.customer_row.values()]


def _first_lines(instance: Instance) -> list[int]:
    """Where each row of the fleet begins, and the last ends. `any` is one for each customer."""
    counts = map(number_of, instance.fleet or ())
    lines = (instance.customers if count > _MOST_COUNTED else int(count) for count in counts)
    return [0, *itertools.accumulate(lines)]


def _counts_stops(
    routes: list[list[StopId]], ids: list[StopId], depots: int, reloads: bool
) -> bool:
    """Whether a file from elsewhere numbers the stops as VRPLIB does, or gives their ids."""
    listed = {str(stop) for route in routes for stop in route}
    numbers = set(map(str, range(depots, len(ids))))
    as_ids, as_numbers = len(listed & set(map(str, ids[depots:]))), len(listed & numbers)
    if ids == list(range(1, len(ids) + 1)):
        # A reload's id is also a customer's number, but the last id is nobody's number.
        if reloads and str(ids[-1]) in listed and "0" not in listed:
            return False
        homes = set(map(str, ids[:depots]))
        driven = [route for route in routes if route]
        bracketed = all(len(route) > 1 and {route[0], route[-1]} <= homes for route in driven)
        return as_numbers >= as_ids and not bracketed
    return as_numbers > as_ids and (as_ids == 0 or listed - set(map(str, range(depots))) == numbers)
