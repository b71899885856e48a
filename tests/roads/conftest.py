import pytest
import town

from jaxvrp.roads.server import Server


@pytest.fixture(autouse=True)
def cache(tmp_path, monkeypatch):
    """Empty for each test. Compiled code stays where it is."""
    monkeypatch.setattr("jaxvrp.roads.cache.folder", lambda: tmp_path / "cache")
    monkeypatch.setattr("jaxvrp.roads.server.PAUSES", (0.001, 0.002, 0.004))
    return tmp_path / "cache"


@pytest.fixture(scope="session")
def extract(tmp_path_factory):
    path = tmp_path_factory.mktemp("town") / "town.osm"
    path.write_text(town.street_map())
    return path


@pytest.fixture(scope="session")
def graph(extract):
    return town.prepare(extract)


@pytest.fixture(scope="session")
def server(graph):
    with town.routed(graph) as url:
        yield url


@pytest.fixture
def asked(monkeypatch):
    urls, send = [], Server._send
    monkeypatch.setattr(
        Server, "_send", lambda s, url, body: urls.append(url) or send(s, url, body)
    )
    return urls


@pytest.fixture
def stops(write):
    return write(town.table(), "stops.csv")


@pytest.fixture(autouse=True)
def no_search(monkeypatch):
    """The first plan has legs enough, and needs no compiling."""
    monkeypatch.setattr("jaxvrp.runs.loop.Loop._search", lambda *_: "generations")


@pytest.fixture(autouse=True)
def no_pictures(monkeypatch):
    monkeypatch.setattr("jaxvrp.report.files._pictures", lambda _: iter(()))
