"""PyVRP on one of our instances, with its default settings."""

import numpy as np
import pyvrp
from pyvrp.stop import MaxRuntime

import jaxvrp


def shortest_by_pyvrp(instance: jaxvrp.Instance, seconds: float, seed: int = 1) -> float | None:
    """Its plan's distance by our float64 checker; None if the plan is not feasible."""
    # PyVRP takes integers. Like its own "exact" mode this keeps three decimals, rounding times up.
    whole = all((matrix % 1 == 0).all() for matrix in (instance.distances, instance.durations))
    scale = 1 if whole else 1000
    demands, opens, closes, service = (
        np.rint(np.minimum(values * scale, 2**50)).astype(int).tolist()
        for values in (instance.demands, instance.opens, instance.closes, instance.service)
    )
    points = np.zeros((len(demands), 2)) if instance.coordinates is None else instance.coordinates
    hours = {"tw_early": opens[0], "tw_late": closes[0]}
    data = pyvrp.ProblemData(
        [pyvrp.Location(x, y) for x, y in points],
        [
            pyvrp.Client(row, [demands[row]], [], service[row], opens[row], closes[row])
            for row in range(1, len(demands))
        ],
        [pyvrp.Depot(0, **hours)],
        [pyvrp.VehicleType(instance.max_routes, [round(instance.capacity * scale)], **hours)],
        [np.rint(instance.distances * scale).astype(int)],
        [np.ceil(instance.durations * scale).astype(int)],
    )
    best = pyvrp.solve(data, MaxRuntime(seconds), seed=seed, collect_stats=False).best
    routes = [
        [instance.ids[visit.idx + 1] for visit in route if visit.is_client()]
        for route in best.routes()
    ]
    verdict = jaxvrp.check(instance, routes)
    return verdict.objectives["distance"] if verdict.feasible else None
