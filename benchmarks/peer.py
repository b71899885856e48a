"""PyVRP on one of our instances, with its default settings."""

import numpy as np
import pyvrp
from pyvrp.stop import MaxRuntime

import jaxvrp


def cost_by_pyvrp(
    instance: jaxvrp.Instance, seconds: float, total_time: int = 0, unserved: int = 0
) -> float | None:
    """Its plan's distance plus weighted objectives, by our checker; None if it is not feasible."""
    # PyVRP takes integers. Like its own "exact" mode this keeps three decimals, rounding times up.
    whole = all((matrix % 1 == 0).all() for matrix in (instance.distances, instance.durations))
    scale = 1 if whole else 1000
    demands, opens, closes, service = (
        np.rint(np.minimum(values * scale, 2**50)).astype(int).tolist()
        for values in (instance.demands, instance.opens, instance.closes, instance.service)
    )
    points = np.zeros((len(demands), 2)) if instance.coordinates is None else instance.coordinates
    hours = {"tw_early": opens[0], "tw_late": closes[0]}
    visits = {"prize": unserved * scale, "required": not unserved}
    pay = {"unit_duration_cost": total_time, "start_late": opens[0]} if total_time else {}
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
    best = pyvrp.solve(data, MaxRuntime(seconds), seed=1, collect_stats=False).best
    routes = [
        [instance.ids[visit.idx + 1] for visit in route if visit.is_client()]
        for route in best.routes()
    ]
    weights = {"distance": 1, "total_time": total_time, "unserved": unserved}
    verdict = jaxvrp.check(instance, routes, [name for name in weights if weights[name]])
    cost = sum(weights[name] * value for name, value in verdict.objectives.items())
    return cost if verdict.feasible else None
