"""Days, patterns and a row for each visit."""

import itertools
import pickle

import numpy as np
import pytest
from days import random_day
from weeks import over_three_days, shops

from jaxvrp import Break, InputError, Instance, Vehicle
from jaxvrp.formats.results.checkpoint import instance_bytes, read_instance
from jaxvrp.problem.calendar import Calendar
from jaxvrp.problem.patterns import evenly_spread

FOUR_WEEKS = "2026-03-02..2026-03-29"


def two_shops(**changes):
    usual = {"demands": [0, 1, 1], "coordinates": [(0, 0), (1, 0), (0, 1)], "capacity": 5}
    return Instance(**usual | {"ids": ["Depot", "A", "B"], "days": "Mon-Fri"} | changes)


def patterns_of(instance, stop="A"):
    week = instance.week
    return {week.calendar.words(mask, "+") for mask in week.listed[instance.row_of[stop]]}


@pytest.mark.parametrize(
    ("given", "names"),
    [
        ("Mon-Wed", ("Mon", "Tue", "Wed")),
        ("Monday..Tuesday", ("Monday", "Tuesday")),
        ("Sat-Mon", ("Sat", "Sun", "Mon")),
        ("Mon, Fri,Wed", ("Mon", "Wed", "Fri")),
        (["Montag", "Freitag"], ("Montag", "Freitag")),
        ("2026-03-06,2026-02-28..2026-03-01", ("2026-02-28", "2026-03-01", "2026-03-06")),
        (3, (1, 2, 3)),
        ("2-4", (2, 3, 4)),
        (["early", "late"], ("early", "late")),
    ],
)
def test_days_keep_the_names_that_they_were_given(given, names):
    assert Calendar(given).names == names == Calendar(list(names)).names


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ("2026-03-01..2026-04-01", "32 days is past the limit of 31"),
        ("1..999999999", "999,999,999 days is past the limit of 31"),
        ("Mon,Tue,Monday", "the day Monday is listed twice; for several weeks, give dates"),
        ("2026-03-06..2026-03-02", "end before they begin"),
        ("2026-02-30", "2026-02-30 is not a date"),
        ("2026-03-02,Tue", "all dates, or none"),
        ("2026-03-02,2028-03-02", "the days span 732 days"),
        ([], "at least one"),
    ],
)
def test_days_that_cannot_be_planned_are_refused(given, words):
    with pytest.raises(InputError, match=words):
        Calendar(given)


@pytest.mark.parametrize(
    ("days", "wishes", "patterns"),
    [
        ("Mon-Fri", {"visits": 2}, {"Mon+Thu", "Tue+Fri"}),
        ("Mon-Fri", {"visits": 3}, {"Mon+Wed+Fri"}),
        ("Mon-Sat", {"visits": 2}, {"Mon+Thu", "Tue+Fri", "Wed+Sat"}),
        ("Mon-Fri", {"visits": 2, "allowed_days": "Mon-Wed"}, {"Mon+Wed"}),
        ("Mon-Fri", {"allowed_days": "Tue;Sat"}, {"Tue"}),
        (4, {"visits": 2}, {"1+3", "2+4"}),
        ("Mon-Fri", {"patterns": "Mon+Tue; Fri+Sat", "visits": 4}, {"Mon+Tue"}),
        ("Mon-Fri", {"patterns": "Mon+Wed, Tue+Thu"}, {"Mon+Wed", "Tue+Thu"}),
        ("2026-03-02..2026-03-11", {"patterns": "Tue"}, {"2026-03-03+2026-03-10"}),
        ("2026-03-02..2026-03-11", {"allowed_days": "Tue"}, {"2026-03-03", "2026-03-10"}),
    ],
)
def test_what_a_stop_says_becomes_its_patterns(days, wishes, patterns):
    instance = two_shops(days=days, **{name: [None, own, None] for name, own in wishes.items()})
    assert patterns_of(instance) == patterns


def test_no_other_choice_of_days_is_more_even():
    calendar = Calendar("Mon-Sun")

    def unevenness(days):
        return sum(np.diff(days, append=days[0] + 7) ** 2)

    for allowed in range(1, 2**7):
        days = calendar.indices(allowed)
        for visits in range(1, len(days) + 1):
            least = min(map(unevenness, itertools.combinations(days, visits)))
            found = [calendar.indices(p) for p in evenly_spread(calendar, allowed, visits)]
            assert {(len(own), unevenness(own)) for own in found} == {(visits, least)}
            assert {day for own in found for day in own} <= {*days}


def test_visits_are_spread_over_the_days_that_have_a_vehicle_for_them():
    fleet = [Vehicle(name="lorry", days="Mon-Wed"), Vehicle(name="bike", capacity=0.5)]
    assert patterns_of(two_shops(fleet=fleet, visits=[None, 2, None])) == {"Mon+Wed"}


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"allowed_days": [None, None, "Tue;Thr"]}, r"\[2\] \(stop B\): 'Thr' is not a known day"),
        ({"allowed_days": [None, "Sat", None]}, r"stop A\): none of its days is among those"),
        ({"visits": [None, 6, 1]}, r"stop A\): it is to get 6 visits, but has only 5 days"),
        ({"visits": [None, 1.5, 1]}, "visits must be a whole number"),
        ({"patterns": [None, "Mon+Thu; Wed", None]}, "Wed and Mon.Thu differ in length"),
        ({"patterns": [None, ["Mon"] * 65, None]}, "65 patterns is past the limit of 64"),
        (
            {"allowed_days": [None, "Fri", None], "fleet": [Vehicle(days="Mon-Thu")]},
            r"stop A\): no vehicle that can serve it works on its days, Fri",
        ),
        ({"fleet": [Vehicle(name="van", days="Mnd")]}, "vehicle van: 'Mnd' is not a known day"),
        ({"ids": ["Depot", "A", "A"]}, "the id A is used twice"),
        ({"visits": [None, 2, 1], "one_of": [None, "x", "x"]}, "cannot be combined with one_of"),
        ({"split_deliveries": True}, "split deliveries cannot be combined with several days"),
        ({"days": None, "visits": [None, 2, 1]}, "visits needs the days to plan"),
        (
            {"picked_up_at": [None, None, "A"], "demands": [0, 0, 1], "visits": [None, 2, 3]},
            "the two ends of its shipment do not agree on their days",
        ),
    ],
)
def test_a_wish_that_cannot_be_met_names_its_row_and_the_cause(changes, words):
    with pytest.raises(InputError, match=words):
        two_shops(**changes)


def test_there_is_room_for_four_weeks_of_daily_visits():
    instance = two_shops(days=FOUR_WEEKS, visits=[None, 28, 12])
    assert instance.ids == ("Depot", *"A" * 28, *"B" * 12)
    with pytest.raises(InputError, match="22,400 visits over all days is past the limit of 20,000"):
        shops(800, days=FOUR_WEEKS, visits=[28] * 801)


def test_each_visit_of_a_shipment_has_its_own_pickup():
    instance = two_shops(picked_up_at=[None, None, "A"], demands=[0, 0, 1], visits=[None, None, 2])
    assert instance.ids == ("Depot", "A", "A", "B", "B")
    assert instance.partner.tolist() == [0, 3, 4, 1, 2]


def test_a_shift_without_an_end_is_over_at_midnight():
    assert two_shops(clock="time").kinds.closes.tolist() == [1440] * 5
    assert np.isinf(two_shops().kinds.closes).all()


def test_hours_by_day_move_a_vehicle_s_times_to_each():
    van = Vehicle(opens=420, closes=960, breaks=[Break(length=30, windows=[(720, 780)])])
    windows = [None, [(480, 600), (2 * 1440 + 840, 2 * 1440 + 900)], None]
    week = two_shops(days="Mon,Wed", fleet=[van], windows=windows, hours_by_day=True, clock="time")
    assert (week.kinds.opens.tolist(), week.kinds.closes.tolist()) == ([420, 3300], [960, 3840])
    assert week.kinds.breaks[1][0].windows == ((3600, 3660),)
    assert [week.windows_of(1, day) for day in (0, 1)] == [[(480, 600)], [(840, 900)]]


@pytest.mark.parametrize("features", [["shipments", "profiles", "setup"], ["traffic", "openings"]])
def test_a_week_is_the_same_when_built_again_or_stored(features, write):
    week = over_three_days(random_day(1, 8, features), 1)
    stored = read_instance(write(instance_bytes(week), "instance.npz"))
    for again in (week.replace(), pickle.loads(pickle.dumps(week)), stored):
        assert (again.fingerprint, again.ids) == (week.fingerprint, week.ids)
    assert over_three_days(random_day(1, 8, features), 2).fingerprint != week.fingerprint
