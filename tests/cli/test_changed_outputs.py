"""What is printed and exported of a replan, of a plan close to another, and of locks."""

import csv
import json
from dataclasses import replace

import openpyxl
import pytest
from changed_results import NEW, STANDS, breakdown, next_day, shops
from support import corner, result_of

import jaxvrp
from jaxvrp.cli import inspection, summary
from jaxvrp.formats.loading import as_asked
from jaxvrp.formats.results.folder import OutputFolder
from jaxvrp.formats.results.front_files import front_json
from jaxvrp.formats.results.plans import read_listed, routes_in
from jaxvrp.front import shortage


@pytest.fixture
def exported(tmp_path):
    def exported(result, suffix):
        (path := tmp_path / f"plan.{suffix}").unlink(missing_ok=True)
        jaxvrp.export(result.instance, result.plans[0], path)
        return path

    return exported


def _rows(path, *keys):
    rows = csv.DictReader(path.read_text("utf-8-sig").splitlines())
    return {row["id"]: tuple(row[key] for key in keys) for row in rows}


def test_the_table_says_what_is_done_moved_new_and_dropped(exported):
    rows = _rows(exported(breakdown(), "csv"), "status", "change", "was_on", "tell", "reason_code")
    assert [rows[stop] for stop in ("a", STANDS, "e", "b", f"'{NEW}", "c")] == [
        ("done", "", "", "", ""),
        ("out of service", "", "", "", ""),
        ("under way", "", "", "", ""),
        ("", "moved", "1", "yes", ""),
        ("", "new", "", "yes", ""),
        ("", "dropped", "1", "", "windows"),
    ]


def test_json_has_the_same_facts(exported, tmp_path):
    plan = json.loads(exported(result := breakdown(), "json").read_text())
    assert plan["changes"] == {
        "moved": {"b": {"from": 1, "to": 4}},
        "new": [NEW],
        "dropped": {"c": 1},
        "tell": [4],
        "stood_down": [],
    }
    assert (plan["out_of_service"], plan["stops"][1]["status"]) == ([1], "done")
    assert plan["reasons"]["c"] == {
        "code": "windows",
        "reason": "It fails even alone, from where the vehicles are at 08:20: at best, an idle"
        " vehicle (Di) would be 5 minutes late at stop c.",
    }
    assert json.loads(front_json(result))["plans"][0]["reasons"] == plan["reasons"]
    later = json.loads(exported(next_day(tmp_path), "json").read_text())
    assert (later["changes"]["tell"], later["changes"]["stood_down"]) == ([2], [3])


def test_a_large_front_has_reasons_for_its_first_plans_only(monkeypatch):
    result = result_of(corner(), [[[1]], [[1, 2]]], ("distance", "unserved"))
    monkeypatch.setattr(shortage, "_FRONT_WORK", 40_000)
    plans = json.loads(front_json(result))["plans"]
    assert [list(plan.get("reasons", ())) for plan in plans] == [[], ["3"]]


def test_the_workbook_tells_drivers_what_is_new_to_them(exported, tmp_path):
    book = openpyxl.load_workbook(exported(breakdown(), "xlsx"))
    notices = [sheet["A2"].value.partition("). ")[2] for sheet in book]
    assert notices == [
        "Out of service. Taken off this route: b, c",
        *("Unchanged", "Unchanged", "New route: tell the driver", ""),
    ]
    assert book["1 Ann"]["J4"].value == "Start. Load 6"
    fetched = {row[1]: (row[9], row[-1]) for row in list(book["4 Di"].values)[3:]}
    assert fetched["b from Ann"] == ("Take over 2 from route 1 (Ann). For b", "New stop")
    assert fetched["b"][1] == "Moved here from route 1 (Ann)"
    assert [row[1] for row in list(book["Not served"].values)[3:]] == ["c", "c from Ann"]
    book = openpyxl.load_workbook(exported(next_day(tmp_path), "xlsx"))
    assert "tell the driver to stand down" in book["3 Cy"]["A2"].value


@pytest.mark.parametrize("suffix", ["csv", "xlsx", "json", "sol"])
def test_every_export_reads_back(exported, tmp_path, suffix):
    for result in (breakdown(), next_day(tmp_path)):
        listed = read_listed(exported(result, suffix), result.instance)[0]
        assert [route for route in routes_in(listed) if route] == result.plans[0].routes


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_a_table_keeps_its_locks(exported, tmp_path, suffix):
    again = as_asked(shops(), {"lock": exported(next_day(tmp_path), suffix)})
    locks = {row.stop: row.lock for route in again.roster.routes for row in route.listed}
    assert {stop: lock for stop, lock in locks.items() if lock} == {
        "a": "direct",
        "b": "order",
        "d": "vehicle",
    }


@pytest.mark.filterwarnings("ignore::jaxvrp.JaxvrpWarning")
@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_a_replan_can_be_followed_in_turn(exported, suffix):
    later = as_asked(shops(), {"follow": exported(result := breakdown(), suffix), "now": 505})
    assert [list(route.planned) for route in later.roster.routes] == result.plans[0].routes
    assert [route.out_of_service for route in later.roster.routes] == [True, False, False, False]
    assert later.ids[later.partner[later.row_of["c"]]] == "c from Ann"


def test_the_terminal_says_whom_to_tell_and_why_a_stop_is_lost(command, tmp_path):
    result = breakdown()
    OutputFolder(tmp_path, result.instance, continuing=True).save_result(result)
    said = " ".join(command("pick", tmp_path)[1].split())
    assert "Stops: 1 moved to another route, 1 new, 1 dropped. b: from route 1 (Ann) to" in said
    assert "route 1 (Ann) with 2 orders on board. Drivers to tell: route 4 (Di)." in said
    assert "Not served: c c: It fails even alone" in said


def test_an_instance_is_described_without_what_a_replan_made_up(tmp_path, capsys):
    words = summary.describe(day := breakdown().instance)
    assert words.startswith("shops: 7 customers,")
    assert words.endswith("replanned at 08:20, 1 vehicle out of service")
    assert ("optional" in words, "shipment" in words) == (False, False)
    assert summary.describe(next_day(tmp_path).instance).endswith(
        "3 stops locked, close to an earlier plan"
    )
    inspection.show_stops(day)
    inspection.show_roster(day)
    said = capsys.readouterr().out
    assert "Stops: 7\nTo deliver: 28 in all" in said
    assert "Replanned at 08:20: 3 stops done, 1 under way\nOut of service: route 1 (Ann)" in said


def test_the_table_of_plans_says_what_further_changes_save(capsys):
    line = jaxvrp.Instance(capacity=9, demands=[0, 1, 1, 1], coordinates=[(x, 0) for x in range(4)])
    day = as_asked(line, {"like": [[1], [2], [3]]})
    plans = [[[1], [2], [3]], [[1], [2, 3]], [[1, 2, 3]]]
    summary.show_front(result_of(day, plans, ("distance", "changes")))
    said = " ".join(capsys.readouterr().out.split())
    assert "8.00 1 4.00 less than with 0 1 6.00 2 shortest, recommended; 2.00 less than" in said
    assert "Drivers to stand down: route" in said


def test_a_partial_plan_trades_nothing_away(tmp_path):
    result = result_of(corner(), [[[1, 2]]], ("distance", "unserved"))
    partial = replace(result, plans=[], partial=replace(result.plans[0]))
    jaxvrp.export(result.instance, partial.partial, path := tmp_path / "partial.json")
    assert json.loads(path.read_text())["reasons"]["3"]["code"] == "missed"
    assert result.reasons(result.plans[0])[3].code == "traded"


def test_a_shortage_of_stops_is_told_in_words():
    result = result_of(corner(max_stops=1, fleet=[jaxvrp.Vehicle(count=3)]), [[]])
    assert "take 100% of all the stops that the vehicles may" in shortage.fleet_shortage(result)
