"""Roads from a local server: the matrix, a second run, the streets, and the page.

python benchmarks/roads.py [--stops 1000] [--seconds 60] [--extract FILE --box W,S,E,N]
python benchmarks/roads.py --router valhalla --seconds 0 --repeats 1

Needs the extras roads and test; and unless --seconds is 0, chromium on the path.
"""

import argparse
import http.client
import json
import os
import shutil
import statistics
import sys
import tempfile
import time
import warnings
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from threading import Event
from unittest.mock import patch
from urllib.parse import urlsplit

import numpy as np
from harness import print_table
from playwright.sync_api import expect, sync_playwright

import jaxvrp
from jaxvrp.front.streets import Streets
from jaxvrp.report.page import page
from jaxvrp.roads.server import Server
from jaxvrp.runs.streets import streets_of

sys.path.append(str(Path(__file__).parent.parent / "tests"))
import river_town
import town

_STREETS = 25
"""Each way, which makes a town of 5 by 5 km. OSRM takes minutes to index a grid of 60."""


def timed(work: Callable[[], object]) -> float:
    began = time.perf_counter()
    work()
    return time.perf_counter() - began


def bare(requests: list[tuple[str, bytes | None]]) -> None:
    """The same requests on one connection, with their JSON parsed and nothing else."""
    connection = http.client.HTTPConnection(urlsplit(requests[0][0]).netloc)
    for url, body in requests:
        target = urlsplit(url)._replace(scheme="", netloc="").geturl()
        connection.request("POST" if body else "GET", target, body)
        json.loads(connection.getresponse().read())
    connection.close()


def seconds_to_open(path: Path, repeats: int) -> float:
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))

        def once() -> float:
            tab = browser.new_page()
            began = time.perf_counter()
            tab.goto(path.as_uri())
            expect(tab.locator("#plan-title")).to_contain_text("Plan", timeout=60_000)
            tab.evaluate("new Promise(done => requestAnimationFrame(() => setTimeout(done)))")
            taken = time.perf_counter() - began
            tab.close()
            return taken

        return statistics.median(once() for _ in range(repeats))


def measure(folder: Path, url: str, extract: Path, given: argparse.Namespace) -> dict[str, str]:
    def load(**options: object) -> jaxvrp.Instance:
        return jaxvrp.load(folder / "stops.csv", capacity=25, **options)

    def fetch() -> None:
        requests.clear()
        with patch.object(Server, "_send", lambda s, *one: requests.append(one) or send(s, *one)):
            load(**roads, refresh_roads=True)

    requests, send, roads = [], Server._send, {"roads": url, "router": given.router}
    load(speed=30)  # So that imports are not taken for reading.
    works = [lambda: load(speed=30), fetch, lambda: bare(requests), lambda: load(**roads)]
    rounds = [list(map(timed, works)) for _ in range(given.repeats)]
    reading, first, plain, second = np.median(rounds, axis=0)
    filed = timed(lambda: load(roads=extract, router=given.router))
    figures = {
        f"The matrix, in {len(requests)} requests": f"{first - reading:.2f} s",
        "The same requests, bare": f"{plain:.2f} s",
        "Ratio (target: at most 1.5)": f"{(first - reading) / plain:.2f}",
        "The matrix from the extract itself, with preparing": f"{filed - reading:.2f} s",
        "Second run: the stops and the matrix": f"{second:.2f} s",
    }
    if given.seconds:
        figures |= measure_streets(folder, load(**roads), second, given.seconds, given.repeats)
    return figures


def measure_streets(
    folder: Path, instance: jaxvrp.Instance, second: float, seconds: float, repeats: int
) -> dict[str, str]:
    """`second` is what a second run takes before its streets."""
    result = jaxvrp.solve(instance.replace(source=None), time_limit=seconds)
    result = replace(result, instance=instance)
    fetching, again = (timed(lambda: streets_of(result, Streets(), Event())) for _ in range(2))
    result = replace(result, streets=streets_of(result, Streets(), Event()))
    report = folder / "report.html"
    report.write_text(page(result), "utf-8")
    return {
        f"Streets of {len(result.streets.shapes):,} legs in {len(result.plans):,} plans": (
            f"{fetching:.2f} s"
        ),
        "Second run: the same streets": f"{again:.2f} s",
        "Second run in all (target: under 1 s)": f"{second + again:.2f} s",
        "The page opens (target: under 3 s)": f"{seconds_to_open(report, repeats):.2f} s",
        "The page's size": f"{report.stat().st_size / 1e6:.1f} MB",
    }


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--router", choices=["osrm", "valhalla"], default="osrm")
    parser.add_argument("--stops", type=int, default=1000)
    parser.add_argument("--seconds", type=float, default=60, help="of search; 0 for no streets")
    parser.add_argument("--repeats", type=int, default=5)
    parser.add_argument("--extract", type=Path, help="in place of a grid of streets")
    parser.add_argument("--box", help="where on the extract the stops lie, in degrees")
    given = parser.parse_args()
    if bool(given.extract) != bool(given.box):
        parser.error("--extract and --box go together")
    corners = [town.place(0, 0), town.place(_STREETS - 1, _STREETS - 1)]
    if given.box:
        corners = np.array(given.box.split(","), float).reshape(2, 2)
    points = np.random.default_rng(1).uniform(*corners, (given.stops + 1, 2)).round(6)
    points[0] = np.mean(corners, axis=0).round(6)
    warnings.filterwarnings("ignore", ".* has no road near")
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        os.environ["JAXVRP_CACHE"] = str(folder / "cache")
        (folder / "stops.csv").write_text(town.table(dict(enumerate(points.tolist()))))
        if given.extract:
            extract = Path(shutil.copy(given.extract, folder))
        else:
            extract = folder / "grid.osm"
            extract.write_text(town.street_map(_STREETS, island=False))
        osrm = given.router == "osrm"
        with town.routed(town.prepare(extract)) if osrm else river_town.valhalla(extract) as url:
            figures = measure(folder, url, extract, given)
    print_table([f"{given.stops:,} stops", "Measured"], figures.items())
