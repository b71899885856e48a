"""VRPLIB solution files. Stops count from 0, the depots first. In a fleet, route k is vehicle k.

A depot's number inside a route is a reload. With split deliveries, `Amounts #k` has the share of
its order that each stop of route k gets. Elsewhere the routes that are driven count from 1, unless
a line such as `Numbers: 1=1 4=3` says what they are called.

Over several days there is a line for each route that is driven, under its own number. `Day #k` has
its day, and `Driver #k` its vehicle, unless all are alike.
"""

import bisect
import itertools
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from contextlib import suppress

from jaxvrp.errors import InputError
from jaxvrp.formats.cells.cell import Cell
from jaxvrp.formats.draft import note
from jaxvrp.formats.exports.days import day_name
from jaxvrp.formats.exports.notes import prizes_forgone
from jaxvrp.formats.exports.parts import share_text
from jaxvrp.formats.results.listed import ListedRoute, ListedVisit
from jaxvrp.formats.results.naming import Fleet
from jaxvrp.formats.results.plan_days import days_in_cells, require_days
from jaxvrp.plans.constraints import faultless
from jaxvrp.plans.objectives import shows_fleet
from jaxvrp.plans.schedule import schedule_of
from jaxvrp.plans.timetable import Trip
from jaxvrp.problem.clock import format_number
from jaxvrp.problem.instance import Instance
from jaxvrp.problem.validation import StopId
from jaxvrp.problem.vehicle_types import number_of

_ROUTE = re.compile(r"\s*(?:route|vehicle)\s*#?\s*([0-9]{1,18})\s*:(.*)", re.IGNORECASE)
_BY_ROWS = re.compile(r"^Numbering:? rows\s*$", re.MULTILINE)
_AMOUNTS = re.compile(r"\s*amounts\s*#?\s*([0-9]{1,18})\s*:(.*)", re.IGNORECASE)
_OF_ROUTE = re.compile(r"\s*(day|driver)\s*#\s*([0-9]{1,18})\s*:(.*)", re.IGNORECASE)
_UNLIMITED = re.compile(r"^Unlimited:? ([0-9]{1,9})\s*$", re.MULTILINE)
"""The lines of a row of `any` vehicles, where split orders need more than one for each customer."""
_NUMBERS = re.compile(r"^Numbers:?((?: [0-9]{1,18}=[1-9][0-9]{0,8})+)\s*$", re.MULTILINE)
_BEGINS_ROUTE = re.compile(r"\s*route\s*#?\s*[0-9]", re.IGNORECASE)
IN_TRAFFIC = re.compile(r"^Traffic:? yes\s*$", re.MULTILINE)
_MOST_COUNTED = 10_000
"""A larger count is a way to say `any`, and must not become as many empty lines."""


def solution_text(
    instance: Instance,
    trips: list[Trip],
    unserved: Sequence[int] = (),
    violations: Sequence[str] = (),
) -> str:
    numbers = {instance.ids[row]: number for number, row in enumerate(_in_order(instance))}

    def listed(rows: Iterable[int]) -> str:
        return "".join(f" {numbers[instance.ids[row]]}" for row in rows)

    total = sum(trip.cost if instance.fleet else trip.distance[-1] for trip in trips)
    total += prizes_forgone(instance, [[instance.ids[row] for row in trip.row] for trip in trips])
    unlimited = _unlimited(instance, trips)
    routes, amounts, called = [], [], {}
    for line, trip in enumerate(_by_line(instance, trips, unlimited), 1):
        number = trip.number if trip and instance.week else line
        visits = slice(1, len(trip.row) - trip.returns) if trip else slice(0)
        routes.append(f"Route #{number}:{listed(trip.row[visits]) if trip else ''}")
        if trip:
            called[number] = trip.number
        if trip and instance.lots:
            amounts.append(f"Amounts #{number}: {' '.join(map(share_text, trip.share[visits]))}")
    lines = [*routes, f"Cost {format_number(total)}", *amounts]
    lines += [f"Day #{t.number}: {day_name(instance, t.day)}" for t in trips if instance.week]
    for trip in trips if instance.week and shows_fleet(instance) else ():
        lines.append(f"Driver #{trip.number}: {' '.join(str(trip.vehicle).split())}")
    lines += [f"Unlimited: {unlimited}"] * (unlimited > instance.customers)
    if not instance.week and list(called.values()) != list(range(1, len(called) + 1)):
        lines.append("Numbers: " + " ".join(f"{line}={name}" for line, name in called.items()))
    lines += [f"# Violation: {' '.join(words.split())}" for words in violations]
    lines += ["Traffic: yes"] * bool(instance.traffic)
    if unserved:
        lines.append(f"Unserved:{listed(unserved)}")
    return "\n".join([*lines, "Numbering rows\n"])


def is_solution(text: str) -> bool:
    return bool(_BY_ROWS.search(text)) or any(map(_ROUTE.match, text.split("\n")))


def solution_plan(text: str, source: str, instance: Instance) -> list[ListedRoute]:
    routes, amounts = solution_routes(text, source, instance), solution_amounts(text, source)
    lines = [(k, m) for k, m in enumerate(map(_ROUTE.match, text.split("\n")), 1) if m]
    written = [int(match[1]) for _, match in lines]
    fleet = bool(instance.fleet) and not instance.week
    vehicles = solution_vehicles(text, instance) if fleet else None
    by_ids = routes == [_entries(match[2]) for _, match in lines] and not _BY_ROWS.search(text)
    if vehicles and by_ids and all(routes) and not amounts and written == sorted(set(written)):
        vehicles = _as_shown(instance, routes, vehicles, written, source)
    plan = []
    for k, number in enumerate(_called(text, written, routes, fleet)):
        place = f"{source}, line {lines[k][0]}"
        visits = [
            ListedVisit(stop, place, share=amounts[k][at] if amounts else None)
            for at, stop in enumerate(routes[k])
        ]
        plan.append(ListedRoute(number, vehicles[k] if vehicles else None, visits, place))
    return _with_days(plan, written, text, source, instance)


def _with_days(
    plan: list[ListedRoute], written: list[int], text: str, source: str, instance: Instance
) -> list[ListedRoute]:
    """And over several days, with their vehicles."""
    said: dict[str, dict[int, Cell]] = {"day": {}, "driver": {}}
    for index, match in enumerate(map(_OF_ROUTE.match, text.split("\n")), 1):
        if match:
            what, number = match[1].lower(), int(match[2])
            cell = Cell(match[3].strip(), f"{source}, line {index}")
            if written.count(number) != 1 or number in said[what]:
                raise cell.error(f"there must be one route {number}, with one line for its {what}")
            said[what][number] = cell
    if not instance.week:
        if len({cell.text for cell in said["day"].values()}) > 1:
            raise InputError(f"{source} is for several days, and {instance.name} needs --days too")
        return plan
    blank, fleet = Cell("", source), Fleet(instance)
    days = days_in_cells([said["day"].get(k, blank) for k in written], instance.week.calendar)
    names = {number: fleet.named(cell)[0] for number, cell in said["driver"].items()}
    plan = [
        route._replace(day=day, vehicle=names.get(number))
        for route, day, number in zip(plan, days, written, strict=True)
        if route.visits
    ]
    require_days(plan, instance, "a line like 'Day #1: Mon' does")
    for route in (route for route in plan if route.vehicle is None and instance.kinds.each_day > 1):
        raise InputError(f"{route.place}: name its vehicle, in a line like 'Driver #1: Van'")
    return plan


def _called(text: str, written: list[int], routes: list[list[StopId]], fleet: bool) -> list[int]:
    """Each line's number in other outputs. A fleet's idle vehicles come last."""
    stated = _NUMBERS.search(text)
    if not (stated or fleet) and 0 not in written and len(set(written)) == len(written):
        return written
    pairs = (pair.split("=") for pair in (stated[1].split() if stated else ()))
    lines = {int(number): int(line) for line, number in pairs}
    known = {line: number for number, line in lines.items()}
    free = (number for number in itertools.count(1) if number not in lines)
    order = sorted(range(len(routes)), key=lambda k: not routes[k])
    numbers = {k: known.pop(written[k], 0) or next(free) for k in order}
    return [numbers[k] for k in range(len(routes))]


def _as_shown(
    instance: Instance,
    routes: list[list[StopId]],
    vehicles: list[StopId],
    written: list[int],
    source: str,
) -> list[StopId]:
    """Someone who types a plan has no lines for idle vehicles, since no other output has them.

    So where vehicle k cannot drive route k, it goes to the next in the fleet that can.
    """
    if written[-1] != len(written) or any(
        str(stop) not in instance.customer_row for route in routes for stop in route
    ):
        return vehicles
    idle = [(str(vehicle.name), number_of(vehicle)) for vehicle in instance.fleet or ()]
    guessed: list[StopId] = []
    for route in routes:
        while idle and not (idle[0][1] and _can_drive(instance, idle[0][0], route)):
            del idle[0]
        if not idle:
            return vehicles
        guessed.append(idle[0][0])
        idle[0] = idle[0][0], idle[0][1] - 1
    if changed := [k for k, name in enumerate(guessed) if name != vehicles[k]]:
        taken = ", ".join(f"route {k + 1} is taken to be driven by {guessed[k]}" for k in changed)
        note(
            f"{source}: {taken}. In a .sol, route k is the fleet's vehicle k, but"
            f" {vehicles[changed[0]]} cannot drive route {changed[0] + 1}. A table with the columns"
            " vehicle and id leaves no doubt"
        )
    return guessed


def _can_drive(instance: Instance, vehicle: StopId, route: list[StopId]) -> bool:
    once = list(dict.fromkeys(route))
    return bool(faultless(schedule_of(instance, [[once]], [[vehicle]]))[0])


def solution_routes(text: str, source: str, instance: Instance) -> list[list[StopId]]:
    routes: list[list[StopId]] = []
    for number, line in enumerate(text.split("\n"), 1):
        if match := _ROUTE.match(line):
            routes.append(list(_entries(match[2])))
        elif _BEGINS_ROUTE.match(line):
            raise InputError(f"{source}, line {number}: a route is written 'Route #1: 5 3 7'")
    if not routes and not _BY_ROWS.search(text):
        raise InputError(
            f"{source} has no line like 'Route #1: 5 3 7', and is not a front.json, nor a table"
            " with the columns vehicle and id"
        )
    ids = [instance.ids[row] for row in _in_order(instance)]
    reloads = bool(instance.kinds.reloads.any())
    if not (_BY_ROWS.search(text) or _counts_stops(routes, ids, len(instance.depots), reloads)):
        return routes
    known = {str(number): stop for number, stop in enumerate(ids)}
    return [[known.get(str(stop), f"number {stop}") for stop in route] for route in routes]


def solution_vehicles(text: str, instance: Instance) -> list[StopId]:
    """For each of `solution_routes`. Lines past the fleet's end get a name that it lacks."""
    numbers = [int(match[1]) for match in map(_ROUTE.match, text.split("\n")) if match]
    names, stated = [vehicle.name for vehicle in instance.fleet or ()], _UNLIMITED.search(text)
    firsts = _first_lines(instance, int(stated[1]) if stated else instance.customers)
    base = 0 if 0 in numbers else 1
    rows = (bisect.bisect_right(firsts, number - base) - 1 for number in numbers)
    return [
        str(names[row]) if row < len(names) else f"number {number}"
        for row, number in zip(rows, numbers, strict=True)
    ]


def solution_amounts(text: str, source: str) -> list[list[float]] | None:
    """For each of `solution_routes`. A route without a line of amounts brings whole orders."""
    lines = text.split("\n")
    routes = [(int(m[1]), len(_entries(m[2]))) for m in map(_ROUTE.match, lines) if m]
    sizes, stated = dict(routes), dict[int, list[float]]()
    for index, line in enumerate(lines, 1):
        if not re.match(r"\s*amounts\b", line, re.IGNORECASE):
            continue
        place, match = f"{source}, line {index}", _AMOUNTS.match(line)
        if not match:
            raise InputError(f"{place}: amounts are written 'Amounts #1: 1 0.4 1'")
        number, shares = int(match[1]), [_share(word, place) for word in match[2].split()]
        if number not in sizes:
            raise InputError(f"{place}: there is no route {number} for these amounts")
        if number in stated:
            raise InputError(f"{place}: route {number} has its amounts already")
        if len(shares) != sizes[number]:
            cause = f"needs an amount for each stop: {sizes[number]}, not {len(shares)}"
            raise InputError(f"{place}: route {number} {cause}")
        stated[number] = shares
    return [stated.get(number, [1.0] * size) for number, size in routes] if stated else None


def _share(word: str, place: str) -> float:
    with suppress(ValueError):
        if 0 <= (share := float(word)) <= 1:
            return share
    raise InputError(f"{place}: an amount is a share of the order, from 0 to 1, not {word!r}")


def _entries(route: str) -> list[str]:
    return route.replace(",", " ").replace("->", " ").split()


def _by_line(instance: Instance, trips: list[Trip], unlimited: int) -> Sequence[Trip | None]:
    if not instance.fleet or instance.week:
        return trips
    *firsts, size = _first_lines(instance, unlimited)
    free = {str(v.name): first for v, first in zip(instance.fleet, firsts, strict=True)}
    lines: list[Trip | None] = [None] * size
    used = Counter(str(trip.vehicle) for trip in trips)
    for vehicle in instance.fleet:
        if used[str(vehicle.name)] > number_of(vehicle):
            raise InputError(
                f"a .sol has one line for each vehicle, and no room for {used[str(vehicle.name)]}"
                f" routes of {vehicle.name}; write this plan as .csv or .json"
            )
    for trip in trips:
        lines[free[str(trip.vehicle)]] = trip
        free[str(trip.vehicle)] += 1
    return lines


def _unlimited(instance: Instance, trips: list[Trip]) -> int:
    """How many lines a row of `any` vehicles takes."""
    used = Counter(str(trip.vehicle) for trip in trips)
    rows = (vehicle for vehicle in instance.fleet or () if number_of(vehicle) > _MOST_COUNTED)
    return max([instance.customers, *(used[str(vehicle.name)] for vehicle in rows)])


def _in_order(instance: Instance) -> list[int]:
    """The rows, as the file counts them."""
    return [*instance.depots, *instance.customer_row.values()]


def _first_lines(instance: Instance, unlimited: int) -> list[int]:
    """Where each row of the fleet begins, and the last ends."""
    counts = map(number_of, instance.fleet or ())
    lines = (unlimited if count > _MOST_COUNTED else int(count) for count in counts)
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
