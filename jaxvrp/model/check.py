"""Price anyone's plan in float64, and list all that is wrong with it."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from jaxvrp.model.instance import Instance
from jaxvrp.model.objectives import Owned, named, price
from jaxvrp.model.rules import Leeway, Rule
from jaxvrp.model.schedule import Schedule, drive
from jaxvrp.model.tours import Routes, to_tours


@dataclass(frozen=True)
class Verdict:
    objectives: dict[str, float]
    violations: list[str]

    @property
    def feasible(self) -> bool:
        return not self.violations


def judged(
    instance: Instance, routes: Routes, names: Sequence[str], own: Owned | None = None
) -> Verdict:
    schedule, violations = inspected(instance, routes, Leeway.of(names))
    return Verdict(named(names, price(schedule, names, own)[0]), violations)


def inspected(instance: Instance, routes: Routes, leeway: Leeway) -> tuple[Schedule, list[str]]:
    violations: list[str] = []
    known = {}
    for number, route in enumerate(routes, 1):
        strangers = [stop for stop in route if not instance.row_of.get(str(stop))]
        violations += [f"route {number}: {stop} is not a customer" for stop in strangers]
        if len(route) > len(strangers):
            known[number] = [stop for stop in route if instance.row_of.get(str(stop))]
    schedule = drive(instance, to_tours(instance, [list(known.values())]))
    violations += filter(None, _violations(schedule, list(known), leeway))
    if instance.vehicles is not None and len(known) > instance.vehicles:
        violations.append(f"{len(known)} routes is more than the fleet of {instance.vehicles}")
    return schedule, violations


def _violations(schedule: Schedule, numbers: list[int], leeway: Leeway) -> Iterator[str]:
    """Those of whole routes, then those on the way, and then those about customers."""

    def found(faults: Callable[[Rule], np.ndarray | None]) -> list[tuple[int, str]]:
        masks = ((rule, faults(rule)) for rule in schedule.instance.rules)
        return [
            (index, rule.violation(schedule, index))
            for rule, mask in masks
            if mask is not None
            for index in np.flatnonzero(mask).tolist()
        ]

    for route, words in found(lambda rule: rule.faulty_routes(schedule)):
        yield words and f"route {numbers[route]}: {words}"
    for visit, words in sorted(found(lambda rule: rule.faulty_visits(schedule, leeway))):
        yield words and f"route {numbers[schedule.route[visit]]}: {words}"
    for _, words in found(lambda rule: rule.faulty_stops(schedule, leeway)):
        yield words
