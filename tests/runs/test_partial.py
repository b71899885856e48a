"""Where no plan serves everyone, the best partial one is kept, and marked."""

import json

import pytest

import jaxvrp

# One van cannot be at both A and B at nine.
STOPS = """\
id,x,y,demand,window,service
Depot,0,0,0,8:00-18:00,
A,10,0,1,9:00-9:05,5
B,-20,0,1,9:00-9:05,5
C,10,5,1,10:00-12:00,5
"""
DAY = {"capacity": 9, "speed": 30, "vehicles": 1}
FLAGS = [word for name, value in DAY.items() for word in (f"--{name}", value)]


@pytest.mark.usefixtures("short_generations")
def test_it_serves_the_most_and_breaks_no_other_rule(write):
    day = jaxvrp.load(write(STOPS), **DAY)
    result = jaxvrp.solve(day, generations=2)
    assert (result.plans, result.partial.routes) == ([], [["A", "C"]])
    verdict = jaxvrp.check(day, result.partial.routes, list(result.partial.objectives))
    assert (verdict.feasible, verdict.objectives) == (True, result.partial.objectives)
    assert verdict.objectives["unserved"] == 1
    assert jaxvrp.solve(day.replace(vehicles=2), generations=0).partial is None


@pytest.mark.usefixtures("short_generations")
def test_the_command_writes_it_and_ends_with_status_1(command, write, tmp_path):
    stops, out = write(STOPS), tmp_path / "out"
    status, _, warned = command("solve", stops, *FLAGS, "--generations", 2, "--out", out)
    assert (status, "PARTIAL plan serves 2 of 3 stops. Not served: B." in warned) == (1, True)
    assert json.loads((out / "partial.json").read_text())["unserved"] == ["B"]
    assert json.loads((out / "front.json").read_text())["plans"] == []
    assert 'href="partial.html"' in (out / "report.html").read_text()
    assert "Not served" in (out / "partial.html").read_text()
    assert "not served: B" in command("check", stops, out / "partial.json", *FLAGS)[1]

    again = "--vehicles", 2, "--generations", 0, "--start-from", out / "partial.json", "--out", out
    assert command("solve", stops, *FLAGS, *again)[0] == 0
    assert not (out / "partial.json").exists()
    assert (out / "earlier-1" / "partial.json").exists()
