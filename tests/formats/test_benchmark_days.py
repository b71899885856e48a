import numpy as np
import pytest
from day_files import BACKHAULS, COLLECTIONS, LI_LIM, LISTED, PAIRED, RELOADS, VISITS
from table_support import heard, quietly, refusal

import jaxvrp

AS_GIVEN = {"capacity": None, "speed": None}


@pytest.fixture
def read(write):
    return lambda text, **options: quietly(write(text), **AS_GIVEN | options)


def feasible(instance, *routes):
    return jaxvrp.check(instance, routes).feasible


@pytest.mark.parametrize("text", [BACKHAULS, LISTED, BACKHAULS.replace("DEMAND", "LINEHAUL")])
def test_backhauls_follow_a_delivery(read, text):
    instance = read(text)
    assert instance.demands.tolist() == [0, 6, 0, 2]
    assert instance.collections[:, 0].tolist() == [0, 0, 7, 0]
    assert instance.rounding == "nearest"
    assert feasible(instance, [4, 2, 3])
    assert not feasible(instance, [2, 3, 4])
    assert not feasible(instance, [2, 4], [3])


def test_other_types_order_their_backhauls_less(read):
    assert feasible(read(BACKHAULS, deliver_first=False), [2], [3, 4])
    mixed = BACKHAULS.replace("VRPB", "VRPSPD")
    assert feasible(read(mixed), [2], [3, 4])
    assert not feasible(read(mixed, deliver_first=True), [2], [3, 4])
    windowed = read(LISTED.replace("VRPB", "VRPBTW"))
    assert feasible(windowed, [2, 4], [3])
    assert not feasible(windowed, [2], [3, 4])


def test_reloads_and_releases(read):
    instance = read(RELOADS)
    assert [vehicle.reloads for vehicle in instance.fleet] == [None, 0]
    assert instance.releases.tolist() == [-np.inf, -np.inf, 25, -np.inf]
    assert instance.rounding == "truncate1"
    assert jaxvrp.check(instance, [[2, 1, 3, 4]], vehicles=[1]).feasible
    assert not jaxvrp.check(instance, [[2, 1, 3, 4]], vehicles=[2]).feasible
    assert not jaxvrp.check(instance, [[4, 3, 1, 2]], vehicles=[1]).feasible


@pytest.mark.parametrize(
    "limit", ["VEHICLES_MAX_RELOADS: 2", "VEHICLES_MAX_RELOADS_SECTION\n1 2\n2 5"]
)
def test_a_limit_on_reloads(read, write, limit):
    assert [vehicle.reloads for vehicle in read(RELOADS.replace("EOF", limit)).fleet] == [2, 0]
    nowhere = RELOADS.replace("VEHICLES_RELOAD_DEPOT_SECTION\n1 1\n2", limit)
    instance, said = heard(write(nowhere), **AS_GIVEN)
    assert "no vehicle reloads" in said
    assert not instance.kinds.reloads.any()


def test_collections_come_before_deliveries_in_their_section(read):
    instance = read(COLLECTIONS)
    assert instance.collections[:, 0].tolist() == [0, 8, 1, 0]
    assert instance.demands.tolist() == [0, 1, 6, 3]
    assert (instance.closes.tolist(), instance.service[1]) == ([99, 50, 60, 70], 2)
    assert feasible(instance, [4, 3, 2])
    assert not feasible(instance, [2, 3, 4])


@pytest.mark.parametrize(("limit", "closes"), [(999999, np.inf), (200, 200)])
def test_collections_without_windows_may_limit_a_route(read, limit, closes):
    rows = "".join(f"{stop} 0 0 10000000 0 {stop - 1} 0\n" for stop in range(1, 5))
    instance = read(f"DISTANCE: {limit}\n" + VISITS.replace("VRPSPDTW", "VRPMPD") + rows)
    assert instance.closes[0] == closes


@pytest.mark.parametrize(
    "text",
    [
        LI_LIM,
        LI_LIM.replace(" ", "\t").replace("\n", "\r\n") + "\r\n",
        LI_LIM.replace("3 10 1", "3 10 0"),
        LI_LIM.replace("3 10 1", "small\n3 10") + "-1\n",
    ],
)
def test_li_and_lim(read, text):
    instance = read(text)
    assert (instance.vehicles, instance.capacity, instance.speed) == (3, 10, 1)
    assert instance.shipped[:, 0].tolist() == [0, -5, 5]
    assert feasible(instance, [2, 1])
    assert not feasible(instance, [1, 2])


def test_shipments_without_a_header_or_as_vrplib(read):
    assert read(LI_LIM.partition("\n")[2], capacity=10).partner.tolist() == [0, 2, 1]
    assert read(PAIRED).shipped[:, 0].tolist() == [0, -5, 5, 0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (LI_LIM.replace("2 2 0", "2 7 0"), "line 3, column 8 (pickup): the pickup of stop 1 is 7,"),
        (LI_LIM.replace("2 0 1", "2 0 0"), "which does not name 1 in return"),
        (LI_LIM.replace("-5", "-4"), "line 3, column 4 (demands): stop 1 delivers the 5 of stop 2"),
        (LI_LIM + "3 1 1 4 0 9 0 0 0", "stop 3 has a demand, but names no partner"),
        (LI_LIM + "3 1 1 4 0 9 0 0", "line 5: 8 values, where Li and Lim's layout has 9"),
        (LISTED.replace("3 -1", "9 -1"), "there is no node 9"),
        (LISTED.partition("BACKHAUL")[0], "a VRPB needs a BACKHAUL_SECTION"),
        (BACKHAULS.replace("3 7", "3 -7"), "line 18, column 2 (collect):"),
        (COLLECTIONS.replace("VRPSPDTW", "CVRP"), "its TYPE must say what that holds"),
        (COLLECTIONS + "DEMAND_SECTION\n1 0\n", "keep one"),
        (RELOADS.replace("1 1\n2\n", "1 1 3\n2\n"), "node 3 is not a depot"),
    ],
)
def test_refusals_name_the_place_and_the_cause(write, text, message):
    assert message in refusal(write(text), **AS_GIVEN)
