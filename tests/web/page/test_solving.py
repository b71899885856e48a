"""A search that is watched and steered, in real Chromium."""

from page_server import until
from planner import COMPILING, STOPS, card, day_of, go_to, press, type_in
from playwright.sync_api import expect


def test_the_search_follows_limits_objectives_and_time(app, visit):
    tab = visit(day := day_of(app), "solve")
    tab.locator("#seconds").fill("600")
    press(tab, "Solve")
    expect(tab.locator("#run")).to_contain_text("Searching", timeout=COMPILING)
    expect(tab.locator("#map polyline").first).to_be_visible()

    type_in(tab, "Most vehicles", "2")
    expect(tab.locator("#steering")).to_contain_text("keeps to at most: vehicles 2")
    expect(tab.locator("#map polyline")).to_have_count(2)
    press(tab, "Search 30 s longer")
    until(lambda: day.get()["run"]["seconds_left"] > 600)
    tab.get_by_text("Change the objectives").click()
    tab.get_by_label("Mean time", exact=True).uncheck()
    tab.get_by_label("Longest route", exact=True).check()
    press(tab, "Search with these objectives")
    expect(tab.get_by_label("Most mean time")).to_have_count(0, timeout=COMPILING)
    expect(tab.get_by_label("Most vehicles")).to_have_value("2")

    press(tab, "Stop")
    expect(tab.locator("#run")).to_have_text("The search was stopped.")
    front = day.get("front")
    assert (front["objectives"][-1], front["at_most"]) == ("longest_route", {"routes": 2})
    press(tab, "Clear")
    expect(tab.locator("#within")).to_contain_text(f"{front['plans']} of {front['plans']}")
    tab.locator("#front").press("End")
    figures = tab.locator("#plan-figures dd").all_text_contents()
    tab.get_by_role("button", name="Go on with plan").click()
    expect(tab.locator(".adjust-bar dd").first).to_have_text(figures[0])
    assert figures[1] in tab.locator(".adjust-bar dd").all_text_contents()


def test_without_a_feasible_plan_the_partial_one_can_be_used(app, visit):
    apart = STOPS.replace("52.23,0.11,30,7:00,15:00", "52.10,0.11,30,7:00,7:05")
    day = day_of(app, apart.replace("7:00,8:00", "7:00,7:05"), capacity="200", vehicles="1")
    tab = visit(day, "adjust")
    expect(tab.locator("main")).to_contain_text("There is no plan yet")
    go_to(tab, "Solve")
    tab.locator("#seconds").fill("1")
    press(tab, "Solve")
    expect(tab.locator("#no-plan")).to_contain_text("serves 5 of 6 stops", timeout=COMPILING)
    expect(tab.get_by_text("Recommended")).to_have_count(0)
    press(tab, "Go on with the partial plan")
    expect(tab.locator("#left-out .card")).to_contain_text("late")


def test_a_visit_moves_to_another_day_and_one_day_is_printed(app, visit):
    tab = visit(day := day_of(app, days="Mon-Tue", vehicles="1"), "data")
    press(tab, "Solve")
    expect(tab.locator("#glance")).to_contain_text("Tue", timeout=COMPILING)
    press(tab, "Stop")
    expect(tab.locator("#run")).to_have_text("The search was stopped.")
    go_to(tab, "Adjust")
    name = tab.locator(".card > bdi").first.text_content()
    card(tab, name).click()
    tab.get_by_label("Move to").select_option(index=2)
    expect(tab.get_by_role("tab", name="Tue")).to_have_attribute("aria-selected", "true")
    expect(card(tab, name)).to_have_attribute("aria-current", "true")
    tuesday = day.get("plan")["routes"][1]
    assert (tuesday["day"], name[0] in tuesday["stops"]) == ("Tue", True)
    press(tab, "Hand out")
    sheets = tab.frame_locator("iframe").locator("h2:visible")
    expect(sheets).to_have_count(2)
    tab.get_by_label("Days to print").select_option("Tue")
    expect(sheets).to_contain_text(["Tue: Route 2"])
    expect(sheets).to_have_count(1)
