"""Routes that keep the numbers of an earlier plan."""

from dataclasses import replace

from playwright.sync_api import expect
from split_results import split_result

from jaxvrp.report.charts.timelines import timeline


def renumbered():
    result = split_result()
    return replace(result, plans=[replace(result.plans[0], numbers=[3, 8])])


def test_the_page_calls_routes_by_their_numbers(show):
    tab = show(renumbered(), address="#plan=1&route=8")
    expect(tab.locator("#vehicles .who")).to_have_text(["3", "8"])
    expect(tab.locator("#vehicles [aria-pressed=true] .who")).to_have_text("8")
    expect(tab.locator("#stops")).to_contain_text("shared with vehicle 3")


def test_the_charts_do_too():
    result = renumbered()
    assert timeline(result.instance, result.plans[0]).up.names == ["3", "8"]
