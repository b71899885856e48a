"""Where a router cannot honour a profile or a size, that is said."""

import warnings

import pytest
import town
from town import crow_flies, mock

import jaxvrp
from jaxvrp import InputError, JaxvrpWarning, Vehicle


@pytest.fixture
def said(stops):
    def said(named, **vehicle):
        fleet = [Vehicle(name="Ours", capacity=9, **vehicle)]
        with (
            mock(lambda request: crow_flies(request.path)) as (url, _),
            warnings.catch_warnings(record=True, action="always") as caught,
        ):
            jaxvrp.load(stops, fleet=fleet, roads=named.replace("URL", url))
        return [str(each.message) for each in caught if each.category is JaxvrpWarning]

    return said


@pytest.mark.parametrize("profile", ["truck", "van", "bicycle"])
def test_another_profile_on_a_server_for_cars(said, profile):
    (message,) = said("URL", profile=profile)
    assert f"is asked for {profile}, but osrm-routed serves the profile that it was" in message
    assert not said(f"{profile}=URL", profile=profile)


def test_a_car_needs_no_word(said):
    assert not said("URL") + said("URL", profile="driving-car")


def test_osrm_takes_no_size(said):
    (message,) = said("URL", height=3.8)
    assert "OSRM takes no vehicle's size, so the routes of Ours (as car) may meet" in message


def test_osrm_has_no_lorry_for_an_extract(stops, extract):
    with pytest.raises(InputError, match=r"but not truck\. Give --router valhalla"):
        jaxvrp.load(stops, capacity=3, roads={"truck": extract})


@pytest.mark.osrm
def test_on_an_extract_osrm_takes_a_van_for_a_car(write):
    low = write(town.two_ways(maxheight="2.1", maxweight="2.5"), "low.osm")
    with pytest.warns(JaxvrpWarning, match=r"van is routed as a car, of 2.0 m and 2 t"):
        answer = jaxvrp.solve_vroom(town.errand(profile="van"), roads=low)
    assert answer["summary"]["distance"] == 2009


def test_a_router_without_roads(stops):
    with pytest.warns(JaxvrpWarning, match="--router is not used"):
        jaxvrp.load(stops, capacity=3, speed=30, router="valhalla")
