"""Slow hours and shared orders, in the plots and on the page in real Chromium."""

import math
from pathlib import Path

import numpy as np
import pytest
from playwright.sync_api import expect
from split_results import (
    AMOUNTS,
    ROUTES,
    everything,
    full_result,
    rush_result,
    shops,
    shuttle,
    slow_day,
    split_result,
    stated_result,
)

import jaxvrp
from jaxvrp import plots
from jaxvrp.report.slow_hours import legend_title, slow_hours


def test_slow_hours_go_by_the_slowest_class_that_a_road_has():
    assert slow_hours(everything()) == [(490, 520, 0.5), (520, 540, 0.8)]
    assert legend_title(everything()).endswith("on the slowest class of road")
    one_class = everything().replace(road_classes=1 - np.eye(4))
    assert slow_hours(one_class) == [(490, 520, 0.5)]
    assert legend_title(one_class).endswith("of normal speed")
    all_day = shops(traffic=[(0, 0.9), (500, 1.5), (600, 0.7)])
    assert slow_hours(all_day) == [(480, 500, 0.9), (600, math.inf, 0.7)]


@pytest.mark.parametrize("plot", [plots.timeline, plots.loads])
def test_plots_shade_the_slow_hours_in_sight(plot):
    result = rush_result(traffic=[(490, 0.5), (520, 0.8), (540, 1), (1000, 0.3)])
    ax = plot(result.instance, result.plans[0])
    assert [(shade.get_x(), shade.get_width()) for shade in ax.patches] == [(490, 30), (520, 20)]
    slowest, slow = (sum(shade.get_facecolor()) for shade in ax.patches)
    assert slowest < slow
    assert {"50%", "80%"} <= {text.get_text() for text in ax.texts}
    assert ("slow traffic" in ax.get_xlabel(), ax.get_xlim()[1] < 700) == (True, True)


def test_the_plotted_map_marks_shared_orders():
    result = split_result()
    lines = plots.routes(result.instance, result.plans[0]).lines
    (shared,) = (line for line in lines if line.get_label() == "shared order")
    assert shared.get_xydata().tolist() == [[30, 40]]


def test_the_page_shades_the_slow_hours(show):
    tab = show(rush_result())
    expect(tab.locator("#slow-hours span")).to_have_text(
        ["Shaded: slow traffic, in % of normal speed", "80%", "50%"]
    )
    expect(tab.locator("#stops tbody tr").nth(1)).to_contain_text("08:4608:4608:56")
    day = 157  # The first van is back at 10:37.
    for bar in ("#vehicles .bar", "#stops .bar", "#clock"):
        shade = tab.locator(bar).first.evaluate("bar => getComputedStyle(bar).backgroundImage")
        edges = {float(word.rstrip("%,)")) for word in shade.split() if "%" in word}
        assert sorted(edges) == pytest.approx(np.array([10, 40, 60]) * 100 / day, abs=0.01)
    late = show(rush_result(traffic=[(1000, 0.5)]))
    expect(late.locator("#slow-hours")).to_have_text("No slow traffic in this plan's hours.")


def test_the_page_tells_plans_apart_that_differ_only_in_amounts(show):
    other = [[1, 0.1], [0.9, 1]]
    instance = shops(split_deliveries=True)
    tab = show(stated_result(instance, (ROUTES, None, AMOUNTS), (ROUTES, None, other)))
    expect(tab.locator("#plan-figures")).to_contain_text("shared orders1")
    expect(tab.locator(".load")).to_have_text(["97 / 100", "98 / 100"])
    expect(tab.locator("#stops td.task")).to_have_text(
        ["start, load 97", "deliver 90", "deliver 7 of 100, shared with vehicle 2", "end"]
    )
    slices = tab.locator("#map .frame .slice")
    assert slices.all_text_contents() == ["big\nVehicle 1: 7 of 100\nVehicle 2: 93 of 100"] * 2
    tab.get_by_role("button", name="Vehicle 2").hover()
    expect(slices).to_have_class(["slice", "slice lit"])
    tab.locator("#front").press("End")
    expect(tab.locator(".load")).to_have_text(["100 / 100", "95 / 100"])


def _with_a_break():
    van = jaxvrp.Vehicle(
        name="van", count=2, breaks=[jaxvrp.Break(length=20, windows=[(530, 540)])]
    )
    instance = shops(fleet=[van], speed=0.7, setup=1 / 3, clock="number", split_deliveries=True)
    return stated_result(instance, (ROUTES, ["van", "van"], AMOUNTS))


def test_the_page_shows_a_second_trip_and_the_part_that_is_collected(show):
    tab = show(shuttle())
    visit = "deliver 10 of 30 and collect 4 of 12, shared with another trip and route 2"
    visit += ", goods ready at 08:10"
    tasks = ["start, load 10", visit, "reload, unload 4, load 10", visit, "end, unload 4"]
    expect(tab.locator("#stops td.task")).to_have_text(tasks)
    expect(tab.locator("#plan-figures")).to_contain_text("shared orders2")
    expect(tab.locator("#unserved")).to_contain_text("far")


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (full_result, " 7 of 100"),
        (_with_a_break, " 7 of 100"),
        (slow_day, "wait until 10:50"),
        (shuttle, "Deliver 10 of 30. Collect 4 of 12"),
    ],
)
def test_the_page_downloads_and_prints_what_pick_writes(show, tmp_path, make, words):
    tab = show(result := make())
    for name in ("plan.csv", "plan.html"):
        jaxvrp.export(result.instance, result.plans[0], tmp_path / name, number=1)
    with tab.expect_download() as download:
        tab.get_by_role("button", name="Download the stop list").click()
    assert Path(download.value.path()).read_bytes() == (tmp_path / "plan.csv").read_bytes()
    tab.evaluate("dispatchEvent(new Event('beforeprint'))")
    printed = tab.locator("#lists").inner_html()
    assert words in printed
    tab.goto((tmp_path / "plan.html").as_uri())
    assert printed == tab.locator("#lists").inner_html().replace("\n", "")
