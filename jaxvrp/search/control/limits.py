"""Turn the lanes' weights until they lead to plans within a run's limits."""

import numpy as np

from jaxvrp.front.store import Front
from jaxvrp.search.control.population import Population, Role
from jaxvrp.search.control.weights import Scales, Weights

FACTOR, MOST_TURNS = 1.5, 20
LEEWAY = 0.6, 1.1
"""On a weight that was turned. The best plan within a limit lies at its very edge."""
HEAVIEST = 2
"""Times the top of a weight's usual range."""


def held_within(
    front: Front,
    population: Population,
    weights: Weights,
    scales: Scales,
    random: np.random.Generator,
) -> Weights:
    """Each lane is judged by the plan of the whole front that its weights like best."""
    limited = np.isin(scales.names, list(front.limits))
    if not (len(front) and scales.names and (limited.any() or front.base in front.limits)):
        return weights
    routes, own = front.column(front.counted), weights.copy()
    apart = np.maximum(routes - population.most_routes[:, None], 0)
    apart = apart + np.maximum(population.fewest_routes[:, None] - routes, 0)
    barred = np.where(apart == apart.min(1, keepdims=True), 0, np.inf)
    over = np.array([front.column(n) > front.limits.get(n, np.inf) for n in scales.names]).T
    dear = front.column(front.base) > front.limits.get(front.base, np.inf)
    low, high = scales.ranges.T
    for _ in range(MOST_TURNS):
        best = (scales.costs(front, own, front.figures) + barred).argmin(1)
        heavier = np.clip(own * FACTOR, low, np.maximum(HEAVIEST * high, own))
        own = np.where(over[best], heavier, np.where(dear[best, None], own / FACTOR, own))
    leeway = random.uniform(*LEEWAY, (len(own), 1))
    own = np.where(own > weights, own * leeway, np.where(own < weights, own / leeway, own))
    return np.where((population.roles == Role.FEWER)[:, None], weights, own)
