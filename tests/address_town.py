"""Three invented towns with house numbers, and a real Nominatim that knows them."""

import os
import shutil
import socket
import subprocess
import tempfile
import time
import urllib.request
from contextlib import ExitStack, contextmanager, suppress
from itertools import count
from pathlib import Path
from typing import NamedTuple
from xml.etree.ElementTree import Element, SubElement, tostring


class Town(NamedTuple):
    postcode: str
    latitude: float
    longitude: float
    streets: tuple[str, ...]


TOWNS = {
    "Auenbrück": Town("01234", 48.2, 11.5, ("Hauptstraße", "Mühlenweg", "Am Anger", "Lindenallee")),
    "Birkenhain": Town("01299", 48.3, 11.7, ("Hauptstraße", "Kirchgasse")),
    "Fernwalde": Town("29999", 53.2, 10.0, ("Leuchtturmweg",)),
}
HOUSES = 20
"""In each street, unless more are asked for."""
_STREET_GAP, _HOUSE_GAP, _FRONT_GARDEN, _TOWN_RADIUS = 0.003, 0.0001, 0.0001, 0.03
"""In degrees."""
_NOBODY = 65534
_PATIENCE_SECONDS = 60


def door(town, street, number):
    """Its latitude and longitude."""
    place = TOWNS[town]
    north = place.latitude + _STREET_GAP * (place.streets.index(street) + 1) + _FRONT_GARDEN
    return round(north, 7), round(place.longitude + _HOUSE_GAP * number, 7)


def osm(houses=HOUSES):
    nodes, ways, ids = [], [], count(1)

    def element(kind, tags, **attributes):
        made = Element(kind, id=str(next(ids)), version="1", **attributes)
        for key, value in tags.items():
            SubElement(made, "tag", k=key, v=value)
        (nodes if kind == "node" else ways).append(made)
        return made

    def node(north, east, tags=None):
        return element("node", tags or {}, lat=f"{north:.7f}", lon=f"{east:.7f}").get("id")

    def way(points, tags):
        made = element("way", tags)
        for point in points:
            SubElement(made, "nd", ref=point)

    for name, town in TOWNS.items():
        node(town.latitude, town.longitude, {"place": "town", "name": name})
        corners = [
            node(town.latitude + north * _TOWN_RADIUS, town.longitude + east * _TOWN_RADIUS)
            for north, east in ((-1, -1), (-1, 1), (1, 1), (1, -1))
        ]
        way(
            [*corners, corners[0]], {"boundary": "administrative", "admin_level": "8", "name": name}
        )
        for street in town.streets:
            ends = (door(name, street, number) for number in (0, houses + 1))
            kerb = [node(north - _FRONT_GARDEN, east) for north, east in ends]
            way(kerb, {"highway": "residential", "name": street})
            for number in range(1, houses + 1):
                address = {"street": street, "housenumber": str(number), "postcode": town.postcode}
                node(*door(name, street, number), {f"addr:{k}": v for k, v in address.items()})
    root = Element("osm", version="0.6")
    root.extend([*nodes, *ways])
    return tostring(root, "utf-8", xml_declaration=True)


class Served(NamedTuple):
    url: str
    log: Path

    def searches(self):
        """How many it has answered, by its own log."""
        return self.log.read_text().count("GET /search")


@contextmanager
def nominatim(houses=HOUSES):
    """The database has no port, only a socket in a private folder."""
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        stack.enter_context(_database(folder))
        (folder / "towns.osm").write_bytes(osm(houses))
        settings = {
            "NOMINATIM_DATABASE_DSN": f"pgsql:dbname=nominatim;host={folder};port=5432;user=towns",
            "NOMINATIM_DATABASE_WEBUSER": "towns",
        }
        run = {"cwd": folder, "env": os.environ | settings}
        _run("nominatim", "import", "--osm-file", "towns.osm", "--offline", "-j", "1", **run)
        with socket.create_server(("127.0.0.1", 0)) as probe:
            host = f"127.0.0.1:{probe.getsockname()[1]}"
        serving = "nominatim", "serve", "--server", host
        api = stack.enter_context(_running(folder / "api.log", *serving, **run))
        (folder / "api.pid").write_text(str(api.pid))
        _wait_for(lambda: urllib.request.urlopen(f"http://{host}/status").close(), api, folder)
        yield Served(f"http://{host}", folder / "api.log")


@contextmanager
def _database(folder):
    run = {"cwd": folder}
    if os.geteuid() == 0:  # PostgreSQL refuses to run as root.
        shutil.chown(folder, _NOBODY, _NOBODY)
        run |= {"user": _NOBODY, "group": _NOBODY, "extra_groups": []}
    _run("initdb", "data", "-U", "towns", "-E", "UTF8", "--locale", "C.UTF-8", "--no-sync", **run)
    serving = "postgres", "-D", "data", "-h", "", "-p", "5432", "-k", folder, "-F", "--jit=off"
    with _running(folder / "database.log", *serving, **run) as server:
        ready = ["pg_isready", "-q", "-h", folder, "-p", "5432", "-U", "towns"]
        _wait_for(lambda: subprocess.run(ready, check=True), server, folder)
        yield


def _run(*command, **settings):
    done = subprocess.run(command, capture_output=True, text=True, check=False, **settings)
    assert not done.returncode, done.stdout + done.stderr


@contextmanager
def _running(log, *command, **settings):
    with (
        log.open("w") as output,
        subprocess.Popen(command, stdout=output, stderr=output, **settings) as process,
    ):
        try:
            yield process
        finally:
            process.terminate()


def _wait_for(ask, server, folder):
    deadline = time.monotonic() + _PATIENCE_SECONDS
    while server.poll() is None and time.monotonic() < deadline:
        with suppress(OSError, subprocess.CalledProcessError):
            return ask()
        time.sleep(0.1)
    raise AssertionError("".join(log.read_text() for log in folder.glob("*.log")))
