"""PyVRP on one of our instances or on a VRPLIB file, with its default settings."""

from pathlib import Path
from typing import Any

import numpy as np
import pyvrp
from pyvrp.constants import MAX_VALUE
from pyvrp.stop import MaxRuntime

import jaxvrp

EXACT_SCALE = 1000
"""With `round_func="exact"`, PyVRP counts in whole thousandths."""
BARRED_LEG = 10**8
"""A hundred times the day of Cordeau and Laporte's files."""

Driven = dict[int, list[int]]
"""Each used vehicle's route. Vehicles and nodes are numbered as in the file, from 1."""


def figures_by_pyvrp(
    instance: jaxvrp.Instance, seconds: float, seed: int, total_time: float = 0, unserved: int = 0
) -> dict[str, float] | None:
    """Its plan for distance plus weighted objectives, by our checker; None if not feasible."""
    # PyVRP takes integers. Like its own "exact" mode this keeps three decimals, rounding times up.
    whole = all((matrix % 1 == 0).all() for matrix in (instance.distances, instance.durations))
    scale = 1 if whole else EXACT_SCALE
    demands, opens, closes, service = (
        np.rint(np.minimum(values * scale, 2**50)).astype(int).tolist()
        for values in (instance.demands, instance.opens, instance.closes, instance.service)
    )
    points = np.zeros((len(demands), 2)) if instance.coordinates is None else instance.coordinates
    hours = {"tw_early": opens[0], "tw_late": closes[0]}
    per_time, per_distance = float(total_time).as_integer_ratio()
    visits = {"prize": unserved * scale * per_distance, "required": not unserved}
    pay = {"unit_distance_cost": per_distance}
    if total_time:
        pay |= {"unit_duration_cost": per_time, "start_late": opens[0]}
    capacity = [round(instance.capacity * scale)]
    data = pyvrp.ProblemData(
        [pyvrp.Location(x, y) for x, y in points],
        [
            pyvrp.Client(row, [demands[row]], [], service[row], opens[row], closes[row], **visits)
            for row in range(1, len(demands))
        ],
        [pyvrp.Depot(0, **hours)],
        [pyvrp.VehicleType(instance.max_routes, capacity, **hours, **pay)],
        [np.rint(instance.distances * scale).astype(int)],
        [np.ceil(instance.durations * scale).astype(int)],
    )
    best = pyvrp.solve(data, MaxRuntime(seconds), seed=seed, collect_stats=False).best
    routes = [
        [instance.ids[visit.idx + 1] for visit in route if visit.is_client()]
        for route in best.routes()
    ]
    names = ["distance", "routes", "total_time", *["unserved"] * bool(unserved)]
    verdict = jaxvrp.check(instance, routes, names)
    return dict(verdict.objectives) if verdict.feasible else None


def plan_by_pyvrp(path: Path, seconds: float, seed: int, longest: float = np.inf) -> Driven | None:
    """Its best plan for a file, with no route longer in time; None if it finds none."""
    data = _with_lower_bars(pyvrp.read(path, round_func="exact"))
    if longest < np.inf:
        kinds = [
            kind.replace(shift_duration=min(kind.shift_duration, int(longest * EXACT_SCALE)))
            for kind in data.vehicle_types()
        ]
        data = data.replace(vehicle_types=kinds)
    best = pyvrp.solve(data, MaxRuntime(seconds), seed=seed, collect_stats=False).best
    free = _vehicles_by_type(data)
    plan = {
        free[route.vehicle_type()].pop(0): [
            data.num_depots + visit.idx + 1 for visit in route if visit.is_client()
        ]
        for route in best.routes()
    }
    return plan if best.is_feasible() else None


def verdicts_by_pyvrp(path: Path, plans: list[Driven]) -> list[dict[str, Any]]:
    """Each plan's cost, whether it is feasible, and by how much it is late, in the file's units."""
    data = pyvrp.read(path, round_func="exact")
    type_of = {name: kind for kind, names in enumerate(_vehicles_by_type(data)) for name in names}

    def verdict(plan: Driven) -> dict[str, Any]:
        routes = [
            pyvrp.Route(data, [node - 1 - data.num_depots for node in route], type_of[vehicle])
            for vehicle, route in plan.items()
        ]
        solution = pyvrp.Solution(data, routes)
        cost = solution.fixed_vehicle_cost() + solution.distance_cost() + solution.duration_cost()
        return {
            "cost": cost / EXACT_SCALE,
            "feasible": solution.is_feasible(),
            "late": solution.time_warp() / EXACT_SCALE,
            "other_faults": solution.has_excess_load()
            or solution.has_excess_distance()
            or not solution.is_complete(),
        }

    return list(map(verdict, plans))


def _with_lower_bars(data: pyvrp.ProblemData) -> pyvrp.ProblemData:
    """`pyvrp.read` bars a client with legs so long that the local search may never return."""
    distances, durations = (
        [np.where(matrix < MAX_VALUE, matrix, BARRED_LEG) for matrix in matrices]
        for matrices in (data.distance_matrices(), data.duration_matrices())
    )
    return data.replace(distance_matrices=distances, duration_matrices=durations)


def _vehicles_by_type(data: pyvrp.ProblemData) -> list[list[int]]:
    """`pyvrp.read` names each type by its vehicles, which it counts from 0."""
    return [[int(index) + 1 for index in kind.name.split(",")] for kind in data.vehicle_types()]
