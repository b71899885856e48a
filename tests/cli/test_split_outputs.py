"""Amounts and traffic in the results and exports, and in all that reads plans."""

import csv
import io
import json
import re
import zipfile

import pytest
import vrplib
from split_results import (
    AMOUNTS,
    ROUTES,
    everything,
    full_result,
    rush_result,
    shops,
    split_result,
    stated_result,
)

import jaxvrp
from jaxvrp import InputError, Plan, Vehicle
from jaxvrp.formats.results.plans import amounts_in, read_listed, read_plans, read_vehicles
from jaxvrp.front.recommendation import recommended
from jaxvrp.front.result import plans_of
from jaxvrp.front.store import Front
from jaxvrp.runs.solver import _seed_front

STOPS = """id,x,y,demand,opens,service
yard,0,0,0,8:00,0
a,30,0,90,,10
big,30,40,100,,10
b,0,40,5,,10
"""
SOLUTION = (
    "Route #1: 1 2\nRoute #2: 2 3\nCost 240\nAmounts #1: 1 0.07\nAmounts #2: 0.93 1\n"
    "Numbering rows\n"
)


@pytest.fixture
def exported(tmp_path):
    def exported(result, suffix):
        jaxvrp.export(result.instance, result.plans[0], path := tmp_path / f"plan.{suffix}")
        return path

    return exported


@pytest.fixture
def check(command, write):
    stops = write(STOPS, "shops.csv")

    def check(plan, *flags):
        status, out, err = command("check", stops, plan, "--capacity", 100, "--speed", 60, *flags)
        return status, " ".join((out + err).split())

    return check


def test_a_folder_keeps_the_very_shares_and_the_traffic(tmp_path):
    thirds = [[1.0, 1 / 3], [2 / 3, 1.0]]
    instance = everything().replace(demands={"kg": [0, 8, 100.5, 2], "m3": [0, 0.5, 1.5, 0.25]})
    result = stated_result(instance, (ROUTES, ["van", "lorry"], thirds), folder=tmp_path)
    loaded = jaxvrp.load_result(tmp_path)
    assert loaded.plans == result.plans
    assert loaded.instance.fingerprint == instance.fingerprint
    assert loaded.instance.traffic.table.tolist() == [[490, 0.9, 0.5], [520, 0.8, 1.2], [540, 1, 1]]
    assert loaded.instance.traffic.classes[:2].tolist() == [[0, 1, 0, 0], [0, 0, 1, 0]]
    (row,) = csv.DictReader(io.StringIO((tmp_path / "front.csv").read_text()))
    assert row["amounts"] == f"1 > {1 / 3} | {2 / 3} > 1"


def test_a_folder_whose_order_is_short_does_not_open(tmp_path):
    split_result(tmp_path)
    (path := tmp_path / "front.json").write_text(path.read_text().replace("0.93", "0.9"))
    with pytest.raises(InputError, match="plan 1 is not feasible: customer big gets 97% of its"):
        jaxvrp.load_result(tmp_path)


def test_without_the_option_there_are_no_amounts(exported, tmp_path):
    result = rush_result(tmp_path, traffic=None)
    for path in (tmp_path / "front.json", tmp_path / "front.csv", exported(result, "sol")):
        assert not re.search("amounts|traffic", path.read_text(), re.IGNORECASE)


def test_json_has_the_shares_and_what_to_unload_without_noise(exported):
    plan = json.loads(exported(split_result(), "json").read_text())
    assert (plan["format"], plan["routes"], plan["amounts"]) == (4, ROUTES, AMOUNTS)
    assert [(s["demand"], s["order"], s["share"], s["load"]) for s in plan["stops"][:4]] == [
        (0, None, None, 97),
        (90, 90, 1, 7),
        (7, 100, 0.07, 0),
        (0, None, None, 0),
    ]


def test_the_stop_list_has_each_measures_part(exported):
    rows = csv.DictReader(io.StringIO(exported(full_result(), "csv").read_text()))
    keys = "vehicle", "demand kg", "order kg", "demand m3", "order m3", "share"
    assert [[row[key] for key in keys] for row in rows if row["id"] == "big"] == [
        ["van", "7", "100", "0.105", "1.5", "0.07"],
        ["lorry", "93", "100", "1.395", "1.5", "0.93"],
    ]


@pytest.mark.parametrize("suffix", ["html", "xlsx", "gpx"])
def test_drivers_see_their_part_of_the_order(exported, suffix):
    path = exported(split_result(geographic=True), suffix)
    if suffix == "xlsx":
        with zipfile.ZipFile(path) as book:
            text = book.read("xl/sharedStrings.xml").decode()
    else:
        text = path.read_text()
    assert ("Deliver 7 of 100" in text, "Deliver 93 of 100" in text) == (True, True)
    assert ("Deliver 90" in text, "90 of" in text, "Deliver 100" in text) == (True, False, False)


def test_geojson_has_a_point_for_each_visit(exported):
    features = json.loads(exported(split_result(geographic=True), "geojson").read_text())
    facts = [feature["properties"] for feature in features["features"]]
    assert [route["amounts"] for route in facts[:2]] == AMOUNTS
    visits = [(f["vehicle"], f["demand"], f["order"]) for f in facts if f.get("id") == "big"]
    assert visits == [(1, 7, 100), (2, 93, 100)]


def test_a_solution_file_suits_vrplib_and_is_read_back(exported):
    path = exported(split_result(), "sol")
    assert path.read_text() == SOLUTION
    assert vrplib.read_solution(path)["routes"] == [[1, 2], [2, 3]]
    path.unlink()
    path, instance = exported(full_result(), "sol"), everything()
    assert read_plans(path, instance) == [[ROUTES[0], [], [], ROUTES[1]]]
    (listed,) = read_listed(path, instance)
    assert amounts_in(listed) == [AMOUNTS[0], [], [], AMOUNTS[1]]


def test_any_number_of_vehicles_may_be_more_than_the_customers(exported):
    fleet = [Vehicle(name="van", count=None, capacity=50), Vehicle(name="bike", capacity=5)]
    instance = shops(fleet=fleet, split_deliveries=True)
    routes, population = [["a"], ["a"], ["big"], ["big"], ["b"]], [*["van"] * 4, "bike"]
    path = exported(stated_result(instance, (routes, population, [*[[0.5]] * 4, [1]])), "sol")
    assert (read_plans(path, instance), read_vehicles(path, instance)) == ([routes], [population])


def test_an_export_needs_the_whole_order(tmp_path):
    plan = Plan(ROUTES, {}, amounts=[[1, 0.07], [0.5, 1]])
    with pytest.raises(InputError, match="not feasible: customer big gets 57% of its order"):
        jaxvrp.export(shops(split_deliveries=True), plan, tmp_path / "plan.csv")


def test_pick_shows_the_parts(command, tmp_path):
    split_result(tmp_path)
    out = command("pick", tmp_path)[1]
    assert ("a > big [7 of 100]" in out, "big [93 of 100] > b" in out) == (True, True)


def test_check_takes_the_amounts_from_every_file(check, exported, tmp_path):
    result = split_result(tmp_path)
    solution = exported(result, "sol")
    for given in ([tmp_path], [exported(result, "json")], [solution, "--split-deliveries"]):
        status, said = check(*given)
        assert (status, "distance 240.00" in said, said.endswith("feasible")) == (0, True, True)
    assert "plan 1: the plan shares orders among vehicles, which needs" in check(solution)[1]


def test_check_finds_an_order_that_does_not_arrive_whole(check, write):
    routes = [["yard", *route, "yard"] for route in ROUTES]
    plan = {"routes": routes, "amounts": [[0, 1, 0.07, 0], [0, 0.9, 1, 0]]}
    status, said = check(write(json.dumps(plan), "plan.json"), "--split-deliveries")
    assert status
    assert "1 violation customer big gets 97% of its order" in said


@pytest.mark.parametrize(
    ("text", "error"),
    [
        (SOLUTION.replace("0.07", "7"), "line 4: an amount is a share of the order, from 0 to 1"),
        (SOLUTION.replace("0.07", "x"), "line 4: an amount is a share"),
        (SOLUTION.replace(" 0.07", ""), "line 4: route 1 needs an amount for each stop: 2, not 1"),
        (SOLUTION.replace("ts #2", "ts #3"), "line 5: there is no route 3"),
        (SOLUTION.replace("ts #2", "ts #1"), "line 5: route 1 has its amounts already"),
        (SOLUTION.replace("ts #2", "ts"), "line 5: amounts are written"),
        ("Route #1: a big\nRoute #2: big b", 'must say what each visit brings, as "amounts" in'),
        ('{"routes": [["a"]], "amounts": [["1"]]}', 'plan 1: "amounts" must be lists of numbers'),
        ('{"routes": [["a"]], "amounts": [[90]]}', "plan 1: route 1: the amount for a is a share"),
        ('{"routes": [["a"]], "amounts": []}', "plan 1: the plan has 1 routes, and needs amounts"),
    ],
)
def test_bad_amounts_are_named(check, write, text, error):
    assert error in check(write(text, "plan"), "--split-deliveries")[1]


def test_a_search_starts_from_the_stated_shares(exported):
    result = split_result()
    for source in (exported(result, "sol"), exported(result, "json"), result.plans):
        _seed_front(result.instance, front := Front(result.instance, result.objectives), source)
        assert [(plan.routes, plan.amounts) for plan in plans_of(front)] == [(ROUTES, AMOUNTS)]


def test_full_loads_to_one_stop_do_not_count_against_a_plan():
    """The shorter plan has two such routes."""
    near = list(range(2, 22))
    instance = jaxvrp.Instance(
        coordinates=[(0, 0), (-50, 0), *[(5, 0)] * 20],
        demands=[0, 190, *[1] * 20],
        capacity=100,
        split_deliveries=True,
    )
    direct = [[1], [1], near], None, [[0.5], [0.5], [1] * 20]
    mixed = [[1, *near[:2]], [1, *near[2:4]], near[4:]], None, [[0.5, 1, 1], [0.5, 1, 1], [1] * 16]
    assert recommended(stated_result(instance, mixed, direct)) == 1


def test_check_and_the_lists_agree_in_traffic(check, exported, write):
    result = rush_result()
    assert "a,,08:46:15,08:46:15,08:56:15" in exported(result, "csv").read_text()
    assert "<strong>08:46</strong>" in exported(result, "html").read_text()
    traffic = write("from,factor\n8:10,0.5\n8:40,0.8\n9:00,1\n", "traffic.csv")
    for suffix in ("json", "sol"):
        plan, names = exported(result, suffix), ["--objectives", "total-time"]
        said = check(plan, *names, "--traffic", traffic)[1]
        assert said.endswith("total time 286.00: feasible")
        said = check(plan, *names)[1]
        assert "total time 250.00" in said
        assert "was planned with traffic, but is checked here without" in said
