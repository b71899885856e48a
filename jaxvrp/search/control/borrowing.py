"""Where each role has one plan, an annealed plan that falls behind takes another role's."""

import numpy as np
from jaxtyping import Int

from jaxvrp.front.store import Front
from jaxvrp.plans.constraints import drivable
from jaxvrp.plans.constraints.visits import shortfalls
from jaxvrp.plans.objectives import price
from jaxvrp.plans.schedule import drive
from jaxvrp.search.control.population import Population, Role
from jaxvrp.search.control.weights import Scales, Weights

ANNEALERS = Role.SHORTEST, Role.FEWEST, Role.ANCHOR
"""They are about equally hot, so their plans compare fairly. An explorer's has just cooled."""


def borrowed(
    population: Population, front: Front, weights: Weights, scales: Scales
) -> Int[np.ndarray, "lane node"]:
    lanes, tours = np.flatnonzero(np.isin(population.roles, ANNEALERS)), population.tours.copy()
    schedule = drive(front.instance, tours[lanes])
    fit = drivable(schedule, front.relaxations) & (
        getattr(schedule, front.counted) <= population.most_routes[lanes, None]
    )
    if front.shortfall is not None:
        fit &= shortfalls(front.instance, tours[lanes]) <= front.shortfall
    costs = np.where(fit, scales.costs(front, weights[lanes], price(schedule, front.names)), np.inf)
    behind = costs.min(1, initial=np.inf) < costs.diagonal()
    if behind.any():
        tours[lanes[behind]] = tours[lanes[costs.argmin(1)[behind]]]
    return tours
