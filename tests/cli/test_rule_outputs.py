"""Drivers' hours and the further rules, in the terminal and in a plan's files."""

import csv
import json
from dataclasses import replace

import pytest
from changed_results import STANDS, breakdown
from rule_results import FOOD, ROUTES, VEHICLES, haulage, haulage_result

import jaxvrp
from jaxvrp.cli.timetable import show_routes
from jaxvrp.formats.exports.drivers.lists import driver_lists
from jaxvrp.formats.exports.parts import trips_of
from jaxvrp.formats.exports.traces import trace
from jaxvrp.formats.exports.violations import Violations
from jaxvrp.formats.results.plans import read_listed, routes_in, vehicles_in
from jaxvrp.formats.vroom.answer import answer
from jaxvrp.formats.vroom.problem import read_vroom
from jaxvrp.front.recommendation import recommended
from jaxvrp.front.result import legs_of
from jaxvrp.front.shortage import who_is_left_out


def written(folder, name):
    result = haulage_result()
    jaxvrp.export(result.instance, result.plans[0], folder / name)
    return folder / name


def lists_of(result):
    day = result.instance
    return driver_lists(day, trips_of(day, result.plans[0]), Violations(day))


def reasons(instance, routes=ROUTES, objectives=("cost", "routes")):
    result = haulage_result(instance, [routes], objectives)
    return result.reasons(result.plans[0])


def test_the_lists_tell_each_driver_what_the_rules_ask():
    lorry, courier = lists_of(haulage_result())
    assert [(line.arrive, line.place.id, line.place.task) for line in lorry.lines] == [
        ("", "yard", "Start. Load 8. Loading begins at 08:00. 3 on board from the outset"),
        ("09:50", "", "Break. 45 min, after driving"),
        ("10:45", "a", f"Deliver 8. Goods: {FOOD}. 15 min late, as allowed, for a fee of 6.00"),
        ("11:05", "tip", "Reload. Unload 3. Load 6"),
        ("11:45", "b", "Deliver 6. Goods: bleach, from tip"),
    ]
    assert lorry.summary.endswith("from 08:20 to 11:45, with 30 min of overtime")
    assert [line.place.id for line in courier.lines] == ["", "locker", "c", "yard"]


def test_the_terminal_explains_the_cost(capsys):
    result = haulage_result()
    show_routes(result.instance, result.plans[0])
    out = " ".join(capsys.readouterr().out.split())
    assert result.plans[0].objectives["cost"] == pytest.approx(333.5)
    assert "The cost of 333.50 is 323.50 for the routes, and 10.00 for the prizes" in out
    assert "Its cost includes 30 min of overtime for 30.00." in out
    assert "[break at 09:50 for 45 min, after driving]" in out
    assert "2: [the route begins at its first stop] > locker" in out
    assert "Not chosen, since an alternative is served: door." in out
    assert who_is_left_out(result.instance, result.plans[0]) == "Not served: kiosk"


def test_files_for_programs_have_the_figures(tmp_path):
    plan = json.loads(written(tmp_path, "plan.json").read_text())
    assert (plan["unserved"], plan["not_chosen"]) == (["kiosk"], ["door"])
    assert sum(plan["costs"]) + plan["prizes_forgone"] == plan["objectives"]["cost"]
    start, _, a, _, b, *_ = csv.DictReader(written(tmp_path, "plan.csv").read_text().splitlines())
    assert (start["overtime"], start["overtime_cost"]) == ("30", "30")
    assert (a["goods"], b["from_depot"]) == (f"'{FOOD}", "tip")


@pytest.mark.parametrize("suffix", ["csv", "xlsx", "json", "sol"])
def test_a_plan_reads_back(tmp_path, suffix):
    (plan,) = read_listed(written(tmp_path, f"plan.{suffix}"), haulage())
    assert (routes_in(plan), vehicles_in(plan)) == (ROUTES, VEHICLES)
    if suffix != "sol":
        assert [route.leaves for route in plan] == [500, 480]
        assert [route.breaks for route in plan] == [((0, (590, 590, 635)),), ()]


def test_a_route_without_a_start_has_no_first_leg():
    result = haulage_result()
    day, row = result.instance, result.instance.row_of
    assert [leg.target for leg in legs_of(result) if leg.origin == row["yard"]] == [row["a"]]
    way = trace(day, trips_of(day, result.plans[0])[1], None)
    assert way.points.tolist() == [[0, 50], [0, 30], [0, 0]]


def test_an_optional_stop_is_weighed_against_its_cheapest_place():
    assert reasons(haulage()) == {
        "kiosk": (
            "prize",
            "It is optional, and its prize of 10.00 is less than the 30.00 that it would add to"
            " the cost, on route 2 (courier).",
        )
    }
    code, words = reasons(haulage(prizes={"otherwise": 1, "kiosk": 31}))["kiosk"]
    assert (code, "would add only 30.00" in words) == ("traded", True)


def test_a_set_of_alternatives_is_left_out_once_and_each_is_tried():
    day = haulage(closes={"a": 630, "door": 400})
    found = reasons(day, [ROUTES[0], ["c"]], ("cost", "unserved"))
    assert list(found) == ["door", "kiosk"]
    code, words = found["door"]
    assert code == "traded"
    assert words.startswith("None of its 2 alternatives is served. locker: It would fit")
    assert "door: It fails even alone" in words


def test_goods_that_clash_are_given_as_the_reason():
    day = haulage(goods={"a": [FOOD], "b": [FOOD], "c": [FOOD], "kiosk": ["bleach"]})
    code, words = reasons(day)["kiosk"]
    assert (code, "may not share a trip with" in words) == ("no_room", True)


def test_an_optional_stop_that_does_not_pay_is_not_recommended():
    fuller = [ROUTES[0], ["kiosk", "locker", "c"]]
    result = haulage_result(plans=[fuller, ROUTES])
    assert recommended(result) == 1
    asked = haulage_result(plans=[fuller, ROUTES], objectives=("cost", "unserved"))
    assert recommended(asked) == 0


def test_the_place_of_a_breakdown_is_no_stop():
    listed = lists_of(breakdown())[0]
    assert listed.summary.startswith("1 stop,")
    assert [(line.order, line.place.id) for line in listed.lines[1:]] == [(1, "a"), (None, STANDS)]


def test_vrooms_answer_has_a_break_after_driving_beside_the_vehicles_own():
    lunch = {"id": 4, "service": 60, "time_windows": [[2000, 2000]]}
    day = read_vroom(
        {
            "vehicles": [{"id": 1, "start_index": 0, "end_index": 0, "breaks": [lunch]}],
            "jobs": [{"id": 1, "location_index": 1}],
            "matrices": {"car": {"durations": [[0, 1000], [1000, 0]]}},
        }
    )
    day = day.replace(fleet=[replace(day.fleet[0], break_after_driving=1500, driving_break=300)])
    (route,) = answer(day, jaxvrp.Plan([[day.ids[1]]], {}))["routes"]
    breaks = [step for step in route["steps"] if step["type"] == "break"]
    assert sorted((step["id"], step["service"]) for step in breaks) == [(4, 60), (5, 300)]
    assert route["duration"] == 2000


def test_a_plan_that_leaves_everyone_out_costs_their_prizes(capsys):
    day = haulage(optional={"otherwise": True})
    show_routes(day, jaxvrp.Plan([], {}, []))
    assert "0.00 for the routes, and 15.00 for" in " ".join(capsys.readouterr().out.split())


def test_a_reason_counts_the_grace_and_the_break_on_the_way():
    day = haulage(max_late={"a": 10}, from_depot={"a": "yard"})
    _, words = reasons(day, [["c"], ["locker"]], ("cost", "unserved"))["a"]
    assert words.startswith("It fails even alone")
    assert "closes at 10:30, with 10 minutes of grace, and the earliest arrival is 10:45" in words
