"""The search over several days: against brute force, in groups, and beside earlier plans."""

from dataclasses import replace

import numpy as np
import pytest
from days import random_day
from weeks import days_of, over_three_days, random_week, shops, true_week_front

import jaxvrp
from jaxvrp import InputError, Instance, Plan, Vehicle
from jaxvrp.front.store import Front
from jaxvrp.plans.construction import first_tour
from jaxvrp.plans.greedy import greedy_tour
from jaxvrp.plans.repair import repaired
from jaxvrp.search.groups.cutting import cut
from jaxvrp.search.groups.days import days_of_pieces
from jaxvrp.search.on_host import OnHost

pytestmark = pytest.mark.usefixtures("short_generations")
FRONT = ["cost", "fleet", "longest_route"]


def assert_verified(result):
    assert result.plans
    for plan in result.plans:
        verdict = jaxvrp.check(result.instance, plan, result.objectives)
        assert verdict.violations == []
        assert verdict.objectives == pytest.approx(plan.objectives)


def first_plan(week):
    return jaxvrp.decode(week, first_tour(week)[None], as_plans=True)[0]


@pytest.mark.parametrize("seed", [0, 2, 3])
def test_a_tiny_week_has_its_true_front(seed):
    day, week = random_week(seed)
    result = jaxvrp.solve(week, generations=100)
    assert list(result.objectives) == FRONT
    np.testing.assert_allclose(result.values, true_week_front(day, seed, FRONT), atol=1e-3)


@pytest.mark.thorough
@pytest.mark.parametrize("seed", [1, 3])
def test_routes_and_fleet_can_both_be_objectives(seed):
    (day, week), names = random_week(seed), ["cost", "fleet", "routes"]
    result = jaxvrp.solve(week, objectives=names, generations=60)
    np.testing.assert_allclose(result.values, true_week_front(day, seed, names), atol=1e-3)


def two_villages(**changes):
    """Two shops in each fill a van, and the villages lie side by side, far from the depot."""
    return Instance(
        coordinates=[(0, 0), (100, 0), (100, 1), (100, 10), (100, 11), (101, 0), (101, 10)],
        demands=[0, 1, 1, 1, 1, 1, 1],
        capacity=3,
        days="Mon-Fri",
        patterns=[None, *["Mon+Thu; Tue+Fri"] * 4, "Mon", "Mon"],
        **changes,
    )


def test_the_front_shows_what_one_van_fewer_costs():
    result = jaxvrp.solve(two_villages(), generations=20)
    assert_verified(result)
    shortest, leanest = result.plans[0], min(result.plans, key=lambda p: p.objectives["fleet"])
    assert (shortest.objectives["fleet"], leanest.objectives["fleet"]) == (2, 1)
    assert shortest.objectives["distance"] < leanest.objectives["distance"]


def test_a_limit_on_vehicles_holds_on_each_day():
    limited = jaxvrp.solve(two_villages(vehicles=1), generations=20)
    steered = jaxvrp.solve(two_villages(), at_most={"fleet": 1}, generations=20)
    for result in (limited, steered):
        assert_verified(result)
        assert set(result.figure("fleet")) == {1}
        assert result.figure("routes").min() == 4


def test_a_run_resumes_and_its_folder_opens(tmp_path):
    whole = jaxvrp.solve(two_villages(), generations=4)
    jaxvrp.solve(two_villages(), generations=2, out=tmp_path)
    resumed = jaxvrp.solve(two_villages(), generations=4, resume=tmp_path)
    assert resumed.run.generations == 4
    assert jaxvrp.load_result(tmp_path).plans == resumed.plans
    assert resumed.values.min(0) == pytest.approx(whole.values.min(0))


@pytest.mark.thorough
@pytest.mark.parametrize(
    "features", [["shipments", "priorities", "profiles"], ["breaks", "reloads", "traffic"]]
)
def test_it_works_with_a_driver_s_day(features):
    week = over_three_days(random_day(2, 12, features), 2)
    assert_verified(jaxvrp.solve(week, objectives="cost", generations=4))


@pytest.mark.thorough
def test_in_groups_customers_change_their_patterns():
    week = shops(240, capacity=150)
    before, result = first_plan(week), jaxvrp.solve(week, generations=6)
    assert_verified(result)
    best = result.plans[0]
    assert best.objectives["distance"] < 0.95 * before.objectives["distance"]
    assert any(days_of(best, shop) != days_of(before, shop) for shop in range(3, 241, 3))


def test_of_a_plan_s_groups_only_one_may_move_a_customer():
    week = shops(400, capacity=400)
    groups = cut(Front(week, ("distance",)), greedy_tour(week)[None], np.random.default_rng(0))
    patterns, leaders = days_of_pieces(week, groups)
    choosing = np.count_nonzero(patterns, axis=1) > 1
    rows, (group, node) = groups.stop[groups.first], groups.place
    several = choosing & (week.week.visits[rows] > 1)
    assert several.any()
    assert (groups.size[several] == 1).all()
    for customer in np.unique(week.week.leader[rows[several]]):
        own = several & (week.week.leader[rows] == customer)
        assert (own.sum(), len({*group[own]}), {*leaders[own]}) == (2, 1, {node[own][0]})


def test_the_search_on_the_host_keeps_to_the_patterns():
    week = shops(40)
    search = OnHost(front := Front(week, ("distance",)), greedy_tour(week), np.inf, seed=1)
    before = front.values[0, 0]
    for _ in range(6):
        search.step()
    assert front.values[0, 0] < 0.95 * before


def test_last_week_s_plan_is_repaired_for_this_one():
    last = first_plan(shops(days="2026-03-02..2026-03-06"))
    week = shops(days="2026-03-09..2026-03-13", visits=[None, 3, *[1, 2, 1] * 9, 1, 1])
    tours = repaired(week, [last.routes], vehicles=[last.vehicles], days=[last.days])
    (plan,) = jaxvrp.decode(week, tours, as_plans=True)
    assert jaxvrp.check(week, plan).violations == []
    assert days_of(plan, 2) == [f"2026-03-{int(days_of(last, 2)[0][-2:]) + 7:02}"]


@pytest.mark.thorough
def test_locks_hold_a_day_and_changes_count_visits_that_move():
    week = shops(20)
    earlier = first_plan(week)
    lock = Plan([[3, 1]], {}, days=["Fri"], numbers=[50])
    result = jaxvrp.solve(week, like=earlier, lock=lock, generations=12)
    assert_verified(result)
    for plan in result.plans:
        assert (days_of(plan, 3), days_of(plan, 1)) == (["Tue", "Fri"], ["Fri"])
    forced = 2 + (days_of(earlier, 3) != ["Tue", "Fri"])
    assert result.figure("changes").min() == forced


def test_a_plan_has_no_changes_against_itself_in_any_order():
    earlier = first_plan(week := shops(20))
    backwards = replace(earlier, routes=earlier.routes[::-1], days=earlier.days[::-1])
    assert jaxvrp.check(week, backwards, "changes", like=earlier).objectives == {"changes": 0}


def test_a_stop_changes_its_vehicle_when_that_has_the_day_off():
    week = shops(1, fleet=[Vehicle(name="van", days="Mon"), Vehicle(name="twin")])
    earlier, now = (Plan([[1]], {}, [name], days=["Tue"]) for name in ("van", "twin"))
    assert jaxvrp.check(week, now, "changes", like=earlier).objectives == {"changes": 1}
    unnamed = jaxvrp.check(week, now.routes, "changes", days=now.days, like=earlier)
    assert unnamed.objectives == {"changes": 1}


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (
            {"lock": Plan([[3], [3]], {}, days=["Mon", "Fri"])},
            "3 cannot be locked to route 2 .Fri.: it is to be visited on Mon.Thu or"
            " Tue.Fri, and is locked on Mon already",
        ),
        ({"lock": [[3]]}, "several days are planned, so it must say its day"),
        ({"follow": Plan([[3]], {}, days=["Mon"]), "now": 10}, "cannot be combined with follow"),
        ({"method": "paper"}, "the method 'paper' does not have .*several days"),
    ],
)
def test_what_cannot_be_done_is_refused_by_name(options, words):
    with pytest.raises(InputError, match=words):
        jaxvrp.solve(shops(6), generations=1, **options)


def test_fleet_needs_several_days():
    with pytest.raises(InputError, match="the objective fleet needs several days"):
        jaxvrp.solve(shops(6, days=None, visits=None), objectives="distance,fleet")
