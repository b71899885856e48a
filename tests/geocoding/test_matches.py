"""Grades and doubts, from a real Nominatim and from the stand-ins alike."""

import pytest
from address_town import TOWNS, door, nominatim
from geocoders import stand_in

import jaxvrp
from jaxvrp.errors import InputError, JaxvrpWarning


@pytest.fixture(
    scope="module",
    params=[pytest.param("nominatim", marks=pytest.mark.nominatim), "photon", "pelias"],
)
def geocoder(request):
    if request.param == "nominatim":
        with nominatim() as served:
            yield f"nominatim={served.url}"
    else:
        with stand_in(request.param) as log:
            yield log.option


def table(*addresses):
    rows = (f'{k},"{address}",{min(k, 1)}\n' for k, address in enumerate(addresses))
    return "id,address,demand\n" + "".join(rows)


def position(row):
    return float(row["latitude"]), float(row["longitude"])


NEAR = "Mühlenweg 2, 01234 Auenbrück", "Am Anger 7, Auenbrück", "Lindenallee 20, Auenbrück"


def test_each_match_has_its_grade(geocode, geocoder):
    asked = NEAR[0], "Lindenallee 99, Auenbrück", "Lindenallee, Auenbrück", "Auenbrück", "01234"
    done = geocode(table(*asked, "Nirgendweg 4, Nirgendheim"), geocoder)
    assert done.status == 0
    assert list(done.rows[0])[3:] == ["latitude", "longitude", "matched", "match"]
    assert " ".join(row["match"] for row in done.rows) == "address street street area area none"
    assert position(done.rows[0]) == door("Auenbrück", "Mühlenweg", 2)
    assert "Mühlenweg" in done.rows[0]["matched"]
    assert position(done.rows[1])[0] == pytest.approx(
        door("Auenbrück", "Lindenallee", 1)[0], abs=2e-4
    )
    assert position(done.rows[3]) == TOWNS["Auenbrück"][1:3]
    assert done.rows[5]["latitude"] == done.rows[5]["longitude"] == done.rows[5]["matched"] == ""
    assert "Matches: 1 address, 2 street, 2 area, 1 none." in done.said
    assert "line 7, column 2 (address): 'Nirgendweg 4, Nirgendheim' matches nothing" in done.told
    assert "Positions of addresses: " in done.told


def test_an_unknown_street_in_a_known_town_is_no_door(geocode, geocoder):
    [row] = geocode(table("Nirgendweg 4, 01234 Auenbrück"), geocoder).rows
    assert row["match"] == ("none" if geocoder.startswith("nominatim") else "area")


def test_a_street_in_two_towns_goes_with_the_other_stops_and_is_doubted(geocode, geocoder):
    for town, others in (("Auenbrück", NEAR), ("Birkenhain", ["Kirchgasse 1, Birkenhain"])):
        done = geocode(table("Hauptstraße 3", *others), geocoder, out=f"{town}.csv")
        assert position(done.rows[0]) == door(town, "Hauptstraße", 3)
        assert done.rows[0]["doubt"].startswith("it could also be")
        assert town not in done.rows[0]["doubt"]
        assert not any(row["doubt"] for row in done.rows[1:])


def test_a_postcode_settles_which_town_is_meant(geocode, geocoder):
    done = geocode(table("Hauptstraße 3, 01299", *NEAR), geocoder)
    assert position(done.rows[0]) == door("Birkenhain", "Hauptstraße", 3)
    assert "warning" not in done.told


def test_a_match_far_from_the_rest_is_doubted(geocode, geocoder):
    done = geocode(table(*NEAR, "Kirchgasse 1, Birkenhain", "Leuchtturmweg 5"), geocoder)
    assert [row["doubt"] for row in done.rows] == [""] * 4 + ["it lies 565 km from the other stops"]
    assert "check what is found for 1 address:" in done.told


def test_a_far_match_is_warned_of_once_on_the_way(geocoder, write):
    with pytest.warns(JaxvrpWarning) as caught:
        jaxvrp.load(write(table(*NEAR, "Leuchtturmweg 5")), geocoder=geocoder, capacity=5, speed=30)
    assert sum("km from the other stops" in str(each.message) for each in caught) == 1


def test_a_table_reads_the_same_on_the_way_as_when_it_is_written_first(geocode, geocoder, write):
    path = write(table(*NEAR), "placed.txt")
    direct = jaxvrp.load(path, geocoder=geocoder, capacity=5, speed=30)
    written = jaxvrp.load(geocode(path, geocoder).out, capacity=5, speed=30)
    assert direct.coordinates[1].tolist() == list(door("Auenbrück", "Am Anger", 7)[::-1])
    assert direct.fingerprint == written.fingerprint


def test_on_the_way_a_street_will_do_and_anything_worse_is_listed(geocoder, write):
    options = {"geocoder": geocoder, "capacity": 5, "speed": 30}
    with pytest.warns(JaxvrpWarning, match=r"not the house, is found for 1 address:\n.*line 5"):
        jaxvrp.load(write(table(*NEAR, "Am Anger 77, Auenbrück")), **options)
    with pytest.raises(InputError, match="no house or street is found for 3 addresses") as error:
        jaxvrp.load(write(table(*NEAR, "Birkenhain", "Nirgendweg 1", "")), **options)
    town, nowhere, empty = str(error.value).splitlines()[1:4]
    assert "line 5" in town
    assert town.endswith("(area)")
    assert nowhere.endswith("line 6, column 2 (address): 'Nirgendweg 1' matches nothing")
    assert empty.endswith("line 7, column 2 (address): there is no address")


def test_a_server_of_another_kind_is_said_to_be(geocode, geocoder):
    kind, _, url = geocoder.partition("=")
    for other in {"nominatim", "photon", "pelias"} - {kind}:
        done = geocode(table(*NEAR), f"{other}={url}")
        assert done.status == 2
        assert f"error: the geocoder {url} is not {other.title()}: it answers HTTP 404" in done.told
        assert not done.out.exists()
