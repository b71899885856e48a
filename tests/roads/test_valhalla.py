"""Against Valhalla itself, as a server and on a file."""

import itertools
import json
import shutil

import numpy as np
import pytest
import river_town
import town
from river_town import KM_TO_THE_MILL, MEWS, STOPS, UNDER_THE_BRIDGE, own_table
from town import metres_along, place

import jaxvrp
from jaxvrp import InputError, JaxvrpWarning, Vehicle
from jaxvrp.front.result import legs_of
from jaxvrp.roads import lines, preparing
from jaxvrp.roads.network import Network
from jaxvrp.roads.profiles import Profile
from jaxvrp.roads.shapes import shapes_of
from jaxvrp.roads.sources import source_of

pytestmark = [
    pytest.mark.valhalla,
    pytest.mark.filterwarnings("error::jaxvrp.JaxvrpWarning", "ignore:.* from the other stops"),
]
FLEET = "vehicle,capacity,height,gross weight\nVan,2,2.5,3.5\nLorry,2,3.8,18"
LORRY = "truck, 3.8 m high, 18 t"


@pytest.fixture(scope="module")
def river(tmp_path_factory):
    path = tmp_path_factory.mktemp("river") / "river.osm"
    path.write_text(river_town.street_map())
    return path


@pytest.fixture(scope="module")
def valhalla(river):
    with river_town.valhalla(river) as url:
        yield url


@pytest.fixture(params=["valhalla", "river"])
def roads(request):
    return request.getfixturevalue(request.param)


@pytest.fixture
def load(write):
    def load(roads, stops=STOPS, **options):
        options = options if "fleet" in options else {"capacity": 3} | options
        path = write(town.table(stops), "stops.csv")
        return jaxvrp.load(path, roads=roads, router="valhalla", **options)

    return load


def test_the_matrices_are_the_servers_own(load, roads, valhalla):
    instance, (km, seconds) = load(roads), own_table(valhalla, STOPS.values())
    assert instance.distances == pytest.approx(np.array(km), abs=0.005)
    assert instance.durations * 60 == pytest.approx(np.array(seconds), abs=1)


def test_a_vehicles_size_chooses_its_crossing(load, roads):
    crossings = [
        ({}, "south"),
        ({"profile": "van"}, "south"),
        ({"height": 2.9, "gross_weight": 18}, "south"),
        ({"height": 3.2, "gross_weight": 3.5}, "middle"),
        ({"height": 3.8, "gross_weight": 7.2}, "middle"),
        ({"height": 3.8, "gross_weight": 7.8}, "north"),
        ({"height": 3.2, "profile": "bus"}, "middle"),
        ({"height": 3.8}, "north"),
        ({"profile": "Lorry"}, "north"),
        ({"profile": "bike"}, "south"),
    ]
    instance = load(roads, fleet=[Vehicle(capacity=3, **given) for given, _ in crossings])
    rows = [instance.profiles.names.index(vehicle.profile) for vehicle in instance.fleet]
    expected = [KM_TO_THE_MILL[crossing] for _, crossing in crossings]
    assert instance.profiles.distances[rows, 0, 1] == pytest.approx(expected, rel=0.01)


def test_a_van_is_taller_than_a_car(write):
    low = write(town.two_ways(maxheight="2.1"), "low.osm")
    answers = (
        jaxvrp.solve_vroom(town.errand(profile=profile), roads=low, router="valhalla")
        for profile in ("car", "van")
    )
    assert [each["summary"]["distance"] for each in answers] == pytest.approx([2003, 8681], abs=9)


def test_sizes_that_it_cannot_heed_are_named(load, valhalla):
    with pytest.warns(JaxvrpWarning, match=r"size only for .* Cargo \(as bicycle\) may meet"):
        load(valhalla, fleet=[Vehicle(name="Cargo", capacity=3, profile="bike", width=1)])


def test_only_the_van_goes_through_the_arch(load, write, roads):
    with pytest.warns(JaxvrpWarning, match=rf"\({LORRY}\) has no road to Mews, .* other vehicles"):
        instance = load(roads, STOPS | {"Mews": MEWS}, fleet=write(FLEET, "fleet.csv"))
    for plan in jaxvrp.solve(instance, generations=0).plans:
        assert "Mews" in plan.routes[plan.vehicles.index("Van")]
    swapped = jaxvrp.Plan([["Mill", "Farm"], ["Mews"]], {}, ["Van", "Lorry"])
    assert f"roads closed to {LORRY}" in str(jaxvrp.check(instance, swapped).violations)


@pytest.mark.parametrize("heights", [[3.8], [2.9, 3.8]])
def test_a_stop_that_no_vehicle_reaches_is_named(load, valhalla, heights):
    fleet = [Vehicle(capacity=3, height=height) for height in heights]
    with pytest.raises(InputError, match=r"no road from the depot, Yard, to Mews.* low bridge"):
        load(valhalla, STOPS | {"Mews": MEWS}, fleet=fleet)


def test_a_stop_on_the_restricted_road_itself_is_named_also_from_the_cache(load, roads):
    stops = STOPS | {"Kiosk": UNDER_THE_BRIDGE}
    load(roads, stops, fleet=[Vehicle(capacity=3, height=2.9)])
    for _ in range(2):
        with pytest.warns(JaxvrpWarning, match="exceeds on the very road of Kiosk"):
            instance = load(roads, stops, fleet=[Vehicle(capacity=3, height=3.8)])
        assert instance.distances[0, [1, 3]] == pytest.approx([5.4, 0.7], rel=0.01)


def test_stops_off_the_roads_are_named(load, roads):
    with pytest.warns(JaxvrpWarning, match=r"no road near Hut \(400 m away\)"):
        load(roads, STOPS | {"Hut": place(0, 12)})
    for north, named in ((46, r"Hut \(7.2 km away\)\."), (4000, r"Hut\.")):
        with pytest.raises(InputError, match=f"far from all its roads: {named}"):
            load(roads, STOPS | {"Hut": place(0, north)})


def test_a_region_that_no_road_leads_to_is_named(load, write):
    """A server refuses the whole matrix for it. From so far, a file is searched as a server is."""
    nodes = {1: place(0, 0), 2: place(5, 0), 3: place(0, 500), 4: place(5, 500)}
    regions = write(
        town.osm(nodes, [(way, {"highway": "primary"}) for way in ([1, 2], [3, 4])]), "two.osm"
    )
    stops = {"Yard": place(1, 0), "Odd": place(2, 500), "Inn": place(3, 0), "Far": place(4, 500)}
    with river_town.valhalla(regions) as url:
        for roads in (url, regions):
            with pytest.raises(InputError, match="from the depot, Yard, to Odd, Far, or none back"):
                load(roads, stops)


def test_a_servers_limits_are_found_and_a_second_run_asks_nothing(load, river, valhalla, asked):
    stops = {f"s{k}": place(5 * (k % 2), k / 2) for k in range(12)}
    legs = list(itertools.permutations(range(len(stops)), 2))
    with river_town.valhalla(river, max_matrix_location_pairs=36, max_locations=8) as strict:
        instance, requests = load(strict, stops), len(asked)
        assert (load(strict, stops).fingerprint, len(asked)) == (instance.fingerprint, requests)
        network = Network(source_of(strict).asked("valhalla"), Profile("car"))
        found = list(shapes_of(network, instance.coordinates, legs))
    assert requests == 1 + 1 + 4
    assert instance.distances == pytest.approx(np.array(own_table(valhalla, stops.values())[0]))
    assert set().union(*found) == set(legs)


def test_each_vehicles_streets_are_its_own(load, write, roads):
    instance = load(roads, fleet=write(FLEET.replace(",2,", ",1,"), "fleet.csv"))
    result = jaxvrp.solve(instance, generations=0)
    assert {leg.profile for leg in result.streets.shapes} == {0, 1}
    for leg, shape in result.streets.shapes.items():
        assert metres_along(shape) == pytest.approx(1000 * instance.profiles.distances[leg], abs=15)


def test_a_folder_knows_its_router_and_its_lorry(command, write, valhalla, tmp_path, cache):
    stops, run = write(town.table(STOPS), "stops.csv"), tmp_path / "run"
    fleet = write(FLEET.replace("Van,2,2.5,3.5\n", ""), "fleet.csv")
    options = "--fleet", fleet, "--router=valhalla", "--generations=0", "--out", run
    assert command("solve", stops, "--roads", valhalla, *options)[0] == 0
    for again in ([], ["--roads", valhalla], ["--roads", valhalla, "--router=valhalla"]):
        for file in (run / "streets.npz", *cache.glob("shapes-*")):
            file.unlink()
        status, _, err = command("solve", "--resume", run, *again)
        result = jaxvrp.load_result(run)
        assert (status, "warning" in err, result.streets.shapes.keys()) == (
            0,
            False,
            legs_of(result),
        )
        driven = sum(map(metres_along, result.streets.shapes.values()))
        assert driven == pytest.approx(10_800, rel=0.01)
    status, _, err = command("solve", "--resume", run, "--roads", valhalla, "--router=ors")
    assert (status, "times are from valhalla" in err) == (2, True)


def test_one_graph_serves_all_vehicles_and_nothing_is_printed(
    load, river, cache, capfd, monkeypatch
):
    steps, run = [], preparing._run
    monkeypatch.setattr(preparing, "_run", lambda *given: steps.append(given) or run(*given))
    load(river, fleet=[Vehicle(capacity=3, profile=name) for name in ("car", "truck", "foot")])
    assert (len(steps), capfd.readouterr()) == (2, ("", ""))
    shutil.rmtree(next(cache.glob("map-*/tiles/*")))
    load(river, refresh_roads=True)
    assert len(steps) == 4


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (river_town.street_map()[:900], "damaged or cut short"),
        (b"\0\0\0\r\n\tOSMHeader" + bytes(99), "damaged or cut short"),
        (river_town.street_map().replace("highway", "waterway"), "holds no road"),
    ],
    ids=["cut", "pbf", "wet"],
)
def test_a_map_that_cannot_be_used(load, write, content, message):
    with pytest.raises(InputError, match=message):
        load(write(content, "bad.osm"))


def test_an_unknown_profile_is_named(load, roads):
    with pytest.raises(InputError, match=r"has no profile camel\. Valhalla has car, van, truck"):
        load({"camel": roads})


@pytest.mark.osrm
def test_a_server_of_another_kind_is_recognised(stops, valhalla, server):
    for url, router, actual in (
        (valhalla, "osrm", "valhalla"),
        (valhalla, "ors", "valhalla"),
        (server, "valhalla", "osrm"),
        (server, "ors", "osrm"),
    ):
        with pytest.raises(InputError, match=f"is not .* Give --router {actual}$"):
            jaxvrp.load(stops, capacity=3, roads=url, router=router)


def test_vroom_asks_valhalla_and_draws_the_route(command, valhalla):
    van = {"id": 1, "profile": "truck", "start": STOPS["Yard"]}
    problem = json.dumps({"vehicles": [van], "jobs": [{"id": 1, "location": STOPS["Mill"]}]})
    where = "-a", "truck:127.0.0.1", "-p", f"truck:{valhalla.rpartition(':')[2]}"
    status, out, err = command("vroom", "-r", "valhalla", *where, "-g", problem)
    (route,), (km, seconds) = (
        json.loads(out)["routes"],
        own_table(valhalla, STOPS.values(), "truck"),
    )
    assert (status, err) == (0, "")
    assert (route["duration"], route["distance"]) == (seconds[0][1], round(1000 * km[0][1]))
    assert metres_along(lines.decoded(route["geometry"])) == pytest.approx(1000 * km[0][1], abs=15)
