"""Every output where rules combine: traffic with a whole day, and split orders with trips."""

import csv
import json

import openpyxl
import pytest
from split_results import shuttle, slow_day

import jaxvrp
from jaxvrp import plots
from jaxvrp.formats.bundled import FOLDER
from jaxvrp.formats.results.plans import amounts_in, read_listed, read_plans

SHOPS = """id,x,y,demand,collect,opens,release,prize,service
yard,0,0,0,0,8:00,,0,0
big,30,0,30,12,,8:10,9,10
pile,30,40,0,16,,,9,10
far,-50,0,25,0,,,2,10
"""
VANS = "vehicle,count,capacity,reloads,reload time\nvan,3,10,1,10\n"


@pytest.fixture
def exported(tmp_path):
    def exported(result, suffix):
        jaxvrp.export(result.instance, result.plans[0], path := tmp_path / f"plan.{suffix}")
        return path

    return exported


def cells(path, *keys):
    return [tuple(map(row.get, keys)) for row in csv.DictReader(path.read_text().splitlines())]


def test_a_break_in_traffic_falls_in_mid_leg(exported):
    assert cells(exported(slow_day(), "csv"), "activity", "arrival", "start", "departure") == [
        ("start", "08:00", "08:00", "08:00"),
        ("break", "08:20", "08:20", "08:40"),
        ("deliver", "09:05", "09:20", "09:35"),
        ("reload", "10:05", "10:50", "11:00"),
        ("deliver", "11:40", "11:40", "11:50"),
        ("end", "12:30", "12:30", "12:30"),
    ]


def test_the_timeline_has_the_drive_on_both_sides_of_the_break():
    result = slow_day()
    phases = {
        each.get_label(): each
        for each in plots.timeline(result.instance, result.plans[0]).collections
    }
    spans = [path.vertices[:2, 0].tolist() for path in phases["driving"].get_paths()]
    assert spans == [[480, 500], [520, 545], [575, 605], [660, 700], [710, 750]]


def test_a_late_day_in_traffic_is_stored_and_priced_again(command, exported, tmp_path):
    changes = {"windows": [None, [(480, 490), (500, 530)], None]}
    result = slow_day(tmp_path, ("lateness", "emissions"), **changes)
    # Full to `a` and empty back, then half full to `b` and empty back.
    assert result.plans[0].objectives == {"lateness": 15, "emissions": 60 + 30 + 60 + 40}
    assert jaxvrp.load_result(tmp_path).plans == result.plans
    assert "yard > [break at 08:20] > a > yard [reload] > b > yard" in command("pick", tmp_path)[1]
    assert cells(exported(result, "csv"), "id", "start", "closes")[2] == ("a", "09:05", "08:50")


def test_what_is_collected_is_shared_like_what_is_delivered(exported):
    keys = "route", "id", "activity", "demand", "collect", "share", "load"
    both = "big", "deliver and collect", "10", "4", "0.333333", "4"
    assert [row for row in cells(exported(shuttle(), "csv"), *keys) if row[1] != "yard"] == [
        ("1", *both),
        ("1", *both),
        ("2", *both),
        ("2", "pile", "collect", "0", "6", "0.375", "10"),
        ("3", "pile", "collect", "0", "10", "0.625", "10"),
        ("", "far", "not served", "25", "0", "", ""),
    ]


def test_drivers_see_their_parts_on_each_trip(exported):
    book = openpyxl.load_workbook(exported(shuttle(), "xlsx"))
    tasks = [row[9] for sheet in book for row in sheet.values if " of " in str(row[9])]
    part = "Deliver 10 of 30. Collect 4 of 12"
    assert tasks == [part, part, part, "Collect 6 of 16", "Collect 10 of 16"]


def test_geojson_has_a_point_for_each_trip_and_a_share_for_each_reload(exported):
    result = shuttle(geographic=True)
    facts = [
        each["properties"]
        for each in json.loads(exported(result, "geojson").read_text())["features"]
    ]
    assert [route["amounts"] for route in facts[:3]] == result.plans[0].amounts
    visits = [(f["route"], f["demand"], f["collect"]) for f in facts if f.get("id") == "big"]
    assert visits == [(1, 10, 4), (1, 10, 4), (2, 10, 4)]
    assert [f["id"] for f in facts if f.get("unserved")] == ["far"]


@pytest.mark.parametrize("suffix", ["sol", "json"])
def test_shares_beside_reloads_are_read_back(exported, suffix):
    result = shuttle()
    (plan,), path = result.plans, exported(result, suffix)
    assert read_plans(path, result.instance) == [plan.routes]
    assert list(map(amounts_in, read_listed(path, result.instance))) == [plan.amounts]


def test_a_folder_keeps_trips_that_share_an_order(command, tmp_path):
    result = shuttle(tmp_path)
    assert jaxvrp.load_result(tmp_path).plans == result.plans
    said = " ".join(command("pick", tmp_path)[1].split())
    big = "big [deliver 10 of 30 and collect 4 of 12]"
    assert f"1: yard > {big} > yard [reload] > {big} > yard" in said
    assert "3: yard > pile [collect 10 of 16] > yard Not served: far" in said
    assert command("report", tmp_path)[0] == 0
    assert {"routes.png", "loads.png"} <= {path.name for path in tmp_path.iterdir()}


def test_check_lets_a_split_plan_leave_stops_out_for_their_prizes(command, exported, write):
    files = write(SHOPS, "shops.csv"), exported(shuttle(), "sol")
    usual = "check", *files, "--fleet", write(VANS, "vans.csv"), "--speed", 60, "--split-deliveries"
    status, said, _ = command(*usual)
    assert (bool(status), "1 customer with a prize left out" in said) == (True, True)
    status, said, _ = command(*usual, "--objectives", "cost,unserved")
    assert (status, "unserved 2.00: feasible" in said) == (0, True)


def test_a_fleet_with_a_lunch_break_is_read_with_traffic(write):
    vans = write("vehicle,capacity,break,break from,break until\nvan,600,30,12:00,13:00\n", "v.csv")
    options = {"fleet": vans, "speed": 30, "traffic": FOLDER / "traffic.csv"}
    instance = jaxvrp.load(FOLDER / "deliveries.csv", **options)
    assert {"traffic", "breaks"} <= set(instance.day_features)
