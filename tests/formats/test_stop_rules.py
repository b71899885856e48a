"""Soft windows, optional stops, alternatives, goods and times by type in a table of stops."""

import math

import pytest
from fleet_tables import FLEET, STOPS, Pair, with_column
from table_support import advised, heard, quietly, refusal

import jaxvrp

DAY = """\
id,lat,lon,demand,window,service
Depot,48.2,11.5,,6:00-18:00,
A,48.26,11.58,4,8:00-9:00,10
B,48.12,11.62,3,8:00-9:00,10
C,48.15,11.38,2,8:00-9:00,10
"""
TYPED = "vehicle,type,capacity\nV1,Van,20\nV2,Van,20\nL1,Lorry,50\n"


@pytest.fixture
def pair(write):
    return Pair(write)


def day(heading, *cells, text=DAY):
    return with_column(text, heading, "", *cells)


def test_soft_windows(write):
    text = day("Max late", "", "1:00", "", text=day("Late cost (€/h)", "€30", "12.5", ""))
    instance = quietly(write(text))
    assert instance.late_cost.tolist() == [0, 30, 12.5, 0]
    assert instance.max_late.tolist() == [0, math.inf, 60, 0]


def test_soft_windows_in_other_units(write):
    text = day("max_late (h)", "0.5", "any", "no", text=day("Late cost per minute", "1"))
    instance = quietly(write(text))
    assert instance.late_cost.tolist() == [0, 60, 60, 0]
    assert instance.max_late.tolist() == [0, 30, math.inf, 0]


def test_a_prize_may_have_a_currency_and_an_optional_stop_needs_one(write):
    text = day("Prize", "£40", "", "", text=day("Optional", "Yes", "x", "no"))
    instance, said = heard(write(text))
    assert instance.optional.tolist() == [False, True, True, False]
    assert instance.prizes[1] == 40
    assert "line 3, column 7" not in said
    assert "line 4, column 7 (Optional): there is no prize for B," in said


def test_a_shipment_in_one_row_has_one_prize(write):
    text = (
        "id,pickup_lat,pickup_lon,delivery_lat,delivery_lon,demand,optional,prize,priority\n"
        "J1,48.3,11.5,48.26,11.58,4,yes,40,0\nJ2,48.1,11.5,48.12,11.62,4,no,,7\n"
    )
    instance, said = heard(write(text), depot="48.2,11.5")
    assert instance.prizes[instance.optional].sum() == 40
    assert sorted(instance.stops.orders.priorities) == [0, 0, 0, 7, 7]
    assert "no prize" not in said


@pytest.mark.parametrize(
    ("heading", "cells", "read"),
    [
        ("Priority", (5, "", 100), lambda i: i.stops.orders.priorities.tolist() == [0, 5, 0, 100]),
        ("Optional", ("yes", ""), lambda i: i.optional[1]),
        ("Alternatives", ("P", "P", ""), lambda i: i.stops.choices.one_of == ("", "P", "P", "")),
        ("Delay penalty", (9,), lambda i: i.late_cost[1] == 9),
        ("Parking time", ("5 min",), lambda i: i.stops.stays.setup.usual[1] == 5),
    ],
)
def test_headings_that_might_mean_otherwise_are_said(write, heading, cells, read):
    path = write(day(heading, *cells))
    instance, said = heard(path)
    assert read(instance)
    assert f"{heading!r} is read as" in said
    assert not quietly(path, **advised(said, "columns")).day_features


@pytest.mark.parametrize(
    ("heading", "cells", "options"),
    [
        ("Priority", ("High", "Low"), {}),
        ("Priority", (1, 2, 999), {}),
        ("Priority", (0,), {}),
        ("Priority (1 = first)", (1, 2), {}),
        ("Late cost (per day)", (50,), {}),
        ("From depot", ("12.5", "3"), {"fleet": [jaxvrp.Vehicle()]}),
        ("Priority", (1, 2), {"split_deliveries": True}),
        ("Optional", ("gift wrap", "signature"), {}),
        ("Optional", ("no",), {}),
        ("Goods", ("Flour", "Sugar"), {}),
        ("Group", ("North", "North", "South"), {}),
        ("Alternative", ("yes", "yes", ""), {}),
        ("Alternative", ("back door", "neighbour", ""), {}),
        ("Depot", ("North", "South"), {}),
        ("Setup", ("yes",), {}),
        ("one_of", ("",), {}),
        ("late_cost", (0,), {}),
    ],
)
def test_other_uses_of_those_headings_change_nothing(write, heading, cells, options):
    instance, _ = heard(write(day(heading, *cells)), **options)
    assert instance.fingerprint == quietly(write(DAY), **options).fingerprint


def test_priorities_in_words_are_named(write):
    _, said = heard(write(day("Priority", 3, "High")))
    assert "line 4, column 7 (Priority): 'High' is not a whole number from 0 to 100" in said


def test_a_heading_may_still_stand_first_in_columns(write):
    instance = quietly(write(day("Priority", 5, 6, 7)), columns="Priority=prize")
    assert (instance.prizes[1:].tolist(), instance.day_features) == ([5, 6, 7], [])


@pytest.mark.parametrize(
    ("heading", "cells", "options", "words"),
    [
        ("late_cost", (5, -5), {}, "negative"),
        ("late_cost", (5, "dear"), {}, "dear"),
        ("max_late", (5, "-5"), {}, "not a length of time"),
        ("Setup time", (5, "long"), {}, "long"),
        ("optional", ("yes", "maybe", "no"), {}, "neither yes nor no"),
        ("Rank", (5, 101), {"columns": "priority=Rank"}, "from 0 to 100"),
        ("goods", ("food", "food; bleach"), {"incompatible": "food,bleach"}, "its own goods"),
        ("from_depot", ("Depot", "A"), {"fleet": [jaxvrp.Vehicle()]}, "'A' is not a depot"),
    ],
)
def test_faults_are_named_by_their_cell(write, heading, cells, options, words):
    message = refusal(write(day(heading, *cells)), **options)
    assert f"line 4, column 7 ({heading})" in message
    assert words in message


def test_alternatives(write):
    instance = quietly(write(day("One of", "Smith", "", "smith")))
    assert instance.stops.choices.one_of == ("", "Smith", "", "Smith")


def test_rules_keep_to_their_rows_when_the_depot_is_added(write):
    text = day("max_late", 10, 20, 30, text=day("one_of", "", "x", "x"))
    header, _, *rows = text.splitlines()
    instance, _ = heard(write("\n".join([header, *rows])), depot="48.2,11.5")
    assert instance.max_late.tolist() == [0, 10, 20, 30]
    assert instance.stops.choices.one_of == ("", "", "x", "x")


def test_incompatible_goods(write):
    path = write(day("Goods", "Food", "chemicals", "toys, tools"))
    assert quietly(path, incompatible="food,chemicals").stops.goods.classes == ["chemicals", "food"]
    instance, said = heard(path, incompatible=["food,chemicals", "toys,fuel"])
    assert instance.stops.goods.named[3] == ("tools", "toys")
    assert "--incompatible: no stop's goods are fuel" in said


@pytest.mark.parametrize("heading", ["Type", "Product group"])
def test_a_column_that_holds_the_classes_is_found(write, heading):
    instance, said = heard(write(day(heading, "food", "fuel")), incompatible="food,fuel")
    assert instance.stops.goods.classes == ["food", "fuel"]
    assert f"{heading!r} is read as the class" in said


def test_an_amount_of_goods_is_no_class(write):
    instance, said = heard(write(day("Goods", "12 kg")), incompatible="food,fuel")
    assert instance.stops.goods.named is None
    assert "--columns goods=HEADING" in said


def origins(instance):
    return {
        instance.ids[k]: instance.ids[d] for k, d in enumerate(instance.stops.goods.depot) if d >= 0
    }


def test_an_orders_own_depot(pair):
    stops = with_column(STOPS, "From depot", "north", "", "S", "", "")
    assert origins(pair.heard(FLEET, stops)[0]) == {"A": "N", "B": "S"}


def test_a_column_called_depot_must_name_the_fleets_depots(pair):
    stops = with_column(STOPS, "Depot", "N", "", "S", "", "S")
    instance, said = pair.heard(FLEET, stops)
    assert origins(instance) == {"A": "N", "B": "S", "C": "S"}
    assert "'Depot' is read as the depot where a stop's goods lie" in said
    assert not origins(pair.heard(FLEET, stops, where="Depot=S")[0])
    instance, said = pair.heard(FLEET, stops.replace('"N"', '"Leeds"'))
    assert not origins(instance)
    assert "--columns from_depot=Depot" in said


def test_service_and_setup_by_type(pair):
    stops = day("Service time (Lorry)", "25", "", "0:30", text=day("Lorry setup (min)", 5))
    instance = pair.quietly(TYPED, stops)
    stays = instance.stops.stays
    assert [vehicle.type for vehicle in instance.fleet] == [None, None, "lorry"]
    assert stays.service.usual.tolist() == [0, 10, 10, 10]
    assert stays.service.by_type["lorry"].tolist() == [0, 25, 10, 30]
    assert stays.setup.by_type["lorry"].tolist() == [0, 5, 5, 5]


def test_the_only_service_holds_for_all_types(pair):
    instance, _ = pair.heard(TYPED, DAY.replace("service", "Service (van)"))
    assert (instance.service.tolist(), instance.day_features) == ([0, 10, 10, 10], [])


def test_a_vehicle_has_one_type(pair):
    stops = day("Service V1", 5, text=day("Service van", 7))
    assert "both as van and as v1" in pair.refusal(TYPED, stops)


def test_orders_at_one_site_share_a_setup(write):
    sites = write("site,lat,lon\nDepot,48.2,11.5\nS1,48.26,11.58\nS2,48.12,11.62\n", "sites.csv")
    orders = write("order,site,demand,Setup time\nO1,S1,1,5\nO2,S2,1,5\nO3,S1,1,5\n", "orders.csv")
    stays = heard(orders, sites=sites)[0].stops.stays
    assert stays.setup.usual.tolist() == [0, 5, 5, 5]
    assert stays.sites[1] == stays.sites[3] != stays.sites[2]


def test_a_collection_may_be_split(write):
    text = "id,lat,lon,collect\nDepot,52,0,\nA,52.1,0,70\nB,52.1,0.1,10\n"
    instance = quietly(write(text), capacity=45, split_deliveries=True)
    assert instance.lots.trips.tolist()[1:] == [2, 1]
