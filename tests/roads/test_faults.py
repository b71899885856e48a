"""What a real server does not do on demand, and what needs no server."""

import base64
import json
import subprocess
import sys
import threading
import time
from importlib import metadata
from types import SimpleNamespace

import numpy as np
import pytest
import town
from town import crow_flies, mock

import jaxvrp
from jaxvrp import InputError, JaxvrpWarning
from jaxvrp.cli.vroom_servers import servers_of
from jaxvrp.roads import lines, pacing
from jaxvrp.roads.recipes import RECIPES


def sound(request):
    return crow_flies(request.path)


def load(stops, url):
    return jaxvrp.load(stops, capacity=3, roads=url)


@pytest.mark.parametrize(
    ("reply", "message", "tries"),
    [
        (None, "hangs up", 4),
        ((503, "", {}), "busy or failing: it answers HTTP 503", 4),
        ((200, "<html>It works!</html>", {}), "is not OSRM", 1),
        ((404, "{}", {}), "is not OSRM: it answers HTTP 404", 1),
        ((401, "", {}), "does not let us in", 1),
        ((302, "", {"Location": "/elsewhere"}), "redirects", 1),
        ({"code": "Ok"}, "does not answer as OSRM does", 1),
        ({"code": "Ok", "durations": [[0]], "distances": [[0]]}, "not answer as OSRM does", 1),
        ({"code": "Ok", "durations": []}, "gives no distances", 1),
        ({"code": "InvalidQuery", "message": "at key=sesame"}, "check the address's path", 1),
    ],
)
def test_a_faulty_server_gives_one_message_without_secrets(command, stops, reply, message, tries):
    with mock(lambda _: reply) as (url, requests):
        named = url.replace("//", "//me:sesame@") + "?key=sesame"
        status, out, err = command("solve", stops, "--capacity=3", "--quiet", "--roads", named)
    assert (status, out, err.count("\n"), len(requests)) == (2, "", 1, tries)
    assert (f"the server {url} " in err, message in err, "sesame" in err) == (True, True, False)


def test_a_server_that_is_down_or_slow(stops, monkeypatch):
    monkeypatch.setenv("JAXVRP_ROADS_TIMEOUT", "0.1")
    with mock(lambda _: time.sleep(0.3)) as (url, _), pytest.raises(InputError) as error:
        load(stops, url)
    assert "no answer within 0.1 seconds" in str(error.value)
    with pytest.raises(InputError, match="cannot be reached"):
        load(stops, url)


def test_a_passing_fault_is_tried_again_with_the_login_and_the_key(stops):
    faults = [(502, "", {}), None]
    with mock(lambda request: faults.pop() if faults else sound(request)) as (url, requests):
        instance = load(stops, url.replace("//", "//me:a/b%40c@") + "/osrm/table/v1/lorry/?key=k")
    assert (
        requests[-1].headers["Authorization"] == f"Basic {base64.b64encode(b'me:a/b@c').decode()}"
    )
    assert requests[-1].path.startswith("/osrm/table/v1/lorry/10.")
    assert requests[-1].path.endswith("&key=k")
    assert json.dumps(instance.source["roads"]) == f'{{"car": "{url}/osrm/table/v1/lorry"}}'


@pytest.fixture
def slept(monkeypatch):
    """The pauses before further tries, which take no time."""
    pauses = []
    clock = SimpleNamespace(monotonic=time.monotonic, sleep=pauses.append)
    monkeypatch.setattr("jaxvrp.roads.server.time", clock)
    monkeypatch.setattr("jaxvrp.roads.server.PAUSES", (1, 2, 3))
    return pauses


def test_a_server_gets_the_time_that_it_asks_for(stops, slept):
    faults = [(429, "", {}), (503, "", {"Retry-After": "7"}), (429, "", {"Retry-After": "61"})]
    with mock(lambda request: faults.pop() if faults else sound(request)) as (url, _):
        load(stops, url)
    assert slept == [61, 7, 120]


@pytest.mark.parametrize(
    ("headers", "message", "tries"),
    [({"Retry-After": "3600"}, "left alone for 60 min", 1), ({}, "lower --request-rate", 4)],
)
def test_a_server_that_takes_no_more(stops, slept, headers, message, tries):
    with mock(lambda _: (429, "", headers)) as (url, requests), pytest.raises(InputError) as error:
        load(stops, url)
    assert (message in str(error.value), len(requests)) == (True, tries)


def test_requests_are_paced_unless_the_server_is_on_this_machine(command, stops, monkeypatch):
    intervals, errand = [], json.dumps(town.errand())
    monkeypatch.setattr(pacing.Pace, "wait", lambda pace: intervals.append(pace.interval))
    with mock(sound) as (url, _):
        load(stops, url)
        command("vroom", "--roads", url, "--request-rate=4", errand)
        monkeypatch.setattr(pacing, "is_loopback", lambda _: False)
        command("vroom", "--roads", url, errand)
        instance = jaxvrp.load(stops, capacity=3, roads=f"{url}/a", request_rate=10)
        with pytest.warns(JaxvrpWarning, match="drawn straight"):
            jaxvrp.solve(instance, generations=0)
    assert intervals[:5] == [0, 0.25, 1, 0.1, 0.1]


def test_a_matrix_that_was_cut_short_goes_on_where_it_stopped(stops, cache):
    allowed = [3]

    def rationed(request):
        if len(sound(request)["durations"]) > 4:
            return 400, json.dumps({"code": "TooBig"}), {}
        allowed[0] -= 1
        return sound(request) if allowed[0] >= 0 else (403, "", {})

    with mock(rationed) as (url, _), mock(sound) as (other, _):
        with pytest.raises(InputError, match="does not let us in"):
            load(stops, url)
        allowed[0] = 1
        assert load(stops, url).fingerprint == load(stops, other).fingerprint
    assert not list(cache.glob("*-part*"))


def test_an_older_valhalla_that_serves_only_matrices(stops):
    def host(request):
        if request.path != "/v1/sources_to_targets?api_key=k":
            return 404, "", {}
        sides = range(len(request.json["sources"]))
        return {"sources_to_targets": [[{"distance": 2, "time": 90} for _ in sides] for _ in sides]}

    with mock(host) as (url, _), pytest.warns(JaxvrpWarning, match="so that is not checked"):
        instance = jaxvrp.load(stops, capacity=3, roads=f"{url}/v1?api_key=k", router="valhalla")
    assert (instance.distances[0, 1], instance.durations[0, 1]) == (2, 1.5)


def test_a_proxys_limit_on_urls_is_found(stops):
    def proxy(request):
        return (414, "", {}) if len(request.path) > 200 else sound(request)

    with mock(proxy) as (url, requests), mock(sound) as (direct, _):
        assert load(stops, url).fingerprint == load(stops, direct).fingerprint
    assert len(requests) > 4


@pytest.mark.parametrize(
    ("cell", "named"), [(None, "no road"), (-40, "a negative distance or time")]
)
def test_a_bad_cell_is_named_and_not_driven(stops, cell, named):
    def spoilt(request):
        reply = sound(request)  # Its points run from west to east.
        reply["distances"][2][3], reply["durations"][3][2] = cell, -0.1
        return reply

    with mock(spoilt) as (url, _), pytest.warns(JaxvrpWarning, match=f"{named} from West to East;"):
        instance = load(stops, url)
    assert (instance.durations[1, 2], instance.durations[2, 1]) == (np.inf, 0)


def test_among_profiles_a_missing_leg_goes_past_the_depot(stops):
    def spoilt(request):
        reply = sound(request)
        if "/bike/" in request.path:
            reply["distances"][2][3] = None
        return reply

    fleet = [jaxvrp.Vehicle(capacity=3, profile=name) for name in ("car", "bike")]
    with mock(spoilt) as (url, _), pytest.warns(JaxvrpWarning, match="from West to East; the way"):
        instance = jaxvrp.load(stops, fleet=fleet, roads={"car": f"{url}/a", "bike": url})
    car, bike = instance.profiles.distances
    assert (bike[1, 2], bike[2, 1]) == pytest.approx((car[1, 0] + car[0, 2], car[2, 1]))
    assert instance.needs is None


def test_a_damaged_or_unwritable_cache_is_done_without(stops, cache):
    with mock(sound) as (url, requests):
        cache.write_text("a file in its place")
        load(stops, url)
        cache.unlink()
        load(stops, url)
        entry = next(cache.glob("table-*"))
        entry.write_bytes(entry.read_bytes()[:99])
        load(stops, url)
    assert len(requests) == 3


def test_whoever_asks_to_stop_does_not_wait_for_the_server(stops, monkeypatch):
    monkeypatch.setattr("jaxvrp.runs.streets._GRACE_SECONDS", 0.05)
    stop, over = threading.Event(), threading.Event()

    def stalling(request):
        if request.path.startswith("/table"):
            return sound(request)
        stop.set()
        over.wait(30)
        return {}

    with mock(stalling) as (url, _):
        with pytest.warns(JaxvrpWarning, match="drawn straight: the run was stopped"):
            assert jaxvrp.solve(load(stops, url), generations=0, stop=stop).plans
        over.set()


@pytest.mark.parametrize(
    "named",
    ["me:sesame@host:5000", "http:/me:sesame@host", "ftp://me:sesame@host", "http://me:sesame"],
)
def test_a_malformed_address_keeps_its_password(stops, named):
    with pytest.raises(InputError, match="http://") as error:
        load(stops, named)
    assert "sesame" not in str(error.value)


def test_a_study_stores_no_password(command, stops, tmp_path):
    with mock(sound) as (url, _):
        setting = f"a=--capacity 3 --generations 0 --roads {url.replace('//', '//me:sesame@')}"
        printed = command(
            "study", stops, "--setting", setting, "--seeds=1", "--out", tmp_path / "s"
        )
    stored = [file.read_bytes() for file in (tmp_path / "s").rglob("*.*")]
    assert (url in repr(stored), "sesame" in repr([printed, stored])) == (True, False)


def test_faults_in_the_file_and_the_options_come_before_any_request(stops, write):
    with mock(sound) as (url, requests):
        for source, options, message in (
            (stops, {}, "capacity"),
            ("R101", {}, "needs latitudes"),
            (stops, {"capacity": 3, "distances": "km.csv"}, "--distances does not go with"),
            (write(town.table() + "\nOdd,95,10,1"), {"capacity": 3}, "line 9"),
        ):
            with pytest.raises(InputError, match=message):
                jaxvrp.load(source, roads=url, **options)
    assert not requests


def test_a_file_needs_to_be_a_map_and_needs_the_extra(stops, extract, monkeypatch):
    monkeypatch.setitem(RECIPES, "osrm", RECIPES["osrm"]._replace(packages=("not-installed",)))
    assert not list(metadata.distributions(name="not-installed"))
    with pytest.raises(InputError, match="not an OpenStreetMap extract"):
        load(stops, stops)
    with pytest.raises(InputError, match=r"jaxvrp\[roads\].*--roads URL"):
        load(stops, extract)


def test_profiles_without_roads_are_not_used(stops, write):
    fleet = write("vehicle,capacity,profile\nVan,9,car", "fleet.csv")
    with pytest.warns(JaxvrpWarning, match="profiles are not used"):
        assert not jaxvrp.load(stops, fleet=fleet, speed=30).day_features


def test_without_roads_no_http_client_is_loaded():
    code = (
        "import sys, jaxvrp, jaxvrp.cli.app as app; app.run(['solve', '--help']);"
        "jaxvrp.solve; jaxvrp.load('R101'); sys.exit('urllib3' in sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code], check=True, capture_output=True)


@pytest.mark.parametrize(
    ("hosts", "ports", "servers"),
    [
        ([], ["car:5000"], {}),
        (
            ["a", "bike:b/osrm/"],
            ["bike:443"],
            {"car": "http://a:5000", "bike": "https://b:443/osrm/"},
        ),
        (["car:a"], ["80"], {"car": "http://a:80"}),
        (
            ["https://me:pw@a", "foot:http://b:81"],
            [],
            {"car": "https://me:pw@a", "foot": "http://b:81"},
        ),
    ],
)
def test_vrooms_hosts_and_ports(hosts, ports, servers):
    assert servers_of(hosts, ports) == servers


def test_polylines_and_their_simplification():
    line = np.array([[0, 0], [0.001, 0.00001], [0.002, 0], [0.002, -0.001], [0.002, -0.0005]])
    assert lines.encoded(line[:2]) == "??AgE"
    assert lines.decoded(lines.encoded(line - 45)) == pytest.approx(line - 45, abs=1e-9)
    assert lines.needed(line, np.array([0, 4]), 2).tolist() == [True, False, True, True, True]
