"""JAX's 64-bit mode changes no result, and stays as the user set it."""

import jax
import jax.numpy as jnp
import numpy as np
import optax
import pytest
from support import scattered, thorough

import jaxvrp
from jaxvrp import spea2


def in_both_modes(work):
    """Set for all threads, as `JAX_ENABLE_X64` does."""
    before, results = jax.config.jax_enable_x64, []
    try:
        for mode in (False, True):
            jax.config.update("jax_enable_x64", mode)
            results.append(work())
            assert jnp.zeros(1).dtype == (np.float64 if mode else np.float32)
    finally:
        jax.config.update("jax_enable_x64", before)
    return results


def assert_same_arrays(work):
    narrow, wide = map(jax.tree.leaves, in_both_modes(work))
    assert narrow
    for one, other in zip(narrow, wide, strict=True):
        np.testing.assert_array_equal(one, other, strict=True)


@pytest.mark.parametrize(
    ("customers", "options"),
    [
        pytest.param(
            15, {"temperature": optax.linear_schedule(2, 0.1, 1)}, marks=pytest.mark.quick
        ),
        (15, {"method": "paper", "population": 40}),
        thorough(210, {}),
    ],
    ids=["tuned", "paper", "grouped"],
)
def test_the_search_finds_the_same_plans(customers, options):
    instance, modes = scattered(0, customers), []

    def solve():
        def note(_):
            modes.append(jax.config.jax_enable_x64)

        return jaxvrp.solve(instance, generations=2, device="cpu", progress=note, **options).plans

    narrow, wide = in_both_modes(solve)
    assert narrow == wide != []
    assert modes == [False] * 4 + [True] * 4


@pytest.mark.thorough
@pytest.mark.filterwarnings("ignore:Explicitly requested dtype float64")
def test_an_own_objective_may_hold_arrays_of_the_users_mode():
    instance = scattered(1, 6)

    def solve():
        urgency = jnp.arange(7) / 4

        def delay(plan):
            return (urgency * plan.start).sum()

        objectives = ["distance", delay]
        plans = jaxvrp.solve(instance, objectives=objectives, generations=2, device="cpu").plans
        return plans, jaxvrp.check(instance, plans[0].routes, objectives).objectives

    narrow, wide = in_both_modes(solve)
    assert narrow == wide
    assert wide[1] == pytest.approx(wide[0][0].objectives)


@pytest.mark.quick
def test_encoding_and_evaluating():
    instance, plans = scattered(3, 6), [[[1, 2, 3], [4, 5, 6]], [[6, 5, 4, 3, 2, 1]]]

    def score():
        problem, tours = instance.to_device(), jaxvrp.encode(instance, plans)
        assert jaxvrp.decode(instance, tours) == plans
        wide = np.asarray(tours, np.int64)
        return problem, tours, jaxvrp.evaluate(problem, tours), jaxvrp.evaluate(problem, wide)

    assert_same_arrays(score)


@pytest.mark.quick
@pytest.mark.parametrize("kind", [np.int64, np.float32])
def test_spea2(kind):
    points = np.random.default_rng(0).multinomial(12, [1 / 3] * 3, 30).astype(kind)
    points[20:] += 1
    whole = [getattr(spea2, name) for name in spea2.__all__ if name != "select"]
    assert_same_arrays(lambda: [spea2.select(points, 6, scaled=True), *(f(points) for f in whole)])


def test_spea2_keeps_the_precision_that_the_mode_allows():
    points = np.array([[1, 2 + 1e-12], [1, 2], [0, 3]])
    narrow, wide = in_both_modes(lambda: spea2.select(points, 2).tolist())
    assert (sorted(narrow), sorted(wide)) == ([0, 2], [1, 2])


def test_throughput(command, tmp_path):
    options = "--customers", 5, "--batches", 2, "--seconds", 0, "--out", tmp_path
    assert in_both_modes(lambda: command("throughput", *options)[0]) == [0, 0]
