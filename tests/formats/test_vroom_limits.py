"""Plans over weeks, and a profile for each vehicle: served up to a limit, and refused by name."""

import pytest
from vroom_days import day, pyvroom_answer, rank, small

from jaxvrp import solve_vroom


def with_breaks(count):
    problem = small()
    problem["vehicles"][0]["breaks"] = [
        {"id": k, "service": 10, "time_windows": [[100 * k, 100 * k + 50]]} for k in range(count)
    ]
    return problem


def with_windows(count):
    problem = small()
    problem["jobs"][1]["time_windows"] = [[3 * k, 3 * k + 1] for k in range(count)]
    return problem


def with_measures(count):
    problem = day(1, 2, ())
    problem["vehicles"][0]["capacity"] = [2] * (count - 1) + [1]  # The last leaves a job out.
    for job in problem["jobs"]:
        job["delivery"] = [1] * count
    return problem


def with_profiles(count):
    problem = day(1, 2, (), vehicles=count)
    durations = problem["matrices"].pop("car")["durations"]
    for number, vehicle in enumerate(problem["vehicles"]):  # The last is the quickest.
        vehicle["profile"] = name = f"way {number}"
        slower = [[each and each + count - number for each in row] for row in durations]
        problem["matrices"][name] = {"durations": slower}
    return problem


@pytest.mark.parametrize(
    ("make", "limit", "named"),
    [
        (with_breaks, 32, "breaks for vehicle 7"),
        (with_windows, 200, "time_windows for job 2"),
        (with_measures, 200, "capacity for vehicle 1"),
        (with_profiles, 200, "profile of vehicle 201"),
    ],
)
def test_the_limit_is_served_as_by_vroom_and_one_more_is_refused(make, limit, named):
    assert rank(solve_vroom(make(limit))) == rank(pyvroom_answer(make(limit)))
    refused = solve_vroom(make(limit + 1))
    assert refused["code"] == 2
    assert named in refused["error"]
    assert f"limit of {limit}" in refused["error"]


def test_many_profiles_of_many_tasks_are_refused_before_they_fill_the_memory():
    problem = with_profiles(200)
    problem["jobs"] = [{"id": k, "location_index": 1} for k in range(2000)]
    assert "800,000,000 matrix entries" in solve_vroom(problem)["error"]
