"""How soon the planner's page answers, in a real Chromium beside a real `jaxvrp app`.

    jaxvrp prepare && python benchmarks/page.py [--repeats 5]

Both times are the browser's own, from the press to the frame after the plan is drawn. The first is
from Solve to the first plans, on a new day each time. The second is from putting a stop down on
another route, where it costs least, to the priced plan on the map and the lists.
"""

import argparse
import shutil
import tempfile
from pathlib import Path
from runpy import run_path
from typing import Any

import numpy as np
from harness import print_table
from playwright.sync_api import Page, sync_playwright

page_server = run_path(str(Path(__file__).parent.parent / "tests" / "page_server.py"))[
    "page_server"
]

SOLVED_STOPS, MOVED_STOPS = 200, 1_000
SEARCH_SECONDS = 5
MOVES_IN_A_REPEAT = 4
_STOPWATCH = """(press) => {
  const drawn = () => new Promise((done) => addEventListener("planshown", done, { capture: true, once: true }));
  const painted = () => new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
  const pressed = new Promise((done) => addEventListener(press, done, { capture: true, once: true }));
  window.taken = pressed.then(async ({ timeStamp }) => {
    await drawn();
    await painted();
    return performance.now() - timeStamp;
  });
}"""  # noqa: E501


def table(stops: int, seed: int) -> str:
    """A town of 20 km, with windows of four hours and about 20 stops to a van."""
    random = np.random.default_rng([seed, stops])
    rows = ["id,latitude,longitude,demand,opens,closes,service", "depot,52.2,0.1,0,6:00,18:00,0"]
    for stop in range(stops):
        north, east = random.uniform([52.11, -0.05], [52.29, 0.25])
        load, hour = random.integers(5, 46), random.integers(7, 13)
        rows.append(f"{stop + 1},{north:.5f},{east:.5f},{load},{hour}:00,{hour + 4}:00,5")
    return "\n".join(rows)


def new_day(app: Any, stops: int, seed: int) -> Any:
    day = app.day(name=f"{stops} stops")
    day.upload(table(stops, seed))
    day.set(options={"capacity": 500, "speed": 30})
    return day


def first_plans(app: Any, page: Page, seed: int) -> float:
    day = new_day(app, SOLVED_STOPS, seed)
    page.goto(f"{app.url}?day={day.id}&step=solve")
    button = page.get_by_role("button", name="Solve", exact=True)
    button.wait_for()
    page.evaluate(_STOPWATCH, "click")
    button.click()
    taken = page.evaluate("taken")
    day.post("stop")
    day.wait()
    return taken


def moves(app: Any, page: Page, count: int) -> list[float]:
    day, times = new_day(app, MOVED_STOPS, 0), []
    day.solve(SEARCH_SECONDS)
    page.goto(f"{app.url}?day={day.id}&step=adjust")
    for move in range(count):
        page.locator("#board .list").nth(move).locator("[data-row]").first.focus()
        page.keyboard.press("Space")
        page.keyboard.press("ArrowRight")
        page.locator("#trial").get_by_text("Breaks").wait_for()
        page.evaluate(_STOPWATCH, "keydown")
        page.keyboard.press("Space")
        times.append(page.evaluate("taken"))
    assert day.get()["revision"] > count
    return times


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=5)
    repeats = parser.parse_args().repeats
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    with (
        tempfile.TemporaryDirectory() as folder,
        page_server(Path(folder)) as app,
        sync_playwright() as playwright,
    ):
        if not app.get("api/setup")["prepared"]:
            parser.error("run `jaxvrp prepare` first")
        browser = playwright.chromium.launch(executable_path=chromium, args=["--no-proxy-server"])
        page = browser.new_page(viewport={"width": 1400, "height": 900})
        times = {
            f"First plans, {SOLVED_STOPS} stops": [
                first_plans(app, page, k) for k in range(repeats)
            ],
            f"A moved stop, {MOVED_STOPS:,} stops": moves(app, page, MOVES_IN_A_REPEAT * repeats),
        }
    figures = {what: (own[0], np.median(own), max(own)) for what, own in times.items()}
    rows = [[what, *(f"{each:,.0f}" for each in own)] for what, own in figures.items()]
    print_table(["Milliseconds", "First", "Median", "Slowest"], rows)


if __name__ == "__main__":
    main()
