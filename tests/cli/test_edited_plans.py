"""`check` on a plan that someone has changed by hand."""

import csv
import json
import random

import day_results
import openpyxl
import pytest
import split_results
from fleet_results import two_yards

import jaxvrp
from jaxvrp.formats.exports.export import exported
from jaxvrp.plans.faults import faults_of
from jaxvrp.plans.relaxations import STRICT

STOPS = """id,lat,lon,weight,needs
Depot,52,0,,
A,52.1,0,60,
B,52.1,0.1,30,
C,51.9,0,60,chilled
"""
FLEET = "Vehicle,Count,Weight,Speed,Skills\nVan,3,100,40,\nFridge,1,100,40,chilled\n"
WRONG = "route,vehicle,id\n2,Fridge,A\n5,Van,C\n5,Van,=Z\n"
SUFFIXES = "csv", "xlsx", "json", "sol", "html", "geojson", "gpx"


@pytest.fixture
def check(command, write):
    stops, fleet = write(STOPS, "stops.csv"), write(FLEET, "fleet.csv")
    return lambda plan, *options: command("check", stops, plan, "--fleet", fleet, *options)


@pytest.mark.parametrize(
    ("name", "text", "guessed"),
    [
        ("moved.sol", "Route #1: A\nRoute #2: C B", True),
        ("padded.sol", "Route #1: A\nRoute #2:\nRoute #3:\nRoute #4: C B", False),
        ("moved.csv", "vehicle,id\nVan,A\nFridge,C\nFridge,B", False),
    ],
)
def test_a_stop_is_moved_to_the_fridge(check, write, tmp_path, name, text, guessed):
    status, out, error = check(write(text, name), "--out", tmp_path / "lists.html")
    assert (status, out.splitlines()[-2][:19]) == (0, "plan 1: cost 69.68,")
    assert "2: Depot > C > B > Depot" in out
    assert ("route 2 is taken to be driven by Fridge" in error) == guessed
    lists = (tmp_path / "lists.html").read_text()
    assert ("Route 2, Fridge" in lists, "Not feasible" in lists) == (True, False)


def test_a_solution_with_all_its_lines_is_taken_at_its_word(check, write):
    status, out, _ = check(write("Route #1: A\nRoute #2: C B\nRoute #3:\nRoute #4:", "plan.sol"))
    assert (status, "  route 2 (Van): " in out) == (1, True)


def test_violations_name_their_rows(check, write):
    path = write(WRONG + "5,Van,A\n", "plan.csv")
    status, out, _ = check(path)
    assert status == 1
    assert f"  route 5 (Van): =Z is not a customer [{path}, line 4]" in out
    assert f"  customer A is visited 2 times [{path}, line 2; {path}, line 5]" in out
    assert any("chilled" in line and line.endswith("line 3]") for line in out.splitlines())
    assert "  customer B is not visited\n" in out


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_every_format_marks_the_violations_and_keeps_the_numbers(check, write, tmp_path, suffix):
    path = tmp_path / f"marked.{suffix}"
    assert check(write(WRONG, "plan.csv"), "--out", path)[0] == 1
    if suffix == "xlsx":
        book = openpyxl.load_workbook(path)
        text = str([(sheet.title, *sheet.values) for sheet in book])
    else:
        text = path.read_text()
    for words in ("=Z is not a customer", "chilled", "customer B is not visited"):
        assert words in text
    numbered = {"csv": "5,Van,1,C", "sol": "Numbers: 1=5 4=2", "json": '"route": 5'}
    assert numbered.get(suffix.removeprefix("geo"), "Route 5, Van") in text
    if suffix in SUFFIXES[:4]:
        status, out, _ = check(path)
        assert (status, "  route 5 (Van): " in out, "2: Depot > A >" in out) == (1, True, True)


def test_a_format_alone_goes_to_standard_output(check, write):
    status, out, _ = check(write(WRONG, "plan.csv"), "--format", "csv")
    marked = {row["id"]: row["violations"] for row in csv.DictReader(out.splitlines())}
    assert (status, marked["A"], "chilled" in marked["C"]) == (1, "", True)
    assert "\n5,Van,0,Depot" in out
    assert ",'=Z is not a customer" in out


def test_a_front_is_not_exported(check, write):
    plan = {"routes": [["A"]], "vehicles": ["Van"]}
    status, _, error = check(write(json.dumps({"plans": [plan, plan]})), "--format", "csv")
    assert (status, "holds 2 plans" in error) == (2, True)


@pytest.mark.parametrize(
    "day", [day_results.errands, day_results.everything, split_results.everything, two_yards]
)
def test_any_jumble_is_judged_as_ever_and_written(tmp_path, day):
    instance, chance = day(), random.Random(0)
    names = [vehicle.name for vehicle in instance.fleet]
    for _ in range(25):
        routes = [chance.choices([*instance.ids, "who"], k=chance.randrange(7)) for _ in range(2)]
        vehicles = chance.choices(names, k=2)
        amounts = [[0.5] * len(route) for route in routes] if instance.lots else None
        _, faults = faults_of(instance, routes, STRICT, vehicles, amounts)
        assert [*map(str, faults)] == jaxvrp.check(
            instance, routes, "cost", vehicles, amounts
        ).violations
        plan = jaxvrp.Plan(routes, {}, vehicles, amounts, [1, 2])
        for suffix in ("csv", "xlsx", "json", "html"):
            content = exported(instance, plan, tmp_path / f"plan.{suffix}", faults=faults)
            assert suffix != "json" or json.loads(content).get("violations", []) == [
                *map(str, faults)
            ]
