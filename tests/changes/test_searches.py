"""Locks, earlier plans and replans through the real search."""

import itertools
import threading
from dataclasses import replace

import numpy as np
import pytest
from days import RELOAD, random_day, undominated, with_reloads
from locks import all_plans, entries_of, front_of, keeps, random_locks, table_of
from replans import RULED, News, any_day, as_result, assert_can_be_driven, shown, with_ids, without
from support import every_plan, scattered

import jaxvrp
from jaxvrp import Vehicle
from jaxvrp.plans.construction import first_tour
from jaxvrp.plans.greedy import greedy_tour

pytestmark = [
    pytest.mark.thorough,
    pytest.mark.usefixtures("short_generations"),
    pytest.mark.filterwarnings("ignore::jaxvrp.JaxvrpWarning"),
]


def fleets_day(seed):
    return random_day(seed, 5, ["shipments", "reloads"], ["depots", "costs", "windows"])


def vans(seed):
    return scattered(seed, 5)


@pytest.mark.parametrize(
    ("build", "names"),
    [(fleets_day, ["cost"]), (vans, ["distance", "lateness"]), (vans, ["distance", "unserved"])],
)
def test_tiny_cases_with_locks_match_brute_force(build, names, tmp_path):
    for seed in range(3):
        day, random = build(seed), np.random.default_rng(seed)
        plans = list(all_plans(day, "lateness" in names, "unserved" in names))
        long = [plan for plan in plans if 0 < len(plan) < 3]
        for _ in range(3):
            listed = random_locks(long[random.integers(len(long))], random)
            true = front_of(day, [plan for plan in plans if keeps(listed, plan)], names)
            lock = table_of(day, listed, tmp_path / "locks.csv")
            result = jaxvrp.solve(day, lock=lock, objectives=names, generations=30)
            assert all(keeps(listed, entries_of(day, plan)) for plan in result.plans)
            np.testing.assert_allclose(result.values, true, atol=1e-4)


def test_a_tiny_front_of_changes_matches_brute_force(tmp_path):
    names = ["cost", "changes"]
    for seed in range(3):
        plans, random = list(all_plans(day := fleets_day(seed))), np.random.default_rng(seed)
        listed = random_locks(plans[random.integers(len(plans))], random)
        like = table_of(day, listed, tmp_path / "yesterday.csv")
        result = jaxvrp.solve(day, like=like, objectives=names, generations=30)
        np.testing.assert_allclose(result.values, front_of(day, plans, names, listed), atol=1e-4)


def onward(day, vehicle, old, now, route):
    """The length of a whole route that goes on like this after `now`; None if it cannot."""
    count = sum(time < now for time in old.departure[:-1]) if old else 0
    past = [day.row_of[stop] for stop in old.stops[: count + 1]] if count else [0]
    ahead = [day.row_of[stop] for stop in old.stops[count + 1 :]] if past[-1] else []
    aboard, rows = ahead[: [*ahead, 0].index(0)], [row or 0 for row in route]
    if count and not past[-1]:  # It is on its way to the depot, and can reload there.
        rows, past, clock = [0] * bool(rows) + rows, past[:-1], old.departure[count - 1]
    else:
        clock = old.departure[count] if count else now
    trips = [list(t) for _, t in itertools.groupby([-1, *rows], lambda row: row == 0) if t]
    first = [row for row in trips[0] if row > 0]
    if (count and not {*first} <= {*aboard}) or {*aboard} & {*rows[len(first) :]}:
        return None
    if [*past[1:], *rows].count(0) > (vehicle.reloads if vehicle.reloads is not None else 9):
        return None
    if any(
        day.demands[[row for row in trip if row > 0]].sum() > vehicle.capacity for trip in trips
    ):
        return None
    for a, b in itertools.pairwise([past[-1], *rows]):
        clock = max(clock + day.durations[a, b], day.opens[b])
        if clock > day.closes[b]:
            return None
        clock = clock + day.service[b] if b else max(clock + vehicle.reload_time, now)
    whole = [*past, *rows, 0]
    return day.distances[whole[:-1], whole[1:]].sum(), aboard


def true_replans(day, routes, now):
    """Distance and changes of the plans that serve most. Each vehicle has a name of its own."""
    olds = [next((r for r in routes.values() if r.vehicle == v), None) for v in day.fleet]
    usual = {day.row_of[s]: k for k, old in enumerate(olds) if old for s in old.stops}
    legs = (pair for r in routes.values() for pair in zip(r.stops[1:], r.departure, strict=False))
    done = {day.row_of[stop] for stop, leaves in legs if leaves < now}
    left, points = [0, *sorted({*range(1, day.customers + 1)} - done)], {}
    aboard = [onward(day, v, old, now, ())[1] for v, old in zip(day.fleet, olds, strict=True)]
    for plan in every_plan(len(left) - 1, optional=True):
        for drivers in itertools.permutations(range(len(olds)), len(plan)):
            own = [
                [left[at] for at in plan[drivers.index(k)]] if k in drivers else [] for k in (0, 1)
            ]
            if {*own[0]} & {*aboard[1]} or {*own[1]} & {*aboard[0]}:
                continue
            length = 0
            for vehicle, old, rows in zip(day.fleet, olds, own, strict=True):
                ways = list(with_reloads(rows)) if rows else [()]
                ways += [(RELOAD, *way) for way in ways if way and old and old.departure[0] < now]
                found = filter(None, (onward(day, vehicle, old, now, way) for way in ways))
                length += min((each[0] for each in found), default=np.inf)
            served = [(row, k) for k, rows in enumerate(own) for row in rows]
            rank = sum(row in usual for row, _ in served), len(served)
            moved = sum(usual.get(row, k) != k for row, k in served)
            points.setdefault(rank if length < np.inf else (-1,), set()).add(
                (np.round(length, 6), moved)
            )
    return undominated(points[max(points)], 2)


def two_vans(seed):
    fleet = [
        Vehicle(name="small", capacity=18, reloads="any", reload_time=5),
        Vehicle(name="large", capacity=24, reloads=1, reload_time=9),
    ]
    day = scattered(seed, 7)
    return with_ids(
        day.replace(fleet=fleet, demands=day.demands + 1, closes=[5000, *day.closes[1:]])
    )


def test_tiny_replans_match_brute_force():
    for seed in range(6):
        day = two_vans(seed)
        (plan,) = as_result(morning := without(day, ["C1", "C2"]), first_tour(morning)).plans
        routes = shown(plan)
        now = (
            sorted(time for route in routes.values() for time in route.departure)[1 + seed % 3] + 1
        )
        options = {"objectives": "distance,changes", "generations": 20}
        result = jaxvrp.solve(day, follow=plan, now=now, **options)
        np.testing.assert_allclose(result.values, true_replans(day, routes, now), atol=1e-4)
        for each in result.plans:
            assert_goes_on_from(routes, each, News(now, {}, []))


def assert_goes_on_from(routes, plan, news):
    names = "distance,routes,changes,total_time"
    plan.objectives.update(jaxvrp.check(plan.made_for, plan, names).objectives)
    assert_can_be_driven(routes, plan, news, {})


def test_a_replan_repeats_across_a_stop_and_is_stored_whole(tmp_path):
    day, stop = two_vans(1), threading.Event()
    (plan,) = as_result(morning := without(day, ["C1", "C2"]), first_tour(morning)).plans
    options = {"objectives": "distance,changes", "generations": 6}
    replan = {"follow": plan, "now": shown(plan)[1].departure[1] + 1}
    result = jaxvrp.solve(day, **replan, **options)
    halfway = {"stop": stop, "progress": lambda at: at.generation == 3 and stop.set()}
    jaxvrp.solve(day, out=tmp_path, **replan, **options, **halfway)
    stored = jaxvrp.load_result(tmp_path).instance
    assert stored.fingerprint == result.instance.fingerprint
    assert jaxvrp.solve(stored, resume=tmp_path).plans == result.plans
    assert jaxvrp.load_result(tmp_path).plans == result.plans


def test_locks_hold_in_groups(tmp_path):
    day, random = scattered(1, 240), np.random.default_rng(0)
    (first,) = as_result(day, greedy_tour(day)).plans
    listed = random_locks([(0, tuple(route), None) for route in first.routes[::2]], random)
    lock = table_of(day, listed, tmp_path / "locks.csv")
    (plan,) = jaxvrp.solve(day, lock=lock, objectives="distance", generations=6).plans
    assert keeps(listed, entries_of(day, plan))
    assert plan.objectives["distance"] < 0.9 * jaxvrp.check(day, first).objectives["distance"]


def test_a_searched_replan_keeps_drivers_hours_and_the_further_rules():
    day = any_day(RULED, 12)
    rules = {"break_after_driving": 55, "driving_break": 12, "loading_time": 15, "reloads": 2}
    depots, rows = [day.ids[row] for row in day.depots], range(len(day.ids))
    day = day.replace(
        fleet=[replace(vehicle, reload_at=depots, **rules) for vehicle in day.fleet],
        from_depot=[[None, *depots][row % 3] for row in rows],
    )
    (plan,) = as_result(morning := without(day, ["C1", "C2"]), first_tour(morning)).plans
    routes = shown(plan)
    now = np.median([time for route in routes.values() for time in route.departure]) + 1
    result = jaxvrp.solve(day, follow=plan, now=now, objectives="cost,changes", generations=10)
    assert result.plans
    for each in result.plans:
        assert_goes_on_from(routes, each, News(now, {}, []))
