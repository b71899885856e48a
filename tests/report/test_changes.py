"""The page of a replan, and of a plan that is close to another."""

import pytest
from changed_results import NEW, breakdown, next_day
from playwright.sync_api import expect
from rule_results import haulage_result

import jaxvrp


def test_a_replan_shows_what_moved_what_is_done_and_the_time(show):
    tab = show(breakdown())
    expect(tab.locator("header")).to_contain_text("One plan for 7 customers")
    expect(tab.locator("#changes li")).to_have_text(
        [
            "b: from route 1 (Ann) to route 4 (Di)",
            "c: dropped from route 1 (Ann)",
            f"{NEW}: new, on route 4 (Di)",
        ]
    )
    expect(tab.locator("#map .frame .change-mark")).to_have_count(4)
    expect(tab.locator("#vehicles .now")).to_have_count(4)
    expect(tab.locator(".fate")).to_have_text(["out of service", "new"])
    expect(tab.locator("#stops .done .words")).to_have_text("aDone")
    expect(tab.locator("#unserved li")).to_contain_text(["c: It fails even alone"])
    tab.locator("#changes button").first.click()
    expect(tab.locator("#stops .change").last).to_have_text("Moved here from route 1 (Ann)")
    expect(tab.locator("b")).to_have_count(0)


@pytest.mark.parametrize(
    "make",
    [lambda _: breakdown(), next_day, lambda _: haulage_result()],
    ids=["replan", "next day", "further rules"],
)
def test_the_page_gives_the_files_that_pick_writes(show, tmp_path, make):
    tab = show(result := make(tmp_path))
    for name in ("plan.csv", "plan.html"):
        jaxvrp.export(result.instance, result.plans[0], tmp_path / name, number=1)
    with tab.expect_download() as download:
        tab.get_by_role("button", name="Download").click()
    assert download.value.path().read_bytes() == (tmp_path / "plan.csv").read_bytes()
    tab.evaluate("dispatchEvent(new Event('beforeprint'))")
    printed = tab.locator("#lists").inner_html()
    tab.goto((tmp_path / "plan.html").as_uri())
    assert printed == tab.locator("#lists").inner_html().replace("\n", "")
