"""A day's folder as it was first written; `data/README.md` has the command."""

import json
import shutil

import pytest
from day_results import everything
from support import DATA

import jaxvrp
from jaxvrp.formats.results.checkpoint import read_checkpoint


@pytest.fixture
def folder(tmp_path):
    return shutil.copytree(DATA / "format3", tmp_path / "run")


def test_it_opens_as_the_same_problem_with_the_same_plans(folder):
    written, result = json.loads((folder / "front.json").read_text()), jaxvrp.load_result(folder)
    assert (written["format"], len(written["plans"]) > 1) == (3, True)
    stored = read_checkpoint(folder / "checkpoint.npz").fingerprint
    assert result.instance.fingerprint == everything().fingerprint == stored
    assert result.instance.source == everything().source
    for plan, then in zip(result.plans, written["plans"], strict=True):
        assert (plan.routes, plan.vehicles) == (then["routes"], then["vehicles"])
        assert plan.objectives == pytest.approx(then["objectives"], rel=1e-9)


def test_it_reports_and_picks(command, folder):
    assert command("report", folder)[::2] == (0, "")
    assert (folder / "loads.png").read_bytes().startswith(b"\x89PNG")
    assert command("pick", folder, "--minimise", "routes", "--out", folder / "plan.json")[0] == 0
    plan = json.loads((folder / "plan.json").read_text())
    assert {"reload", "break"} < {stop["activity"] for stop in plan["stops"]}
    assert plan["unserved"] == ["far"]


@pytest.mark.thorough
def test_it_resumes_and_loses_no_ground(command, folder):
    before = jaxvrp.load_result(folder)
    status, out, _ = command("solve", "--resume", folder, "--generations", 3)
    assert (status, "Not served: far" in out) == (0, True)
    after = jaxvrp.load_result(folder)
    assert (before.run.generations, after.run.generations) == (2, 3)
    assert (after.values[:, None] <= before.values + 1e-9).all(2).any(0).all()
