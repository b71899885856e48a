"""The page's streets, street map and printed lists, in real Chromium.

Every request is answered inside the browser, or by the page's own server on loopback.
"""

import base64
import math
import re
import threading

import numpy as np
import pytest
from day_results import day_result, errands
from fleet_results import fleet_result, two_yards
from playwright.sync_api import expect
from street_results import PLACES, town, town_result, with_streets
from support import corner, corner_plans, result_of

import jaxvrp
from jaxvrp.formats.exports.traces import trace
from jaxvrp.plans.timetable import timetable
from jaxvrp.report import look
from jaxvrp.report.page import page
from jaxvrp.report.serving import page_server

TILES = "https://tiles.invalid/{z}/{x}/{y}.png"
PIXEL = base64.b64decode("R0lGODlhAQABAIAAAAAAAP///yH5BAEAAAAALAAAAAABAAEAAAIBRAA7")


@pytest.fixture
def tab(browser):
    """`asked` holds its requests for tiles, which fail while `status` says so."""
    tab, faults = browser.new_page(), []
    tab.asked, tab.status = [], 200

    def answer(route):
        tab.asked.append(route.request)
        route.fulfill(status=tab.status, body=PIXEL if tab.status == 200 else b"")

    tab.route(re.compile(r"^https?://(?!127\.0\.0\.1:)"), answer)
    tab.on("pageerror", lambda error: faults.append(error.message))
    yield tab
    tab.close()
    assert not faults


@pytest.fixture
def show(tab, tmp_path):
    def show(result, **tiles):
        (path := tmp_path / "report.html").write_text(page(result, **tiles), "utf-8")
        tab.goto(path.as_uri())
        expect(tab.locator("#plan-title")).to_contain_text("Plan", timeout=60_000)

    return show


def _lines(tab):
    texts = tab.locator("#map polyline").evaluate_all(
        "all => all.map(l => l.getAttribute('points'))"
    )
    return [np.array([point.split(",") for point in text.split()], float) for text in texts]


def _reloading():
    degrees = errands().coordinates / 100 + PLACES[0]
    return day_result(errands(coordinates=degrees, distances=errands().distances, geographic=True))


@pytest.mark.parametrize("make", [town_result, _reloading])
def test_routes_follow_the_streets_and_straight_legs_are_named(tab, show, make):
    result = with_streets(make(), lacking=[(0, 1)])
    show(result)
    for number, plan in enumerate(result.plans, 1):
        tab.get_by_role("button", name=f"Show plan {number}").click()
        trips = timetable(result.instance, plan.routes, plan.vehicles)
        wanted = np.concatenate([trace(result.instance, t, result.streets).points for t in trips])
        wanted = look.projected(result.instance, wanted) * [1, -1]
        drawn = np.concatenate(_lines(tab))
        scale = np.ptp(drawn[:, 0]) / np.ptp(wanted[:, 0])
        assert drawn - drawn[0] == pytest.approx(wanted * scale, abs=0.3)
    expect(tab.locator("#straight")).to_contain_text("1 leg is drawn straight")
    expect(tab.locator("#streets-credit")).to_contain_text("© OpenStreetMap contributors")


def _assert_tiles_lie_under_the_stops(tab):
    boxes = """all => all.map(image => {
        const drawing = document.querySelector("#map svg").getBoundingClientRect();
        const { left, top, width } = image.getBoundingClientRect();
        return [image.src, left - drawing.left, top - drawing.top, width];
    })"""
    tiles = tab.locator("#map img").evaluate_all(boxes)
    assert 0 < len(tiles) <= 16
    for url, left, top, size in tiles:
        zoom, x, y = map(int, re.findall("[0-9]+", url))
        for (east, north), drawn in zip(PLACES, _lines(tab)[0][:4], strict=True):
            across = (east + 180) / 360
            down = (1 - math.log(math.tan(math.radians(45 + north / 2))) / math.pi) / 2
            away = np.array([across * 2**zoom - x, down * 2**zoom - y])
            assert drawn == pytest.approx([left, top] + away * size, abs=2 + abs(away).max())


def test_tiles_come_only_when_asked_for_and_lie_under_the_stops(tab, show):
    show(town_result(), tiles=TILES, tiles_credit="<b>Ours")
    tab.get_by_role("button", name="Show plan 1").click()
    expect(tab.locator("#tile-help")).to_contain_text("comes from tiles.invalid")
    assert not tab.asked
    tab.get_by_role("button", name="Show the street map").click()
    expect(tab.locator("#tiles-credit")).to_have_text("<b>Ours")
    _assert_tiles_lie_under_the_stops(tab)
    tab.get_by_role("button", name="Zoom in").click()
    before = _lines(tab)[0]
    spot = {"source_position": {"x": 90, "y": 90}, "target_position": {"x": 150, "y": 120}}
    tab.drag_and_drop("#map", "#map", **spot)
    assert _lines(tab)[0] == pytest.approx(before + np.array([60, 30]), abs=1)
    _assert_tiles_lie_under_the_stops(tab)

    tab.status = 503
    tab.get_by_role("button", name="Zoom in").click()
    expect(tab.locator("#tile-fault")).to_contain_text("could not be had from tiles.invalid")
    expect(tab.locator("#map polyline")).to_be_visible()
    tab.get_by_role("button", name="Hide the street map").click()
    expect(tab.locator("#map img")).to_have_count(0)


def test_openstreetmap_is_asked_only_by_a_page_with_an_address(tab, show):
    show(result := town_result())
    tab.get_by_role("button", name="Show the street map").click()
    expect(tab.locator("#tile-fault")).to_contain_text("--serve")
    assert not tab.asked
    server, address = page_server(page(result).encode())
    threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
    with server:
        assert tab.request.get(address.replace("report.html", "front.json")).status == 404
        tab.goto(address)
        expect(tab.locator("#plan-title")).to_contain_text("Plan")
        server.shutdown()
    with tab.expect_response(re.compile("^https://tile.openstreetmap.org/")):
        tab.get_by_role("button", name="Show the street map").click()
    assert tab.asked[0].headers["referer"] == f"http://127.0.0.1:{server.server_port}/"
    expect(tab.locator("#tiles-credit a")).to_contain_text("© OpenStreetMap contributors")


def test_a_flat_map_has_no_street_map():
    text = page(result_of(corner(), corner_plans()))
    assert ('id="street-map"' in text, "img-src" in text) == (False, False)


def test_leaflet_comes_with_its_licence():
    assert "Redistributions in binary form" in page(result_of(corner(), corner_plans()))


def _dated():
    return town_result(town(opens=[2.9e7, 2.9e7 + 1500, None, None], closes=None, clock="date"))


@pytest.mark.parametrize(
    "make",
    [
        town_result,
        _dated,
        lambda: day_result(errands(source={"details": {"a": {"address": "Kai 1/2 (ü)"}}})),
        lambda: fleet_result(two_yards("<img src=x>", "<b>m3")),
    ],
    ids=["clock", "dates", "day", "fleet"],
)
def test_the_page_prints_the_lists_that_pick_writes(tab, show, tmp_path, make):
    show(result := make())
    tab.evaluate("window.print = () => dispatchEvent(new Event('beforeprint')); 0")
    tab.get_by_role("button", name="Print the drivers' lists").click()
    tab.emulate_media(media="print")
    expect(tab.locator("main")).to_be_hidden()
    printed = tab.locator("#lists").inner_html()
    number = result.plans.index(plan := jaxvrp.pick(result)) + 1
    jaxvrp.export(result.instance, plan, path := tmp_path / "drivers.html", number=number)
    tab.goto(path.as_uri())
    assert printed == tab.locator("#lists").inner_html().replace("\n", "")
    expect(tab.locator("img, b")).to_have_count(0)
    assert not tab.asked


def test_each_driver_has_a_page(tab, show):
    show(town_result())
    tab.get_by_role("button", name="Show plan 2").click()
    tab.evaluate("window.print = () => {}; 0")
    tab.get_by_role("button", name="Print the drivers' lists").click()
    assert len(re.findall(rb"/Type /Page\b", tab.pdf())) == 2
    stop = tab.locator("#lists .visit").first
    expect(stop).to_contain_text("1 Quay, 0150 Town+47 012<b>Ring</b> & wait08:30–09:0008:30")
    expect(stop.locator("a")).to_have_attribute("href", re.compile("query=69.6%2C18.99$"))
