"""What a driver's list is called. Over several days, that says the day and which van it is."""

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from jaxvrp.formats.exports.days import day_name, day_title
from jaxvrp.plans.objectives import shows_fleet
from jaxvrp.plans.timetable import Trip
from jaxvrp.problem.instance import Instance
from jaxvrp.problem.known_routes import KnownRoute
from jaxvrp.problem.validation import StopId
from jaxvrp.problem.vehicle_types import number_of


class Driver(NamedTuple):
    """A vehicle that is the same on all days."""

    row: int
    """Of the fleet."""
    turn: int
    """Among that row's vehicles, from 1."""
    name: str


class RouteNames:
    """Of one plan's routes, and of those that only the earlier plan has."""

    def __init__(self, instance: Instance, routes: Iterable[Trip | KnownRoute]) -> None:
        self.instance = instance
        self.drivers = _drivers(instance, [*map(self._known, routes)]) if instance.week else {}
        """By route number."""

    def title(self, route: Trip | KnownRoute) -> str:
        number, vehicle, day = self.parts(route)
        vehicle = self.drivers[number].name if number in self.drivers else vehicle
        if vehicle is None:
            return f"{day}: Route {number}" if day else f"Vehicle {number}"
        return f"{day}: " * bool(day) + f"Route {number}, {vehicle}"

    def parts(self, route: Trip | KnownRoute) -> tuple[int, StopId | None, str]:
        """Its number, its row of the fleet unless all are alike, and any day's title."""
        instance, days, day = self.instance, self.instance.days, self._known(route).day
        if not days:
            return route.number, route.vehicle, ""
        # An earlier plan may have a day that is no longer planned.
        title = day_title(instance, days.index(day)) if day in days else str(day)
        return route.number, route.vehicle if shows_fleet(instance) else None, title

    def _known(self, route: Trip | KnownRoute) -> KnownRoute:
        if isinstance(route, KnownRoute):
            return route
        return KnownRoute(route.number, route.vehicle, day=day_name(self.instance, route.day))


def _drivers(instance: Instance, routes: list[KnownRoute]) -> dict[int, Driver]:
    """On each day they go by their routes' numbers. One that stands down keeps its turn."""
    fleet, named, driven = instance.fleet or (), shows_fleet(instance), {r.number for r in routes}
    rows = {str(vehicle.name): row for row, vehicle in enumerate(fleet)}
    before = instance.roster.routes if instance.roster else ()
    alike = defaultdict[tuple[int, str], list[int]](list)
    for route in [*routes, *(r for r in before if r.planned and r.number not in driven)]:
        if (row := rows.get(str(route.vehicle)) if named else 0) is not None:
            alike[row, str(route.day)].append(route.number)
    drivers = {}
    for (row, _), numbers in alike.items():
        name, count = str(fleet[row].name) if named else "Vehicle", number_of(fleet[row])
        kept = [number for number in numbers if len(numbers) <= count or number in driven]
        for turn, number in enumerate(sorted(kept), 1):
            mark = " #" if f"{name} {turn}" in rows else " "
            bare = named and (count == 1 or turn > count)
            drivers[number] = Driver(row, turn, name if bare else f"{name}{mark}{turn}")
    return drivers
