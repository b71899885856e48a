"""`evaluate` against `check`, on random plans. Seeds of one case mostly share a program."""

from collections import Counter

import days
import fleets
import numpy as np
import pytest
import rule_cases
from evaluated import held_against_check, random_tours

from jaxvrp.device.evaluator.objectives import OBJECTIVES
from jaxvrp.device.evaluator.violations import AMOUNTS
from jaxvrp.plans import objectives
from jaxvrp.problem.rules import RULES

FLEET = [name for name in fleets.FEATURES if name != "opening"]
HOURLY = ["depots", "open", "windows", "shifts", "hourly", "speeds", "time"]
SOFT = ("lateness", "unserved")
UNIX = 1_800_000_000


def seen_in(instances, relaxing=(), plans=60):
    seen = Counter()
    for seed, instance in enumerate(instances):
        seen += held_against_check(instance, random_tours(instance, seed, plans), relaxing)
    return seen


def assert_broken_and_kept(seen, rules):
    cases = ["feasible", *rules.split(), *(f"kept {rule}" for rule in rules.split())]
    assert not [case for case in cases if seen[case] < 3], seen


def test_every_rule_and_objective_is_known():
    """But for those of an instance with earlier plans, which the evaluator refuses."""
    assert AMOUNTS.keys() == RULES.keys() - {"locks"}
    assert OBJECTIVES.keys() == objectives.OBJECTIVES.keys() - {"changes"}


def test_fleets():
    seen = seen_in(fleets.random_fleet(seed, 5, FLEET) for seed in range(8))
    rules = "capacity route_distance route_time skills stops vehicles visits windows"
    assert_broken_and_kept(seen, rules)


def test_days_with_every_rule_but_traffic_and_splits():
    instances = [days.random_day(seed, 6, fleet=[*HOURLY, "measures"]) for seed in range(12)]
    rules = "breaks capacity deliver_first driving releases reloads route_time shipments windows"
    assert_broken_and_kept(seen_in(instances), rules)


def test_traffic_with_split_deliveries():
    features = ["traffic", "splits", "collections", "reloads", "releases", "driving", "openings"]
    seen = seen_in(days.random_day(seed, 6, features, HOURLY) for seed in range(1, 20, 2))
    assert_broken_and_kept(seen, "capacity driving releases route_time splits windows")


@pytest.mark.parametrize("relaxing", [(), SOFT], ids=["strict", "relaxed"])
def test_identical_vans_with_limits_and_missing_roads(relaxing):
    def limited(seed):
        distances = rule_cases.free(seed).distances.copy()
        distances[1:, 1:][np.random.default_rng(seed).random((12, 12)) < 0.03] = np.inf
        limits = {"max_stops": 3, "max_route_time": 300, "vehicles": 8, "departure": "latest"}
        return rule_cases.with_windows(seed, distances=distances, capacity=30, **limits)

    seen = seen_in(map(limited, range(0, 12, 2)), relaxing)
    assert_broken_and_kept(seen, "capacity roads route_time stops vehicles visits windows")


@pytest.mark.parametrize("departure", ["latest", "opening"])
def test_unix_time_with_vehicles_that_are_free_since_1970(departure):
    """Some stops have no window, so some routes are over long before the others begin."""

    def in_unix_time(seed):
        day = fleets.random_fleet(seed, 5, ["windows", "hourly", "costs"])
        timed = np.arange(6) > 2
        hours = np.where(timed, UNIX + day.opens, 0), np.where(timed, UNIX + day.closes, np.inf)
        return day.replace(opens=hours[0], closes=hours[1], departure=departure)

    for seed in range(4):
        instance = in_unix_time(seed)
        tours = random_tours(instance, seed)
        # Routes that count their time from 1970 can only have it to the nearest 128 seconds.
        coarse = ["imbalance"] * (departure == "opening")
        assert held_against_check(instance, tours, coarse=coarse)["kept windows"] > 50


@pytest.mark.thorough
def test_soft_windows_with_breaks():
    features = ["breaks", "openings", "light", "releases"]
    instances = (days.narrowed(days.random_day(s, 6, features, HOURLY), s) for s in range(12))
    assert_broken_and_kept(seen_in(instances, SOFT), "breaks releases route_time visits windows")


@pytest.mark.thorough
def test_breaks_in_traffic():
    features = ["traffic", "breaks", "openings", "driving"]
    instances = (days.random_day(seed, 6, features, HOURLY) for seed in range(1, 20, 2))
    assert_broken_and_kept(seen_in(instances, plans=24), "driving route_time windows")


@pytest.mark.thorough
def test_soft_windows_and_breaks_in_traffic_leaving_at_once():
    features, fleet = ["traffic", "breaks", "always", "splits", "driving"], [*HOURLY, "opening"]
    instances = (days.narrowed(days.random_day(s, 6, features, fleet), s) for s in range(0, 16, 2))
    assert_broken_and_kept(seen_in(instances, SOFT, plans=32), "driving route_time splits windows")
