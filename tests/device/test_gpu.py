import jax
import numpy as np
import pytest
from days import FEATURES, random_day, true_day_front
from hlo_cost import module_cost
from support import scattered, true_front

import jaxvrp
from jaxvrp.measuring.throughput.measure import random_tours

# The slower form would give right plans too.
pytestmark = pytest.mark.filterwarnings("error:the GPU cannot run")

MODULE = """
%step (p: s32[]) -> s32[] {
  %p = s32[] parameter(0)
  %a = s32[] fusion(%p), kind=kLoop, calls=%fused
  ROOT %b = (s32[], s32[]) copy(%a)
}
ENTRY %main (p: s32[]) -> s32[] {
  %f = s32[] while(%p), condition=%c, body=%step, backend_config={"known_trip_count":{"n":"5"}}
  %g = s32[] conditional(%p, %f), branch_computations={%step, %step}
  ROOT %w = s32[] while(%g), condition=%c, body=%step
}
"""


def test_launches_and_waits_are_counted():
    cost = module_cost(MODULE)
    assert (cost.launches, cost.waits) == (12, 2)
    assert [loop.launches for loop in cost.open_loops] == [2]


@pytest.mark.gpu
def test_scores_and_selection_match_the_cpu(gpu):
    inputs = scattered(0, roads=True).to_device(), random_tours(12, 500, np.random.default_rng(0))
    points = np.random.default_rng(0).integers(0, 9, (200, 3))
    devices = gpu, jax.devices("cpu")[0]
    np.testing.assert_allclose(
        *(jaxvrp.evaluate(*jax.device_put(inputs, device)) for device in devices),
        rtol=1e-5,
        atol=1e-3,
    )
    np.testing.assert_array_equal(
        *(jaxvrp.spea2.select(jax.device_put(points, device), 50) for device in devices)
    )


@pytest.mark.gpu
@pytest.mark.parametrize("method", ["tuned", "paper"])
def test_both_methods_find_what_the_cpu_finds(gpu, method):
    instance = scattered(2, 5)
    for device in ("gpu", "cpu"):
        result = jaxvrp.solve(instance, method=method, generations=40, device=device)
        assert result.run.device == device
        assert result.values[0, 0] == pytest.approx(true_front(instance)[0, 0])


@pytest.mark.gpu
@pytest.mark.parametrize(
    "features",
    [
        ["setup", "releases"],
        ["reloads", "collections"],
        ["shipments"],
        ["breaks", "openings"],
        ["traffic"],
        ["splits"],
        pytest.param(FEATURES, id="every rule"),
    ],
    ids="-".join,
)
def test_tiny_days_match_brute_force(gpu, features):
    instance = random_day(1, 5, features)
    result = jaxvrp.solve(instance, objectives="cost", generations=3, device="gpu")
    assert result.run.device == "gpu"
    assert result.plans
    np.testing.assert_allclose(result.values, true_day_front(instance, ["cost"]), atol=1e-3)


@pytest.mark.gpu
def test_an_objective_of_your_own_gets_the_cpus_front(gpu):
    def squared_times(plan):
        return (plan.route_time**2).sum()

    on_gpu, on_cpu = (
        jaxvrp.solve(
            scattered(2, 5), objectives=["distance", squared_times], generations=40, device=d
        )
        for d in ("gpu", "cpu")
    )
    assert on_gpu.run.device == "gpu"
    np.testing.assert_allclose(on_gpu.values.min(0), on_cpu.values.min(0), rtol=1e-5)


@pytest.mark.gpu
@pytest.mark.parametrize("devices", [("gpu", "cpu"), ("cpu", "gpu")])
def test_a_run_resumes_on_the_other_device(gpu, devices, tmp_path):
    instance = scattered(2, 5)
    jaxvrp.solve(instance, generations=2, device=devices[0], out=tmp_path)
    result = jaxvrp.solve(instance, generations=40, device=devices[1], resume=tmp_path)
    assert (result.run.device, result.run.generations) == (devices[1], 40)
    assert result.values[0, 0] == pytest.approx(true_front(instance)[0, 0])


@pytest.mark.gpu
def test_groups_improve_a_large_plan_and_repeat(gpu):
    instance = scattered(1, 210)
    first, again, longer = (
        jaxvrp.solve(instance, objectives="distance", generations=generations, device="gpu")
        for generations in (1, 1, 20)
    )
    assert first.plans[0].routes == again.plans[0].routes
    assert longer.values[0, 0] < first.values[0, 0]
    assert jaxvrp.check(instance, longer.plans[0].routes).feasible
