"""Reloads, Back, other tabs, a server that goes away, and other days, in real Chromium."""

import pytest
from planner import assert_board, card, go_to, press, routes, type_in
from playwright.sync_api import expect


def _leave_out(tab, name):
    card(tab, name).click()
    tab.get_by_label("Move to").select_option(label="Leave it out")


def test_a_reload_and_back_keep_the_work_and_the_view(day, visit):
    tab = visit(day, "solve")
    tab.get_by_label("Most vehicles").fill("2")
    go_to(tab, "Adjust")
    _leave_out(tab, "Birch")
    assert_board(tab, ["AC", "EFG"])
    card(tab, "Fir").click()
    tab.reload()
    assert_board(tab, ["AC", "EFG"])
    expect(card(tab, "Fir")).to_have_attribute("aria-current", "true")
    tab.go_back()
    expect(tab.get_by_label("Most vehicles")).to_have_value("2")
    tab.go_forward()
    press(tab, "Undo")
    assert_board(tab, ["ABC", "EFG"])


def test_a_second_tab_follows_and_never_overwrites(day, visit):
    first, second = visit(day, "adjust"), visit(day, "adjust")
    assert_board(second, ["ABC", "EFG"])
    _leave_out(first, "Birch")
    assert_board(second, ["AC", "EFG"])
    # Until it sends its own change, the second tab hears nothing of the next.
    polls, stale = f"**/api/days/{day.id}", day.get()
    second.route(polls, lambda route: route.fulfill(json=stale))
    _leave_out(first, "Elm")
    assert_board(first, ["AC", "FG"])
    _leave_out(second, "Gum")
    expect(second.locator("#notice")).to_contain_text("changed in another tab")
    second.unroute(polls)
    assert_board(second, ["AC", "FG"])
    assert routes(day) == [list("AC"), list("FG")]


def test_the_page_carries_on_when_a_killed_server_is_back(app, day, visit):
    tab = visit(day, "adjust")
    _leave_out(tab, "Birch")
    assert_board(tab, ["AC", "EFG"])
    app.kill()
    try:
        _leave_out(tab, "Elm")
        expect(tab.locator("#offline")).to_be_visible()
        expect(tab.locator("#notice")).to_contain_text("That was not done")
        go_to(tab, "Hand out")
    finally:
        app.restart()
    expect(tab.locator("main")).to_contain_text("Left out: 1 stop")
    expect(tab.locator("#offline")).to_be_hidden()


def test_a_copy_is_changed_compared_and_removed(day, visit):
    tab = visit(day, "data")
    type_in(tab, "The day's name", "<b>Friday")
    expect(tab).to_have_title("<b>Friday: Data")
    tab.get_by_role("link", name="All days").click()
    item = tab.locator(".days li", has=tab.get_by_role("link", name="<b>Friday", exact=True))
    item.get_by_role("button", name="Copy for a what-if").click()
    go_to(tab, "Adjust")
    card(tab, "Birch").drag_to(tab.locator(".list header", has_text="Vehicle 2"))
    expect(tab.locator("#verdict")).to_contain_text("breaks")
    tab.get_by_role("link", name="All days").click()
    press(tab, "Compare")
    expect(tab.locator("main")).to_contain_text(
        "what if: the plan as you adjusted it, which breaks"
    )
    expect(tab.locator("section", has_text="On another vehicle")).to_contain_text("Birch")
    tab.go_back()
    item.get_by_role("button", name="Copy for tomorrow").click()
    go_to(tab, "Solve")
    expect(tab.locator("#run")).to_have_text("This day is not solved yet.")
    tab.get_by_role("link", name="All days").click()
    item.get_by_role("button", name="Remove").click()
    press(tab.get_by_role("dialog"), "Remove")
    expect(item).to_have_count(0)
    expect(visit(day).locator("main")).to_contain_text("This cannot be shown")


@pytest.mark.parametrize(
    ("step", "last"),
    [("data", "#fleet"), ("solve", "#seconds"), ("adjust", ".card"), ("during", "#order-0")],
)
def test_a_phone_needs_no_scrolling_sideways(solved, visit, step, last):
    tab = visit(solved, step, width=390)
    expect(tab.locator(last).first).to_be_visible()
    assert tab.evaluate("document.documentElement.scrollWidth") <= 390
