import jax
import jax.numpy as jnp
import numpy as np
import pytest
from support import UNOPTIMISED, four, naive_figures, scattered, thorough, true_front

import jaxvrp
from jaxvrp.device.building import device_problem
from jaxvrp.device.forms import Form
from jaxvrp.device.objectives import Band, device_values
from jaxvrp.device.own import _on_device, _on_host
from jaxvrp.device.refresh import filled
from jaxvrp.device.routes import PlanView, unpack
from jaxvrp.plans.constraints import Relaxations, drivable
from jaxvrp.plans.objectives import built_in, price
from jaxvrp.plans.schedule import drive
from jaxvrp.plans.tours import to_routes
from jaxvrp.search.moves.inputs import LaneObjective, search_data
from jaxvrp.search.step import climb

LATEST = {"departure": "latest", "max_route_time": 230}


def tight(seed, customers=6, roads=False, **changes):
    """With windows that cost distance, and prizes."""
    instance, random = scattered(seed, customers, roads), np.random.default_rng(seed)
    closes = instance.opens + np.append(830, random.uniform(95, 120, customers))
    prizes = random.integers(1, 9, customers + 1)
    return instance.replace(closes=closes, prizes=prizes, **changes)


@pytest.mark.thorough
@pytest.mark.usefixtures("short_generations")
@pytest.mark.parametrize(
    ("name", "terms"),
    [(name, {}) for name in built_in(four()) if name != "distance"]
    + [("total_time", LATEST), ("imbalance", LATEST), ("mean_time", {"max_route_time": 300})],
)
def test_each_objective_with_distance_gives_the_true_front(name, terms):
    for seed, roads in ((3, False), (5, False), (8, True)):
        instance, names = tight(seed, 6, roads, **terms), ("distance", name)
        result = jaxvrp.solve(instance, objectives=names, generations=30)
        np.testing.assert_allclose(result.values, true_front(instance, names), atol=1e-6)


@pytest.mark.usefixtures("short_generations")
def test_four_objectives_that_relax_both_rules_give_the_true_front():
    instance, names = tight(1, 4, **LATEST), ("unserved", "routes", "lateness", "total_time")
    result = jaxvrp.solve(instance, objectives=names, generations=40)
    np.testing.assert_allclose(result.values, true_front(instance, names), atol=1e-6)


@pytest.mark.parametrize("terms", [thorough({}), LATEST])
def test_both_forms_the_checker_and_a_naive_count_agree(terms, monkeypatch):
    """All objectives at once, on the links that insertions have updated."""
    names, real = tuple(built_in(four())), np.ones(4, np.float32)

    def found(form, data, lanes):
        """The values that the device holds for its finds take the place of the lanes' costs."""
        run = climb._climb_lane

        def with_values(*arguments):
            order, absences, _, finds = run(*arguments)
            return order, absences, finds.values.T, finds

        with monkeypatch.context() as patch:
            patch.setattr(climb, "_climb_lane", with_values)
            known = jnp.full((len(names), 16), jnp.inf)
            return climb.climb(climb.Shape(form, names, 16, 8), data, known, jnp.int32(40), lanes)

    compiled = jax.jit(found, static_argnums=0, compiler_options=UNOPTIMISED)
    for seed in range(6):
        instance = tight(seed, 18, seed % 2, **terms)
        problem, empty = device_problem(instance, 32, names), np.zeros((4, 32), np.int32)
        weights = dict.fromkeys(names[2:], real / 8 / problem.distance_unit)
        weights["unserved"] *= 512
        costs = [real * 20 / problem.distance_unit, real, real, real]
        aim = LaneObjective(
            empty[:, 0], empty[:, 0] + 12, weights, Band(100 * real, 150 * real), *costs
        )
        lanes = climb.Lanes(empty, empty, aim, np.arange(4, dtype=np.uint32))
        serial, parallel = (compiled(form, search_data(problem), lanes) for form in Form)
        np.testing.assert_array_equal(serial.finds, parallel.finds)
        for outcome in (serial, parallel):
            tours = np.asarray(outcome.finds[outcome.found])
            schedule = drive(instance, tours)
            assert schedule.routes.any()
            assert drivable(schedule, Relaxations(True, True)).all()
            values, driven = price(schedule, names), schedule.routes > 0
            on_device = outcome.costs[outcome.found][driven]
            np.testing.assert_allclose(
                on_device, device_values(instance, names, values)[driven], 1e-5, 0.01
            )
        naive = [naive_figures(instance, to_routes(instance, tour)) for tour in tours]
        np.testing.assert_allclose(values, [list(row.values()) for row in naive], atol=1e-6)


def early_service(plan):
    return jnp.sum(plan.start * jnp.arange(len(plan.start)))


@pytest.mark.usefixtures("short_generations")
def test_a_function_of_the_schedule_is_searched_for_stored_and_resumed(tmp_path):
    instance, names = tight(2, 12), ["distance", early_service]
    result = jaxvrp.solve(instance, objectives=names, generations=15, out=tmp_path)
    assert result.objectives == ("distance", "early_service")
    plan = result.plans[-1]
    schedule = drive(instance, np.asarray(jaxvrp.encode(instance, [plan.routes])))
    assert plan.objectives["early_service"] == pytest.approx(schedule.start @ schedule.stop, 1e-14)
    # Alone on a route, everyone is served as early as can be.
    soonest = np.maximum(instance.outward, instance.opens - instance.opens[0]) @ np.arange(13)
    assert plan.objectives["early_service"] == pytest.approx(soonest)
    np.testing.assert_allclose(jaxvrp.load_result(tmp_path).values, result.values)
    with pytest.raises(jaxvrp.InputError, match="your own objective early_service"):
        jaxvrp.solve(instance, resume=tmp_path, generations=16)
    again = jaxvrp.solve(instance, objectives=names, resume=tmp_path, generations=16)
    assert again.run.generations == 16


@pytest.mark.parametrize("terms", [{}, {"departure": "latest"}])
def test_a_users_function_sees_the_same_schedule_on_the_device(terms):

    instance = four(**terms)
    tour = jaxvrp.encode(instance, [[[1, 4], [3]]], 32)
    problem = jax.device_put(device_problem(instance, 32, ["unserved", "mine"]))
    links = filled(Form.PARALLEL, problem, unpack(problem, tour[0]))
    on_host = _on_host(drive(instance, np.asarray(tour)))
    for mine, theirs in zip(_on_device(PlanView(problem, links), 5), on_host, strict=True):
        np.testing.assert_allclose(mine, theirs[0], 0, 1e-3)
    assert on_host.load[0].tolist() == [0, 2, 0, 0, 0]
    assert on_host.next[0].tolist() == [0, 4, 0, 0, 0]


@pytest.mark.parametrize(
    ("function", "words"),
    [(lambda plan: plan.start, "must return one number"), (lambda plan: 1 / plan.leg[0], "is inf")],
)
def test_a_function_that_gives_no_number_is_refused(function, words):
    with pytest.raises(jaxvrp.InputError, match=f"the objective own {words}"):
        jaxvrp.solve(four(), objectives=["distance", function], generations=1)


@pytest.mark.thorough
def test_the_paper_method_selects_by_the_chosen_objectives():
    instance, names = tight(4, 12, **LATEST), ("imbalance", "unserved", "lateness", "emissions")
    demands = np.where(np.arange(13) == 5, 999, instance.demands)
    instance = instance.replace(demands=demands)
    options = {"method": "paper", "objectives": names, "population": 40}
    first, later = (jaxvrp.solve(instance, generations=count, **options) for count in (0, 15))
    assert later.values[:, 1].min() == instance.prizes[5]
    whole = [r.values[r.values[:, 1] == instance.prizes[5]].min(0) for r in (first, later)]
    assert (whole[1] < whole[0])[[0, 3]].all()
    assert all(jaxvrp.check(instance, plan.routes, names).feasible for plan in later.plans)


def test_a_customer_who_cannot_be_served_is_no_error_if_the_rule_gives_way():
    late = four(closes=[100, 20, 3, 50, 60])
    with pytest.raises(jaxvrp.InputError, match="2: its window closes"):
        jaxvrp.solve(late)
    assert jaxvrp.solve(late, objectives="distance,lateness", generations=5).values[-1, 1] == 7
    assert jaxvrp.solve(late, objectives="distance,unserved", generations=5).values[-1, 1] == 1
    nobody = jaxvrp.solve(four(vehicles=0), objectives="distance,unserved")
    assert nobody.values.tolist() == [[0, 4]]
