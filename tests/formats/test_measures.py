import math

import pytest
from fleet_tables import FLEET, ONE_DEPOT, STOPS, Pair, with_column


@pytest.fixture
def pair(write):
    return Pair(write)


def loaded(*headings):
    text = "id,lat,lon\nDepot,48.2,11.5\nA,48.26,11.58\n"
    for amount, heading in enumerate(headings, 2):
        text = with_column(text, heading, "", amount)
    return text


def test_each_stop_keeps_its_loads(pair):
    instance = pair.quietly()
    assert (instance.ids, instance.measures) == (("N", "A", "B", "C", "S"), ("weight", "volume"))
    assert instance.loads.tolist() == [[0, 0], [400, 2], [300, 1.5], [500, 0], [0, 0]]


@pytest.mark.parametrize(
    ("stops", "fleet", "capacities"),
    [
        (["Weight (kg)"], "Payload (t)\n1.2", [1200]),
        (["Weight (lb)"], "capacity\n453.59237 kg", [1000]),
        (["Volume (l)"], "Capacity (cu ft)\n100", [2831.6846592]),
        (["Pallets"], "capacity\n12", [12]),
        (["demand"], "Max weight\n12", [12]),
        (["Pallets", "Gewicht"], "Weight,Pallet spaces\n900,6", [6, 900]),
        (["Weight", "Pallets"], "weight,pallets\n900,0", [900, 0]),
        (["Weight", "Pallets"], "weight,pallets\n900,", [900]),
        (["Chilled kg", "Dry kg"], "Dry capacity (t),Chilled capacity (t)\n2,1", [1000, 2000]),
        (["Weight", "Kegs"], "Max kegs,Max weight\n20,900", [900, 20]),
        (["demand1", "demand2"], "capacity2,capacity1\n20,10", [10, 20]),
    ],
)
def test_measures_are_matched_and_converted(pair, stops, fleet, capacities):
    instance, said = pair.heard(fleet, loaded(*stops))
    assert instance.kinds.capacity[0].tolist() == pytest.approx(capacities)
    assert instance.loads[1].tolist() == [2, 3][: len(capacities)]
    assert bool(said) == (len(capacities) < len(stops))


def test_a_measure_that_no_vehicle_limits_is_named(pair):
    instance, said = pair.heard("start,volume\nN,8\n", STOPS.replace("500,", "500,0"))
    assert (instance.measures, instance.demands.tolist()) == (("load",), [0, 2, 1.5, 0, 0])
    assert said.endswith("no vehicle has a capacity in weight ('Weight (kg)'), so any amount fits")


def test_a_fleet_without_capacities_needs_no_loads(pair):
    assert pair.quietly("vehicle,count\nBike,2\n", loaded()).capacity == math.inf


def test_a_plain_demand_beside_several_limits_is_asked_about(pair):
    assert "column 4 (demand): the vehicles limit" in pair.refusal("weight,volume\n9,8", ONE_DEPOT)
    mapped = pair.quietly("weight,volume\n9,8", loaded("A", "B"), columns="volume=A,weight=B")
    assert (mapped.measures, mapped.loads[1].tolist()) == (("volume", "weight"), [2, 3])


@pytest.mark.parametrize("capacity", ["weight=0.6t,volume=4", {"volume": 4, "weight": 600}])
def test_capacities_without_a_fleet(pair, capacity):
    instance = pair.quietly(None, loaded("Weight (kg)", "Volume"), capacity=capacity)
    assert (instance.fleet, instance.capacities.tolist()) == (None, [600, 4])


def test_one_named_capacity_poses_the_plain_problem(pair):
    named, plain = (pair.quietly(None, loaded("Weight"), capacity=q) for q in ("weight=9", 9))
    assert named.fingerprint == plain.fingerprint


@pytest.mark.parametrize(
    ("capacity", "message"),
    [
        ("weight=9,pallets=2", "there is a capacity in pallets, but"),
        ("weight=9,volume=0", "--capacity volume: the capacity must be above 0"),
        ("much", "--capacity is like 600"),
        (9, "or limit both with --capacity weight=Q,volume=Q"),
    ],
)
def test_bad_capacities(pair, capacity, message):
    assert message in pair.refusal(None, loaded("Weight", "Volume"), capacity=capacity)


def test_a_bad_load_is_named_by_its_cell(pair):
    refusal = pair.refusal(stops=STOPS.replace("500,", "500,-1"))
    assert "line 6, column 7 (Volume (m3)): -1 is negative (stop C)" in refusal
    assert "the demand of stop C is empty" in pair.refusal(stops=STOPS.replace("500,", ","))


def test_orders_and_sites_with_a_fleet(pair, write):
    sites = write("Site,lat,lon\nN,48.25,11.5\nS,48.1,11.5\nX,48.2,11.6\nY,48,11\n", "sites.csv")
    instance = pair.quietly(FLEET, "Order,Site,Weight,Volume\no1,X,5,1\no2,X,6,2\n", sites=sites)
    assert instance.ids == ("N", "o1", "o2", "S")
    assert instance.loads.tolist() == [[0, 0], [5, 1], [6, 2], [0, 0]]


def test_the_order_of_the_fleets_columns_is_nothing(pair):
    swapped = "vehicle,start,volume,weight\nVan,N,8,1200\nLorry,S,20,3000\n"
    assert pair.quietly(swapped).fingerprint == pair.quietly().fingerprint


def test_the_option_serves_vehicles_without_a_capacity(pair):
    fleet = FLEET.replace("1200", "")
    assert pair.quietly(fleet, capacity="weight=700").kinds.capacity[:, 0].tolist() == [700, 3000]
    assert "so write weight=Q,volume=Q" in pair.refusal(fleet, capacity=700)
