import logging
import threading

import jax
import numpy as np
import optax
import pytest
from support import four, scattered, thorough, true_front

import jaxvrp
from jaxvrp import InputError, Instance, JaxvrpWarning

PAPER = {"method": "paper", "population": 40}
METHODS = pytest.mark.parametrize("options", [{}, PAPER], ids=["tuned", "paper"])
NO = np.inf


def solve(instance, generations=3, **options):
    return jaxvrp.solve(instance, generations=generations, device="cpu", **options)


def plans(result):
    return [sorted(plan.routes) for plan in result.plans]


@pytest.mark.usefixtures("short_generations")
@pytest.mark.parametrize("roads", [False, True])
@pytest.mark.parametrize("seed", range(3))
def test_tuned_finds_the_true_front(seed, roads):
    instance = scattered(seed, 6, roads)
    np.testing.assert_allclose(solve(instance, 20).values, true_front(instance), rtol=1e-8)


@pytest.mark.thorough
@pytest.mark.usefixtures("short_generations")
@pytest.mark.parametrize("objectives", ["distance", "routes,distance", "mean-time"])
def test_fewer_objectives(objectives):
    instance = scattered(4, 6)
    result = solve(instance, 10, objectives=objectives)
    np.testing.assert_allclose(result.values, true_front(instance, result.objectives), rtol=1e-8)


@pytest.mark.thorough
def test_paper_finds_the_true_front_within_its_reach():
    """No operator adds a route, so the fleet is one that the greedy start fills."""
    instance = four(capacity=8)
    result = solve(instance, None, paper=jaxvrp.PaperSettings(climb_rounds=1), **PAPER)
    np.testing.assert_allclose(result.values, true_front(instance), rtol=1e-8)
    assert (result.run.generations, result.run.stopped_by) == (150, "generations")


@METHODS
def test_a_seed_repeats_even_across_a_stop(options, tmp_path):
    instance, stop = scattered(0, 15), threading.Event()
    whole = solve(instance, 4, seed=7, **options)
    assert all(jaxvrp.check(instance, plan.routes).feasible for plan in whole.plans)
    assert plans(whole) != plans(solve(instance, 4, seed=8, **options))

    def stop_halfway(progress):
        if progress.generation == 2:
            stop.set()

    half = solve(instance, 4, seed=7, out=tmp_path, progress=stop_halfway, stop=stop, **options)
    assert (half.run.stopped_by, half.run.generations) == ("interrupted", 2)
    assert jaxvrp.solve(instance, resume=tmp_path, device="cpu").plans == whole.plans
    with pytest.raises(InputError, match="different instance"):
        solve(instance.replace(capacity=500), resume=tmp_path)
    with pytest.raises(InputError, match="was run with seed 7"):
        solve(instance, resume=tmp_path, seed=1)


@pytest.mark.parametrize("options", [{}, thorough(PAPER)], ids=["tuned", "paper"])
def test_nothing_compiles_between_generations(options, caplog, monkeypatch, tmp_path):
    monkeypatch.setenv("JAXVRP_CACHE", str(tmp_path))
    counts = []

    def count(progress):
        counts.append(sum("Compiling" in record.getMessage() for record in caplog.records))

    jax.config.update("jax_log_compiles", True)
    try:
        with caplog.at_level(logging.WARNING):
            solve(scattered(1, 15), 10, progress=count, **options | {"population": 6})
    finally:
        jax.config.update("jax_log_compiles", False)
    assert counts[0] < counts[1] == counts[-1]


@METHODS
def test_the_smallest_instances(options):
    def tiny(*points, **more):
        arguments = {"capacity": 1, "demands": [0] * len(points), "coordinates": points} | more
        return [
            (plan.routes, *plan.objectives.values())
            for plan in solve(Instance(**arguments), **options).plans
        ]

    assert tiny((0, 0), vehicles=0) == [([], 0, 0, 0)]
    assert tiny((0, 0), (3, 4)) == [([[1]], 10, 1, 10)]
    assert tiny((0, 0), (0, 0)) == [([[1]], 0, 1, 0)]
    assert tiny((0, 0), (3, 4), (3, 4), vehicles=10**6)[0][1:] == (10, 1, 10)
    exact = {"opens": [0, 5, 10], "closes": [20, 5, 10], "demands": [0, 0.1, 0.2], "capacity": 0.3}
    assert tiny((0, 0), (3, 4), (6, 8), **exact)[0] == ([[1, 2]], 20, 1, 20)
    assert (
        tiny(
            (0, 0),
            (3, 4),
            (6, 8),
            **exact | {"closes": [20, 5, 10 + 1e-6], "service": [0, 2e-6, 0]},
        )[0][2]
        == 2
    )


@pytest.mark.usefixtures("short_generations")
def test_clocks_units_and_closing_times_do_not_change_the_plans():
    instance = scattered(2, 6)
    instance = instance.replace(
        opens=instance.opens.round(), closes=[None, *instance.closes[1:].round()]
    )
    expected = solve(instance, 20)
    times = {name: getattr(instance, name) for name in ("opens", "closes")}
    unix = instance.replace(**{name: value + 1.8e9 for name, value in times.items()})
    endless = instance.replace(closes=np.minimum(instance.closes, 2147483647))
    assert solve(unix, 20).plans == solve(endless, 20).plans == expected.plans
    depot_at_zero = unix.replace(opens=[0, *unix.opens[1:]])
    early = instance.replace(opens=[-1000, *instance.opens[1:]])
    assert plans(solve(depot_at_zero, 20)) == plans(solve(early, 20))
    for factor in (60, 0.001):
        scaled = times | {"coordinates": instance.coordinates, "service": instance.service}
        result = solve(instance.replace(**{name: v * factor for name, v in scaled.items()}), 20)
        np.testing.assert_allclose(result.values / [factor, 1, factor], expected.values)


@pytest.mark.parametrize(
    "matrices",
    [
        {"distances": [[0, 1, NO, NO], [NO, 0, 1, NO], [NO, NO, 0, 1], [1, NO, NO, 0]]},
        {"distances": [[0, 1, 1e9, 1e9], [1, 0, 1, 1e9], [1, 1e9, 0, 1], [1, 1e9, 1e9, 0]]},
        {
            "distances": np.ones((4, 4)),
            "durations": np.where(np.eye(4, k=1) + np.eye(4, k=-3), 1, 50),
        },
    ],
    ids=["one way round", "huge", "too slow"],
)
def test_customers_reached_only_through_others(matrices):
    instance = Instance(capacity=9, demands=[0, 1, 1, 1], closes=[99, 9, 9, 9], **matrices)
    assert plans(solve(instance, 10)) == [[[1, 2, 3]]]


@METHODS
def test_too_small_a_fleet_reports_the_fewest_routes(options):
    result = solve(four(vehicles=1), **options)
    assert (result.plans, result.run.fewest_routes_found) == ([], 2)


def test_the_temperature_is_any_schedule():
    instance = scattered(0, 15)
    cold = solve(instance, temperature=optax.constant_schedule(0.0))
    assert plans(cold) != plans(solve(instance, temperature=optax.linear_schedule(50, 20, 1)))
    with pytest.raises(InputError, match="temperature is -1"):
        solve(instance, temperature=lambda _: -1)


def test_yesterdays_plan_seeds_todays():
    today = four(ids=[0, 1, 2, 3, "new"])
    with pytest.warns(JaxvrpWarning, match="1 stops dropped, 1 added"):
        result = solve(today, 0, start_from=[[[2], [1, "gone"], [3]]])
    assert [[1], [2], [3, "new"]] in plans(result) or [[1, "new"], [2], [3]] in plans(result)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"population": 10**10}, "GiB of memory"),
        ({"population": 10**7, "method": "paper"}, "GiB of memory"),
        ({"time_limit": float("nan")}, "time limit must be a number above 0"),
        ({"objectives": "distance,speed"}, "'speed' is not an objective"),
        ({"seed": -1}, "seed must be a whole number"),
        ({"paper": jaxvrp.PaperSettings(bias=1)}, "only apply to the method 'paper'"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(InputError, match=message):
        solve(four(), **options)
