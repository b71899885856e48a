"""Give a plan's routes the numbers and vehicles that they have in the plans before it."""

from collections import Counter
from collections.abc import Sequence
from itertools import count
from typing import NamedTuple

import numpy as np
from jaxtyping import Int

from jaxvrp.plans.matching import UNSAID
from jaxvrp.plans.schedule import drive
from jaxvrp.plans.tours import Vehicles, to_routes
from jaxvrp.problem.calendar import Day
from jaxvrp.problem.instance import Instance
from jaxvrp.problem.marks import Tour
from jaxvrp.problem.roster import NOBODY
from jaxvrp.problem.validation import StopId
from jaxvrp.problem.vehicle_types import number_of


class Numbered(NamedTuple):
    """In the order of the days, and then of the numbers."""

    routes: list[list[StopId]]
    vehicles: list[StopId] | None
    numbers: list[int]
    days: list[Day] | None


def numbered(instance: Instance, tour: Tour) -> Numbered:
    """A new route takes a vehicle that has lost all its stops, before any other."""
    roster, kinds, schedule = instance.roster, instance.kinds, drive(instance, tour[None])
    assert roster is not None
    known = schedule.known.tolist()
    idle = [k for k, route in enumerate(roster.routes) if not (k in known or route.out_of_service)]
    for route, kind in enumerate(schedule.kind):
        if known[route] == NOBODY and (alike := [k for k in idle if roster.kind[k] == kind]):
            known[route] = idle.pop(idle.index(alike[0]))
    taken = {route.number for route in roster.routes}
    fresh = (number for number in count(1) if number not in taken)
    numbers = [next(fresh) if k == NOBODY else roster.routes[k].number for k in known]
    gone = Counter(str(r.vehicle) for r in roster.routes if r.out_of_service and not r.driven)
    day = kinds.day[schedule.kind]
    in_use = {each: gone.copy() for each in day.tolist()}
    names: list[StopId] = [""] * len(known)
    for route in np.argsort(numbers).tolist():
        rows, used = kinds.vehicles[schedule.kind[route]], in_use[day[route]]
        free = [row for row in rows if used[str(row.name)] < number_of(row)] or rows
        own = "" if known[route] == NOBODY else str(roster.routes[known[route]].vehicle)
        name = next((row for row in free if str(row.name) == own), free[0]).name
        names[route], used[str(name)] = "" if name is None else name, used[str(name)] + 1
    order, routes = np.lexsort([numbers, day]).tolist(), to_routes(instance, tour)
    return Numbered(
        routes=[routes[route] for route in order],
        vehicles=[names[route] for route in order] if instance.fleet else None,
        numbers=[numbers[route] for route in order],
        days=[instance.days[each] for each in day[order]] if instance.days else None,
    )


def as_stated(
    instance: Instance, vehicles: Vehicles, numbers: Sequence[int] | None, kinds: Sequence[int]
) -> Int[np.ndarray, " route"]:
    """Each route's place in the roster, where a name that is one vehicle's or a number tells."""
    roster, stated = instance.roster, np.full(len(kinds), UNSAID)
    assert roster is not None
    single = {str(vehicle.name) for vehicle in instance.fleet or () if vehicle.count == 1}
    days = roster.days.of_route.tolist() if roster.days else [0] * len(roster.routes)
    by_name = {(days[k], str(route.vehicle)): k for k, route in enumerate(roster.routes)}
    by_number = {(days[k], route.number): k for k, route in enumerate(roster.routes)}
    for route, day in enumerate(instance.kinds.day[list(kinds)].tolist()):
        name = str(vehicles[route]) if vehicles and instance.fleet else None
        if name in single:
            stated[route] = by_name.get((day, name), NOBODY)
        elif numbers is not None:
            known = by_number.get((day, numbers[route]), NOBODY)
            same = name is None or name == str(roster.routes[known].vehicle)
            stated[route] = known if same else NOBODY
    return stated
