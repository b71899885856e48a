"""The rules that a route breaks in VROOM's plan mode, and the steps that VROOM blames for each."""

from collections.abc import Iterator, Sequence

from jaxvrp.formats.vroom.answer import Object, merged
from jaxvrp.formats.vroom.steps import Step
from jaxvrp.formats.vroom.tasks import Task
from jaxvrp.formats.vroom.values import LARGEST, Window
from jaxvrp.formats.vroom.vehicles import Van
from jaxvrp.problem.validation import StopId


def add_violations(
    route: Object, van: Van, steps: Sequence[Step], tasks: Sequence[Task | None]
) -> None:
    """They are judged by the answer's own whole seconds, so that a reader can check them."""
    turns = {task.stop: turn for turn, task in enumerate(filter(None, tasks))}
    for written, step, task in zip(route["steps"], steps, tasks, strict=True):
        load = written.get("load", [])
        broken = {
            "load": _exceeds(load, van.capacity),
            "max_load": step.rest and _exceeds(load, step.rest.max_load),
            "max_tasks": task and _is_past(turns[task.stop] + 1, van.max_tasks),
            "skills": task and not set(task.skills) <= set(van.skills),
            "precedence": task and _is_out_of_turn(task, turns),
            "max_travel_time": _is_past(written["duration"], van.max_travel_time),
            "max_distance": _is_past(written["distance"], van.max_distance),
        }
        start = written["arrival"] + written["waiting_time"]
        written["violations"] = [
            *_untimely(start, windows_of(van, step, task)),
            *({"cause": cause} for cause, is_broken in broken.items() if is_broken),
        ]
    route["violations"] = merged(route["steps"])
    if sum(bool(step.rest) for step in steps) < len(van.breaks):
        route["violations"].append({"cause": "missing_break"})


def windows_of(van: Van, step: Step, task: Task | None) -> list[Window]:
    """A vehicle can only leave too soon, and only end too late."""
    if visit := task or step.rest:
        return visit.windows
    opens, closes = van.shift
    return [(opens, LARGEST) if step.type == "start" else (0, closes)]


def _untimely(start: int, windows: Sequence[Window]) -> Iterator[Object]:
    opens, closes = min(windows, key=lambda window: max(window[0] - start, start - window[1]))
    if start < opens:
        yield {"cause": "lead_time", "duration": opens - start}
    elif start > closes != LARGEST:
        yield {"cause": "delay", "duration": start - closes}


def _is_out_of_turn(task: Task, turns: dict[StopId, int]) -> bool:
    """Both ends of a shipment are blamed, as is one whose other end is not on this route."""
    if task.type == "job":
        return False
    pickup, delivery = task.picked_up_at or task.stop, task.delivered_at or task.stop
    return not (pickup in turns and delivery in turns and turns[pickup] < turns[delivery])


def _exceeds(load: Sequence[int], most: Sequence[int] | None) -> bool:
    return most is not None and any(map(_is_past, load, most))


def _is_past(value: int, most: int | None) -> bool:
    return most is not None and value > most
