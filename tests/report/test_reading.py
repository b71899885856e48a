"""What the page shows on a desk, a phone and paper, in real Chromium."""

import io
import re
from dataclasses import replace

import numpy as np
import pytest
from day_results import day_result, errands
from fleet_results import fleet_result, two_yards
from PIL import Image
from playwright.sync_api import expect
from split_results import shops
from street_results import IDS, town
from support import corner, corner_plans, result_of

import jaxvrp
from jaxvrp.problem.provenance import UnitNames, source_of
from jaxvrp.report.ladder import ladder

UNITS = source_of(units=UnitNames(currency="£", loads=["kg", "m³"]))
PAPER = 703
"""Pixels between the margins of A4."""


def _night():
    """Its one route leaves at 23:00, and needs all the columns that there are."""
    van = jaxvrp.Vehicle(name="van", opens=1380, closes=1800, cost_per_hour=20)
    demands = {"weight": [0, 1200, 100, 5], "volume": [0, 1, 2, 0.25]}
    instance = shops(
        fleet=[van],
        capacity=None,
        demands=demands,
        collections={"weight": [0, 0, 30, 0]},
        opens=[None, 1380, 1610, None],
        closes=[None, 1410, 1700, None],
        source=UNITS,
    )
    return result_of(instance, [[["a", "big", "b"]]], ("cost", "longest_route"))


def _column(tab, table, heading):
    return tab.locator(f"{table} [data-label='{heading}']").all_text_contents()


def _print(tab):
    tab.evaluate("dispatchEvent(new Event('beforeprint'))")
    tab.emulate_media(media="print")


def test_a_night_has_its_next_day_marked_and_its_figures_their_units(show):
    tab = show(_night())
    figures = ["£246.67", "1", "140.0", "5 h 20 min"]
    for place in (".answers", "#plan-figures"):
        expect(tab.locator(f"{place} dd")).to_have_text(figures)
    expect(tab.locator(".load")).to_have_text(["1,305 kg", "3.25 m³"])
    assert _column(tab, "#stops", "Start")[1:3] == ["23:30", "02:50 (+1 day)"]
    expect(tab.locator("td.task").nth(2)).to_have_text(
        "deliver 100 kg, 2 m³ and collect 30 kg, 0 m³"
    )
    expect(tab.locator("#clock")).to_contain_text("00:00 +1")
    _print(tab)
    expect(tab.locator("#lists")).to_contain_text("wait until 02:50 (+1 day)")
    expect(tab.locator("#lists .duty").last).to_contain_text("End. Unload 30 kg, 0 m³")
    assert not re.search("2[4-9]:[0-9][0-9]", tab.locator("body").inner_text())


@pytest.mark.parametrize(
    ("clock", "leg", "arrivals"),
    [
        ("time", 0.495, ["00:00", "00:01", "00:01"]),
        ("time", 0.5, ["00:01", "00:01", "00:02"]),
        ("number", 0.0497, ["0", "0.1", "0.1"]),
    ],
)
def test_times_are_rounded_once_wherever_they_are_shown(show, tmp_path, clock, leg, arrivals):
    instance = corner(distances=leg * (1 - np.eye(4)), service=0, clock=clock)
    tab = show(result := result_of(instance, corner_plans()[:1]))
    with tab.expect_download() as download:
        tab.get_by_role("button", name="Download").click()
    for name in ("plan.csv", "plan.html"):
        jaxvrp.export(instance, result.plans[0], tmp_path / name)
    assert download.value.path().read_bytes() == (tmp_path / "plan.csv").read_bytes()
    _print(tab)
    shown = [_column(tab, table, "Arrive")[1:4] for table in ("#stops", "#lists")]
    tab.goto((tmp_path / "plan.html").as_uri())
    assert [*shown, _column(tab, "#lists", "Arrive")[1:4]] == [arrivals] * 3


def test_a_van_leaves_in_time_and_those_left_out_are_in_the_download(show, tmp_path):
    result = result_of(town(), [[IDS[1:3]]], ("distance", "unserved"))
    tab = show(result)
    assert _column(tab, "#stops", "Leave")[0] == "08:23"
    assert _column(tab, "#stops", "Arrive")[1] == "08:30"
    expect(tab.locator("#leaving")).to_be_visible()
    expect(tab.locator("#unserved strong bdi")).to_be_visible()
    with tab.expect_download() as download:
        tab.get_by_role("button", name="Download").click()
    for name in ("plan.csv", "plan.html"):
        jaxvrp.export(result.instance, result.plans[0], tmp_path / name, number=1)
    content = download.value.path().read_bytes()
    assert content == (tmp_path / "plan.csv").read_bytes()
    assert content.splitlines()[-1].startswith(b",,c,,,,,,,3,,,not served,,traded,")
    _print(tab)
    expect(tab.locator("#lists .again")).to_have_text(
        ["Vehicle 1 (town, plan 1)", "Not served (town, plan 1)"]
    )
    printed = tab.locator("#lists").inner_html()
    tab.goto((tmp_path / "plan.html").as_uri())
    assert printed == tab.locator("#lists").inner_html().replace("\n", "")


@pytest.mark.parametrize("make", [_night, lambda: day_result(errands())])
def test_on_a_phone_nothing_of_a_stop_is_out_of_sight(show, make):
    tab = show(make(), width=390)
    edges = "all => all.map(each => each.getBoundingClientRect().right)"
    assert 300 < max(tab.locator("#stops td").evaluate_all(edges)) <= 390
    assert tab.locator(".stops").evaluate("table => table.scrollWidth <= table.clientWidth")
    expect(tab.locator("#stops [data-label=Arrive]").nth(1)).to_be_visible()


@pytest.mark.parametrize("width", [390, 880, 1900])
def test_on_paper_the_bars_keep_to_their_clock_and_nothing_shrinks_the_page(show, width):
    tab = show(_night(), width=width)
    # Printing lays the page out anew, but runs no script.
    tab.evaluate("Object.defineProperty(window, 'innerWidth', { value: innerWidth }); 0")
    _print(tab)
    tab.set_viewport_size({"width": PAPER, "height": 800})
    assert tab.evaluate("document.documentElement.scrollWidth") <= PAPER
    bar = tab.locator("#vehicles .bar").bounding_box()
    tick = tab.locator("#clock text", has_text="00:00").bounding_box()
    midnight = bar["x"] + bar["width"] * 60 / 320
    assert tick["x"] + tick["width"] / 2 == pytest.approx(midnight, abs=1.5)


def _brightness(tab):
    return np.asarray(Image.open(io.BytesIO(tab.screenshot())).convert("L")).mean()


def test_dark_mode_gives_a_dark_page_and_light_paper(show, tmp_path):
    tab = show(result := fleet_result(two_yards()))
    assert _brightness(tab) > 200
    tab.emulate_media(color_scheme="dark")
    tab.locator("#stops").scroll_into_view_if_needed()
    assert _brightness(tab) < 60
    expect(tab.locator("#stops td").first).to_have_css("color", "rgb(228, 234, 240)")
    _print(tab)
    assert _brightness(tab) > 200
    expect(tab.locator("#lists h2")).to_have_css("color", "rgb(0, 0, 0)")
    jaxvrp.export(result.instance, result.plans[0], tmp_path / "plan.html")
    tab.emulate_media(media="screen")
    tab.goto((tmp_path / "plan.html").as_uri())
    assert _brightness(tab) < 60


def _priced(costs):
    """A front with these least costs for 1, 2, and more vehicles."""
    result = fleet_result(two_yards(source=UNITS))
    figures = [
        {"cost": cost, "routes": k, "longest_route": 99 - k} for k, cost in enumerate(costs, 1)
    ]
    return replace(result, plans=[replace(result.plans[0], objectives=each) for each in figures])


def test_more_vehicles_never_cost_more():
    name, rungs = ladder(_priced([1163, 1218, 1157.5, 1157.499, 1300]))
    assert name == "cost"
    assert rungs == [
        (1, 1, 0, "£1,163.00", ""),
        (2, 2, None, "£1,163.00", "None found is better than with 1"),
        (3, 3, 2, "£1,157.50", "£5.50 less than with 1"),
        (4, 5, None, "£1,157.50", "None found is better than with 3"),
    ]


def test_no_row_of_the_table_by_vehicles_is_hidden(show):
    tab = show(_priced(range(120, 100, -1)))
    expect(tab.locator(".ladder button")).to_have_count(20)
    assert tab.locator(".ladder").evaluate("table => table.scrollHeight <= table.clientHeight")
