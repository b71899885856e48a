"""`solve_vroom`: VROOM's input in, and its answer out."""

import threading
import time
import warnings
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from jaxvrp.errors import InputError, JaxvrpWarning, RoadsError
from jaxvrp.formats.options import Options, Router
from jaxvrp.formats.vroom.answer import answer
from jaxvrp.formats.vroom.plan_mode import answer_for_steps
from jaxvrp.formats.vroom.problem import read_input, read_vroom, routing_of
from jaxvrp.formats.vroom.roads import Routing
from jaxvrp.formats.vroom.steps import warm_start
from jaxvrp.front.result import Plan, plans_of
from jaxvrp.front.store import Front
from jaxvrp.front.ties import settle_ties
from jaxvrp.plans.construction import first_tour
from jaxvrp.plans.tours import to_tours
from jaxvrp.problem.instance import Instance
from jaxvrp.problem.validation import whole
from jaxvrp.roads.network import Network
from jaxvrp.roads.sources import Given
from jaxvrp.runs.deadline import Deadline
from jaxvrp.runs.enumeration import best_tour, is_tiny
from jaxvrp.runs.solver import run
from jaxvrp.runs.vroom_geometry import add_geometry
from jaxvrp.search.settings import Device, Settings

INTERNAL_ERROR, INPUT_ERROR, ROUTING_ERROR = 1, 2, 3
FULL_EXPLORATION = 5
_OBJECTIVES = ("cost",)
"""With priorities, the front of this alone is the best plan by VROOM's ranking."""
_SECONDS_A_TASK, _FEWEST_SECONDS, _MOST_SECONDS = 0.12, 2.0, 300.0


def solve_vroom(
    problem: Mapping[str, Any] | str | bytes,
    *,
    time_limit: float | None = None,
    exploration: int = FULL_EXPLORATION,
    roads: Given | None = None,
    router: Router | None = None,
    request_rate: float | None = None,
    refresh_roads: bool = False,
    geometry: bool = False,
    choose_eta: bool = False,
    generations: int | None = None,
    seed: int | None = None,
    device: Device = "auto",
    stop: threading.Event | None = None,
    deadline: float | None = None,
) -> dict[str, Any]:
    """Answer as VROOM does, also for bad input: that gives {"code": 2, "error": "..."}.

    Args:
        problem: VROOM's input, as a dict or as JSON's text.
        time_limit: Seconds of search, compiling apart; 0 gives a first plan at once. By default
            it stops when more time is unlikely to pay.
        exploration: From 0 to 5. Each level below 5 takes a sixth off the default effort.
        roads, router, request_rate: As for `load`. They give the matrices that the input lacks.
            A server is asked every time, as VROOM does.
        refresh_roads: Asks an extract again, whose answers are cached.
        geometry: Adds each route's polyline, from the roads.
        choose_eta: VROOM's plan mode. Each vehicle's `steps` are its route, only their times are
            chosen, and the answer lists the rules that they break. Nothing is searched.
        generations, seed, device, stop, deadline: As for `solve`.
    """
    began = time.perf_counter()
    try:
        end, effort = Deadline(deadline), None
        level = min(whole("the exploration level", exploration, 0), FULL_EXPLORATION)
        budget: dict[str, Any] = {"generations": generations, "seed": 1 if seed is None else seed}
        Settings(time_limit=time_limit or None, **budget)  # Refused alike, searched or not.
        options = Options(
            roads=roads, router=router, request_rate=request_rate, refresh_roads=refresh_roads
        )
        routing = routing_of(options, geometry, live=True)
        if choose_eta:
            given = read_input(problem, routing, plan_mode=True)
            networks = _networks(given.profiles, routing) if geometry else {}
            loaded = time.perf_counter()
            result = answer_for_steps(given)
            profiles = [van.profile for van in given.vans if van.steps]
        else:
            instance = read_vroom(problem, routing=routing)
            assert instance.profiles
            networks = _networks(instance.profiles.names, routing) if geometry else {}
            loaded = time.perf_counter()
            if time_limit is None and generations is None:
                effort = (level + 1) / (FULL_EXPLORATION + 1)
                time_limit = _most_seconds(instance.customers) * effort
            if time_limit == 0 or is_tiny(instance):
                plan = _without_search(instance)
            else:
                plan = run(
                    instance,
                    {"objectives": _OBJECTIVES, "time_limit": time_limit, **budget},
                    end,
                    start_from=warm_start(instance),
                    device=device,
                    stop=stop,
                    effort=effort,
                ).plans[0]
            result, used = answer(instance, plan), plan.vehicles or ()
            profiles = [str(van.profile) for van in instance.fleet or () if van.name in used]
    except InputError as error:
        return failure(error)
    solved = time.perf_counter()
    times = {"loading": loaded - began, "solving": solved - loaded}
    if geometry:
        _draw(result["routes"], profiles, networks)
        times["routing"] = time.perf_counter() - solved
    result["summary"]["computing_times"] |= {key: int(1000 * taken) for key, taken in times.items()}
    return result


def failure(error: Exception) -> dict[str, Any]:
    """VROOM's error object."""
    if not isinstance(error, InputError):
        return {"code": INTERNAL_ERROR, "error": f"{type(error).__name__}: {error}"}
    code = ROUTING_ERROR if isinstance(error, RoadsError) else INPUT_ERROR
    return {"code": code, "error": str(error)}


def _networks(profiles: Iterable[str], routing: Routing) -> dict[str, Network]:
    if not routing.sources:
        raise RoadsError("-g (--geometry) needs roads: name a server with -a, or give --roads.")
    return routing.networks(profiles)


def _draw(routes: list[dict[str, Any]], profiles: list[str], networks: dict[str, Network]) -> None:
    """The plan is worth more than its lines, so a failure here is only a warning."""
    for name, network in networks.items():
        own = [route for route, profile in zip(routes, profiles, strict=True) if profile == name]
        try:
            if own:
                add_geometry(network, own)
        except InputError as error:
            warnings.warn(f"routes lack their geometry: {error}", JaxvrpWarning, stacklevel=3)


def _most_seconds(tasks: int) -> float:
    """For a search that does not tire of itself before."""
    return min(max(_SECONDS_A_TASK * tasks, _FEWEST_SECONDS), _MOST_SECONDS)


def _without_search(instance: Instance) -> Plan:
    front = Front(instance, _OBJECTIVES)
    front.offer(np.zeros((1, 2), np.int32))
    for plan in warm_start(instance) or ():
        front.offer(to_tours(instance, [plan.routes], vehicles=[plan.vehicles]))
    front.offer((best_tour if is_tiny(instance) else first_tour)(instance)[None])
    settle_ties(front)
    return plans_of(front)[0]
