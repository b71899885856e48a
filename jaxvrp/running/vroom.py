"""`solve_vroom`: VROOM's input in, and its answer out."""

import threading
import time
from collections.abc import Mapping
from typing import Any

import numpy as np

from jaxvrp.errors import InputError
from jaxvrp.front.result import Plan, plans_of
from jaxvrp.front.store import Front
from jaxvrp.model.greedy import greedy_tour
from jaxvrp.model.instance import Instance
from jaxvrp.model.tours import to_tours
from jaxvrp.model.validation import whole
from jaxvrp.reading.vroom.matrices import RoadsError
from jaxvrp.reading.vroom.problem import read_vroom
from jaxvrp.reading.vroom.steps import warm_start
from jaxvrp.running.enumeration import best_tour, is_tiny
from jaxvrp.running.solver import solve
from jaxvrp.search.settings import Device, Settings
from jaxvrp.storing.vroom import answer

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
    generations: int | None = None,
    seed: int | None = None,
    device: Device = "auto",
    stop: threading.Event | None = None,
) -> dict[str, Any]:
    """Answer as VROOM does, also for bad input: that gives {"code": 2, "error": "..."}.

    Args:
        problem: VROOM's input, as a dict or as JSON's text.
        time_limit: Seconds of search, compiling apart; 0 gives a first plan at once. By default
            0.12 for each task, from 2 to 300.
        exploration: From 0 to 5. Each level below 5 takes a sixth off the default time.
        generations, seed, device, stop: As for `solve`.
    """
    began = time.perf_counter()
    try:
        level = min(whole("the exploration level", exploration, 0), FULL_EXPLORATION)
        budget: dict[str, Any] = {"generations": generations, "seed": 1 if seed is None else seed}
        Settings(time_limit=time_limit or None, **budget)  # Refused alike, searched or not.
        instance = read_vroom(problem)
        loaded = time.perf_counter()
        if time_limit is None and generations is None:
            time_limit = _default_seconds(instance.customers, level)
        if time_limit == 0 or is_tiny(instance):
            plan = _without_search(instance)
        else:
            plan = solve(
                instance,
                objectives=_OBJECTIVES,
                time_limit=time_limit,
                start_from=warm_start(instance),
                device=device,
                stop=stop,
                **budget,
            ).plans[0]
    except InputError as error:
        return failure(error)
    result = answer(instance, plan)
    times = {"loading": loaded - began, "solving": time.perf_counter() - loaded}
    result["summary"]["computing_times"] |= {key: int(1000 * taken) for key, taken in times.items()}
    return result


def failure(error: Exception) -> dict[str, Any]:
    """VROOM's error object."""
    if not isinstance(error, InputError):
        return {"code": INTERNAL_ERROR, "error": f"{type(error).__name__}: {error}"}
    code = ROUTING_ERROR if isinstance(error, RoadsError) else INPUT_ERROR
    return {"code": code, "error": str(error)}


def _default_seconds(tasks: int, level: int) -> float:
    seconds = min(max(_SECONDS_A_TASK * tasks, _FEWEST_SECONDS), _MOST_SECONDS)
    return seconds * (level + 1) / (FULL_EXPLORATION + 1)


def _without_search(instance: Instance) -> Plan:
    front = Front(instance, _OBJECTIVES)
    front.offer(np.zeros((1, 2), np.int32))
    for plan in warm_start(instance) or ():
        front.offer(to_tours(instance, [plan.routes], vehicles=[plan.vehicles]))
    front.offer((best_tour if is_tiny(instance) else greedy_tour)(instance)[None])
    return plans_of(front)[0]
