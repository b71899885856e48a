"""Heights, widths, lengths and weights in a table of vehicles."""

import pytest
from fleet_tables import with_column
from table_support import heard

import jaxvrp
from jaxvrp.formats import assembly

STOPS = "id,lat,lon,weight (kg)\nDepot,52,0,\nA,52.01,0,10\n"
FLEET = "vehicle,payload (kg),speed\nLorry,1000,50\n"


@pytest.fixture
def read(write, monkeypatch):
    """The vehicle, and what is said. No router is asked."""
    monkeypatch.setattr(assembly, "on_roads", lambda instance, *_: instance)

    def read(columns, router="valhalla", **options):
        fleet = FLEET.replace(",speed", "").replace(",50", "") if router else FLEET
        for heading, cell in columns.items():
            fleet = with_column(fleet, heading, cell)
        options |= (
            {"roads": "http://localhost:1", "router": router, "speed": None} if router else {}
        )
        instance, said = heard(write(STOPS, "stops.csv"), fleet=write(fleet, "v.csv"), **options)
        return instance.fleet[0], said

    return read


@pytest.mark.parametrize(
    ("columns", "expected"),
    [
        ({"height": "3.8", "width": "2.5"}, {"height": 3.8, "width": 2.5}),
        ({"Length": "12", "gross_weight": "18"}, {"length": 12, "gross_weight": 18}),
        ({"Vehicle height (cm)": "380", "GVW (kg)": "7500"}, {"height": 3.8, "gross_weight": 7.5}),
        ({"Overall length (ft)": "40", "Height": "12'6"}, {"length": 12.192, "height": 3.81}),
        (
            {"Height": "13 ft 6 in", "GVWR (lbs)": "26000"},
            {"height": 4.115, "gross_weight": 11.793},
        ),
        ({"Höhe": "3.8 m", "zul. Gesamtgewicht": "7.5 t"}, {"height": 3.8, "gross_weight": 7.5}),
        ({"Breite in mm": "2550", "PTAC": "3500 kg"}, {"width": 2.55, "gross_weight": 3.5}),
        ({"Max height": "4", "Max length": "12"}, {"height": 4, "length": 12}),
        ({"length_m": "7", "height": "0"}, {"length": 7}),
    ],
)
def test_headings_and_units(read, columns, expected):
    vehicle, said = read(columns)
    assert (vehicle.sizes, vehicle.capacity, vehicle.max_time) == (expected, 1000, None)
    assert not said


@pytest.mark.parametrize(
    ("heading", "cell", "unit", "size"),
    [("Height", "380", "cm", 3.8), ("Height", "13", "ft", 3.962), ("GVW", "3500", "kg", 3.5)],
)
def test_a_guessed_unit_is_said(read, heading, cell, unit, size):
    vehicle, said = read({heading: cell})
    assert list(vehicle.sizes.values()) == [size]
    assert f"{heading!r} is read in {unit}" in said


@pytest.mark.parametrize(
    "columns",
    [{"Length": "8h"}, {"Length (km)": "12"}, {"Length": "LWB"}, {"Load height": "1.9"}],
)
def test_other_lengths_and_heights_are_not_sizes(read, columns):
    vehicle, said = read(columns)
    assert not vehicle.sizes
    assert next(iter(columns)) in said


def test_earlier_meanings_hold(read):
    assert read({"Max length": "8h"})[0].max_time == 480
    assert read({"Length": "8h"}, fleet_columns="Length=max_time")[0].max_time == 480


@pytest.mark.parametrize("router", [None, "osrm"])
def test_sizes_that_choose_no_roads_change_nothing(read, router):
    vehicle, said = read({"Height (m)": "38", "Length": "7"}, router)
    assert vehicle == read({}, router)[0]
    assert "'Height (m)', 'Length' are not used" in said


def test_a_size_past_all_vehicles_is_refused(read):
    with pytest.raises(jaxvrp.InputError, match=r"line 2.*at most 10 m, not 38"):
        read({"Height (m)": "38"})
    with pytest.raises(jaxvrp.InputError, match="at most 100 t"):
        jaxvrp.Vehicle(gross_weight=7500)
