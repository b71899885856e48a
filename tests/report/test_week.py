"""The page of several days."""

import re

import pytest
from playwright.sync_api import expect
from week_results import (
    DATES,
    LEAN,
    SHORT,
    by_day,
    lacking_result,
    laundry,
    plan_of,
    week_result,
    with_fleet,
)

import jaxvrp
from jaxvrp.formats.loading import as_asked


def changed():
    week = as_asked(with_fleet(), {"like": plan_of(with_fleet(), SHORT)})
    routes = [(0, "Van", ["spa"]), (1, "Van", ["gym"]), SHORT[2]]
    return week_result(week, [routes], ("cost", "changes", "unserved"), [1, 4, 3])


def chosen_day(tab):
    return tab.get_by_role("tab", selected=True)


@pytest.mark.parametrize(
    "make",
    [
        lambda: week_result(laundry()),
        lambda: week_result(by_day()),
        lambda: lacking_result(with_fleet((1, 2, 3))),
        lambda: lacking_result(by_day()),
        changed,
    ],
    ids=["vans", "hours", "lacking", "lacking hours", "changed"],
)
def test_the_page_downloads_and_prints_what_pick_writes(show, tmp_path, make):
    tab = show(result := make())
    for name in ("plan.csv", "plan.html"):
        jaxvrp.export(result.instance, result.plans[0], tmp_path / name, number=1)
    with tab.expect_download() as download:
        tab.get_by_role("button", name="Download the stop list").click()
    assert download.value.path().read_bytes() == (tmp_path / "plan.csv").read_bytes()
    tab.evaluate("dispatchEvent(new Event('beforeprint'))")
    printed = tab.locator("#lists").inner_html()
    tab.goto((tmp_path / "plan.html").as_uri())
    assert printed == tab.locator("#lists").inner_html().replace("\n", "")


def test_the_glance_has_vehicles_by_days_and_totals(show):
    tab = show(week_result(with_fleet()))
    rows = tab.locator("#glance tbody tr")
    expect(rows.locator("th")).to_have_text(["Van 1", "Lorry", "All vehicles"])
    van, lorry, totals = (row.locator("td") for row in rows.all())
    expect(van.first.locator(".facts > *, .load")).to_have_text(
        ["Route 1", "2 stops", "25.8 km", "1 h 12 min", "7 / 10"]
    )
    expect(lorry).to_contain_text(["Route 2", "Not needed", "Day off", "1 day"])
    expect(totals.first.locator(".facts > *")).to_have_text(
        ["2 vehicles", "3 stops", "37.0 km", "1 h 44 min", "cost 106.96", "delivers 12"]
    )
    van.nth(2).get_by_role("button").click()
    expect(chosen_day(tab)).to_have_text("Wed")
    expect(tab.locator("#stops h3")).to_contain_text("Wed: Route 3, Van 1, 3 stops")
    expect(tab.locator("#map .route")).to_have_count(1)
    expect(tab.locator("b")).to_have_count(0)


def test_days_are_chosen_by_keyboard_and_kept_in_the_address(show):
    tab = show(result := week_result(laundry(), [LEAN, SHORT]), address="#plan=2")
    expect(tab.locator("#front-legend")).to_have_text("Vehicles12")
    assert not re.search("cost", tab.locator("#plan").inner_text(), re.IGNORECASE)
    chosen_day(tab).press("ArrowRight")
    expect(tab.locator("#day-off")).to_be_visible()
    tab.keyboard.press("End")
    expect(chosen_day(tab)).to_be_focused()
    assert tab.url.endswith("#plan=2&day=Wed")
    tab.locator("#route-2").press("Enter")
    expect(tab.locator("#route-2")).to_be_focused()
    again = show(result, address=tab.url[tab.url.index("#") :])
    expect(chosen_day(again)).to_have_text("Mon")
    expect(again.locator("#stops h3")).to_contain_text("Mon: Route 2")


def test_a_customer_is_found_once_with_all_its_visits(show):
    tab = show(week_result(by_day()))
    tab.locator("#find").fill("lab")
    expect(chosen_day(tab)).to_have_text(f"Wed {DATES[2]}")
    expect(tab.locator("#find")).to_be_focused()
    expect(tab.locator("#stops")).to_contain_text("goods ready at 12:00")
    tab.locator("#find").fill("hotel")
    expect(tab.locator("#found li")).to_have_text([re.compile("Mon .* Route 1.*; Wed .* Route 3")])
    expect(tab.locator("#stops [aria-current=true]")).to_contain_text("13:00–13:30")
    tab.get_by_role("tab").first.click()
    expect(tab.locator("#stops [aria-current=true]")).to_contain_text("08:00–10:00")


def test_missing_visits_are_listed(show):
    tab = show(lacking_result(laundry()))
    expect(tab.locator("#unserved li")).to_contain_text(
        ["1 of 2 visits, on Wed", "its visit on Wed"]
    )
    tab.locator("#unserved button").first.click()
    expect(tab.locator("#marked")).to_contain_text(re.compile("Mon: Route 1, .*Missing: 1 of"))


def test_a_phone_has_nothing_out_of_sight(show):
    tab = show(week_result(with_fleet(DATES)), width=390)
    assert tab.evaluate("document.documentElement.scrollWidth") == 390
    tab.get_by_role("button", name="Lorry, route 2").click()
    expect(tab.locator("#stops h3")).to_contain_text("Route 2, Lorry")


@pytest.mark.parametrize(("button", "pages"), [("#print", 3), ("#print-day", 2)])
def test_each_day_and_driver_has_a_page(show, button, pages):
    tab = show(week_result(with_fleet()))
    tab.evaluate("window.print = () => {}; 0")
    tab.locator(button).click()
    assert len(re.findall(rb"/Type /Page\b", tab.pdf())) == pages


def test_a_long_plan_has_a_table_for_each_week(show):
    days = [f"2026-03-{day:02}" for day in (4, 5, 6, *range(9, 14), *range(16, 21))]
    tab = show(week_result(laundry(days), [[*SHORT[::2], (4, "Van", ["gym"])]]))
    tables = tab.locator("#glance table")
    assert [table.locator("thead button").count() for table in tables.all()] == [3, 5, 5]
    totals = tables.locator("tr.total td:last-child")
    expect(totals).to_contain_text(["2 routes", "1 route", "No routes"])
    expect(tab.locator("#glance li")).to_contain_text("3 routes 6 stops")
