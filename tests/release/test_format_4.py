"""A folder with traffic and splits as it was first written; `data/README.md` has the command."""

import json
import shutil

import pytest
from split_results import everything
from support import DATA

import jaxvrp
from jaxvrp.formats.results.checkpoint import read_checkpoint


@pytest.fixture
def folder(tmp_path):
    return shutil.copytree(DATA / "format4", tmp_path / "run")


def test_it_opens_as_the_same_problem_with_the_same_plans(folder):
    written, result = json.loads((folder / "front.json").read_text()), jaxvrp.load_result(folder)
    assert (written["format"], len(written["plans"]) > 1) == (4, True)
    stored = read_checkpoint(folder / "checkpoint.npz").fingerprint
    assert result.instance.fingerprint == everything().fingerprint == stored
    for plan, then in zip(result.plans, written["plans"], strict=True):
        assert (plan.routes, plan.vehicles) == (then["routes"], then["vehicles"])
        assert plan.amounts == then["amounts"]
        assert plan.objectives == pytest.approx(then["objectives"], rel=1e-9)


def test_it_reports_and_picks(command, folder):
    assert command("report", folder)[::2] == (0, "")
    assert (folder / "timeline.png").read_bytes().startswith(b"\x89PNG")
    assert command("pick", folder, "--minimise", "cost", "--out", folder / "plan.json")[0] == 0
    stops = json.loads((folder / "plan.json").read_text())["stops"]
    assert sorted(stop["demand kg"] for stop in stops if stop["id"] == "big") == [7, 93]


@pytest.mark.thorough
def test_it_resumes_and_loses_no_ground(command, folder):
    before = jaxvrp.load_result(folder)
    assert command("solve", "--resume", folder, "--generations", 3)[0] == 0
    after = jaxvrp.load_result(folder)
    assert (before.run.generations, after.run.generations) == (2, 3)
    assert (after.values[:, None] <= before.values + 1e-9).all(2).any(0).all()
