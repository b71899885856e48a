"""Windows, shifts, releases and traffic that name their date or weekday."""

from datetime import UTC, datetime, timedelta
from itertools import permutations, product

import numpy as np
import openpyxl
import pytest

from jaxvrp import Plan, Vehicle, check
from jaxvrp.formats.cells.cell import Cell
from jaxvrp.formats.cells.weekday_windows import by_weekday
from tests.week_tables import VAN, WEEK, Files, stops, wishes

MON, TUE, WED, THU = (f"2026-03-0{day}" for day in (2, 3, 4, 5))
DATED = stops(
    "window",
    f"{MON} 08:00-12:00",
    f"{TUE} 08:00-12:00; {THU} 08:00-12:00",
    f"{THU} 08:00-12:00",
    depot=f"{MON} 06:00 - {THU} 18:00",
)
VAN_BY_DAY = "Vehicle,Speed,Shift\n" + "".join(f"{d},40,{d} 07:00-16:00\n" for d in (MON, TUE, THU))


@pytest.fixture
def files(tmp_path):
    return Files(tmp_path)


def judged(instance, routes, days):
    return check(instance, Plan(routes, {}, days=days))


def windows(instance, stop):
    """In hours, on each of its days."""
    row, calendar = instance.row_of[stop], instance.week.calendar
    days = calendar.indices(instance.week.allowed[row])
    return [[(a / 60, b / 60) for a, b in instance.windows_of(row, day)] for day in days]


def test_a_shift_without_a_date_holds_on_each_day(files):
    instance, said = files.heard(DATED, fleet=VAN)
    assert (wishes(instance), instance.week.starts.any()) == ([MON, f"{TUE} {THU}", THU], False)
    assert "the windows lie on 3 days" in said
    good = judged(instance, [["A"], ["B", "C"]], [MON, THU])
    assert (good.feasible, good.objectives["longest_route"] < 9 * 60) == (True, True)
    assert not judged(instance, [["A", "B", "C"]], [MON]).feasible


def test_a_shift_from_python_holds_on_each_day_too(files):
    assert files.load(DATED, fleet=[Vehicle(opens=420, closes=960)]).days == (MON, TUE, THU)
    dated = files.load(DATED, fleet=VAN_BY_DAY).fleet
    assert "fleet[0].opens: over several days" in files.refusal(DATED, fleet=dated, days=WEEK)


@pytest.mark.parametrize("seed", range(12))
def test_a_week_is_judged_as_a_vehicle_for_each_date_would_be(files, seed):
    rng, begins = np.random.default_rng(seed), (7, 20)[seed % 2]

    def at(hours):
        return f"{datetime(2026, 3, 2) + timedelta(hours=float(hours)):%Y-%m-%d %H:%M}"

    def cells():
        opens = 24 * np.arange(3) + begins + rng.integers(0, 6, 3 if seed % 4 > 1 else 1)
        ready = at(opens[rng.integers(3)] + 1) * (seed % 3 == 0)
        return "; ".join(f"{at(hour)} - {at(hour + 2)}" for hour in opens) + f",{ready}"

    text = stops("window,release", cells(), cells(), cells(), depot=f"{at(0)} - {at(96)},")
    slow = "".join(f"{at(hour)},{rng.choice([0.4, 1])}\n" for hour in range(0, 96, 5))
    options = {"speed": 40, "traffic": f"from,factor\n{slow}" if seed % 3 == 1 else None}
    shifts = (f"{d},{at(24 * d + begins)} - {at(24 * d + begins + 9)}\n" for d in range(3))
    dated = files.load(text, fleet="Vehicle,Shift\n" + "".join(shifts), **options)
    daily = f"Vehicle,Shift\nVan,{begins}:00-{(begins + 9) % 24}:00\n"
    week = files.load(text, fleet=daily, days=f"{MON}..{WED}", **options)
    for order, days in product(("ABC", "BCA", "CAB", "CBA"), permutations(range(3), 2)):
        routes = [list(order[:2]), [order[2]]]
        ours = judged(week, routes, [week.days[day] for day in days])
        theirs = check(dated, Plan(routes, {}, list(days)))
        assert ours.feasible == theirs.feasible
        if ours.feasible:
            longest = theirs.objectives["longest_route"]
            assert ours.objectives["longest_route"] == pytest.approx(longest, abs=1e-3)


def test_unix_times_are_dates_too(files):
    def at(day, hour):
        return int(datetime(2026, 3, day, hour, tzinfo=UTC).timestamp())

    text = stops("from,until", *(f"{at(day, 8)},{at(day, 12)}" for day in (2, 3)), depot=",")
    instance = files.load(text.replace(",5,10,", ",5,600,"), fleet=VAN)
    assert (instance.days, windows(instance, "B")) == ((MON, TUE), [[(8, 12)]])
    assert instance.service.tolist() == [0, 10, 10]


def test_dated_shifts_stay_on_the_dated_clock_unless_days_are_named(files):
    instance = files.load(DATED, fleet=VAN_BY_DAY)
    assert (instance.days, instance.clock) == (None, "date")
    assert check(instance, Plan([["A"], ["B", "C"]], {}, [MON, THU])).feasible
    named = files.load(DATED, fleet=VAN_BY_DAY, days=WEEK)
    shifts = [(van.days, van.opens / 60, van.closes / 60) for van in named.fleet]
    assert shifts == [((day,), 7, 16) for day in ("Mon", "Tue", "Thu")]


@pytest.mark.parametrize("shift", [f"{MON} 06:00 - {THU} 18:00", "0:00-24:00"])
def test_a_journey_of_several_days_stays_one_route(files, shift):
    instance = files.load(DATED, fleet=f"Vehicle,Speed,Shift\nLorry,40,{shift}\n")
    assert check(instance, [["A", "B", "C"]]).feasible


def test_a_night_belongs_to_the_day_on_which_it_begins(files):
    fleet, night = (
        VAN.replace("7:00-16:00", "20:00-6:00"),
        [f"{MON} 22:00-23:00", f"{TUE} 02:00-03:00"],
    )
    assert files.load(stops("window", *night), fleet=fleet).days is None
    instance = files.load(stops("window", *night, f"{WED} 02:00-03:00"), fleet=fleet)
    assert (wishes(instance), windows(instance, "C")) == ([MON, MON, TUE], [[(26, 27)]])
    assert judged(instance, [["A", "B"], ["C"]], [MON, TUE]).feasible


def test_a_date_beside_a_night_is_that_of_the_visit(files):
    fleet = VAN.replace("7:00-16:00", "20:00-6:00")
    text = stops("Date,window", f"{MON},22:00-23:00", f"{TUE},2:00-3:00", f"{TUE},26:00-27:00")
    instance, said = files.heard(text, fleet=fleet)
    assert (wishes(instance), "hours of B are in the early" in said) == ([MON, MON, TUE], True)
    dated = stops("Date,window", f"{MON},{MON} 22:00-23:00", f"{TUE},{TUE} 02:00-03:00")
    assert files.load(dated, fleet=fleet).days is None


@pytest.mark.parametrize(
    ("text", "pairs"),
    [
        ("do 12:00", [("", "do 12:00")]),
        ("Mon 2026-03-02 8:00-9:00", [("", "Mon 2026-03-02 8:00-9:00")]),
        ("Daily 8-12", [("", "8-12")]),
        ("Do 8-12, 14-18 Fr bis 12:00", [("Do", "8-12, 14-18"), ("Fr", "bis 12:00")]),
        ("Sun closed; Mon 8 am - 1 pm, Tue 9am-5pm", [("Mon", "8 am - 1 pm"), ("Tue", "9am-5pm")]),
    ],
)
def test_weekdays_are_told_from_their_times(text, pairs):
    assert [(days.text, times.text) for days, times in by_weekday(Cell(text, ""))] == pairs


def test_a_rota_gives_days_and_shifts(files):
    fleet = "Vehicle,Mon,Tue\nV1,6:00-14:00,OFF\nV2,7:00-15:00,7:00-15:00\n"
    instance, said = files.heard(stops("days", ""), days="Mon-Tue", fleet=fleet)
    assert ([(v.days, v.opens) for v in instance.fleet], said) == ([(("Mon",), 360), ((), 420)], "")
    said = files.heard(stops("days", ""), days="Mon-Tue", fleet=fleet.replace("OFF", "9:00-12:00"))[
        1
    ]
    assert "give the vehicle a row for each" in said


def test_a_depots_hours_hold_on_each_day_if_the_stops_need_several(files):
    text = stops("window", f"{MON} 08:00-12:00", f"{WED} 08:00-12:00")
    assert files.load(text, depot_hours="6:00-18:00").days == (MON, WED)


def test_whole_days_as_windows_are_allowed_days(files):
    instance = files.load(stops("From,Until", f"{MON},{WED}", f",{TUE}", depot=","), fleet=VAN)
    assert wishes(instance) == [f"{MON} {TUE} {WED}", f"{MON} {TUE}"]
    assert not instance.week.starts.any()


@pytest.mark.parametrize(
    ("extra", "cells"),
    [
        ("window", ["Mon 8:00-9:00; Tue-Wed 14:00-15:00; Thu closed", "10:00-12:00"]),
        ("window", ['"Mo: 8-9, Di-Mi: 14:00-15:00"', "Mon-Fri 10:00-12:00"]),
        ("Opening hours", ["Mo 8-9; Di-Mi 14-15", "10-12"]),
        ("Mon,Tue,Wed", ["8:00-9:00,14:00-15:00,14:00-15:00", ",".join(["10:00-12:00"] * 3)]),
    ],
)
def test_windows_by_weekday(files, extra, cells):
    text = stops(extra, *cells)
    instance, said = files.heard(text, days="Mon-Thu", depot_hours="6:00-18:00")
    assert (windows(instance, "A"), said) == ([[(8, 9)], [(14, 15)], [(14, 15)]], "")
    assert windows(instance, "B")[:3] == [[(10, 12)]] * 3
    assert [(van.opens, van.closes) for van in instance.fleet] == [(360, 1080)]
    feasible = [judged(instance, [["B", "A"]], [day]).feasible for day in instance.days]
    assert feasible == [False, True, True, False]


def test_windows_by_weekday_need_the_days(files):
    text = stops("window", "Mon-Fri 8:00-17:00; Sat 8:00-12:00")
    assert "line 3, column 6 (window): 'Mon-Fri' needs the days to plan" in files.refusal(text)
    assert not files.load(text, days=WEEK).week.starts.any()
    assert windows(files.load(text, days="Sat"), "A") == [[(8, 12)]]
    assert "none of its hours lies on the days to plan" in files.refusal(text, days="Sun")


def test_a_depot_that_is_closed_on_some_days_has_no_vehicles_then(files):
    text = stops("window", "8:00-12:00", depot="Mon-Wed 6:00-18:00")
    assert wishes(files.load(text, days=WEEK)) == ["Mon Tue Wed"]
    text = stops("window", "8:00-12:00", depot="Mon 6:00-9:00; Mon 14:00-18:00")
    assert "only one window on each day" in files.refusal(text, days=WEEK)


@pytest.mark.parametrize("fleet", [None, VAN])
def test_a_depot_that_closes_early_on_saturday_has_its_vehicles_back_by_then(files, fleet):
    depot = "Mon-Fri 6:00-18:00; Sat 8:00-12:00"
    text = stops("window", "9:00-10:00", "11:30-15:00", depot=depot)
    week = files.load(text, days="Thu-Sun", fleet=fleet)
    for instance in (week, week.replace()):
        assert instance.windows_of(0, 2) == [(480, 720)]
        assert instance.kinds.count.astype(bool).tolist() == [True, True, True, False]
        assert judged(instance, [["A"], ["B"]], ["Sat", "Fri"]).feasible
        assert not judged(instance, [["A"], ["B"]], ["Fri", "Sat"]).feasible


@pytest.mark.parametrize("windows", [["", ""], ["Fri 9:00-10:00; Sat 9:00-11:00", "8:00-16:00"]])
def test_a_depots_days_may_be_in_an_option_or_a_sheet(files, tmp_path, windows):
    hours = "Mon-Fri 6:00-18:00; Sat 8:00-12:00"
    text = stops("window", *windows, depot=hours)
    expected = files.load(text, days="Fri-Sun", fleet=VAN).fingerprint
    bare = stops("window", *windows)
    assert files.load(bare, days="Fri-Sun", fleet=VAN, depot_hours=hours).fingerprint == expected
    assert "needs the days to plan" in files.refusal(bare, depot_hours=hours)
    book = openpyxl.Workbook()
    depots = f"id,lat,lon,window\nDepot,52,0,{hours}"
    for title, lines in {"Vehicles": VAN, "Depots": depots}.items():
        sheet = book.create_sheet(title)
        for line in lines.splitlines():
            sheet.append(line.split(","))
    book.save(tmp_path / "fleet.xlsx")
    customers = bare.replace("Depot,52,0,,,\n", "")
    read = files.load(customers, days="Fri-Sun", fleet=tmp_path / "fleet.xlsx")
    assert read.fingerprint == expected


def test_a_late_shift_stays_at_home_when_the_depot_has_closed(files):
    fleet = "Vehicle,Speed,Shift\nEarly,40,6:00-14:00\nLate,40,13:00-21:00\n"
    text = stops("window", "8:00-16:00", depot="Fri 6:00-21:00; Sat 6:00-12:00")
    assert files.load(text, days="Fri-Sat", fleet=fleet).kinds.count.tolist() == [1, 1, 1, 0]


def test_a_dated_release_rules_out_the_days_before_it(files):
    text = stops("window,release", f"8:00-10:00,{TUE} 11:00")
    early = files.load(text, days=f"{MON}..{THU}", fleet=VAN)
    assert (wishes(early), early.releases) == ([f"{WED} {THU}"], None)
    late = files.load(text.replace("11:00", "09:55"), days=f"{MON}..{THU}", fleet=VAN)
    assert [judged(late, [["A"]], [day]).feasible for day in (TUE, WED)] == [False, True]


def test_a_daily_release_beside_hours_that_differ_is_refused_by_name(files):
    text = stops("window,release", "Mon 8:00-12:00; Tue 9:00-12:00,8:00")
    assert "give it a date" in files.refusal(text, days=WEEK, fleet=VAN)


@pytest.mark.parametrize(
    ("traffic", "slow"),
    [
        ("from,factor\n0:00,0.5\n", [1, 1, 1]),
        ("day,from,factor\nMon-Fri,0:00,0.5\nSat,0:00,1\n", [1, 1, 1]),
        ("day,from,factor\nMon,0:00,0.5\nWed,0:00,0.5\n", [1, 0, 1]),
        (f"day,from,factor\n,0:00,0.5\n{TUE},0:00,1\n", [1, 0, 1]),
        (f"from,factor\n{TUE} 06:00,0.5\n{TUE} 20:00,1\n", [0, 1, 0]),
    ],
)
def test_traffic_by_weekday_or_date(files, traffic, slow):
    text, options = stops("window", "8:00-12:00"), {"days": f"{MON}..{WED}", "fleet": VAN}
    instance, free = files.load(text, traffic=traffic, **options), files.load(text, **options)

    def driving(instance, day):
        return judged(instance, [["A"]], [day]).objectives["longest_route"] - 10

    ratios = [driving(instance, day) / driving(free, day) for day in instance.days]
    assert ratios == pytest.approx([1 + each for each in slow])
    assert instance.week.starts.any() == (0 in slow)


def test_daily_traffic_repeats_where_windows_differ(files):
    text = stops("window", "Mon 8:00-8:30; Tue 13:00-14:00; Wed 8:00-8:30")
    traffic = "from,factor\n0:00,1\n7:00,0.5\n10:00,1\n"
    instance = files.load(text, days="Mon-Wed", fleet=VAN, traffic=traffic)
    times = [judged(instance, [["A"]], [d]).objectives["longest_route"] - 10 for d in instance.days]
    assert times == pytest.approx([2 * times[1], times[1], 2 * times[1]])
