"""A fleet's folder as it was first written; `data/README.md` has the command."""

import json
import shutil

import pytest
from support import DATA

import jaxvrp


@pytest.fixture
def folder(tmp_path):
    return shutil.copytree(DATA / "format2", tmp_path / "run")


def test_it_opens_with_its_vehicles_and_their_costs(folder):
    written = json.loads((folder / "front.json").read_text())
    assert (written["format"], len(written["plans"]) > 1) == (2, True)
    for plan, then in zip(jaxvrp.load_result(folder).plans, written["plans"], strict=True):
        assert (plan.routes, plan.vehicles) == (then["routes"], then["vehicles"])
        assert plan.objectives == pytest.approx(then["objectives"], rel=1e-9)


def test_it_reports_and_picks(command, folder):
    assert command("report", folder)[::2] == (0, "")
    assert (folder / "routes.png").read_bytes().startswith(b"\x89PNG")
    assert command("pick", folder, "--minimise", "cost", "--out", folder / "plan.json")[0] == 0
    cheapest = json.loads((folder / "front.json").read_text())["plans"][0]
    assert json.loads((folder / "plan.json").read_text())["vehicles"] == cheapest["vehicles"]


def test_it_resumes_and_loses_no_ground(command, folder):
    before = jaxvrp.load_result(folder)
    status, out, err = command("solve", "--resume", folder, "--generations", 3)
    assert (status, "cheapest" in out, "| cheapest" in err) == (0, True, True)
    after = jaxvrp.load_result(folder)
    assert (before.run.generations, after.run.generations) == (2, 3)
    assert (after.values[:, None] <= before.values + 1e-9).all(2).any(0).all()
