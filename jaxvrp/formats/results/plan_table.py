"""A plan from a table: a row for each visit, in driving order."""

from collections.abc import Iterable
from itertools import count, pairwise
from pathlib import Path

from jaxvrp.errors import InputError
from jaxvrp.formats.draft import note
from jaxvrp.formats.exports.itinerary import BREAK, END, NOT_SERVED, START
from jaxvrp.formats.results.listed import ListedBreak, ListedRoute, ListedVisit
from jaxvrp.formats.results.naming import number_in
from jaxvrp.formats.results.plan_days import require_days
from jaxvrp.formats.results.plan_edits import require_one_run, settle, settle_days, vehicles_of
from jaxvrp.formats.results.plan_rows import PlanRow, RowReader, Who
from jaxvrp.problem.calendar import Day
from jaxvrp.problem.instance import Instance
from jaxvrp.problem.validation import StopId
from jaxvrp.problem.vehicle_types import number_of

_NOISE = 1e-6


def table_routes(path: Path, instance: Instance) -> list[ListedRoute]:
    """Those that visit anyone."""
    sheets = RowReader(instance).sheets(path)
    for sheet in sheets:
        (settle_days if instance.week else settle)(sheet, bool(instance.kinds.reloads.any()))
    rows = [row for sheet in sheets for row in sheet]
    if instance.week:
        return _of_several_days(rows, instance)
    routes = _of_one_day(rows, instance)
    _note_served_after_all(rows)
    return routes


def _of_several_days(rows: list[PlanRow], instance: Instance) -> list[ListedRoute]:
    """In the order of the days. Numbers that begin again each day give way to new ones."""
    by_day: dict[Day | None, list[PlanRow]] = {}
    for row in rows:
        by_day.setdefault(row.day, []).append(row)
    places = {day: place for place, day in enumerate(instance.days or ())}
    routes = [
        route._replace(day=day)
        for day in sorted(by_day, key=lambda day: places.get(day or 0, len(places)))
        for route in _of_one_day(by_day[day], instance)
    ]
    require_days(routes, instance, "a column day does")
    labels = {(row.day, row.route) for row in rows}
    stated = [route.number for route in routes if (route.day, route.number) in labels]
    kept = set(stated) if len(set(stated)) == len(stated) else set()
    free = (number for number in count(1) if number not in kept)
    return [
        route if kept and (route.day, route.number) in labels else route._replace(number=next(free))
        for route in routes
    ]


def _of_one_day(rows: list[PlanRow], instance: Instance) -> list[ListedRoute]:
    groups = _grouped(rows, instance)
    routes = {who: route_of(own, 0, who[1]) for who, own in groups.items()}
    routes = {who: route for who, route in routes.items() if route.visits}
    for who in routes:
        _note_renumbered(groups[who])
    numbers = _numbers(list(routes), groups)
    routes = {who: route._replace(number=numbers[who]) for who, route in routes.items()}
    return _all_named(sorted(routes.values(), key=lambda route: route.number), instance)


def route_of(rows: list[PlanRow], number: int, vehicle: StopId | None) -> ListedRoute:
    """Its times count only while its rows are as they were written."""
    visits = [row for row in rows if row.duty not in (START, END, BREAK)]
    served = [k for k, row in enumerate(visits) if not row.at_depot]
    first, last = (served[0], served[-1] + 1) if served else (0, 0)
    starts = [*(row for row in rows if row.duty == START), *visits[:first]]
    ends = [*(row for row in rows if row.duty == END), *visits[last:]]
    visits = visits[first:last]
    timed = _as_written(rows, visits)
    listed = [
        ListedVisit(row.stop, row.place, row.lock, row.share, row.stay if timed else None)
        for row in visits
        if row.stop is not None
    ]
    route = ListedRoute(number, vehicle, listed, rows[0].place)
    if not timed:
        return route
    leaves = starts[0].stay.departure if starts and starts[0].stay else None
    if starts and starts[0].leave_at is not None and listed and (stay := listed[0].stay):
        leaves = starts[0].leave_at  # The driver is told not to wait at the first stop.
        listed[0] = listed[0]._replace(stay=stay._replace(arrival=stay.start))
    breaks, done, visited = [], 0, set(map(id, visits))
    for row in rows:
        done += id(row) in visited
        breaks += [ListedBreak(done, row.stay)] if row.duty == BREAK and row.stay else []
    returns = ends[0].stay.arrival if ends and ends[0].stay else None
    return route._replace(leaves=leaves, returns=returns, breaks=tuple(breaks))


def _as_written(rows: list[PlanRow], visits: list[PlanRow]) -> bool:
    if any(row.moved for row in rows) or not all(row.stay for row in visits):
        return False
    positions = [row.position for row in visits if row.position is not None]
    numbered = any(row.duty == START for row in rows) and positions
    return _ascending(rows) and not (numbered and positions != list(range(1, len(positions) + 1)))


def _ascending(rows: Iterable[PlanRow]) -> bool:
    times = [time for row in rows for time in row.stay or ()]
    return all(before <= after + _NOISE for before, after in pairwise(times))


def _grouped(rows: list[PlanRow], instance: Instance) -> dict[Who, list[PlanRow]]:
    drivers, groups = vehicles_of(rows), dict[Who, list[PlanRow]]()
    for row in rows:
        if row.route is not None:
            row.vehicle = drivers[row.route].vehicle if row.route in drivers else None
        elif row.vehicle is not None:
            routes = [route for route, first in drivers.items() if first.vehicle == row.vehicle]
            if routes[1:]:
                raise InputError(
                    f"{row.place}: {row.vehicle} drives the routes {', '.join(map(str, routes))};"
                    " say in the column route which of them is meant"
                )
            row.route = routes[0] if routes else None
        if row.who != (None, None):
            groups.setdefault(row.who, []).append(row)
    for vehicle in instance.fleet or ():
        if number_of(vehicle) > 1 and (own := groups.get((None, vehicle.name))):
            kind = instance.kinds.of[str(vehicle.name)]
            if not all(row.moved for row in own):
                require_one_run(rows, own, bool(instance.kinds.reloads[kind]))
    for (route, name), own in groups.items():
        settled = [row for row in own if not row.moved and row.duty != NOT_SERVED]
        if other := next((row for row in settled if row.sheet != settled[0].sheet), None):
            raise InputError(
                f"{other.place}: {name if route is None else f'route {route}'} is listed in"
                f" {settled[0].sheet} too; keep each route on one sheet, under its own number"
            )
    return groups


def _numbers(routes: list[Who], groups: dict[Who, list[PlanRow]]) -> dict[Who, int]:
    """A route without one gets the first that the table does not use."""
    numbers = {who: who[0] for who in groups if isinstance(who[0], int) and who[0] > 0}
    taken = set(numbers.values())
    for who in routes:
        wanted = None if who in numbers or who[0] is None or who[1] else number_in(who[0])
        if wanted and wanted not in taken:
            numbers[who] = wanted
            taken.add(wanted)
    free = (number for number in count(1) if number not in taken)
    return {who: numbers.get(who) or next(free) for who in routes}


def _all_named(routes: list[ListedRoute], instance: Instance) -> list[ListedRoute]:
    """Only vehicles that are all alike may go unnamed."""
    fleet, unnamed = instance.fleet or (), [route for route in routes if route.vehicle is None]
    if len(fleet) == 1:
        return [route._replace(vehicle=fleet[0].name) for route in routes]
    if fleet and unnamed and (instance.kinds.each_day > 1 or len(unnamed) < len(routes)):
        raise InputError(
            f"{unnamed[0].place}: route {unnamed[0].number} has no vehicle; name one of the"
            " fleet in a column vehicle"
        )
    return routes


def _note_served_after_all(rows: list[PlanRow]) -> None:
    served = {row.stop: row for row in rows if row.who != (None, None)}
    for row in rows:
        if row.duty == NOT_SERVED and row.who == (None, None) and row.stop in served:
            note(
                f"{row.place}: {row.stop} is listed as not served, but is on a route in"
                f" {served[row.stop].place}, which counts"
            )


def _note_renumbered(rows: list[PlanRow]) -> None:
    """Where rows were moved, their times are out of order too."""
    numbered = [row for row in rows if row.position is not None and not row.moved]
    positions = [row.position or 0 for row in numbered]
    distinct = len(set(positions)) == len(positions)
    if distinct and positions != sorted(positions) and _ascending(numbered):
        note(
            f"{numbered[0].place}: this route's rows are not in the order of their numbers."
            " The order of the rows counts; to follow the numbers, sort by them"
        )
