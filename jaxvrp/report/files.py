"""Write a result's page and pictures."""

import io
import os
import threading
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from jaxvrp.formats.exports.itinerary import Uses
from jaxvrp.formats.files import write_atomically, writing_to
from jaxvrp.formats.results.folder import LOADS_PICTURE, PICTURES, REPORT
from jaxvrp.front.choice import pick
from jaxvrp.front.result import Result
from jaxvrp.report.page import page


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


def write_until(stop: threading.Event, result: Result, folder: Path, **tiles: str | None) -> None:
    """Pictures take seconds, so whoever has asked to stop gets only the page."""
    with writing_to(folder):
        folder.mkdir(parents=True, exist_ok=True)
        write_atomically(folder / REPORT, page(result, **tiles).encode(errors="backslashreplace"))
        for name in (*PICTURES, LOADS_PICTURE):
            (folder / name).unlink(missing_ok=True)
        pictures = _pictures(result)
        while result.plans and not stop.is_set() and (picture := next(pictures, None)):
            write_atomically(folder / picture[0], picture[1])


def _pictures(result: Result) -> Iterator[tuple[str, bytes]]:
    from jaxvrp.report import plots, timelines  # noqa: PLC0415 - loads matplotlib

    instance, recommended = result.instance, pick(result)
    drawings = (
        lambda: plots.front(result),
        len(result.objectives) >= 3 and (lambda: plots.surface(result)),
        instance.coordinates is not None
        and (lambda: plots.routes(instance, recommended, streets=result.streets)),
        lambda: timelines.timeline(instance, recommended),
        lambda: plots.convergence(result),
        Uses(instance).rising_loads and (lambda: timelines.loads(instance, recommended)),
    )
    for name, draw in zip((*PICTURES, LOADS_PICTURE), drawings, strict=True):
        if draw:
            yield name, _png(draw())


def _png(ax: Any) -> bytes:
    image = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph|Matplotlib currently does not support")
        ax.figure.savefig(image, format="png", dpi=110)
    return image.getvalue()
