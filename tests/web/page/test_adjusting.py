"""Changing a plan by hand, handing it out, and replanning it, in real Chromium."""

import csv

from page_server import until
from planner import COMPILING, assert_board, card, go_to, press, routes
from playwright.sync_api import expect


def test_a_dragged_stop_is_priced_before_it_is_dropped_and_can_be_undone(day, visit):
    tab = visit(day, "adjust")
    expect(tab.locator("#verdict")).to_have_text("This plan keeps every rule.")
    before = tab.locator("#map .route").first.get_attribute("points")
    card(tab, "Birch").hover()
    tab.mouse.down()
    for x in (20, 25):
        card(tab, "Fir").hover(position={"x": x, "y": 3})
    expect(tab.locator("#trial")).to_contain_text("Vehicle 2, as stop 2: distance +")
    expect(tab.locator("#trial")).to_contain_text("120 is more than the capacity")
    assert routes(day) == [list("ABC"), list("EFG")]
    tab.mouse.up()
    assert_board(tab, ["AC", "EBFG"])
    expect(tab.locator("#verdict")).to_contain_text("breaks 1 rule")
    expect(tab.locator(".list.broken .exceeded")).to_have_text("120 / 100 kg")
    assert tab.locator("#map .route").first.get_attribute("points") != before
    press(tab, "Undo")
    assert_board(tab, ["ABC", "EFG"])
    tab.keyboard.press("Control+Shift+Z")
    assert_board(tab, ["AC", "EBFG"])
    card(tab, "Gum").drag_to(tab.locator("#left-out"))
    expect(tab.locator("#left-out .card")).to_contain_text("G Gum")
    assert routes(day) == [list("AC"), list("EBF")]
    expect(tab.locator("b")).to_have_count(0)


def test_the_keyboard_moves_a_stop(day, visit):
    tab = visit(day, "adjust")
    card(tab, "Ash").focus()
    for key in ("ArrowDown", "Space", "ArrowRight", "Escape", "Space", "ArrowDown", "Space"):
        tab.keyboard.press(key)
    assert_board(tab, ["ACB", "EFG"])
    expect(card(tab, "Birch")).to_be_focused()
    for key in ("Enter", "ArrowRight", "ArrowRight", "ArrowRight"):
        tab.keyboard.press(key)
    expect(tab.locator("#trial")).to_contain_text("New route: vehicles +1")
    tab.keyboard.press("Enter")
    assert_board(tab, ["AC", "EFG", "B"])


def test_improving_keeps_what_is_locked(day, visit):
    day.post("plan", do="move", stop="B", to=1, position=2)
    day.post("plan", do="move", stop="E", to=2, position=1)
    day.post("plan", do="move", stop="G", to=2, position=2)
    tab = visit(day, "adjust")
    assert_board(tab, ["ACB", "FEG"])
    press(tab, "Lock route 1")
    card(tab, "Fir").click()
    tab.get_by_label("Lock this stop").select_option("vehicle")
    expect(card(tab, "Fir")).to_contain_text("Locked to this vehicle")
    press(tab, "Improve the rest")
    expect(tab.locator("#run")).to_contain_text("Searching", timeout=COMPILING)
    until(lambda: day.get()["run"]["seconds"] > 0)  # It says so before its first step, too.
    press(tab, "Stop")
    expect(tab.locator(".adjust-bar .figures .better").first).to_be_visible()
    assert_board(tab, improved := routes(day))
    assert (improved[0], "F" in improved[1]) == (list("ACB"), True)
    press(tab, "Undo")
    assert_board(tab, ["ACB", "FEG"])


def test_the_adjusted_plan_is_printed_and_every_export_is_downloaded(day, visit):
    day.post("plan", do="move", stop="B", to=1, position=2)
    tab = visit(day, "out")
    lists = tab.frame_locator("iframe")
    names = ["<b>Ash</b>", "Cedar", "Birch", "Elm", "Fir", "Gum"]
    expect(lists.locator(".visit .place strong")).to_have_text(names)
    tab.frames[1].evaluate("window.print = () => (document.body.dataset.printed = 'yes'); 0")
    press(tab, "Print the drivers' lists")
    expect(lists.locator("body")).to_have_attribute("data-printed", "yes")
    files = {}
    for button in tab.locator(".hand-out").get_by_role("button").all():
        with tab.expect_download() as download:
            button.click()
        files[download.value.suggested_filename] = download.value.path()
    suffixes = {name.rpartition(".")[2] for name in files}
    assert (len(files), suffixes) == (10, {"html", "xlsx", "csv", "gpx", "geojson", "json", "sol"})
    table = csv.DictReader(files["Tuesday.csv"].read_text("utf-8-sig").splitlines())
    assert "".join(row["id"] for row in table) == "DACBDDEFGD"


def test_a_replan_takes_orders_and_a_breakdown_and_names_the_drivers(day, visit):
    tab = visit(day, "during")
    order = {"Order": "H", "Latitude": "52.2", "Longitude": "0.14", "Weight (kg)": "5"}
    for label, text in order.items():
        tab.get_by_label(label, exact=True).fill(text)
    press(tab, "Add the order")
    expect(tab.locator("#pending li")).to_have_text(["New: H"])
    tab.get_by_label("Find the order").fill("gum")
    press(tab, "Cancel this order")
    press(tab, "Cancel the order")
    expect(tab.locator("#pending li")).to_have_text(["New: H", "Cancelled: G Gum"])
    tab.get_by_label("Vehicle 1").check()
    press(tab, "Replan")
    expect(tab.locator("#notice")).to_contain_text("Say what time it is")
    tab.get_by_label("The time now").fill("7:05")
    press(tab, "Replan")
    expect(tab.locator("#drivers")).to_contain_text("Vehicle 1: Out of service", timeout=COMPILING)
    tab.get_by_role("button", name="Go on with plan").click()
    expect(card(tab, "Ash")).to_contain_text("Under way")
    go_to(tab, "Hand out")
    expect(tab.locator("#drivers")).to_contain_text("New to this route")
    planned = {stop for route in routes(day) for stop in route}
    assert planned & set("ABCEFGH") == set("ABCEFH")
    go_to(tab, "During the day")
    press(tab, "Take back the last search")
    press(tab, "Go back")
    expect(tab.locator("#pending li")).to_have_text(["New: H", "Cancelled: G Gum"])
    assert routes(day) == [list("ABC"), list("EFG")]
