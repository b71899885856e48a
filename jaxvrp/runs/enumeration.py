"""The best plan of a tiny instance with priorities, found sooner than a search could compile."""

from collections.abc import Iterator
from itertools import permutations
from math import perm

import numpy as np
from jaxtyping import Int

from jaxvrp.plans.constraints import STRICT, faultless
from jaxvrp.plans.constraints.visits import shortfalls
from jaxvrp.plans.schedule import drive
from jaxvrp.problem.instance import Instance

_MOST_ROUTES = 120_000
"""A second or two: 8 tasks for one kind of vehicle, 7 for eight kinds, and 6 for sixty."""
_BATCH = 20_000
_DECIMALS = 6
"""Costs that differ by less are equal, and then fewer routes win."""

Option = tuple[float, list[int]]
"""A cost, and its part of a giant tour."""


def is_tiny(instance: Instance) -> bool:
    customers, kinds = instance.customers, int(np.count_nonzero(instance.kinds.count))
    orders = sum(perm(customers, size) for size in range(1, min(customers, 10) + 1))
    return kinds * orders <= _MOST_ROUTES


def best_tour(instance: Instance) -> Int[np.ndarray, " slot"]:
    """By priority, then stops, then cost, then routes. No vehicle reloads.

    Sets of customers are bit masks. Each vehicle in turn may add its cheapest route through a set.
    """
    best: dict[int, Option] = {0: (0.0, [])}
    for kind in np.flatnonzero(instance.kinds.count).tolist():
        routes = _cheapest_routes(instance, kind)
        for _ in range(int(min(instance.kinds.count[kind], instance.customers))):
            for served, (cost, tour) in list(best.items()):
                for more, (price, route) in routes.items():
                    if not served & more:
                        option = cost + price, tour + route
                        best[served | more] = min(best.get(served | more, option), option, key=_key)

    def rank(option: Option) -> tuple[float, ...]:
        return shortfalls(instance, np.array([option[1]], int))[0], *_key(option)

    return np.array([*min(best.values(), key=rank)[1], 0, 0], np.int32)


def _key(option: Option) -> tuple[float, int]:
    return round(option[0], _DECIMALS), len(option[1])


def _cheapest_routes(instance: Instance, kind: int) -> dict[int, Option]:
    cheapest: dict[int, Option] = {}
    for orders in _orders(instance):
        tours = np.pad(orders, ((0, 0), (1, 1)))
        tours[:, 0] = -kind
        schedule = drive(instance, tours)
        sound = np.flatnonzero(faultless(schedule, STRICT))
        sound = sound[np.argsort(schedule.cost[sound], stable=True)]
        masks, first = np.unique((1 << orders[sound]).sum(1), return_index=True)
        for mask, index in zip(masks.tolist(), sound[first], strict=True):
            option = float(schedule.cost[index]), tours[index, :-1].tolist()
            cheapest[mask] = min(cheapest.get(mask, option), option, key=_key)
    return cheapest


def _orders(instance: Instance) -> Iterator[Int[np.ndarray, "route visit"]]:
    rows = range(1, instance.customers + 1)
    for size in rows:
        orders = np.array(list(permutations(rows, size)), np.int32)
        yield from np.array_split(orders, -(-len(orders) // _BATCH))
