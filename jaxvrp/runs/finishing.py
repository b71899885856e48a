"""What a run adds to its front: a partial plan in its place, warnings, and the report."""

import threading
import warnings
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from importlib import import_module
from pathlib import Path
from typing import Any

from jaxvrp.errors import InputError, JaxvrpWarning
from jaxvrp.formats.files import WriteError
from jaxvrp.formats.results.checkpoint import Checkpoint
from jaxvrp.formats.results.folder import PARTIAL, REPORT, OutputFolder
from jaxvrp.front.partial import best_partial
from jaxvrp.front.recommendation import ranks
from jaxvrp.front.result import Result, schedule_for
from jaxvrp.plans.greedy import greedy_tour
from jaxvrp.plans.unrested import warn_of_unrested
from jaxvrp.runs.loop import Progress


def with_partial(result: Result, last: Checkpoint) -> Result:
    """If it has no plan: with the best of those that the search had got to."""
    if result.plans or result.instance.now is not None:
        return result
    instance = result.instance
    tried = [*(last.state or {}).get("crew.tours", ()), *last.tours, greedy_tour(instance)]
    return replace(result, partial=best_partial(instance, result.objectives, tried))


def partial_files(result: Result) -> dict[str, bytes]:
    if not result.partial:
        return {}
    from jaxvrp.formats.exports.export import exported  # noqa: PLC0415 - seldom needed

    formats: dict[str, Any] = {name: Path(name).suffix[1:] for name in PARTIAL}
    return {
        name: exported(result.instance, result.partial, Path(name), kind)
        for name, kind in formats.items()
    }


def warn_of_breaks(result: Result) -> None:
    """Of the recommended plan first."""
    if result.plans and any(result.instance.kinds.breaks):
        order = ranks(result).argsort().tolist()
        schedule = schedule_for(result.instance, [result.plans[index] for index in order])
        warn_of_unrested(schedule, [index + 1 for index in order])


def warming_up(progress: Callable[[Progress], object] | None) -> Callable[[Progress], object]:
    """The report's libraries load beside the first generations, whose cores leave Python idle."""

    def warm_up() -> None:
        with suppress(Exception):  # Writing the report will meet it again.
            import_module("jaxvrp.report.files").warm_up()

    def told(state: Progress) -> object:
        if not state.compiling and thread.ident is None:
            thread.start()
        return progress(state) if progress else None

    thread = threading.Thread(target=warm_up, name="jaxvrp")
    return told


def illustrate(result: Result, folder: OutputFolder, stop: threading.Event) -> None:
    """The plans are saved by now, so a failure here is only a warning."""
    from jaxvrp.report.files import write_until  # noqa: PLC0415 - loads jinja2

    try:
        write_until(stop, result, folder.path)
    except InputError as error:
        folder.unwritten.add(error.path if isinstance(error, WriteError) else folder.path / REPORT)
        warnings.warn(str(error), JaxvrpWarning, stacklevel=3)
