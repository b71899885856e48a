"""A plan from VROOM's answer, which `pick` or VROOM itself wrote."""

from typing import Any

from jaxvrp.errors import InputError
from jaxvrp.formats.vroom.tasks import TASKS
from jaxvrp.problem.instance import Instance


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


def _named(task: dict[str, Any]) -> str:
    return f"{task['type']} {task['id']}"
