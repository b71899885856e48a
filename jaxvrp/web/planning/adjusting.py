"""Change the working plan: move a stop, or lock some."""

from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from jaxvrp.errors import InputError
from jaxvrp.front.result import schedule_for
from jaxvrp.plans.constraints import faultless
from jaxvrp.plans.objectives import price
from jaxvrp.plans.relaxations import Relaxations
from jaxvrp.problem.calendar import Day
from jaxvrp.problem.instance import Instance
from jaxvrp.problem.known_routes import Lock
from jaxvrp.problem.validation import StopId
from jaxvrp.problem.vehicle_types import number_of
from jaxvrp.web.planning.record import Route, Working

Visit = tuple[StopId, float]
"""With the share of its order that it brings."""


class Spare(NamedTuple):
    """Who could drive a new route, and when."""

    vehicle: StopId | None
    day: Day | None


def spares(instance: Instance, working: Working) -> list[Spare]:
    if not instance.fleet:
        return [Spare(None, None)] * (len(working.routes) < instance.max_routes)
    known = instance.roster.routes if instance.roster else ()
    numbers = {route.number for route in working.routes}
    gone = (route for route in known if route.out_of_service and route.number not in numbers)
    used = Counter((str(route.vehicle), route.day) for route in working.routes)
    used.update((str(route.vehicle), route.day) for route in gone)
    days = instance.days or [None]
    return [
        Spare(vehicle.name, days[day])
        for day, vehicles in zip(instance.kinds.day.tolist(), instance.kinds.vehicles, strict=True)
        for vehicle in vehicles
        if used[str(vehicle.name), days[day]] < number_of(vehicle)
    ]


def new_route(instance: Instance, working: Working, vehicle: str | None, day: str | None) -> Route:
    known = instance.roster.routes if instance.roster else ()
    number = 1 + max([0, *(route.number for route in known), *(r.number for r in working.routes)])
    for spare in spares(instance, working):
        if vehicle in (None, str(spare.vehicle)) and day in (None, str(spare.day)):
            return Route(number, [], spare.vehicle, spare.day, [] if instance.lots else None)
    raise InputError(f"{vehicle or 'the fleet'} has no vehicle to spare for a new route")


def route_numbered(working: Working, number: int) -> Route:
    for route in working.routes:
        if route.number == number:
            return route
    raise InputError(f"the plan has no route {number}")


def with_move(
    instance: Instance,
    working: Working,
    stop: str,
    source: Route | None,
    target: Route | None,
    position: int | None,
) -> Working:
    """Without a target it is left out. The other end of a shipment goes to the same route."""
    row, routes = instance.customer_row[stop], {route.number: route for route in working.routes}
    moving: list[Visit] = [(instance.ids[row], 1.0)]
    if source:
        partner = int(instance.partner[row])
        stays = target and target.number == source.number
        ends = {stop, str(instance.ids[partner])} if partner and not stays else {stop}
        moving = [visit for visit in _visits(source) if str(visit[0]) in ends]
        routes[source.number] = _with(source, (v for v in _visits(source) if v not in moving))
    elif partner := int(instance.partner[row]):
        rows = [row, partner] if instance.picks_up[row] else [partner, row]
        planned = {str(each) for route in working.routes for each in route.stops}
        moving = [(instance.ids[k], 1.0) for k in rows if str(instance.ids[k]) not in planned]
    if target:
        target = routes.pop(target.number, target)
        if stop in map(str, target.stops):
            raise InputError(f"route {target.number} visits {instance.label(row)} already")
        places = range(len(target.stops) + 1)
        if position is not None and position not in places:
            raise InputError(f"route {target.number} has no position {position}")
        visits, places = (
            _visits(target),
            places if position is None else range(position, position + 1),
        )
        tried = [_with(target, [*visits[:at], *moving, *visits[at:]]) for at in places]
        routes[target.number] = _cheapest(instance, tried, list(routes.values()))
    days = {str(day): index for index, day in enumerate(instance.days or ())}
    driven = (r for r in routes.values() if any(str(s) in instance.customer_row for s in r.stops))
    kept = sorted(driven, key=lambda route: (days.get(str(route.day), 0), route.number))
    locks = {each: lock for each, lock in working.locks.items() if target or each != stop}
    return Working(kept, locks, edited=True)


def with_lock(working: Working, stops: Iterable[str], lock: Lock | None) -> Working:
    planned = {str(stop) for route in working.routes for stop in route.stops}
    locks = dict(working.locks)
    for stop in stops:
        if stop not in planned:
            raise InputError(f"{stop[:40]} is on no route, so it cannot be locked")
        locks.pop(stop, None)
        locks |= {stop: lock} if lock else {}
    return working._replace(locks=locks)


def _visits(route: Route) -> list[Visit]:
    return list(zip(route.stops, route.shares or [1.0] * len(route.stops), strict=True))


def _with(route: Route, visits: Iterable[Visit]) -> Route:
    listed = list(visits)
    shares = None if route.shares is None else [share for _, share in listed]
    return route._replace(stops=[stop for stop, _ in listed], shares=shares)


def _cheapest(instance: Instance, tried: list[Route], others: list[Route]) -> Route:
    """Of those that break no rule, if any. Only in a replan do the other routes matter to that."""
    if not tried[1:]:
        return tried[0]
    beside = others if instance.roster else []
    schedule = schedule_for(instance, [Working([*beside, route], {}).plan for route in tried])
    sound = faultless(schedule, Relaxations.of(["unserved"]))
    return tried[np.lexsort([price(schedule, ["distance"])[:, 0], ~sound])[0]]
