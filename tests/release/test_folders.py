"""Folders that version 0.1.0 wrote; `data/README.md` has the commands."""

import json
import re
import shutil

import numpy as np
import pytest
from support import DATA

import jaxvrp

RELEASED = DATA / "released"
SOURCES = {
    "clock": (RELEASED / "clock.csv", {"capacity": 100, "speed": 30}),
    "matrix": (RELEASED / "matrix.csv", {"capacity": 9, "distances": RELEASED / "roads.csv"}),
    "grouped": (RELEASED / "grouped.csv", {"capacity": 60}),
}


@pytest.fixture(params=SOURCES)
def folder(request, tmp_path):
    return shutil.copytree(RELEASED / request.param, tmp_path / request.param)


def written(folder):
    return json.loads((folder / "front.json").read_text())


def test_it_opens_and_its_plans_cost_what_they_did(folder):
    result, plans = jaxvrp.load_result(folder), written(folder)["plans"]
    assert [plan.routes for plan in result.plans] == [plan["routes"] for plan in plans] != []
    for plan in plans:
        verdict = jaxvrp.check(result.instance, plan["routes"])
        assert verdict.feasible
        assert verdict.objectives == pytest.approx(plan["objectives"], rel=1e-9)


def test_it_reports(command, folder):
    assert command("report", folder)[0] == 0
    page = (folder / "report.html").read_text(encoding="utf-8")
    assert re.search(f"<title>[^<]*{folder.name}", page)
    assert (folder / "front.png").read_bytes().startswith(b"\x89PNG")


def test_it_picks_the_shortest_plan(command, folder, tmp_path):
    out = tmp_path / "plan.sol"
    assert command("pick", folder, "--minimise", "distance", "--out", out)[0] == 0
    shortest = min(written(folder)["plans"], key=lambda plan: plan["objectives"]["distance"])
    assert float(re.search(r"Cost:? (\S+)", out.read_text())[1]) == pytest.approx(
        shortest["objectives"]["distance"], abs=0.01
    )
    assert jaxvrp.pick(jaxvrp.load_result(folder), minimise="distance").routes == shortest["routes"]


def test_it_resumes_and_loses_no_ground(command, folder):
    before = jaxvrp.load_result(folder)
    assert command("solve", "--resume", folder, "--generations", 3, "--quiet")[0] == 0
    after = jaxvrp.load_result(folder)
    assert (before.run.generations, after.run.generations) == (2, 3)
    assert (after.values[:, None] <= before.values + 1e-9).all(2).any(0).all()


def test_it_resumes_with_its_own_file_read_again(folder):
    before, (source, options) = jaxvrp.load_result(folder), SOURCES[folder.name]
    after = jaxvrp.solve(jaxvrp.load(source, **options), resume=folder)
    np.testing.assert_allclose(after.values, before.values, rtol=1e-9)
