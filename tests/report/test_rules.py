"""The page of a day with drivers' hours and the further rules."""

from playwright.sync_api import expect
from rule_results import FOOD, haulage_result


def test_the_page_shows_the_rules(show):
    tab = show(haulage_result())
    expect(tab.locator("#plan-notes")).to_contain_text("10.00 for the prizes")
    expect(tab.locator("#unserved li")).to_have_count(1)
    expect(tab.locator("#unserved li")).to_contain_text("kiosk: It is optional")
    for words in ("30 min of overtime for 30.00", "45 min, after driving", "as allowed", FOOD):
        expect(tab.locator("#stops")).to_contain_text(words)
    expect(tab.locator("#vehicles .loading")).to_have_count(1)
    tab.locator("#vehicles .row").last.click()
    expect(tab.locator("#stops td.words")).to_have_text(["Start", "locker", "c", "yard"])
    assert len(tab.locator("#map .route").last.get_attribute("points").split()) == 3
    tab.locator("#find").fill("door")
    expect(tab.locator("#found")).to_contain_text("not chosen")
    expect(tab.locator("b")).to_have_count(0)
