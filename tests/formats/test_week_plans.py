"""Plans for several days are read back with their days, also after a planner has had them."""

import datetime as dt

import openpyxl
import pytest
from week_results import DATES, SHORT, WEEKDAYS, by_day, laundry, plan_of, with_fleet

import jaxvrp
from jaxvrp import InputError, JaxvrpWarning
from jaxvrp.formats.loading import as_asked
from jaxvrp.formats.results.plans import plan_in, read_listed
from tests.week_tables import Files, stops

WEEKS = {
    "vans": laundry,
    "numbers": lambda: laundry((1, 2, 3)),
    "words": lambda: with_fleet(("early: a", "midweek", "the very last of them all")),
    "odd names": lambda: with_fleet(("=SUM(A1)", "<b>", 0)),
    "fleet": with_fleet,
    "dates": by_day,
}


@pytest.fixture
def read(write):
    def read(week, text, name="plan.csv"):
        return routes_of(week, write(text, name))

    return read


def routes_of(week, path):
    (listed,) = read_listed(path, week)
    return [(r.day, r.number, r.vehicle, " ".join(v.stop for v in r.visits)) for r in listed]


def exported(week, path):
    jaxvrp.export(week, plan_of(week, SHORT), path)
    return path


@pytest.mark.parametrize("suffix", ["csv", "xlsx", "json", "sol"])
@pytest.mark.parametrize("name", WEEKS)
def test_an_export_is_read_back(tmp_path, name, suffix):
    plan = plan_of(week := WEEKS[name](), SHORT)
    path = exported(week, tmp_path / f"plan.{suffix}")
    again = plan_in(read_listed(path, week)[0])
    assert (again.routes, again.days, again.numbers) == (plan.routes, plan.days, [1, 2, 3])
    assert jaxvrp.check(week, path, list(plan.objectives)).objectives == plan.objectives
    for option in ("like", "lock"):
        known = as_asked(week, {option: path}).roster.routes
        assert [(route.day, route.vehicle) for route in known] == [
            *zip(plan.days, plan.vehicles, strict=True)
        ]


def test_numbers_may_begin_again_each_day_and_a_day_be_written_once(read):
    text = "Day,Van,Stop\nwednesday,1,inn\n,1,pub\nMo,1,inn\n,2,gym\n"
    assert read(laundry(), text) == [
        ("Mon", 1, "vehicle", "inn"),
        ("Mon", 2, "vehicle", "gym"),
        ("Wed", 3, "vehicle", "inn pub"),
    ]


def test_a_vehicle_has_a_route_on_each_day(read):
    text = "day,vehicle,id\nMon,Lorry,inn\nTue,Lorry,gym\nMon,Van 2,spa\nMon,Lorry,pub\n"
    assert read(with_fleet(), text) == [
        ("Mon", 1, "Lorry", "inn pub"),
        ("Mon", 2, "Van", "spa"),
        ("Tue", 3, "Lorry", "gym"),
    ]


@pytest.mark.parametrize(
    "cells",
    [
        ("02/03/2026", "04/03/2026"),
        ("3/2/26", "3/4/26"),
        ("2.3.2026", "Mi 04.03.2026"),
        ("2026-03-02 00:00:00", "Wed 2026-03-04"),
        ('"Monday, March 2, 2026"', "4 Mar 2026"),
        ("46083", "46085"),
        ("Mon", "Wednesday"),
    ],
)
def test_dates_are_read_as_spreadsheets_save_them(read, cells):
    routes = read(laundry(DATES), "date,vehicle,id\n{},1,inn\n{},1,inn\n".format(*cells))
    assert [route[0] for route in routes] == [DATES[0], DATES[2]]


def test_a_workbook_may_hold_dates_or_have_a_sheet_for_each_day(tmp_path):
    book = openpyxl.Workbook()
    for row in (("day", "vehicle", "id"), (dt.date(2026, 3, 3), "Van", "gym")):
        book.active.append(row)
    sheet = book.create_sheet("Wednesday")
    for row in (("vehicle", "id"), ("Van", "lab")):
        sheet.append(row)
    book.save(path := tmp_path / "plan.xlsx")
    assert routes_of(with_fleet(DATES), path) == [
        (DATES[1], 1, "Van", "gym"),
        (DATES[2], 2, "Van", "lab"),
    ]


def test_a_sheet_goes_to_another_day_by_its_title_and_tab(tmp_path):
    book = openpyxl.load_workbook(path := exported(week := with_fleet(), tmp_path / "plan.xlsx"))
    (sheet := book["Mon, 2 Lorry"])["A1"] = "Tue: Route 2, Lorry"
    book.save(path)
    with pytest.raises(InputError, match="its title says Tue, but its tab says Mon"):
        routes_of(week, path)
    sheet.title = "Tue, 2 Lorry"
    book.save(path)
    assert routes_of(week, path)[1] == ("Tue", 2, "Lorry", "gym")


@pytest.mark.parametrize(
    ("make", "row", "edited", "routes"),
    [
        (laundry, "Mon,1,2,spa", "Wed,1,2,spa", ["Mon inn", "Mon gym", "Wed spa inn pub lab"]),
        (laundry, "Mon,1,2,spa", "Mon,3,2,spa", ["Mon inn", "Mon gym", "Wed spa inn pub lab"]),
        (laundry, "Mon,1,2,spa", "Wed,3,2,spa", ["Mon inn", "Mon gym", "Wed spa inn pub lab"]),
        (laundry, "Mon,2,1,gym", "Tue,2,1,gym", ["Mon inn spa", "Tue gym", "Wed inn pub lab"]),
        (laundry, "Wed,3", "Tue,3", ["Mon inn spa", "Mon gym", "Tue inn pub lab"]),
        (
            with_fleet,
            "Wed,3,Van,2,pub",
            "Mon,3,Lorry,2,pub",
            ["Mon inn spa", "Mon gym pub", "Wed inn lab"],
        ),
        (
            with_fleet,
            "Wed,3,Van,2,pub",
            "Mon,3,Van,2,pub",
            ["Mon inn spa pub", "Mon gym", "Wed inn lab"],
        ),
    ],
)
def test_a_stop_is_moved_by_its_day_or_its_route(tmp_path, read, make, row, edited, routes):
    text = exported(week := make(), tmp_path / "first.csv").read_text().replace(row, edited)
    listed = read(week, text)
    assert [f"{day} {stops}" for day, _, _, stops in listed] == routes
    assert len({number for _, number, _, _ in listed}) == 3


def test_a_day_with_several_routes_needs_one_named(tmp_path, read):
    text = exported(laundry(), tmp_path / "first.csv").read_text()
    with pytest.raises(
        InputError, match="line 11: route 3 is driven on Wed, and this row says Mon"
    ):
        read(laundry(), text.replace("Wed,3,2,pub", "Mon,3,2,pub"))


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("a.csv", "vehicle,id\nVan,inn\n", "line 2: several days .* as a column day does"),
        ("a.sol", "Route #1: inn\n", "line 1: several days .* 'Day #1: Mon' does"),
        ("a.json", '{"routes": [["inn"]]}', 'route 1: several days .* "days" beside'),
        ("a.csv", "day,vehicle,id\nFunday,Van,inn\n", r"line 2, column 1 \(day\): 'Funday' is not"),
        ("a.csv", "day,vehicle,id\nMon-Tue,Van,inn\n", "Mon-Tue is more than one of the days"),
        ("a.sol", "Route #1: inn\nDay #2: Mon", "line 2: there must be one route 2"),
        ("a.sol", "Route #1: inn\nDay #1: Mon", "line 1: name its vehicle"),
    ],
)
def test_a_plan_without_its_days_is_refused(read, name, text, words):
    with pytest.raises(InputError, match=words):
        read(with_fleet(), text, name)


def test_a_single_day_is_told_of_a_plan_for_several(tmp_path):
    day = laundry().replace(
        days=None, patterns=None, ids=["yard", "inn", "x", "spa", "gym", "pub", "lab"]
    )
    with pytest.warns(JaxvrpWarning, match="the plan has several days"):
        read_listed(exported(laundry(WEEKDAYS), tmp_path / "plan.csv"), day)
    with pytest.raises(InputError, match="needs --days too"):
        read_listed(exported(laundry(), tmp_path / "plan.sol"), day)


def test_check_names_the_route_and_the_day_of_each_fault(command, write, tmp_path):
    stops = write("id,x,y,demand,days\nDepot,0,0,0,\nA,3,4,1,Mon\nB,0,5,1,Tue\n", "stops.csv")

    def check(plan, *options):
        terms = "--days", "Mon-Tue", "--capacity", 5, "--vehicles", 1
        return command("check", stops, write(plan, "plan.csv"), *terms, *options)

    assert check("date,vehicle,id\n2026-03-02,1,A\n2026-03-03,1,B\n")[0] == 0
    status, out, _ = check("day,vehicle,id\nMon,1,A\nMon,2,B\n", "--out", tmp_path / "lists.html")
    assert (status, out.count("is more than the fleet")) == (1, 1)
    assert "route 2 (Mon): customer B is visited on Mon, and is to be visited on Tue [" in out
    assert "2 routes on Mon is more than the fleet of 1" in (tmp_path / "lists.html").read_text()
    status, _, error = check("day,vehicle,id\nMon,1,A\nSat,1,B\n")
    assert status == 2
    assert "line 3: Sat is not one of the days that are planned" in error


def test_a_lock_on_a_day_off_is_not_handed_to_a_vehicle_that_is_alike(tmp_path):
    files, text = Files(tmp_path), stops("visits", "1")
    given = {"days": "Mon-Tue", "fleet": "Vehicle,Speed,Days\nVan,40,Mon\nLorry,40,\n"}
    said = files.refusal(text, lock="day,vehicle,id\nTue,Van,A\n", **given)
    assert "line 2: vehicle Van does not work on Tue" in said
    assert files.load(text, lock="day,vehicle,id\nTue,Lorry,A\n", **given).roster.has_locks
