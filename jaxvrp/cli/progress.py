"""The progress line: rewritten in place on a terminal, and printed now and then elsewhere."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from jaxvrp.cli.terminal import counted, messages, tell
from jaxvrp.formats.exports.notation import bare_figure
from jaxvrp.roads.progress import reporting_to
from jaxvrp.runs.loop import Progress

_LOG_SECONDS = 5
_COMPILING = "Compiling (`jaxvrp prepare` spares most runs this wait)"


@contextmanager
def progress_display(
    quiet: bool, logging: bool = True
) -> Iterator[Callable[[Progress], None] | None]:
    """Without `logging`, nothing is shown that would stay on the screen."""
    if quiet:
        with reporting_to(None):
            yield None
        return
    live = _live() if messages.is_terminal else None
    logged = -math.inf

    def show(progress: Progress) -> None:
        nonlocal logged
        if progress.compiling:
            if logging and progress.waits_for_compiler:
                tell(_COMPILING)
            return
        if live:
            live.start()
            line = messages.console.render_str(_line(progress))
            line.no_wrap = True
            live.update(line, refresh=True)
        elif logging and progress.seconds >= logged + _LOG_SECONDS:
            logged = progress.seconds
            tell(_line(progress))

    def clear() -> None:
        if live:
            live.stop()

    def after_search(line: str) -> None:
        clear()
        tell(line)

    try:
        with reporting_to(after_search if logging else None):
            yield show
    finally:
        clear()


def _live() -> Any:
    from rich.live import Live  # noqa: PLC0415 - only a terminal needs it

    return Live(console=messages.console, transient=True, auto_refresh=False, redirect_stdout=False)


def _line(progress: Progress) -> str:
    left = progress.seconds_left
    parts = ["Searching" if left is None else f"{left:.0f} s left", counted(progress.plans, "plan")]
    if progress.lowest_cost is not None:
        parts.append(f"cheapest {bare_figure(progress.lowest_cost)}")
    elif progress.shortest_distance is not None:
        parts.append(f"shortest {bare_figure(progress.shortest_distance)}")
    if progress.fewest_vehicles is not None:
        parts.append(f"fewest vehicles {progress.fewest_vehicles}")
    elif progress.fewest_routes is not None:
        parts.append(f"fewest routes {progress.fewest_routes}")
    return " | ".join(parts)
