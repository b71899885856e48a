"""All that is wrong with a plan, each fault with the route and the stop where it lies."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from jaxvrp.plans.constraints import Constraint, Relaxations, constraints_of
from jaxvrp.plans.numbering import as_stated
from jaxvrp.plans.objectives import shows_fleet
from jaxvrp.plans.schedule import Schedule, as_reloaded, drive
from jaxvrp.plans.tours import (
    Amounts,
    Days,
    Routes,
    Vehicles,
    is_reload,
    kinds_of,
    shares_in,
    to_tours,
)
from jaxvrp.problem.calendar import Day
from jaxvrp.problem.instance import Instance
from jaxvrp.problem.known_routes import route_title
from jaxvrp.problem.validation import StopId
from jaxvrp.problem.vehicle_types import number_of


class Fault(NamedTuple):
    """Of a visit, of a route, of a customer on whichever routes, or of the whole plan."""

    words: str
    number: int | None = None
    vehicle: StopId | None = None
    stop: StopId | None = None
    day: Day | None = None

    def __str__(self) -> str:
        if self.number is None:
            return self.words
        return f"{route_title(self.number, self.vehicle, self.day)}: {self.words}"


def faults_of(
    instance: Instance,
    routes: Routes,
    relaxations: Relaxations,
    vehicles: Vehicles = None,
    amounts: Amounts = None,
    numbers: Sequence[int] | None = None,
    days: Days = None,
) -> tuple[Schedule, list[Fault]]:
    """The schedule skips the stops that are not customers."""
    faults, driven, known = list[Fault](), list[Fault](), []
    vehicles = vehicles if instance.fleet else None
    kinds = kinds_of(instance, routes, vehicles, days)
    for index, route in enumerate(routes):
        number = numbers[index] if numbers else index + 1
        day = instance.days[instance.kinds.day[kinds[index]]] if instance.days else None
        on_route = Fault("", number, vehicles[index] if vehicles else None, day=day)
        others = [stop for stop in route if str(stop) not in instance.customer_row]
        strangers = [stop for stop in others if not is_reload(instance, stop, kinds[index])]
        faults += [on_route._replace(words=f"{s} is not a customer", stop=s) for s in strangers]
        known.append([s for s in route if s not in strangers] * (len(others) < len(route)))
        driven += [on_route] if known[-1] else []
    tours = to_tours(instance, [known], vehicles=[vehicles], days=[days])
    shares = shares_in(instance, [routes], [amounts])
    schedule = as_reloaded(drive(instance, tours, shares, relaxations.soft_windows), [known])
    if instance.roster:
        stated = as_stated(instance, vehicles, numbers, kinds)
        schedule = replace(schedule, stated=stated[list(map(bool, known))])
    faults += [fault for fault in _broken(schedule, driven, relaxations) if fault.words]
    named = bool(vehicles) and shows_fleet(instance)
    return schedule, [*faults, *_too_many(instance, driven, named)]


def _broken(schedule: Schedule, driven: list[Fault], relaxations: Relaxations) -> Iterator[Fault]:
    """The rules of whole routes, then those on the way, and then those about customers."""
    instance = schedule.instance

    def found(
        faults: Callable[[Constraint], np.ndarray | None], of_stops: bool = False
    ) -> list[tuple[int, str]]:
        return [
            (index, (rule.absence if of_stops else rule.violation)(schedule, index))
            for rule in constraints_of(instance, relaxations)
            if (mask := faults(rule)) is not None
            for index in np.flatnonzero(mask).tolist()
        ]

    for route, words in found(lambda rule: rule.faulty_routes(schedule)):
        yield driven[route]._replace(words=words)
    for visit, words in sorted(found(lambda rule: rule.faulty_visits(schedule))):
        stop = instance.ids[row] if (row := schedule.stop[visit]) else None
        yield driven[schedule.route[visit]]._replace(words=words, stop=stop)
    for row, words in found(lambda rule: rule.faulty_stops(schedule), of_stops=True):
        yield Fault(words, stop=instance.ids[row])


def _too_many(instance: Instance, driven: list[Fault], named: bool) -> Iterator[Fault]:
    kinds, limit = instance.kinds, np.inf if instance.vehicles is None else instance.vehicles
    for index, day in enumerate(instance.days or [None]):
        routes, own = [r for r in driven if r.day == day], np.flatnonzero(kinds.day == index)
        when = f" on {instance.week.calendar.title(index)}" if instance.week else ""
        size = limit if named else min(limit, *kinds.count[own])
        if len(routes) > size:
            yield Fault(f"{len(routes)} routes{when} is more than the fleet of {size:.0f}", day=day)
        used = Counter(str(route.vehicle) for route in routes if named)
        working = {str(vehicle.name): vehicle for kind in own for vehicle in kinds.vehicles[kind]}
        for row in instance.fleet or ():
            if (count := used[str(row.name)]) > number_of(working[str(row.name)]):
                fault = f"drives {count} routes{when}, and the fleet has {row.count} of it"
                if count <= number_of(row):
                    fault = f"does not work{when}"
                yield Fault(f"vehicle {row.name} {fault}", day=day)
