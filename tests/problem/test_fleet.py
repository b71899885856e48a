import re

import numpy as np
import pytest
from fleets import FEATURES, naive_totals, naive_trip, random_fleet
from hypothesis import given
from hypothesis import strategies as st

import jaxvrp
from jaxvrp import InputError, Instance, JaxvrpWarning, NoPlanError, Vehicle, check
from jaxvrp.plans.constraints import drivable, faultless
from jaxvrp.plans.diagnosis import require_servable
from jaxvrp.plans.greedy import greedy_tour
from jaxvrp.plans.repair import repaired
from jaxvrp.plans.schedule import drive
from jaxvrp.plans.tours import to_tours

VAN = {"name": "van", "capacity": {"weight": 10}, "start": "west", "fixed_cost": 50}
LORRY = {"name": "lorry", "start": "east", "end": "none", "speed": 0.5, "cost_per_hour": 30}


def line(van=(), lorry=(), **changes):
    """West at 0, a at 3, b at 7 and east at 12."""
    return Instance(
        **{
            "ids": ["west", "east", "a", "b"],
            "coordinates": [(0, 0), (12, 0), (3, 0), (7, 0)],
            "demands": {"weight": [0, 0, 4, 8], "volume": [0, 0, 1, 2]},
            "fleet": [Vehicle(**VAN | dict(van)), Vehicle(**LORRY | dict(lorry))],
        }
        | changes
    )


def test_a_plan_priced_by_hand():
    instance = line(opens=[0, 0, 20, 0])
    assert instance.ids == ("west", "a", "b", "east")
    verdict = check(instance, [["a"], ["b"]], vehicles=["van", "lorry"])
    # The van leaves late, and drives 6. The lorry drives 5 in 10 minutes, and stays there.
    assert verdict.objectives == {"cost": 50 + 6 + 5 + 5, "routes": 2, "longest_route": 10}
    assert verdict.feasible
    assert instance.replace().fingerprint == instance.fingerprint != line().fingerprint


def test_a_vehicle_leaves_before_its_depot_closes_although_it_does_not_return():
    instance = line(opens=[0, 0, 0, 100], closes=[None, 30, None, None])
    verdict = check(instance, [["a"], ["b"]], vehicles=["van", "lorry"])
    assert verdict.objectives["longest_route"] == 100 - 30


def test_a_first_row_that_is_no_vehicles_depot_does_not_lose_its_order_silently():
    with pytest.warns(JaxvrpWarning, match="west is the first row, and so a depot"):
        line(van={"start": "east"}, demands={"weight": [3, 0, 4, 8]})


def test_every_violation_of_a_fleet_is_listed():
    limits = {"max_distance": 13, "max_stops": 1, "max_time": 9, "closes": 12}
    instance = line(van=limits, needs=["", "", "cold", ""], allowed=["", "", "", "lorry"])
    assert check(instance, [["a", "b"], ["east"]], vehicles=["van", "van"]).violations == [
        "route 2 (van): east is not a customer",
        "route 1 (van): its weight of 12 is more than the capacity of 10",
        "route 1 (van): its distance of 14 is more than the limit of 13",
        "route 1 (van): its time of 14 is more than the limit of 9",
        "route 1 (van): its 2 stops are more than the limit of 1",
        "route 1 (van): customer a needs the skill cold",
        "route 1 (van): customer b takes only the vehicle lorry",
        "route 1 (van): the shift ends at 12 and the route is over late, at 14",
    ]
    twice = check(line(), [["a"], ["b"]], vehicles=["van", "van"])
    assert twice.violations == ["vehicle van drives 2 routes, and the fleet has 1 of it"]


@given(st.integers(0, 10**6), st.sets(st.sampled_from(FEATURES)))
def test_the_checker_agrees_with_a_naive_count_under_any_rules(seed, features):
    instance, random = random_fleet(seed, 8, features), np.random.default_rng(seed)
    for vehicle in instance.fleet * 4:
        rows = (1 + random.permutation(8)[: random.integers(1, 4)]).tolist()
        routes, names = [[instance.ids[row] for row in rows]], [vehicle.name]
        trip = naive_trip(instance, rows, vehicle)
        schedule = drive(instance, to_tours(instance, [routes], vehicles=[names]))
        assert faultless(schedule)[0] == (trip is not None)
        if trip:
            priced = check(instance, routes, "cost,distance,total-time", names).objectives
            assert priced == pytest.approx({n: naive_totals([trip])[n] for n in priced}, abs=1e-7)


@given(st.integers(0, 10**6), st.sets(st.sampled_from(FEATURES)))
def test_the_first_plan_and_a_repaired_one_keep_any_rules(seed, features):
    instance, random = random_fleet(seed, 8, features), np.random.default_rng(seed)
    require_servable(instance)
    assert drivable(drive(instance, greedy_tour(instance)[None])).all()
    plans = [random.integers(0, 12, (4, 3)).tolist()] * 2
    tours = repaired(instance, plans, vehicles=[None, ["a", "b", "b", "gone"]])
    assert drivable(drive(instance, tours)).all()


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"needs": ["", "", "cold", ""]}, "a: no vehicle may serve it: it needs the skill cold"),
        (
            {"lorry": {"capacity": {"volume": 1.5}}, "van": {"capacity": {"weight": 7}}},
            "b: its order fits no vehicle: for van, its weight of 8 is more than the capacity of 7;"
            " for lorry, its volume of 2 is more than the capacity of 1.5",
        ),
        (
            {"van": {"opens": 60}, "lorry": {"closes": 5}, "closes": [None, None, 30, None]},
            "a: it is outside every shift: for van, its window closes at 30, and the earliest"
            " arrival is 63; for lorry, the shift ends at 5, and the earliest return is 18",
        ),
    ],
)
def test_a_stop_that_no_vehicle_can_serve_is_named_with_the_cause(changes, words):
    with pytest.raises(InputError, match=re.escape(words)):
        require_servable(line(**changes))
    require_servable(line(**changes), ["unserved"])


def test_too_small_a_fleet_says_what_is_short():
    with pytest.raises(NoPlanError) as error:
        require_servable(line(van={"skills": "cold"}, needs=["", "", "cold", "cold"]))
    _, shortage, advice = str(error.value).splitlines()
    assert shortage == (
        "  weight: the stops that only van may serve come to 12, and the vehicles take 10,"
        " which is 2 short"
    )
    assert "unserved" in advice


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"van": {"start": "north"}}, "vehicle van: its start, north, is not the id or name"),
        ({"van": {"name": "lorry"}}, "the name lorry is used twice"),
        ({"van": {"capacity": 5}}, "vehicle van: the loads are in weight, volume"),
        ({"van": {"capacity": {"pallets": 5}}}, "a capacity in pallets, but no demand"),
        ({"van": {"count": -1}}, "vehicle van: count must be a whole number"),
        ({"van": {"opens": 70}, "closes": [60, None, None, None]}, "leave no time: from 70 to 60"),
        ({"van": {"start": None}}, "there are several depots, so it needs a start"),
        ({"allowed": ["", "", "bike", ""]}, "(stop a): the fleet has no vehicle bike"),
        ({"fleet": [Vehicle(fixed_cost=n) for n in range(501)]}, "501 kinds of vehicle is past"),
        ({"fleet": None, "capacity": {}, "depots": ["east"]}, "several depots need a fleet"),
    ],
)
def test_a_bad_fleet(changes, words):
    with pytest.raises(InputError, match=re.escape(words)):
        line(**changes)


@pytest.mark.parametrize(
    ("attempt", "words"),
    [
        (lambda: jaxvrp.encode(line(), [[["a", "b"]]]), "must say which drives each route"),
        (lambda: jaxvrp.solve(line(), method="paper"), "does not have a fleet"),
        (lambda: check(line(), [["a", "b"]]), "must say which drives each route"),
        (lambda: check(jaxvrp.load("R101"), [], "cost"), "the objective cost needs a fleet"),
    ],
)
def test_a_fleet_is_never_taken_for_identical_vans(attempt, words):
    with pytest.raises(InputError, match=words):
        attempt()
