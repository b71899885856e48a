"""How long visits take: by option, by the unit, and by appointment."""

import math

import pytest
from table_support import NO_SERVICE, advised, everything_heard, heard, quietly, refusal, table

import jaxvrp

PALLETS = """\
id,lat,lon,Weight (t),Pallets,Collect pallets,Service
Depot,52,0,,,,
A,52.01,0,0.4,8,2,
B,52.01,0.01,0.1,1,,20
"""
BOTH = {"capacity": "weight=9,pallets=26"}
VISITS = "ID,lat,lon,{},{}\nDepot,52,0,7:00,18:00\nV1,52.01,0,8:00,9:00\nV2,52.01,0.01,8:00,9:00\n"


@pytest.mark.parametrize(
    ("options", "minutes"),
    [
        ({"service": "5min"}, [5, 20]),
        ({"service": 5}, [5, 20]),
        ({"service": "0:05", "service_per_unit": "pallets=7.5min"}, [80, 27.5]),
        ({"service_per_unit": {"Pallets": "30s"}}, [5, 20.5]),
        ({"service_per_unit": "pallets=1,5 min,kg=3s"}, [35, 26.5]),
    ],
)
def test_options_give_time_to_each_visit_and_each_unit(write, options, minutes):
    assert quietly(write(PALLETS), **BOTH, **options).service.tolist() == [0, *minutes]


def test_a_measure_need_not_be_limited_to_take_time(write):
    path = write(PALLETS.replace("Collect pallets", "Notes"))
    assert quietly(path, capacity="weight=9", service_per_unit="pallets=2").service[1] == 16


def test_one_measure_needs_no_name_and_a_shipment_counts_at_both_ends(write):
    path = write("id,x,y,demand,picked_up_at\nDepot,0,0,,\nP,1,1,,\nA,3,4,3,P\n")
    for given in ("2min", "crates=2min", 2):
        assert quietly(path, service_per_unit=given).service.tolist() == [0, 6, 6]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"service": "soon"}, "--service: 'soon' is not a length of time"),
        ({"service": -1}, "--service: '-1' is not a length of time"),
        ({"service_per_unit": "2min"}, "the loads are in weight and pallets, so say which"),
        ({"service_per_unit": "kegs=2min"}, "has no column of kegs"),
    ],
)
def test_bad_options_are_named(write, options, words):
    assert words in refusal(write(PALLETS), **BOTH, **options)


def test_service_is_converted_to_the_windows_unit(write):
    path = write(table("opens,closes", "0,30000"))
    assert quietly(path, time_unit="seconds", service="5min").service[1] == 300


def test_a_file_that_gives_its_own_keeps_it():
    instance, said = heard("R101", service=5, capacity=None, speed=None)
    assert (instance.service[1], said) == (
        10,
        "--service is not used, since every stop gives its own",
    )


@pytest.mark.parametrize("headings", [("StartTime", "EndTime"), ("Visit start", "Visit end")])
def test_two_appointments_at_once_need_two_carers(write, headings):
    instance, said = heard(path := write(VISITS.format(*headings)), capacity=math.inf)
    assert "are read as appointments" in said
    assert instance.windows_of(0) + instance.windows_of(1) == [(420, 1080), (480, 480)]
    assert instance.service.tolist() == [0, 60, 60]
    assert jaxvrp.check(instance, [["V1", "V2"]]).violations
    assert not jaxvrp.check(instance, [["V1"], ["V2"]]).violations
    windows = quietly(path, capacity=math.inf, **advised(said, "service"))
    assert (windows.windows_of(1), windows.service[1]) == ([(480, 540)], 10)


def test_the_ends_of_a_window_are_appointments_only_if_the_user_says(write):
    path = write(VISITS.format("Earliest", "Latest"))
    instance, (said,) = everything_heard(path, capacity=math.inf)
    assert (NO_SERVICE in said, instance.windows_of(1)) == (True, [(480, 540)])
    instance, said = everything_heard(path, capacity=math.inf, **advised(said, "columns"))
    assert (said, instance.windows_of(1), instance.service[1]) == ([], [(480, 480)], 60)


def test_an_appointment_in_one_cell(write):
    text = "id,lat,lon,Appointment,Duration\nDepot,52,0,7:00-18:00,\n"
    text += "A,52.01,0,9:00,45\nB,52.02,0,10:00-11:00,\nC,52.03,0,12:00-13:00,20\n"
    instance = quietly(write(text), capacity=math.inf)
    assert [instance.windows_of(row)[0] for row in (1, 2, 3)] == [
        (540, 540),
        (600, 600),
        (720, 760),
    ]
    assert instance.service.tolist() == [0, 45, 60, 20]


@pytest.mark.parametrize(
    ("headings", "cells"),
    [
        ("Start time,Duration", "8:00,45"),
        ("Planned start,Planned end,Duration", "8:00,8:45,45"),
        ("Visit time,Duration", "8:00,45"),
    ],
)
def test_a_visit_with_a_start_and_a_length(write, headings, cells):
    path = write(f"Client,lat,lon,{headings}\nMrs Ash,52.01,0,{cells}\n")
    instance = heard(path, capacity=math.inf, depot="52,0")[0]
    assert (instance.windows_of(1), instance.service[1]) == ([(480, 480)], 45)
