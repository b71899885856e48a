"""Where each role has one plan, an annealed plan that falls behind takes another role's."""

import numpy as np
from jaxtyping import Int

from jaxvrp.front.store import Front
from jaxvrp.model.objectives import price
from jaxvrp.model.rules import drivable
from jaxvrp.model.rules.visits import shortfalls
from jaxvrp.model.schedule import drive
from jaxvrp.search.tuned.steering.crew import Crew, Role
from jaxvrp.search.tuned.steering.weights import Scales, Weights

ANNEALERS = Role.SHORTEST, Role.FEWEST, Role.ANCHOR
"""They are about equally hot, so their plans compare fairly. An explorer's has just cooled."""


def borrowed(
    crew: Crew, front: Front, weights: Weights, scales: Scales
) -> Int[np.ndarray, "lane node"]:
    lanes, tours = np.flatnonzero(np.isin(crew.roles, ANNEALERS)), crew.tours.copy()
    schedule = drive(front.instance, tours[lanes])
    fit = drivable(schedule, front.leeway) & (schedule.routes <= crew.most_routes[lanes, None])
    if front.shortfall is not None:
        fit &= shortfalls(front.instance, tours[lanes]) <= front.shortfall
    costs = np.where(fit, scales.costs(front, weights[lanes], price(schedule, front.names)), np.inf)
    behind = costs.min(1, initial=np.inf) < costs.diagonal()
    if behind.any():
        tours[lanes[behind]] = tours[lanes[costs.argmin(1)[behind]]]
    return tours
