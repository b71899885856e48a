"""Give an instance its roster: locks, a plan to stay close to, and the day so far."""

from collections.abc import Callable, Sequence
from itertools import count
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from jaxvrp.errors import InputError
from jaxvrp.formats.changes.earlier import EarlierPlan, earlier_plan, require_vehicles
from jaxvrp.formats.changes.following import so_far
from jaxvrp.formats.draft import note
from jaxvrp.formats.on_clock import read_moment, require_in_day
from jaxvrp.formats.options import PlanSource
from jaxvrp.formats.results.listed import ListedRoute
from jaxvrp.plans.giving_up import within_reach
from jaxvrp.problem.features import require_rosterable
from jaxvrp.problem.instance import Instance
from jaxvrp.problem.known_routes import KnownRoute, Locked
from jaxvrp.problem.usual_days import NOT_WITH_FOLLOW
from jaxvrp.problem.validation import StopId

_MOST_LISTED = 8


def with_roster(
    instance: Instance,
    *,
    lock: PlanSource | EarlierPlan | None = None,
    like: PlanSource | None = None,
    follow: PlanSource | None = None,
    now: Any = None,
    out_of_service: StopId | Sequence[StopId] | None = None,
    progress: str | PathLike[str] | None = None,
) -> Instance:
    """Each option takes the place of what the instance has had from the same option."""
    out = [out_of_service] if isinstance(out_of_service, StopId) else list(out_of_service or ())
    _require_together(follow, now, out, progress)
    if lock is None and like is None and follow is None:
        return instance
    require_rosterable(instance)
    if instance.week and follow is not None:
        raise InputError(NOT_WITH_FOLLOW)
    routes, moment = list(instance.roster.routes) if instance.roster else [], instance.now
    if follow is not None:
        plan = earlier_plan(follow, instance, "follow")
        require_in_day(moment := read_moment(now, instance, "--now"), instance, "--now")
        require_vehicles(plan, instance)
        stays = (visit.stay for route in plan.routes for visit in route.visits)
        if not any(stay and stay.start < moment for stay in stays):  # Or all may be done and gone.
            _require_shared_stops(plan, instance)
        locks = [route for route in routes if route.listed]
        given = instance
        instance, routes = so_far(instance, plan, moment, out, Path(progress) if progress else None)
        _note_differences(plan, instance, given, moment)
        routes = _merged(instance, routes, plan.routes, "planned", _stops)
        routes = _merged(instance, routes, locks, "listed", lambda route: route.listed)
        instance = _promised_first(instance, plan)
    if like is not None:
        _require_shared_stops(plan := earlier_plan(like, instance, "like"), instance)
        routes = _merged(instance, routes, plan.routes, "planned", _stops)
    if lock is not None:
        require_vehicles(plan := earlier_plan(lock, instance, "lock"), instance)
        _require_lockable_stops(plan, instance)
        routes = _merged(instance, routes, plan.routes, "listed", _locks)
    if not routes:
        return instance
    instance = instance.replace(roster={"routes": routes, "now": moment})
    if follow is None:
        return instance
    instance, hopeless = within_reach(instance)
    for route in hopeless:
        note(f"{route.title} can no longer keep to its hours or limits, so it gets no further stop")
    return instance


def _require_together(follow: object, now: object, out: list[StopId], progress: object) -> None:
    if follow is not None and now is None:
        raise InputError("--follow needs --now, the time until which the plan has been driven")
    given = {"--now": now is not None, "--out-of-service": out, "--progress": progress}
    for flag in (flag for flag, present in given.items() if present and follow is None):
        raise InputError(f"{flag} needs --follow, the plan that is being driven")


def _stops(route: ListedRoute) -> tuple[StopId, ...]:
    return tuple(visit.stop for visit in route.visits)


def _locks(route: ListedRoute) -> tuple[Locked, ...]:
    return tuple(Locked(visit.stop, visit.lock, visit.place) for visit in route.visits)


def _merged(
    instance: Instance,
    known: list[KnownRoute],
    routes: Sequence[Any],
    field: str,
    value: Callable[[Any], Any],
) -> list[KnownRoute]:
    """A name that is one vehicle's tells it in any plan. Other vehicles go by their numbers."""
    single = {str(row.name) for row in instance.fleet or () if row.count == 1}

    def key(route: Any) -> tuple[str, str, int]:
        name = str(route.vehicle)
        return str(route.day), name, route.number * (name not in single)

    blank: dict[str, Any] = {field: ()}
    merged = {key(route): route._replace(**blank) for route in known}
    taken = {route.number for route in known}
    wanted = taken | {route.number for route in routes}
    spare = (number for number in count(1) if number not in wanted)
    for route in routes:
        if key(route) not in merged:
            number = next(spare) if route.number in taken else route.number
            merged[key(route)] = KnownRoute(number, route.vehicle, day=route.day)
            taken.add(number)
        merged[key(route)] = merged[key(route)]._replace(**{field: value(route)})
    return sorted(merged.values(), key=lambda route: route.number)


def _require_shared_stops(plan: EarlierPlan, instance: Instance) -> None:
    if not any(str(s) in instance.customer_row for route in plan.routes for s in _stops(route)):
        raise InputError(f"{plan.source} visits no customer of {instance.name}")


def _require_lockable_stops(plan: EarlierPlan, instance: Instance) -> None:
    """A stop that is gone may stay in the table, unless a lock rests on it."""
    for route in plan.routes:
        leans = [visit.lock == "direct" for visit in route.visits[1:]] + [False]
        for visit, leant_on in zip(route.visits, leans, strict=True):
            if str(visit.stop) not in instance.row_of and (visit.lock or leant_on):
                raise InputError(f"{visit.place}: {visit.stop} is not a stop of {instance.name}")


def _note_differences(plan: EarlierPlan, day: Instance, given: Instance, now: float) -> None:
    visits = {str(visit.stop): visit for route in plan.routes for visit in route.visits}
    gone = [visit for stop, visit in visits.items() if stop not in day.row_of]
    done = [visit.stop for visit in gone if visit.stay and visit.stay.start < now]
    listed = np.array([str(stop) in visits or str(stop) in plan.unserved for stop in given.ids])
    covered = given.stops.choices.covered(listed)
    new = [stop for stop, row in given.customer_row.items() if not covered[row]]
    said: dict[str, Sequence[StopId]] = {
        f"Not in {plan.source}, and so taken for new orders": new,
        f"Not in {day.name}, and so cancelled": [v.stop for v in gone if v.stop not in done],
        f"Done by then, but not in {day.name}, so the figures leave them out": done,
    }
    for words, stops in said.items():
        more = f" and {len(stops) - _MOST_LISTED:,} more" * (len(stops) > _MOST_LISTED)
        if stops:
            note(f"{words}: {', '.join(map(str, stops[:_MOST_LISTED]))}{more}")


def _promised_first(day: Instance, plan: EarlierPlan) -> Instance:
    """Priorities let a replan leave out who cannot be served. No new order ousts a planned one."""
    if day.priorities is not None:
        return day
    planned = {str(stop) for route in plan.routes for stop in _stops(route)}
    # A priority would make an optional stop compulsory.
    promised = np.array([str(stop) in planned for stop in day.ids]) & day.stops.choices.expected
    return day.replace(priorities=promised.astype(float))
