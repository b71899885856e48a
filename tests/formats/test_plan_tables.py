"""Plans as tables: as they are exported, as a planner changes them, and as others write them."""

import csv
import datetime as dt
import json
import warnings

import day_results
import numpy as np
import openpyxl
import pytest
import sheets
import split_results
from day_results import ROUTE, errands
from fleet_results import two_yards
from split_results import AMOUNTS, ROUTES, shops

import jaxvrp
from jaxvrp import InputError, Instance, JaxvrpWarning, Plan
from jaxvrp.formats.exports.parts import trips_of
from jaxvrp.formats.exports.setting_out import as_driven
from jaxvrp.formats.on_clock import read_moment
from jaxvrp.formats.results.plans import amounts_in, read_listed, read_progress, routes_in

NOON = (dt.datetime(2026, 3, 2, 12) - dt.datetime(1970, 1, 1)) / dt.timedelta(minutes=1)


def line(ids=("yard", "a", "b", "c", "d", "e"), **changes):
    places = [(10 * k, 0) for k in range(len(ids))]
    opens = [480] + [None] * (len(ids) - 1)
    given = {"coordinates": places, "opens": opens, "service": 5, "clock": "time"} | changes
    return Instance(
        name="line", ids=list(ids), demands=[0] + [1] * (len(ids) - 1), capacity=9, **given
    )


VANS = line(), Plan([["a", "b", "c"], ["d", "e"]], {})
FLEET = two_yards(), Plan([["a", "c"], ["b"]], {}, ["van", "bike"])
NIGHT = [1400, None, 1500, None, None, None]
DAYS = {
    "vans": VANS,
    "waiting": (line(opens=[480, 600, None, None, None, None]), VANS[1]),
    "night": (line(opens=NIGHT), VANS[1]),
    "dated night": (line(opens=[t and NOON - 720 + t for t in NIGHT], clock="date"), VANS[1]),
    "thousands": (line(opens=[1200.5, *[None] * 5], clock="number"), VANS[1]),
    "awkward ids": (
        line(["0", "=a", "007", "7", "NA", "two  words"]),
        Plan([["=a", "007", "NA"], ["7", "two  words"]], {}),
    ),
    "fleet": FLEET,
    "awkward vehicle": (
        two_yards(van := "=a/b, " + "long " * 9 + "name"),
        Plan([["a", "c"], ["b"]], {}, [van, van]),
    ),
    "gaps": (VANS[0], Plan(VANS[1].routes, {}, numbers=[2, 7])),
    "gaps in a fleet": (FLEET[0], Plan(FLEET[1].routes, {}, FLEET[1].vehicles, numbers=[3, 5])),
    "errands": (errands(), Plan([ROUTE], {}, ["van"])),
    "everything": (day_results.everything(), Plan([["a"]], {}, ["van"])),
    "splits": (shops(split_deliveries=True), Plan(ROUTES, {}, None, AMOUNTS)),
    "splits in a fleet": (split_results.everything(), Plan(ROUTES, {}, ["van", "lorry"], AMOUNTS)),
}


def read(path, instance):
    (plan,) = read_listed(path, instance)
    return {
        route.number: " ".join([f"{route.vehicle}:"] * bool(route.vehicle) + list(map(str, stops)))
        for route, stops in zip(plan, routes_in(plan), strict=True)
        if stops
    }


@pytest.mark.parametrize("suffix", ["csv", "xlsx", "json", "sol"])
@pytest.mark.parametrize("day", DAYS)
def test_an_export_reads_back(tmp_path, day, suffix):
    (instance, plan), path = DAYS[day], tmp_path / f"plan.{suffix}"
    jaxvrp.export(instance, plan, path)
    with warnings.catch_warnings(action="error"):
        listed = [route for route in read_listed(path, instance)[0] if route.visits]
    assert (routes_in(listed), amounts_in(listed)) == (plan.routes, plan.amounts)
    for route, priced in zip(listed, trips_of(instance, plan), strict=True):
        assert (route.number, route.vehicle) == (priced.number, priced.vehicle)
        if suffix == "sol":
            continue
        trip = priced if suffix == "json" else as_driven(instance, priced)
        within = 0.51 if suffix == "xlsx" else 0.01
        stays = np.column_stack([trip.arrival, trip.start, trip.departure])[1:][: len(route.visits)]
        assert np.array([visit.stay for visit in route.visits]) == pytest.approx(stays, abs=within)
        assert route.leaves == pytest.approx(trip.departure[0], abs=within)
        assert route.returns == (
            pytest.approx(trip.arrival[-1], abs=within) if trip.returns else None
        )
        assert [(each.after, each.stay.start) for each in route.breaks] == [
            (pause.after, pytest.approx(pause.start, abs=within)) for pause in trip.breaks
        ]


class Edited:
    """An exported CSV file, with its rows by their stops' ids."""

    def __init__(self, folder, instance, plan):
        self.path, self.instance = folder / "plan.csv", instance
        jaxvrp.export(instance, plan, self.path)
        self.rows = list(csv.DictReader(self.path.read_text().splitlines()))

    def __getitem__(self, stop):
        return next(row for row in self.rows if row["id"] == stop)

    def put(self, row, after):
        self.rows = [each for each in self.rows if each is not row]
        self.rows.insert(self.rows.index(self[after]) + 1, row)

    def read(self):
        with self.path.open("w", newline="") as file:
            writer = csv.DictWriter(file, list(self.rows[0]))
            writer.writeheader()
            writer.writerows(self.rows)
        return read(self.path, self.instance)


@pytest.mark.parametrize(
    ("day", "stop", "cells", "routes"),
    [
        (VANS, "b", {"vehicle": 2}, {1: "a c", 2: "b d e"}),
        (VANS, "d", {"vehicle": 1}, {1: "a b c d", 2: "e"}),
        (VANS, "c", {"vehicle": 5}, {1: "a b", 2: "d e", 5: "c"}),
        (FLEET, "a", {"vehicle": "bike"}, {1: "van: c", 2: "bike: a b"}),
        (FLEET, "a", {"route": 2}, {1: "van: c", 2: "bike: a b"}),
        (FLEET, "b", {"route": 1, "vehicle": "van"}, {1: "van: a c b"}),
        (FLEET, "a", {"route": 3}, {1: "van: c", 2: "bike: b", 3: "van: a"}),
        (FLEET, "a", {"vehicle": "Lorry"}, {1: "van: c", 2: "bike: b", 3: "lorry: a"}),
    ],
)
def test_changing_a_cell_moves_the_stop(tmp_path, day, stop, cells, routes):
    table = Edited(tmp_path, *day)
    table[stop].update(cells)
    assert table.read() == routes


def test_two_routes_are_joined(tmp_path):
    table = Edited(tmp_path, *VANS)
    for row in table.rows:
        row["vehicle"] = 1
    assert table.read() == {1: "a b c d e"}


def test_a_pasted_row_goes_where_it_stands(tmp_path):
    table = Edited(tmp_path, *VANS)
    table.put(table["b"], after="d")
    with pytest.warns(JaxvrpWarning, match=r"line 8: b .* taken to be on route 2"):
        assert table.read() == {1: "a c", 2: "d b e"}


def test_stale_times_are_dropped_and_others_kept(tmp_path):
    table = Edited(tmp_path, *VANS)
    table.put(table["a"], after="c")
    assert table.read() == {1: "b c a", 2: "d e"}
    first, second = read_listed(table.path, VANS[0])[0]
    assert ({visit.stay for visit in first.visits}, first.leaves) == ({None}, None)
    assert (second.visits[0].stay, second.leaves) == ((520, 520, 525), 480)
    table["d"]["arrival"] = "soon"
    table.read()
    assert read_listed(table.path, VANS[0])[0][1].visits[0].stay is None


def test_rows_without_a_vehicle(tmp_path):
    table = Edited(tmp_path, *VANS)
    table.rows.remove(table["b"])
    table.put({"id": "b"}, after="d")
    table["a"]["vehicle"] = ""
    with pytest.warns(JaxvrpWarning) as said:
        assert table.read() == {1: "c", 2: "d b e"}
    assert ["for b, taken to be on the route" in str(each.message) for each in said] == [
        True,
        False,
    ]


def test_a_stop_that_was_left_out_is_given_a_vehicle(tmp_path):
    table = Edited(tmp_path, *DAYS["errands"])
    table["far"]["vehicle"] = "van"
    assert table.read() == {1: "van: a b p d yard c far"}


def test_only_renumbering_is_said_to_do_nothing(tmp_path):
    table = Edited(tmp_path, *VANS)
    table["a"]["stop"], table["b"]["stop"] = 2, 1
    with pytest.warns(JaxvrpWarning, match="order of the rows counts"):
        assert table.read()[1] == "a b c"


@pytest.fixture
def book(tmp_path):
    jaxvrp.export(*FLEET, path := tmp_path / "plan.xlsx")
    book = openpyxl.load_workbook(path)
    book.read = lambda: book.save(path) or read(path, FLEET[0])
    return book


def test_a_row_is_moved_to_another_sheet(book):
    book["2 bike"].append([cell.value for cell in book["1 van"][5]])
    book["1 van"].delete_rows(5)
    assert book.read() == {1: "van: c", 2: "bike: b a"}


def test_locks_on_one_sheet_leave_the_others_free(book, tmp_path):
    book["1 van"]["P3"], book["1 van"]["P5"] = "Lock", "order"
    book.read()
    (plan,) = read_listed(tmp_path / "plan.xlsx", FLEET[0])
    assert [visit.lock for route in plan for visit in route.visits] == ["order", None, None]


def test_a_count_of_stops_is_not_taken_for_their_ids(write):
    table = write("vehicle,stop,id\n1,1,x\n1,2,y", "plan.csv")
    assert read(table, line([0, 1, 2])) == {1: "x y"}


def test_a_title_and_its_tab_must_agree(book):
    book["1 van"]["A1"] = "Route 1, lorry"
    with pytest.raises(InputError, match="tab says '1 van', but its title says 'Route 1, lorry'"):
        book.read()
    book["1 van"].title = "1 lorry"
    assert book.read() == {1: "lorry: a c", 2: "bike: b"}


def test_a_route_is_on_one_sheet(book):
    book.copy_worksheet(book["1 van"])
    with pytest.raises(InputError, match=r"route 1 is listed in .* too"):
        book.read()


@pytest.mark.parametrize(
    ("text", "routes"),
    [
        ("vehicle,id\n1,7\n1,8.0\n2,009", {1: "007 8", 2: "9"}),
        ("Driver;Stop\nAnna;'007\nBo;9\nAnna;8", {1: "007 8", 2: "9"}),
        ("Monday\n\nTruck\tStop\tOrder no\nVan 4\t1\t9\nVan 4\t2\t8", {4: "9 8"}),
        ("Route,Customer\n3,yard\n3,Fern Bakery\n3,nobody\n3,yard", {3: "8 nobody"}),
        ("route,id\n1,8\n1,yard\n1,9", {1: "8 yard 9"}),
        ('[{"vehicle": 2, "id": 8}, {"vehicle": 2, "id": 7}]', {2: "8 007"}),
    ],
)
def test_tables_from_elsewhere(write, text, routes):
    instance = line(["yard", "007", "8", "9"], names=["", "", "Fern Bakery", ""])
    assert read(write(text, "plan.txt"), instance) == routes


@pytest.mark.parametrize("kind", [sheets.xlsx, sheets.xls, sheets.ods])
def test_workbooks_from_elsewhere(write, kind):
    rows = [
        ["Vehicle", "Id", "Lock"],
        ["van 2", "a", "Order"],
        ["van 1", "c"],
        ["van 2", "b", "direct"],
    ]
    (plan,) = read_listed(write(kind({"Plan": rows}), "plan"), two_yards())
    locks = [[(visit.stop, visit.lock) for visit in route.visits] for route in plan]
    assert locks == [[("a", "order"), ("b", "direct")], [("c", None)]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("vehicle,id\nvan,a\ntram,b", "line 3, .* no vehicle tram; it has van, lorry, bike"),
        ("vehicle,id,lock\nvan,a,tight", "line 2, .* not 'tight'"),
        (
            "route,vehicle,id\n1,van,a\n1,bike,b",
            "line 3: route 1 is given to bike here, and to van",
        ),
        ("vehicle,id\nvan,a\nbike,b\nvan,c", "line 4: the fleet has several of van"),
        ("vehicle,id\nvan,a\nvan,west\nvan,c", "line 4: the fleet has several of van"),
        ("route,vehicle,id\n1,van,a\n2,van,b\n,van,c", "line 4: van drives the routes 1, 2"),
        ("route,id\n1,a", "line 2: route 1 has no vehicle"),
        ("vehicle,id,share\nvan,a,40", "line 2, .* from 0 to 1"),
        ("vehicle,stop,name\nvan,0,\nvan,1,", "needs the columns vehicle and id"),
        ("id,x,y\na,1,2", "needs the columns vehicle and id"),
    ],
)
def test_a_message_names_the_row_and_the_cause(write, text, message):
    with pytest.raises(InputError, match=message):
        read_listed(write(text, "plan.csv"), two_yards())


def test_vrooms_answer_has_its_times(write, tmp_path):
    problem = {
        "vehicles": [{"id": 4, "start_index": 0, "end_index": 0, "time_window": [100, 900]}],
        "jobs": [{"id": 1, "location_index": 1, "service": 20}],
        "matrices": {"car": {"durations": [[0, 60], [60, 0]]}},
    }
    instance = jaxvrp.load(write(json.dumps(problem), "problem.json"))
    jaxvrp.export(instance, Plan([[instance.ids[1]]], {}), path := tmp_path / "answer.json")
    ((route,),) = read_listed(path, instance)
    assert (route.leaves, route.visits[0].stay, route.returns) == (100, (160, 160, 180), 240)


def test_progress(write):
    text = "Route;Truck;Last stop;Departed\n1;van;a;9:40\n1;van;C;10am\n;lorry;;8:05\n2;bike;;"
    seen = read_progress(write(text, "progress.csv"), two_yards(clock="time"))
    assert [each[:4] for each in seen] == [(1, "van", "c", 600), (None, "lorry", None, 485)]
    for text, message in {
        "vehicle,id,left\n1,a,soon": "line 2, column 3 .* is not a time",
        "vehicle,id,left\n1,a,": "say when the vehicle left a",
        "vehicle,id\n1,a": "needs the columns",
    }.items():
        with pytest.raises(InputError, match=message):
            read_progress(write(text, "progress.csv"), line())


def hours(opens, closes, **changes):
    return line(["yard", "a"], opens=[opens, None], closes=[closes, None], **changes)


@pytest.mark.parametrize(
    ("instance", "spellings", "moment"),
    [
        (hours(480, 1020), ["10:00", "10am", "10", "10.00", 600, "600", dt.time(10)], 600),
        (hours(480, 1020), ["2026-03-02 09:30", "0930", dt.datetime(2026, 3, 2, 9, 30)], 570),
        (hours(480, 1020), ["7:00"], 420),
        (hours(1200, 1800), ["1:00", "25:00", "01:00 (+1 day)"], 1500),
        (hours(1320, None), ["1am"], 1500),
        (hours(NOON, NOON + 900, clock="date"), ["1:00", "2026-03-03 01:00"], NOON + 780),
        (hours(0, 86_400, clock="number", time_unit="seconds"), ["10:00", "36000"], 36_000),
        (hours(0, 230, clock="number"), ["10", 10], 10),
        (
            hours(NOON * 60, NOON * 60 + 9000, clock="number", time_unit="seconds"),
            ["13:00", "2026-03-02T14:00+01:00"],
            NOON * 60 + 3600,
        ),
    ],
)
def test_moments(instance, spellings, moment):
    assert [read_moment(each, instance, "--now") for each in spellings] == [moment] * len(spellings)


@pytest.mark.parametrize("given", ["soon", "", "2026-03-02", float("nan"), True, "13:00"])
def test_what_is_no_moment(given):
    with pytest.raises(InputError, match=r"^--now: "):
        read_moment(given, hours(NOON, NOON + 3000, clock="date"), "--now")
