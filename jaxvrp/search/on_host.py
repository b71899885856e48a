"""A slow search in NumPy, for the time in which no compiled one is to be had."""

import numpy as np

from jaxvrp.front.store import Front
from jaxvrp.plans.construction import first_tour
from jaxvrp.plans.rebuilding import rebuilt
from jaxvrp.plans.tours import opens_route


class OnHost:
    """It improves one plan by its cost or its distance, and offers it whenever it changes."""

    def __init__(self, front: Front, random: np.random.Generator) -> None:
        self.front, self.random = front, random
        self._tour = first_tour(front.instance) if front.leanest is None else front.leanest

    def step(self, most_routes: float) -> None:
        """With no more routes than the compiled search will have room for."""
        tour = rebuilt(self.front.instance, self._tour, self.random)
        if not np.array_equal(tour, self._tour) and opens_route(tour).sum() <= most_routes:
            self._tour = tour
            self.front.offer(tour[None])
