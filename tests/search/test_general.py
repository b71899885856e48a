"""After `jaxvrp prepare`: problems start on general programs, and get right plans from them."""

import itertools
import os
import subprocess
import sys
import threading
from dataclasses import replace
from subprocess import STDOUT

import days
import fleets
import further_rules
import jax
import locks
import lorry_days
import numpy as np
import pytest
import vroom_days
import weeks
from support import every_plan, scattered, true_front

import jaxvrp
from jaxvrp.device.hardware.discovery import find_devices
from jaxvrp.formats.changes.roster import with_roster
from jaxvrp.formats.vroom.problem import read_vroom
from jaxvrp.front.store import Front
from jaxvrp.plans.construction import first_tour
from jaxvrp.plans.tours import to_routes, to_vehicles
from jaxvrp.runs.preparing import load_programs
from jaxvrp.search import choice
from jaxvrp.search.general import GENERAL
from jaxvrp.search.settings import Allowance, Settings
from jaxvrp.search.tuned import TunedSearch

pytestmark = [pytest.mark.thorough, pytest.mark.usefixtures("_prepared")]

NO_ROADS = [name for name in fleets.FEATURES if name != "roads"]


@pytest.fixture(scope="module")
def cache(tmp_path_factory):
    folder = tmp_path_factory.mktemp("prepared")
    own = {k: v for k, v in os.environ.items() if k != "JAX_COMPILATION_CACHE_DIR"}
    words = [sys.executable, "-m", "jaxvrp", "prepare"]
    for _ in range(2):  # The second finds them all there.
        said = subprocess.check_output(words, env=own | {"JAXVRP_CACHE": folder}, stderr=STDOUT)
        assert said.count(b" s: ") == len(GENERAL) + 2
    return folder


@pytest.fixture
def _prepared(cache, monkeypatch):
    monkeypatch.setenv("JAXVRP_CACHE", str(cache))


@pytest.fixture
def no_compiler(monkeypatch):
    def refuse(*_):
        raise AssertionError("it compiled")

    monkeypatch.setattr(jax.stages.Lowered, "compile", refuse)


def searched(instance, names, generations=30, steps=None):
    """As a short run would choose, but for steps that no clock decides."""
    front = Front(instance, tuple(names))
    front.offer(first_tour(instance)[None])
    if "unserved" in names:
        front.offer(np.zeros((1, 2), np.int32))
    search = TunedSearch(front, Settings(objectives=names, population=16), find_devices("cpu"))
    assert not search.choose(None, Allowance(seconds=1)).seconds
    search.start(None)
    assert search.climbs.program.signature.general
    for generation in range(generations):
        search.step(generation, generation / generations, Allowance(steps=steps or 1200))
    search.settle()
    return search


def test_a_server_finds_them_all():
    assert load_programs("cpu")


@pytest.mark.usefixtures("no_compiler")
@pytest.mark.parametrize(
    ("features", "fleet", "names"),
    [
        ([], ["depots", "costs", "windows"], ["cost"]),
        ([], [name for name in NO_ROADS if name != "opening"], ["cost", "longest_route"]),
        ([], NO_ROADS, ["distance", "total_time"]),
        ([], ["depots", "windows", "roads"], ["distance", "routes"]),
        (["collections", "shipments", "breaks", "light", "openings"], ["windows"], ["cost"]),
        (["setup", "types", "profiles", "driving", "priorities"], ["costs"], ["cost"]),
        (["reloads", "releases"], ["windows", "opening", "time"], ["cost", "total_time"]),
        (["collections", "deliver_first"], ["costs"], ["distance"]),
        (days.FEATURES, ["depots", "costs", "windows"], ["cost"]),
        (["traffic"], ["windows", "hourly"], ["cost"]),
        (["traffic", "driving"], ["windows", "opening", "hourly"], ["cost"]),
    ],
)
def test_a_general_program_finds_a_tiny_days_true_front(features, fleet, names):
    for seed in range(2):
        instance = days.random_day(seed, 4, features, fleet)
        true = days.true_day_front(instance, names)
        np.testing.assert_allclose(searched(instance, names).front.values, true, atol=1e-4)


@pytest.mark.usefixtures("no_compiler")
@pytest.mark.parametrize("departure", ["opening", "latest"])
@pytest.mark.parametrize(
    "names",
    [
        ["distance", "routes", "mean_time"],
        ["distance", "total_time"],
        ["emissions", "longest_route"],
        ["distance", "lateness"],
        ["distance", "unserved"],
    ],
    ids=",".join,
)
def test_identical_vans_get_their_true_front_from_a_fleets_program(names, departure):
    instance = scattered(2, 5).replace(departure=departure, max_route_time=420)
    values = searched(instance, names, generations=60).front.values
    np.testing.assert_allclose(values, true_front(instance, names), atol=1e-6)


@pytest.mark.usefixtures("no_compiler")
@pytest.mark.parametrize(
    ("build", "names", "grouped"),
    [
        (lambda: scattered(1, 400), ["distance", "routes", "mean_time"], True),
        (lambda: scattered(1, 150).replace(split_deliveries=True), ["distance"], True),
        (lambda: scattered(1, 30).replace(split_deliveries=True), ["distance"], False),
        (lambda: weeks.shops(240), ["distance", "fleet"], True),
        (lambda: read_vroom(vroom_days.day(1, 300)), ["cost"], True),
        (lambda: read_vroom(vroom_days.day(1, 300, ["loads"])), ["cost"], True),
    ],
)
def test_larger_problems_improve_on_their_first_plan(build, names, grouped):
    instance = build()
    (first := Front(instance, tuple(names))).offer(first_tour(instance)[None])
    search = searched(instance, names, generations=8, steps=2500)
    standings = [(f.shortfall or 0, f.values[:, 0].min()) for f in (search.front, first)]
    assert (search.grouped, standings[0] < standings[1]) == (grouped, True)


@pytest.mark.usefixtures("no_compiler")
def test_a_general_program_keeps_locks_and_counts_changes(tmp_path):
    day, names = days.random_day(0, 4, ["reloads"], ["costs", "windows"]), ["cost", "changes"]
    plans, random = list(locks.all_plans(day)), np.random.default_rng(0)
    for _ in range(3):
        held, like = (locks.random_locks(plans[random.integers(len(plans))], random) for _ in "ab")
        locked = with_roster(day, lock=locks.table_of(day, held, tmp_path / "locks.csv"))
        true = locks.front_of(day, [plan for plan in plans if locks.keeps(held, plan)], ["cost"])
        np.testing.assert_allclose(searched(locked, ["cost"]).front.values, true, atol=1e-4)
        near = with_roster(day, like=locks.table_of(day, like, tmp_path / "yesterday.csv"))
        true = locks.front_of(day, plans, names, like)
        np.testing.assert_allclose(searched(near, names).front.values, true, atol=1e-4)


@pytest.mark.usefixtures("no_compiler")
@pytest.mark.parametrize("rules", [["overtime", "optional", "alternatives"], further_rules.RULES])
def test_a_general_program_keeps_the_further_rules(rules):
    for seed in range(2):
        day = further_rules.further_day(seed, rules)
        values = searched(day, ["cost"]).front.values
        np.testing.assert_allclose(values, [[further_rules.least_cost(day)]])


@pytest.mark.usefixtures("no_compiler")
def test_a_general_program_plans_a_week():
    (day, week), names = weeks.random_week(3), ["cost", "fleet"]
    true = weeks.true_week_front(day, 3, names)
    np.testing.assert_allclose(searched(week, names).front.values, true, atol=1e-4)


@pytest.mark.usefixtures("no_compiler")
def test_a_general_program_keeps_drivers_hours():
    day = with_breaks_after(45, lorry_days.lorry_day(0, customers=4))
    values = searched(day, ["cost"]).front.values
    np.testing.assert_allclose(values, [[lorry_days.least_cost(day)]], rtol=1e-6)


@pytest.mark.usefixtures("no_compiler")
def test_a_general_program_keeps_drivers_hours_in_traffic():
    day = lorry_days.lorry_day(0, ["pauses", "split"], ["traffic"], customers=4)
    least, unbroken = (least_checked_cost(with_breaks_after(n, day)) for n in (110, 9999))
    assert least > unbroken + 1
    values = searched(with_breaks_after(110, day), ["cost"]).front.values
    np.testing.assert_allclose(values, [[least]], rtol=1e-6)


def with_breaks_after(limit, day):
    return day.replace(fleet=[replace(each, break_after_driving=limit) for each in day.fleet])


def least_checked_cost(day):
    """The naive breaks after driving know no traffic; `check`'s are replayed minute by minute."""
    verdicts = (
        jaxvrp.check(day, [[day.ids[row] for row in route] for route in routes], "cost", names)
        for routes in every_plan(day.customers, optional=False)
        for names in itertools.product([each.name for each in day.fleet], repeat=len(routes))
    )
    return min(verdict.objectives["cost"] for verdict in verdicts if verdict.feasible)


@pytest.mark.usefixtures("no_compiler")
@pytest.mark.parametrize("features", [[], ["reloads", "breaks"], ["traffic"]])
@pytest.mark.parametrize("out", [[], ["route 1"]])
def test_a_replan_never_waits_for_the_compiler(features, out):
    day, waits = days.random_day(0, 12, features, ["costs", "windows"]), []
    tour = first_tour(day)
    morning = jaxvrp.Plan(to_routes(day, tour), {}, to_vehicles(day, tour))
    result = jaxvrp.solve(
        day,
        follow=morning,
        now=200,
        out_of_service=out,
        time_limit=0.5,
        progress=lambda state: waits.append(state.waits_for_compiler),
    )
    assert (any(waits), result.run.generations > 0, len(result.plans) > 0) == (False, True, True)


def test_counted_generations_give_the_same_plans_whatever_the_cache_holds(monkeypatch, tmp_path):
    def plans():
        return jaxvrp.solve(scattered(3, 20), generations=3).plans

    prepared = plans()
    monkeypatch.setenv("JAXVRP_CACHE", str(tmp_path))
    assert plans() == prepared


def test_a_long_run_changes_over_to_its_fitted_program(monkeypatch):
    monkeypatch.setattr(choice, "compile_seconds", lambda _: 1)
    used, stop, step = [], threading.Event(), TunedSearch.step

    def watched(search, *arguments):
        step(search, *arguments)
        used.append(search.climbs.program.signature.general)
        if used[-2:] == [False, False]:
            stop.set()

    monkeypatch.setattr(TunedSearch, "step", watched)
    instance = scattered(3, 40).replace(max_stops=7)
    result = jaxvrp.solve(instance, time_limit=600, stop=stop)
    assert (used[0], used[-1], result.run.stopped_by) == (True, False, "interrupted")
    assert all(jaxvrp.check(instance, plan.routes).feasible for plan in result.plans)
