"""Swapping two stops, and passing through overloaded plans."""

from functools import cache, partial

import jax
import numpy as np
import pytest

import jaxvrp
from jaxvrp.device.building import device_problem
from jaxvrp.device.forms import Form
from jaxvrp.device.objectives import Band
from jaxvrp.device.refresh import filled
from jaxvrp.device.routes import ABSENT, is_customer, unpack
from jaxvrp.device.rules.loads import Loads
from jaxvrp.device.signature import signature_of
from jaxvrp.front.store import Front
from jaxvrp.plans.constraints import drivable
from jaxvrp.plans.greedy import greedy_tour
from jaxvrp.plans.schedule import drive
from jaxvrp.plans.tours import resized
from jaxvrp.search.control.capacity import capacity_aims
from jaxvrp.search.control.population import Population, Role
from jaxvrp.search.moves.inputs import LaneObjective, search_data
from jaxvrp.search.moves.overload import WITHIN_CAPACITY, Overload
from jaxvrp.search.moves.ruin import ruin
from jaxvrp.search.step.climb import Lanes, Shape, climb

NODES, LANES, GOALS = 32, 8, ("distance",)


def two_towns():
    """Each has orders for one van exactly."""
    east = [(100, y) for y in range(6)]
    west = [(-100, y) for y in range(6)]
    demands = [0, *[30, 14, 14, 14, 14, 14], *[25, 15, 15, 15, 15, 15]]
    return jaxvrp.Instance(capacity=100, demands=demands, coordinates=[(0, 0), *east, *west])


@cache
def compiled():
    return jax.jit(partial(climb, Shape(Form.SERIAL, GOALS, 16, 1, grouped=True)))


def climbed(instance, margin, price, steps):
    """Every lane is a group of the whole instance. The price is of a van's worth, in distance."""
    problem = device_problem(instance, NODES, GOALS)
    full, each = problem.rule(Loads).limits[0], partial(np.full, LANES)
    real, unit = partial(each, dtype=np.float32), problem.distance_unit
    aims = LaneObjective(
        fewest_routes=each(0, np.int32),
        most_routes=each(2, np.int32),
        weights={},
        band=Band(real(0), real(0)),
        temperature=real(1 / unit),
        cooling=real(0),
        absence_cost=real(1e5 / unit),
        absence_growth=real(0),
        packing=real(0),
        overload=Overload(each(margin * full, np.int32), real(price / unit / full)),
    )
    start = np.zeros((LANES, NODES), np.int32)
    start[:, :15] = [0, 1, 2, 3, 4, 5, 6, 0, 7, 8, 9, 10, 11, 12, 0]
    lanes = Lanes(start, 0 * start, aims, np.arange(LANES, dtype=np.uint32))
    data = search_data(problem, np.zeros(NODES, bool))
    data = jax.tree.map(lambda field: np.stack([field] * LANES), data)
    known = np.full((1, 1), np.inf, np.float32)
    return jax.device_get(compiled()(data, known, each(steps, np.int32), lanes))


def uneven_towns():
    """The east orders 105 and the west 90, so one van must serve both, or else be overloaded."""
    towns = two_towns()
    points = towns.coordinates.copy()
    points[8] = 100, 9
    demands = np.array([0, 25, 13, 13, 13, 13, 13, 25, 15, 15, 15, 15, 15])
    return towns.replace(coordinates=points, demands=demands)


def test_an_overloaded_plan_is_neither_a_find_nor_what_a_lane_brings_back():
    instance = uneven_towns()
    outcome = climbed(instance, margin=0.15, price=1, steps=200)
    assert outcome.found.any()
    assert drivable(drive(instance, outcome.finds[outcome.found])).all()
    assert drivable(drive(instance, outcome.tours)).all()
    # Its own cost shows where it really stood: no van served both towns.
    unit = device_problem(instance, NODES, GOALS).distance_unit
    assert (outcome.costs * unit < 450).all()
    assert (climbed(instance, margin=0, price=1, steps=200).costs * unit > 600).all()


def test_the_price_rises_until_overloading_no_longer_pays():
    instance = uneven_towns()
    unit = device_problem(instance, NODES, GOALS).distance_unit
    assert (climbed(instance, margin=0.15, price=1, steps=200).costs * unit < 450).all()
    assert (climbed(instance, margin=0.15, price=1, steps=6000).costs * unit > 600).any()


def test_the_price_holds_while_a_lane_is_within_capacity_as_often_as_wanted():
    first = now = Overload(np.int32(5), np.float32(3))
    for step in range(100):
        now = now.adapted(np.int32(step % 10 >= 10 * WITHIN_CAPACITY), first)
    assert now.price == pytest.approx(3, rel=1e-3)


def test_a_swap_cuts_one_stop_from_each_of_two_routes():
    problem = jax.tree.map(jax.numpy.asarray, device_problem(two_towns(), NODES, GOALS))
    tour = np.pad([0, 1, 2, 3, 4, 5, 6, 0, 7, 8, 9, 10, 11, 12], (0, NODES - 14)).astype(np.int32)

    def cut(swapping, seed):
        links = filled(Form.SERIAL, problem, unpack(problem, jax.numpy.asarray(tour)))
        counts = jax.numpy.int32(2), jax.numpy.int32(16), 16
        ruined, _ = ruin(Form.SERIAL, problem, links, problem.distance[3], *counts, seed, swapping)
        return (ruined.route == ABSENT) & is_customer(problem)

    cuts = jax.jit(lambda share: jax.lax.map(partial(cut, share), np.arange(20, dtype=np.uint32)))
    assert {tuple(np.flatnonzero(row)) for row in cuts(np.float32(1))} == {(3, 9)}
    assert cuts(np.float32(0)).sum(1).mean() > 4


@pytest.mark.parametrize(
    ("capacity", "closes", "overloads", "swaps"),
    [
        (20, np.inf, True, True),
        (20, 1e6, True, True),
        (5, np.inf, False, True),
        (5, 1e6, False, False),
    ],
)
def test_long_routes_overload_and_swap_and_short_ones_only_swap_without_windows(
    capacity, closes, overloads, swaps
):
    points = np.random.default_rng(0).random((241, 2))
    instance = jaxvrp.Instance(
        capacity=capacity, demands=np.sign(np.arange(241)), coordinates=points, closes=closes
    )
    tours = resized(np.stack([greedy_tour(instance)] * 2), 320)
    (front := Front(instance, GOALS)).offer(tours)
    population = Population.idle(2, 320)._replace(
        roles=np.array([Role.SHORTEST, Role.FEWER]), tours=tours
    )
    signature = signature_of(instance, 320, GOALS, grouped=True)
    problem = device_problem(instance, 320, GOALS)
    fields = capacity_aims(front, population, np.ones(2), np.ones(2), problem, signature)
    assert (fields["overload"].margin > 0).tolist() == [overloads, False]
    assert (fields["swapping"] > 0).tolist() == [swaps, False]


@pytest.mark.parametrize(
    ("changes", "expected"), [({}, True), ({"collections": [0] + [1] * 12}, False)]
)
def test_only_groups_whose_loads_fall_may_overload(changes, expected):
    instance = two_towns().replace(**changes)
    assert signature_of(instance, NODES, GOALS, grouped=True).overloads == expected
    assert not signature_of(instance, NODES, GOALS).overloads
