from functools import cache, partial

import jax
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import scattered, thorough

import jaxvrp
from jaxvrp.device.building import device_problem
from jaxvrp.device.forms import COMPILER_OPTIONS, Form
from jaxvrp.device.horizon import idle_time
from jaxvrp.device.objectives import Band
from jaxvrp.plans.constraints import drivable, faultless
from jaxvrp.plans.objectives import DEFAULT_OBJECTIVES
from jaxvrp.plans.schedule import drive
from jaxvrp.search.moves.inputs import LaneObjective, search_data
from jaxvrp.search.step.climb import Lanes, Shape, climb

ROUTES = np.array([0, 0, 8, 11], np.int32), np.array([11, 2, 8, 11], np.int32)
WEIGHTS = np.array([0, 0, 0.5, 4])


@cache
def compiled(form, tries=1):
    return jax.jit(partial(climb, Shape(form, DEFAULT_OBJECTIVES, 16, 4, tries=tries)))


def aim_of(fewest, most, costs):
    weight, *others = np.array(costs, np.float32)
    return LaneObjective(fewest, most, {"mean_time": weight}, Band(0 * weight, 0 * weight), *others)


def arguments(instance, seed=0, known=np.inf):
    problem = device_problem(instance, 32, DEFAULT_OBJECTIVES)
    leg = np.full(4, 20 / problem.distance_unit)
    costs = WEIGHTS / problem.distance_unit, leg, leg * 0 + 1, 200 * leg, leg / 9
    empty = np.zeros((4, 32), np.int32)
    seeds = np.arange(4, dtype=np.uint32) + seed
    lanes = Lanes(empty, empty, aim_of(*ROUTES, costs), seeds)
    return search_data(problem), np.full((3, 16), known, np.float32), np.int32(60), lanes


@given(st.integers(0, 10**6), st.integers(1, 20), st.booleans())
def test_climbs_stay_feasible_and_know_their_true_cost(seed, customers, roads):
    instance = scattered(seed, customers, roads)
    data, *rest = arguments(instance, seed)
    outcome = jax.device_get(compiled(Form.SERIAL)(data, *rest))
    assert outcome.found[0].any()
    assert drivable(drive(instance, outcome.finds[outcome.found])).all()

    schedule = drive(instance, outcome.tours)
    assert faultless(schedule).all()
    assert (schedule.routes <= ROUTES[1]).all()
    time = schedule.over_routes(schedule.time) - schedule.routes * idle_time(instance)
    costs = schedule.over_visits(schedule.leg) + WEIGHTS * time
    whole = drivable(schedule) & (schedule.routes >= ROUTES[0])
    np.testing.assert_allclose(
        (outcome.costs * data.problem.distance_unit)[whole], costs[whole], 1e-4
    )


@pytest.mark.thorough
def test_a_near_tie_takes_the_whole_candidate_or_none_of_it():
    """Large penalties make ties common. A mixture of the two plans would run late."""
    instance, lanes = jaxvrp.load("R201"), 32
    problem = device_problem(instance, 128, DEFAULT_OBJECTIVES)
    leg = np.random.default_rng(0).uniform(9, 11, lanes) / problem.distance_unit
    routes, empty = np.full(lanes, 3, np.int32), np.zeros((lanes, 128), np.int32)
    costs = np.array([0 * leg, 3 * leg, 0 * leg, 20 * leg, leg / 10], np.float32)
    start = Lanes(
        empty, empty + 10**6, aim_of(0 * routes, routes, costs), np.arange(lanes, dtype="u4")
    )
    shape = Shape(Form.SERIAL, DEFAULT_OBJECTIVES, 32, 16)
    run = jax.jit(partial(climb, shape), compiler_options=COMPILER_OPTIONS)
    outcome = run(search_data(problem), np.zeros((3, 512), np.float32), np.int32(4000), start)
    assert not drive(instance, np.asarray(outcome.tours)).lateness.any()


def test_an_exact_route_count_is_kept():
    instance = scattered(1, 20)
    outcome = compiled(Form.SERIAL)(*arguments(instance))
    assert drive(instance, np.asarray(outcome.tours)).routes[2:].tolist() == [8, 11]


def test_plans_that_are_already_beaten_are_not_brought_back():
    assert not compiled(Form.SERIAL)(*arguments(scattered(1), known=0)).found.any()


@pytest.mark.parametrize("roads", [thorough(False), True])
@pytest.mark.parametrize("seed", range(4))
def test_the_gpu_form_gives_the_same_plans(seed, roads):
    serial, parallel = (compiled(form)(*arguments(scattered(seed, 20, roads))) for form in Form)
    for field in ("tours", "absences", "finds", "found"):
        np.testing.assert_array_equal(getattr(serial, field), getattr(parallel, field))


@pytest.mark.thorough
def test_several_tries_give_cheaper_plans_and_the_same_in_both_forms():
    given = arguments(scattered(1, 20))
    serial, parallel = (compiled(form, tries=6)(*given) for form in Form)
    np.testing.assert_array_equal(serial.tours, parallel.tours)
    # One climb of 60 steps is lucky about one time in twelve, so eight are added up.
    starts = [arguments(scattered(1, 20), seed) for seed in range(0, 32, 4)]
    several, one = (
        sum(climbing(*start).costs for start in starts)
        for climbing in (compiled(Form.SERIAL, tries=6), compiled(Form.SERIAL))
    )
    assert (several < one).all()


def test_a_cpu_runs_all_lanes_as_one_native_function():
    """Several times the speed rests on this request, which XLA could stop honouring silently."""
    text = compiled(Form.SERIAL).lower(*arguments(scattered(1))).compile().as_text()
    entry = text[text.index("\nENTRY") :]
    assert any(" call(" in line and "xla_cpu_small_call" in line for line in entry.splitlines())
    assert " while(" not in entry
