"""Shipments in one row, drivers, JSON records and Portuguese, each beside its plain twin."""

import json

import pytest
from fleet_tables import Pair, with_column
from table_support import advised, heard, quietly, refusal, table

TWO_ROWS = """\
id,lat,lon,kg,picked_up_at,window,service
Depot,48.2,11.5,,,6:00-18:00,
J1,48.26,11.58,4,J1 pickup,10:00-12:00,5
J2,48.12,11.62,3,J2 pickup,11:00-15:00,5
J3,48.15,11.38,5,,9:00-17:00,5
J1 pickup,48.29,11.42,,,8:00-9:00,5
J2 pickup,48.22,11.7,,,until 13:00,5
"""
ONE_ROW = """\
id,{},kg,{},service
Depot,,,48.2,11.5,,,,6:00-18:00,
J1,48.29,11.42,48.26,11.58,4,8:00,9:00,10:00-12:00,5
J2,48.22,11.7,48.12,11.62,3,,13:00,11:00-15:00,5
J3,48.2,11.5,48.15,11.38,5,,,9:00-17:00,5
"""


@pytest.mark.parametrize(
    ("positions", "times"),
    [
        ("pickup_lat,pickup_lon,delivery_lat,delivery_lon", "pickup_from,pickup_until,window"),
        ("Source lat,Source lng,Dest lat,Dest lng", "Earliest pickup,Latest pickup,Delivery slot"),
        ("from_lat,from_lon,to_lat,to_lon", "Collection start,Collection end,Time window"),
    ],
)
def test_a_shipment_in_one_row(write, positions, times):
    one, two = quietly(write(ONE_ROW.format(positions, times))), quietly(write(TWO_ROWS))
    assert (one.ids, one.fingerprint) == (two.ids, two.fingerprint)


def test_a_fault_of_the_pickup_is_named_by_its_own_cell(write):
    text = ONE_ROW.format("pickup_lat,pickup_lon,lat,lon", "pickup_from,pickup_until,window")
    assert "line 4, column 3 (pickup_lon)" in refusal(write(text.replace("11.7,", "east,")))


def test_one_origin_is_the_depot_unless_there_is_another(write):
    path = write("id,pickup_lat,pickup_lon,lat,lon,kg\nA,48.2,11.5,48.3,11.6,1\n")
    assert quietly(path).customers == 1
    assert quietly(path, depot="48.1,11.5").picks_up.tolist() == [False, False, True]


def test_warehouses_are_sources_only_if_the_user_says(write):
    text = "id,wh_lat,wh_lon,lat,lon,kg\nA,48.2,11.5,48.3,11.6,1\nB,48.25,11.5,48.3,11.4,1\n"
    instance, said = heard(path := write(text), depot="48.1,11.5")
    assert (instance.customers, "'wh_lat' looks like where loads come from" in said) == (2, True)
    mapped = advised(said, "columns")["columns"].replace("HEADING", "wh_lon")
    assert quietly(path, depot="48.1,11.5", columns=mapped).picks_up.sum() == 2


MOVES = "Order,{},{},kg\n1,Mill,Shop,4\n2,Depot,Mill,3\n3,Shop,Depot,5\n"
SITES = "Site,x,y\nDepot,0,0\nMill,3,4\nShop,6,8\n"


@pytest.mark.parametrize("by", ["sites", "distances"])
@pytest.mark.parametrize(
    "headings", [("Source", "Destination"), ("From", "To"), ("Pickup site", "Delivery site")]
)
def test_source_and_destination_may_name_sites(write, headings, by):
    given = SITES if by == "sites" else ",Depot,Mill,Shop\nDepot,0,5,10\nMill,5,0,5\nShop,10,5,0\n"
    instance = quietly(write(MOVES.format(*headings)), depot="Depot", **{by: write(given, "s.csv")})
    assert instance.ids == ("Depot", "1", "2", "3", "1 pickup", "3 pickup")
    assert instance.outward.tolist() == [0, 20, 10, 0, 10, 20]
    assert instance.shipped[:, 0].tolist() == [0, -4, 0, -5, 4, 5]


def test_a_source_that_names_no_site_is_no_shipment(write):
    orders = write("Order,Source,Site,kg\n1,web,Shop,4\n2,phone,Mill,3\n")
    assert not heard(orders, sites=write(SITES, "sites.csv"))[0].day_features


DRIVERS = "Vehicle,Type,Driver,Weight\nT1,Van,Ana,1000\nT2,Van,Rui,1000\nT3,Lorry,Rui,3000\n"
TIED = "id,lat,lon,weight\nDepot,52,0,\nA,52.1,0,400\nB,52.1,0.1,300\n"


@pytest.mark.parametrize(
    ("columns", "vehicles"),
    [
        ({"Driver": "ana"}, {"T1"}),
        ({"Assigned driver": "Rui"}, {"T2", "T3"}),
        ({"Vehicle type": "Van"}, {"T1", "T2"}),
        ({"Driver": "Rui", "Vehicle": "Van"}, {"T2"}),
    ],
)
def test_a_stop_is_tied_to_a_driver(write, columns, vehicles):
    stops = TIED
    for heading, cell in columns.items():
        stops = with_column(stops, heading, "", cell, "")
    instance, said = Pair(write).heard(DRIVERS, stops)
    assert [van.name for van in instance.fleet] == ["T1", "T2", "T3"]
    assert (set(instance.allowed[1]), bool(instance.allowed[2])) == (vehicles, False)
    assert "stops.csv" not in said


def test_a_driver_whom_the_fleet_does_not_know(write):
    pair = Pair(write)
    message = pair.refusal(DRIVERS, with_column(TIED, "Driver", "", "Ana", "Eva"))
    assert "line 4, column 5 (Driver): no vehicle of the fleet has the driver 'Eva'" in message
    instance, said = pair.heard(DRIVERS, with_column(TIED, "Driver", "", "Eva"))
    assert (instance.allowed, "'Driver' looks like" in said) == (None, True)


def records(text):
    headings, *rows = (line.split(",") for line in text.splitlines())
    cells = ([json.loads(t) if t[0].isdigit() else t for t in row] for row in rows)
    return [dict(zip(headings, row, strict=True)) for row in cells]


PLAIN = records(table())
FEATURES = [
    {
        "type": "Feature",
        "geometry": {"type": "Point", "coordinates": [stop["lon"], stop["lat"]]},
        "properties": {"id": stop["id"], "demand": stop["demand"]},
    }
    for stop in PLAIN
]
NESTED = [
    {"id": s["id"], "location": {"lat": s["lat"], "lng": s["lon"]}, "demand": s["demand"] or None}
    for s in PLAIN
]


@pytest.mark.parametrize(
    "text",
    [
        json.dumps(PLAIN),
        json.dumps(NESTED, indent=2),
        "\n".join(map(json.dumps, PLAIN)),
        json.dumps({"data": {"orders": PLAIN}}),
        json.dumps({"depot": PLAIN[0], "customers": PLAIN[1:]}),
        json.dumps({s["id"]: {k: v for k, v in s.items() if k != "id"} for s in PLAIN}),
        json.dumps({"type": "FeatureCollection", "features": FEATURES}),
    ],
)
def test_a_table_as_json_records(write, text):
    assert quietly(write(text)).fingerprint == quietly(write(table())).fingerprint


def test_json_may_hold_windows_a_fleet_and_traffic(write):
    stops = [stop | {"window": ["8:00", "17:00"], "needs": ["lift", "cold"]} for stop in PLAIN]
    vans = [{"name": "Van", "capacity": 9, "skills": ["cold", "lift"]}]
    traffic = write(json.dumps([{"from": "7:00", "factor": 0.5}]), "traffic.json")
    path = write(json.dumps({"stops": stops, "vehicles": vans}))
    instance = quietly(path, capacity=None, traffic=traffic)
    assert (instance.windows_of(1), set(instance.needs[1])) == ([(480, 1020)], {"cold", "lift"})
    assert (instance.fleet[0].capacity, bool(instance.traffic)) == (9, True)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (json.dumps(NESTED, indent=2).replace("48.12", '"x"'), "line 18, column 2 (location lat)"),
        ('[{"id": 1, "id": 2}]', "line 1: 'id' stands twice"),
        ('[{"id": 1},\n{"id": 2, 3}]', "line 2, column 11: Invalid JSON"),
        ('// Monday\n{"vehicles": [], "jobs": []}', "Invalid JSON: Expecting value: line 1"),
        ("/* Monday */\n" + json.dumps(PLAIN), "line 1, column 1: Invalid JSON"),
    ],
)
def test_faults_in_json_are_named_by_line(write, text, words):
    assert words in refusal(write(text), capacity=None, speed=None)


@pytest.mark.parametrize(
    "headings",
    [
        "Nº do pedido,Nome do cliente,Latitude,Longitude,Peso (kg),Início da janela,Fim da janela"
        ",Tempo de serviço",
        "Código,Razão social,Lat,Long,Qtde,Horário inicial,Horário final,Tempo de atendimento"
        " (min)",
        "Encomenda,Loja,Latitude,Longitude,Paletes,Abertura,Fecho,Tempo de descarga",
    ],
)
def test_portuguese_stops(write, headings):
    rows = "\nW,Armazém,38.7,-9.1,0,7:00,18:00,\nS1,Ash,38.76,-9.18,58,9:00,12:00,10\n"
    instance = quietly(write(headings + rows))
    assert (instance.ids, instance.names[1], instance.demands[1]) == (("W", "S1"), "Ash", 58)
    assert (instance.windows_of(1), instance.service[1]) == ([(540, 720)], 10)


def test_a_portuguese_fleet(write):
    fleet = "Veículo;Quantidade;Capacidade (kg);Início do turno;Fim do turno;Custo fixo (R$)"
    fleet += ";Custo por km;Velocidade média;Almoço;Janela de almoço;Máximo de entregas\n"
    fleet += "Furgão;2;1500;7:00;17:00;120;1,25;35;60;das 11:30 às 13:00;20\n"
    instance = Pair(write).quietly(fleet, TIED)
    (van,) = instance.fleet
    assert (van.name, van.count, van.capacity, van.opens, van.closes) == (
        "Furgão",
        2,
        1500,
        420,
        1020,
    )
    assert (van.fixed_cost, van.cost_per_distance, van.max_stops) == (120, 1.25, 20)
    assert (van.breaks[0].windows, instance.provenance.units.currency) == (((690, 780),), "R$")


@pytest.mark.parametrize(
    ("own", "theirs", "windows"),
    [
        (("Window", "", "10:00-11:00"), ("Opens,Closes", "8:00,17:00"), [(480, 1020), (600, 660)]),
        (("Deliver by", "", "11:00"), ("Opening hours", "8:00-17:00"), [(480, 1020), (480, 660)]),
    ],
)
def test_a_site_s_hours_hold_where_its_order_gives_none(write, own, theirs, windows):
    orders = write("Order,Site,kg,{}\n1,Mill,4,{}\n2,Shop,2,{}\n".format(*own))
    heading, *rows = SITES.splitlines()
    sites = "\n".join([f"{heading},{theirs[0]}", *(f"{row},{theirs[1]}" for row in rows)])
    instance = quietly(orders, sites=write(sites, "sites.csv"))
    assert [instance.windows_of(row)[0] for row in range(3)] == [(480, 1020), *windows]


@pytest.mark.parametrize(
    ("headings", "cells"),
    [
        ("From,To,From 2,To 2", ["6:00,20:00,,", "8:00,12:00,14:00,18:00"]),
        ("Window 1,Window 2", ["6:00-20:00,", "8:00-12:00,14:00-18:00"]),
    ],
)
def test_a_second_window_in_columns_of_its_own(write, headings, cells):
    assert quietly(write(table(headings, *cells))).windows_of(1) == [(480, 720), (840, 1080)]


@pytest.mark.parametrize(("heading", "word"), [("Type", "Collection"), ("Direction", "Coleta")])
def test_a_load_is_collected_if_its_row_says_so(write, heading, word):
    instance = quietly(write(table(heading, "", "Delivery", word, "Delivery")))
    assert instance.demands.tolist() == [0, 4, 0, 5]
    assert instance.collections[:, 0].tolist() == [0, 0, 3, 0]


def test_a_parcel_is_ready_at_its_pickup_and_keeps_its_number(write):
    text = "Job,PU Lat,PU Lon,DO Lat,DO Lon,Parcels,Ready At,Deliver By\n"
    path = write(text + "51,51.52,-0.1,51.49,-0.15,2,9:00,11:00\n")
    instance = quietly(path, depot="51.5,-0.12", depot_hours="6:00-18:00")
    assert instance.ids[1:] == ("51", "51 pickup")
    assert (instance.closes[1], instance.opens[2]) == (660, 540)


def test_two_columns_that_name_sites_are_noticed(write):
    orders, sites = (
        write("Order,Site,Onward,kg\n1,Mill,Shop,4\n2,Shop,Mill,3\n"),
        write(SITES, "sites.csv"),
    )
    said = heard(orders, sites=sites)[1]
    assert quietly(orders, sites=sites, **advised(said, "columns")).picks_up.sum() == 2


@pytest.mark.parametrize(
    ("headings", "cells"), [("Lunch start,Lunch end", "12:00,12:30"), ("Almoço", "12:00-12:30")]
)
def test_a_lunch_by_its_start_and_end(write, headings, cells):
    fleet = f"Vehicle,kg,Shift,{headings}\nV1,900,7:00-17:00,{cells}\n"
    (lunch,) = Pair(write).quietly(fleet, TIED).fleet[0].breaks
    assert (lunch.length, lunch.windows) == (30, ((720, 720),))
    assert "no length" in Pair(write).refusal(fleet.replace("12:30", "14:30"), TIED)
