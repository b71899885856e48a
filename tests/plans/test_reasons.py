"""Why stops are left out. No reason may deny what the naive rules allow."""

import itertools
from collections import Counter

import numpy as np
import pytest
from day_results import day_result, errands
from days import FEATURES, RELOAD, as_ids, naive_day, random_day

from jaxvrp import Break, Instance, Plan, Vehicle
from jaxvrp.formats.loading import as_asked
from jaxvrp.front.result import reasons_for
from jaxvrp.plans import reasons, reasons_trials
from jaxvrp.plans.constraints import CONSTRAINTS

TRADING = {"unserved": 0}


def street(**changes):
    """a, b and c are 10, 20 and 30 minutes from the yard, and d lies the other way."""
    given = {
        "ids": ["yard", "a", "b", "c", "d"],
        "coordinates": [(0, 0), (10, 0), (20, 0), (30, 0), (-10, 0)],
        "demands": [0, 40, 40, 32, 5],
        "capacity": 100,
        "opens": [480, None, None, None, None],
        "clock": "time",
        "vehicles": 2,
    }
    return Instance(**given | changes)


def why(instance, routes, objectives=TRADING, **fields):
    found = reasons_for(instance, Plan(routes, objectives, **fields))
    return {instance.ids[row]: tuple(reason) for row, reason in found.items()}


@pytest.mark.parametrize(
    ("changes", "lack"),
    [
        ({"max_stops": 2}, "has as many stops as it may have"),
        ({"capacity": 70, "demands": [0, 35, 35, 12, 70]}, "be over its capacity by 12 in load"),
        (
            {"closes": [None, 490, 500, 526, 490], "service": [0, 15, 0, 0, 0]},
            "late at stop b",
        ),
        ({"max_route_time": 66, "service": [0, 10, 10, 0, 40]}, "be 14 minutes over its limit"),
    ],
)
def test_the_nearest_route_says_what_it_lacks(changes, lack):
    full = {"demands": [0, 1, 1, 1, 100]}
    code, words = why(street(**full | changes), [["d"], ["a", "b"]], numbers=[2, 7])["c"]
    assert code == "no_room"
    assert words.startswith("No route has room for it. The nearest, route 7, ")
    assert lack in words


def test_a_stop_that_would_fit_is_traded_or_missed():
    assert why(street(), [["a", "b"], ["d"]])["c"][0] == "traded"
    assert why(street(), [["a", "b"], ["d"]], {})["c"] == (
        "missed",
        "It would fit on route 2. A longer search, or an edit, can add it.",
    )
    assert "on an idle vehicle" in why(street(), [["a", "b", "d"]])["c"][1]


def test_a_result_gives_reasons_by_id_with_times_to_the_minute():
    result = day_result(errands(speed=0.7, windows=None, fleet=[Vehicle(name="van", reloads=1)]))
    ((stop, reason),) = result.reasons(result.plans[0]).items()
    assert (stop, reason.code) == ("far", "windows")
    assert reason.reason.endswith("closes at 08:05, and the earliest arrival is 08:21.")


def test_rounding_never_makes_two_figures_one():
    words = why(street(demands=[0, 1, 1, 100.001, 1]), [["a", "b", "d"]])["c"][1]
    assert "100.001 is more than the capacity of 100" in words


def test_a_rule_without_obstacles_is_found_by_trial():
    pause = Break(length=50, windows=[(490, 495)], always=True)
    day = street(fleet=[Vehicle(name="van", breaks=[pause])], closes=[560, *[None] * 4])
    code, words = why(day, [["a"]], vehicles=["van"])["c"]
    assert (code in CONSTRAINTS, words[:20]) == (True, "It fails even alone:")


def test_a_rule_without_a_measure_is_told_in_its_own_words(monkeypatch):
    monkeypatch.setattr(reasons_trials, "_MEASURES", {})
    words = why(street(vehicles=1), [["a", "b", "d"]])["c"][1]
    assert words.endswith("(its load of 117 is more than the capacity of 100).")


def test_a_collection_that_needs_a_delivery_first_does_not_fail_alone():
    day = street(demands=[0, 9, 9, 0, 9], collections=[0, 0, 0, 5, 0], must_deliver=True)
    assert why(day.replace(max_stops=2), [["a", "b"], ["d"]])["c"][0] == "traded"
    assert why(day.replace(max_stops=3, vehicles=1), [["a", "b", "d"]])["c"][0] == "no_room"


def test_an_order_can_be_shared_among_idle_vehicles():
    day = street(demands=[0, 1, 1, 150, 1], split_deliveries=True, vehicles=3)
    assert "several idle vehicles" in why(day, [["a", "b", "d"]])["c"][1]


@pytest.mark.filterwarnings("ignore:.*new orders")
def test_goods_on_board_can_only_go_with_their_vehicle():
    morning = [["a", "b"], ["d"]]
    day = street(closes=[None, None, 505, None, None], service=[0, 19, 0, 0, 0])
    replan = as_asked(day, {"follow": morning, "now": 485})
    found = why(replan, [["a"], ["d"]], {})
    assert found["b"] == (
        "windows",
        "Its goods are on route 1, which, even with nothing else to do, would be 14 minutes late"
        " there.",
    )
    assert found["c"][1].startswith("Its goods are at a depot, and no vehicle")


@pytest.mark.filterwarnings("ignore:.*new orders")
def test_goods_that_a_vehicle_has_given_up_have_their_reason():
    changes = {"closes": [None, None, 505, None, None], "service": [0, 19, 0, 0, 0]}
    day = street(**changes, collections=[0, 0, 0, 0, 3], vehicles=3)
    replan = as_asked(day, {"follow": [["a", "b"]], "now": 485})
    assert replan.roster.routes[0].driven.given_up == ("b",)
    code, words = why(replan, [["a"]], {})["b"]
    assert (code, "14 minutes late" in words) == ("windows", True)


def test_routes_that_were_not_tried_are_not_said_to_be_full(monkeypatch):
    day = street(max_route_time=66, service=[0, 10, 10, 0, 40], demands=[0, 1, 1, 1, 1])
    monkeypatch.setattr(reasons, "MOST_WORK", 1)
    assert why(day, [["a", "b"], ["d"]])["c"][1].startswith("No route near by has room")


def _longer(day, route, row, vehicle):
    ends = [row, day.partner[row]][:: 1 if day.picks_up[row] else -1] if day.partner[row] else [row]
    for places in itertools.combinations_with_replacement(range(len(route) + 1), len(ends)):
        longer = list(route)
        for place, end in reversed(list(zip(places, ends, strict=True))):
            longer.insert(place, end)
        if naive_day(day, tuple(longer), vehicle):
            yield longer


def test_no_reason_denies_what_the_naive_rules_allow():
    seen = Counter()
    for seed in range(40):
        random = np.random.default_rng(seed)
        day = random_day(seed, 9, ["priorities", *(f for f in FEATURES if random.random() < 0.4)])
        vehicles, routes = day.fleet[:2], [[], []]
        for row in random.permutation(9)[:6] + 1:
            for k, vehicle in enumerate(vehicles):
                if not any(row in route for route in routes):
                    routes[k] = next(_longer(day, routes[k], row, vehicle), routes[k])
        pairs = list(zip(routes, vehicles, strict=True))
        ids, names = [as_ids(day, *pair) for pair in pairs], [v.name for v in vehicles]
        for row, (code, words) in reasons_for(day, Plan(ids, {}, names)).items():
            fits = any(any(_longer(day, route, row, vehicle)) for route, vehicle in pairs)
            reloading = any(
                any(_longer(day, [*route[:k], RELOAD, *route[k:]], row, vehicle))
                for route, vehicle in pairs
                for k in range(len(route) + 1)
                if code == "missed" and not fits and route and vehicle.reloads != 0
            )
            assert (code == "missed") == (fits or reloading), words
            if code in CONSTRAINTS:
                assert not any(any(_longer(day, [], row, vehicle)) for vehicle in vehicles), words
            seen["alone" if code in CONSTRAINTS else code] += 1
    assert min(seen[kind] for kind in ("alone", "no_room", "missed")) >= 10
