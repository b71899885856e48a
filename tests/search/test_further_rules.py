"""Overtime, optional stops, alternatives, goods and further depots, against naive definitions."""

import numpy as np
import pytest
from further_rules import RULES, further_day, least_cost, plan_cost, with_reloads

import jaxvrp
from jaxvrp.plans.construction import first_tour
from jaxvrp.plans.tours import to_routes, to_vehicles


def random_plan(day, random):
    stops = list(random.permutation(list(day.customer_row)).tolist())
    stops = stops[: len(stops) - random.choice([0, 0, 1, 2, 2])]
    cuts = np.sort(random.choice(len(stops) + 1, 2))
    routes = [route.tolist() for route in np.split(np.array(stops), cuts) if len(route)]
    vehicles = [day.fleet[kind] for kind in random.integers(len(day.fleet), size=len(routes))]
    ways = (list(with_reloads(*pair)) for pair in zip(routes, vehicles, strict=True))
    return [each[random.integers(len(each))] for each in ways], [v.name for v in vehicles]


@pytest.mark.parametrize("rules", [*([rule] for rule in RULES), RULES], ids="+".join)
def test_check_agrees_with_the_naive_rules(rules):
    random, outcomes = np.random.default_rng(1), set()
    for seed in range(4):
        day = further_day(seed, rules, customers=4)
        for _ in range(60):
            routes, names = random_plan(day, random)
            verdict, cost = jaxvrp.check(day, routes, "cost", names), plan_cost(day, routes, names)
            assert verdict.feasible == (cost is not None), (routes, names, verdict.violations)
            assert cost is None or verdict.objectives["cost"] == pytest.approx(cost)
            outcomes.add(verdict.feasible)
    assert outcomes == {True, False}


@pytest.mark.parametrize("seed", range(12))
def test_the_first_plan_keeps_any_mix_of_the_rules(seed):
    random = np.random.default_rng(seed)
    day = further_day(seed, [rule for rule in RULES if random.random() < 0.6], customers=4)
    tour = first_tour(day)
    assert plan_cost(day, to_routes(day, tour), to_vehicles(day, tour)) is not None


def cheapest_agrees_with_brute_force(rules, seeds):
    for seed in seeds:
        day = further_day(seed, rules)
        (plan,) = jaxvrp.solve(day, objectives="cost", generations=4).plans
        assert plan.objectives["cost"] == pytest.approx(plan_cost(day, plan.routes, plan.vehicles))
        assert plan.objectives["cost"] == pytest.approx(least_cost(day))


def test_a_tiny_day_with_every_rule_matches_brute_force():
    cheapest_agrees_with_brute_force(RULES, [0, 1])


@pytest.mark.thorough
@pytest.mark.parametrize("rule", RULES)
def test_tiny_days_match_brute_force(rule):
    cheapest_agrees_with_brute_force([rule], range(3))


@pytest.mark.thorough
def test_groups_keep_every_rule_and_improve_on_the_first_plan():
    day = further_day(3, RULES, customers=700)
    day = day.replace(fleet=[jaxvrp.Vehicle(**v.given() | {"count": 120}) for v in day.fleet])
    first, later = (jaxvrp.solve(day, objectives="cost", generations=n).plans[0] for n in (0, 6))
    assert later.objectives["cost"] == pytest.approx(plan_cost(day, later.routes, later.vehicles))
    assert later.objectives["cost"] < 0.9 * first.objectives["cost"]


def test_a_front_with_every_rule_is_stored_whole(tmp_path):
    day = further_day(0, RULES)
    result = jaxvrp.solve(day, objectives="cost", generations=2, out=tmp_path)
    stored = jaxvrp.load_result(tmp_path)
    assert (stored.plans, stored.instance.fingerprint) == (result.plans, day.fingerprint)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"from_depot": [None, "c1"] + [None] * 6}, "its goods lie at c1, which is not a depot"),
        ({"from_depot": [None, "west"] + [None] * 6}, "west, which is not the id or name of one"),
        ({"goods": [None, "food;bleach"] + [None] * 6}, "its own goods are incompatible"),
        ({"incompatible": "food"}, "needs two classes or more"),
        ({"split_deliveries": True}, "cannot be combined with alternatives"),
    ],
)
def test_bad_values_are_named(changes, words):
    with pytest.raises(jaxvrp.InputError, match=words):
        further_day(0, RULES).replace(**changes)
