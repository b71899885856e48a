"""What is stored, printed and exported for collections, shipments, breaks and reloads."""

import csv
import json
from dataclasses import replace

import pytest
import pyvrp
from day_results import ROUTE, day_result, errands, everything
from fleet_results import two_yards
from support import corner, corner_plans, result_of

import jaxvrp
from jaxvrp.cli import summary
from jaxvrp.formats.exports.stop_list import headings
from jaxvrp.formats.results.checkpoint import instance_bytes, read_instance
from jaxvrp.formats.results.plans import read_plans
from jaxvrp.formats.versions import format_of
from jaxvrp.front.shortage import fewest_by_load

COLLECTING = corner(collections=[0, 8, 0, 0])
RELOADS = """NAME: trips
TYPE: MTVRPTWR
EDGE_WEIGHT_TYPE: EUC_2D
DIMENSION: 3
VEHICLES: 1
CAPACITY: 10
NODE_COORD_SECTION
1 0 0
2 3 4
3 6 8
DEMAND_SECTION
1 0
2 7
3 7
VEHICLES_RELOAD_DEPOT_SECTION
1 1
DEPOT_SECTION
1
EOF
"""
VROOM = {
    "vehicles": [{"id": 4, "start_index": 0, "end_index": 0}],
    "jobs": [{"id": 7, "location_index": 1}, {"id": 8, "location_index": 2}],
    "matrices": {"car": {"durations": [[0, 5, 9], [6, 0, 3], [8, 4, 0]]}},
}


def _written(instance, path, plan=None):
    jaxvrp.export(instance, plan or day_result(instance).plans[0], path)
    return path.read_text("utf-8-sig")


@pytest.mark.parametrize(
    ("make", "number"),
    [
        (corner, 1),
        (two_yards, 2),
        (errands, 3),
        (everything, 3),
        (lambda: COLLECTING, 3),
        (lambda: corner(source={"from": "a sheet"}), 3),
        (lambda: errands(depots=["far"], closes=None), 3),
    ],
)
def test_an_instance_is_stored_in_the_lowest_format_that_holds_it(write, make, number):
    instance = make()
    stored = read_instance(write(instance_bytes(instance), "instance.npz"))
    assert (format_of(instance), format_of(stored)) == (number, number)
    assert (stored.fingerprint, stored.source) == (instance.fingerprint, instance.source)
    assert stored.fleet == instance.fleet


def test_the_stop_list_follows_the_day(tmp_path):
    rows = list(csv.DictReader(_written(errands(), tmp_path / "plan.csv").splitlines()))
    keys = "id", "activity", "arrival", "start", "departure", "demand", "collect", "load"
    assert [[row[key] for key in keys] for row in rows] == [
        ["yard", "start", "08:00", "08:00", "08:00", "0", "0", "6"],
        ["a", "deliver", "08:10", "08:10", "08:17", "6", "0", "0"],
        ["b", "collect", "08:27", "08:40", "08:45", "0", "7", "7"],
        ["p", "pick up", "08:55", "08:55", "09:00", "0", "3", "10"],
        ["", "break", "09:05", "09:05", "09:35", "", "", "10"],
        ["d", "drop off", "09:40", "09:40", "09:45", "3", "0", "7"],
        ["yard", "reload", "10:05", "10:45", "11:00", "0", "0", "8"],
        ["c", "deliver", "11:10", "11:10", "11:15", "8", "0", "0"],
        ["yard", "end", "11:25", "11:25", "11:25", "0", "0", "0"],
        ["far", "not served", "", "", "", "1", "0", ""],
    ]
    _, a, b, p, _, d, _, c, *_ = rows
    assert (b["opens"], b["windows"]) == ("08:40", "08:00 to 08:05; 08:40 to 09:00")
    assert (a["setup"], p["delivered_at"], d["picked_up_at"]) == ("2", "d", "p")
    assert c["release"] == "11:00"


def test_a_break_that_opens_late_is_waited_for_after_the_drive(tmp_path):
    pause = jaxvrp.Break(length=5, windows=[(20, 20)], always=True)
    instance = corner(fleet=[jaxvrp.Vehicle(end="none", breaks=[pause])], departure="opening")
    plan = jaxvrp.Plan([[1, 2, 3]], {})
    *_, last, rest = json.loads(_written(instance, tmp_path / "plan.json", plan))["stops"]
    assert (last["id"], last["departure"]) == (3, 13)
    assert [rest[key] for key in ("id", "arrival", "start", "departure")] == [None, 13, 20, 25]


@pytest.mark.parametrize(
    ("changes", "added"),
    [
        ({"collections": [0, 1, 0, 0]}, {"activity", "collect"}),
        ({"windows": [None, [(0, 1), (3, 9)], None, None]}, {"windows"}),
        ({"releases": [None, 2, None, None]}, {"release"}),
        ({"setup": 1}, {"setup"}),
    ],
)
def test_columns_are_there_only_where_they_are_used(changes, added):
    assert set(headings(corner(**changes))) - set(headings(corner())) == added


def test_json_and_geojson_have_breaks_reloads_and_who_is_left_out(tmp_path):
    content = json.loads(_written(errands(), tmp_path / "plan.json"))
    assert (content["format"], content["routes"], content["unserved"]) == (3, [ROUTE], ["far"])
    assert content["stops"][2]["windows"] == [["08:00", "08:05"], ["08:40", "09:00"]]
    mapped = errands(geographic=True, distances=errands().distances)
    line, *points = json.loads(_written(mapped, tmp_path / "plan.geojson"))["features"]
    facts = [line["properties"][key] for key in ("load", "reloads", "breaks")]
    assert facts == [10, 1, [["09:05", "09:35"]]]
    assert [point["properties"]["id"] for point in points] == ["yard", *"abpdc", "far"]


def test_whatever_is_printed_or_stored_says_who_is_left_out(command, capsys, tmp_path):
    summary.show_front(day_result(errands(), tmp_path))
    assert "Plan 1 leaves out 1 of 6 stops. Not served: far" in capsys.readouterr().out
    assert json.loads((tmp_path / "front.json").read_text())["plans"][0]["unserved"] == ["far"]
    (row,) = csv.DictReader((tmp_path / "front.csv").read_text().splitlines())
    assert row["not served"] == "far"
    out = command("pick", tmp_path, "--out", tmp_path / "plan.sol")[1]
    assert "peak load cost" in " ".join(out.split())
    assert "p [pick up] > [break at 09:05] > d [drop off] > yard [reload] > c > yard" in out
    assert "Not served: far" in out
    assert "Route #1: 1 2 3 4 0 5\nCost 80\nUnserved: 6\n" in (tmp_path / "plan.sol").read_text()
    assert read_plans(tmp_path / "plan.sol", errands()) == [[ROUTE]]


def test_a_reload_is_written_with_its_own_depots_number(tmp_path):
    instance = two_yards(fleet=[replace(each, reloads=1) for each in two_yards().fleet])
    plan = jaxvrp.Plan([["b", "east", "a", "c"]], {}, ["lorry"])
    assert "Route #3: 3 1 2 4\n" in _written(instance, tmp_path / "plan.sol", plan)


@pytest.mark.parametrize(("route", "status"), [("1 0 2", 0), ("2 1 3", 0), ("1 2", 1)])
def test_check_reads_a_reload_as_a_number_or_an_id(command, write, route, status):
    assert command("check", write(RELOADS), write(f"Route #1: {route}", "p.sol"))[0] == status


def test_pyvrp_accepts_a_reload(write, tmp_path):
    path = write(RELOADS)
    _written(jaxvrp.load(path), tmp_path / "plan.sol", jaxvrp.Plan([[2, 1, 3]], {}))
    solution = pyvrp.read_solution(tmp_path / "plan.sol", pyvrp.read(path))
    assert (solution.is_feasible(), solution.num_trips(), solution.distance()) == (True, 2, 30)


def test_deliver_first_travels_with_the_front(command, write, tmp_path):
    path = write("id,x,y,demand,collect\n0,0,0,0,0\n1,3,0,1,0\n2,3,4,0,2\n", "stops.csv")
    result_of(jaxvrp.load(path, capacity=9, deliver_first=True), [[[1, 2]]], folder=tmp_path)
    front = tmp_path / "front.json"
    assert command("check", path, front, "--capacity", 9)[0] == 0
    front.write_text(front.read_text().replace("[[1, 2]]", "[[2, 1]]"))
    assert command("check", path, front, "--capacity", 9)[0] == 1


def test_any_plan_of_vrooms_problem_is_written_and_checked_as_its_answer(command, write, tmp_path):
    path = write(json.dumps(VROOM), "in.json")
    instance, answer = jaxvrp.load(path), tmp_path / "answer.json"
    result_of(instance, [[list(instance.customer_row)]], ("cost",), tmp_path)
    assert command("pick", tmp_path, "--plan", 1, "--out", answer)[0] == 0
    assert json.loads(answer.read_text())["summary"]["cost"] == 16
    assert command("pick", tmp_path, "--format", "vroom")[1] == answer.read_text()
    assert json.loads(command("pick", tmp_path, "--format", "json")[1])["format"] == 3
    status, out, _ = command("check", path, answer)
    assert (status, "cost 16.00, routes 1: feasible" in out) == (0, True)
    shorter = json.loads(answer.read_text())
    del shorter["routes"][0]["steps"][1]
    assert "not served: " in command("check", path, write(json.dumps(shorter), "less.json"))[1]
    assert "is not VROOM's JSON" in command("check", "R101", answer)[2]


def test_vrooms_answer_is_refused_for_other_problems(command, tmp_path):
    result_of(corner(), corner_plans(), folder=tmp_path)
    status, out, err = command("pick", tmp_path, "--format", "vroom", "--out", tmp_path / "a.json")
    assert (status, out, "only for a problem read from VROOM's JSON" in err) == (2, "", True)


def test_what_is_short_counts_collections_and_allows_for_reloads():
    assert fewest_by_load(corner(collections=[0, 8, 8, 8])) == 3
    van = jaxvrp.Vehicle(capacity=3, reloads="any")
    message = summary.why_no_plan(result_of(corner(fleet=[van]), [[]]))
    assert ("the stops need" in message, "more than once in a day" in message) == (False, True)


def test_the_description_says_what_the_day_has():
    words = "1 collection, 1 shipment, several windows, breaks, reloads, release times, setup times"
    assert words in summary.describe(errands())
