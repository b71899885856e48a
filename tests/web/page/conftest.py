import pytest
from browsing import CHROMIUM, chromium
from page_server import Tab, page_server
from planner import day_of
from playwright.sync_api import expect

_PATIENCE = 30_000
"""Milliseconds. The server shares its cores with a compiler."""


@pytest.fixture(scope="session")
def app(tmp_path_factory):
    with page_server(tmp_path_factory.mktemp("page")) as server:
        yield server


@pytest.fixture(scope="module")
def browser():
    if not CHROMIUM:
        pytest.skip("needs chromium on the path")
    expect.set_options(timeout=_PATIENCE)
    with chromium() as browser:
        yield browser
    expect.set_options(timeout=None)


@pytest.fixture
def visit(browser, app):
    """Every test also checks that its tabs ask no other server, and that no script fails."""
    context, faults = browser.new_context(), []

    def logged(message):
        if not message.text.startswith("Failed to load resource"):
            faults.append(message.text)

    def visit(day=None, step="", width=1300):
        tab = context.new_page()
        tab.set_viewport_size({"width": width, "height": 900})
        tab.on("pageerror", lambda error: faults.append(error.stack))
        tab.on("console", logged)
        tab.on("request", lambda r: r.url.startswith((app.url, "blob:")) or faults.append(r.url))
        tab.goto(app.url + (f"?day={day.id}&step={step}" if day else ""))
        return tab

    yield visit
    context.close()
    assert not faults


@pytest.fixture(scope="session")
def solved(app):
    """With routes 1 and 2 as A, B, C and E, F, G, whatever the search has found."""
    day = day_of(app)
    front = day.solve()
    day.post("plan", do="choose", plan=front["data"]["figures"]["routes"].index(2))
    for route, stops in ((1, "ABC"), (2, "EFG")):
        for position, stop in enumerate(stops):
            day.post("plan", do="move", stop=stop, to=route, position=position)
    return day


@pytest.fixture
def day(app, solved):
    return Tab(app, solved.post("copy", name="Tuesday", results=True)["id"])
