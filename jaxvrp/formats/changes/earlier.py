"""The one plan that an option names: a file, a run's folder, a `Plan`, or lists of ids."""

import os
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from jaxvrp.errors import InputError
from jaxvrp.formats.draft import note
from jaxvrp.formats.exports.parts import trips_of
from jaxvrp.formats.exports.setting_out import as_driven
from jaxvrp.formats.options import PlanSource
from jaxvrp.formats.results.folder import holds_a_run
from jaxvrp.formats.results.listed import ListedBreak, ListedRoute, ListedVisit, Stay
from jaxvrp.formats.results.plans import read_listed, read_unserved
from jaxvrp.formats.results.stored import load_result
from jaxvrp.front.recommendation import recommended
from jaxvrp.front.result import Plan
from jaxvrp.plans.timetable import AFTER_DRIVING, Trip
from jaxvrp.plans.tours import vehicle_names
from jaxvrp.problem.calendar import Day
from jaxvrp.problem.instance import Instance
from jaxvrp.problem.validation import StopId


class EarlierPlan(NamedTuple):
    routes: list[ListedRoute]
    """Those with visits. In a fleet each has a vehicle."""
    source: str
    made_for: Instance | None = None
    unserved: Collection[str] = ()
    halts: Mapping[int, list[bool]] | None = None
    """By route number, where the plan tells: which of its breaks are breaks after driving."""


def earlier_plan(given: PlanSource | EarlierPlan, instance: Instance, flag: str) -> EarlierPlan:
    if isinstance(given, EarlierPlan):
        plan = given
    elif isinstance(given, str | os.PathLike):
        plan = _of_file(Path(given), instance)
    else:
        plan = _of_plan(given if isinstance(given, Plan) else _as_plan(given, flag), flag)
    routes = _on_their_days([route for route in plan.routes if route.visits], instance, plan.source)
    _require_once(routes, instance)
    if not instance.fleet:
        return plan._replace(routes=[route._replace(vehicle=None) for route in routes])
    if any(route.vehicle is None for route in routes):
        if instance.kinds.each_day > 1:
            cause = (
                f"the vehicles of {instance.name} differ, so it must say which drives each route"
            )
            raise InputError(f"{plan.source}: {cause}")
        days = zip(instance.days or [None], instance.kinds.vehicles, strict=True)
        names = defaultdict[object, Iterator[StopId]](partial(vehicle_names, instance.fleet))
        names |= {day: vehicle_names(rows) for day, rows in days}
        routes = [route._replace(vehicle=next(names[route.day])) for route in routes]
    return plan._replace(routes=routes)


def _on_their_days(routes: list[ListedRoute], instance: Instance, source: str) -> list[ListedRoute]:
    """As the instance names them. Last week's plan is taken for the same weekdays of this one."""
    named = list(dict.fromkeys(route.day for route in routes))
    if not instance.week:
        if len(named) > 1:
            raise InputError(f"{source} is for several days, and {instance.name} needs --days too")
        return [route._replace(day=None) for route in routes]
    calendar = instance.week.calendar
    for route in (route for route in routes if route.day is None and len(calendar) > 1):
        raise InputError(f"{route.place}: several days are planned, so it must say its day")
    own, moved = calendar.counterparts([calendar.names[0] if d is None else d for d in named])
    if moved:
        note(f"{source} is for other days, so each is taken for the same weekday of {calendar}")
    return [route._replace(day=own[named.index(route.day)]) for route in routes]


def require_vehicles(plan: EarlierPlan, instance: Instance) -> None:
    """The fleet must have them all."""
    counts, by_day = (
        {str(row.name): row.count for row in instance.fleet or ()},
        defaultdict[object, Counter[str]](Counter),
    )
    for route in plan.routes if instance.fleet else ():
        used = by_day[route.day]
        used[name := str(route.vehicle)] += 1
        if name not in counts:
            raise InputError(f"{route.place}: the fleet has no vehicle {name}")
        if _is_day_off(instance, name, route.day):
            raise InputError(f"{route.place}: vehicle {name} does not work on {route.day}")
        if counts[name] is not None and used[name] > int(counts[name] or 0):
            cause = f"{name} is given {used[name]} routes, and the fleet has {counts[name]} of it"
            raise InputError(f"{route.place}: {cause}")


def _is_day_off(instance: Instance, name: str, day: Day | None) -> bool:
    """Its kind may still work then, since vehicles that differ only in their days are alike."""
    if not (week := instance.week) or day is None or day not in week.calendar.names:
        return False
    kinds = instance.kinds
    rows = kinds.vehicles[kinds.of[name] + week.calendar.index(day) * kinds.each_day]
    return any(str(row.name) == name and row.count == 0 for row in rows)


def _of_file(path: Path, instance: Instance) -> EarlierPlan:
    folder = path.parent if path.name == "front.json" else path
    if folder.is_dir() and holds_a_run(folder):
        result = load_result(path)
        if not result.plans:
            raise InputError(f"{path} holds no plans")
        chosen = recommended(result)
        if len(result.plans) > 1:
            note(f"{path} holds several plans; this takes plan {chosen + 1}, the recommended one")
        return _of_plan(result.plans[chosen], str(path))
    plans = read_listed(path, instance)
    if len(plans) > 1:
        raise InputError(f"{path} holds {len(plans)} plans; choose one with jaxvrp pick --out")
    return EarlierPlan(plans[0], str(path), unserved=read_unserved(path, instance))


def _as_plan(routes: Any, flag: str) -> Plan:
    lists = isinstance(routes, Sequence) and not isinstance(routes, Mapping)
    if not lists or any(isinstance(r, str | Plan) or not hasattr(r, "__iter__") for r in routes):
        raise InputError(f"{flag} takes one plan: a file, a Plan, or a list of routes")
    return Plan([list(route) for route in routes], {})


def _of_plan(plan: Plan, source: str) -> EarlierPlan:
    count, routes = len(plan.routes), []
    for what, given in {
        "vehicles": plan.vehicles,
        "numbers": plan.numbers,
        "days": plan.days,
    }.items():
        if given and len(given) != count:
            raise InputError(f"{source}: the plan has {count} routes, but {len(given)} {what}")
    numbers = plan.numbers or range(1, count + 1)
    names: Sequence[StopId | None] = plan.vehicles or (None,) * count
    for number, name, stops in zip(numbers, names, plan.routes, strict=True):
        place = f"{source}, route {number}"
        routes.append(ListedRoute(number, name, [ListedVisit(s, place) for s in stops], place))
    if plan.days:
        routes = [route._replace(day=day) for route, day in zip(routes, plan.days, strict=True)]
    halts = None
    if made_for := plan.made_for:
        trips = [as_driven(made_for, trip) for trip in trips_of(made_for, plan)]
        routes = list(map(with_times, routes, trips))
        halts = {route.number: halts_in(trip) for route, trip in zip(routes, trips, strict=False)}
    served = {str(stop) for route in plan.routes for stop in route}
    unserved = made_for.customer_row.keys() - served if made_for else ()
    return EarlierPlan(routes, source, made_for, unserved, halts)


def halts_in(trip: Trip) -> list[bool]:
    return [pause.index == AFTER_DRIVING for pause in trip.breaks]


def with_times(route: ListedRoute, trip: Trip) -> ListedRoute:
    stays = map(Stay, *(times[1:].tolist() for times in (trip.arrival, trip.start, trip.departure)))
    return route._replace(
        visits=[
            visit._replace(stay=stay) for visit, stay in zip(route.visits, stays, strict=False)
        ],
        leaves=float(trip.departure[0]),
        returns=float(trip.arrival[-1]) if trip.returns else None,
        breaks=tuple(ListedBreak(each.after, Stay(*each[2:5])) for each in trip.breaks),
    )


def _require_once(routes: list[ListedRoute], instance: Instance) -> None:
    by_day = defaultdict[object, dict[str, str]](dict)
    for seen, visit in ((by_day[route.day], visit) for route in routes for visit in route.visits):
        if (stop := str(visit.stop)) in seen and stop in instance.customer_row:
            raise InputError(f"{visit.place}: {stop} is listed twice; it is also in {seen[stop]}")
        seen[stop] = visit.place
