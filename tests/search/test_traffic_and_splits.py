import itertools
import threading
from functools import cache

import fleets
import numpy as np
import pytest
import rush_hours
from days import random_day
from rush_hours import in_traffic
from support import thorough

import jaxvrp
from jaxvrp import Instance, Vehicle
from jaxvrp.device.forms import Form
from jaxvrp.device.hardware.mesh import Devices
from jaxvrp.plans.greedy import greedy_tour
from jaxvrp.plans.objectives import price
from jaxvrp.plans.schedule import drive
from jaxvrp.search import whole

pytestmark = pytest.mark.usefixtures("short_generations")


def with_large_orders(seed, customers=4, features=("costs", "windows")):
    instance = fleets.random_fleet(seed, customers, features)
    demands = np.random.default_rng(seed).integers(4, 42, len(instance.ids))
    return instance.replace(demands=demands * (instance.demands > 0), split_deliveries=True)


def cheapest_with_splits(instance, most_routes=5):
    """Of all sets of routes, by Hall's theorem: no customers may need more than their vans hold."""
    empty = instance.replace(demands=0 * instance.demands, split_deliveries=False)
    rows = range(1, instance.customers + 1)
    subsets = [set(c) for size in rows for c in itertools.combinations(rows, size)]
    naive_trip = rush_hours.naive_trip if instance.traffic else fleets.naive_trip
    options = []
    for (kind, vehicle), stops in itertools.product(enumerate(instance.fleet), subsets):
        trips = [naive_trip(empty, order, vehicle) for order in itertools.permutations(stops)]
        if costs := [trip[2] for trip in trips if trip]:
            room = [vehicle.capacity * bool(stops & others) for others in subsets]
            options.append([min(costs), *np.eye(3)[kind], *room])
    table = np.vstack([np.zeros(len(options[0])), options])
    totals = table[_choices(len(table), most_routes)].sum(1)
    enough = totals[:, 4:] >= [instance.demands[list(stops)].sum() for stops in subsets]
    available = totals[:, 1:4] <= [vehicle.count or 99 for vehicle in instance.fleet]
    return totals[enough.all(1) & available.all(1), 0].min(initial=np.inf)


@cache
def _choices(options, count):
    return np.array(list(itertools.combinations_with_replacement(range(options), count)))


def assert_sound(instance, plan):
    verdict = jaxvrp.check(
        instance, plan.routes, list(plan.objectives), plan.vehicles, plan.amounts
    )
    assert verdict.feasible
    assert verdict.objectives == pytest.approx(plan.objectives)


@pytest.mark.parametrize(
    ("features", "name"),
    [
        (("depots", "costs", "hourly", "windows"), "cost"),
        thorough(("open", "speeds", "shifts", "time", "roads"), "total_time"),
        thorough(("windows", "opening"), "total_time"),
    ],
)
def test_tiny_days_in_traffic_match_brute_force(features, name):
    for seed in (1, 3, 5):
        instance = in_traffic(seed, 4, features, changes=3)
        # One table for all, so that the search is compiled once.
        instance = instance.replace(
            traffic=[(150, 0.5, 0.7, 1), (210, 1, 1.3, 1), (280, 0.6, 0.4, 1)]
        )
        (plan,) = jaxvrp.solve(instance, objectives=name, generations=8).plans
        assert plan.objectives[name] == pytest.approx(rush_hours.least(instance, name), abs=1e-3)


def test_tiny_days_with_splits_match_brute_force():
    for seed in range(4):
        instance = with_large_orders(seed, 3)
        (plan,) = jaxvrp.solve(instance, objectives="cost", generations=8).plans
        assert plan.objectives["cost"] == pytest.approx(cheapest_with_splits(instance))
        brought = np.concatenate(plan.amounts) * instance.demands[np.concatenate(plan.routes)]
        np.testing.assert_allclose(brought, np.rint(brought))


@pytest.mark.thorough
def test_orders_are_split_only_where_that_gains():
    """On a line, any van could drop a part of the nearer orders for nothing."""
    options = {"coordinates": [(x, 0) for x in range(5)], "split_deliveries": True}
    for demands, visits in (([0, 4, 4, 5, 5], 4), ([0, 2, 6, 6, 6], 5)):
        instance = Instance(capacity=10, demands=demands, **options)
        (plan,) = jaxvrp.solve(instance, objectives="distance,routes", generations=8).plans
        assert (len(plan.routes), sum(map(len, plan.routes))) == (2, visits)


@pytest.mark.thorough
def test_splits_work_with_breaks_setup_and_several_windows():
    instance = random_day(0, 6, ["openings", "breaks", "setup", "types", "profiles"])
    instance = instance.replace(demands=4 * instance.demands, split_deliveries=True)
    result = jaxvrp.solve(instance, objectives="cost,emissions", generations=8)
    assert result.plans
    for plan in result.plans:
        assert_sound(instance, plan)


@pytest.mark.thorough
def test_the_parallel_form_has_both(monkeypatch):
    monkeypatch.setattr(Devices, "form", Form.PARALLEL)
    monkeypatch.setitem(whole.LANES_EACH, Form.PARALLEL, 8)
    monkeypatch.setitem(whole.STEPS, Form.PARALLEL, 40)
    instance = with_large_orders(1, 3, ("costs", "hourly", "windows"))
    instance = instance.replace(traffic=[(100, 0.5), (200, 1.2), (300, 0.7)])
    (plan,) = jaxvrp.solve(instance, objectives="cost", generations=6, population=8).plans
    assert plan.objectives["cost"] == pytest.approx(cheapest_with_splits(instance), abs=1e-3)


@pytest.mark.thorough
def test_groups_have_both_and_repeat_across_a_stop(tmp_path):
    instance, stop = in_traffic(1, 240), threading.Event()
    fleet = [Vehicle(**vehicle.given() | {"count": 60}) for vehicle in instance.fleet]
    demands = instance.demands * np.where(np.arange(len(instance.ids)) % 40, 1, 7)
    instance = instance.replace(fleet=fleet, demands=demands, split_deliveries=True)
    options = {"objectives": "cost", "generations": 8}
    (plan,) = jaxvrp.solve(instance, **options).plans
    assert_sound(instance, plan)
    first = price(drive(instance, greedy_tour(instance)[None]), ["cost"])
    assert plan.objectives["cost"] < 0.9 * first[0, 0]
    halfway = {"stop": stop, "progress": lambda at: at.generation == 3 and stop.set()}
    jaxvrp.solve(instance, out=tmp_path, **options, **halfway)
    assert jaxvrp.solve(instance, resume=tmp_path).plans == [plan]
