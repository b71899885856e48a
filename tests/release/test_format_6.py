"""A week and another router's roads as first written; `data/README.md` has the commands."""

import json
import shutil

import pytest
from support import DATA
from weeks import bakery

import jaxvrp
from jaxvrp import Instance, Vehicle
from jaxvrp.formats.results.checkpoint import read_checkpoint
from jaxvrp.formats.versions import format_of


@pytest.fixture(params=["week", "router"])
def folder(request, tmp_path):
    return shutil.copytree(DATA / "format6" / request.param, tmp_path / "run")


def test_it_opens_as_the_same_problem_with_the_same_plans(folder):
    written, result = json.loads((folder / "front.json").read_text()), jaxvrp.load_result(folder)
    assert written["format"] == 6
    assert result.instance.fingerprint == read_checkpoint(folder / "checkpoint.npz").fingerprint
    for plan, then in zip(result.plans, written["plans"], strict=True):
        assert (plan.routes, plan.days) == (then["routes"], then.get("days"))
        assert plan.objectives == pytest.approx(then["objectives"], rel=1e-9)


def test_the_days_and_the_router_come_back():
    week, day = (
        jaxvrp.load_result(DATA / "format6" / name).instance for name in ("week", "router")
    )
    assert week.fingerprint == bakery().fingerprint
    assert [day.provenance.routing(name)["router"] for name in day.provenance.roads] == ["ors"]


def test_a_vehicle_s_size_alone_needs_it():
    day = Instance(demands=[0, 1], coordinates=[(0, 0), (1, 1)], fleet=[Vehicle(height=3)])
    assert format_of(day) == 6


def test_it_reports_and_picks(command, folder):
    assert command("report", folder)[::2] == (0, "")
    assert command("pick", folder, "--out", folder / "plan.json")[0] == 0
    assert jaxvrp.check(jaxvrp.load_result(folder).instance, folder / "plan.json").feasible


@pytest.mark.thorough
def test_the_week_resumes_and_loses_no_ground(command, tmp_path):
    before = jaxvrp.load_result(folder := shutil.copytree(DATA / "format6/week", tmp_path / "run"))
    assert command("solve", "--resume", folder, "--generations", 3)[0] == 0
    after = jaxvrp.load_result(folder)
    assert (before.run.generations, after.run.generations) == (2, 3)
    assert (after.values[:, None] <= before.values + 1e-9).all(2).any(0).all()
