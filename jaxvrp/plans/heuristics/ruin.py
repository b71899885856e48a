"""Who leaves a plan, to be inserted again: strings of visits near some seeds."""

from collections.abc import Sequence

import numpy as np

from jaxvrp.plans.heuristics.routes import Customers, Route, heads, route_numbers
from jaxvrp.problem.instance import Instance
from jaxvrp.problem.marks import RELOAD

_VISITS_A_SEED = 25
_NEAREST = 40
"""The customers around a seed, at which its strings may lie."""
_STRINGS, _LENGTHS = (2, 4), (1, 6)
"""The ranges of their number and size, which take about eight customers for each seed."""
_SECTION = 20
"""Visits of a route, of which only one string is taken."""


def ruined(
    instance: Instance, routes: Sequence[Route], absent: Customers, random: np.random.Generator
) -> Customers:
    """Those who wait are the first seeds. Parts of split orders stay."""
    route_of = route_numbers(instance, routes)
    if not len(served := np.flatnonzero(route_of >= 0)):
        return served
    seeds = random.choice(served, 1 + len(served) // _VISITS_A_SEED)
    seeds = absent[: len(seeds)] if len(absent) else seeds
    removed, sections = list[int](), set[tuple[int, int]]()
    for seed in seeds.tolist():
        near = served[np.argsort(instance.legs(seed, served)[0], stable=True)[:_NEAREST]]
        enough = len(sections) + random.integers(*_STRINGS)
        for row, route in zip(near.tolist(), route_of[near].tolist(), strict=True):
            visits = routes[route].visits
            section = route, (place := visits.index(row)) // _SECTION
            if len(sections) < enough and section not in sections:
                sections.add(section)
                size = int(random.integers(*_LENGTHS))
                begin = max(min(place - int(random.integers(size)), len(visits) - size), 0)
                removed += visits[begin : begin + size]
    return heads(instance, np.array([row for row in removed if 0 < row < RELOAD], int))
