"""Price anyone's plan in float64, and list all that is wrong with it."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from jaxvrp.plans.constraints import Constraint, Relaxations, constraints_of
from jaxvrp.plans.objectives import Owned, named, price
from jaxvrp.plans.schedule import Schedule, drive
from jaxvrp.plans.tours import Amounts, Routes, Vehicles, is_reload, kinds_of, shares_in, to_tours
from jaxvrp.problem.instance import Instance
from jaxvrp.problem.vehicle_types import number_of


@dataclass(frozen=True)
class Verdict:
    objectives: dict[str, float]
    violations: list[str]

    @property
    def feasible(self) -> bool:
        return not self.violations


def judged(
    instance: Instance,
    routes: Routes,
    names: Sequence[str],
    own: Owned | None = None,
    vehicles: Vehicles = None,
    amounts: Amounts = None,
) -> Verdict:
    schedule, violations = inspected(instance, routes, Relaxations.of(names), vehicles, amounts)
    return Verdict(named(names, price(schedule, names, own)[0]), violations)


def inspected(
    instance: Instance,
    routes: Routes,
    relaxations: Relaxations,
    vehicles: Vehicles = None,
    amounts: Amounts = None,
) -> tuple[Schedule, list[str]]:
    violations: list[str] = []
    known, titles, vehicles = [], [], vehicles if instance.fleet else None
    kinds = kinds_of(instance, routes, vehicles)
    for index, route in enumerate(routes):
        title = f"route {index + 1}" + (f" ({vehicles[index]})" if vehicles else "")
        others = [stop for stop in route if str(stop) not in instance.customer_row]
        strangers = [stop for stop in others if not is_reload(instance, stop, kinds[index])]
        violations += [f"{title}: {stop} is not a customer" for stop in strangers]
        known.append([s for s in route if s not in strangers] * (len(others) < len(route)))
        titles += [title] if known[-1] else []
    tours = to_tours(instance, [known], vehicles=[vehicles])
    shares = shares_in(instance, [routes], [amounts])
    schedule = drive(instance, tours, shares, relaxations.soft_windows)
    violations += filter(None, _violations(schedule, titles, relaxations))
    limit = np.inf if instance.vehicles is None else instance.vehicles
    size = limit if vehicles else min(limit, *instance.kinds.count)
    if len(titles) > size:
        violations.append(f"{len(titles)} routes is more than the fleet of {size:.0f}")
    used = Counter(str(name) for name, route in zip(vehicles or (), known, strict=False) if route)
    for vehicle in instance.fleet or ():
        if (count := used[str(vehicle.name)]) > number_of(vehicle):
            fault = f"drives {count} routes, and the fleet has {vehicle.count} of it"
            violations.append(f"vehicle {vehicle.name} {fault}")
    return schedule, violations


def _violations(schedule: Schedule, titles: list[str], relaxations: Relaxations) -> Iterator[str]:
    """Those of whole routes, then those on the way, and then those about customers."""

    def found(faults: Callable[[Constraint], np.ndarray | None]) -> list[tuple[int, str]]:
        return [
            (index, rule.violation(schedule, index))
            for rule in constraints_of(schedule.instance, relaxations)
            if (mask := faults(rule)) is not None
            for index in np.flatnonzero(mask).tolist()
        ]

    for route, words in found(lambda rule: rule.faulty_routes(schedule)):
        yield words and f"{titles[route]}: {words}"
    for visit, words in sorted(found(lambda rule: rule.faulty_visits(schedule))):
        yield words and f"{titles[schedule.route[visit]]}: {words}"
    for _, words in found(lambda rule: rule.faulty_stops(schedule)):
        yield words
