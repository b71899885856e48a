import json

import pytest

import jaxvrp

# The depot opens at 0. A is 3 away and opens at 60; B is 4 further, and 5 from the depot.
STOPS = """id,x,y,demand,opens,closes,service,prize
depot,0,0,0,0,200,0,
A,3,0,4,60,70,2,7
B,3,4,6,0,62,2,2.5
"""
ALL = "total-time,emissions,lateness,unserved"


@pytest.fixture
def stops(write):
    return write(STOPS, "stops.csv"), "--capacity", 10


@pytest.mark.parametrize(
    ("route", "options", "words"),
    [
        ("A B", [], "total time 73.00, emissions 17.40, lateness 4.00, unserved 0.00: feasible"),
        ("A B", ["--departure", "latest"], "total time 16.00,"),
        ("A B", ["--emission-rates", "0,10"], "emissions 54.00,"),
        ("A", [], "lateness 0.00, unserved 2.50: feasible"),
        ("A B", ["--max-route-time", "1h"], "its time of 73 is more than the limit of 60"),
    ],
)
def test_check_prices_the_chosen_objectives(command, write, stops, route, options, words):
    plan = write(f"Route #1: {route}\n", "plan.sol")
    status, out, _ = command("check", stops[0], plan, *stops[1:], "--objectives", ALL, *options)
    assert words in out
    assert status == ("limit" in words)


def test_the_files_and_later_commands_follow_a_run(command, stops, tmp_path):
    out, rules = tmp_path / "out", ["--departure", "latest", "--max-route-time", 20]
    search = ["--objectives", "distance,unserved", "--generations", 5, "--out", out]
    assert command("solve", *stops, *rules, *search)[0] == 0
    front = json.loads((out / "front.json").read_text())
    assert [list(p["objectives"].values()) for p in front["plans"]] == [[0, 9.5], [6, 2.5], [12, 0]]
    assert "3 of 3 plans are feasible" in command("check", stops[0], out, *stops[1:])[1]
    plan = tmp_path / "plan.json"
    chosen = command("pick", out, "--max", "unserved=3", "--minimise", "distance", "--out", plan)
    assert "Not served: B" in chosen[1]
    assert json.loads(plan.read_text())["stops"][0]["departure"] == 57
    for extension in ("sol", "csv", "json"):
        assert command("pick", out, "--plan", 1, "--out", tmp_path / f"empty.{extension}")[0] == 0
    assert jaxvrp.load_result(out).instance.max_route_time == 20


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--objectives", f"distance,{ALL}"], "at most 4 objectives"),
        (["--objectives", "price"], "'price' is not an objective"),
        (["--objectives", "cost"], "the objective cost needs a fleet"),
        (["--emission-rates", "low"], "is like 0.6,0.9"),
        (["--max-route-time", "30"], "A"),
    ],
)
def test_bad_choices_are_refused(command, stops, options, words):
    status, _, error = command("solve", *stops, *options)
    assert (status, error.startswith("error: "), words in error) == (2, True, True)
