"""report.html in real Chromium."""

from dataclasses import replace

import pytest
from day_results import ROUTE, day_result, errands, everything
from fleet_results import fleet_result, two_yards
from playwright.sync_api import expect
from support import ROOT, corner, corner_plans, result_of

import jaxvrp
from jaxvrp.plans.greedy import greedy_tour
from jaxvrp.plans.tours import to_routes


def test_it_opens_on_the_answer(show):
    tab = show(result_of(corner(), corner_plans()))
    expect(tab.locator(".answers h2")).to_have_text(
        ["Recommended: fewest vehicles and shortest distance", "Least mean time"]
    )
    expect(tab.locator("article.current #reason")).to_contain_text("it is the shortest plan")
    expect(tab.locator("article.current")).to_contain_text("saves 2 vehicles and 10.0 in distance")
    tab.get_by_label("Most mean time").fill("11")
    expect(tab.locator(".ladder")).to_contain_text("None found is better than with 1")
    expect(tab.locator("#map polyline")).to_have_count(2)
    expect(tab.locator(".load")).to_have_text(["1 / 10", "5 / 10"])
    expect(tab.get_by_role("img", name="Hypervolume reaches 0.500")).to_be_visible()


def test_clicks_keys_and_limits_choose_a_plan(show):
    tab = show(result_of(corner(), corner_plans()))
    title = tab.locator("#plan-title")
    tab.locator("#front").click(position={"x": 60, "y": 40})
    expect(title).to_have_text("Plan 1")
    for key, plan in (("ArrowRight", 2), ("End", 3), ("ArrowLeft", 2)):
        tab.keyboard.press(key)
        expect(title).to_have_text(f"Plan {plan}")
    tab.get_by_role("button", name="Vehicle 2").press("Enter")
    expect(tab.locator("#stops td.words")).to_have_text(["0", "2", "3", "0"])
    tab.get_by_label("Then choose").select_option("mean_time")
    expect(title).to_have_text("Plan 3")
    tab.get_by_label("Most vehicles").fill("2")
    expect(title).to_have_text("Plan 2")
    tab.get_by_label("Most mean time").fill("10")
    expect(tab.get_by_role("status")).to_have_text("No plan is within these limits.")
    expect(title).to_be_hidden()
    tab.get_by_role("button", name="Show plan 3").press("Enter")
    expect(title).to_have_text("Plan 3")
    expect(tab.get_by_role("status")).to_contain_text("3 of 3")


def test_users_text_stays_text(show):
    evil = "</script><img src=x onerror=alert(1)>"
    ids = ("<!--", "=1+1", "<b>b", "{{ 7 }}")
    tab = show(result_of(corner(name=evil, ids=ids, names=[evil] * 4), corner_plans(ids)[:1]))
    expect(tab.locator("h1")).to_have_text(evil)
    expect(tab.locator("#stops td.words")).to_have_text([f"{i} {evil}" for i in (*ids, ids[0])])
    expect(tab.locator("img, b")).to_have_count(0)


def test_it_shows_who_is_late_and_who_is_left_out(show):
    names, plans = ("distance", "unserved", "lateness"), [[], [[1]], [[1, 2, 3]]]
    tab = show(result_of(corner(closes=[None, 50, 6, None]), plans, names))
    expect(tab.locator(".answers h2").first).to_contain_text("shortest distance at fullest service")
    expect(tab.locator("#plan-title")).to_have_text("Plan 3")
    tab.locator("#front").press("ArrowLeft")
    expect(tab.locator("#unserved summary")).to_have_text("Not served: 2, crossed on the map")
    expect(tab.locator("#unserved li")).to_contain_text(["2: It would fit", "3: It would fit"])
    tab.get_by_role("button", name="Show plan 3").click()
    expect(tab.locator("#stops")).to_contain_text("8 (2 late)")
    expect(tab.locator("#unserved")).to_be_hidden()
    tab.get_by_role("button", name="Show the plan with 0 vehicles").click()
    expect(tab.locator("#unserved strong")).to_have_text(["1", "2", "3"])
    expect(tab.locator("#map polyline")).to_have_count(0)


def _deliveries():
    path = ROOT / "instances" / "deliveries.csv"
    return jaxvrp.load(path, capacity=600, speed=30)


@pytest.mark.filterwarnings("ignore:.*ignored the columns")
@pytest.mark.parametrize(
    "make",
    [
        _deliveries,
        lambda: _deliveries().replace(departure="latest"),
        lambda: jaxvrp.load("RC201"),
        lambda: corner(ids=[0, "=a", 'b"', "c,"], opens=[2.9e7] * 4, closes=None, clock="date"),
        lambda: corner(distances=corner().distances / 16, coordinates=None, capacity=float("inf")),
    ],
    ids=["clock", "latest", "numbers", "dates", "matrix"],
)
def test_on_a_phone_the_stop_list_is_the_one_that_pick_writes(show, tmp_path, make):
    instance = make()
    result = result_of(instance, [to_routes(instance, greedy_tour(instance))])
    tab = show(result, width=340)
    assert tab.evaluate("document.documentElement.scrollWidth") <= 340
    with tab.expect_download() as download:
        tab.get_by_role("button", name="Download").click()
    jaxvrp.export(instance, result.plans[0], tmp_path / "plan.csv")
    assert download.value.path().read_bytes() == (tmp_path / "plan.csv").read_bytes()


def test_a_fleet_shows_its_vehicles_depots_costs_and_loads_as_text(show):
    van, volume = "<img src=x>", "<b>m3"
    tab = show(fleet_result(two_yards(van, volume)))
    titles = ["Recommended: lowest cost and fewest vehicles", "Shorter day"]
    expect(tab.locator(".answers h2")).to_have_text(titles)
    tab.get_by_role("button", name="Show plan 2").click()
    expect(tab.locator(".who")).to_have_text([f"1: {van}", "2: bike"])
    expect(tab.locator("#vehicles .cost")).to_have_text(["42.00", "8.00"])
    loads = ["weight4 / 5", f"{volume}1.5", "weight2 / 2", f"{volume}0.25"]
    expect(tab.locator(".load")).to_have_text(loads)
    expect(tab.locator("#map .depot")).to_have_text(["west", "east"])
    expect(tab.locator("img, b")).to_have_count(0)
    tab.get_by_role("button", name="Route 2, bike: 1 stop, done at 5").click()
    expect(tab.locator("#stops td.words")).to_have_text(["east", "b"])
    expect(tab.locator("#unserved")).to_be_hidden()


def test_a_fleets_stop_lists_are_those_that_pick_writes(show, tmp_path):
    result = fleet_result(two_yards('=v,"an', "m,3", opens=[1, 9, 0, 0, 0], service=1))
    tab = show(result, width=340)
    assert tab.evaluate("document.documentElement.scrollWidth") <= 340
    assert len(result.plans) == 2
    for number, plan in enumerate(result.plans, 1):
        tab.get_by_role("button", name=f"Show plan {number}").click()
        with tab.expect_download() as download:
            tab.get_by_role("button", name="Download").click()
        jaxvrp.export(result.instance, plan, path := tmp_path / f"{number}.csv")
        assert download.value.path().read_bytes() == path.read_bytes()


def test_a_day_shows_its_tasks_windows_loads_and_who_is_left_out(show):
    tab = show(day_result(errands(names=["", "", "", "<b>mill", "", "", "<img src=x>"])))
    expect(tab.locator(".left-out")).to_have_text("Not served: far (<img src=x>)")
    expect(tab.locator("#unserved strong bdi")).to_be_visible()
    expect(tab.locator(".load")).to_have_text(["10 / 10"])
    expect(tab.get_by_role("img", name="Load on board: at most 10 of 10")).to_be_visible()
    expect(tab.locator("#stops h3")).to_contain_text("5 stops, 1 reload, back at 11:25, peak load")
    tasks = "start, load 6; deliver 6, setup 2 min; collect 7; pick up 3 for d; rest for 30 min"
    tasks += "; drop off 3 from p <b>mill; reload, unload 7, load 8"
    tasks += "; deliver 8, goods ready at 11:00; end"
    expect(tab.locator("td.task")).to_have_text(tasks.split("; "))
    expect(tab.locator("#stops .other")).to_have_text("08:00–08:05")
    expect(tab.locator("#map .legend span")).to_have_text(["collect", "pick up", "drop off"])
    expect(tab.locator("img, b")).to_have_count(0)


def _awkward_day():
    ids = ["yard", "a", "b", "=p", 'd,"', "c", "-far"]
    instance = errands(ids=ids, picked_up_at=[*[None] * 4, "=p", None, None], clock="number")
    return day_result(instance.replace(speed=1.03), route=["a", "b", "=p", 'd,"', "yard", "c"])


def _all_kinds():
    instance = everything()
    routes, vehicles = [ROUTE[:4], ["c"]], ["van", "bike"]
    plan = jaxvrp.Plan(
        routes, jaxvrp.check(instance, routes, "cost", vehicles).objectives, vehicles
    )
    return replace(result_of(instance, [[]], ("cost",)), plans=[plan])


@pytest.mark.parametrize(
    "make",
    [
        _awkward_day,
        _all_kinds,
        lambda: result_of(corner(collections=[0, 4, 0, 1]), corner_plans()[1:2]),
        lambda: result_of(corner(priorities=[0] * 4), [[]]),
    ],
    ids=["awkward", "everything", "no fleet", "nobody"],
)
def test_a_days_stop_list_is_the_one_that_pick_writes(show, tmp_path, make):
    tab = show(result := make(), width=340)
    assert tab.evaluate("document.documentElement.scrollWidth") <= 340
    with tab.expect_download() as download:
        tab.get_by_role("button", name="Download").click()
    jaxvrp.export(result.instance, result.plans[0], tmp_path / "plan.csv")
    assert download.value.path().read_bytes() == (tmp_path / "plan.csv").read_bytes()


@pytest.mark.parametrize(("dawn", "back"), [(28_800, "08:30"), (1_767_254_400, "2026-01-01 08:30")])
def test_vrooms_seconds_are_shown_on_a_clock(show, dawn, back):
    van = {"id": 1, "start_index": 0, "end_index": 0, "time_window": [dawn, dawn + 3600]}
    jobs, durations = [{"id": 1, "location_index": 1}], [[0, 900], [900, 0]]
    instance = jaxvrp.load({"vehicles": [van], "jobs": jobs, "matrix": durations})
    tab = show(result_of(instance, [[list(instance.customer_row)]], ("cost",)))
    expect(tab.locator("#stops h3")).to_contain_text(f"back at {back}")
    expect(tab.locator("#clock")).to_contain_text("08:15")
