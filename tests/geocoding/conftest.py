import csv
from types import SimpleNamespace

import pytest
from geocoders import stand_in


@pytest.fixture(autouse=True)
def cache(tmp_path, monkeypatch):
    """Empty for each test. Compiled code stays where it is."""
    monkeypatch.setattr("jaxvrp.geocoding.cache.cache_folder", lambda: tmp_path / "cache")
    monkeypatch.setattr("jaxvrp.roads.server.PAUSES", (0.001, 0.002, 0.004))
    return tmp_path / "cache" / "addresses" / "answers.sqlite"


@pytest.fixture
def server():
    with stand_in("pelias") as log:
        yield log


@pytest.fixture
def geocode(command, write, tmp_path):
    """Runs the command on a text or a file, and reads the records that it wrote."""

    def geocode(table, geocoder, *options, out="placed.csv"):
        source, out = write(table, "stops.csv") if isinstance(table, str) else table, tmp_path / out
        status, said, told = command(
            "geocode", source, "--geocoder", geocoder, "--out", out, *options
        )
        done = SimpleNamespace(status=status, said=said, told=told, out=out)
        if out.suffix == ".csv" and out.exists():
            done.text = out.read_text("utf-8-sig")
            done.rows = list(csv.DictReader(done.text.splitlines()))
        return done

    return geocode
