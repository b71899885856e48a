"""What `encode`, `evaluate` and `decode` offer for instances that are not plain."""

import re
from pathlib import Path

import jax
import numpy as np
import pytest
from support import four

import jaxvrp
from jaxvrp import InputError, Instance, Vehicle
from jaxvrp.problem.marks import LOT, RELOAD

PAGE = Path(__file__).parents[2] / "docs" / "evaluator.md"


def on_a_line(**changes):
    """Stops at 10, 20 and 30 from the depot. The van may do little, and the lorry anything."""
    limits = {"max_stops": 2, "max_distance": 70, "max_driving": 65, "max_time": 90}
    van = Vehicle(name="van", capacity={"kg": 5, "m3": 1}, reloads=1, reload_time=5, **limits)
    lorry = Vehicle(name="lorry", capacity={"kg": 99, "m3": 99}, skills="lift", fixed_cost=100)
    fields = {
        "ids": ["hub", "a", "b", "c"],
        "coordinates": [(0, 0), (10, 0), (20, 0), (30, 0)],
        "demands": {"kg": [0, 4, 4, 4], "m3": [0, 1, 1, 1]},
        "closes": [None, None, None, 60],
        "needs": [None, None, None, "lift"],
        "priorities": [0, 1, 2, 50],
        "fleet": [van, lorry],
    }
    return Instance(**fields | changes)


def scored(instance, tours):
    """At one size, and so by one program."""
    padded = np.zeros((4, 8), np.int32)
    for row, tour in zip(padded, tours, strict=False):
        row[: len(tour)] = tour
    return jax.tree.map(
        np.ndarray.tolist, jax.device_get(jaxvrp.evaluate(instance.to_device(), padded))
    )


def test_amounts_are_in_the_rules_own_units():
    instance = on_a_line()
    plans = [[["a", "b", "hub", "c"]], [["a"], ["b"]], [["c", "b", "a"]]]
    vehicles = [["van"], ["van", "van"], ["lorry"]]
    objectives, violations = scored(instance, jaxvrp.encode(instance, plans, vehicles=vehicles))
    assert {rule: amounts for rule, amounts in violations.items() if any(amounts)} == {
        "capacity": [3 + 1, 0, 0, 0],
        "driving": [35, 0, 0, 0],
        "route_distance": [30, 0, 0, 0],
        "route_time": [15, 0, 0, 0],
        "skills": [1, 0, 0, 0],
        "stops": [1, 0, 0, 0],
        "vehicles": [0, 1, 0, 0],
        "windows": [15, 0, 0, 0],
    }
    assert objectives["cost"] == [100, 60, 160, 0]
    assert objectives["unserved"] == [0, 1, 0, 3]
    assert objectives["unserved_priority"] == [0, 50, 0, 53]


def test_a_tour_needs_no_depot_at_either_end():
    objectives, violations = scored(
        on_a_line(), [[1], [0, 0, 0, 0, 0, 0, -1, 3], [-1, 0, 1 + RELOAD]]
    )
    assert objectives["cost"] == [20, 160, 20, 0]
    assert not np.any(list(violations.values()))


def test_entries_that_the_instance_does_not_have_are_never_feasible():
    _, violations = scored(on_a_line(), [[0, 4], [-2, 1], [0, 1 + LOT], [0, RELOAD]])
    assert violations["visits"] == [1, 1, 1, 1]


def test_under_the_callers_jit_and_vmap_over_instances_and_tours():
    instance = four(max_stops=2)
    problems = [instance.replace(max_stops=limit).to_device(["routes"]) for limit in (1, 2, 3)]
    stacked = jax.tree.map(lambda *arrays: np.stack(arrays), *problems)
    tours = jaxvrp.encode(instance, [[[1, 2, 3, 4]], [[1, 2], [3, 4]]])
    with jax.enable_x64():
        over_tours = jax.vmap(jaxvrp.evaluate, (None, 0))
        objectives, violations = jax.jit(jax.vmap(over_tours, (0, None)))(stacked, tours)
    assert violations["stops"].tolist() == [[3, 2], [2, 0], [1, 0]]
    assert (objectives["routes"].dtype, objectives["routes"].tolist()) == (np.int32, [[1, 2]] * 3)
    assert {amount.dtype.name for amount in violations.values()} == {"float32"}


def test_plans_keep_their_vehicles_reloads_and_amounts():
    instance = on_a_line(
        priorities=None, split_deliveries=True, demands={"kg": [0, 4, 4, 4], "m3": [0] * 4}
    )
    routes, amounts = [["a", "hub", "b"], ["c", "b"]], [[1, 1, 0.25], [1, 0.75]]
    tours = jaxvrp.encode(instance, [routes], vehicles=[["van", "lorry"]], amounts=[amounts])
    assert tours.tolist() == [[0, 1 + RELOAD, 2 + LOT, -1, 3, 2 + 3 * LOT, 0]]
    assert jaxvrp.decode(instance, tours) == [routes]
    (plan,) = jaxvrp.decode(instance, tours, as_plans=True)
    verdict = jaxvrp.check(instance, routes, vehicles=["van", "lorry"], amounts=amounts)
    assert plan == jaxvrp.Plan(routes, verdict.objectives, ["van", "lorry"], amounts)
    assert jaxvrp.encode(instance, [plan]).tolist() == tours.tolist()


@pytest.mark.parametrize(
    ("attempt", "words"),
    [
        (lambda: four().to_device(["cost"]), "the objective cost needs a fleet"),
        (lambda: four().to_device("distance,speed"), "'speed' is not an objective"),
        (lambda: four().to_device([len]), "prices no objective of your own"),
        (lambda: jaxvrp.encode(four(), [[[1]]], vehicles=[]), "1 plans, but vehicles for 0"),
        (lambda: jaxvrp.encode(four(), [[[1]]], amounts=[[[0.5]]]), "needs --split-deliveries"),
    ],
)
def test_what_is_refused_is_named(attempt, words):
    with pytest.raises(InputError, match=words):
        attempt()


def test_the_manuals_search_finds_a_front_of_feasible_plans():
    names = {}
    exec("\n".join(re.findall(r"```python\n(.*?)```", PAGE.read_text(), re.DOTALL)), names)
    instance, plans = names["instance"], names["plans"]
    for plan in plans:
        assert jaxvrp.check(instance, plan.routes, vehicles=plan.vehicles).feasible
    values = np.array([[plan.objectives[name] for name in names["NAMES"]] for plan in plans])
    assert len(np.unique(values, axis=0)) >= 3
    assert not jaxvrp.spea2.raw_fitness(values.round(2)).any()
    first = np.asarray(names["scores"](names["first"]))
    assert values[:, 0].min() < 0.8 * first[:, 0].min()
