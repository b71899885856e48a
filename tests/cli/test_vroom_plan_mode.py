"""`jaxvrp vroom -c`, against pyvroom's plan mode."""

import json
import subprocess
import sys

import numpy as np
import pytest
from vroom_days import FEATURES, HOUR, MIDNIGHT, MORNING, day, pyvroom_answer, small, some_features

from jaxvrp import solve_vroom

CAUSES = {
    *("delay", "lead_time", "load", "max_tasks", "skills", "precedence", "missing_break"),
    *("max_travel_time", "max_distance", "max_load"),
}


def planned(seed, features):
    """Routes drawn by lot, in the order of their windows or in none, with limits that bind."""
    problem, random = day(seed, 8, features, 2), np.random.default_rng(seed)
    tasks = [("job", job) for job in problem["jobs"]]
    tasks += [(end, both[end]) for both in problem["shipments"] for end in ("pickup", "delivery")]
    drivers = random.choice(3, len(tasks), p=[0.6, 0.3, 0.1])
    for number, van in enumerate(problem["vehicles"]):
        if not (own := [task for task, by in zip(tasks, drivers, strict=True) if by == number]):
            continue
        own += [("break", rest) for rest in van.get("breaks", []) if random.random() < 0.85]
        own = [own[at] for at in random.permutation(len(own))]
        if seed % 2:
            own.sort(key=lambda step: step[1].get("time_windows", [[0]])[0][0])
        van["steps"] = [{"type": kind, "id": visit["id"]} for kind, visit in own]
        for key in {"max_tasks", "max_travel_time", "max_distance"} & van.keys():
            van[key] //= 3
        for holder in van, *van.get("breaks", []):
            for key in {"capacity", "max_load"} & holder.keys():
                holder[key][0] //= 4
    return problem


def comparable(value):
    """VROOM lists violations in no order."""
    if isinstance(value, list):
        return list(map(comparable, value))
    if not isinstance(value, dict):
        return value
    value = {key: comparable(each) for key, each in value.items() if key != "computing_times"}
    value.get("violations", []).sort(key=lambda violation: violation["cause"])
    return value


def both(problem):
    answers = solve_vroom(problem, choose_eta=True), pyvroom_answer(problem, choose_eta=True)
    return map(comparable, answers)


def rank(route):
    missed = sum(violation.get("duration", 0) for violation in route["violations"])
    return missed, route["steps"][-1]["arrival"] - route["steps"][0]["arrival"]


def with_steps(*steps, **van):
    problem = small()
    problem["vehicles"][0] |= van | {"steps": list(steps)}
    return problem


def job(number, **forced):
    return {"type": "job", "id": number, **forced}


def test_answers_are_pyvrooms_but_for_a_few_shorter_routes():
    """VROOM narrows the times that it tries, which now and then hides the shortest route."""
    same, causes = 0, set()
    for seed in range(120):
        ours, theirs = both(planned(seed, some_features(seed) if seed % 4 else FEATURES))
        same += ours == theirs
        causes |= {violation["cause"] for violation in ours["summary"]["violations"]}
        for our, their in zip(ours["routes"], theirs["routes"], strict=True):
            assert our == their or rank(our) < rank(their), seed
    assert same >= 115
    assert causes == CAUSES


@pytest.mark.parametrize("seed", range(30))
def test_forced_times_hold_and_pyvroom_gives_the_same_answer_for_all_our_times(seed):
    features = set(FEATURES) - {"speeds"} - ({"unix"} if seed % 2 else set())
    problem, random = planned(seed, features), np.random.default_rng(seed)
    vans = [van for van in problem["vehicles"] if "steps" in van]
    key = ("service_at", "service_after", "service_before")[seed % 3]
    time = MORNING + MIDNIGHT * ("unix" in features) + int(random.integers(6 * HOUR))
    at = random.choice([k for k, step in enumerate(vans[0]["steps"]) if step["type"] != "break"])
    vans[0]["steps"][at][key] = time
    ours = comparable(solve_vroom(problem, choose_eta=True))
    for van, route in zip(vans, ours["routes"], strict=True):
        van["steps"] = [
            step | {"service_at": step["arrival"] + step["waiting_time"]} for step in route["steps"]
        ]
    start = vans[0]["steps"][at + 1]["service_at"]
    assert start >= time or key == "service_before"
    assert start <= time or key == "service_after"
    # VROOM refuses many a forced break that can be met, as it misplaces the drive around it.
    for step in (step for van in vans for step in van["steps"] if step["type"] == "break"):
        del step["service_at"]
    assert ours == comparable(pyvroom_answer(problem, choose_eta=True))


LUNCH = {"id": 1, "service": 50, "time_windows": [[30, 40]]}
BREAK = {"type": "break", "id": 1}
CORNERS = {
    "no steps": with_steps(),
    "only the ends": with_steps({"type": "start"}, {"type": "end"}, end_index=2, breaks=[LUNCH]),
    "only a break": with_steps(BREAK, breaks=[LUNCH]),
    "a break in mid-drive": with_steps(BREAK, job(1), breaks=[LUNCH], time_window=[0, 900]),
    "a break out of the shift": with_steps(BREAK, job(1), breaks=[LUNCH], time_window=[60, 900]),
    "a forced end": with_steps(job(1), {"type": "end", "service_at": 5000}),
    "a forced time of 0": with_steps({"type": "start", "service_before": 0}, job(2)),
    "a delivery alone": with_steps({"type": "delivery", "id": 1}),
    "no tasks allowed": with_steps(job(1), max_tasks=0),
    "max_distance without distances": with_steps(job(1), max_distance=0),
}


@pytest.mark.filterwarnings("ignore:max_distance is not used")
@pytest.mark.parametrize("name", CORNERS)
def test_corners_are_as_in_pyvroom(name):
    ours, theirs = both(CORNERS[name])
    assert ours == theirs


def test_a_forced_break_interrupts_the_drive():
    problem = with_steps(BREAK | {"service_at": 70}, job(1, service_before=150), breaks=[LUNCH])
    start, rest, first, _ = solve_vroom(problem, choose_eta=True)["routes"][0]["steps"]
    assert [step["arrival"] for step in (start, rest, first)] == [0, 70, 150]
    assert (rest["duration"], rest["violations"]) == (70, [{"cause": "delay", "duration": 30}])


def test_a_forced_end_is_waited_for():
    problem = with_steps(job(1, service_at=100), {"type": "end", "service_after": 900})
    end = solve_vroom(problem, choose_eta=True)["routes"][0]["steps"][-1]
    assert (end["arrival"], end["waiting_time"], end["duration"]) == (200, 700, 200)


@pytest.mark.parametrize(
    ("steps", "error"),
    [
        ([job(9)], "Invalid job id 9 in steps[0] of vehicle 7."),
        ([job(1), job(1)], "Duplicate job id 1 in steps[1] of vehicle 7."),
        ([BREAK | {"id": 2}], "Invalid break id 2 in steps[0] of vehicle 7."),
        ([BREAK, job(1), BREAK], "Duplicate break id 1 in steps[2] of vehicle 7."),
        ([job(1, service_at=-1)], "Invalid service_at for steps[0] of vehicle 7"),
        ([job(1, service_after=500, service_before=400)], "Infeasible route for vehicle 7."),
        (
            [job(1, service_at=200), BREAK, job(2, service_before=449)],
            "Infeasible route for vehicle 7. Its steps[2] must start by 449, and cannot before 450",
        ),
    ],
)
def test_bad_steps_are_named(command, steps, error):
    status, out, _ = command("vroom", "-c", json.dumps(with_steps(*steps, breaks=[LUNCH])))
    assert status == json.loads(out)["code"] == 2
    assert json.loads(out)["error"].startswith(error)


def test_a_route_of_a_thousand_tasks_is_timed_without_jax():
    problem = day(1, 1000, {"windows", "breaks", "setup"}, 1)
    problem["vehicles"][0]["breaks"] = [LUNCH]
    problem["vehicles"][0]["steps"] = [job(1), BREAK, *map(job, range(2, 1001))]
    script = (
        "import sys; from jaxvrp.cli.app import run;"
        " run(['vroom', '--choose-eta']); sys.exit('jax' in sys.modules)"
    )
    arguments = [sys.executable, "-c", script]
    text = json.dumps(problem)
    done = subprocess.run(arguments, input=text, capture_output=True, text=True, check=True)
    assert not done.stderr
    assert len(json.loads(done.stdout)["routes"][0]["steps"]) == 1003
