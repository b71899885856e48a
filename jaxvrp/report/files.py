"""Write a result's page and pictures."""

import os
import threading
from collections.abc import Iterator
from pathlib import Path

from jaxvrp.formats.exports.itinerary import Uses
from jaxvrp.formats.files import write_atomically, writing_to
from jaxvrp.formats.results.folder import LOADS_PICTURE, PICTURES, REPORT
from jaxvrp.front.choice import pick
from jaxvrp.front.result import Result
from jaxvrp.report.charts import fronts, maps, timelines
from jaxvrp.report.page import page, template
from jaxvrp.report.pictures.canvas import width_of
from jaxvrp.report.pictures.flat import flat_png
from jaxvrp.report.pictures.solid import solid_png


def write_report(
    result: Result,
    folder: str | os.PathLike[str],
    *,
    tiles: str | None = None,
    tiles_credit: str | None = None,
) -> None:
    """Write report.html and the plots into a folder, in place of any that it holds.

    Args:
        tiles: The server of the page's street map, as "https://HOST/{z}/{x}/{y}.png", in place
            of OpenStreetMap's. The page asks it nothing until its reader presses the button.
        tiles_credit: The credit that this server asks for.
    """
    write_until(threading.Event(), result, Path(folder), tiles=tiles, tiles_credit=tiles_credit)


def warm_up() -> None:
    """Do what needs no result. Import this module and call it on a thread, beside the search."""
    template()
    width_of("0")


def write_until(stop: threading.Event, result: Result, folder: Path, **tiles: str | None) -> None:
    """Whoever has asked to stop gets the page, and no further picture."""
    with writing_to(folder):
        folder.mkdir(parents=True, exist_ok=True)
        write_atomically(folder / REPORT, page(result, **tiles).encode(errors="backslashreplace"))
        for name in (*PICTURES, LOADS_PICTURE):
            (folder / name).unlink(missing_ok=True)
        pictures = _pictures(result)
        while result.plans and not stop.is_set() and (picture := next(pictures, None)):
            write_atomically(folder / picture[0], picture[1])


def _pictures(result: Result) -> Iterator[tuple[str, bytes]]:
    instance, plan = result.instance, pick(result)
    drawings = (
        lambda: flat_png(fronts.front(result)),
        len(result.objectives) >= 3 and (lambda: solid_png(fronts.surface(result))),
        instance.coordinates is not None
        and (lambda: flat_png(maps.routes(instance, plan, result.streets))),
        lambda: flat_png(timelines.timeline(instance, plan)),
        lambda: flat_png(fronts.convergence(result)),
        Uses(instance).rising_loads and (lambda: flat_png(timelines.loads(instance, plan))),
    )
    for name, draw in zip((*PICTURES, LOADS_PICTURE), drawings, strict=True):
        if draw:
            yield name, draw()
