"""VROOM's plan mode: the vehicles' steps are the routes, and the answer has their times."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from jaxvrp.errors import InputError
from jaxvrp.formats.vroom.answer import Event, Object, answer_of, break_names, end_names, route_of
from jaxvrp.formats.vroom.eta import Call, best_times, soonest
from jaxvrp.formats.vroom.matrices import Profile
from jaxvrp.formats.vroom.problem import Input
from jaxvrp.formats.vroom.steps import Step, stops_of
from jaxvrp.formats.vroom.tasks import Task
from jaxvrp.formats.vroom.values import ALWAYS
from jaxvrp.formats.vroom.vehicles import TICKS, Van
from jaxvrp.formats.vroom.violations import add_violations, windows_of
from jaxvrp.problem.provenance import VroomInput
from jaxvrp.problem.validation import StopId


def answer_for_steps(given: Input) -> Object:
    kept = given.kept._replace(timed=True)  # Plan mode rounds costs as if there were windows.
    tasks = {task.stop: task for task in given.tasks}
    routes = [
        _route(kept, van, steps, tasks, given.profiles[van.profile])
        for van, steps in zip(given.vans, given.steps, strict=True)
        if steps
    ]
    planned = {stop for steps in given.steps for stop in stops_of(steps)}
    return answer_of(kept, routes, [stop for stop in tasks if stop not in planned])


def _route(
    kept: VroomInput, van: Van, steps: list[Step], known: dict[StopId, Task], profile: Profile
) -> Object:
    tasks = [None if step.stop is None else known[step.stop] for step in steps]
    served = [task for task in tasks if task]
    places = [van.start, *(task.place for task in served), van.end]
    sites = [place and place.location_index for place in places]
    legs = {kind: _legs(profile, kind, sites) for kind in ("durations", "distances", "costs")}
    drives = [seconds * van.pace for seconds in legs["durations"]]
    calls, setups = zip(*_calls(van, steps, tasks, sites, drives), strict=True)
    _require_drivable(van, steps, calls)
    changes = np.array([_change(van, task, known) for task in tasks], np.int64)
    delivered, collected = changes[:, 0].sum(0), changes[:, 1].sum(0)
    from_depot = changes[[bool(task and task.type == "job") for task in tasks], 0].sum(0)
    loads = (from_depot + np.cumsum(changes[:, 1] - changes[:, 0], axis=0)).tolist()
    names, starts = _names(kept, van, steps), best_times(calls)
    events: list[Event] = []
    leg, distance, left, free = 0, 0, 0, starts[0]
    for at, (call, start) in enumerate(zip(calls, starts, strict=True)):
        # As much of the drive as the time allows comes before a break.
        driven = min(left, start - free)
        arrival, left, free = free + driven, left - driven, start + call.stay
        if call.drive is not None:
            distance += legs["distances"][leg]
            leg = min(leg + 1, len(drives) - 1)
            left = drives[leg]
        events.append(
            Event(
                names=names[at],
                arrival=arrival,
                start=start,
                setup=setups[at],
                end=free,
                load=loads[at],
                distance=distance,
                leg=(drives[leg], legs["distances"][leg]),
            )
        )
    route = route_of(
        kept._replace(distances=True),  # A limit on them holds even if the answer has none.
        kept.fleet[str(van.name)],
        events,
        delivered=delivered.tolist(),
        collected=collected.tolist(),
        priority=sum(task.priority for task in served),
        driving=sum(drives),
        listed_cost=sum(legs["costs"]),
    )
    add_violations(route, van, steps, tasks)
    for part in () if kept.distances else (route, *route["steps"]):
        del part["distance"]
    return route


def _legs(profile: Profile, kind: str, sites: Sequence[int | None]) -> list[int]:
    """To each stop from the one before. A start or end that the vehicle lacks is no way off."""
    matrix = profile.get(kind)
    return [
        0 if matrix is None or origin is None or target is None else int(matrix[origin, target])
        for origin, target in zip([None, *sites], sites, strict=False)
    ]


def _calls(
    van: Van,
    steps: Sequence[Step],
    tasks: Sequence[Task | None],
    sites: Sequence[int | None],
    drives: Sequence[int],
) -> Iterator[tuple[Call, int]]:
    """Each with the part of its stay that is setup."""
    stop = -1
    for step, task in zip(steps, tasks, strict=True):
        stop += not step.rest
        setup, service = 0, step.rest.service if step.rest else 0
        if task:
            service = task.service_per_type.get(van.type, task.service)
            if sites[stop] != sites[stop - 1]:
                setup = task.setup_per_type.get(van.type, task.setup)
        windows = [window for window in windows_of(van, step, task) if window != ALWAYS]
        call = Call(
            windows=[(opens * TICKS, closes * TICKS) for opens, closes in windows],
            earliest=step.earliest * TICKS,
            latest=step.latest * TICKS,
            stay=(setup + service) * TICKS,
            drive=None if step.rest else drives[stop],
        )
        yield call, setup * TICKS


def _require_drivable(van: Van, steps: Sequence[Step], calls: Sequence[Call]) -> None:
    for step, call, time in zip(steps, calls, soonest(calls), strict=True):
        if time > call.latest:
            raise InputError(
                f"Infeasible route for {van.title}. Its steps[{step.position}] must start by"
                f" {step.latest}, and cannot before {math.ceil(time / TICKS)}."
            )


def _change(van: Van, task: Task | None, known: dict[StopId, Task]) -> tuple[list[int], list[int]]:
    """What leaves the vehicle at a step, and what comes on board."""
    nothing = [0] * len(van.capacity)
    if task is None:
        return nothing, nothing
    loaded = known[task.delivered_at].delivery if task.delivered_at else task.collection
    return task.delivery, loaded


def _names(kept: VroomInput, van: Van, steps: Sequence[Step]) -> list[Object]:
    tasks = [kept.tasks[str(stop)] for stop in stops_of(steps)]
    start, end = end_names(kept.fleet[str(van.name)], tasks)
    between = [
        break_names(step.rest._asdict()) if step.rest else kept.tasks[str(step.stop)]
        for step in steps[1:-1]
    ]
    return [start, *between, end]
