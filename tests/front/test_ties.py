"""Between plans of equal cost: less driving, then less distance, then less setup and waiting."""

import json
from itertools import permutations

import days
import numpy as np
import pytest
from support import DATA
from vroom_days import day, some_features

from jaxvrp import Instance, Vehicle, solve_vroom
from jaxvrp.formats.vroom.problem import read_vroom
from jaxvrp.front.store import Front
from jaxvrp.front.ties import settle_ties
from jaxvrp.plans.constraints import faultless
from jaxvrp.plans.construction import first_tour
from jaxvrp.plans.schedule import drive
from jaxvrp.plans.tie_breaks import tie_breaks
from jaxvrp.runs.enumeration import _best_routes


def case(name):
    return json.loads((DATA / "vroom_cases" / f"{name}.json").read_text())


def every_route(instance, kind=0, sizes=None):
    rows = range(1, instance.customers + 1)
    orders = (order for size in sizes or rows for order in permutations(rows, size))
    return np.array([[-kind, *order, *[0] * (len(rows) + 1 - len(order))] for order in orders])


def front_of(instance, *offers):
    front = Front(instance, ("cost",))
    for tours in offers:
        front.offer(np.array(tours))
    return front


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("fixed-cost", {"cost": 10, "duration": 2600}),
        ("needless-wait", {"cost": 1800, "waiting_time": 0}),
        ("same-address", {"cost": 1800, "setup": 1200}),
        ("warehouse", {"setup": 1800}),
    ],
)
def test_tiny_problems_break_ties(name, expected):
    summary = solve_vroom(case(name))["summary"]
    assert {key: summary[key] for key in expected} == expected


@pytest.mark.parametrize("name", ["fixed-cost", "needless-wait", "same-address"])
def test_a_front_keeps_the_same_figures_in_any_order_of_offers(name):
    instance = read_vroom(case(name))
    tours = every_route(instance, sizes=[instance.customers])
    schedule = drive(instance, tours)
    figures = np.column_stack([schedule.cost, tie_breaks(schedule)])[faultless(schedule)].tolist()
    assert len({tuple(each) for each in figures if each[0] == min(figures)[0]}) > 1
    for offers in ([tours], [tours[::-1]], tours[:, None], tours[::-1, None]):
        (kept,) = tie_breaks(drive(instance, front_of(instance, *offers).tours)).tolist()
        assert kept == min(figures)[1:]


def test_driving_counts_before_distance():
    around = np.array([[0, 1, 5], [5, 0, 1], [1, 5, 0]])
    fleet = [Vehicle(fixed_cost=1, cost_per_distance=0)]
    plans = [[0, 1, 2, 0], [0, 2, 1, 0]]
    for durations, best in ((around.T, plans[1]), (1 - np.eye(3), plans[0])):
        instance = Instance(demands=[0, 0, 0], distances=around, durations=durations, fleet=fleet)
        for offer in (plans, plans[::-1]):
            assert front_of(instance, offer).tours.tolist() == [best]


def test_a_plan_that_is_found_again_is_not_driven_again(monkeypatch):
    instance = Instance(
        demands=[0, 1, 1],
        coordinates=[(0, 0), (1, 0), (0, 1)],
        fleet=[Vehicle(capacity=1, count=2)],
    )
    front = front_of(instance, [[0, 1, 0, 2, 0]])
    monkeypatch.setattr("jaxvrp.front.store.tie_breaks", None)
    front.offer(np.array([[0, 2, 0, 1, 0], [0, 1, 0, 2, 0]]))
    assert front.tours.tolist() == [[0, 1, 0, 2, 0]]


def test_polishing_ends_a_needless_wait():
    instance = read_vroom(case("needless-wait"))
    settle_ties(front := front_of(instance, [[0, 1, 2, 0]]))
    assert front.tours.tolist() == [[0, 2, 1, 0]]


def test_polishing_stops_once_at_each_address():
    """On one street, a door can be served on the way out or on the way back, at one cost."""
    doors = [1, 1, 2, 2, 2, 3, 4, 4, 5, 4, 3, 3, 2, 2, 1, 1, 1, 1]
    problem = {
        "vehicles": [{"id": 1, "start_index": 0, "end_index": 0}],
        "jobs": [{"id": n, "location_index": door, "setup": 60} for n, door in enumerate(doors)],
        "matrices": {
            "car": {"durations": [[100 * abs(a - b) for a in range(6)] for b in range(6)]}
        },
    }
    instance = read_vroom(problem)
    settle_ties(front := front_of(instance, [[0, *range(1, len(doors) + 1), 0]]))
    schedule = drive(instance, front.tours)
    assert (schedule.cost.sum(), schedule.legs.stay[0].sum()) == (1000, 5 * 60)


@pytest.mark.parametrize("seed", range(4))
def test_polishing_never_costs_anything(seed):
    instance = read_vroom(day(seed, 30, some_features(seed)))
    front = front_of(instance, first_tour(instance)[None])
    before = front.shortfall, front.values.item()
    settle_ties(front)
    assert (front.shortfall, front.values.item()) <= before


@pytest.mark.parametrize("seed", range(12))
def test_the_enumeration_prunes_no_best_route(seed):
    random = np.random.default_rng(seed)
    features = [f for f in (*days.FEATURES, "traffic") if random.random() < 0.4]
    instance = days.random_day(
        seed, 5, features, ["depots", "costs", "windows", "hourly", "open"][: seed % 6]
    )
    expected = {}
    for kind in np.flatnonzero(instance.kinds.count).tolist():
        schedule = drive(instance, tours := every_route(instance, kind))
        sound = faultless(schedule)
        figures = np.column_stack([schedule.cost, tie_breaks(schedule)]).round(6)[sound].tolist()
        for tour, own in zip(tours[sound].tolist(), figures, strict=True):
            key = kind, frozenset(tour[1:])
            expected[key] = min(expected.get(key, own), own)
    routes, ranks = _best_routes(instance)
    keys = ((-tour[0], frozenset(tour[1:])) for tour in routes.tours.tolist())
    assert dict(zip(keys, np.delete(ranks, 1, 1).round(6).tolist(), strict=True)) == expected
