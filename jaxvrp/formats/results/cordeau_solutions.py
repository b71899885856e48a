"""Cordeau's solution files: the cost, then `day vehicle duration load 0 ... 0` for each route.

With several depots, the depot's number stands in place of the day. A stop may be followed by the
start of its service in brackets. Like the duration and the load, that is worked out again.
"""

import re

from jaxvrp.errors import InputError
from jaxvrp.formats.results.listed import ListedRoute, ListedVisit
from jaxvrp.problem.instance import Instance
from jaxvrp.problem.validation import StopId

_NUMBER = r"-?[0-9]{1,18}(?:\.[0-9]+)?"
_ROUTE = re.compile(
    rf"\s*([0-9]{{1,9}})\s+([0-9]{{1,9}})\s+{_NUMBER}\s+{_NUMBER}\s+([0-9][-0-9.()\s]*)"
)
_OPENING = re.compile(rf"\s*({_NUMBER})[ \t\r]*\n\s*([^\n]*)")


def cordeau_cost(text: str) -> str | None:
    """None for any other kind of file."""
    match = _OPENING.match(text)
    return match[1] if match and _ROUTE.fullmatch(match[2]) else None


def cordeau_plan(text: str, source: str, instance: Instance) -> list[ListedRoute]:
    lines = [(at, line) for at, line in enumerate(text.split("\n"), 1) if re.search(r"\w", line)]
    plan, driven = list[ListedRoute](), set[tuple[int, int]]()
    for at, line in lines[1:]:
        place = f"{source}, line {at}"
        if not (match := _ROUTE.fullmatch(line)):
            raise InputError(
                f"{place}: a route is written as day, vehicle, duration, load, 0 5 3 0"
            )
        group, number = int(match[1]), int(match[2])
        if (group, number) in driven:
            raise InputError(f"{place}: {group} {number} has a route already")
        driven.add((group, number))
        stops = re.sub(r"\([^()]*\)", " ", match[3]).split()
        stops = stops[stops[0] == "0" : len(stops) - (stops[-1] == "0")]
        days = instance.days or ()
        if not 1 <= group <= (most := len(days) or len(instance.depots)):
            what = "day" if days or most == 1 else "depot"
            raise InputError(f"{place}: there is no {what} {group}; {instance.name} has {most}")
        visits = [ListedVisit(stop, place) for stop in stops]
        vehicle, day = _vehicle(instance, group, number), days[group - 1] if days else None
        plan += [ListedRoute(len(plan) + 1, vehicle, visits, place, day=day)] * bool(visits)
    return plan


def _vehicle(instance: Instance, group: int, number: int) -> StopId | None:
    """Vehicles count from 1 on each day, or at each depot. One too many gets an unknown name."""
    fleet, week = instance.fleet or (), instance.week
    if week:
        own = [each for each in fleet if week.calendar.mask(each.days) >> (group - 1) & 1]
    else:
        depot = instance.depots[group - 1]
        own = [
            each
            for each in fleet
            if instance.kinds.start[instance.kinds.of[str(each.name)]] == depot
        ]
    if len(own) == 1:
        return own[0].name
    return (
        own[number - 1].name if 1 <= number <= len(own) else f"number {number}" if fleet else None
    )
