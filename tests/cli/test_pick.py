import csv
import json

import pytest
import vrplib
from support import DATA, corner, corner_plans, result_of

import jaxvrp
from jaxvrp.problem.provenance import UnitNames, source_of


@pytest.fixture
def run(tmp_path):
    result_of(corner(), corner_plans(), folder=tmp_path / "run")
    return tmp_path / "run"


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ([], "plan 1 of 3: distance 14.00, routes 1, mean time 17.00\nChosen for"),
        (["--max", "mean-time=11"], "plan 2 of 3: distance 18.00, routes 2, mean time 10.50"),
        (["--minimise", "mean-time"], "plan 3 "),
        (["--max", "routes=2", "--minimise", "mean-time"], "plan 2 "),
        (["--max", "routes=3,mean-time=10", "--minimize", "distance"], "plan 3 "),
        (["--max", "distance=14"], "plan 1 "),
        (["--per-vehicle", 100, "--per-distance", 2, "--per-hour", 60], "17.00, cost 145.00"),
        (["--max", "mean-time=11", "--per-hour", 120], "10.50, cost 42.00"),
        (["--plan", 3], "plan 3 "),
    ],
)
def test_choosing(command, run, options, expected):
    status, out, _ = command("pick", run, *options)
    assert (status, expected in out) == (0, True)


@pytest.mark.parametrize(
    ("limits", "status"),
    [
        ("distance=1400.03", 0),
        ("distance=1,400.0 km,routes=1", 0),
        ("routes=1,mean-time=23 h 23 min", 0),
        ("routes=1,mean-time=23:23", 0),
        ("routes=1,mean-time=23:22", 1),
        ("distance=1400", 1),
        ("routes=1,mean-time=1403", 1),
        ("distance=1400.02", 1),
        ("mean-time=1 hat", 2),
        ("distance=0,125", 2),
    ],
)
def test_a_limit_may_be_typed_as_it_is_shown(command, tmp_path, limits, status):
    """Plan 1 is 1,400.0336 km long, and takes 3 minutes more than that."""
    km = source_of(units=UnitNames(distance="km"))
    lengths = corner().distances * 100.0024
    instance = corner(distances=lengths, closes=None, clock="time", source=km)
    result_of(instance, corner_plans(), folder=tmp_path)
    outcome, out, _ = command("pick", tmp_path, "--max", limits)
    assert (outcome, out.startswith("plan 1 of 3: distance 1400.03 km")) == (status, not status)


def test_an_hour_is_priced_in_the_instances_unit(command, tmp_path):
    result_of(corner(time_unit="seconds"), corner_plans(), folder=tmp_path)
    assert "cost 17.00" in command("pick", tmp_path, "--per-hour", 3600)[1]


@pytest.mark.parametrize(
    ("options", "status", "message"),
    [
        (["--max", "routes=1,mean-time=12"], 1, "mean time at most 12; the least is 17"),
        (["--max", "routes"], 2, "NAME=NUMBER"),
        (["--max", "routes=nan"], 2, "must be a number"),
        (["--minimise", "fun"], 2, "'fun' is not an objective"),
        (["--minimise", "routes", "--per-hour", 1], 2, "not both"),
        (["--per-hour", -1], 2, "0 or more"),
        (["--plan", 4], 2, "there is no plan 4"),
        (["--out", "plan.pdf"], 2, "must end in one of .sol, .csv"),
        (["--out", "plan.geojson"], 2, "needs latitudes"),
    ],
)
def test_what_cannot_be_picked(command, run, options, status, message):
    outcome, out, err = command("pick", run, *options)
    assert (outcome, message in err, out) == (status, True, "")


@pytest.mark.parametrize("ids", [(0, 1, 2, 3), (1, 2, 3, 4), (0, 3, 1, 2), ("hub", "a b", "c", 7)])
def test_a_solution_file_is_read_by_vrplib_and_by_check(command, write, tmp_path, ids):
    rows = zip(ids, ("0,0,0", "3,0,1", "3,4,2", "0,4,3"), strict=True)
    path = write("id,x,y,demand\n" + "".join(f"{stop},{rest}\n" for stop, rest in rows))
    instance = jaxvrp.load(path, capacity=9)
    plan = result_of(instance, corner_plans(instance.ids)).plans[1]
    jaxvrp.export(instance, plan, tmp_path / "plan.sol")
    read = vrplib.read_solution(tmp_path / "plan.sol")
    assert (read["routes"], read["cost"]) == ([[1], [2, 3]], 18)
    assert "distance 18.00" in command("check", path, tmp_path / "plan.sol", "--capacity", 9)[1]


def test_the_drivers_list(tmp_path):
    ids, names = (0, "=1+1", "b", "c"), ["Hub", "@x", 'Café, "Le"', " -2"]
    times = {"opens": [480, 490, 0, 0], "closes": [None, 600, None, None], "clock": "time"}
    instance = corner(ids=ids, names=names, **times)
    jaxvrp.export(instance, jaxvrp.Plan([list(ids[1:])], {}), tmp_path / "plan.csv")
    with (tmp_path / "plan.csv").open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    columns = "id", "name", "arrival", "start", "departure", "closes", "load", "distance"
    assert [[row[column] for column in columns] for row in rows] == [
        ["0", "Hub", "08:00", "08:00", "08:00", "", "6", "0"],
        ["'=1+1", "'@x", "08:03", "08:10", "08:11", "10:00", "5", "3"],
        ["b", 'Café, "Le"', "08:15", "08:15", "08:16", "", "3", "7"],
        ["c", "' -2", "08:19", "08:19", "08:20", "", "0", "10"],
        ["0", "Hub", "08:24", "08:24", "08:24", "", "0", "14"],
    ]


def test_json_and_geojson(command, tmp_path):
    instance = corner(geographic=True, speed=100)
    result_of(instance, corner_plans(), folder=tmp_path)
    files = tmp_path / "p.json", tmp_path / "p.geojson"
    assert command("pick", tmp_path, "--plan", 1, "--out", files[0], "--out", files[1])[0] == 0
    plan, shapes = (json.loads(file.read_text()) for file in files)
    assert (plan["format"], plan["routes"], len(plan["stops"])) == (1, [[1, 2, 3]], 5)
    line, *points = (feature["geometry"] for feature in shapes["features"])
    assert line["coordinates"] == [[0, 0], [3, 0], [3, 4], [0, 4], [0, 0]]
    assert [point["coordinates"] for point in points] == line["coordinates"][:4]


def test_exporting_loses_no_file(command, run, write):
    mine = write("my stops", "stops.csv")
    assert "earlier-1" in command("pick", run, "--out", mine)[2]
    assert (mine.parent / "earlier-1" / "stops.csv").read_text() == "my stops"
    assert command("pick", run, "--out", run / "front.csv")[0] == 2


def test_stored_plans_are_verified_and_priced_again(command, run):
    text = (run / "front.json").read_text()
    (run / "front.json").write_text(text.replace("14.0", "1.0"))
    assert jaxvrp.load_result(run).plans[0].objectives["distance"] == 14
    (run / "front.json").write_text(text.replace("[[1, 2, 3]]", "[[1, 2]]"))
    assert "plan 1 is not feasible: customer 3 is not visited" in command("pick", run)[2]
    assert "has no front.json" in command("report", run.parent)[2]


def test_a_folder_in_format_1_still_opens():
    stored = json.loads((DATA / "format1" / "front.json").read_text())["plans"]
    result = jaxvrp.load_result(DATA / "format1")
    assert result.plans == [jaxvrp.Plan(**plan) for plan in stored]
