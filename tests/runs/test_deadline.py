"""Deadlines and stopping when done. The clocks here are stand-ins, so nothing is timed."""

import json
import subprocess
import sys
import threading
import time

import numpy as np
import pytest
import vroom_days
from support import DATA, scattered

import jaxvrp
from jaxvrp.cli.launched import age, remaining
from jaxvrp.front.store import Front
from jaxvrp.plans.construction import first_tour
from jaxvrp.runs.budget import FEWEST_GENERATIONS, Budget
from jaxvrp.runs.deadline import Deadline
from jaxvrp.runs.rounds import Rounds
from jaxvrp.search import choice
from jaxvrp.search.on_host import OnHost
from jaxvrp.search.settings import Settings
from jaxvrp.search.tuned import TunedSearch

HOST_STEPS = 40


@pytest.fixture
def endless_compiler(monkeypatch, tmp_path):
    """With an empty cache."""
    over = threading.Event()
    monkeypatch.setenv("JAXVRP_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr(TunedSearch, "fetch", lambda _: over.wait())
    yield
    over.set()


def first_distance(instance):
    (front := Front(instance, ("distance",))).offer(first_tour(instance)[None])
    return front.values.min()


@pytest.mark.usefixtures("endless_compiler")
@pytest.mark.parametrize("expected", [0.01, 100], ids=["begun", "not worth beginning"])
def test_a_deadline_does_not_wait_for_the_compiler(monkeypatch, tmp_path, expected):
    monkeypatch.setattr(choice, "compile_seconds", lambda _: expected)
    instance, steps, step = jaxvrp.load("RC202"), [], OnHost.step
    monkeypatch.setattr(OnHost, "step", lambda search: steps.append(step(search)))
    monkeypatch.setattr(Deadline, "left", property(lambda _: 2.5 * (len(steps) < HOST_STEPS)))
    result = jaxvrp.solve(instance, time_limit=1e6, deadline=2.5, out=tmp_path / "out")
    assert (result.run.stopped_by, result.run.generations) == ("deadline", 0)
    assert result.values[:, 0].min() < first_distance(instance)
    assert all(jaxvrp.check(instance, plan.routes).feasible for plan in result.plans)
    assert jaxvrp.load_result(tmp_path / "out").run.stopped_by == "deadline"


@pytest.mark.usefixtures("endless_compiler")
def test_a_short_run_that_nothing_prepared_covers_says_so_and_searches_on_the_host(monkeypatch):
    monkeypatch.setattr(choice, "prepared", lambda _: [choice.GENERAL["split deliveries"]])
    with pytest.warns(jaxvrp.JaxvrpWarning, match="no prepared program has room"):
        result = jaxvrp.solve(scattered(1, 30), time_limit=0.2)
    assert (result.run.stopped_by, bool(result.plans)) == ("time_limit", True)


@pytest.mark.parametrize("method", ["tuned", "paper"])
def test_a_deadline_that_has_passed_still_gives_a_plan(method):
    result = jaxvrp.solve(scattered(1), deadline=1e-6, method=method)
    assert (result.run.stopped_by, len(result.plans)) == ("deadline", 1)


@pytest.mark.parametrize("deadline", [0, -1, np.nan, "soon"])
def test_a_bad_deadline_is_named(deadline):
    with pytest.raises(jaxvrp.InputError, match="the deadline must be a number above 0"):
        jaxvrp.solve(scattered(1), deadline=deadline)
    assert jaxvrp.solve_vroom(vroom_days.small(), deadline=deadline)["code"] == 2


def test_a_near_deadline_with_an_empty_cache_never_imports_jax(tmp_path):
    script = (
        "import os, sys, jaxvrp; os.environ['JAXVRP_CACHE'] = sys.argv[1];"
        "print(len(jaxvrp.solve(jaxvrp.load('R101'), deadline=1).plans), 'jax' in sys.modules)"
    )
    plans, imported = subprocess.check_output([sys.executable, "-c", script, tmp_path]).split()
    assert (int(plans) > 0, imported) == (True, b"False")


def test_the_commands_deadline_counts_from_the_launch():
    before = age()
    time.sleep(0.05)
    assert remaining(1e6) < 1e6 - before - 0.03
    assert remaining(None) is None


def test_the_search_is_planned_to_end_before_the_deadline():
    budget = Budget(Settings(time_limit=20), None, alone=True)
    budget.keep_to_deadline(seconds=0, left=4)
    assert [budget.spent(9, 3), budget.spent(9, 4)] == [None, "deadline"]
    assert budget.progress(9, 3, 0) > 0.75


def test_a_short_limit_has_short_generations_unless_the_run_must_repeat():
    timed, counted = (Settings(time_limit=0.05, generations=count) for count in (None, 5))
    assert Budget(timed, None, True).for_a_generation(0).seconds == 0.05 / FEWEST_GENERATIONS
    assert Budget(counted, None, True).for_a_generation(0).seconds is None
    assert Budget(timed, None, alone=False).for_a_generation(0).seconds is None


def test_rounds_go_on_while_they_pay():
    def steps_until_done(savings):
        front = Front(scattered(1, 50), ("distance",))
        front.figures, rounds, steps = np.full((1, 3), 1000.0), Rounds(front, effort=1), 0
        first = rounds.steps
        while rounds.progress(steps) is not None:
            steps += first / 20
            front.figures *= 1 - 0.01 * (steps <= savings * first)
        return steps / first

    assert steps_until_done(0) < steps_until_done(1.2) < steps_until_done(3) < 5


@pytest.mark.thorough
def test_without_a_limit_vroom_stops_when_it_is_done(monkeypatch):
    monkeypatch.setattr("jaxvrp.runs.vroom._most_seconds", lambda _: 1e6)
    problem = vroom_days.day(3, 20, ["loads"])
    ours, theirs = jaxvrp.solve_vroom(problem), vroom_days.pyvroom_answer(problem)
    assert vroom_days.rank(ours) <= vroom_days.rank(theirs)


@pytest.mark.thorough
def test_where_cost_is_flat_the_search_drives_less():
    problem = json.loads((DATA / "vroom_cases" / "twenty.json").read_text())
    summary = jaxvrp.solve_vroom(problem, generations=12)["summary"]
    assert (summary["routes"], summary["duration"]) == (3, 12322)


@pytest.mark.thorough
def test_the_search_stops_once_at_each_address():
    problem = json.loads((DATA / "vroom_cases" / "thirty.json").read_text())
    routes = jaxvrp.solve_vroom(problem, generations=12)["routes"]
    assert sum(step["setup"] > 0 for route in routes for step in route["steps"]) == 12
