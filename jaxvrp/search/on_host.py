"""A slow search in NumPy, for the time in which no compiled one is to be had."""

import numpy as np

from jaxvrp.front.store import Front
from jaxvrp.plans.constraints import STRICT
from jaxvrp.plans.rebuilding import rebuilt
from jaxvrp.plans.settling_days import with_days_settled
from jaxvrp.plans.tours import opens_route
from jaxvrp.problem.marks import Tour


class OnHost:
    """It improves one plan by its cost or its distance, and offers it whenever it changes."""

    def __init__(self, front: Front, first: Tour, most_routes: float, seed: int) -> None:
        """`most_routes` is what the compiled search will have room for."""
        self.front, self.most_routes, self.random = front, most_routes, np.random.default_rng(seed)
        self._tour = np.zeros(2, np.int32)
        self._take(first)
        # The run may have been given a better one. A late plan is none that `rebuilt` can take.
        if len(front) and front.relaxations == STRICT:
            self._tour = front.tours[front.cheapest]
        self._instance = with_days_settled(front.instance, self._tour, singles=False)

    def step(self) -> None:
        tour = rebuilt(self._instance, self._tour, self.random)
        if not np.array_equal(tour, self._tour):
            self._take(tour)

    def _take(self, tour: Tour) -> None:
        if opens_route(tour).sum() <= self.most_routes:
            self._tour = tour
            self.front.offer(tour[None])
