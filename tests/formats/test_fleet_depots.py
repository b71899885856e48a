import math

import numpy as np
import pytest
from fleet_tables import ONE_DEPOT, STOPS, Pair, rows_of, with_column
from sheets import xlsx
from table_support import hours, only_orders_nothing


@pytest.fixture
def pair(write):
    return Pair(write)


ORDERS = "id,lat,lon,demand,From,Until\nA,48.26,11.58,4,8:00,12:00\nB,48.12,11.62,3,9:00,15:00\n"
HOMES = 'start,capacity,shift\n"48.25, 11.5",9,6:00-14:00\n"48.1, 11.5",9,7:00-15:00\n'


def depots_of(instance):
    return [instance.ids[row] for row in instance.depots]


def test_several_depots_need_a_fleet(pair):
    assert "lines 3 and 5 are both depots" in pair.refusal(None, capacity="weight=9,volume=9")


def test_rows_that_vehicles_name_are_depots(pair):
    stops = "id,lat,lon,demand\nA,48.26,11.58,0\nP,48.2,11.5,0\nB,48.1,11.6,3\nQ,48.1,11.5,\n"
    instance, said = pair.heard("start,end,capacity\nP,q,9\n", stops)
    assert only_orders_nothing("A", said)
    assert (instance.ids, depots_of(instance)) == (("P", "A", "B", "Q"), ["P", "Q"])


def test_a_home_leaves_the_only_depot_the_usual_start(pair):
    instance, said = pair.heard('start,end,capacity\n,"48.3, 11.4",9\n48.3 11.4,,9\n', ONE_DEPOT)
    assert ["(2) is taken to have on board" in line for line in said.splitlines()] == [True]
    assert [(v.start, v.end) for v in instance.fleet] == [("Depot", "depot 1"), ("depot 1",) * 2]
    assert instance.coordinates[instance.row_of["depot 1"]].tolist() == [11.4, 48.3]


def test_positions_in_two_columns(pair):
    fleet = "Start lat,Start lon,capacity,shift\n48.25,11.5,9,6:00-14:00\n48.1,11.5,9,7:00-15:00\n"
    assert pair.quietly(fleet, ORDERS).fingerprint == pair.quietly(HOMES, ORDERS).fingerprint


def test_added_depots_come_first_in_a_matrix(pair, write):
    plain = pair.quietly(HOMES, ORDERS)
    rows = [plain.row_of[stop] for stop in ("depot 1", "depot 2", "A", "B")]
    roads = 1.3 * plain.distances[np.ix_(rows, rows)]
    matrix = write("\n".join(",".join(map(str, row)) for row in roads), "roads.csv")
    instance = pair.quietly(HOMES, ORDERS, distances=matrix, distance_unit="km")
    assert instance.distances == pytest.approx(1.3 * plain.distances)


def test_a_sheet_of_depots(pair):
    depots = [["Depot", "Lat", "Lon", "Opening hours"], ["A", 48.25, 11.5, "5:00-20:00"]]
    depots.append(["South", 48.1, 11.5, "6:00-19:00"])
    fleet = [["Vehicle", "Depot", "Capacity"], ["Van", "A", 9], ["Lorry", "South", 20]]
    instance = pair.quietly(
        None, xlsx({"Orders": rows_of(ORDERS), "Depots": depots, "Fleet": fleet})
    )
    assert instance.ids == ("depot A", "A", "B", "South")
    assert hours(instance) == [(5, 20), (8, 12), (9, 15), (6, 19)]
    assert [vehicle.start for vehicle in instance.fleet] == ["depot A", "South"]


def test_the_options_hours_hold_for_every_depot(pair):
    assert hours(pair.quietly(depot_hours="7:00-16:00"))[::4] == [(7, 16)] * 2


def test_each_depot_without_hours_opens_in_time(pair):
    assert pair.quietly(HOMES, ORDERS).kinds.opens.tolist() == [360, 420]
    instance, said = pair.heard(HOMES.replace("7:00-15:00", ""), ORDERS)
    drive = instance.durations[instance.row_of["depot 2"], instance.row_of["A"]]
    assert instance.kinds.opens.tolist() == [360, math.floor(480 - drive)]
    assert "\ndepot 2 has no opening time" in said
    assert "this is empty for 2, so it may work without end" in said


@pytest.mark.parametrize(
    ("window", "shift", "options", "before_and_after"),
    [
        ("8:00,12:00", "6am-2pm", {}, (120, 120)),
        ("480,720", "6:00-14:00", {}, (120, 120)),
        ("480,720", "360-840", {}, (120, 120)),
        ("800,1200", "600-1400", {"window_unit": "clock"}, (120, 120)),
        ("8,12", "6-14", {"window_unit": "hours"}, (120, 120)),
        ("28800,43200", "6:00-14:00", {"time_unit": "seconds"}, (7200, 7200)),
        ("2027-03-01 08:00,2027-03-01 12:00", "6:00-14:00", {}, (120, 120)),
        ("1:00,3:00", "22:00-6:00", {}, (180, 180)),
    ],
)
def test_shifts_are_on_the_windows_clock(pair, window, shift, options, before_and_after):
    stops = f"id,lat,lon,demand,From,Until\nDepot,48.2,11.5,0,,\nA,48.26,11.58,4,{window}\n"
    instance = pair.quietly(f"capacity,shift\n9,{shift}\n", stops, **options)
    opens, closes = instance.kinds.opens[0], instance.kinds.closes[0]
    assert (instance.opens[1] - opens, closes - instance.closes[1]) == before_and_after


def test_a_night_shift_at_a_depot_that_never_closes(pair):
    stops = with_column(ONE_DEPOT, "window", "0:00-24:00", "2:00-4:00", "9:00-11:00")
    instance = pair.quietly("capacity,shift\n9,6:00-14:00\n9,22:00-6:00\n", stops)
    assert (instance.kinds.closes / 60).tolist() == [14, 30]
    assert hours(instance)[1:] == [(26, 28), (9, 11)]


def test_shifts_alone_set_the_clock(pair):
    instance = pair.quietly("capacity,shift\n9,6:00-14:00\n", ONE_DEPOT)
    assert (instance.clock, instance.opens.tolist()) == ("time", [360] * 3)


def test_a_far_depot_with_customers_of_its_own_is_no_slip(pair):
    stops = "id,lat,lon,demand\nN,48.2,11.5,0\nS,53.5,10,0\n"
    stops += "".join(f"c{k},48.2{k},11.5{k},1\n" for k in range(9))
    fleet = "start,capacity\nN,9\nS,9\n"
    assert "S lies" in pair.heard(fleet, stops)[1]
    assert pair.quietly(fleet, stops + "far,53.52,10.05,1\n").customers == 10


def test_a_second_depots_demand_is_named(pair):
    said = pair.heard(stops=STOPS.replace("48.1,11.5,,", "48.1,11.5,,3").replace("depot", ""))[1]
    assert "ignored the demand of the depot, S (South)" in said
