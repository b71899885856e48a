"""What `pick` writes for drivers and for maps."""

import json
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import openpyxl
import pytest
from day_results import day_result, errands
from fleet_results import fleet_result, two_yards
from street_results import DETAILS, PLACES, town, town_result, way, with_streets
from support import DATA

import jaxvrp
from jaxvrp import plots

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
        *("08:07", "08:30", "08:35", "Deliver 1", 0, "<b>Ring</b> & wait", "69.6,18.99"),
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
    tasks = (
        "Start|Deliver 6|Collect 7|Collect 3. For d|Break|Deliver 3. From p|Reload|Deliver 8|End"
    )
    assert _column(van, "Task") == tasks.split("|")
    assert _column(van, "No.") == [None, 1, 2, 3, None, 4, None, 5, None]
    assert (_column(van, "Arrive")[4], _column(van, "Leave")[4]) == ("09:05", "09:35")
    assert (missed.title, _column(missed, "Id")) == ("Not served", ["far"])


@pytest.mark.parametrize(
    ("van", "title"), [("a/b:[c]?'", "1 a b c"), ("🚚" * 40, "1 " + "🚚" * 14), ("bike ", "1 bike")]
)
def test_sheets_have_valid_names(tmp_path, van, title):
    result = fleet_result(two_yards(van))
    book = _sheets(result, tmp_path / "fleet.xlsx", result.plans.index(jaxvrp.pick(result)))
    assert book.sheetnames == [title, "2 bike"]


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
