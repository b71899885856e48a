"""Instances that are large enough to be cut into groups."""

import subprocess
import sys
import threading

import numpy as np
import pytest
from support import scattered

import jaxvrp
from jaxvrp.front.store import Front
from jaxvrp.plans.greedy import greedy_tour
from jaxvrp.plans.objectives import DEFAULT_OBJECTIVES
from jaxvrp.plans.tours import resized, to_routes, to_tours
from jaxvrp.search.groups.cutting import NODES, cut
from jaxvrp.search.groups.grouped import cutter_for, pays


def greedy_figures(instance):
    return jaxvrp.check(instance, to_routes(instance, greedy_tour(instance))).objectives


def ring(customers=400):
    """The depot and the customers lie on a circle, in no order."""
    angles = np.append(0, 1 + np.random.default_rng(0).permutation(customers))
    angles = 2 * np.pi * angles / (customers + 1)
    points = 100 * np.stack([np.cos(angles), np.sin(angles)], axis=1)
    demands = np.arange(customers + 1) > 0
    return jaxvrp.Instance(capacity=customers, demands=demands * 1, coordinates=points)


@pytest.mark.parametrize("instance", [scattered(1, 300), ring()], ids=["short", "long"])
def test_groups_fit_and_join_to_the_plan_that_they_were_cut_from(instance):
    tours = resized(np.stack([greedy_tour(instance)] * 2), 2 * instance.customers)
    groups = cut(Front(instance, DEFAULT_OBJECTIVES), tours, np.random.default_rng(0))
    assert ((groups.tours > 0).sum(1) + groups.routes < NODES).all()
    for plan in groups.joined(groups.expanded(groups.tours)):
        assert sorted(to_routes(instance, plan)) == sorted(to_routes(instance, tours[0]))


def long_day(rule, customers=400):
    """One vehicle serves them all. With setup, two stops share each site."""
    random = np.random.default_rng(0)
    points = 100 * random.random((customers + 1, 2))
    paired = points[(np.arange(customers + 1) + 1) // 2]
    van = {"max_time": 5000, "reloads": 2 * (rule == "reloads"), "reload_time": 10}
    own = {
        "setup": {"setup": 3, "coordinates": paired},
        "releases": {"releases": random.uniform(0, 200, customers + 1)},
        "reloads": {"capacity": 0.75 * customers},
    }
    usual = {"capacity": customers, "coordinates": points, "closes": 5000, "service": 1}
    return jaxvrp.Instance(
        demands=np.ones(customers + 1), fleet=[jaxvrp.Vehicle(**van)], **usual | own[rule]
    )


def first_plan(instance):
    """The greedy plan neither reloads nor waits for more goods, so it is made without those."""
    plain = instance.replace(capacity=instance.customers, releases=None)
    (route,), load = to_routes(plain, greedy_tour(plain)), int(instance.capacity)
    return [[*route[:load], 0, *route[load:]] if load < len(route) else route]


@pytest.mark.parametrize("rule", ["setup", "releases", "reloads"])
def test_groups_join_the_stops_of_a_long_day(rule):
    instance = long_day(rule)
    front, routes = Front(instance, ("cost",)), first_plan(instance)
    assert pays(front)
    tours = to_tours(instance, [routes], 2 * instance.customers)
    groups = cut(front, tours, np.random.default_rng(0), cutter_for(front))
    assert groups.nodes == NODES
    assert groups.size.sum() == instance.customers > 3 * len(groups.size)
    assert to_routes(instance, groups.joined(groups.expanded(groups.tours))[0]) == routes


@pytest.mark.thorough
@pytest.mark.parametrize("rule", ["setup", "releases", "reloads"])
def test_the_one_route_of_a_long_day_gets_shorter(rule):
    instance = long_day(rule)
    first = jaxvrp.check(instance, routes := first_plan(instance))
    assert first.feasible
    result = jaxvrp.solve(instance, objectives="cost", generations=20, start_from=[routes])
    assert all(jaxvrp.check(instance, plan.routes).feasible for plan in result.plans)
    assert result.values[0, 0] < 0.95 * first.objectives["cost"]


@pytest.mark.parametrize("roads", [False, True])
def test_it_improves_both_ends_and_repeats_across_a_stop(roads, tmp_path):
    instance = scattered(2, 260, roads)
    result, greedy = jaxvrp.solve(instance, generations=8), greedy_figures(instance)
    assert result.values[:, 0].min() < 0.9 * greedy["distance"]
    assert result.values[:, 1].min() == np.ceil(instance.demands.sum() / instance.capacity)
    assert all(jaxvrp.check(instance, plan.routes).feasible for plan in result.plans)

    stop = threading.Event()
    halfway = {"stop": stop, "progress": lambda at: at.generation == 4 and stop.set()}
    jaxvrp.solve(instance, generations=8, out=tmp_path, **halfway)
    np.testing.assert_array_equal(jaxvrp.solve(instance, resume=tmp_path).values, result.values)


@pytest.mark.thorough
def test_one_very_long_route_gets_shorter():
    """The shortest tour of 400 random points in a unit square is about 15 long."""
    points = np.random.default_rng(0).random((401, 2))
    instance = jaxvrp.Instance(capacity=1, demands=np.zeros(401), coordinates=points, vehicles=1)
    assert greedy_figures(instance)["distance"] > 17
    assert jaxvrp.solve(instance, objectives="distance", generations=30).values[0, 0] < 15.8


@pytest.mark.thorough
def test_long_routes_with_windows_lose_a_vehicle_and_some_length():
    random = np.random.default_rng(3)
    opens = np.append(0, random.uniform(0, 2500, 400))
    instance = jaxvrp.Instance(
        capacity=1000,
        demands=np.ones(401),
        coordinates=random.uniform(0, 60, (401, 2)),
        opens=opens,
        closes=opens + np.append(4000, np.full(400, 400)),
        service=np.full(401, 5),
    )
    result, greedy = jaxvrp.solve(instance, generations=15), greedy_figures(instance)
    assert result.values[:, 1].min() <= min(greedy["routes"], 3)
    assert result.values[:, 0].min() < 0.8 * greedy["distance"]


@pytest.mark.thorough
def test_groups_follow_other_objectives_and_rules():
    instance = scattered(3, 240).replace(departure="latest", max_route_time=260, vehicles=20)
    names = "distance", "unserved", "lateness", "emissions"
    result = jaxvrp.solve(instance, objectives=names, generations=8)
    assert all(jaxvrp.check(instance, plan.routes, names).feasible for plan in result.plans)
    assert len(np.unique(result.values[:, 1])) > 5
    assert result.values[:, 1].min() < 160


def test_coordinates_need_no_matrix():
    instance = ring(5200).replace(capacity=40)
    result = jaxvrp.solve(instance, objectives="distance", generations=1)
    assert not instance.tabulated
    assert not {"distances", "durations"} & vars(instance.travel).keys()
    assert result.values[0, 0] <= greedy_figures(instance)["distance"]


@pytest.mark.thorough
def test_a_run_resumes_on_another_number_of_devices(tmp_path, monkeypatch):
    first = jaxvrp.solve(scattered(2, 260), generations=2, out=tmp_path)
    monkeypatch.setenv("JAX_NUM_CPU_DEVICES", "3")
    resume = ["solve", "--resume", tmp_path, "--generations", "5"]
    subprocess.run([sys.executable, "-m", "jaxvrp", *resume], check=True, capture_output=True)
    assert jaxvrp.load_result(tmp_path).values[0, 0] < first.values[0, 0]
