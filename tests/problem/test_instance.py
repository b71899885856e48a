import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import four, scattered

from jaxvrp import InputError, Instance, check
from jaxvrp.front.store import Front, non_dominated
from jaxvrp.plans.constraints import drivable
from jaxvrp.plans.diagnosis import require_servable
from jaxvrp.plans.repair import repaired
from jaxvrp.plans.schedule import drive
from jaxvrp.plans.tours import to_tours


def test_a_plan_priced_by_hand():
    verdict = check(four(), [[1, 2], [], [3, 4]])
    assert verdict.feasible
    # Back at 10 + 1 + 5 + 2 + 10, and at 40 + 4 + 5.
    expected = {"distance": 32 + 74**0.5, "routes": 2, "mean_time": (28 + 49) / 2}
    assert verdict.objectives == pytest.approx(expected)


def test_nobody_leaves_before_the_depot_opens():
    instance = Instance(
        capacity=1, demands=[0, 1], coordinates=[(0, 0), (3, 4)], opens=[70, 0], closes=[99, 74]
    )
    verdict = check(instance, [[1]])
    assert verdict.violations == ["route 1: customer 1 closes at 74 and is reached late, at 75"]
    assert verdict.objectives["mean_time"] == 10


def test_every_violation_is_listed():
    distances = four().distances.copy()
    distances[0, 3] = np.nan
    assert check(four(vehicles=1, distances=distances), [[4, 1, 1, 4], [3, 9]]).violations == [
        "route 2: 9 is not a customer",
        "route 1: its load of 12 is more than the capacity of 10",
        "route 1: customer 1 closes at 20 and is reached late, at 52.944272",
        "route 1: customer 1 closes at 20 and is reached late, at 53.944272",
        "route 1: customer 4 closes at 60 and is reached late, at 63.888544",
        "route 2: there is no road from 0 to 3",
        "customer 1 is visited 2 times",
        "customer 2 is not visited",
        "customer 4 is visited 2 times",
        "2 routes is more than the fleet of 1",
    ]


@pytest.mark.parametrize(
    ("rounding", "expected"),
    [("exact", [2.5, 0.3, 1.99]), ("nearest", [3, 0, 2]), ("truncate1", [2.5, 0.3, 1.9])],
)
def test_rounding(rounding, expected):
    points = [(0.4, 0), (1.9, 2), (0.7, 0), (0.4, 1.99)]
    instance = Instance(capacity=1, demands=[0] * 4, coordinates=points, rounding=rounding)
    assert instance.distances[0, 1:] == pytest.approx(expected)


def test_a_degree_of_latitude_is_111_km():
    instance = Instance(capacity=1, demands=[0, 0], coordinates=[(9, 50), (9, 51)], geographic=True)
    assert instance.distances[0, 1] == pytest.approx(111.195, abs=1e-3)


@pytest.mark.parametrize(
    ("entry", "is_road"),
    [
        (np.nan, False),
        (None, False),
        (np.inf, False),
        (2147483647, False),
        (99999, False),
        (120_000, True),
    ],
)
def test_what_means_no_road(entry, is_road):
    instance = Instance(
        capacity=1, demands=[0, 0], distances=np.ones((2, 2)), durations=[[9, entry], [5, 9]]
    )
    assert np.isfinite(instance.distances[0, 1]) == np.isfinite(instance.durations[0, 1]) == is_road


def test_an_entry_far_above_all_others_is_no_road_if_there_is_a_way_round():
    distances = [[0, 1, 54321], [1, 0, 1], [88888, 1, 0]]
    instance = Instance(capacity=1, demands=[0] * 3, distances=distances)
    assert np.argwhere(np.isinf(instance.distances)).tolist() == [[0, 2], [2, 0]]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"demands": [0, 1, -2, 1, 1]}, "demands[2] (stop 2): -2 is negative"),
        ({"service": [0, 1, 1, np.nan, 1]}, "service[3] (stop 3): nan is not a usable number"),
        ({"opens": [0, 21, 0, 0, 0]}, "closes[1] (stop 1): the window closes before it opens"),
        ({"ids": [0, 1, "1", 3, 4]}, "the id 1 is used twice"),
        ({"distances": np.ones((4, 5))}, "distances is 4 x 5, but 5 stops need 5 x 5"),
        ({"coordinates": None}, "needs coordinates or a matrix"),
        ({"capacity": 0}, "capacity must be a number above 0"),
        ({"demands": np.zeros(10**5)}, "past the limit of 20,000"),
    ],
)
def test_bad_arrays(changes, message):
    with pytest.raises(InputError, match=re.escape(message)):
        four(**changes)


def test_each_unservable_customer_is_named_with_the_numbers():
    distances = four().distances.copy()
    distances[:, 2] = np.inf
    instance = four(
        capacity=5, distances=distances, opens=[0, 0, 0, 0, 40], closes=[45, 4, 30, 50, 60]
    )
    with pytest.raises(InputError) as error:
        require_servable(instance)
    assert str(error.value).splitlines()[1:] == [
        "  1: its window closes at 4, and the earliest arrival is 5",
        "  2: no road leads there from the depot",
        "  3: its demand of 6 is more than the capacity of 5",
        "  4: the depot closes at 45, and the earliest return is 49",
        "With --split-deliveries, several vehicles may share an order.",
    ]
    with pytest.raises(InputError, match="no vehicle"):
        require_servable(four(vehicles=0))


def test_the_front_holds_only_verified_plans():
    instance = four(vehicles=2)
    front = Front(instance, ("distance", "routes", "mean_time"))
    front.offer(to_tours(instance, [[[1], [2], [3, 4]], [[1, 2, 3, 4]], [[1, 2], [3]]]))
    assert (len(front), front.fewest_routes) == (0, 3)
    front.offer(to_tours(instance, [[[1, 2], [3, 4]], [[3, 4], [1, 2]]]))
    assert front.tours.tolist() == [[0, 1, 2, 0, 3, 4, 0]]


def test_rounding_noise_is_no_trade_off():
    values = np.array([[1.0, 9], [1 + 1e-14, 5], [2, 4], [2, 4], [3, 1]])
    assert non_dominated(values).tolist() == [False, True, True, False, True]


@given(st.integers(0, 10**6), st.booleans())
def test_any_plan_is_repaired(seed, roads):
    instance, stops = (
        scattered(seed, roads=roads),
        np.random.default_rng(seed).integers(0, 16, (3, 6)),
    )
    assert drivable(drive(instance, repaired(instance, [stops.tolist(), []]))).all()
