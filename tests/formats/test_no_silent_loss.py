"""What a table says is read, or else named, with an option that works."""

import math

import pytest
from fleet_tables import ONE_DEPOT, Pair, with_column
from table_support import NO_SERVICE, advised, everything_heard, heard, quietly, refusal, table

import jaxvrp

TRUCKS = "Vehicle,Payload (kg)\nT1,1000\nT2,1000\nT3,1000\n"
LOADS = "id,lat,lon,weight (kg)\nDepot,52,0,\nA,52.1,0.1,900\nB,52.2,0,900\nC,52.1,-0.1,900\n"


@pytest.fixture
def pair(write):
    return Pair(write)


def own_warning(said, heading):
    (line,) = [line for line in said.splitlines() if repr(heading) in line]
    assert "ignored the columns" not in line
    return line


@pytest.mark.parametrize(
    ("heading", "cells", "flag", "read"),
    [
        ("Agreed", ["8:00-9:00"], "columns", lambda i: i.windows_of(1) == [(480, 540)]),
        ("Cust. pref", ["9am to 11am"], "columns", lambda i: i.windows_of(1) == [(540, 660)]),
        ("Kerbside", ["9:30"], "columns", lambda i: i.closes[1] == 570),
        ("Waiting", ["12 min"], "columns", lambda i: i.service[1] == 12),
        ("Minutes", ["12"], "columns", lambda i: i.service[1] == 12),
        ("Order value", ["25"], "columns", lambda i: i.prizes[1] == 25),
        ("Booked", ["2026-03-02", "2026-03-03"], "where", lambda i: i.ids == ("Depot", "A")),
        ("Round", ["Mon", "Tue; Thu"], "where", lambda i: i.ids == ("Depot", "A")),
        ("scheduled_date", ["2026-03-02", "2026-03-03"], "where", lambda i: i.customers == 1),
        ("Stage", ["Cancelled", "Open"], "where", lambda i: i.ids == ("Depot", "B", "C")),
        ("Active", ["no", "yes"], "where", lambda i: i.ids == ("Depot", "B", "C")),
    ],
)
def test_a_column_of_stops_that_matters_gets_its_own_warning(write, heading, cells, flag, read):
    path = write(table(f"{heading},Colour", ",", *(f"{cell},red" for cell in cells)))
    said = heard(path)[1]
    assert "ignored the columns 'Colour'" in said
    instance, said = heard(path, **advised(own_warning(said, heading), flag))
    assert read(instance)
    assert repr(heading) not in said


@pytest.mark.parametrize(
    ("heading", "cell", "read"),
    [
        ("Rota", "6:00-14:00", lambda van: (van.opens, van.closes) == (360, 840)),
        ("Home by", "15:30", lambda van: van.closes == 930),
        ("Legal hours limit", "9h", lambda van: van.max_time == 540),
        ("Lease", "£80", lambda van: van.fixed_cost == 80),
        ("Battery limit km", "180", lambda van: van.max_distance == 180),
    ],
)
def test_so_does_one_of_vehicles(pair, heading, cell, read):
    fleet = with_column(TRUCKS, heading, cell)
    advice = advised(own_warning(pair.heard(fleet, LOADS)[1], heading), "fleet-columns")
    assert read(pair.heard(fleet, LOADS, **advice)[0].fleet[0])


def test_so_does_one_of_sites_or_of_traffic(write):
    sites = write("Site,lat,lon,Agreed\nDepot,48.2,11.5,\nS,48.3,11.6,8:00-9:00\n", "sites.csv")
    said = heard(write("Order,Site,kg\n1,S,4\n"), sites=sites)[1]
    assert "sites.csv: 'Agreed' looks like windows" in own_warning(said, "Agreed")
    traffic = write("from,factor,Holds on\n7:00,0.5,Mon\n9:00,1,Tue\n", "traffic.csv")
    assert "looks like days" in own_warning(heard(write(table()), traffic=traffic)[1], "Holds on")


@pytest.mark.parametrize(
    ("heading", "cell"),
    [("Colour", "red"), ("SKU", "10-2231"), ("VAT No", "123"), ("Batch", "2024-A"), ("Rep", "Sun")],
)
def test_harmless_columns_share_one_warning(write, heading, cell):
    said = heard(write(table(heading, "", cell, "other")))[1]
    assert said.endswith(f"ignored the columns {heading!r}")


def test_a_column_that_the_user_ignores_is_not_named(write):
    assert quietly(write(table("Kerbside", "", "9:30")), columns="ignore=Kerbside").customers == 3


@pytest.mark.parametrize(
    ("headings", "cells"),
    [
        ("CLIENT_TIME_WINDOW_FROM_MIN,CLIENT_TIME_WINDOW_TO_MIN", "480,510"),
        ("delivery_time", "08:00-08:30"),
        ("Início da janela,Fim da janela", "8:00,8:30"),
    ],
)
def test_windows_under_unusual_headings_are_read_whole(write, headings, cells):
    assert heard(write(table(headings, cells)))[0].windows_of(1) == [(480, 510)]


@pytest.mark.parametrize(
    ("headings", "cells"),
    [("From,Cut", "8:00,8:30"), ("TW from,TW thru", "480,510"), ("Gate,Until", "8:00,8:30")],
)
def test_half_a_window_is_refused(write, headings, cells):
    message = refusal(path := write(table(headings, cells)))
    assert "half a window" in message
    assert quietly(path, **advised(message, "columns")).windows_of(1) == [(480, 510)]


def test_a_lone_end_of_a_window_must_be_confirmed_but_a_deadline_need_not(write):
    message = refusal(path := write(table("Window start", "8:00")))
    assert "half a window" in message
    assert quietly(path, **advised(message, "columns")).closes[1] == math.inf
    assert heard(write(table("Order time,Deadline", "7:00,9:00")))[0].closes[1] == 540


def test_half_a_shift_is_refused(pair):
    fleet = with_column(with_column(TRUCKS, "Shift start", "6:00"), "Knock-off", "14:00")
    assert "half a shift" in (message := pair.refusal(fleet, LOADS))
    assert pair.quietly(fleet, LOADS, **advised(message, "fleet-columns")).fleet[0].closes == 840


@pytest.mark.parametrize("row", [",,Active", ",3000,"])
def test_a_row_without_a_name_is_no_vehicle(pair, row):
    fleet = with_column(TRUCKS, "Status", "Active") + row
    instance, said = pair.heard(fleet, LOADS)
    assert [(van.name, van.capacity) for van in instance.fleet] == [(f"T{k}", 1000) for k in "123"]
    assert said.endswith("skipped line 5, as a total or a row that names no vehicle")


@pytest.mark.parametrize(
    ("fleet", "meaning"),
    [
        (TRUCKS.replace("T3,1000", "T3,"), "T3, so any amount fits"),
        (TRUCKS.replace("T3,1000", ",700"), "3, which goes by the number of its row"),
        (with_column(TRUCKS, "Fixed cost", 50, 50, ""), "T3, so it costs nothing"),
        (with_column(TRUCKS, "Cost per km", 0.2, 0.2, ""), "T3, so it costs 1"),
        (with_column(TRUCKS, "Max time", "8h", "8h", ""), "T3, so it may work without end"),
    ],
)
def test_an_empty_cell_among_filled_ones_is_said(pair, fleet, meaning):
    said = pair.heard(fleet, LOADS)[1]
    assert ("line 4" in said, f"this is empty for {meaning}" in said) == (True, True)


def test_unless_it_is_meant_or_supplied(pair):
    assert pair.quietly(TRUCKS.replace("T3,1000", "T3,any"), LOADS).capacity == math.inf
    assert pair.quietly(TRUCKS.replace("T3,1000", "T3,"), LOADS, capacity=950).capacity == 1000


@pytest.mark.parametrize(
    ("heading", "off", "on"),
    [
        ("Status", "Broken down", "Active"),
        ("Availability", "In the workshop", "OK"),
        ("Available", "Under repair", "Yes"),
        ("Out of service", "yes", ""),
        ("Active", "0", "1"),
        ("Situação", "Em manutenção", "Ativo"),
    ],
)
def test_a_vehicle_that_is_out_of_service_is_left_out(pair, heading, off, on):
    instance, said = pair.heard(with_column(TRUCKS, heading, off, on), LOADS)
    assert [van.count for van in instance.fleet] == [0, 1, 1]
    assert said.endswith(f"T1 ({heading}: {off}) is left out of the fleet")
    assert pair.quietly(with_column(TRUCKS, heading, on), LOADS).max_routes == 3


def test_a_status_that_is_not_understood_is_named(pair):
    fleet = with_column(TRUCKS, "Status", "Lent to Leeds", "Active")
    instance, said = pair.heard(fleet, LOADS)
    assert ("T1 (Status: Lent to Leeds)" in said, len(instance.fleet)) == (True, 3)
    assert len(pair.quietly(fleet, LOADS, **advised(said, "fleet-where")).fleet) == 2


def test_an_order_of_nothing_is_said_and_can_be_skipped(write):
    path = write(table().replace(",3\n", ",0\n"))
    said = heard(path)[1]
    assert "line 4: B orders nothing" in said
    assert quietly(path, **advised(said, "where")).ids == ("Depot", "A", "C")


def test_stops_that_take_no_time_are_said_only_on_a_real_clock(write):
    (said,) = everything_heard(path := write(table("window", "8:00-18:00")))[1]
    assert NO_SERVICE in said
    assert everything_heard(path, **advised(said, "service"))[1] == []
    assert everything_heard(write(table()))[1] == []
    assert everything_heard(write(table("window,service", "8:00-18:00,0")))[1] == []
    assert "no service time for B, so" in heard(write(table("service", "", 5, "", 5)))[1]


@pytest.mark.parametrize("span", ["12:00-1:00", "12-2"])
@pytest.mark.parametrize("field", ["window", "shift", "break_window"])
def test_noon_until_one_is_refused_wherever_it_stands(pair, field, span):
    given = {"window": "7:00-17:00", "shift": "7:00-17:30", "break_window": "12:00-13:00"}
    given[field] = span
    stops = with_column(ONE_DEPOT, "window", "6:00-18:00", given["window"], "7:00-17:00")
    fleet = f"vehicle,capacity,shift,break,break_window\nVan,9,{given['shift']},30,"
    message = pair.refusal(fleet + given["break_window"], stops)
    assert f"({field}): the window closes before it opens" in message
    assert ":00 for the afternoon" in message


@pytest.mark.parametrize(
    ("shift", "lunch", "words"),
    [
        ("7:00-17:30", "12:00-01:00", "read as overnight; for the afternoon, write 13:00"),
        ("08:00-05:00", "12:00-13:00", "read as overnight; for the afternoon, write 17:00"),
        ("7:00-17:30", "1:00-2:00", "never taken; for the afternoon, write 13:00"),
    ],
)
def test_other_hours_that_may_mean_the_afternoon_are_said(pair, shift, lunch, words):
    fleet = f"vehicle,capacity,shift,break,break_window\nVan,9,{shift},30,{lunch}\n"
    assert words in pair.heard(fleet, ONE_DEPOT)[1]


def test_a_break_may_be_owed_by_every_route(pair):
    fleet = "vehicle,capacity,break,break_window,break_always\nA,9,30,12:00-13:00,yes\n"
    vans = pair.heard(fleet + "B,9,30,12:00-13:00,\n", ONE_DEPOT)[0].fleet
    assert [van.breaks[0].always for van in vans] == [True, False]


@pytest.mark.parametrize(
    "fleet",
    [
        "Placa,Empresa,Modelo,Capac. Kg\nA1,Alfa,Furgao,1000\nB2,Beta,VAN,1000\nC3,Gama,Toco,1000",
        "Tag,Firm,Body,Kg\nA1,Alfa,Box,1000\nB2,Depot,Van,1000\nC3,Gama,Flat,1000",
    ],
)
def test_a_row_of_vehicles_is_not_taken_for_the_headings(pair, fleet):
    assert [van.capacity for van in pair.heard(fleet, LOADS)[0].fleet] == [1000] * 3


def test_unknown_headings_of_a_fleet_are_listed(pair):
    message = pair.refusal("Aa,Bb,Cc,Dd\nA1,Alfa,Box,1000\nB2,Beta,Van,1000\n", LOADS)
    assert "'Aa' (not used), 'Bb' (not used)" in message


def test_rows_above_the_headings_are_not_dropped_in_silence(write):
    assert (
        "line 1 and all else above it is not read" in heard(write("Z,48.1,11.4,2\n" + table()))[1]
    )


@pytest.mark.parametrize(
    ("latitude", "longitude"), [(45.4, -73.5), (28.6, 77.2), (51.5, -0.1), (-23.5, -46.6)]
)
def test_stops_that_are_all_swapped_are_noticed(write, latitude, longitude):
    rows = "".join(f"{k},{latitude + k / 20},{longitude},{k}\n" for k in range(3))
    right = quietly(write("id,latitude,longitude,demand\n" + rows))
    said = heard(path := write("id,longitude,latitude,demand\n" + rows))[1]
    assert "probably swapped" in said
    assert quietly(path, **advised(said, "columns")).fingerprint == right.fingerprint


def test_units_and_currency_are_kept():
    units = jaxvrp.load("instances/wholesale.xlsx").provenance.units
    assert (units.currency, list(units.loads)) == ("£", ["kg", "m³"])


def test_prices_in_two_currencies_are_said(pair):
    fleet = with_column(with_column(TRUCKS, "Fixed cost (£)", 50), "Cost per km", "€0.20")
    instance, said = pair.heard(fleet, LOADS)
    assert (instance.provenance.units.currency, "in £ and €" in said) == ("", True)


def test_subtotals_are_no_vehicles(pair):
    fleet = "Vehicle,kg\nV1,900\nV2,1000\nVans total,1900\nTotal Oil,950\nGrand Total,2850\n"
    instance, said = pair.heard(fleet, LOADS)
    assert [van.name for van in instance.fleet] == ["V1", "V2", "Total Oil"]
    assert "skipped lines 4, 6" in said


def test_choosing_by_a_column_does_not_end_its_checks(pair, write):
    fleet = with_column(TRUCKS, "Status", "Active", "Workshop", "Spare")
    assert pair.heard(fleet, LOADS, fleet_where="Status!=Spare")[0].max_routes == 1
    week = write(table("Day", "", "Mon", "Tue", "Wed"))
    assert "holds 2 days" in heard(week, where="Day!=Wed")[1]


@pytest.mark.parametrize("cells", [["x,", ",x"], ["1,0", "0,1"]])
def test_a_column_for_each_weekday(write, cells):
    said = heard(path := write(table("Mon,Tue", ",", *cells)))[1]
    assert "'Mon', 'Tue' look like days" in said
    assert quietly(path, **advised(said, "where")).ids == ("Depot", "A")


def test_a_fleet_with_a_shift_for_each_weekday(pair):
    fleet = "Vehicle,kg,Mon,Tue\nV1,900,6:00-14:00,OFF\nV2,900,OFF,7:00-15:00\n"
    said = pair.heard(fleet, LOADS)[1]
    options = advised(said, "fleet-where") | advised(said, "fleet-columns")
    assert [(v.name, v.opens) for v in pair.quietly(fleet, LOADS, **options).fleet] == [("V1", 360)]
    assert "V2 is off duty" in pair.heard(fleet, LOADS, fleet_columns="shift=Mon")[1]


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("Goods in", ["0800-1200"]),
        ("Warenannahme", ["7-12"]),
        ("Promised", ["before 10am"]),
        ("Período", ["Manhã", "Tarde"]),
        ("Req", ["2-Mar", "3-Mar"]),
        ("Del", ["20260302", "20260303"]),
        ("Hold", ["Y", ""]),
        ("Depot code", ["N", "S"]),
        ("Max vehicle weight", ["7500"]),
    ],
)
def test_other_columns_that_matter(write, heading, cells):
    assert own_warning(heard(write(table(heading, "", *cells)))[1], heading)


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("Date of birth", ["1950-01-02", "1960-03-04"]),
        ("Estado", ["SP", "RJ"]),
        ("Status", ["Open"]),
        ("Segment", ["Workshop", "Cafe"]),
        ("Credit limit", ["500"]),
    ],
)
def test_other_columns_that_do_not(write, heading, cells):
    assert heard(write(table(heading, "", *cells)))[1].endswith(f"ignored the columns {heading!r}")
