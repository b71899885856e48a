"""Bring windows, speed and matrices to one unit of time."""

import math
from typing import Any

from jaxvrp.formats.cells.cell import Cell
from jaxvrp.formats.cells.times import DAY, duration
from jaxvrp.formats.draft import Draft, note
from jaxvrp.formats.matrices.supplied import Matrices
from jaxvrp.formats.plain_times import (
    CLOCK_OR_MINUTES,
    bounds_of,
    clock_likeness,
    is_unix_time,
    limits_of,
)
from jaxvrp.problem.clock import MINUTES, TimeUnit
from jaxvrp.problem.validation import positive


def time_unit(
    draft: Draft, stated: TimeUnit | None, speed: float | None, matrices: Matrices
) -> TimeUnit | None:
    """What the windows count. None if it matters, and they do not look like minutes."""
    if draft.clock != "number":
        return "minutes"
    if is_unix_time(limits_of(draft)):
        return "seconds"
    if unit := draft.window_unit or stated:
        return unit
    converts = speed is not None or draft.geographic
    if matrices.durations is not None:
        converts = matrices.duration_unit is not None
    matters = converts or any(draft.service_units or [])
    latest, likeness = max(bounds_of(draft), default=0), clock_likeness(draft)
    if matters and (0 < latest <= 24 or latest > 7 * DAY or (likeness == 1 and _timed(draft))):
        return None
    real = matters or matrices.durations is not None
    if likeness and _timed(draft) and (real or (likeness == 1 and min(bounds_of(draft)) >= 500)):
        note(f"{draft.source}: the windows are read as minutes; say {CLOCK_OR_MINUTES}")
    return "minutes"


def unit_question(draft: Draft) -> str:
    """What to ask for when `time_unit` finds none."""
    latest = max(bounds_of(draft), default=0)
    if clock_likeness(draft):
        return f"the windows' unit: {CLOCK_OR_MINUTES}"
    if latest <= 24:
        return (
            "the windows' unit: --window-unit clock if 8.30 is 8:30, or --window-unit hours if 8.5"
            " is (--time-unit seconds, minutes or hours also holds for the service)"
        )
    if latest > 1e6 and not any(time % 1000 for time in bounds_of(draft)):
        return "the windows' unit: --window-unit milliseconds, or --time-unit seconds"
    return "the windows' unit: --time-unit seconds, minutes or hours (or format them as times)"


def _timed(draft: Draft) -> bool:
    """Windows that all open at 0 are a textbook's horizon, not times of day."""
    return any(0 < time < math.inf for time in draft.values.get("opens", [])) or draft.geographic


def shift_limit(given: float | str | None, unit: TimeUnit, plain: TimeUnit) -> float | None:
    """In `unit`. Text may name its own, as in 8h or 7:30."""
    if given is None:
        return None
    place = "the limit on a route's time"
    amount, named = (
        duration(Cell(given.strip(), place), None) if isinstance(given, str) else (given, None)
    )
    return positive(place, amount) * (MINUTES[named or plain] / MINUTES[unit])


def converted(
    draft: Draft,
    matrices: Matrices,
    speed: float | None,
    unit: TimeUnit,
    plain: TimeUnit,
) -> dict[str, Any]:
    """Arguments for `Instance`, with times in `unit`. Those that name none are in `plain`."""

    def factor(given: TimeUnit | None) -> float:
        return MINUTES[given or plain] / MINUTES[unit]

    arguments: dict[str, Any] = {"distances": draft.distances}
    if matrices.distances is not None:
        arguments["distances"] = matrices.distances
    if matrices.durations is not None:
        arguments["durations"] = matrices.durations * factor(matrices.duration_unit)
    if speed is not None:
        arguments["speed"] = positive("speed", speed) / factor("hours")
        if matrices.durations is not None:
            note("the speed is not used, since there is a matrix of durations")
    return arguments
