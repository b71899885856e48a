"""Against a stand-in for openrouteservice."""

import itertools
import json

import numpy as np
import ors
import pytest
import town
from town import STOPS, mock

import jaxvrp
from jaxvrp import InputError, JaxvrpWarning, Vehicle
from jaxvrp.roads.network import Network
from jaxvrp.roads.profiles import Profile
from jaxvrp.roads.shapes import shapes_of
from jaxvrp.roads.sources import source_of

pytestmark = pytest.mark.filterwarnings(
    "error::jaxvrp.JaxvrpWarning", "ignore:.* from the other stops"
)
POINTS = np.array(list(STOPS.values()))
KM = 100 * np.linalg.norm(POINTS[:, None] - POINTS[None], axis=-1)


def load(stops, url, **options):
    return jaxvrp.load(stops, roads=url, router="ors", **options or {"capacity": 3})


@pytest.mark.parametrize(
    ("base", "path"),
    [
        ("/ors", ""),
        ("/ors", "/ors"),
        ("/ors", "/ors/v2/"),
        ("", ""),
        ("/openrouteservice", "/openrouteservice/v2/matrix/driving-car"),
    ],
)
def test_its_address_may_be_written_in_any_usual_way(stops, base, path):
    with mock(ors.service(base)) as (url, _):
        instance = load(stops, url + path)
    assert instance.distances == pytest.approx(KM, abs=1e-4)
    assert instance.durations == pytest.approx(KM / 0.6, abs=1e-3)


@pytest.mark.parametrize("routes", [1, 25])
def test_its_limit_is_found(stops, routes):
    with mock(ors.service(routes=routes)) as (url, _):
        assert load(stops, url).distances == pytest.approx(KM, abs=1e-4)


def test_its_legs_are_cut_at_the_waypoints():
    legs = list(itertools.product(range(len(POINTS)), repeat=2))
    with mock(ors.service(waypoints=20)) as (url, _):
        found = shapes_of(Network(source_of(url).asked("ors"), Profile("car")), POINTS, legs)
        shapes = {leg: shape for some in found for leg, shape in some.items()}
    for leg in legs:
        assert shapes[leg][[0, -1]] == pytest.approx(POINTS[list(leg)], abs=1e-5)
    assert shapes[0, 3][1] == pytest.approx([POINTS[3, 0], POINTS[0, 1]], abs=1e-5)


def test_its_key_goes_in_the_header_and_is_never_kept(command, stops, tmp_path, cache):
    run = tmp_path / "run"
    options = stops, "--capacity=3", "--router=ors", "--generations=0", "--out", run
    with mock(ors.service("", key="sesame==")) as (url, _):
        refused = command("solve", *options, "--roads", url)
        status, *printed = command("solve", *options, "--roads", f"{url}?api_key=sesame%3D=")
    assert (refused[0], "?api_key=KEY" in refused[2]) == (2, True)
    assert (status, "warning" in printed[1]) == (0, False)
    files = [*run.iterdir(), *cache.iterdir()]
    kept = [jaxvrp.load_result(run).instance.source, [file.read_bytes() for file in files]]
    assert "sesame" not in repr([printed, files, kept])


def test_a_lorry_gets_the_profile_for_lorries_and_a_word_on_its_size(stops):
    fleet = [Vehicle(name="Car", capacity=3), Vehicle(name="Tall", capacity=3, height=3.8)]
    said = r"take no vehicle's size, .* Tall \(as driving-hgv\) .* --router valhalla"
    with mock(ors.service()) as (url, _), pytest.warns(JaxvrpWarning, match=said):
        profiles = load(stops, url, fleet=fleet).profiles
    assert profiles.names == ("car", "truck")
    assert profiles.durations[1] == pytest.approx(2 * profiles.durations[0], abs=0.01)


@pytest.mark.parametrize("north", [50.7, 52])
def test_a_stop_without_a_road_is_named(write, north):
    stops = write(town.table(STOPS | {"Hut": [10.003, north]}))
    with mock(ors.service()) as (url, _), pytest.raises(InputError, match=r"its roads: Hut\."):
        load(stops, url)


@pytest.mark.parametrize(
    ("reply", "message"),
    [
        (ors.error(500, 6099, "No matrix for\nsesame"), r"refuses .*: No matrix for \.\.\. \(6099"),
        (ors.error(400, 6003, "Parameter 'profile' is wrong"), "has no profile driving-car"),
        ((403, json.dumps({"error": "Quota exceeded"}), {}), "quota is used up"),
        ((404, "", {}), "is not openrouteservice: it answers HTTP 404"),
        ({"durations": [[0]], "sources": []}, "does not answer as openrouteservice does"),
    ],
)
def test_its_errors_are_asked_for_once(stops, reply, message):
    with mock(lambda _: reply) as (url, requests), pytest.raises(InputError, match=message):
        load(stops, f"{url}/ors?api_key=sesame")
    assert len(requests) == 1


def test_it_takes_no_extract(stops, extract):
    with pytest.raises(InputError, match="--router ors needs a server's address"):
        load(stops, extract)


def test_vroom_asks_it_as_vroom_express_names_it(command):
    problem = json.dumps(town.errand(profile="driving-hgv"))
    with mock(ors.service()) as (url, _):
        where = f"-a driving-hgv:127.0.0.1/ors/v2 -p driving-hgv:{url.rpartition(':')[2]}"
        status, out, err = command("vroom", "-r", "ors", *where.split(), "-g", problem)
    (route,) = json.loads(out)["routes"]
    assert (status, err, route["duration"], "geometry" in route) == (0, "", 560, True)
