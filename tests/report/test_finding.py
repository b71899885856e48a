"""The page's address, its limits and its search, in real Chromium."""

import pytest
from fleet_results import fleet_result, two_yards
from playwright.sync_api import expect
from split_results import shuttle
from street_results import town, town_result
from support import corner, corner_plans, result_of

from jaxvrp.problem.provenance import UnitNames, source_of


def _assert_view(tab, plan, route):
    expect(tab.locator("#plan-title")).to_have_text(f"Plan {plan}")
    expect(tab.locator("#stops h3")).to_contain_text(f"Vehicle {route}:")


def test_back_gives_the_plan_that_the_limits_chose(show):
    tab = show(result_of(corner(), corner_plans()))
    tab.get_by_label("Most vehicles").fill("2")
    tab.get_by_label("Then choose").select_option("mean_time")
    tab.goto("about:blank")
    tab.go_back()
    _assert_view(tab, plan=2, route=1)
    expect(tab.get_by_label("Most vehicles")).to_have_value("2")
    expect(tab.get_by_label("Then choose")).to_have_value("mean_time")
    with tab.expect_download() as download:
        tab.get_by_role("button", name="Download").click()
    assert download.value.suggested_filename == "corner-plan-2.csv"
    tab.get_by_role("button", name="Clear").click()
    assert tab.url.endswith("#plan=2")


def test_the_view_survives_a_reload_and_a_resize_and_opens_for_a_colleague(show):
    tab = show(result := result_of(corner(), corner_plans()))
    tab.get_by_role("button", name="Show plan 3").click()
    tab.get_by_role("button", name="Vehicle 3").click()
    tab.get_by_role("button", name="Zoom in").click()
    tab.get_by_label("Up").select_option("routes")
    drawn = tab.locator("#map .drawing").inner_html()
    colleague = show(result, address="#" + tab.url.partition("#")[2])
    tab.reload()
    for each in (tab, colleague):
        _assert_view(each, plan=3, route=3)
        expect(each.get_by_label("Up")).to_have_value("routes")
        assert each.locator("#map .drawing").inner_html() == drawn
    tab.set_viewport_size({"width": 500, "height": 800})
    tab.wait_for_function("() => document.documentElement.scrollWidth <= 500")
    _assert_view(tab, plan=3, route=3)
    expect(tab.locator("#map .lit")).to_have_attribute("data-route", "2")


def test_an_edited_address_is_followed_as_far_as_it_fits(show):
    tab = show(result_of(corner(), corner_plans()), address="#plan=2&route=2")
    for address, plan, route in [
        ("plan=3&route=2", 3, 2),
        ("plan=9&route=7&stop=0&goal=fun&up=&map=x_1&max-routes=<b>", 1, 1),
        ("plan=3&route=3&max-routes=2&goal=mean_time", 2, 1),
        ("plan=3&stop=2", 3, 2),
    ]:
        tab.evaluate("address => { location.hash = address }", address)
        _assert_view(tab, plan, route)


@pytest.mark.parametrize("clock", ["time", "number"])
def test_every_figure_that_is_shown_admits_its_own_plan(show, clock):
    units = source_of(units=UnitNames(currency="£", distance="km"))
    lengths = two_yards().distances * 100.0022
    tab = show(fleet_result(two_yards(distances=lengths, clock=clock, source=units)))
    for plan in (2, 1):
        tab.get_by_role("button", name=f"Show plan {plan}").click()
        figures = tab.locator("#plan-figures dd").all_text_contents()
        for limit, figure in zip(tab.locator("[data-limit]").all(), figures, strict=True):
            limit.fill(figure)
        expect(tab.get_by_role("status")).to_have_text("Plans within the limits: 1 of 2.")
        expect(tab.locator("#plan-title")).to_have_text(f"Plan {plan}")
    assert figures == ["£1,535.03", "2", "1,500.0 km", "20 h" if clock == "time" else "1,200.0"]
    tab.get_by_label("Most cost").fill("1535.02")
    expect(tab.get_by_role("status")).to_have_text("No plan is within these limits.")
    tab.get_by_label("Most cost").fill("cheap")
    expect(tab.get_by_role("status")).to_contain_text("“cheap” sets no limit: write it like £")


def _assert_marked(tab, words):
    """The ring lies on the dot that has these words."""
    expect(tab.locator("#marked")).to_have_text(words)
    dot = tab.locator("#map .spot", has_text=words)
    for axis in ("cx", "cy"):
        expect(tab.locator("#mark circle")).to_have_attribute(axis, dot.get_attribute(axis))
    expect(tab.locator("#mark circle")).to_be_in_viewport()


def test_a_search_shows_a_customers_van_time_and_dot(show):
    tab = show(town_result(town(names=["Yard", "Bakery", "<b>Café", "Mill"])), address="#plan=2")
    tab.locator("#map").scroll_into_view_if_needed()
    search = tab.get_by_label("Find a customer")
    search.fill("CAFE")
    _assert_marked(tab, "=1+1 <b>Café: Vehicle 2, stop 1, arrives at 08:11")
    expect(tab.locator("#stops [aria-current=true]")).to_contain_text("Café")
    expect(tab.locator("b")).to_have_count(0)
    for _ in range(3):
        tab.get_by_role("button", name="Zoom in").click()
    search.fill("town quay")
    _assert_marked(tab, "007 Bakery: Vehicle 1, stop 1, arrives at 08:30")
    search.fill("mill")
    tab.get_by_role("button", name="Show plan 1").click()
    expect(tab.locator("#found")).to_contain_text("c Mill: Vehicle 1, stop 3")
    search.fill("yard")
    expect(tab.locator("#found")).to_have_text("No customer matches.")
    expect(tab.locator("#mark circle")).to_have_count(0)


def test_a_search_finds_every_visit_of_a_split_order_and_those_left_out(show):
    tab = show(shuttle())
    tab.get_by_label("Find a customer").fill("pile")
    expect(tab.locator("#found")).to_contain_text("Route 2, van, stop 2, arrives at 09:30; Route 3")
    tab.get_by_label("Find a customer").fill("far")
    expect(tab.locator("#marked")).to_contain_text("far: not served. No route has room")
    expect(tab.locator("#mark text")).to_have_text("far")


def test_rows_mark_the_map_and_dots_open_their_rows(show):
    tab = show(town_result(), address="#plan=2")
    expect(tab.locator("#map .lit")).to_have_count(0)
    tab.locator("#map .spot", has_text="c: Vehicle 2").click()
    expect(tab.locator("#stops [aria-current=true] .words")).to_have_text("c")
    expect(tab.locator("#names text")).to_have_text(["{{ 7 }}"])
    row = tab.locator("#stops tr", has_text="{{ 7 }}")
    row.hover()
    expect(tab.locator("#mark text")).to_have_text("{{ 7 }}")
    row.get_by_role("button").press("Enter")
    _assert_marked(tab, "=1+1 {{ 7 }}: Vehicle 2, stop 1, arrives at 08:11")
    tab.get_by_role("button", name="Zoom in").click()
    expect(tab.locator("#map.focused .lit")).to_have_attribute("data-route", "1")
    tab.get_by_role("button", name="All routes").click()
    expect(tab.locator("#map .lit, #mark circle")).to_have_count(0)
