"""A plan as VROOM's answer.

VROOM counts hundredths of a second, and reports whole seconds that add up: each time is rounded
down, and waits and drives are the differences between the rounded times.
"""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from jaxvrp.errors import InputError
from jaxvrp.formats.vroom.vehicles import HOUR, KILOMETRE, TICKS
from jaxvrp.front.result import Plan
from jaxvrp.plans.check import judged
from jaxvrp.plans.timetable import AFTER_DRIVING, Trip, left_out, timetable
from jaxvrp.problem.instance import Instance
from jaxvrp.problem.provenance import VroomInput
from jaxvrp.problem.validation import StopId

Object = dict[str, Any]
_LOADS = "delivery", "amount", "pickup"
_FIGURES = "setup", "service", "duration", "waiting_time", "priority"
_PLACE = "location", "location_index"


class Event(NamedTuple):
    """A step, with its times in ticks."""

    names: Object
    arrival: int
    start: int
    setup: int
    end: int
    load: list[int]
    distance: int
    """So far; for a break, as far as the stop before."""
    leg: tuple[int, int]
    """The ticks and metres of the drive that a break interrupts."""


def answer(instance: Instance, plan: Plan) -> Object:
    """Verify the plan, and describe it as VROOM would. The instance is one read from its JSON."""
    if (kept := instance.provenance.vroom) is None:
        raise InputError(f"{instance.name} was not read from VROOM's JSON")
    if faults := judged(instance, plan.routes, ["cost"], None, plan.vehicles).violations:
        raise InputError(f"VROOM's answer is for a feasible plan, but {faults[0]}")
    trips = {str(trip.vehicle): trip for trip in timetable(instance, plan.routes, plan.vehicles)}
    names = [str(vehicle.name) for vehicle in instance.fleet or ()]
    routes = [_route(instance, kept, trips[name]) for name in names if name in trips]
    return answer_of(kept, routes, [instance.ids[row] for row in left_out(instance, plan.routes)])


def answer_of(kept: VroomInput, routes: list[Object], unassigned: Sequence[StopId]) -> Object:
    summary = {
        "cost": sum(route["cost"] for route in routes),
        "routes": len(routes),
        "unassigned": len(unassigned),
    }
    for key in _LOADS if kept.measures else ():
        summary[key] = [sum(route[key][k] for route in routes) for k in range(kept.measures)]
    for key in _FIGURES + ("distance",) * kept.distances:
        summary[key] = sum(route[key] for route in routes)
    summary["violations"] = merged(routes)
    summary["computing_times"] = {"loading": 0, "solving": 0, "routing": 0}
    return {
        "code": 0,
        "summary": summary,
        "unassigned": [dict(kept.tasks[str(stop)]) for stop in unassigned],
        "routes": routes,
    }


def merged(parts: Iterable[Object]) -> list[Object]:
    """The violations of steps or of routes: each cause once, with the sum of its durations."""
    causes: dict[str, Object] = {}
    for violation in (violation for part in parts for violation in part["violations"]):
        total = causes.setdefault(violation["cause"], {"cause": violation["cause"]})
        if "duration" in violation:
            total["duration"] = total.get("duration", 0) + violation["duration"]
    return list(causes.values())


def route_of(
    kept: VroomInput,
    van: Object,
    events: Sequence[Event],
    *,
    delivered: list[int],
    collected: list[int],
    priority: int,
    driving: int,
    listed_cost: int,
) -> Object:
    """`driving` is in ticks, and `listed_cost` is by the profile's matrix of costs, if any."""
    steps = list(_steps(kept, events))
    route = {"vehicle": van["id"], "cost": 0, **_described(van)}
    if kept.measures:
        route |= {"delivery": delivered, "amount": list(delivered), "pickup": collected}
    route |= {
        "setup": sum(step["setup"] for step in steps),
        "service": sum(step["service"] for step in steps),
        "duration": steps[-1]["duration"],
        "waiting_time": sum(step["waiting_time"] for step in steps),
        "priority": priority,
    }
    if kept.distances:
        route["distance"] = steps[-1]["distance"]
    tasks = van["per_task_hour"] * (route["setup"] + route["service"]) // HOUR
    travel = listed_cost if van["profile"] in kept.costed else _metered(kept, van, route, driving)
    route["cost"] = van["fixed"] + tasks + travel
    return route | {"steps": steps, "violations": []}


def end_names(van: Object, tasks: Sequence[Object]) -> tuple[Object, Object]:
    """A route without a start or an end still has that step, at its first or last place."""
    places = [place for place in (van["start"], *tasks, van["end"]) if place]
    return {"type": "start", **_place(places[0])}, {"type": "end", **_place(places[-1])}


def break_names(rest: Object) -> Object:
    return {"type": "break", "id": rest["id"], **_described(rest)}


def _route(instance: Instance, kept: VroomInput, trip: Trip) -> Object:
    van, rows = kept.fleet[str(trip.vehicle)], trip.customers
    assert instance.priorities is not None
    assert instance.profiles is not None
    shipped = instance.shipped[rows]
    costed = van["profile"] in kept.costed
    costs = instance.profiles.given()[van["profile"]].get("costs") if costed else None
    return route_of(
        kept,
        van,
        list(_events(instance, kept, trip)),
        delivered=_wholes((instance.loads[rows] - shipped.clip(max=0)).sum(0)),
        collected=_wholes((instance.collections[rows] + shipped.clip(min=0)).sum(0)),
        priority=int(instance.priorities[rows].sum()),
        driving=_ticks(trip.driving[-1]),
        listed_cost=0 if costs is None else round(float(costs[trip.row[:-1], trip.row[1:]].sum())),
    )


def _metered(kept: VroomInput, van: Object, route: Object, driving: int) -> int:
    """VROOM rounds it to the nearest if there is any window or break, and otherwise down."""
    metres = route.get("distance", 0)
    if kept.timed:
        by_time = route["duration"] * van["per_hour"] / HOUR
        return int(by_time + metres * van["per_km"] / KILOMETRE + 0.5)
    seconds, unit = driving // van["pace"], TICKS * HOUR
    return int(seconds * van["paced_price"] + metres * van["per_km"] * unit // KILOMETRE) // unit


def _events(instance: Instance, kept: VroomInput, trip: Trip) -> Iterator[Event]:
    def event(names: Object, at: int, *times: float) -> Event:
        """`at` is its place in the trip, or for a break that of the stop before."""
        arrival, start, setup, end = map(_ticks, times)
        return Event(
            names=names,
            arrival=arrival,
            start=start,
            setup=setup,
            end=end,
            load=_wholes(trip.loads[at]),
            distance=round(float(trip.distance[at])),
            leg=_leg(trip, at),
        )

    van = kept.fleet[str(trip.vehicle)]
    tasks = [kept.tasks[str(instance.ids[row])] for row in trip.customers]
    start, end = end_names(van, tasks)
    # The input has no such break, so it gets an id that none of the vehicle's own has.
    free_id = max((rest["id"] for rest in van["breaks"]), default=0) + 1
    after_driving = {"id": free_id, "description": "after driving"}
    yield event(start, 0, now := trip.departure[0], now, 0, now)
    for at in range(len(tasks) + 1):
        if at:
            times = trip.arrival[at], trip.start[at], trip.setup[at], trip.departure[at]
            yield event(tasks[at - 1], at, *times)
        for pause in (pause for pause in trip.breaks if pause.after == at):
            rest = after_driving if pause.index == AFTER_DRIVING else van["breaks"][pause.index]
            yield event(break_names(rest), at, pause.arrival, pause.start, 0, pause.end)
    last = trip.arrival[-1] if trip.returns else trip.departure[-1]
    now = max([last, *(pause.end for pause in trip.breaks)])
    yield event(end, len(trip.row) - 1, now, now, 0, now)


def _steps(kept: VroomInput, events: Sequence[Event]) -> Iterator[Object]:
    duration, distance, free = 0, 0, events[0].arrival // TICKS
    for event in events:
        kind, arrival = event.names["type"], event.arrival // TICKS
        driven, free = arrival - free, event.end // TICKS
        duration += driven
        if kind == "break":  # It lies as far along the leg as its time does.
            ticks, metres = event.leg
            distance += int(driven * metres / (ticks // TICKS) + 0.5) if ticks >= TICKS else 0
        else:
            distance = event.distance
        step = {"type": kind} | event.names
        step["setup"] = event.setup // TICKS
        step["service"] = (event.end - event.start - event.setup) // TICKS
        step["waiting_time"] = event.start // TICKS - arrival
        if kind not in ("start", "break", "end"):
            step["job"] = step["id"]
        if kept.measures:
            step["load"] = event.load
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
