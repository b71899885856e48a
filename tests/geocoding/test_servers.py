"""What is sent, how often and how fast; what is kept; and servers that fail."""

import shutil
import socket
import sqlite3
import sys
import time
from base64 import b64encode
from contextlib import closing
from pathlib import Path

import pytest
from address_town import door

import jaxvrp
from jaxvrp.cli.study import _setting
from jaxvrp.errors import InputError, JaxvrpWarning
from jaxvrp.geocoding.cache import KEPT_SECONDS
from jaxvrp.geocoding.geocoder import Geocoder
from jaxvrp.roads import pacing

ADDRESSES = [f"Am Anger {number}, Auenbrück" for number in range(1, 5)]
TABLE = "id,address\n" + "".join(f'{k},"{text}"\n' for k, text in enumerate(ADDRESSES))
FORMAT_1 = Path(__file__).parent.parent / "data" / "addresses" / "answers.sqlite"


@pytest.fixture
def pauses(monkeypatch):
    """On a clock that moves only in them."""
    slept = []
    monkeypatch.setattr(time, "sleep", slept.append)
    monkeypatch.setattr(time, "monotonic", lambda: 1000.0 + sum(slept))
    monkeypatch.setattr(pacing, "_last_asked", {})
    return slept


def test_only_the_address_is_sent_and_each_only_once(geocode, server):
    geocode(
        "Order,Customer,Contact,Phone,Email address,Notes,Address 1,Address 2,Apt,Zip,City,Kg\n"
        "A1,Ada Quill,Bo,0301,ada@example.org,Ring twice,Am Anger 1,,4,01234,Auenbrück,5\n"
        "A2,Cy Vane,Di,0302,cy@example.org,,Cy Vane,am  anger 1,,01234,AUENBRÜCK,6\n",
        server.option,
    )
    [request] = server.requests
    assert request.query == {"text": "Am Anger 1, 01234, Auenbrück"}
    assert request.headers["User-Agent"] == f"jaxvrp/{jaxvrp.__version__}"
    assert request.headers.keys() <= {"Host", "User-Agent", "Accept-Encoding"}


def test_a_second_run_asks_nothing_even_for_what_was_not_found(geocode, server):
    first, second = (geocode(TABLE + "9,Nirgendweg 1\n", server.option) for _ in range(2))
    assert server.asked == [*ADDRESSES, "Nirgendweg 1"]
    assert (second.text, "Asking" in first.told, "Asking" in second.told) == (
        first.text,
        True,
        False,
    )
    geocode(TABLE, server.option, "--refresh")
    assert server.asked[5:] == ADDRESSES


def test_a_run_that_breaks_off_keeps_its_answers(geocode, server):
    server.script += [None, None, *[(503, {}, "")] * 4]
    assert geocode(TABLE, server.option).status == 2
    server.asked.clear()
    done = geocode(TABLE, server.option)
    assert server.asked == ADDRESSES[2:]
    assert "for 2 addresses, beside 2 from the cache" in done.told


def test_the_cache_tells_queries_apart_but_not_keys(geocode, server):
    for query, asked in (("api_key=1", 4), ("api_key=2", 4), ("api_key=2&boundary.country=DE", 8)):
        geocode(TABLE, f"{server.option}/v1/search?{query}")
        assert len(server.asked) == asked
    assert server.requests[-1].query["boundary.country"] == "DE"


def test_old_answers_are_asked_again(geocode, server, monkeypatch):
    geocode(TABLE, server.option)
    later = time.time() + KEPT_SECONDS + 1
    monkeypatch.setattr(time, "time", lambda: later)
    geocode(TABLE, server.option)
    assert server.asked == ADDRESSES * 2


def test_a_cache_of_format_1_is_read(cache, monkeypatch):
    cache.parent.mkdir(parents=True)
    shutil.copy(FORMAT_1, cache)
    monkeypatch.setattr("jaxvrp.geocoding.cache.KEPT_SECONDS", float("inf"))
    monkeypatch.setattr(Geocoder, "_client", None)
    [[match]] = Geocoder("pelias=http://127.0.0.1:4000").find(ADDRESSES[:1]).values()
    assert (match.grade, match.place[:2]) == ("address", door("Auenbrück", "Am Anger", 1))


def test_a_cache_of_a_later_format_is_left_alone(geocode, server, cache):
    geocode(TABLE, server.option)
    with closing(sqlite3.connect(cache)) as database:
        database.execute("PRAGMA user_version = 2")
    before, done = cache.read_bytes(), geocode(TABLE, server.option)
    assert (done.status, cache.read_bytes(), len(server.asked)) == (0, before, 8)
    assert "it has format 2" in done.told


def test_a_damaged_cache_is_begun_again(geocode, server, cache):
    cache.parent.mkdir(parents=True)
    cache.write_text("no database" * 100)
    runs = [geocode(TABLE, server.option) for _ in range(3)]
    assert ["are not kept" in run.told for run in runs] == [True, False, False]
    assert len(server.asked) == 8


def test_loopback_is_paced_only_on_request(geocode, server, pauses):
    geocode(TABLE, server.option)
    assert not pauses
    geocode(TABLE, server.option, "--refresh", "--request-rate", 4)
    assert pauses == [0.25] * 3


def test_any_other_server_is_asked_once_a_second_with_progress(
    geocode, server, pauses, monkeypatch
):
    monkeypatch.setattr(pacing, "is_loopback", lambda _: False)
    assert "  4 of 4\n" in geocode(TABLE, server.option).told
    assert pauses == [1.0] * 3


def test_the_donated_nominatim_is_never_asked_faster(geocode, server, pauses, monkeypatch):
    monkeypatch.setattr("jaxvrp.geocoding.geocoder._DONATED", "127.0.0.1")
    done = geocode(TABLE, server.option, "--request-rate", 50)
    assert pauses == [1.0] * 3
    assert "policies/nominatim" in done.told
    assert Geocoder(server.option, 0.05).rate == 0.05


def test_a_server_that_asks_for_a_pause_gets_it(geocode, server, pauses):
    server.script += [None, (429, {"Retry-After": "7"}, "")]
    done = geocode(TABLE, server.option)
    assert (pauses, [row["match"] for row in done.rows]) == ([7], ["address"] * 4)


@pytest.mark.parametrize(
    ("reply", "message"),
    [
        ("silence", "gave no answer within 0.05 seconds"),
        ((502, {}, "<html>"), "is busy or failing: it answers HTTP 502"),
        ((429, {"Retry-After": "0"}, ""), "takes no more requests for now"),
        ((403, {}, "hunter22"), "does not let us in"),
        ((302, {"Location": "/elsewhere"}, ""), "redirects"),
        ((200, {}, "<html>"), "is not Pelias: it answers HTTP 200 without its JSON"),
        ((400, {}, {"code": "InvalidUrl", "message": "sesame99"}), "is not Pelias"),
        ((200, {}, {}), "is not Pelias: its answer has another form"),
        ((200, {}, 5), "is not Pelias: its answer has another form"),
        ((200, {}, {"geocoding": {}, "features": [{}]}), "its answer has another form"),
        ((400, {}, {"geocoding": {"errors": ["no key sesame99"]}}), "refuses: no key ..."),
    ],
)
def test_a_failing_server_gets_one_message_without_secrets(
    geocode, server, monkeypatch, reply, message
):
    monkeypatch.setenv("JAXVRP_ROADS_TIMEOUT", "0.05" if reply == "silence" else "30")
    server.script += [reply] * 4
    done = geocode(TABLE, server.option.replace("//", "//ada:hunter22@") + "?api_key=sesame99")
    _, error = done.told.splitlines()
    assert (done.status, done.out.exists()) == (2, False)
    assert error.startswith(f"error: the geocoder {server.url} ")
    assert message in error
    assert "hunter22" not in done.told
    assert "sesame99" not in done.told


def test_a_server_that_is_down_gets_one_message(geocode):
    with socket.socket() as unheard:
        unheard.bind(("127.0.0.1", 0))
        done = geocode(TABLE, f"photon=http://127.0.0.1:{unheard.getsockname()[1]}")
    assert (done.status, done.told.count("error:")) == (2, 1)
    assert "cannot be reached" in done.told


def test_a_key_and_a_login_are_sent_and_never_stored(geocode, server, write, tmp_path):
    geocoder = server.option.replace("//", "//ada:hunter22@") + "?api_key=sesame99"
    done = geocode(TABLE, geocoder)
    assert server.requests[0].query["api_key"] == "sesame99"
    assert (
        server.requests[0].headers["Authorization"]
        == f"Basic {b64encode(b'ada:hunter22').decode()}"
    )
    instance = jaxvrp.load(
        write(TABLE), geocoder=geocoder, depot=0, capacity=float("inf"), speed=30
    )
    stored = [path.read_bytes() for path in tmp_path.rglob("*") if path.is_file()]
    others = done.said, done.told, instance.arguments(), _setting(f"a=--geocoder {geocoder}").flags
    for content in (*stored, repr(others).encode()):
        assert b"hunter22" not in content
        assert b"sesame99" not in content


@pytest.mark.parametrize(
    "given",
    [
        "nominatim",
        "google=http://127.0.0.1",
        "http://a:hunter22@127.0.0.1?k=1",
        "photon=a:hunter22@b",
    ],
)
def test_a_malformed_geocoder_is_refused_without_being_repeated(given):
    with pytest.raises(InputError, match=r"^--geocoder") as error:
        Geocoder(given)
    assert "hunter22" not in str(error.value)


def test_without_geopy_the_extra_is_named(geocode, server, monkeypatch):
    monkeypatch.setitem(sys.modules, "geopy", None)
    monkeypatch.delitem(sys.modules, "jaxvrp.geocoding.client", raising=False)
    assert 'pip install ".[geocode]"' in geocode(TABLE, server.option).told


def test_a_geocoder_beside_a_flat_map_is_not_used(server):
    with pytest.warns(JaxvrpWarning, match="--geocoder is not used"):
        jaxvrp.load("R101", geocoder=server.option)
    assert not server.asked
