"""A plan from VROOM's answer, which `pick` or VROOM itself wrote."""

from contextlib import suppress
from typing import Any

from jaxvrp.errors import InputError
from jaxvrp.formats.results.listed import ListedBreak, ListedRoute, ListedVisit, Stay
from jaxvrp.formats.vroom.tasks import TASKS
from jaxvrp.problem.instance import Instance
from jaxvrp.problem.validation import StopId


def is_answer(content: Any) -> bool:
    return (
        isinstance(content, dict)
        and "code" in content
        and bool({"summary", "error"} & set(content))
    )


def as_plan(answer: dict[str, Any], instance: Instance, source: str) -> dict[str, Any]:
    """In the form of our own files. Only the order of the tasks is read, not times or breaks."""
    if "error" in answer:
        raise InputError(f"{source} holds no plan, but VROOM's error: {answer['error']}")
    if (kept := instance.provenance.vroom) is None:
        raise InputError(f"{source} is VROOM's answer, but {instance.name} is not VROOM's JSON")
    stops = {_named(task): stop for stop, task in kept.tasks.items()}
    vehicles = {str(van["id"]): name for name, van in kept.fleet.items()}
    try:
        routes = answer["routes"]
        tasks = [[_named(s) for s in route["steps"] if s["type"] in TASKS] for route in routes]
        drivers = [str(route["vehicle"]) for route in routes]
    except (KeyError, TypeError) as error:
        raise InputError(f"{source} is not an answer as VROOM writes it (at {error})") from None
    return {
        "objectives": ["cost", "routes"],
        "routes": [[stops.get(task, task) for task in route] for route in tasks],
        "vehicles": [vehicles.get(name, name) for name in drivers],
    }


def answered_routes(answer: dict[str, Any], instance: Instance, source: str) -> list[ListedRoute]:
    plan = as_plan(answer, instance, source)
    routes = zip(plan["routes"], plan["vehicles"], answer["routes"], strict=True)
    return [
        _listed(number, name, stops, route["steps"], f"{source}, route {number}")
        for number, (stops, name, route) in enumerate(routes, 1)
    ]


def _listed(
    number: int, vehicle: StopId, stops: list[StopId], steps: list[dict[str, Any]], place: str
) -> ListedRoute:
    visits, breaks, ends = list[ListedVisit](), [], {}
    for index, step in enumerate(steps):
        stay = _stay(step)
        if step["type"] in TASKS:
            visits.append(ListedVisit(stops[len(visits)], f"{place}, steps[{index}]", stay=stay))
        elif stay and step["type"] == "break":
            breaks.append(ListedBreak(len(visits), stay))
        elif stay:
            ends[str(step["type"])] = stay.arrival
    times = [time for stay in map(_stay, steps) for time in stay or ()]
    if times != sorted(times):  # The steps have been moved since.
        return ListedRoute(number, vehicle, [each._replace(stay=None) for each in visits], place)
    leaves, returns = ends.get("start"), ends.get("end")
    return ListedRoute(number, vehicle, visits, place, leaves, returns, tuple(breaks))


def _stay(step: dict[str, Any]) -> Stay | None:
    with suppress(KeyError, TypeError, OverflowError):
        start = (arrival := step["arrival"] + 0.0) + step.get("waiting_time", 0)
        return Stay(arrival, start, start + step.get("setup", 0) + step.get("service", 0))
    return None


def _named(task: dict[str, Any]) -> str:
    return f"{task['type']} {task['id']}"
