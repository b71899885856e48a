"""Price anyone's plan in float64, and list all that is wrong with it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from jaxvrp.model.clock import format_number, format_time
from jaxvrp.model.instance import Instance
from jaxvrp.model.objectives import Owned, named, price
from jaxvrp.model.rules import Leeway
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
    violations += _on_the_way(schedule, list(known), leeway)

    visits = schedule.visits[0].tolist()
    for row in range(1, len(instance.ids)):
        if visits[row] > 1 or not (visits[row] or leeway.optional_visits):
            fault = f"is visited {visits[row]} times" if visits[row] else "is not visited"
            violations.append(f"customer {instance.label(row)} {fault}")
    if instance.vehicles is not None and len(known) > instance.vehicles:
        violations.append(f"{len(known)} routes is more than the fleet of {instance.vehicles}")
    return schedule, violations


def _on_the_way(schedule: Schedule, numbers: list[int], leeway: Leeway) -> Iterator[str]:
    instance = schedule.instance
    for route in np.flatnonzero(schedule.excess_load):
        load, capacity = format_number(schedule.load[route]), format_number(instance.capacity)
        yield f"route {numbers[route]}: its load of {load} is more than the capacity of {capacity}"
    for route in np.flatnonzero(schedule.overlong & np.isfinite(schedule.time)):
        time, limit = map(format_number, (schedule.time[route], instance.max_route_time or 0))
        yield f"route {numbers[route]}: its time of {time} is more than the limit of {limit}"
    late = (schedule.lateness > 0) & np.isfinite(schedule.lateness)
    late &= (schedule.stop == 0) | (not leeway.soft_windows)
    for visit in np.flatnonzero(late | np.isinf(schedule.leg)):
        stop, where = schedule.stop[visit], f"route {numbers[schedule.route[visit]]}"
        if not late[visit]:
            ends = instance.label(schedule.previous[visit]), instance.label(stop)
            yield f"{where}: there is no road from {ends[0]} to {ends[1]}"
            continue
        arrival = format_time(instance.opens[0] + schedule.start[visit], instance.clock)
        closing = format_time(instance.closes[stop], instance.clock)
        place = f"customer {instance.label(stop)}" if stop else "the depot"
        yield f"{where}: {place} closes at {closing} and is reached late, at {arrival}"
