"""Depots that have no row in the table, and that only a matrix knows."""

import numpy as np
import pytest
from road_samples import IDS, KM, METRES, POINTS, lines, osrm
from table_support import advised, heard, quietly, refusal

from jaxvrp import Vehicle

CUSTOMERS = lines([("id", "kg"), *((stop, 1) for stop in IDS[1:])])
PLACED = lines([("id", "lon", "lat", "kg"), *((IDS[k], *POINTS[k], 1) for k in range(1, 7))])
LAST = [1, 2, 3, 4, 5, 6, 0]


def grid(depot, values=KM, customers=IDS[1:]):
    """With the depot last."""
    labels, rows = [*customers, depot], values[np.ix_(LAST, LAST)]
    return lines([["", *labels], *([a, *row] for a, row in zip(labels, rows, strict=True))])


def pairs(depot):
    labels = [depot, *IDS[1:]]
    return lines((labels[i], labels[j], km) for (i, j), km in np.ndenumerate(KM))


@pytest.fixture
def files(write):
    def files(matrix, stops=CUSTOMERS, **options):
        return {"path": write(stops), "distances": write(matrix, "m"), **options}

    return files


@pytest.mark.parametrize("matrix", [grid("Leeds"), pairs("Leeds"), lines(KM)], ids=range(3))
def test_it_is_named_by_the_option_or_the_fleet(files, write, matrix):
    for options in (
        {"depot": "Leeds"},
        {"fleet": write("vehicle,kg,start,end\nV,9,Leeds,leeds\n", "fleet"), "capacity": None},
        {"fleet": [Vehicle(name="V", capacity=9, start="Leeds")], "capacity": None},
    ):
        instance = quietly(**files(matrix, **options))
        assert (instance.ids, instance.coordinates) == (("Leeds", *IDS[1:]), None)
        assert (instance.distances == KM).all()


@pytest.mark.parametrize("matrix", [grid("Main warehouse"), pairs("DC")], ids=range(2))
def test_a_plain_label_needs_no_word(files, matrix):
    assert (quietly(**files(matrix)).distances == KM).all()


@pytest.mark.parametrize("matrix", [grid("Leeds"), pairs("Leeds"), lines(KM)], ids=range(3))
@pytest.mark.parametrize(
    "stops", [CUSTOMERS, "id,Service\n" + CUSTOMERS.partition("\n")[2]], ids=range(2)
)
def test_the_only_other_place_is_a_guess(files, matrix, stops):
    given = files(matrix, stops, capacity=np.inf)
    instance, said = heard(**given)
    assert (instance.distances == KM).all()
    assert "is taken for the depot" in said
    assert quietly(**given, **advised(said, "depot")).fingerprint == instance.fingerprint


def test_numbered_customers(files):
    stops = "id,kg\n2,1\n1,1\n3,1\n"
    line = abs(np.subtract.outer(*[range(4)] * 2))
    labelled = lines([["", *range(4)], *([k, *row] for k, row in enumerate(line))])
    instance = quietly(**files(labelled, stops, depot=0))
    assert (instance.ids, instance.distances[0].tolist()) == ((0, 2, 1, 3), [0, 2, 1, 3])
    assert heard(**files(lines(line), stops))[0].distances[0].tolist() == [0, 1, 2, 3]
    assert "other labels are 0" in refusal(**files(labelled, stops, depot="Leeds"))


def test_two_depots_of_a_fleet(files, write):
    fleet = write("vehicle,kg,start,end\nV,9,Leeds,F\nW,9,F,open\n", "fleet")
    instance = quietly(**files(grid("Leeds"), CUSTOMERS[:-4], fleet=fleet, capacity=None))
    assert (instance.ids, instance.customers) == (("Leeds", *IDS[1:]), 5)
    assert (instance.distances == KM).all()


def test_an_end_beside_the_table_s_own_depot(files, write):
    stops = CUSTOMERS.replace("F,1", "Depot,0")
    fleet = write("vehicle,kg,end\nV,9,Leeds\n", "fleet")
    matrix = grid("Leeds", customers=[*"ABCDE", "Depot"])
    instance = quietly(**files(matrix, stops, fleet=fleet, capacity=None))
    assert (instance.fleet[0].start, instance.fleet[0].end) == ("Depot", "Leeds")
    assert instance.distances[0, 6] == KM[6, 0]


def test_several_other_labels_are_asked_about(files):
    assert "(F, Leeds), name it with --depot" in refusal(**files(grid("Leeds"), CUSTOMERS[:-4]))
    instance, said = heard(**files(grid("Depot"), CUSTOMERS[:-4]))
    assert (instance.ids[0], "taken for the depot" in said) == ("Depot", False)


def test_a_misspelt_stop_is_no_new_depot(files):
    stops = CUSTOMERS + "Depot,0\n"
    for matrix in (grid("Depot"), lines(KM)):
        assert "has no stop Depto" in refusal(**files(matrix, stops, depot="Depto"))
    assert "has no stop Leeds" in refusal(**files(lines(KM[1:, 1:]), depot="Leeds"))


def test_a_first_stop_without_a_demand_remains_the_guess(files):
    instance, _ = heard(**files(grid("Leeds"), CUSTOMERS.replace("A,1\nB,1", "A,0\nB,0")))
    assert instance.ids[0] == "A"


def test_orders_that_share_sites(files):
    orders = "Order,Site,kg\n1,3,1\n2,2,1\n3,3,1\n"
    matrix = "Site,1,2,3\n1,0,5,7\n2,5,0,3\n3,7,3,0\n"
    for options in ({}, {"depot": "1"}):
        instance, _ = heard(**files(matrix, orders, **options))
        assert (instance.ids[0], instance.distances[0].tolist()) == ("site 1", [0, 7, 5, 7])


def test_a_row_of_an_idle_site_is_not_taken_for_it(files, write):
    orders, sites = "Order,Site,kg\nO1,A,1\nO2,A,1\nO3,B,1\n", "Site,Name\nA,Ash\nB,Birch\nZ,Zed\n"
    given = files(lines(KM[:3, :3]), orders, sites=write(sites, "sites"))
    assert "a depot" in refusal(**given)
    assert (quietly(**given, depot="Z").distances[0] == KM[2, [2, 0, 0, 1]]).all()


def test_no_position_is_invented(files):
    instance, said = heard(**files(grid("Depot", METRES), PLACED))
    assert instance.coordinates is None
    assert (instance.distances == KM).all()
    assert "no position for the depot Depot" in said
    assert "read as metres" in said
    given = files(grid("Depot"), PLACED, speed=None)
    given["durations"] = given.pop("distances")
    assert "its distances are unknown" in refusal(**given)


@pytest.mark.parametrize("heading", ["lon,lat", "x,y"])
def test_its_own_row_may_lack_a_position_too(files, heading):
    stops = PLACED.replace("lon,lat", heading) + "Depot,,,0\n"
    instance, said = heard(**files(grid("Depot"), stops))
    assert (instance.coordinates, "no position for the depot Depot" in said) == (None, True)
    assert (instance.distances == KM).all()
    assert "line 8, column" in refusal(**files("", stops) | {"distances": None})
    assert "line 2, column 2" in refusal(**files(grid("Depot"), stops.replace("11.58", "")))


def test_a_position_may_be_given_for_the_label(files):
    instance = quietly(**files(grid("DC"), PLACED, depot="48.2,11.5"))
    assert instance.ids[0] == "DC"
    assert (instance.coordinates == POINTS).all()
    assert (instance.distances == KM).all()


def test_a_reply_knows_where_it_is(files):
    given = files(osrm(LAST), PLACED, speed=None)
    instance, said = heard(**given)
    assert (instance.coordinates == POINTS).all()
    assert (instance.distances == KM).all()
    assert quietly(**given, **advised(said, "depot")).fingerprint == instance.fingerprint
