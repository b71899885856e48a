"""Vehicles' `steps`: a plan to start from, or in plan mode the routes themselves."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from jaxvrp.errors import InputError
from jaxvrp.formats.vroom.tasks import TASKS, Task, stop_id
from jaxvrp.formats.vroom.values import Entry
from jaxvrp.formats.vroom.vehicles import Rest, Van
from jaxvrp.front.result import Plan
from jaxvrp.plans.check import judged
from jaxvrp.problem.instance import Instance
from jaxvrp.problem.validation import StopId


class Step(NamedTuple):
    type: str
    position: int | None = None
    """In `steps`, unless it is a start or an end that was left out."""
    stop: StopId | None = None
    rest: Rest | None = None
    earliest: int = 0
    latest: float = math.inf


def read_steps(vans: Sequence[Van], tasks: Sequence[Task], plan_mode: bool) -> list[list[Step]]:
    """Each vehicle's, if it has any, from start to end. Only plan mode heeds breaks and times."""
    known, planned = {task.stop for task in tasks}, set[StopId]()
    routes = [list(_steps(van, known, planned, plan_mode)) for van in vans]
    for route in filter(None, routes):
        if route[0].type != "start":
            route.insert(0, Step("start"))
        if route[-1].type != "end":
            route.append(Step("end"))
    return routes


def stops_of(steps: Sequence[Step]) -> list[StopId]:
    return [step.stop for step in steps if step.stop is not None]


def _steps(van: Van, known: set[StopId], planned: set[StopId], plan_mode: bool) -> Iterator[Step]:
    breaks, taken = {rest.id: rest for rest in van.breaks}, set[StopId]()
    for index, given in enumerate(van.steps):
        entry = Entry(given, f"steps[{index}] of {van.title}")
        at, after, before = (entry.optional(f"service_{key}") for key in ("at", "after", "before"))
        step = Step(
            type=(kind := entry.text("type")),
            position=index,
            earliest=max(at or 0, after or 0),
            latest=min(time for time in (at, before, math.inf) if time is not None),
        )
        if kind in ("start", "end"):
            if index != (0 if kind == "start" else len(van.steps) - 1):
                raise InputError(f"Unexpected {kind} in {entry.title}.")
            yield step
            continue
        if kind not in (*TASKS, "break"):
            entry.refuse("type", "start, job, pickup, delivery, break or end")
        stop = stop_id(kind, number := entry.identify(entry.title))
        rest = breaks.get(number) if kind == "break" else None
        if not rest and stop not in known:
            raise InputError(f"Invalid {kind} id {number} in {entry.title}.")
        if stop in planned or (plan_mode and stop in taken):
            raise InputError(f"Duplicate {kind} id {number} in {entry.title}.")
        (taken if rest else planned).add(stop)
        yield step._replace(rest=rest) if rest else step._replace(stop=stop)


def require_feasible(instance: Instance, vans: Sequence[Van], routes: list[list[StopId]]) -> None:
    """VROOM refuses steps that break a rule, and does not repair them."""
    for van, route in zip(vans, routes, strict=True):
        if route and (faults := judged(instance, [route], ["cost"], None, [van.name]).violations):
            raise InputError(f"Infeasible route in the steps of {van.title}: {faults[0]}.")


def warm_start(instance: Instance) -> list[Plan] | None:
    """As `solve` takes it. None unless the instance is VROOM's, and has steps."""
    vans = instance.provenance.vroom.fleet if instance.provenance.vroom else {}
    routes = {name: van["steps"] for name, van in vans.items() if van["steps"]}
    if not routes:
        return None
    return [Plan(routes=list(routes.values()), objectives={}, vehicles=list(routes))]
