import jax
import numpy as np
import pytest
from support import DATA, four, naive_scores, scattered

import jaxvrp
from jaxvrp.device.evaluator.plain import score_by_doubling, score_by_walking
from jaxvrp.device.hardware.mesh import LANES, Devices
from jaxvrp.formats.results.plans import read_plans
from jaxvrp.measuring.throughput.measure import plain_scores, random_instance, random_tours
from jaxvrp.plans.objectives import DEFAULT_OBJECTIVES, price
from jaxvrp.plans.schedule import drive

FORMS = [jax.jit(score_by_walking), jax.jit(jax.vmap(score_by_doubling, in_axes=(None, 0)))]


@pytest.mark.parametrize(
    ("name", "expected"),
    [("RC102", (1532.4446, 15, 196.5228)), ("RC202", (1174.2257, 6, 716.1313))],
)
def test_the_papers_plans(name, expected):
    instance = jaxvrp.load(name)
    plans = read_plans(DATA / f"{name}.sol", instance)
    verdict = jaxvrp.check(instance, plans[0])
    assert verdict.feasible
    assert tuple(verdict.objectives.values()) == pytest.approx(expected, abs=5e-5)
    scores = jaxvrp.evaluate(instance.to_device(), jaxvrp.encode(instance, plans, slots=128))
    np.testing.assert_allclose(np.ravel(scores), [*expected, 0, 0], rtol=1e-6)


@pytest.mark.parametrize("roads", [False, True])
def test_every_evaluator_agrees_on_random_tours(roads):
    instance = scattered(3, roads=roads)
    problem, tours = instance.to_device(), random_tours(12, 200, np.random.default_rng(0))
    expected = [naive_scores(instance, routes) for routes in jaxvrp.decode(instance, tours)]
    assert np.any(expected, axis=0).all()
    schedule = drive(instance, tours)
    excess = np.maximum(schedule.load - instance.capacity, 0)
    faults = schedule.over_routes(excess), schedule.over_visits(schedule.lateness)
    checked = np.column_stack([price(schedule, DEFAULT_OBJECTIVES), *faults])
    np.testing.assert_allclose(checked, expected, rtol=1e-10)
    lists = [field.tolist() for field in problem]
    plain = [plain_scores(tour, *lists) for tour in tours.tolist()]
    for scores in (plain, *(np.transpose(form(problem, tours)) for form in FORMS)):
        np.testing.assert_allclose(scores, expected, rtol=1e-5, atol=1e-3)


def test_any_batch_shape_under_the_callers_jit():
    instance = four(ids=["hub", "a", "b", "c", "d"])
    plans = [[["a", "b"], ["c", "d"]], [["a"], ["b"], ["c", "d"]]]
    tours = jaxvrp.encode(instance, plans)
    assert (tours.dtype, tours[0].tolist()) == (np.int32, [0, 1, 2, 0, 3, 4, 0, 0])
    assert jaxvrp.decode(instance, tours) == plans
    scores = jax.jit(jaxvrp.evaluate)(instance.to_device(), np.stack([tours] * 3))
    assert scores.routes.tolist() == [[2, 3]] * 3
    assert jaxvrp.evaluate(instance.to_device(), tours[0]).distance == pytest.approx(32 + 74**0.5)


def test_a_sharded_population_under_the_callers_scan_and_vmap():
    problem, tours = scattered(0).to_device(), random_tours(12, 8, np.random.default_rng(0))
    expected = jaxvrp.evaluate(problem, tours).distance
    problem = jax.device_get(problem)
    sharded = Devices.of(jax.devices("cpu")).put(tours, LANES)
    np.testing.assert_allclose(jaxvrp.evaluate(problem, sharded).distance, expected, rtol=1e-6)
    nested = jax.lax.map(lambda tour: jaxvrp.evaluate(problem, tour), tours, batch_size=4)
    np.testing.assert_allclose(nested.distance, expected, rtol=1e-6)


@pytest.mark.parametrize("form", FORMS)
def test_exact_fits_on_a_unix_clock(form):
    now = 1_800_000_000
    instance = jaxvrp.Instance(
        capacity=0.3,
        demands=[0, 0.1, 0.2],
        coordinates=[(0, 0), (3, 4), (6, 8)],
        opens=[now, now + 5, now + 10],
        closes=[None, now + 5, now + 10],
    )
    scores = form(instance.to_device(), np.array([[0, 1, 2, 0], [0, 2, 1, 0]], np.int32))
    assert np.transpose(scores).tolist() == [[20, 1, 20, 0, 0], [20, 1, 20, 0, 10]]


@pytest.mark.parametrize(("customers", "count"), [(12, 0), (12, 131), (300, 270)])
def test_blocks_cover_any_batch(customers, count):
    random = np.random.default_rng(count)
    problem, tours = (
        random_instance(customers, random).to_device(),
        random_tours(customers, count, random),
    )
    walked, doubled = (np.transpose(form(problem, tours[:, 1:-1])) for form in FORMS)
    assert walked.shape == (count, 5)
    np.testing.assert_allclose(walked, doubled, rtol=1e-5, atol=1e-2)


def test_sharded_blocks_stay_on_their_devices():
    problem, tours = scattered(0).to_device(), random_tours(12, 600, np.random.default_rng(0))
    arguments = jax.device_get(problem), Devices.of(jax.devices("cpu")).put(tours, LANES)
    compiled = jaxvrp.evaluate.lower(*arguments).compile()
    assert "all-gather" not in compiled.as_text()
    np.testing.assert_array_equal(compiled(*arguments), jaxvrp.evaluate(problem, tours))


def test_vmap_over_instances_and_grad_by_their_arrays():
    problem, tour = four().to_device(), np.array([0, 1, 2, 0, 3, 4])

    def distance(scale):
        return jaxvrp.evaluate(problem._replace(distances=scale * problem.distances), tour).distance

    length = 32 + 74**0.5
    np.testing.assert_allclose(jax.vmap(distance)(np.float32([1, 2])), [length, 2 * length], 1e-6)
    assert jax.grad(distance)(1.0) == pytest.approx(length)
