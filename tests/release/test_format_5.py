"""Further rules and a replan as they were first written; `data/README.md` has the commands."""

import json
import shutil

import pytest
from changed_results import NEW, STANDS
from rule_results import haulage
from support import DATA

import jaxvrp
from jaxvrp.formats.results.checkpoint import read_checkpoint


@pytest.fixture(params=["rules", "replan"])
def folder(request, tmp_path):
    return shutil.copytree(DATA / "format5" / request.param, tmp_path / "run")


def test_it_opens_as_the_same_problem_with_the_same_plans(folder):
    written, result = json.loads((folder / "front.json").read_text()), jaxvrp.load_result(folder)
    assert written["format"] == 5
    assert result.instance.fingerprint == read_checkpoint(folder / "checkpoint.npz").fingerprint
    for plan, then in zip(result.plans, written["plans"], strict=True):
        assert (plan.routes, plan.vehicles) == (then["routes"], then["vehicles"])
        assert plan.objectives == pytest.approx(then["objectives"], rel=1e-9)


def test_every_rule_comes_back():
    stored = jaxvrp.load_result(DATA / "format5" / "rules").instance
    assert stored.fingerprint == haulage().fingerprint


def test_the_past_and_the_lock_come_back():
    result = jaxvrp.load_result(DATA / "format5" / "replan")
    assert result.instance.now == 500
    for plan in result.plans:
        routes = dict(zip(plan.vehicles, plan.routes, strict=True))
        assert routes["Ann"] == ["a", STANDS]
        assert NEW in routes["Di"]


def test_it_reports_and_picks(command, folder):
    assert command("report", folder)[::2] == (0, "")
    assert (folder / "timeline.png").read_bytes().startswith(b"\x89PNG")
    assert command("pick", folder, "--minimise", "cost", "--out", folder / "plan.json")[0] == 0
    assert {"a", "b"} <= {s["id"] for s in json.loads((folder / "plan.json").read_text())["stops"]}


@pytest.mark.thorough
def test_it_resumes_and_loses_no_ground(command, folder):
    before = jaxvrp.load_result(folder)
    assert command("solve", "--resume", folder, "--generations", 3)[0] == 0
    after = jaxvrp.load_result(folder)
    assert (before.run.generations, after.run.generations) == (2, 3)
    assert (after.values[:, None] <= before.values + 1e-9).all(2).any(0).all()
