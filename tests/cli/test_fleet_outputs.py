"""What is printed and exported for fleets and several measures."""

import csv
import json
from dataclasses import replace

import pytest
from fleet_results import fleet_result, two_yards
from support import corner, corner_plans, result_of

import jaxvrp
from jaxvrp.cli import summary
from jaxvrp.formats.results.stated_cost import disagreement
from jaxvrp.measuring.study import scores
from jaxvrp.measuring.study.runs import Job, Setting

MEASURED = corner(
    demands={"kg": [0, 1, 2, 3], "m3": [0, 1, 1, 1]}, capacity={"kg": 9, "m3": 4}, max_stops=3
)


def test_the_description_has_depots_kinds_measures_and_limits():
    assert summary.describe(two_yards(vehicles=2)).startswith(
        "yards: 3 customers, 2 depots, any number of vehicles of 3 kinds, at most 2 in use,"
        " loads in weight and volume,"
    )
    assert "capacity kg 9 and m3 4," in summary.describe(MEASURED)
    assert summary.describe(MEASURED).endswith("stops on a route at most 3")


@pytest.mark.parametrize(
    ("capacity", "words"), [(6.25, "the stops need 96% in weight"), (60, "has room for the loads")]
)
def test_without_a_plan_it_says_what_is_short(capacity, words):
    instance = two_yards(fleet=[jaxvrp.Vehicle(start="west", capacity={"weight": capacity})])
    message = summary.why_no_plan(result_of(instance, [[]]))
    assert words in message
    assert "--objectives cost,unserved" in message


def test_pick_names_vehicles_with_their_loads_and_costs(command, tmp_path):
    fleet_result(two_yards(), tmp_path)
    _, out, _ = command("pick", tmp_path, "--plan", 2, "--per-vehicle", 7)
    lines = [" ".join(line.split()) for line in out.splitlines()]
    assert lines[0].endswith("cost 50.00, routes 2, longest route 12.00, at your prices 14.00")
    assert "route vehicle leaves ends distance weight volume cost" in lines
    assert "2 bike 2 5 3.00 2 0.25 8.00" in lines
    assert lines[-2:] == ["1: west > a > c > west", "2: east > b"]


@pytest.mark.parametrize(("fixed_cost", "dearer"), [(30, "4.2%"), (37, "18.8%")])
def test_a_shorter_day_is_offered_beside_the_cheapest(command, tmp_path, fixed_cost, dearer):
    van, *others = two_yards().fleet
    fleet_result(two_yards(fleet=[replace(van, fixed_cost=fixed_cost), *others]), tmp_path)
    said = command("pick", tmp_path)[1].splitlines()[1]
    assert said == (
        "Chosen for the fewest vehicles within 1% of the lowest cost: it is the cheapest plan."
        f" For a shorter day, see plan 2: with one vehicle more it costs {dearer} more, and its"
        " longest route is 62% quicker."
    )


def test_the_stop_list_has_names_and_each_measure_as_text(tmp_path):
    instance = two_yards(van="=van", volume="@volume")
    jaxvrp.export(instance, fleet_result(instance).plans[1], tmp_path / "plan.csv")
    rows = list(csv.DictReader((tmp_path / "plan.csv").read_text().splitlines()))
    assert [(row["route"], row["vehicle"], row["id"]) for row in rows[3:]] == [
        ("1", "'=van", "west"),
        ("2", "bike", "east"),
        ("2", "bike", "b"),
    ]
    assert [row["load @volume"] for row in rows] == ["1.5", "1", "0", "0", "0.25", "0"]
    assert [row["demand weight"] for row in rows] == ["0", "1", "3", "0", "0", "2"]


def test_measures_need_no_fleet(command, tmp_path):
    result_of(MEASURED, corner_plans(), folder=tmp_path)
    out = command("pick", tmp_path, "--plan", 1, "--out", tmp_path / "plan.json")[1]
    assert "distance kg m3" in " ".join(out.split())
    plan = json.loads((tmp_path / "plan.json").read_text())
    assert (plan["format"], plan["instance"]["max_stops"], "vehicles" in plan) == (2, 3, False)
    assert [plan["stops"][0][key] for key in ("vehicle", "load kg", "load m3")] == [1, 6, 3]


def test_many_measures_are_printed_in_full(command, tmp_path):
    demands = {f"measure{k}": [0, 1234567, k, 0] for k in range(12)}
    result_of(corner(demands=demands, capacity={}), corner_plans()[:1], folder=tmp_path)
    assert {str(1234567 + k) for k in range(12)} <= set(command("pick", tmp_path)[1].split())


def test_json_and_geojson_have_vehicles_costs_and_all_depots(tmp_path):
    instance, content = two_yards(geographic=True), {}
    plan = jaxvrp.Plan([["a", "c"], [], ["b"]], {"cost": 0}, ["van", "lorry", "bike"])
    for kind in ("json", "geojson"):
        jaxvrp.export(instance, plan, tmp_path / f"plan.{kind}")
        content[kind] = json.loads((tmp_path / f"plan.{kind}").read_text())
    costs = content["json"]["costs"]
    assert content["json"]["vehicles"] == ["van", "bike"]
    assert sum(costs) == pytest.approx(content["json"]["objectives"]["cost"])
    van, bike, *points = content["geojson"]["features"]
    assert bike["geometry"]["coordinates"] == [[6, 4], [3, 4]]
    assert [van["properties"][key] for key in ("vehicle", "cost")] == ["van", costs[0]]
    assert [(point["properties"]["id"], "depot" in point["properties"]) for point in points] == [
        (stop, len(stop) > 1) for stop in ("west", "east", "a", "c", "b")
    ]


def test_a_fleets_stated_cost_may_be_scaled_but_not_wrong():
    def remark(cost):
        return disagreement(two_yards(), [["b", "a", "c"]], cost, ["lorry"])

    assert [remark(cost) for cost in ("48", "48000", "4800001", "0.48")] == [None] * 4
    assert remark("16").startswith("The file's Cost is 16, but the plan's cost is 48")


def test_a_study_compares_each_instance_on_its_own_defaults(tmp_path):
    results = {
        "yards": fleet_result(two_yards(), tmp_path / "yards"),
        "corner": result_of(corner(), corner_plans(), folder=tmp_path / "corner"),
    }
    usual = Setting("usual", {}, {}, {})
    jobs = [Job(name, each.instance, usual, 1, tmp_path / name) for name, each in results.items()]
    compared = scores.compared_objectives(jobs)
    assert compared == {name: list(each.objectives) for name, each in results.items()}
    assert "longest route for yards; and over distance" in scores.method(compared)
    headings, lines = scores.summary(scores.scored(jobs, compared))
    assert [line[headings.index("cheapest")] for line in lines] == ["48.00", ""]
