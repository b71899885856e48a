import numpy as np
import pytest
from rush_hours import in_traffic, naive_trip, route_time
from support import four, scattered

import jaxvrp
from jaxvrp import Break, InputError, Instance, Vehicle
from jaxvrp.plans.diagnosis import require_servable
from jaxvrp.plans.greedy import greedy_tour
from jaxvrp.plans.schedule import drive
from jaxvrp.plans.timetable import Pause, timetable


def line(**changes):
    """One customer, an hour away. From 8:00 to 9:00 all go at half their speed."""
    return Instance(
        capacity=1,
        demands=[0, 1],
        coordinates=[(0, 0), (60, 0)],
        opens=[450, None],
        traffic=[(480, 0.5), (540, 1)],
    ).replace(**changes)


def test_speed_changes_in_mid_leg():
    (trip,) = timetable(line(), [[1]])
    assert trip.arrival.tolist() == [450, 540, 600]
    assert trip.driving.tolist() == [0, 90, 150]


def test_a_vehicle_waits_out_the_rush_only_if_it_may_and_no_longer():
    assert timetable(line(departure="latest"), [[1]])[0].arrival.tolist() == [540, 600, 660]
    (trip,) = timetable(line(departure="latest", closes=[None, 585]), [[1]])
    assert trip.arrival == pytest.approx([510, 585, 645])
    (trip,) = timetable(line(departure="latest", opens=[300, None]), [[1]])
    assert trip.arrival.tolist() == [300, 360, 420]


def test_each_way_has_its_own_class():
    instance = line(traffic=[(0, 1, 0.5)], road_classes=[[0, 0], [1, 0]])
    assert timetable(instance, [[1]])[0].arrival.tolist() == [450, 510, 630]


def test_leaving_later_never_arrives_sooner_and_can_be_undone():
    traffic, leave = in_traffic(1).traffic, np.linspace(-30, 500, 2000)
    for road in range(3):
        roads = np.full(len(leave), road)
        arrival = traffic.arrival(leave, np.full(len(leave), 70.0), roads)
        assert (np.diff(arrival) > 0).all()
        np.testing.assert_allclose(traffic.departure(arrival, 70.0, roads), leave, atol=1e-9)


@pytest.mark.parametrize("departure", ["opening", "latest"])
def test_factors_of_one_change_nothing(departure):
    instance = scattered(1, 30, roads=True).replace(departure=departure)
    tours = greedy_tour(instance)[None]
    plain, same = (drive(i, tours) for i in (instance, instance.replace(traffic=[(100, 1)])))
    np.testing.assert_allclose([same.leaves, same.time], [plain.leaves, plain.time])


@pytest.mark.parametrize(
    "features",
    [(), ("windows", "roads"), ("depots", "open", "speeds", "shifts", "windows"), ("opening",)],
)
def test_no_departure_is_quicker_than_the_one_chosen(features):
    driven = 0
    for seed in range(6):
        instance, random = in_traffic(seed, 6, features, changes=7), np.random.default_rng(seed)
        for vehicle in instance.fleet * 3:
            route = (1 + random.permutation(6)[: random.integers(1, 4)]).tolist()
            plan, names = [[instance.ids[row] for row in route]], [vehicle.name]
            verdict = jaxvrp.check(instance, plan, "total_time", names)
            naive = naive_trip(instance, route, vehicle)
            assert (naive is None) == any(v.startswith("route") for v in verdict.violations)
            if naive:
                time, driven = verdict.objectives["total_time"], driven + 1
                assert time == pytest.approx(naive[1], abs=1e-4)
                leaves = timetable(instance, plan, names)[0].departure[0]
                assert route_time(instance, route, vehicle, leaves) == pytest.approx(time)
    assert driven > 15


def test_a_customer_whom_traffic_puts_out_of_reach_is_named():
    require_servable(line(closes=[None, 540]))
    with pytest.raises(InputError, match="closes at 530, and the earliest arrival is 540"):
        require_servable(line(closes=[None, 530]))
    require_servable(line(closes=[520, None], traffic=[(0, 2)]))


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"traffic": [(0, 1), (5, 0)]}, r"traffic\[1\]: a factor is from 0.01 to 100, not 0"),
        ({"traffic": [(0, np.nan)]}, r"traffic\[0\]: a factor"),
        ({"traffic": [(5, 1), (5, 2)]}, r"traffic\[1\]: its time is not after"),
        ({"traffic": [0.5]}, "rows of a time and a factor"),
        ({"traffic": [(0, 1, 2)]}, "2 classes, but no road classes"),
        ({"road_classes": [[0, 1], [0, 0]]}, r"road_classes\[0, 1\].* no factor for class 1"),
        ({"traffic": None, "road_classes": [[0, 0], [0, 0]]}, "road classes need traffic"),
        ({"traffic": [(500 + k, 1 + k % 2) for k in range(102)]}, "changes 101 times"),
    ],
)
def test_what_is_wrong_with_traffic_is_named(changes, words):
    with pytest.raises(InputError, match=words):
        line(**changes)


def test_the_papers_method_refuses_traffic():
    with pytest.raises(InputError, match="'paper' does not have traffic;"):
        jaxvrp.solve(four(traffic=[(0, 0.9)]), method="paper")


def van(departure="opening", **fields):
    return {"fleet": [Vehicle(**fields)], "departure": departure}


@pytest.mark.parametrize(
    ("changes", "starts"),
    [
        ({"releases": [None, 480]}, [450, 570, 630]),
        ({"windows": [None, [(0, 500), (550, 560)]], "setup": 5}, [450, 550, 615]),
        (van(breaks=[Break(length=20, windows=[(470, 480)])]), [450, 555, 615]),
        # It rests through the rush, and no later than it has to.
        (
            van("latest", breaks=[Break(length=60, windows=[(450, 500)], always=True)]),
            [480, 600, 660],
        ),
        # The first window is an hour's drive away only before 7:00, and the second after 9:00.
        ({"windows": [None, [(0, 545), (620, 700)]], "departure": "latest"}, [560, 620, 680]),
    ],
)
def test_traffic_combines_with_the_rules_of_a_day(changes, starts):
    assert timetable(line(**changes), [[1]])[0].start == pytest.approx(starts)


def test_a_break_is_no_time_at_the_wheel():
    (trip,) = timetable(line(**van(breaks=[Break(length=20, windows=[(470, 480)])])), [[1]])
    assert trip.breaks == [Pause(after=0, index=0, arrival=470, start=470, end=490)]
    assert trip.driving.tolist() == [0, 85, 145]


def test_both_legs_of_a_reload_meet_their_own_traffic():
    stops = {"demands": [0, 1, 1], "coordinates": [(0, 0), (30, 0), (0, 30)]}
    instance = Instance(
        **stops,
        **van(capacity=1, opens=450, reloads=1, reload_time=10),
        traffic=line().traffic.table,
    )
    assert timetable(instance, [[1, 0, 2]])[0].arrival.tolist() == [450, 480, 540, 580, 610]


def test_driving_is_limited_and_priced_in_the_traffic_that_it_meets():
    fields = {"max_driving": 140, "cost_per_driving_hour": 60}
    early, late = (
        jaxvrp.check(line(**van(departure, **fields)), [[1]], "cost")
        for departure in ("opening", "latest")
    )
    assert (early.objectives, late.objectives) == ({"cost": 120 + 150}, {"cost": 120 + 120})
    assert early.violations == ["route 1: its driving time of 150 is more than the limit of 140"]
    assert late.feasible


def test_lateness_counts_from_the_earliest_departure_and_waiting_adds_none():
    instance = line(closes=[None, 530], departure="latest")
    verdict = jaxvrp.check(instance, [[1]], "lateness,total_time")
    assert verdict.objectives == {"lateness": 10, "total_time": 150}


def test_bounds_allow_for_traffic_that_is_faster_than_usual():
    fast = {"traffic": [(480, 0.5), (540, 2)], "releases": [None, 540]}
    require_servable(line(**fast, closes=[None, 570], **van(max_driving=60)))
    with pytest.raises(InputError, match="ready at 540, and a visit at 570 is too late"):
        require_servable(line(**fast, closes=[None, 569]))
    with pytest.raises(InputError, match="drives for at least 60, and the limit is 59"):
        require_servable(line(**fast, **van(max_driving=59)))
