"""Instances that ruin and recreate alone does not solve."""

import itertools

import numpy as np
import pytest

import jaxvrp

pytestmark = pytest.mark.thorough


def exactly_full(seed, vans=12):
    """Each van's capacity of 100 is split among three customers, who lie anywhere."""
    random = np.random.default_rng(seed)
    first, second = random.integers(26, 38, (2, vans))
    demands = random.permutation(np.concatenate([first, second, 100 - first - second]))
    points = random.uniform(0, 100, (3 * vans + 1, 2))
    return jaxvrp.Instance(capacity=100, vehicles=vans, demands=[0, *demands], coordinates=points)


@pytest.mark.parametrize("seed", range(3))
def test_a_fleet_that_must_be_exactly_full_is_packed(seed):
    result = jaxvrp.solve(exactly_full(seed), generations=80)
    assert {len(plan.routes) for plan in result.plans} == {12}


@pytest.mark.parametrize("seed", range(3))
def test_orders_at_one_address_move_together(seed):
    """An address has more orders than one ruin removes."""
    random = np.random.default_rng(seed)
    places = random.uniform(0, 50, (7, 2))
    address = np.append(0, random.permutation(np.repeat(np.arange(1, 7), 18)))
    instance = jaxvrp.Instance(capacity=999, demands=np.sign(address), coordinates=places[address])
    legs = np.linalg.norm(places[:, None] - places, axis=-1)
    values = jaxvrp.solve(instance, generations=25).values
    for routes in (1, 2):
        orders = itertools.permutations([*range(1, 7), *[0] * (routes - 1)])
        tours = np.pad([order for order in orders if order[0] and order[-1]], [(0, 0), (1, 1)])
        shortest = legs[tours[:, :-1], tours[:, 1:]].sum(1).min()
        assert values[values[:, 1] == routes, 0].min() == pytest.approx(shortest)
