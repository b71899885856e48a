import threading
from functools import cache, partial

import jax
import jax.numpy as jnp
import numpy as np
import pytest
from fleets import FEATURES, naive_totals, naive_trip, random_fleet, true_fleet_front
from support import UNOPTIMISED, thorough

import jaxvrp
from jaxvrp import Instance, Vehicle
from jaxvrp.device.building import device_problem
from jaxvrp.device.forms import Form
from jaxvrp.device.objectives import Band
from jaxvrp.plans.constraints import Relaxations, drivable
from jaxvrp.plans.greedy import greedy_tour
from jaxvrp.plans.objectives import FLEET_OBJECTIVES, built_in, price
from jaxvrp.plans.schedule import drive
from jaxvrp.search.control.staffing import staffed
from jaxvrp.search.moves.inputs import LaneObjective, search_data
from jaxvrp.search.step import climb


def without(*features):
    return [feature for feature in FEATURES if feature not in features]


def assert_naively_right(instance, plans):
    by_name = {vehicle.name: vehicle for vehicle in instance.fleet}
    for plan in plans:
        rows = [[instance.row_of[str(stop)] for stop in route] for route in plan.routes]
        trips = list(map(partial(naive_trip, instance), rows, map(by_name.get, plan.vehicles)))
        assert None not in trips
        assert sorted(row for route in rows for row in route) == list(
            range(1, instance.customers + 1)
        )
        assert all(plan.vehicles.count(name) <= (v.count or 999) for name, v in by_name.items())
        totals = naive_totals(trips)
        assert plan.objectives == pytest.approx({name: totals[name] for name in plan.objectives})


@pytest.mark.usefixtures("short_generations")
@pytest.mark.parametrize(
    ("features", "names"),
    [
        (without("roads", "opening"), FLEET_OBJECTIVES),
        thorough(without("speeds"), ("distance", "cost")),
    ],
    ids=["on a map", "on roads, leaving at once"],
)
def test_tiny_fleets_match_brute_force(features, names):
    for seed in range(5):
        instance = random_fleet(seed, 5, features)
        result = jaxvrp.solve(instance, objectives=names, generations=25)
        np.testing.assert_allclose(result.values, true_fleet_front(instance, names), atol=1e-5)
        assert_naively_right(instance, result.plans)


@pytest.mark.thorough
@pytest.mark.usefixtures("short_generations")
@pytest.mark.parametrize("seed", range(3))
def test_rules_combined_at_random_give_the_cheapest_plan(seed):
    features = [
        name for name in FEATURES if np.random.default_rng([seed, *name.encode()]).random() < 0.5
    ]
    for turn in range(3):
        instance = random_fleet(turn, 5, features)
        result = jaxvrp.solve(instance, objectives="cost", generations=5)
        np.testing.assert_allclose(result.values, true_fleet_front(instance, ["cost"]), atol=1e-5)


@cache
def climbing(form, names):
    def run(data, lanes):
        """The values that the device holds for its finds take the place of the lanes' costs."""
        lane = climb._climb_lane

        def with_values(*arguments):
            order, absences, _, finds = lane(*arguments)
            return order, absences, finds.values.T, finds

        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(climb, "_climb_lane", with_values)
            known = jnp.full((len(names), 16), jnp.inf)
            shape = climb.Shape(form, names, 16, 8)
            return climb.climb(shape, data, known, jnp.int32(60), lanes)

    return jax.jit(run, compiler_options=UNOPTIMISED)


@pytest.mark.thorough
def test_both_forms_agree_with_the_checker_on_every_objective():
    names, real = tuple(built_in(random_fleet(0))), np.ones(4, np.float32)
    for seed in range(4):
        instance = random_fleet(seed, 16, without("roads", "opening"))
        problem, empty = device_problem(instance, 32, names), np.zeros((4, 32), np.int32)
        weights = dict.fromkeys(set(names) - {"cost", "routes"}, real / 8 / problem.cost_unit)
        weights["unserved"] = weights["unserved"] * 4096
        costs = [real * 20 / problem.cost_unit, real, real, real]
        aim = LaneObjective(
            empty[:, 0], empty[:, 0] + 12, weights, Band(100 * real, 150 * real), *costs
        )
        aim = aim._replace(guide=real * problem.fleet.guide)
        tours = staffed(empty, problem.fleet.count, np.random.default_rng(seed))
        lanes = climb.Lanes(tours, empty, aim, np.arange(4, dtype=np.uint32))
        serial, parallel = (climbing(form, names)(search_data(problem), lanes) for form in Form)
        np.testing.assert_array_equal(serial.finds, parallel.finds)
        schedule = drive(instance, np.asarray(serial.finds[serial.found]))
        assert len(set(schedule.kind)) == 3
        assert drivable(schedule, Relaxations(optional_visits=True, soft_windows=True)).all()
        np.testing.assert_allclose(serial.costs[serial.found], price(schedule, names), 1e-4, 0.02)


@pytest.mark.thorough
def test_groups_keep_every_rule_and_repeat_across_a_stop(tmp_path):
    instance, stop = random_fleet(1, 230, without("roads", "opening"), count=12), threading.Event()
    result = jaxvrp.solve(instance, generations=6)
    greedy = price(drive(instance, greedy_tour(instance)[None]), ["cost"]).item()
    assert result.values[0, 0] < 0.85 * greedy
    assert_naively_right(instance, result.plans[:3])
    halfway = {"stop": stop, "progress": lambda at: at.generation == 3 and stop.set()}
    jaxvrp.solve(instance, generations=6, out=tmp_path, **halfway)
    assert jaxvrp.solve(instance, resume=tmp_path).plans == result.plans


@pytest.mark.thorough
def test_long_routes_in_groups_go_to_the_vehicles_that_suit_them():
    """Their stretches change hands too, and are priced and timed for whoever takes them."""
    random = np.random.default_rng(0)
    fleet = [
        Vehicle(name="dear", count=2, capacity=200, cost_per_distance=3, max_time=900),
        Vehicle(name="cheap", count=2, capacity=200, speed=2, max_distance=800),
    ]
    points, ones = random.uniform(0, 50, (301, 2)), np.ones(301)
    instance = Instance(demands=ones, coordinates=points, fleet=fleet)
    (plan,) = jaxvrp.solve(instance, objectives="cost", generations=8).plans
    assert plan.vehicles == ["cheap", "cheap"]
    assert_naively_right(instance, [plan])


@pytest.mark.thorough
def test_a_function_of_the_users_sees_a_fleets_routes():
    def driving(plan):
        return plan.route_distance.sum() + plan.route_time.sum()

    instance = random_fleet(0, 4, without("roads", "opening"))
    result = jaxvrp.solve(instance, objectives=[driving], generations=4, population=8)
    front = true_fleet_front(instance, ["distance", "total_time"])
    assert result.values.item() == pytest.approx(front.sum(1).min())
