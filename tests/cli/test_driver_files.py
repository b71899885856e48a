"""What `pick` writes for drivers and for maps."""

import csv
import json
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import openpyxl
import pytest
from day_results import day_result, errands
from fleet_results import fleet_result, two_yards
from split_results import shops
from street_results import DETAILS, IDS, PLACES, town, town_result, way, with_streets
from support import DATA, corner, result_of

import jaxvrp
from jaxvrp import plots
from jaxvrp.problem.provenance import UnitNames, source_of

GPX = {"": "http://www.topografix.com/GPX/1/1"}


def _sheets(result, path, plan=0):
    jaxvrp.export(result.instance, result.plans[plan], path)
    return openpyxl.load_workbook(path)


def _column(sheet, heading):
    (column,) = (cells for cells in sheet.iter_cols(min_row=3) if cells[0].value == heading)
    return [cell.value for cell in column[1:]]


def test_a_stored_run_gives_a_sheet_for_each_vehicle_whose_text_is_text(command, tmp_path):
    path = tmp_path / "drivers.xlsx"
    for _ in range(2):  # The same bytes again, so nothing is set aside.
        assert command("pick", DATA / "details", "--plan", 2, "--out", path)[::2] == (0, "")
    first, second = book = openpyxl.load_workbook(path)
    assert book.sheetnames == ["Vehicle 1", "Vehicle 2"]
    assert [cell.value for cell in first[5]] == [
        *(1, "007", "Bakery", "1 Quay, 0150 Town", "+47 012", "08:30–09:00"),
        *("08:30", None, "08:35", "Deliver 1", 0, "<b>Ring</b> & wait", "69.6,18.99"),
    ]
    assert first["M5"].hyperlink.target.endswith("query=69.6%2C18.99")
    assert _column(second, "Notes")[1:3] == [DETAILS[stop]["notes"] for stop in ("=1+1", "c")]
    assert _column(second, "Phone")[1] == "0123"
    assert {cell.data_type for row in second for cell in row} == {"s", "n"}


def test_only_the_instance_needs_a_later_format_for_its_details():
    assert json.loads((DATA / "details" / "front.json").read_text())["format"] == 1
    with np.load(DATA / "details" / "instance.npz") as stored:
        assert json.loads(stored["facts"].tobytes())["format"] == 3


def test_a_sheet_lists_breaks_and_reloads_and_another_those_left_out(tmp_path):
    van, missed = _sheets(day_result(errands()), tmp_path / "day.xlsx")
    tasks = "Start. Load 6|Deliver 6|Collect 7|Collect 3. For d|Break|Deliver 3. From p"
    tasks += "|Reload. Unload 7. Load 8|Deliver 8|End"
    assert _column(van, "Task") == tasks.split("|")
    assert _column(van, "No.") == [None, 1, 2, 3, None, 4, None, 5, None]
    assert (_column(van, "Arrive")[4], _column(van, "Leave")[4]) == ("09:05", "09:35")
    assert (missed.title, _column(missed, "Id")) == ("Not served", ["far"])


@pytest.mark.parametrize(
    ("van", "title"), [("a/b:[c]?'", "1 a b c"), ("🚚" * 40, "1 " + "🚚" * 14), ("bike ", "1 bike")]
)
def test_sheets_have_valid_names(tmp_path, van, title):
    result = fleet_result(two_yards(van))
    book = _sheets(result, tmp_path / "fleet.xlsx", plan=1)
    assert book.sheetnames == [title, "2 bike"]


def test_every_sheet_has_the_plans_number(command, tmp_path):
    result_of(town(), [[IDS[1:]], [IDS[1:2]]], ("distance", "unserved"), tmp_path)
    files = [tmp_path / f"drivers.{kind}" for kind in ("xlsx", "html", "gpx")]
    assert command("pick", tmp_path, "--plan", 1, *(f"--out={file}" for file in files))[0] == 0
    assert [sheet["A2"].value for sheet in openpyxl.load_workbook(files[0])] == [
        "1 stop, 7.0 km, from 08:23 to 08:42 (town, plan 1)",
        "2 stops on no route (town, plan 1)",
    ]
    assert files[1].read_text().count("(<bdi>town, plan 1</bdi>)</th>") == 2
    assert ElementTree.parse(files[2]).findtext("metadata/name", None, GPX) == "town, plan 1"


def test_stops_left_out_for_an_objective_are_in_the_list_and_the_satnav(tmp_path):
    plan = jaxvrp.Plan([IDS[2:]], {"unserved": 1})
    for name in ("plan.csv", "plan.gpx"):
        jaxvrp.export(town(), plan, tmp_path / name)
    *_, last = rows = list(csv.DictReader((tmp_path / "plan.csv").read_text().splitlines()))
    assert [row["activity"] for row in rows] == ["start", "deliver", "deliver", "end", "not served"]
    assert [last[key] for key in ("vehicle", "id", "demand")] == ["", "007", "1"]
    assert list(last)[-4:] == ["distance", "activity", "reason_code", "reason"]
    names = ElementTree.parse(tmp_path / "plan.gpx").findall("wpt/name", GPX)
    assert names[-1].text == "Not served: 007 (Bakery)"


def test_a_night_and_its_units_are_written_for_the_driver(command, tmp_path):
    units = source_of(units=UnitNames(currency="£", loads=["kg"]))
    van = jaxvrp.Vehicle(name="van", opens=1380, closes=1800, fixed_cost=1000)
    instance = shops(fleet=[van], capacity=None, opens=[None, 1410, 1610, None], source=units)
    instance = instance.replace(departure="latest")
    result = result_of(instance, [[["a", "big", "b"]]], ("cost", "longest_route"), tmp_path)
    (sheet,) = _sheets(result, tmp_path / "night.xlsx")
    assert _column(sheet, "Arrive")[1:3] == ["02:00 (+1 day)", "02:50 (+1 day)"]
    assert _column(sheet, "Task")[:2] == ["Start. Load 195 kg", "Deliver 90 kg"]
    assert _column(sheet, "Load after (kg)") == [195, 105, 5, 0, 0]
    said = " ".join(command("pick", tmp_path, "--out", tmp_path / "plan.csv")[1].split())
    assert said.startswith("plan 1 of 1: cost £1140.00, longest route 2 h 50 min")
    assert "1 van 01:30 (+1 day) 04:20 (+1 day) 140.00 195 kg £1140.00" in said
    assert ",26:50," in (tmp_path / "plan.csv").read_text()


@pytest.mark.parametrize(
    ("changes", "leaves"),
    [
        ({}, "10:30"),
        ({"traffic": [(600, 0.5)]}, "10:00"),
        ({"traffic": [(480, 0.5), (640, 1)]}, "10:20"),
        ({"releases": [None, 540, None, None]}, "10:30"),
    ],
)
def test_identical_vans_leave_in_time_for_their_first_stop(command, tmp_path, changes, leaves):
    """It is 30 minutes away, and opens at 11:00."""
    instance = shops(opens=[480, 660, None, None], capacity=200, **changes)
    result = result_of(instance, [[["a", "big", "b"]]], folder=tmp_path)
    (sheet,) = _sheets(result, tmp_path / "drivers.xlsx")
    assert (_column(sheet, "Leave")[0], _column(sheet, "Arrive")[1]) == (leaves, "11:00")
    assert not any(_column(sheet, "Wait until"))
    assert f"1 {leaves}" in " ".join(command("pick", tmp_path)[1].split())
    depot, first, *_ = csv.DictReader(command("pick", tmp_path, "--format", "csv")[1].splitlines())
    assert (depot["arrival"], depot["leave_at"], first["start"]) == ("08:00", leaves, "11:00")
    assert depot["departure"] <= first["arrival"] < "10:00"


@pytest.mark.parametrize(
    "changes", [{}, {"clock": "time", "fleet": [jaxvrp.Vehicle()], "departure": "opening"}]
)
def test_plain_numbers_and_a_fleet_that_was_told_to_leave_early_still_wait(tmp_path, changes):
    result = result_of(corner(opens=[0, 20, 0, 0], **changes), [[[1, 2, 3]]])
    (sheet,) = _sheets(result, tmp_path / "drivers.xlsx")
    assert _column(sheet, "Wait until")[1] in ("20", "00:20")


def test_an_open_routes_collections_are_not_unloaded_by_the_next(tmp_path):
    vans = [jaxvrp.Vehicle(name="out", end="none"), jaxvrp.Vehicle(name="back")]
    instance = corner(fleet=vans, collections=[0, 4, 0, 5])
    jaxvrp.export(instance, jaxvrp.Plan([[1], [2, 3]], {}, ["out", "back"]), tmp_path / "day.xlsx")
    out, back = openpyxl.load_workbook(tmp_path / "day.xlsx")
    assert _column(out, "Task") == ["Start. Load 1", "Deliver 1. Collect 4"]
    assert _column(back, "Task")[::3] == ["Start. Load 5", "End. Unload 5"]
    assert _column(back, "Load after") == [5, 3, 5, 0]


def test_gpx_has_the_stops_in_order_and_the_streets_as_a_track(tmp_path):
    result, path = with_streets(town_result(), lacking=[(3, 0)]), tmp_path / "plan.gpx"
    jaxvrp.export(result.instance, result.plans[0], path, streets=result.streets)
    root = ElementTree.parse(path).getroot()
    assert [part.tag.split("}")[1] for part in root] == ["metadata", *["wpt"] * 3, "rte", "trk"]
    stops = root.findall("rte/rtept", GPX)
    assert [(float(s.get("lon")), float(s.get("lat"))) for s in stops] == [*PLACES, PLACES[0]]
    assert stops[1].findtext("name", None, GPX) == "1.1 007 (Bakery)"
    assert stops[1].findtext("desc", None, GPX).endswith("\n+47 012\n<b>Ring</b> & wait")
    assert len(root.findall("trk/trkseg/trkpt", GPX)) == 5 + 3 * 4
    assert root.findtext("trk/desc", None, GPX).startswith("1 leg is drawn straight")
    assert "OpenStreetMap" in root.find("metadata/copyright", GPX).get("author")


def test_geojson_and_the_plot_follow_the_streets_and_say_where_they_do_not(tmp_path):
    result, path = with_streets(town_result(), lacking=[(3, 0)]), tmp_path / "plan.geojson"
    instance, plan = result.instance, result.plans[0]
    jaxvrp.export(instance, plan, path, streets=result.streets)
    route, _, stop, *_ = (content := json.loads(path.read_text()))["features"]
    line = route["geometry"]["coordinates"]
    assert np.array_equal(line[:6], [PLACES[0], *way(instance, 0, 1), PLACES[1]])
    assert route["properties"]["straight_legs"] == 1
    assert "OpenStreetMap" in content["attribution"]
    assert stop["properties"].items() >= DETAILS["007"].items()
    ax = plots.routes(instance, plan, streets=result.streets)
    assert (len(ax.lines[0].get_xydata()), ax.lines[0].get_markevery()) == (17, [0, 5, 10, 15, 16])
    assert ax.get_xlabel().startswith("1 leg is drawn straight")
    assert "OpenStreetMap" in ax.texts[0].get_text()


def test_lines_are_called_straight_only_if_the_run_had_roads():
    result = town_result()
    assert not plots.routes(result.instance, result.plans[0]).get_xlabel()
    result = replace(result, instance=town(source={"roads": {}}))
    assert plots.routes(result.instance, result.plans[0]).get_xlabel().startswith("4 legs are")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["pick", "--out", "{}/report.html"], "choose another name"),
        (["report", "--tiles", "https://tiles.invalid/"], "must be like https://HOST/"),
        (["report", "--tiles", "https://me:secret@tiles.invalid/{z}/{x}/{y}"], "a password"),
    ],
)
def test_what_is_refused(command, tmp_path, arguments, message):
    town_result(folder=tmp_path)
    name, option, value = arguments
    status, _, err = command(name, tmp_path, option, value.replace("{}", str(tmp_path)))
    assert (status, message in err, "secret" in err) == (2, True, False)
