"""The progress line: rewritten in place on a terminal, and printed now and then elsewhere."""

import math
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.live import Live
from rich.text import Text

from jaxvrp.cli.terminal import counted, figure, messages, tell
from jaxvrp.roads.progress import reporting_to
from jaxvrp.runs.loop import Progress

_LOG_SECONDS = 5
LOADING_SECONDS = 3.0
"""A start that takes longer is not loading a program from the cache, but compiling one."""
_COMPILING = "Compiling (`jaxvrp prepare` does this once for all problems)"


@contextmanager
def progress_display(
    quiet: bool, logging: bool = True
) -> Iterator[Callable[[Progress], None] | None]:
    """Without `logging`, nothing is shown that would stay on the screen."""
    if quiet:
        with reporting_to(None):
            yield None
        return
    live = Live(console=messages, transient=True, auto_refresh=False, redirect_stdout=False)
    logged = -math.inf
    slow_start = threading.Timer(LOADING_SECONDS, tell, [_COMPILING])

    def show(progress: Progress) -> None:
        nonlocal logged
        if progress.compiling:
            if logging and slow_start.ident is None:
                slow_start.start()
            return
        slow_start.cancel()
        if messages.is_terminal:
            live.start()
            live.update(Text(_line(progress), no_wrap=True), refresh=True)
        elif logging and progress.seconds >= logged + _LOG_SECONDS:
            logged = progress.seconds
            tell(_line(progress))

    def after_search(line: str) -> None:
        slow_start.cancel()
        live.stop()
        tell(line)

    try:
        with reporting_to(after_search if logging else None):
            yield show
    finally:
        slow_start.cancel()
        live.stop()


def _line(progress: Progress) -> str:
    left = progress.seconds_left
    parts = ["Searching" if left is None else f"{left:.0f} s left", counted(progress.plans, "plan")]
    if progress.lowest_cost is not None:
        parts.append(f"cheapest {figure(progress.lowest_cost)}")
    elif progress.shortest_distance is not None:
        parts.append(f"shortest {figure(progress.shortest_distance)}")
    if progress.fewest_routes is not None:
        parts.append(f"fewest routes {progress.fewest_routes}")
    return " | ".join(parts)
