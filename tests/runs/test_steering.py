"""Objectives and limits that change between runs and in mid-run."""

import numpy as np
import pytest

import jaxvrp
from jaxvrp import Steer
from jaxvrp.formats.results.checkpoint import read_checkpoint
from jaxvrp.front.store import non_dominated


@pytest.fixture(scope="module")
def r201():
    return jaxvrp.load("R201")


def steering(turns):
    """At these generations."""
    return lambda progress: None if progress.compiling else turns.get(progress.generation)


def covers(later, earlier):
    return all((later <= values + 1e-9).all(1).any() for values in earlier)


def test_a_run_with_a_limit_shows_only_plans_within_it(r201):
    limited = jaxvrp.solve(r201, generations=6, at_most={"routes": 6})
    assert len(limited.plans) > 3
    assert limited.figures["routes"].max() <= 6
    assert limited.at_most == {"routes": 6}


def test_a_limit_draws_the_search_into_it(r201):
    def found_within(**limit):
        result = jaxvrp.solve(r201, generations=8, **limit)
        return (result.figures["routes"] <= 5).sum()

    assert found_within(at_most={"routes": 5}) > 1.3 * found_within()


def test_a_limit_set_on_the_way_keeps_the_plans_beyond_it(r201, tmp_path):
    before = jaxvrp.solve(r201, generations=3)
    turn = steering({3: Steer(at_most={"mean-time": 400})})
    result = jaxvrp.solve(r201, generations=8, progress=turn, out=tmp_path)
    assert result.figures["mean_time"].max() > 400
    assert result.figures["distance"].min() <= 1.02 * before.figures["distance"].min()
    assert non_dominated(result.values).all()
    for each in (result, jaxvrp.load_result(tmp_path)):
        assert jaxvrp.pick(each).objectives["mean_time"] <= 400


def test_steering_away_and_back_loses_no_plan(r201, tmp_path):
    first = jaxvrp.solve(r201, generations=4, out=tmp_path)
    narrow = jaxvrp.solve(r201, resume=tmp_path, objectives="distance")
    assert (narrow.objectives, len(narrow.plans), narrow.run.generations) == (("distance",), 1, 8)
    assert narrow.values[0, 0] <= first.values[:, 0].min()
    back = jaxvrp.solve(r201, resume=tmp_path, objectives=first.objectives, generations=8)
    assert covers(back.values, first.values)
    assert covers(back.values[:, :1], narrow.values)


def test_the_callback_changes_the_objectives(r201, tmp_path):
    seen = []

    def turn(progress):
        seen.append((progress.generation, progress.plans, progress.steps))
        return Steer(objectives="distance") if progress.generation >= 2 else None

    result = jaxvrp.solve(r201, generations=5, progress=turn, out=tmp_path)
    assert (result.objectives, len(result.plans), result.run.generations) == (("distance",), 1, 5)
    assert seen[-1][1] == 1 < max(plans for _, plans, _ in seen)
    assert np.all(np.diff([steps for *_, steps in seen if steps]) >= 0)
    assert read_checkpoint(tmp_path / "checkpoint.npz").settings.objectives == ("distance",)


def test_a_steered_run_repeats(r201):
    turn = steering({2: Steer(at_most={"distance": 1300}), 4: Steer(at_most={})})
    first, second = (jaxvrp.solve(r201, generations=6, progress=turn) for _ in range(2))
    assert first.plans == second.plans
    assert first.at_most == {}


def test_a_limit_may_be_on_a_figure_that_is_no_objective(r201):
    free = jaxvrp.solve(r201, objectives="distance", generations=4)
    held = jaxvrp.solve(
        r201, objectives="distance", generations=6, at_most={"routes": 5, "mean_time": 900}
    )
    assert held.objectives == ("distance",)
    assert held.figures["routes"].tolist() <= [5] < free.figures["routes"].tolist()


def test_a_limit_that_no_plan_meets_is_said_and_loses_nothing(r201):
    with pytest.warns(jaxvrp.JaxvrpWarning, match="no plan was found with routes at most 1"):
        result = jaxvrp.solve(r201, generations=2, at_most={"routes": 1})
    assert len(jaxvrp.pick(result).routes) == result.figures["routes"].min()


@pytest.mark.parametrize(
    ("limits", "words"),
    [
        ({"vans": 3}, "'vans' is not an objective"),
        ({"routes": "few"}, "the limit on routes must be a number"),
        ({"changes": 3}, "the objective changes needs a plan"),
        ({"imbalance": 3, "total_time": 9}, "are more than 4"),
        (10, "limits are like"),
    ],
)
def test_bad_limits_are_refused(r201, limits, words):
    with pytest.raises(jaxvrp.InputError, match=words):
        jaxvrp.solve(r201, generations=0, at_most=limits)


def test_a_refused_turn_leaves_the_run_to_be_resumed(r201, tmp_path):
    turn = steering({2: Steer(objectives="cost")})
    with pytest.raises(jaxvrp.InputError, match="needs a fleet"):
        jaxvrp.solve(r201, generations=3, progress=turn, out=tmp_path)
    assert jaxvrp.solve(r201, resume=tmp_path).plans == jaxvrp.solve(r201, generations=3).plans
