"""Several windows, releases, breaks and reloads in tables."""

from datetime import time, timedelta

import numpy as np
import pytest
from fleet_tables import FLEET, ONE_DEPOT, STOPS, Pair, rows_of, with_column
from sheets import Shown, xlsx
from table_support import advised, heard, quietly, refusal, table

DAY = 1440
SPLIT = [(480, 720), (840, 1080)]


@pytest.fixture
def pair(write):
    return Pair(write)


def windowed(*texts, heading="window"):
    return table(heading, *(f'"{text}"' for text in texts))


def breaks(vehicle):
    return [(each.length, *each.windows[0]) for each in vehicle.breaks]


@pytest.mark.parametrize(
    "text",
    [
        "8:00-12:00; 14:00-18:00",
        "14:00-18:00;8:00-12:00;",
        "8:00 - 12:00, 14:00 - 18:00",
        "08:00–12:00\n14:00–18:00",
        "8-12 / 14-18",
        "8am-12pm and 2-6pm",
        "8.00-12.00 Uhr und 14.00-18.00 Uhr",
        "8:00-10:00, 9:00-12:00 and 14:00-18:00",
        "8h-12h | 14h-18h",
        "8:00 to 12:00 or 14:00 to 18:00",
        "8:00-10:00; 9:00-12:00; 14:00-18:00",
    ],
)
def test_several_windows(write, text):
    instance = quietly(write(windowed("6:00-20:00", text, "9:00-10:00")))
    assert [instance.windows_of(row) for row in range(3)] == [[(360, 1200)], SPLIT, [(540, 600)]]


@pytest.mark.parametrize(
    ("depot", "text", "options"),
    [
        ("0-1300", "480-720; 840-1080", {"time_unit": "minutes"}),
        ("0-1300", "[[480, 720], [840, 1080]]", {"time_unit": "minutes"}),
        ("0-1300", "480-720\n840-1080", {"time_unit": "minutes"}),
        ("0600-2000", "0800-1200; 1400-1800", {}),
        ("600-2000", "800-1200; 1400-1800", {"window_unit": "clock"}),
        ("6-20,5", "8-12; 14-18", {"window_unit": "hours"}),
    ],
)
def test_several_windows_in_plain_numbers(write, depot, text, options):
    assert quietly(write(windowed(depot, text)), **options).windows_of(1) == SPLIT


@pytest.mark.parametrize(
    ("text", "later"),
    [
        ("2025-03-04 8:00-12:00; 14:00-18:00", 0),
        ("2025-03-04 8am-12pm; 2-6pm", 0),
        ("Mar 4, 2025 8:00 AM - 12:00 PM; 2:00 PM - 6:00 PM", 0),
        ("4.3.2025 8:00-12:00; 5.3.2025 14:00-18:00", DAY),
        ("2025-03-04T08:00/2025-03-04T12:00; 2025-03-05T14:00/2025-03-05T18:00", DAY),
    ],
)
def test_several_windows_with_dates(write, text, later):
    instance = quietly(write(windowed("2025-03-04 0:00 - 2025-03-06 0:00", text)))
    windows = np.array(instance.windows_of(1)) - instance.opens[0]
    assert windows.tolist() == [[480, 720], [840 + later, 1080 + later]]


def test_several_windows_in_a_night(write):
    instance = quietly(write(windowed("20:00-6:00", "21:00-22:00; 23:30-0:30; 3:00-4:00")))
    assert instance.windows_of(1) == [(1260, 1320), (1410, 1470), (1620, 1680)]


def test_several_windows_beside_a_depot_without_a_row_or_hours(write):
    text = windowed("", "before 12:00; after 14:00", "8:00-12:00; 14:00-18:00")
    text = text.replace('Depot,48.2,11.5,0,""\n', "")
    instance, said = heard(write(text), depot=(48.2, 11.5))
    assert "no opening time" in said
    assert (instance.windows_of(1), instance.windows_of(2)) == ([(0, 720), (840, np.inf)], SPLIT)
    late = heard(write(windowed("", "8:00-12:00; 14:00-18:00")))[0]
    assert 440 < late.opens[0] < 480


@pytest.mark.parametrize("text", ["8:00;12:00", "8:00, 12:00", "between 8:00 and 12:00"])
def test_one_window_may_hold_a_separator(write, text):
    assert quietly(write(windowed("6:00-20:00", text))).windows_of(1) == [(480, 720)]


def test_an_afternoon_without_pm_is_doubted(write):
    assert "early morning" in heard(write(windowed("0:00-20:00", "9:00-12:00; 2:00-5:00")))[1]


@pytest.mark.parametrize(
    ("window", "release", "since_opening"),
    [
        ("6:00-20:00", "9:30", 210),
        ("6:00-20:00", "5:00", -60),
        ("20:00-6:00", "1:00", 300),
        ("20:00-6:00", "18:00", -120),
        ("0-600", "90", 90),
        ("2025-03-04 6:00-20:00", "9:30", 210),
        ("2025-03-04 6:00-20:00", "2025-03-04 9:30", 210),
        ("2025-03-04 20:00 - 2025-03-05 6:00", "1:00", 300),
        ("1741068000-1741118400", "1741080600", 12600),
    ],
)
def test_releases_are_on_the_windows_clock(write, window, release, since_opening):
    instance = quietly(write(table("window,release", f"{window},", f"{window},{release}", ",")))
    assert (instance.releases - instance.opens[0]).tolist()[:3] == [-np.inf, since_opening, -np.inf]


@pytest.mark.parametrize(("text", "clock"), [("9:30", "time"), ("2025-03-04 9:30", "date")])
def test_releases_alone_set_the_clock(write, text, clock):
    instance, _ = heard(write(table("Release time", "", text)))
    assert (instance.clock, instance.releases[1] - instance.opens[0]) == (clock, 570)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (windowed("6:00-12:00; 13:00-20:00", ""), "line 2, column 5 (window): a depot can have"),
        (windowed("", "8:00-12:00; 14:00"), "line 3, column 5 (window): '8:00-12:00; 14:00' is"),
        (windowed("", "after 8:00; before 12:00"), "is not a list of windows"),
        (windowed("", "8:00-9:00; 12:00-10:00"), "line 3, column 5 (window): the window closes"),
        (windowed("0-900", "10-20; 50-40"), "line 3, column 5 (window): a window closes before"),
        (windowed("", ";".join(f"{k}0-{k}5" for k in range(1, 202))), "past the limit of 200"),
        (table("release", "", "soon"), "line 3, column 5 (release): 'soon' is not"),
        (table("window,release", "6:00-9:00,", ",2025-03-04 9:30"), "not the same kind of time"),
        (table("window,release", "2025-03-04 - 2025-03-06,", ",9:30"), "9:30 needs its date"),
    ],
)
def test_a_bad_time_is_named_by_its_cell(write, text, message):
    assert message in refusal(write(text))


@pytest.mark.parametrize(
    ("headings", "cells"),
    [
        ("break,break_window,reloads,reload_time", "45,11:30-13:30,2,20"),
        ("Lunch break,Lunch window,Max reloads,Reload (min)", "0:45,11:30am-1:30pm,2,20"),
        ("Break (h),Break time,Max trips,Turnaround time", "0.75,11:30-13:30,3,20 min"),
        (
            "Break duration,Earliest break,Latest break,Reloads,Reloading time",
            "45,11:30,13:30,2,20",
        ),
        ("Pausendauer,Pausenfenster,Nachladen,Nachladezeit", "45 Min.,11.30-13.30 Uhr,2,20"),
    ],
)
def test_breaks_and_reloads(pair, headings, cells):
    van, lorry = pair.quietly(f"start,weight,volume,{headings}\nN,900,9,{cells}\nS,900,9\n").fleet
    assert (breaks(van), van.reloads, van.reload_time) == ([(45, 690, 810)], 2, 20)
    assert not lorry.goes_further


def test_breaks_in_a_workbook(write):
    fleet = [["vehicle", "start", "weight", "volume", "break", "break_window", "reloads"]]
    fleet += [
        ["Van", "N", 900, 9, Shown(timedelta(minutes=30), "h:mm"), Shown(time(12), "h:mm"), "any"]
    ]
    (van,) = quietly(write(xlsx({"Stops": rows_of(STOPS), "Fleet": fleet})), capacity=None).fleet
    assert (breaks(van), van.reloads) == ([(30, 720, 720)], None)


def with_break(length, window, fleet=FLEET):
    return with_column(with_column(fleet, "break", length), "break_window", window)


def test_several_breaks_are_taken_in_order(pair):
    van = pair.quietly(with_break("45; 15", "12:00-13:00; 9:00-10:00")).fleet[0]
    assert breaks(van) == [(15, 540, 600), (45, 720, 780)]


@pytest.mark.parametrize(
    ("shift", "window", "since_opening"),
    [
        ("22:00-6:00", "1:00-2:00", (180, 240)),
        ("22:00-6:00", "23:30-0:30", (90, 150)),
        ("14:00-22:00", "12:00-13:00", (-120, -60)),
        ("2025-03-04 22:00 - 2025-03-05 6:00", "1:00-2:00", (180, 240)),
    ],
)
def test_a_break_falls_in_its_shift(pair, shift, window, since_opening):
    fleet = with_break(30, window, f"vehicle,capacity,shift\nVan,9,{shift}\n")
    (van,) = pair.quietly(fleet, ONE_DEPOT).fleet
    assert tuple(moment - van.opens for moment in van.breaks[0].windows[0]) == since_opening


def test_doubtful_lengths_and_idle_columns_are_said(pair):
    assert "0.5 is read as minutes" in pair.heard(with_break(0.5, "12:00-13:00"))[1]
    assert "no column allows reloads" in pair.heard(with_column(FLEET, "reload_time", 20))[1]
    assert pair.quietly(with_break(0, "12:00-13:00")).fingerprint == pair.quietly().fingerprint
    assert pair.quietly(with_column(FLEET, "reloads", "yes")).fleet[0].reloads is None


def test_other_columns_about_breaks_do_not_pass_unnoticed(pair):
    fleet = with_column(FLEET, "Break after working", "6h")
    message = pair.refusal(fleet)
    assert "line 2, column 5 (Break after working): jaxvrp cannot plan by this column" in message
    assert not pair.quietly(fleet, **advised(message, "fleet-columns")).day_features


@pytest.mark.parametrize(
    ("fleet", "message"),
    [
        (with_column(FLEET, "break", "", 45), "line 3, column 5 (break): a break needs a window"),
        (with_break("", "12:00-13:00"), "line 2, column 6 (break_window): there is a window for"),
        (with_break(30, "before 13:00"), "(break_window): a break's window needs both ends"),
        (with_break(30, "13:00-12:00"), "(break_window): the window closes before it opens"),
        (with_break(30, "9:00-10:00; 12:00-13:00"), "each break needs one length and one window"),
        (with_break(-5, "12:00-13:00"), "line 2, column 5 (break): -5 is not a length of time"),
        (with_break("yes", "12:00-13:00"), "line 2, column 5 (break): 'yes' is not a number"),
        (with_column(FLEET, "reloads", 1.5), "line 2, column 5 (reloads): 1.5 is not a whole"),
    ],
)
def test_a_bad_break_or_reload_is_named_by_its_cell(pair, fleet, message):
    assert message in pair.refusal(fleet)
