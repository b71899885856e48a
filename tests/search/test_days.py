import threading

import days
import fleets
import numpy as np
import pytest
from days import RELOAD, naive_day, random_day, true_day_front
from support import every_plan

import jaxvrp
from jaxvrp import Instance, Vehicle
from jaxvrp.device.building import device_problem
from jaxvrp.device.forms import Form
from jaxvrp.device.hardware.mesh import Devices
from jaxvrp.front.store import Front
from jaxvrp.plans.greedy import greedy_tour
from jaxvrp.plans.tours import to_tours
from jaxvrp.search import whole
from jaxvrp.search.groups.cutting import Cutter, cut

pytestmark = pytest.mark.usefixtures("short_generations")

EVERYTHING = [name for name in days.FEATURES if name != "must_deliver"]


def assert_naively_right(instance, plan):
    by_name = {vehicle.name: vehicle for vehicle in instance.fleet}
    rows = [[instance.customer_row.get(str(s), RELOAD) for s in route] for route in plan.routes]
    trips = [naive_day(instance, r, by_name[v]) for r, v in zip(rows, plan.vehicles, strict=True)]
    assert None not in trips
    totals = fleets.naive_totals(trips)
    assert plan.objectives == pytest.approx({name: totals[name] for name in plan.objectives})


def assert_cheapest(instance, generations=16):
    true = true_day_front(instance, ["cost"])
    try:
        result = jaxvrp.solve(instance, objectives="cost", generations=generations)
    except (jaxvrp.InputError, jaxvrp.NoPlanError):
        assert not len(true)
        return
    np.testing.assert_allclose(result.values, true, atol=1e-4)
    for plan in result.plans:
        assert_naively_right(instance, plan)


@pytest.mark.thorough
@pytest.mark.parametrize(
    ("features", "generations"),
    # Moving a reload past a pickup waits for a blink, and so takes more steps.
    [(["collections", "shipments", "reloads", "breaks"], 16), (EVERYTHING, 64)],
    ids=["a planner's", "every rule"],
)
def test_tiny_days_match_brute_force(features, generations):
    for seed in range(4):
        assert_cheapest(random_day(seed, 5, features), generations)


@pytest.mark.thorough
@pytest.mark.parametrize("seed", range(3))
def test_rules_combined_at_random_give_the_cheapest_plan(seed):
    chosen = [
        [name for name in names if np.random.default_rng([seed, *name.encode()]).random() < 0.5]
        for names in (days.FEATURES, [n for n in fleets.FEATURES if n not in ("named", "roads")])
    ]
    for turn in range(3):
        assert_cheapest(random_day(turn, 5, *chosen))


@pytest.mark.thorough
def test_a_tiny_days_whole_front_matches_brute_force():
    names = ["cost", "total_time"]
    for seed in range(3):
        instance = random_day(seed, 4, ["openings", "breaks", "releases"])
        result = jaxvrp.solve(instance, objectives=names, generations=40)
        np.testing.assert_allclose(result.values, true_day_front(instance, names), atol=1e-4)


@pytest.mark.thorough
def test_the_parallel_form_finds_the_cheapest_plan_too(monkeypatch):
    monkeypatch.setattr(Devices, "form", Form.PARALLEL)
    monkeypatch.setitem(whole.LANES_EACH, Form.PARALLEL, 4)
    monkeypatch.setitem(whole.STEPS, Form.PARALLEL, 30)
    instance = random_day(1, 5, ["collections", "shipments", "reloads", "breaks", "priorities"])
    result = jaxvrp.solve(instance, objectives="cost", generations=3, population=4)
    np.testing.assert_allclose(result.values, true_day_front(instance, ["cost"]), atol=1e-4)


@pytest.mark.thorough
def test_an_optional_shipment_is_left_out_whole():
    instance = Instance(
        capacity=5,
        demands=[0, 0, 5, 0, 5],
        coordinates=[(0, 0), (1, 0), (2, 0), (0, 1), (0, 30)],
        picked_up_at=[None, None, 1, None, 3],
    )
    result = jaxvrp.solve(instance, objectives="distance,unserved", generations=6)
    served = [sorted(stop for route in plan.routes for stop in route) for plan in result.plans]
    assert served == [[], [1, 2], [1, 2, 3, 4]]


@pytest.mark.thorough
def test_emissions_and_an_own_objective_see_the_load_on_every_leg():
    def tonne_miles(plan):
        return (plan.load * plan.leg).sum()

    instance = Instance(
        capacity=9,
        demands=[0, 0, 5, 2],
        collections=[0, 0, 0, 4],
        coordinates=[(0, 0), (3, 0), (3, 4), (0, 4)],
        picked_up_at=[None, None, 1, None],
        vehicles=1,
    )
    names = ["emissions", tonne_miles]
    plans = [[3, 1, 2]], [[1, 3, 2]], [[1, 2, 3]]
    values = [list(jaxvrp.check(instance, plan, names).objectives.values()) for plan in plans]
    assert values[2] == pytest.approx([14 + (2 * 3 + 7 * 4 + 2 * 3 + 4 * 4) / 9, 50])
    result = jaxvrp.solve(instance, objectives=names, generations=4, population=8)
    np.testing.assert_allclose(result.values, [min(values)])


@pytest.mark.thorough
def test_identical_vans_serve_what_they_can_and_then_trade_off():
    """Also without a fleet, where the first plan takes more vans than there are."""
    instance = Instance(
        capacity=2,
        vehicles=2,
        demands=[0, 1, 1, 1, 1, 1, 9],
        coordinates=[(0, 0), (1, 0), (2, 0), (0, 1), (0, 2), (0, 9), (1, 1)],
        windows=[None, [(0, 0.5), (30, 40)], *[None] * 5],
        releases=[None, None, None, 5, None, None, None],
        priorities=[0, 0, 0, 0, 0, 1, 100],
    )
    result = jaxvrp.solve(instance, generations=6)
    checked = Front(instance, result.objectives)
    checked.offer(to_tours(instance, list(every_plan(6, optional=True))))
    np.testing.assert_allclose(result.values, checked.values)
    assert all(any(5 in route for route in plan.routes) for plan in result.plans)
    nobody = jaxvrp.solve(instance.replace(capacity=0.5), generations=2)
    assert [plan.routes for plan in nobody.plans] == [[]]


def large_day(features):
    instance = random_day(1, 240, features, ["depots", "costs"])
    fleet = [Vehicle(**vehicle.given() | {"count": 25}) for vehicle in instance.fleet]
    return instance.replace(fleet=fleet)


def test_a_group_holds_whole_routes_and_both_ends_of_its_shipments():
    instance = large_day(["shipments", "reloads"])
    tours = np.pad(greedy_tour(instance), (0, 300))[None]
    tours[0, np.flatnonzero(tours[0] > 0)[::7]] += 2**15
    cutter = Cutter(nodes=96, whole_routes=True)
    groups = cut(Front(instance, ("cost",)), tours, np.random.default_rng(0), cutter)
    assert (groups.size == 1).all()
    for group in range(len(groups.member)):
        stops = groups.stop[groups.group == group]
        assert set(instance.partner[stops]) - {0} <= set(stops)
    again = groups.joined(groups.expanded(groups.tours))
    assert sorted(again[again > 0]) == sorted(tours[tours > 0])


@pytest.mark.thorough
def test_groups_keep_every_rule_and_repeat_across_a_stop(tmp_path):
    instance, stop = large_day(EVERYTHING), threading.Event()
    options = {"objectives": "cost", "generations": 6}
    (plan,) = jaxvrp.solve(instance, **options).plans
    served = [s for route in plan.routes for s in route if str(s) in instance.customer_row]
    assert len(served) == instance.customers > (greedy_tour(instance) > 0).sum()
    assert_naively_right(instance, plan)
    halfway = {"stop": stop, "progress": lambda at: at.generation == 3 and stop.set()}
    jaxvrp.solve(instance, out=tmp_path, **options, **halfway)
    assert jaxvrp.solve(instance, resume=tmp_path).plans == [plan]


def test_priority_counts_before_stops_and_stops_before_cost():
    instance = Instance(
        demands=[0, 1, 1, 1, 1],
        coordinates=[(x, 0) for x in range(5)],
        priorities=[0, 0, 0, 0, 1],
        fleet=[Vehicle(name="van", count=2)],
    )
    front = Front(instance, ("cost",))
    for plan, stays in [([[1]], 1), ([[1, 2, 3]], 1), ([[2]], 0), ([[4]], 1), ([[3], [4]], 1)]:
        tours = to_tours(instance, [plan], 9)
        front.offer(tours)
        assert (sorted(front.tours[front.tours > 0]) == sorted(tours[tours > 0])) == stays
    front.offer(to_tours(instance, [[[1, 4]]], 9))
    assert front.values.tolist() == [[8]]


def test_unix_windows_keep_a_fine_clock_for_vehicles_without_shifts():
    instance = Instance(
        demands=[0, 1, 1],
        coordinates=[(0, 0), (900, 0), (0, 900)],
        windows=[None, [(1_800_000_000, 1_800_003_600)], None],
        priorities=0,
        fleet=[Vehicle()],
    )
    assert device_problem(instance, 32, ["cost"]).time_unit < 0.001
