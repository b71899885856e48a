"""A plan as VROOM's answer.

VROOM counts hundredths of a second, and reports whole seconds that add up: each time is rounded
down, and waits and drives are the differences between the rounded times.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from jaxvrp.errors import InputError
from jaxvrp.formats.vroom.vehicles import HOUR, KILOMETRE, TICKS
from jaxvrp.front.result import Plan
from jaxvrp.plans.check import judged
from jaxvrp.plans.timetable import Trip, left_out, timetable
from jaxvrp.problem.instance import Instance
from jaxvrp.problem.provenance import VroomInput

Object = dict[str, Any]
_LOADS = "delivery", "amount", "pickup"
_FIGURES = "setup", "service", "duration", "waiting_time", "priority"
_PLACE = "location", "location_index"


class _Event(NamedTuple):
    """Its times are in ticks."""

    names: Object
    after: int
    """Its place in the trip, or for a break that of the stop before."""
    arrival: int
    start: int
    setup: int
    end: int


def answer(instance: Instance, plan: Plan) -> Object:
    """Verify the plan, and describe it as VROOM would. The instance is one read from its JSON."""
    if (kept := instance.provenance.vroom) is None:
        raise InputError(f"{instance.name} was not read from VROOM's JSON")
    if faults := judged(instance, plan.routes, ["cost"], None, plan.vehicles).violations:
        raise InputError(f"VROOM's answer is for a feasible plan, but {faults[0]}")
    trips = {str(trip.vehicle): trip for trip in timetable(instance, plan.routes, plan.vehicles)}
    names = [str(vehicle.name) for vehicle in instance.fleet or ()]
    routes = [_route(instance, kept, trips[name]) for name in names if name in trips]
    unassigned = [kept.tasks[str(instance.ids[row])] for row in left_out(instance, plan.routes)]
    summary = {
        "cost": sum(route["cost"] for route in routes),
        "routes": len(routes),
        "unassigned": len(unassigned),
    }
    for key in _LOADS if kept.measures else ():
        summary[key] = [sum(route[key][k] for route in routes) for k in range(kept.measures)]
    for key in _FIGURES + ("distance",) * kept.distances:
        summary[key] = sum(route[key] for route in routes)
    summary |= {"violations": [], "computing_times": {"loading": 0, "solving": 0, "routing": 0}}
    return {
        "code": 0,
        "summary": summary,
        "unassigned": list(map(dict, unassigned)),
        "routes": routes,
    }


def _route(instance: Instance, kept: VroomInput, trip: Trip) -> Object:
    van, rows = kept.fleet[str(trip.vehicle)], trip.customers
    steps = list(_steps(kept, trip, _events(instance, kept, trip)))
    route = {"vehicle": van["id"], "cost": 0, **_described(van)}
    if kept.measures:
        shipped = instance.shipped[rows]
        delivered = _wholes((instance.loads[rows] - shipped.clip(max=0)).sum(0))
        collected = _wholes((instance.collections[rows] + shipped.clip(min=0)).sum(0))
        route |= {"delivery": delivered, "amount": list(delivered), "pickup": collected}
    assert instance.priorities is not None
    route |= {
        "setup": sum(step["setup"] for step in steps),
        "service": sum(step["service"] for step in steps),
        "duration": steps[-1]["duration"],
        "waiting_time": sum(step["waiting_time"] for step in steps),
        "priority": int(instance.priorities[rows].sum()),
    }
    if kept.distances:
        route["distance"] = steps[-1]["distance"]
    tasks = van["per_task_hour"] * (route["setup"] + route["service"]) // HOUR
    route["cost"] = van["fixed"] + tasks + _travel_cost(instance, kept, trip, route)
    return route | {"steps": steps, "violations": []}


def _travel_cost(instance: Instance, kept: VroomInput, trip: Trip, route: Object) -> int:
    """VROOM rounds it to the nearest if there is any window or break, and otherwise down."""
    van, metres = kept.fleet[str(trip.vehicle)], route.get("distance", 0)
    if van["profile"] in kept.costed:
        assert instance.profiles is not None
        costs = instance.profiles.given()[van["profile"]].get("costs")
        return 0 if costs is None else round(float(costs[trip.row[:-1], trip.row[1:]].sum()))
    if kept.timed:
        by_time = route["duration"] * van["per_hour"] / HOUR
        return int(by_time + metres * van["per_km"] / KILOMETRE + 0.5)
    seconds, unit = _ticks(trip.driving[-1]) // van["pace"], TICKS * HOUR
    return int(seconds * van["paced_price"] + metres * van["per_km"] * unit // KILOMETRE) // unit


def _events(instance: Instance, kept: VroomInput, trip: Trip) -> Iterator[_Event]:
    """A route without a start or an end still has that step, at its first or last task."""
    van = kept.fleet[str(trip.vehicle)]
    tasks = [kept.tasks[str(instance.ids[row])] for row in trip.customers]
    start = {"type": "start", **(van["start"] or _place(tasks[0]))}
    yield _Event(start, 0, now := _ticks(trip.departure[0]), now, 0, now)
    for at in range(len(tasks) + 1):
        if at:
            times = trip.arrival[at], trip.start[at], trip.setup[at], trip.departure[at]
            yield _Event(tasks[at - 1], at, *map(_ticks, times))
        for pause in (pause for pause in trip.breaks if pause.after == at):
            rest = van["breaks"][pause.index]
            names = {"type": "break", "id": rest["id"], **_described(rest)}
            yield _Event(names, at, *map(_ticks, (pause.arrival, pause.start, 0, pause.end)))
    last = trip.arrival[-1] if trip.returns else trip.departure[-1]
    now = _ticks(max([last, *(pause.end for pause in trip.breaks)]))
    end = {"type": "end", **(van["end"] or _place(tasks[-1]))}
    yield _Event(end, len(trip.row) - 1, now, now, 0, now)


def _steps(kept: VroomInput, trip: Trip, events: Iterator[_Event]) -> Iterator[Object]:
    duration, distance, free = 0, 0, _ticks(trip.departure[0]) // TICKS
    for event in events:
        kind, arrival = event.names["type"], event.arrival // TICKS
        driven, free = arrival - free, event.end // TICKS
        duration += driven
        if kind == "break":  # It lies as far along the leg as its time does.
            ticks, metres = _leg(trip, event.after)
            distance += int(driven * metres / (ticks // TICKS) + 0.5) if ticks >= TICKS else 0
        else:
            distance = round(float(trip.distance[event.after]))
        step = {"type": kind} | event.names
        step["setup"] = event.setup // TICKS
        step["service"] = (event.end - event.start - event.setup) // TICKS
        step["waiting_time"] = event.start // TICKS - arrival
        if kind not in ("start", "break", "end"):
            step["job"] = step["id"]
        if kept.measures:
            step["load"] = _wholes(trip.loads[event.after])
        step |= {"arrival": arrival, "duration": duration, "violations": []}
        yield step | ({"distance": distance} if kept.distances else {})


def _leg(trip: Trip, at: int) -> tuple[int, int]:
    """The ticks and metres from this stop to the next, if there is one."""
    onward = min(at + 1, len(trip.row) - 1)
    metres = round(float(trip.distance[onward] - trip.distance[at]))
    return _ticks(trip.driving[onward] - trip.driving[at]), metres


def _ticks(seconds: float) -> int:
    return round(float(seconds) * TICKS)


def _wholes(amounts: np.ndarray) -> list[int]:
    return [round(amount) for amount in amounts.tolist()]


def _described(thing: Object) -> Object:
    return {"description": thing["description"]} if thing["description"] else {}


def _place(task: Object) -> Object:
    return {key: task[key] for key in _PLACE if key in task}
