"""Vehicles' `steps`: a plan to start from."""

from collections.abc import Sequence

from jaxvrp.errors import InputError
from jaxvrp.formats.vroom.tasks import TASKS, Task, stop_id
from jaxvrp.formats.vroom.values import Entry
from jaxvrp.formats.vroom.vehicles import Van
from jaxvrp.front.result import Plan
from jaxvrp.plans.check import judged
from jaxvrp.problem.instance import Instance
from jaxvrp.problem.validation import StopId

_FORCED_TIMES = "service_at", "service_after", "service_before"


def read_steps(vans: Sequence[Van], tasks: Sequence[Task]) -> list[list[StopId]]:
    """Each vehicle's stops. Breaks and forced times count only in VROOM's plan mode."""
    known, planned = {task.stop for task in tasks}, set()
    routes: list[list[StopId]] = []
    for van in vans:
        routes.append([])
        for index, given in enumerate(van.steps):
            step = Entry(given, f"steps[{index}] of {van.title}")
            for key in _FORCED_TIMES:
                step.whole(key)
            kind = step.text("type")
            if kind in ("start", "end"):
                if index != (0 if kind == "start" else len(van.steps) - 1):
                    raise InputError(f"Unexpected {kind} in {step.title}.")
                continue
            if kind not in (*TASKS, "break"):
                step.refuse("type", "start, job, pickup, delivery, break or end")
            stop = stop_id(kind, number := step.identify(step.title))
            if kind == "break" and any(rest.id == number for rest in van.breaks):
                continue
            if stop not in known:
                raise InputError(f"Invalid {kind} id {number} in {step.title}.")
            if stop in planned:
                raise InputError(f"Duplicate {kind} id {number} in {step.title}.")
            planned.add(stop)
            routes[-1].append(stop)
    return routes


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
