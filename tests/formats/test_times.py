import math

import pytest
from table_support import advised, heard, hours, quietly, refusal, table


@pytest.mark.parametrize(
    ("text", "window"),
    {
        "1:00-3:00 PM": (13, 15),
        "2-4pm": (14, 16),
        "11:30-1:00 PM": (11.5, 13),
        "8:00-11:00 AM": (8, 11),
        "10-12pm": (10, 12),
        "12-2 p.m.": (12, 14),
        "9am-5": (9, 17),
        "9 - noon": (9, 12),
        "8-12 Uhr": (8, 12),
        "8h30 à 12h": (8.5, 12),
        "von 8.30 bis 12.00": (8.5, 12),
        "between 2 and 4pm": (14, 16),
        "before 12:00": (7, 12),
        "after 2pm": (14, math.inf),
        "all day": (7, math.inf),
        "Morning (8-12)": (8, 12),
    }.items(),
)
def test_a_window_as_people_type_it(write, text, window):
    assert hours(quietly(write(table("Time window", "7:00 AM - 7:00 PM", text))))[:2] == [
        (7, 19),
        window,
    ]


def test_pm_in_one_column_holds_for_the_other(write):
    assert hours(quietly(write(table("From,Until", "7:00,19:00", "1:00,3:00 PM"))))[1] == (13, 15)


def test_a_date_before_a_range_holds_for_both_ends(write):
    instance = quietly(write(table("Slot", "2025-03-03 7:00-19:00", "2025-03-03 1-3 PM")))
    assert (instance.closes - instance.opens[0]).tolist()[:2] == [720, 480]


def test_a_night_shift_runs_into_the_next_day(write):
    night = ["21:00,23:00", "23:00,2:00", "1:00,3:00"]
    expected = [(20, 30), (21, 23), (23, 26), (25, 27)]
    assert hours(quietly(write(table("From,Until", "20:00,6:00", *night)))) == expected
    path = write(table("From,Until", ",", *night))
    assert hours(quietly(path, depot_hours="20:00-6:00")) == expected
    instance, said = heard(path)
    assert (hours(instance)[1:], "overnight" in said) == (expected[1:], True)


def test_a_shop_that_receives_at_night_is_served_in_the_early_morning(write):
    assert hours(heard(write(table("From,Until", "5:00,15:00", "20:00,7:00")))[0])[1] == (0, 7)


def test_nine_to_five_is_asked_about(write):
    message = refusal(write(table("Window", "7:00-19:00", "9:00-5:00")))
    assert "write 17:00 for the afternoon, or 29:00 for the next day" in message


@pytest.mark.parametrize(
    ("day", "window"), [("700,1800", "930,1000"), ("7,18", "9.3,10"), ("700,1300", "930,1000")]
)
def test_numbers_that_may_be_times_of_day_are_asked_about(write, day, window):
    path = write(table("From,Until,Service", f"{day},", f"{window},20"))
    instance = quietly(path, **advised(refusal(path), "window-unit"))
    assert (instance.clock, hours(instance)[1], instance.service[1]) == ("time", (9.5, 10), 20)


def test_minutes_stay_minutes(write):
    assert quietly(write(table("From,Until", "420,1080", "540,600"))).opens[1] == 540
    assert (
        quietly(write(table("From,Until", "700,1800", "900,1000")), time_unit="minutes").opens[1]
        == 900
    )
    assert "--window-unit clock" in heard(write(table("From,Until", "600,1200", "900,1200")))[1]


@pytest.mark.parametrize(
    ("day", "window"),
    [
        ("0700,1800", "930,1000"),
        ("070000,180000", "093000,100000"),
        ("7.00,18.00", "9.30,10.00"),
        ("0.25,0.75", "0.395833,0.416667"),
    ],
)
def test_numbers_that_can_only_be_times_of_day_are_read(write, day, window):
    assert hours(heard(write(table("From,Until", day, window)))[0])[1] == (9.5, 10)


@pytest.mark.parametrize("service", ["600000", "600", "10 min"])
@pytest.mark.parametrize("unit", [None, "seconds"])
def test_unix_milliseconds(write, service, unit):
    day, window = "1773648000000,1773684000000,", f"1773651600000,1773652200000,{service}"
    instance = quietly(write(table("From,Until,Service", day, window)), time_unit=unit)
    assert (instance.opens[1], instance.closes[1], instance.service[1]) == (
        1773651600,
        1773652200,
        600,
    )
    assert instance.durations == pytest.approx(instance.distances * 120)


def test_milliseconds_since_midnight_are_offered(write):
    path = write(table("From,Until", "25200000,64800000", "32400000,36000000"))
    assert hours(quietly(path, **advised(refusal(path), "window-unit")))[1] == (9, 10)


@pytest.mark.parametrize(
    "text", ["1h 30min", "1:30", "PT1H30M", "90'", "90 Min.", "1.5 Std", "5400 s"]
)
def test_a_service_time_as_people_type_it(write, text):
    assert quietly(write(table("Service", "", text))).service[1] == 90
