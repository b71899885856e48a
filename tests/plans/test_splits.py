import days
import numpy as np
import pytest

import jaxvrp
from jaxvrp import InputError, Instance, Vehicle
from jaxvrp.front.consolidation import drop_needless_visits
from jaxvrp.front.result import plans_of
from jaxvrp.front.store import Front
from jaxvrp.plans.constraints import Relaxations, drivable
from jaxvrp.plans.diagnosis import require_servable
from jaxvrp.plans.greedy import greedy_tour
from jaxvrp.plans.repair import repaired
from jaxvrp.plans.schedule import drive
from jaxvrp.plans.timetable import timetable
from jaxvrp.plans.tours import to_amounts, to_routes, to_tours, without
from jaxvrp.problem.marks import RELOAD


def three(**changes):
    """Two vans hold the three orders only if they share one."""
    return Instance(
        capacity=15,
        demands=[0, 10, 10, 10],
        coordinates=[(0, 0), (40, 30), (40, 0), (40, -30)],
        service=2,
        split_deliveries=True,
    ).replace(**changes)


def one_order(demands, capacity):
    demands = {name: [0, amount] for name, amount in demands.items()}
    places = [(0, 0), (1, 0)]
    return Instance(demands=demands, capacity=capacity, coordinates=places, split_deliveries=True)


SHARED, HALVES = [[1, 2], [3, 2]], [[1, 0.5], [1, 0.5]]


def test_each_visit_takes_the_service_time_and_carries_its_own_part():
    verdict = jaxvrp.check(three(), SHARED, "distance,total_time,emissions", amounts=HALVES)
    assert verdict.feasible
    emissions = 2 * (50 * 2 + 30 * (1 + 5 / 15) + 40)
    assert list(verdict.objectives.values()) == pytest.approx([240, 248, emissions])


@pytest.mark.parametrize(
    ("routes", "amounts", "words"),
    [
        (SHARED, [[1, 0.5], [1, 0.4]], "customer 2 gets 90% of its order"),
        (SHARED, [[1, 0.6], [1, 0.4]], "route 1: its load of 16 is more than the capacity of 15"),
        ([[1], [2], [3], [3]], [[1], [1], [1], [0.1]], "customer 3 gets 110% of its order"),
        ([[1], [2], [3], [3]], [[1], [1], [0.75], [0.25]], "customer 3 gets 7.5 at one visit"),
        ([[1], [2], [3, 3]], [[1], [1], [0.5, 0.5]], "customer 3 is visited twice by one vehicle"),
        ([[1], [2]], None, "customer 3 is not visited"),
    ],
)
def test_check_says_how_an_order_fails_to_arrive_whole(routes, amounts, words):
    (violation,) = jaxvrp.check(three(), routes, amounts=amounts).violations
    assert violation.startswith(words)


@pytest.mark.parametrize(
    ("changes", "amounts", "words"),
    [
        ({}, None, "visits 2 more than once, so it must say what each visit brings"),
        ({}, [[1, 5], [1, 5]], "route 1: the amount for 2 is a share of its order, from 0 to 1"),
        ({}, [[1, 0.5], [1]], "route 2 has 2 stops, and needs an amount for each"),
        ({}, [[1, 0.5]], "the plan has 2 routes, and needs amounts for each"),
        ({"split_deliveries": False}, HALVES, "needs --split-deliveries"),
    ],
)
def test_amounts_that_make_no_sense_are_refused(changes, amounts, words):
    with pytest.raises(InputError, match=words):
        jaxvrp.check(three(**changes), SHARED, amounts=amounts)


@pytest.mark.parametrize(
    ("demands", "capacity", "parts"),
    [
        ({"kg": 25}, {"kg": 10.5}, [[10], [10], [5]]),
        ({"kg": 7.5}, {"kg": 2.5}, [[2.5]] * 3),
        ({"kg": 1}, {"kg": 0.6}, [[0.6], [0.4]]),
        ({"kg": 100_003}, {"kg": 60_000}, [[59_999], [40_004]]),
        ({"kg": np.pi}, {"kg": 2}, [[np.pi - 1.1416], [1.1416]]),
        ({"kg": 1200, "pallets": 8}, {"kg": 800, "pallets": 6}, [[750, 5], [450, 3]]),
        (
            {"kg": 701, "pallets": 7},
            {"kg": 999, "pallets": 4},
            [[701 * 4 / 7, 4], [701 * 3 / 7, 3]],
        ),
    ],
)
def test_the_first_plan_cuts_a_large_order_into_round_parts(demands, capacity, parts):
    instance = one_order(demands, capacity)
    routes, amounts = (to(instance, greedy_tour(instance)) for to in (to_routes, to_amounts))
    np.testing.assert_allclose(np.array(amounts) * instance.loads[1], parts, rtol=1e-12)
    assert jaxvrp.check(instance, routes, amounts=amounts).feasible
    again = to_tours(instance, [routes], len(greedy_tour(instance)), amounts=[amounts])
    assert again[0].tolist() == greedy_tour(instance).tolist()


def test_an_order_larger_than_any_van_is_an_error_only_without_the_option():
    require_servable(three(capacity=4))
    with pytest.raises(InputError, match="With --split-deliveries, several vehicles may share"):
        require_servable(three(capacity=4, split_deliveries=False))
    with pytest.raises(InputError, match="same unit"):
        one_order({"kg": 30_000}, {"kg": 1})


def test_plans_to_start_from_keep_their_amounts_or_are_mended():
    (tour,) = repaired(three(), [SHARED], amounts=[HALVES])
    assert (to_routes(three(), tour), to_amounts(three(), tour)) == (SHARED, HALVES)
    grown = three(demands=[0, 10, 40, 10])
    assert drivable(drive(grown, repaired(grown, [SHARED] * 2, amounts=[HALVES, None]))).all()


def test_a_split_that_gains_nothing_is_undone():
    instance = three(coordinates=[(0, 0), (9, 0), (1, 0), (8, 0)], demands=[0, 10, 4, 10])
    front = Front(instance, ("distance", "routes"))
    front.offer(to_tours(instance, [SHARED], amounts=[HALVES]))
    drop_needless_visits(front)
    assert [plan.routes for plan in plans_of(front)] == [[[1, 2], [3]]]
    front = Front(three(), ("distance",))
    front.offer(to_tours(three(), [SHARED], amounts=[HALVES]))
    drop_needless_visits(front)
    assert [plan.amounts for plan in plans_of(front)] == [HALVES]


def shuttle(**changes):
    return three(fleet=[Vehicle(reloads="any")], **changes)


TWO_TRIPS, PARTS = [[1, 2, 0, 2, 3]], [[1, 0.5, 1, 0.5, 1]]


def test_a_vehicle_may_come_to_a_stop_once_on_each_trip():
    instance = shuttle(releases=[None, 0, 0, 200], departure="opening")
    (tour,) = to_tours(instance, [TWO_TRIPS], amounts=[PARTS])
    assert (to_routes(instance, tour), to_amounts(instance, tour)) == (TWO_TRIPS, PARTS)
    verdict = jaxvrp.check(instance, TWO_TRIPS, "distance,total_time", amounts=PARTS)
    assert (verdict.objectives, verdict.feasible) == ({"distance": 240, "total_time": 324}, True)
    verdict = jaxvrp.check(instance, [[1, 0, 2, 2, 0, 3]], amounts=[[1, 1, 0.5, 0.5, 1, 1]])
    assert verdict.violations == ["customer 2 is visited twice by one vehicle on one trip"]


@pytest.mark.parametrize(
    ("fleet", "trips"),
    [
        ([Vehicle(reloads="any")], 10),
        ([Vehicle(count=2, reloads=4)], 10),
        ([Vehicle(reloads=4), Vehicle(count=0, reloads="any")], 8),  # Five, and three to spare.
        ([Vehicle(reloads="any"), Vehicle(count="any", capacity=5)], 30),  # If it never reloads.
    ],
)
def test_an_order_may_get_a_visit_on_every_trip_of_a_vehicle(fleet, trips):
    lots = three(fleet=fleet, demands=[0, 10, 150, 10]).lots
    assert lots.visits[2] > lots.trips[2] == trips


@pytest.mark.thorough
def test_one_vehicle_brings_an_order_of_ten_loads():
    instance = shuttle(demands=[0, 10, 150, 10])
    plan = jaxvrp.solve(instance, objectives="cost", generations=4).plans[0]
    assert jaxvrp.check(instance, plan.routes, amounts=plan.amounts).feasible
    assert plan.routes[0].count(2) >= 10


def test_a_share_is_of_the_collection_too():
    instance = shuttle(collections=[0, 0, 8, 0])
    (trip,) = timetable(instance, TWO_TRIPS, amounts=PARTS)
    assert trip.loads[:, 0].tolist() == [15, 5, 4, 15, 14, 4, 4]
    verdict = jaxvrp.check(instance.replace(deliver_first=True), TWO_TRIPS, amounts=PARTS)
    assert verdict.violations == ["route 1: customer 3 gets a delivery after a collection"]


def test_a_large_collection_is_shared_by_the_first_plan():
    instance = three(demands=[0, 0, 0, 0], collections=[0, 0, 40, 0])
    require_servable(instance)
    tour = greedy_tour(instance)
    assert sorted(np.concatenate(to_amounts(instance, tour))) == [10 / 40, 15 / 40, 15 / 40, 1, 1]
    assert drivable(drive(instance, tour[None]))[0]


def test_with_unserved_an_order_is_served_whole_or_not_at_all():
    verdict = jaxvrp.check(three(), [[1]], "unserved", amounts=[[1]])
    assert (verdict.objectives, verdict.feasible) == ({"unserved": 2}, True)
    verdict = jaxvrp.check(three(), [[1, 2]], "unserved", amounts=[[1, 0.5]])
    assert verdict.violations == ["customer 2 gets 50% of its order"]
    small = three(fleet=[Vehicle(count=2)], demands=[0, 10, 40, 10])
    require_servable(small, ["unserved"])
    optional = Relaxations(optional_visits=True)
    (mended,) = repaired(small, [SHARED], optional, amounts=[HALVES])
    assert to_routes(small, mended) == [[1], [3]]
    assert to_routes(small, greedy_tour(small)) == [[1], [3]]


@pytest.mark.parametrize(
    ("slots", "routes"),
    [([2], [[1, 0, 2, 3]]), ([3], [[1, 2, 0, 3]]), ([1, 2], [[2, 3]]), ([3, 4], [[1, 2]])],
)
def test_a_reload_outlives_the_visit_that_carries_its_mark(slots, routes):
    tours = to_tours(shuttle(), [TWO_TRIPS], amounts=[PARTS])
    (tour,) = without(tours, np.isin(np.arange(tours.shape[1]), slots)[None])
    assert to_routes(shuttle(), tour) == routes
    assert (tour & RELOAD > 0).sum() == routes[0].count(0)


def test_repair_keeps_reloads_and_adds_trips_for_an_order_that_has_grown():
    (tour,) = repaired(shuttle(), [TWO_TRIPS], amounts=[PARTS])
    assert (to_routes(shuttle(), tour), to_amounts(shuttle(), tour)) == (TWO_TRIPS, PARTS)
    grown = shuttle(demands=[0, 10, 150, 10])
    tours = repaired(grown, [TWO_TRIPS], amounts=[PARTS])
    assert drivable(drive(grown, tours))[0]
    assert to_routes(grown, tours[0])[0].count(2) == 10


def test_a_needless_visit_on_another_trip_is_undone():
    instance = shuttle(coordinates=[(0, 0), (9, 0), (1, 0), (8, 0)], demands=[0, 10, 4, 10])
    front = Front(instance, ("distance",))
    front.offer(to_tours(instance, [TWO_TRIPS], amounts=[PARTS]))
    drop_needless_visits(front)
    assert [plan.routes for plan in plans_of(front)] == [[[1, 2, 0, 3]]]


def test_first_plans_of_random_days_serve_whole_orders_that_can_be_driven():
    shared = 0
    for seed in range(30):
        random = np.random.default_rng(seed)
        features = [name for name in (*days.FEATURES, "traffic") if random.random() < 0.4]
        instance = days.random_day(seed, 7, [*features, "splits"])
        larger = dict(zip(instance.measures, 2 * instance.loads.T, strict=True))
        instance = instance.replace(demands=larger)
        schedule = drive(instance, greedy_tour(instance)[None])
        assert drivable(schedule, Relaxations(optional_visits=True))[0], seed
        shared += (schedule.share < 1).any()
    assert shared > 5


@pytest.mark.parametrize(
    ("changes", "options", "words"),
    [
        ({"priorities": 1}, {}, "split deliveries cannot be combined with priorities"),
        ({}, {"objectives": [lambda plan: 0]}, "cannot be combined with an objective of your own"),
        ({}, {"method": "paper"}, "'paper' does not have split deliveries;"),
    ],
)
def test_what_does_not_work_with_splits_is_refused_by_name(changes, options, words):
    with pytest.raises(InputError, match=words):
        jaxvrp.solve(three(**changes), **options)
