"""Drivers' hours, overtime, reload depots and the like in a table of vehicles."""

import pytest
from fleet_tables import FLEET, STOPS, Pair, with_column
from table_support import heard

import jaxvrp
from jaxvrp import Vehicle

FAR = "id,lat,lon,weight,service\nDepot,52,0,,\nA,53.2,0,10,10\nB,53.2,1.5,10,10\n"
LORRY = "vehicle,weight,speed,shift\nLorry,1000,60,6:00-20:00\n"
EU = {"break_after_driving": 270, "driving_break": 45, "break_split": (15, 30), "max_driving": 540}


@pytest.fixture
def pair(write):
    return Pair(write)


def lorry(columns, fleet=LORRY):
    for heading, cell in columns.items():
        fleet = with_column(fleet, heading, cell)
    return fleet


def further(vehicle):
    plain = Vehicle().given()
    return {name: value for name, value in vehicle.given().items() if name not in plain}


PAUSE = {"break_after_driving": 270, "driving_break": 45}
OVERTIME = {"overtime_after": 480, "overtime_cost_per_hour": 30}


@pytest.mark.parametrize(
    ("columns", "expected"),
    [
        ({"break": "45 min", "Break after driving": "4.5h"}, PAUSE),
        ({"Break (min)": "45", "Max continuous driving": "4:30"}, PAUSE),
        ({"Pause": "0:45", "Driving before break (h)": "4,5"}, PAUSE),
        (
            {"break": "45", "break_after_driving": "270", "break_split": "15; 30"},
            PAUSE | {"break_split": (15, 30)},
        ),
        (
            {"break": "45", "break_after_driving": "4h30", "Split break": "15 min + 30 min"},
            PAUSE | {"break_split": (15, 30)},
        ),
        ({"Max driving time": "9h"}, {"max_driving": 540}),
        ({"Daily driving limit (h)": "9"}, {"max_driving": 540}),
        ({"max_driving": "any"}, {}),
        ({"cost per hour": "20", "Overtime after": "8h", "Overtime rate": "30"}, OVERTIME),
        ({"cost per hour": "20", "Normal hours": "8h", "Overtime cost per hour": "30"}, OVERTIME),
        ({"overtime_after": "8:00", "Overtime (€/h)": "30"}, OVERTIME),
        ({"Overtime after (h)": "8", "Overtime cost per hour (£)": "£30.00"}, OVERTIME),
        ({"Latest start": "7:30 AM"}, {"latest_start": 450}),
        ({"Leave by": "0730"}, {"latest_start": 450}),
        ({"Loading time": "20 min"}, {"loading_time": 20}),
        ({"initial_load": "200"}, {"initial_load": 200}),
        ({"On board (t)": "0.2"}, {"initial_load": 200}),
        ({"Cost per driving hour": "12"}, {"cost_per_driving_hour": 12}),
        ({"cost_per_task_hour": "€9"}, {"cost_per_task_hour": 9}),
        ({"Speed factor": "80%"}, {"speed_factor": 0.8}),
    ],
)
def test_headings(pair, columns, expected):
    stops = FAR.replace("weight", "weight (kg)")
    (vehicle,) = pair.quietly(lorry(columns), stops, speed=None).fleet
    assert further(vehicle) == expected
    assert not vehicle.breaks


@pytest.mark.parametrize(
    ("columns", "words"),
    [
        ({"Max continuous driving": "4.5h"}, "needs the length of the pause"),
        ({"Overtime cost per hour": "30"}, "write that under overtime_after"),
        ({"Overtime after": "8h"}, "under overtime_cost_per_hour"),
        ({"Overtime rate": "1.5", "Overtime after": "8h", "Hourly rate": "20"}, "an hour, 30"),
        ({"overtime_after": "-1h", "overtime_cost_per_hour": "30"}, "-1h"),
        ({"break_split": "15; 30"}, "under break_after_driving"),
        ({"break_split": "yes"}, "as in 15; 30"),
        ({"break_split": "5; 5", "break": "45", "break_after_driving": "4h"}, "less than the"),
        ({"break": "15; 30", "break_after_driving": "4h"}, "under break_split"),
        ({"break_after_driving": "0h", "break": "45"}, "break_after_driving"),
        ({"max_driving": "0h"}, "not above 0"),
        ({"max_driving": "soon"}, "soon"),
        ({"latest_start": "5:00"}, "before its shift"),
        ({"loading_time": "-5"}, "not a length of time"),
        ({"initial_load": "1200"}, "more than its capacity"),
        ({"initial_load": "-1"}, "negative"),
        ({"initial_load": "some"}, "not a number"),
        ({"reload_at": "Tip"}, "no depot or stop has the id or name 'Tip'"),
        ({"speed_factor": "0"}, "speed_factor"),
    ],
)
def test_faults_are_named_by_their_cell(pair, columns, words):
    message = pair.refusal(lorry(columns), FAR, speed=None)
    assert f"fleet.csv, line 2, column 5 ({next(iter(columns))})" in message
    assert words in message


@pytest.mark.parametrize(
    "columns",
    [
        {"Normal hours": "8h"},
        {"Loading time": "6:30"},
        {"On board": "trolley"},
        {"Loading": "rear"},
    ],
)
def test_like_headings_with_other_meanings_are_not_read(pair, columns):
    instance, said = pair.heard(lorry(columns), FAR, speed=None)
    assert instance.fleet == pair.quietly(LORRY, FAR, speed=None).fleet
    assert repr(next(iter(columns))) in said


def test_a_limit_on_driving_in_kilometres_is_a_distance(pair):
    (vehicle,) = pair.quietly(lorry({"Max driving (km)": "500"}), FAR, speed=None).fleet
    assert (vehicle.max_distance, vehicle.max_driving) == (500, None)


def test_a_window_as_well_gives_both_kinds_of_break(pair):
    columns = {"break": "45", "break_after_driving": "4.5h", "break_window": "11:00-14:00"}
    (vehicle,) = pair.quietly(lorry(columns), FAR, speed=None).fleet
    assert vehicle.breaks == (jaxvrp.Break(length=45, windows=[(660, 840)]),)
    assert (vehicle.break_after_driving, vehicle.driving_break) == (270, 45)


def test_a_latest_start_falls_within_a_night(pair):
    fleet = lorry({"latest_start": "0:30"}, LORRY.replace("6:00-20:00", "22:00-8:00"))
    assert pair.quietly(fleet, FAR, speed=None).fleet[0].latest_start == 24.5 * 60


def test_a_depot_without_hours_opens_by_the_latest_start(pair):
    stops = with_column(FAR, "window", "", "14:00-18:00")
    instance, _ = pair.heard("vehicle,weight,latest_start\nLorry,100,7:00\n", stops, speed=60)
    assert instance.opens[0] == 420


@pytest.mark.parametrize(
    ("columns", "expected"),
    [
        ({}, EU),
        ({"max_driving": "10h"}, EU | {"max_driving": 600}),
        ({"Max continuous driving": "4h"}, EU | {"break_after_driving": 240}),
        ({"break": "60"}, {"break_after_driving": 270, "driving_break": 60, "max_driving": 540}),
        ({"break_split": "no"}, PAUSE | {"max_driving": 540}),
        ({"break_after_driving": "none", "max_driving": "any"}, {}),
    ],
)
def test_drivers_hours_fill_in_what_a_row_leaves_open(pair, columns, expected):
    (vehicle,) = pair.quietly(lorry(columns), FAR, speed=None, drivers_hours="eu").fleet
    assert further(vehicle) == expected


def test_a_lunch_does_not_shorten_the_pause_of_drivers_hours(pair):
    fleet = lorry({"Lunch": "12:00-12:30"})
    (vehicle,) = pair.quietly(fleet, FAR, speed=None, drivers_hours="eu").fleet
    assert (vehicle.driving_break, vehicle.breaks[0].length) == (45, 30)


@pytest.mark.parametrize(("unit", "scale"), [("minutes", 1), ("seconds", 60), ("hours", 1 / 60)])
@pytest.mark.parametrize("fleet", [None, [Vehicle(count=3)]])
def test_drivers_hours_without_a_table_of_vehicles(pair, unit, scale, fleet):
    options = {"capacity": 50, "vehicles": 3, "time_unit": unit, "drivers_hours": "EU"}
    (vehicle,) = pair.heard(fleet, FAR, **options)[0].fleet
    assert vehicle.count == 3
    assert further(vehicle).keys() == EU.keys()
    assert (vehicle.max_driving, *vehicle.break_split) == pytest.approx(
        (540 * scale, 15 * scale, 30 * scale)
    )


def test_drivers_hours_for_a_benchmark_file():
    instance, said = heard("R201", capacity=None, speed=None, drivers_hours="eu")
    assert (instance.fleet[0].count, further(instance.fleet[0])) == (25, EU)
    assert instance.kinds.capacity.tolist() == [[1000]]
    assert "to count minutes" in said


def test_unknown_drivers_hours(pair):
    assert "eu" in pair.refusal(drivers_hours="mars")


@pytest.mark.parametrize("cell", ["N; S", "North, South", "yes;south"])
def test_reload_depots(pair, cell):
    instance, said = pair.heard(with_column(FLEET, "Reload at", cell, ""))
    van, other = instance.fleet
    assert (van.reload_at, van.reloads, other.reloads) == (("N", "S"), None, 0)
    assert "line 2, column 5 (Reload at): it may reload there any number of times" in said


def test_a_tip_needs_no_type_and_reloads_are_counted(pair):
    fleet = lorry({"Tip at": "Landfill", "reloads": "2", "reload_time": "15"})
    instance = pair.quietly(fleet, FAR + "Landfill,52.5,0.5,,\n", speed=None)
    assert [instance.ids[row] for row in instance.depots] == ["Depot", "Landfill"]
    (vehicle,) = instance.fleet
    assert (vehicle.start, vehicle.reload_at, vehicle.reloads) == ("Depot", ("Landfill",), 2)


def test_listed_vehicles_name_their_reload_depots_as_tables_do(pair):
    fleet = [Vehicle(start="N", reloads=1, reload_at=["south"], capacity={"weight": 900})]
    assert pair.heard(fleet)[0].fleet[0].reload_at == ("S",)


@pytest.mark.parametrize(("end", "expected"), [("", "none"), ("Depot", "Depot")])
def test_a_route_with_no_start(pair, end, expected):
    (vehicle,) = pair.quietly(lorry({"start": "none", "end": end}), FAR, speed=None).fleet
    assert (vehicle.start, vehicle.end) == ("none", expected)


def test_initial_loads_by_measure(pair):
    fleet = lorry({"Initial weight (t)": "0.1", "initial_load volume": "2"}, FLEET)
    assert pair.heard(fleet)[0].fleet[0].initial_load == {"weight": 100, "volume": 2}
    assert "say which this is" in pair.refusal(lorry({"initial_load": "2"}, FLEET))


def test_a_start_away_from_the_depots_is_said_to_be_loaded(pair):
    fleet = FLEET.replace("Van,N", 'Van,"48.5,11.5"')
    _, said = pair.heard(fleet)
    assert said.count("(Van) is taken to have on board whatever it delivers") == 1
    assert "from_depot" in said
    assert "--follow" in said
    instance, said = pair.heard(fleet, with_column(STOPS, "from_depot", "South", ""))
    assert "on board" not in said
    assert instance.kinds.permitted[instance.ids.index("A")].tolist() == [False, True]
