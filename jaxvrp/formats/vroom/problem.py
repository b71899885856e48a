"""VROOM's input as an `Instance`, with what its answer needs in `source["vroom"]`."""

import json
import re
from collections.abc import Mapping, Sequence
from dataclasses import fields
from typing import Any, NamedTuple, NoReturn

import numpy as np

from jaxvrp.errors import InputError
from jaxvrp.formats.draft import Draft
from jaxvrp.formats.on_roads import kept_of
from jaxvrp.formats.options import Options, flag_of
from jaxvrp.formats.road_networks import sources_in
from jaxvrp.formats.traffic.given import read_traffic
from jaxvrp.formats.units import shift_limit
from jaxvrp.formats.vroom.fleet import depot_id, vehicle_of
from jaxvrp.formats.vroom.matrices import Profile, has_matrices, read_profiles
from jaxvrp.formats.vroom.roads import Routing, numbered, require_located
from jaxvrp.formats.vroom.steps import Step, read_steps, require_feasible, stops_of
from jaxvrp.formats.vroom.tasks import Task, read_tasks
from jaxvrp.formats.vroom.values import ALWAYS, Entry, Place, open_ended
from jaxvrp.formats.vroom.vehicles import Van, read_vans, require_breaks_fit
from jaxvrp.problem.fleet import check_count
from jaxvrp.problem.instance import Instance
from jaxvrp.problem.orders import UNNAMED_MEASURE
from jaxvrp.problem.provenance import VroomInput, source_of
from jaxvrp.problem.terms import USUAL_TERMS
from jaxvrp.problem.validation import check_matrix_size
from jaxvrp.roads.profiles import Profile as RoadProfile
from jaxvrp.roads.sources import source_for

Content = str | bytes | Mapping[str, Any]
_READ_APART = "roads", "router", "request_rate", "refresh_roads", "traffic"
_NOT_FOR_VROOM = {
    "days": "which has a vehicle for each day's shift instead",
    "geocoder": "which has no addresses",
    "road_classes": "whose tasks have no ids to head a matrix",
    "split_deliveries": "whose priorities rank plans by whole stops, one visit each",
}


class Input(NamedTuple):
    """Checked, and with all its matrices."""

    vans: list[Van]
    tasks: list[Task]
    steps: list[list[Step]]
    profiles: dict[str, Profile]
    kept: VroomInput


def is_vroom(content: Any) -> bool:
    """Of text, or of what JSON's text stands for."""
    if isinstance(content, str):
        return bool(re.match(r"\s*\{", content) and re.search(r'"(jobs|shipments)"\s*:', content))
    return isinstance(content, Mapping) and bool({"jobs", "shipments"} & content.keys())


def read_vroom(
    content: Content,
    name: str = "vroom",
    options: Options | None = None,
    routing: Routing | None = None,
) -> Instance:
    """Its rows are the vehicles' starts and ends, and then the tasks.

    Unless `routing` is live, it keeps the roads' address, so that `solve` fetches its streets.
    """
    options = options or Options()
    terms = _terms(options)
    routing = routing or routing_of(options)
    vans, tasks, steps, profiles, kept = read_input(content, routing)
    depots = {depot_id(van.start): van.start for van in vans}
    depots |= {depot_id(van.end): van.end for van in vans if van.end}
    size, timed = kept.measures, kept.timed
    measures = [UNNAMED_MEASURE] if size <= 1 else [f"load {k + 1}" for k in range(size)]
    types = {name for task in tasks for name in (*task.setup_per_type, *task.service_per_type)}
    skills = {skill for task in tasks for skill in task.skills}
    layout = _map([*depots.values(), *(task.place for task in tasks)], profiles)
    drawn = layout["geographic"] and not routing.live
    sources = {name: source_for(routing.sources, name) for name in profiles if drawn}
    roads = {name: (source, RoadProfile(name)) for name, source in sources.items() if source}
    instance = Instance(
        name=name,
        time_unit="seconds",
        fleet=[
            vehicle_of(van, profiles[van.profile], measures, skills, types, timed) for van in vans
        ],
        depots=list(depots),
        source=source_of(vroom=kept, **kept_of(roads)),
        **_stops(list(depots), tasks, measures, types & {van.type for van in vans}),
        **layout,
        opens=[min(van.shift[0] for van in vans)] * len(depots) + [None] * len(tasks),
        **terms,
    )
    instance = _in_traffic(instance, options)
    require_feasible(instance, vans, list(map(stops_of, steps)))
    return instance


def routing_of(options: Options, geometry: bool = False, live: bool = False) -> Routing:
    return Routing(sources_in(options), bool(options.refresh_roads), geometry, live)


def read_input(content: Content, routing: Routing, plan_mode: bool = False) -> Input:
    problem = Entry(parsed(content) if isinstance(content, str | bytes) else content, "the input")
    vans = read_vans(problem)
    for van in () if plan_mode else vans:
        require_breaks_fit(van)
    size = len(vans[0].capacity)
    tasks = read_tasks(problem, size)
    steps = read_steps(vans, tasks, plan_mode)
    check_matrix_size(len(tasks) + 1, "VROOM's input")
    entries = len({van.profile for van in vans}) * len(tasks) ** 2
    check_count("matrix entries over all profiles", entries)
    # Before places are numbered: an answer has a location_index only if its problem had.
    given_tasks = {str(task.stop): task.kept() for task in tasks}
    pairs = zip(vans, map(stops_of, steps), strict=True)
    given_fleet = {str(van.name): van.kept() | {"steps": route} for van, route in pairs}
    if routing.geometry:
        require_located(_places(vans, tasks), "-g (--geometry) needs")
    if not has_matrices(problem):
        if any(place.location_index is not None for _, place in _places(vans, tasks)):
            raise InputError("Unexpected location index, since there are no matrices.")
        vans, tasks = numbered(vans, tasks)
    profiles, has_distances = read_profiles(problem, vans, _places(vans, tasks), routing)
    timed = any(van.breaks or van.shift != ALWAYS for van in vans)
    timed = timed or any(task.windows != [ALWAYS] for task in tasks)
    kept = VroomInput(
        tasks=given_tasks,
        fleet=given_fleet,
        timed=timed,
        distances=has_distances,
        costed=[name for name, profile in profiles.items() if "costs" in profile],
        measures=size,
    )
    return Input(vans=vans, tasks=tasks, steps=steps, profiles=profiles, kept=kept)


def parsed(text: str | bytes) -> Any:
    def refuse(word: str) -> NoReturn:
        raise ValueError(f"{word} is not a number")

    try:
        return json.loads(text, parse_constant=refuse)
    except RecursionError:
        raise InputError("Invalid JSON: it is nested too deeply.") from None
    except ValueError as error:
        raise InputError(f"Invalid JSON: {error}.") from None


def _places(vans: Sequence[Van], tasks: Sequence[Task]) -> list[tuple[str, Place]]:
    ends = [
        (f"the {end} of {van.title}", place)
        for van in vans
        for end, place in (("start", van.start), ("end", van.end))
        if place
    ]
    return ends + [(task.title, task.place) for task in tasks]


def _stops(
    depots: list[str], tasks: Sequence[Task], measures: list[str], types: set[str]
) -> dict[str, Any]:
    def column(values: Any, blank: Any = 0) -> list[Any]:
        return [*[blank] * len(depots), *values]

    def loads(rows: list[list[int]]) -> Any:
        amounts = [column(each) for each in zip(*rows, strict=True)] or [column([0] * len(rows))]
        return dict(zip(measures, amounts, strict=True)) if len(measures) > 1 else amounts[0]

    windows = [None if t.windows == [ALWAYS] else list(map(open_ended, t.windows)) for t in tasks]
    described = any(task.description for task in tasks)
    return {
        "ids": [*depots, *(task.stop for task in tasks)],
        "names": column((task.description for task in tasks), "") if described else None,
        "demands": loads([task.delivery for task in tasks]),
        "collections": loads([task.collection for task in tasks]),
        "picked_up_at": column((task.picked_up_at for task in tasks), None),
        "windows": column(windows, None),
        "needs": column(([str(skill) for skill in task.skills] for task in tasks), None),
        "priorities": column(task.priority for task in tasks),
        "setup": column(task.setup for task in tasks),
        "service": column(task.service for task in tasks),
        "setup_by_type": {
            name: column(task.setup_per_type.get(name, task.setup) for task in tasks)
            for name in sorted(types)
        },
        "service_by_type": {
            name: column(task.service_per_type.get(name, task.service) for task in tasks)
            for name in sorted(types)
        },
    }


def _map(places: list[Place | None], profiles: dict[str, Profile]) -> dict[str, Any]:
    """A vehicle without a start leaves from None, which is no way from anywhere."""
    real = np.array([place is not None for place in places])
    index = np.array([place.location_index if place else 0 for place in places])
    driven = real[:, None] & real[None]
    positions = [place and place.location for place in places]
    coordinates = np.array(positions) if all(positions) else None
    return {
        "sites": np.where(real, index, index.max() + 1),
        "profiles": {
            name: {kind: matrix[np.ix_(index, index)] * driven for kind, matrix in profile.items()}
            for name, profile in profiles.items()
        },
        "coordinates": coordinates,
        "geographic": coordinates is not None and bool((abs(coordinates) <= [[180, 90]]).all()),
    }


def _in_traffic(instance: Instance, options: Options) -> Instance:
    """Its table is read beside the input's times, as it would be beside a table's windows."""
    kinds = instance.kinds
    opens = [*instance.opens.tolist(), *kinds.opens.tolist()]
    closes = [*instance.closes.tolist(), *kinds.closes.tolist()]
    times = Draft(source=instance.name, ids=[], values={"opens": opens, "closes": closes})
    traffic = read_traffic(times, options, instance.time_unit)
    return traffic.applied(instance, None) if traffic else instance


def _terms(options: Options) -> dict[str, Any]:
    """The options that add to the problem. The others describe what the file itself says."""
    terms = {}
    for field in fields(options):
        value = getattr(options, field.name)
        if value is field.default or field.name in _READ_APART:
            continue
        flag = flag_of(field.name)
        if field.name in _NOT_FOR_VROOM and value is not False:
            cause = f"{_NOT_FOR_VROOM[field.name]}; give the stops as a table"
            raise InputError(f"{flag} does not go with VROOM's JSON, {cause}")
        if field.name not in (*USUAL_TERMS, "vehicles"):
            raise InputError(f"{flag} does not go with VROOM's JSON, which says that itself")
        terms[field.name] = value
    return terms | {"max_route_time": shift_limit(options.max_route_time, "seconds", "seconds")}
