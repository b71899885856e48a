"""VROOM's input: what it means, and that we refuse what pyvroom refuses."""

import copy
import json

import numpy as np
import pytest
import vroom
from vroom_days import day, pyvroom_answer, small

import jaxvrp
from jaxvrp import InputError, JaxvrpWarning, solve_vroom
from jaxvrp.formats.vroom.problem import is_vroom, read_vroom
from jaxvrp.formats.vroom.steps import warm_start

GONE = object()
VAN, JOB, SHIPMENT = "vehicles.0", "jobs.0", "shipments.0"
SQUARE = np.ones((4, 4), int).tolist()


def changed(changes, problem=None):
    problem = problem or small()
    for path, value in changes.items():
        *way, last = (int(key) if key.isdigit() else key for key in path.split("."))
        part = problem
        for key in way:
            part = part[key]
        if value is GONE:
            del part[last]
        else:
            part[last] = value
    return problem


def steps(*named):
    return [{"type": kind, "id": number} for kind, number in named]


REFUSED = [
    ({"vehicles": GONE}, "No vehicle"),
    ({"vehicles": []}, "No vehicle"),
    ({"vehicles": {}}, "Invalid vehicles"),
    ({"jobs": [], "shipments": GONE}, "No task"),
    ({"jobs": None}, "Invalid jobs"),
    ({JOB: 7}, r"Invalid jobs\[0\]"),
    ({f"{JOB}.id": GONE}, r"Missing id for jobs\[0\]"),
    ({f"{JOB}.id": "1"}, "Invalid id"),
    ({f"{JOB}.id": 2}, "Duplicate job id: 2"),
    ({f"{JOB}.service": 60.0}, "Invalid service for job 1"),
    ({f"{JOB}.service": True}, "Invalid service"),
    ({f"{JOB}.setup": -1}, "Invalid setup"),
    ({f"{JOB}.setup": 2**32}, "Invalid setup"),
    ({f"{JOB}.priority": 101}, "Invalid priority"),
    ({f"{JOB}.description": 5}, "Invalid description"),
    ({f"{JOB}.skills": ["cold"]}, "Invalid skills"),
    ({f"{JOB}.delivery": [1, 1]}, "Inconsistent delivery length for job 1"),
    ({f"{JOB}.pickup": []}, "Inconsistent pickup length"),
    ({f"{JOB}.time_windows": []}, "Empty time_windows"),
    ({f"{JOB}.time_windows": [0, 9]}, "Invalid time_windows"),
    ({f"{JOB}.time_windows": [[9, 0]]}, "ends before it starts"),
    ({f"{JOB}.time_windows": [[5, 9], [0, 5]]}, "Overlapping"),
    ({f"{JOB}.setup_per_type": {"": 1}}, "Empty type"),
    ({f"{JOB}.service_per_type": {"van": 1.5}}, "service_per_type of job 1"),
    ({f"{JOB}.location": [2.3]}, "Invalid location"),
    ({f"{JOB}.location_index": GONE}, "Missing location for job 1"),
    ({f"{JOB}.location_index": GONE, f"{JOB}.location": [2, 48]}, "Missing location index"),
    ({f"{JOB}.location_index": 4}, "of job 1, 4, exceeds"),
    ({f"{SHIPMENT}.pickup": GONE}, "Missing pickup"),
    ({f"{SHIPMENT}.amount": [1, 2]}, "Inconsistent amount"),
    ({"shipments": small()["shipments"] * 2}, "Duplicate pickup id: 1"),
    ({f"{VAN}.start_index": GONE, f"{VAN}.end_index": GONE}, "No start or end"),
    ({f"{VAN}.capacity": GONE}, "Inconsistent delivery length"),
    ({"vehicles": [*small()["vehicles"], {"id": 2, "end_index": 0}]}, "Missing capacity"),
    ({f"{VAN}.speed_factor": 0}, "speed_factor"),
    ({f"{VAN}.speed_factor": 5.1}, "speed_factor"),
    ({f"{VAN}.max_tasks": None}, "Invalid max_tasks"),
    ({f"{VAN}.costs": {"per_km": 0.5}}, "per_km for costs of vehicle 7"),
    ({f"{VAN}.breaks": [{"id": 1}, {"id": 1}]}, "Duplicate break id"),
    ({f"{VAN}.breaks": [{"id": 1, "max_load": []}]}, "max_load length for break 1 of vehicle 7"),
    ({f"{VAN}.breaks": [{"id": 1, "service": 9}], f"{VAN}.time_window": [0, 8]}, "Inconsistent br"),
    ({f"{VAN}.steps": steps(("job", 9))}, "Invalid job id 9"),
    ({f"{VAN}.steps": steps(("break", 1))}, "Invalid break id 1"),
    ({f"{VAN}.steps": steps(("stop", 1))}, "Invalid type"),
    ({f"{VAN}.steps": steps(("job", 1), ("job", 1))}, "Duplicate job id 1"),
    ({f"{VAN}.steps": steps(("job", 1), ("start", 0))}, "Unexpected start"),
    ({f"{VAN}.steps": steps(("pickup", 1))}, "Infeasible route in the steps of vehicle 7"),
    ({f"{VAN}.steps": steps(("delivery", 1), ("pickup", 1))}, "Infeasible route"),
    ({f"{VAN}.steps": steps(("job", 1)), f"{VAN}.capacity": [0]}, "Infeasible route"),
    ({f"{VAN}.steps": steps(("job", 1)), f"{VAN}.max_tasks": 0}, "Infeasible route"),
    ({"matrices": GONE}, "Unexpected location index"),
    ({"matrices.car.durations": []}, "Invalid matrices.car.durations"),
    ({"matrices.car.durations.1": [0]}, r"durations\[1\]"),
    ({"matrices.car.durations.1.2": None}, r"durations\[1\]\[2\]"),
    ({"matrices.car.durations.1.2": 1.0}, r"durations\[1\]\[2\]"),
    ({"matrices.car.costs": [[0]]}, "matrices.car.costs"),
    ({"matrices.car.costs": SQUARE, f"{VAN}.costs": {"per_hour": 1}}, "incompatible"),
    ({"matrices.bike": {"distances": SQUARE}}, "Missing matrices.car.distances"),
    ({"matrices.car": {"distances": SQUARE}}, "Missing matrices.car.durations"),
]


@pytest.mark.parametrize(("changes", "message"), REFUSED)
def test_what_vroom_refuses_is_refused_by_name(changes, message):
    problem = changed(changes)
    with pytest.raises(vroom._vroom.VroomInputException):
        pyvroom_answer(problem, 0, 1)
    with pytest.raises(InputError, match=message):
        read_vroom(problem)
    assert solve_vroom(problem)["code"] == 2


def test_what_vroom_would_ask_a_server_needs_roads():
    placed = day(1, 6, ["places"])
    bare = {
        "vehicles": [{"id": 1, "start": [2.3, 48.8]}],
        "jobs": [{"id": 1, "location": [2.4, 48.9]}],
    }
    for problem, code, named in (
        (bare, 3, "without matrices"),
        (changed({f"{VAN}.profile": "bike"}, copy.deepcopy(placed)), 3, "matrices.bike.durations"),
        (changed({f"{VAN}.costs": {"per_km": 1}}, placed), 3, "per_km"),
        (changed({f"{VAN}.profile": "bike"}), 2, "matrices.bike.durations"),
    ):
        result = solve_vroom(problem)
        assert result["code"] == code
        assert named in result["error"]
        assert "needs roads" in result["error"]


def test_tasks_of_one_number_keep_apart_and_jobs_keep_their_ids():
    instance = read_vroom(changed({f"{JOB}.description": "bakery"}))
    assert instance.ids == ("depot 0", 1, 2, "pickup 1", "delivery 1")
    assert instance.label(1) == "1 (bakery)"
    assert instance.time_unit == "seconds"
    assert instance.coordinates is None
    assert read_vroom(day(1, 6, ["places"])).geographic


def test_the_source_holds_no_matrix_and_json_holds_the_source():
    source = read_vroom(day(1, 30)).source
    assert json.loads(json.dumps(source)) == source
    assert "durations" not in json.dumps(source)
    assert not is_vroom(json.dumps(source))


def test_arrays_and_tuples_do_for_lists():
    arrays = {
        "matrices.car.durations": np.array(small()["matrices"]["car"]["durations"]),
        f"{VAN}.capacity": (np.int64(4),),
    }
    assert read_vroom(changed(arrays)).fingerprint == read_vroom(small()).fingerprint


def test_a_limit_on_distances_that_are_not_there_is_named():
    with pytest.warns(JaxvrpWarning, match="max_distance"):
        assert not solve_vroom(changed({f"{VAN}.max_distance": 1}))["unassigned"]


def test_steps_become_a_plan_to_start_from():
    listed = [
        {"type": "start"},
        *steps(("pickup", 1), ("job", 2), ("delivery", 1)),
        {"type": "end"},
    ]
    (plan,) = warm_start(read_vroom(changed({f"{VAN}.steps": listed})))
    assert (plan.routes, plan.vehicles) == ([["pickup 1", 2, "delivery 1"]], ["7"])
    assert warm_start(read_vroom(small())) is None
    assert warm_start(jaxvrp.load("R101")) is None


def test_load_takes_the_file_and_options_that_add_to_it(write):
    path = write(json.dumps(small()), "tuesday.json")
    instance = jaxvrp.load(path, max_route_time="2h")
    assert (instance.name, instance.max_route_time) == ("tuesday", 7200)
    with pytest.raises(InputError, match="--speed"):
        jaxvrp.load(path, speed=40)


@pytest.mark.parametrize(
    "text", ["", "[]", '{"jobs": [', '{"jobs": NaN}', "[" * 10**5, b"\xff{"], ids=range(6)
)
def test_broken_text_is_an_input_error(text):
    assert solve_vroom(text)["code"] == 2
