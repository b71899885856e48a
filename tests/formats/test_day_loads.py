"""Collections and shipments in tables of stops."""

import json
import re

import pytest
from fleet_tables import STOPS, Pair, rows_of, with_column
from sheets import xlsx
from table_support import advised, heard, quietly, refusal, table

import jaxvrp

SHIPMENTS = """\
id,name,lat,lon,demand,picked_up_at
P1,Mill,48.26,11.58,,
Depot,Yard,48.2,11.5,,
D1,Deli,48.12,11.62,3,P1
C,Inn,48.15,11.38,5,
"""


def collected(instance):
    return dict(zip(instance.measures, instance.collections.T.tolist(), strict=True))


@pytest.mark.parametrize(
    "heading", ["collect", "Collect (kg)", "To collect", "collect_qty", "Pickup", "backhaul"]
)
def test_plain_headings_of_collections(write, heading):
    instance = quietly(write(table(heading, "", 2, "", "0")))
    assert collected(instance) == {"load": [0, 2, 0, 0]}


@pytest.mark.parametrize("heading", ["Returns", "Pickup weight", "Abholung", "Collection"])
def test_other_headings_of_collections_are_said(write, heading):
    path = write(table(heading, "", 2, "no", 1))
    instance, said = heard(path)
    assert collected(instance) == {"load": [0, 2, 0, 1]}
    assert not quietly(path, **advised(said, "columns")).day_features


@pytest.mark.parametrize(
    ("heading", "text"),
    [
        ("Collection date", "2025-03-04"),
        ("Cash to collect", "25"),
        ("Returns", "by post"),
        ("Return time", "30"),
        ("Picked up at", "2025-03-04 08:15"),
        ("Release date", "2025-03-04"),
    ],
)
def test_columns_that_only_sound_alike_are_ignored(write, heading, text):
    instance, said = heard(write(table(heading, "", text)))
    assert re.fullmatch(f".*(ignored the columns {heading!r}|{heading!r} looks like .*)", said)
    assert instance.fingerprint == quietly(write(table())).fingerprint


@pytest.mark.parametrize("heading", ["collect", "pickup", "pickup id", "picked_up_at", "release"])
@pytest.mark.parametrize("text", ["", "0"])
def test_empty_columns_change_nothing(write, heading, text):
    assert quietly(write(table(heading, text))).fingerprint == quietly(write(table())).fingerprint


def test_collections_alone(write):
    path = write(table().replace("demand", "Collect (kg)"))
    for capacity in (30, "weight=0.03t"):
        instance = quietly(path, capacity=capacity)
        assert (instance.loads.sum(), instance.collections.sum(), instance.capacity) == (0, 12, 30)


def test_delivery_beside_pickup_is_the_demand(write):
    instance = quietly(write(table("Pickup", 0, 1).replace("demand", "Delivery")))
    assert (instance.demands.tolist(), instance.collections.sum()) == ([0, 4, 3, 5], 3)


def test_a_stop_that_only_collects_is_no_depot(write):
    text = "id,x,y,demand,collect\nWarehouse,1,1,,4\n0,0,0,,\nB,2,2,3,\n"
    assert quietly(write(text), depot="0").ids == ("0", "Warehouse", "B")
    assert "a depot" in refusal(write(text.replace("0,0,0,,\n", "")))


def test_collections_are_matched_by_measure_and_converted(write):
    stops = with_column(STOPS, "Collect volume (l)", 500, "")
    stops = with_column(stops, "collect weight", "0.1 t", "", 20, "", 30)
    assert collected(Pair(write).quietly(stops=stops)) == {
        "weight": [0, 100, 20, 30, 0],
        "volume": [0, 0.5, 0, 0, 0],
    }


def test_a_measure_may_be_only_collected_or_not_limited(write):
    path = write(table("collect pallets", "", 1).replace("demand", "weight"))
    assert collected(quietly(path, capacity="weight=30,pallets=2"))["pallets"] == [0, 1, 1, 1]
    instance, said = heard(path)
    assert ("'collect pallets' looks like loads" in said, instance.day_features) == (True, [])


def test_a_plain_collection_among_several_measures_is_asked_about(write):
    pair, stops = Pair(write), with_column(STOPS, "Pickup", 5, "")
    assert "head it 'collect weight' or 'collect volume'" in pair.refusal(stops=stops)
    mapped = pair.quietly(stops=stops, columns="collect volume=Pickup")
    assert collected(mapped)["volume"][1] == 5


def test_returns_that_vehicles_limit_by_name_are_a_measure(write):
    instance = quietly(write(table("Returns", "", 1)), capacity="load=30,returns=2")
    assert (instance.measures, instance.day_features) == (("load", "returns"), [])


def test_deliver_first(write):
    path = write(table("collect", "", 1, ""))
    assert jaxvrp.check(quietly(path), [["A", "B", "C"]]).feasible
    assert not jaxvrp.check(quietly(path, deliver_first=True), [["A", "B", "C"]]).feasible
    assert quietly(path, deliver_first=False).fingerprint == quietly(path).fingerprint


@pytest.mark.parametrize(
    "content",
    [
        SHIPMENTS,
        SHIPMENTS.replace("3,P1", "3,p1"),
        SHIPMENTS.replace("3,P1", "3,Mill"),
        SHIPMENTS.replace("Mill", "Warehouse"),
        SHIPMENTS.replace("5,\n", "5,Depot\n"),
        SHIPMENTS.replace("picked_up_at", "Picked up from"),
        xlsx({"Stops": rows_of(SHIPMENTS)}),
    ],
    ids=["id", "case", "name", "like a depot", "from the depot", "heading", "workbook"],
)
def test_shipments(write, content):
    instance = quietly(write(content))
    assert instance.ids == ("Depot", "P1", "D1", "C")
    assert instance.shipped[:, 0].tolist() == [0, 3, -3, 0]
    assert instance.demands.tolist() == [0, 0, 0, 5]


def test_shipments_beside_an_added_depot_and_sites(write):
    sites = write("site,lat,lon\nMill,48.26,11.58\nDeli,48.12,11.62\n", "sites.csv")
    orders = write("order,site,demand,picked_up_at\n7,Mill,,\n8,Deli,3,7\n")
    instance = quietly(orders, sites=sites, depot=(48.2, 11.5))
    assert (instance.partner.tolist(), instance.lines[1:]) == ([0, 2, 1], ("line 2", "line 3"))


def test_an_impossible_shipment_is_named_by_line(write):
    text = with_column(SHIPMENTS, "window", "10:00-11:00", "", "8:00-9:00", "")
    with pytest.raises(jaxvrp.InputError, match=r"D1 \(Deli\), line 4"):
        jaxvrp.solve(heard(write(text))[0], generations=1)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (SHIPMENTS.replace("3,P1", "3,P2"), "line 4, column 6 (picked_up_at): no stop has the id"),
        (SHIPMENTS.replace("3,P1", "3,"), "line 2, column 5 (demand): the demand of stop P1 is"),
        (SHIPMENTS.replace("58,,", "58,3,"), "line 2, column 5 (demand): P1 is the pickup for D1"),
        (with_column(SHIPMENTS, "collect", 3, ""), "line 2, column 7 (collect): P1 is the pickup"),
        (SHIPMENTS.replace("5,\n", "5,P1\n"), "line 5, column 6 (picked_up_at): P1 is already"),
        (SHIPMENTS.replace("5,\n", "5,C\n"), "line 5, column 6 (picked_up_at): it is picked up at"),
        (SHIPMENTS.replace("5,\n", "5,D1\n"), "which belongs to another shipment"),
        ("x,y,demand,picked_up_at\n0,0,0,\n1,1,,\n2,2,3,1\n", "needs a column headed id"),
        (table("type", "depot", "pickup", ""), "line 3, column 5 (type): this is a pickup, but"),
        (table("pickup", "", "yes"), "line 3, column 5 (pickup): 'yes' is not an amount"),
        (table("collect", "", 1, -2), "line 4, column 5 (collect):"),
        (table("collect kg,collect m3", ",", "1,2"), "could both be what is collected"),
    ],
)
def test_refusals_name_the_place_and_the_cause(write, text, message):
    assert message in refusal(write(text))


def test_vrooms_input_is_a_file_or_a_dict(write):
    problem = {
        "vehicles": [{"id": 1, "start_index": 0}],
        "jobs": [{"id": 5, "location_index": 1}],
        "matrices": {"car": {"durations": [[0, 4], [4, 0]]}},
    }
    path = write(json.dumps(problem))
    assert jaxvrp.load(path).fingerprint == jaxvrp.load(problem).fingerprint
    assert "--capacity does not go with VROOM's JSON" in refusal(path)
    assert "needs jobs or shipments" in refusal({"stops": []})
