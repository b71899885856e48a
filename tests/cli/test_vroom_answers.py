"""Our answers against pyvroom's. Only the last tests search: the others take pyvroom's routes."""

import json

import pytest
from vroom_days import FEATURES, day, plan_of, pyvroom_answer, rank, small, some_features

import jaxvrp
from jaxvrp import InputError, Plan, solve_vroom
from jaxvrp.formats.vroom.answer import answer
from jaxvrp.formats.vroom.problem import read_vroom


def comparable(result):
    """VROOM lists the unassigned in no order."""
    assert set(result["summary"]["computing_times"]) == {"loading", "solving", "routing"}
    unassigned = sorted(result["unassigned"], key=lambda task: (task["type"], task["id"]))
    summary = result["summary"] | {"computing_times": None}
    return result | {"unassigned": unassigned, "summary": summary}


def order(route):
    return [(step["type"], step.get("id")) for step in route["steps"]]


def assert_agree(ours, theirs):
    """Step by step, in each route whose breaks lie between the same tasks."""
    ours, theirs = comparable(ours), comparable(theirs)
    pairs = list(zip(ours["routes"], theirs["routes"], strict=True))
    for our, their in pairs:
        if order(our) == order(their):
            assert our == their
            continue
        assert sorted(order(our), key=str) == sorted(order(their), key=str)
        assert our["steps"][-1]["arrival"] <= their["steps"][-1]["arrival"]
        timed = dict.fromkeys(("steps", "waiting_time", "duration", "cost"))
        assert our | timed == their | timed
        assert our["cost"] == pytest.approx(their["cost"], abs=5)
    assert ours["unassigned"] == theirs["unassigned"]
    if all(order(our) == order(their) for our, their in pairs):
        assert ours == theirs


def assert_vroom_can_drive(problem, result):
    """It refuses steps that break a rule."""
    steps = {route["vehicle"]: route["steps"] for route in result["routes"]}
    vehicles = [van | {"steps": steps.get(van["id"], [])} for van in problem["vehicles"]]
    assert pyvroom_answer(problem | {"vehicles": vehicles}, 0, 1)["code"] == 0


@pytest.mark.parametrize("seed", range(40))
def test_pyvrooms_routes_pass_our_check_and_get_its_figures(seed):
    problem = day(seed, 24, some_features(seed) if seed % 4 else FEATURES, 1 + seed % 3)
    theirs, instance = pyvroom_answer(problem, 0, 1), read_vroom(problem)
    plan = plan_of(theirs)
    verdict = jaxvrp.check(instance, plan.routes, ["cost"], plan.vehicles)
    assert verdict.violations == []
    # What the search lowers is what the answer reports, but for whole seconds at each wait.
    assert verdict.objectives["cost"] == pytest.approx(theirs["summary"]["cost"], rel=1e-3, abs=3)
    assert_agree(answer(instance, plan), theirs)


@pytest.mark.parametrize("seed", range(12))
def test_tiny_days_are_no_worse_than_pyvrooms(seed):
    problem = day(seed, 6, some_features(seed) - {"speeds"}, 1 + seed % 3)
    ours = solve_vroom(problem)
    assert rank(ours) <= rank(pyvroom_answer(problem, 5, 1))
    assert_vroom_can_drive(problem, ours)


def varied(van=(), job=(), **top):
    problem = small()
    problem["vehicles"][0].update(van)
    problem["jobs"][0].update(job)
    return {key: value for key, value in (problem | top).items() if value is not None}


STREET = small()["matrices"]["car"]["durations"]
LOOPS = [[cell or 7 for cell in row] for row in STREET]
BOTH = {"car": {"durations": STREET, "distances": STREET}}
VAN = small()["vehicles"][0]
CORNERS = {
    "older keys": varied(
        jobs=[{"id": 1, "location_index": 1, "amount": [2]}], matrices=None, matrix=STREET
    ),
    "amount beside pickup": varied(job={"amount": [9], "pickup": [0]}),
    "unknown keys": varied({"colour": None}, {"notes": [1.5]}, options={"g": False}),
    "no capacity": varied(
        {"capacity": []}, jobs=[{"id": 0, "location_index": 2, "delivery": []}], shipments=[]
    ),
    "capacity 0": varied({"capacity": [0]}, {"delivery": [0]}),
    "max_tasks 0": varied({"max_tasks": 0}),
    "max_tasks counts both ends": varied({"max_tasks": 1}),
    "max_travel_time 0": varied({"max_travel_time": 0}, {"location_index": 0}),
    "max_distance 0": varied({"max_distance": 0}, {"location_index": 0}, matrices=BOTH),
    "setup at the start": varied(job={"location_index": 0, "setup": 50}),
    "setup without a start": varied(
        job={"setup": 50}, vehicles=[{"id": 1, "end_index": 1, "capacity": [4]}]
    ),
    "a diagonal": varied(matrices={"car": {"durations": LOOPS}}),
    "costs overrule per_km": varied(
        {"costs": {"per_km": 900}}, matrices={"car": BOTH["car"] | {"costs": LOOPS}}
    ),
    "costs of 0": varied(matrices={"car": {"durations": STREET, "costs": [[0] * 4] * 4}}),
    "huge legs are roads": varied(
        matrices={"car": {"durations": [[c if c < 200 else 999_999 for c in r] for r in STREET]}}
    ),
    "a skill that nobody has": varied(job={"skills": [4], "location": [2.5, 48], "id": 2**63}),
    "a window out of the shift": varied({"time_window": [900, 5000]}, {"time_windows": [[0, 9]]}),
    "unix windows and no shift": varied(job={"time_windows": [[1_800_000_000, 1_800_000_000]]}),
    "a break at any time": varied({"breaks": [{"id": 4, "service": 90}]}),
    "a break after the last task": varied(
        vehicles=[
            {"id": 1, "start_index": 0, "capacity": [4]}
            | {"breaks": [{"id": 1, "service": 5, "time_windows": [[4000, 4100]]}]}
        ]
    ),
    "a break before the first task": varied(
        job={"time_windows": [[900, 1000]]},
        vehicles=[
            {"id": 1, "end_index": 0, "capacity": [4]}
            | {"breaks": [{"id": 1, "service": 5, "time_windows": [[0, 0]]}]}
        ],
    ),
    "priority before tasks": varied({"max_tasks": 2, "capacity": [3]}, {"priority": 1}),
}


@pytest.mark.parametrize("corner", CORNERS)
def test_corners_mean_what_they_do_to_vroom(corner):
    problem = CORNERS[corner]
    theirs, ours = pyvroom_answer(problem, 5, 1), solve_vroom(problem)
    assert rank(ours) == rank(theirs)
    assert_agree(answer(read_vroom(problem), plan_of(theirs)), theirs)
    assert_vroom_can_drive(problem, ours)


def test_vehicles_may_share_an_id():
    result = solve_vroom(varied(vehicles=[VAN | {"max_tasks": 2}] * 2))
    assert [route["vehicle"] for route in result["routes"]] == [7, 7]


def test_a_fleet_that_may_do_nothing_needs_no_search():
    problem = day(1, 100)
    for van in problem["vehicles"]:
        van["max_tasks"] = 0
    assert solve_vroom(problem)["summary"]["unassigned"] == 100


def test_an_infeasible_plan_gets_no_answer():
    with pytest.raises(InputError, match="feasible"):
        answer(read_vroom(small()), Plan([["delivery 1", "pickup 1"]], {}, [7]))


def test_without_time_the_steps_are_the_least_that_comes_back():
    problem = day(3, 30, vehicles=2)
    theirs = pyvroom_answer(problem, 2, 1)
    for van, route in zip(problem["vehicles"], theirs["routes"], strict=True):
        van["steps"] = route["steps"]
    assert rank(solve_vroom(problem, time_limit=0))[:2] <= rank(theirs)[:2]


@pytest.mark.thorough
def test_a_search_serves_what_pyvroom_does_as_cheaply():
    problem = day(2, 24, vehicles=2)
    ours, theirs = solve_vroom(problem, generations=20), pyvroom_answer(problem, 5, 1)
    assert rank(ours) <= (*rank(theirs)[:2], theirs["summary"]["cost"] * 1.01)


@pytest.mark.thorough
def test_solve_gives_a_front_whose_plans_pick_writes_as_answers(command, write, tmp_path):
    problem = day(1, 18, ["loads", "windows", "places", "prices", "priorities"], 3)
    folder, picked = tmp_path / "day", tmp_path / "answer.json"
    source = write(json.dumps(problem), "in.json")
    assert command("solve", source, "--generations", 2, "--out", folder)[0] == 0
    assert (folder / "report.html").exists()
    assert command("pick", folder, "--out", picked)[0] == 0
    assert_vroom_can_drive(problem, json.loads(picked.read_text()))
