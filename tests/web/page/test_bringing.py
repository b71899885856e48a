"""From a file to data that can be planned, in real Chromium."""

import pytest
from geocoders import stand_in
from planner import STOPS, day_of, drop, press, type_in
from playwright.sync_api import expect


def test_a_dropped_file_is_asked_what_it_lacks(visit):
    drop(tab := visit(), "<i>orders.csv", STOPS)
    expect(tab.locator("#missing")).to_contain_text("How much does one vehicle carry?")
    expect(tab.get_by_role("button", name="Solve")).to_be_disabled()
    type_in(tab, "Driving speed, in km/h", "fast")
    expect(tab.locator("#notice")).to_contain_text("give a number such as 30")
    type_in(tab, "Driving speed, in km/h", "30")
    expect(tab.locator("#missing")).not_to_contain_text("How fast")
    press(tab, "Type in the fleet")
    for label, text in {"Name": "Van", "How many": "2", "Carries": "100"}.items():
        tab.get_by_label(f"{label}, vehicle 1").fill(text)
    press(tab, "Save the fleet")
    expect(tab.get_by_role("status")).to_have_text("Ready to plan 6 stops, with your fleet.")
    expect(tab.locator(".stop-pin")).to_have_count(6)
    tab.locator(".stop-pin").first.hover()
    expect(tab.get_by_role("tooltip")).to_have_text("A <b>Ash</b>")
    expect(tab.locator("b, i:not(.key)")).to_have_count(0)


def test_a_bad_file_is_explained_and_can_be_replaced(visit):
    drop(tab := visit(), "orders.xlsx", "PK\x03\x04 and no more")
    expect(tab.locator("#problems")).to_contain_text("orders.xlsx is not a readable")
    drop(tab, "empty.csv", "")
    expect(tab.locator("#notice")).to_contain_text("empty.csv is empty")
    with tab.expect_download() as download:
        tab.get_by_role("link", name="All days").click()
        tab.get_by_role("link", name="Download a template").click()
    tab.go_back()
    expect(tab.locator("#problems")).to_be_visible()
    template = {"name": "t.xlsx", "mimeType": "", "buffer": download.value.path().read_bytes()}
    tab.locator("input[type=file]").set_input_files(template)
    expect(tab.get_by_role("status")).to_contain_text("Ready to plan 2 stops")
    expect(tab.locator("#notice")).to_contain_text("in place of orders.xlsx")


def test_an_error_leads_to_its_cell_and_a_menu_changes_a_column(app, visit):
    more = "".join(f"S{k},Shop,52.2,0.1{k},{'lots' if k == 19 else 1},,,5\n" for k in range(20))
    day = day_of(app, STOPS.replace("Service (min)", "Dwell thing") + more)
    tab = visit(day, "data")
    press(tab, "Show line 28, Weight (kg)")
    expect(tab.locator("td.error input")).to_be_focused()
    expect(tab.locator("td.error input")).to_have_value("lots")
    type_in(tab, "Weight (kg), line 28", "7")
    expect(tab.get_by_role("status")).to_contain_text("Ready to plan 26 stops")
    assert b",7," in day.get("files/stops").splitlines()[-1]
    expect(tab.locator("#problems")).to_contain_text("gives no service time")
    tab.get_by_label("Meaning of Dwell thing").select_option(label="Length of the visit")
    expect(tab.get_by_text("gives no service time")).to_have_count(0)
    assert day.get()["columns"] == {"Dwell thing": "service"}


def test_a_doubtful_address_is_dragged_to_its_place(app, visit):
    rows = (
        'D,"Hauptstraße 1, Auenbrück",\nA,"Kirchgasse 3, Birkenhain",5\nB,"Weg 3, Birkenhain",5\n'
    )
    tab = visit(day := day_of(app, f"id,address,demand\n{rows}", depot="D"), "data")
    with stand_in("photon") as geocoder:
        tab.get_by_label("Kind of server").select_option("photon")
        type_in(tab, "Its web address", geocoder.url)
        expect(tab.locator("#doubts li")).to_contain_text("found as Birkenhain")
    expect(tab.locator(".credits")).to_contain_text("OpenStreetMap")
    press(tab, "Zoom out")
    tab.locator("#map").evaluate("map => map.scrollIntoView({block: 'center'})")
    tab.locator(".pin.doubtful").drag_to(tab.locator(".depot-pin"))
    expect(tab.locator(".pin.doubtful")).to_have_count(0)
    depot, _, moved = day.get("reading")["pins"]
    assert (moved["x"], moved["y"]) == pytest.approx((depot["x"], depot["y"]), abs=2e-3)


def test_a_flat_example_has_a_map_without_streets(visit):
    tab = visit()
    tab.get_by_role("button", name="Solomon's R101").click()
    expect(tab.locator(".stop-pin")).to_have_count(100)
    expect(tab.locator("#street-map")).to_have_count(0)
