"""Bring windows, service, speed and matrices to one unit of time."""

import math
from collections.abc import Sequence
from typing import Any

from jaxvrp.model.clock import MINUTES, TimeUnit
from jaxvrp.model.validation import positive
from jaxvrp.reading.cells.rows import Cell
from jaxvrp.reading.cells.times import DAY, duration
from jaxvrp.reading.draft import Draft, note
from jaxvrp.reading.matrices.supplied import Matrices

_UNIX_SECONDS = 1e9, 5e9
"""From 2001 to 2128."""


def is_unix_time(opens: Sequence[float], closes: Sequence[float]) -> bool:
    """A closing time of 2147483647 alone only says that there is none."""
    limits = [time for time in (*opens, *closes) if time and math.isfinite(time)]
    within = all(_UNIX_SECONDS[0] <= time < _UNIX_SECONDS[1] for time in limits)
    return within and any(time != 2**31 - 1 for time in limits)


def time_unit(
    draft: Draft, stated: TimeUnit | None, speed: float | None, matrices: Matrices
) -> TimeUnit | None:
    """What the windows count. None if it matters, and they do not look like minutes."""
    opens, closes = draft.values.get("opens", []), draft.values.get("closes", [])
    if draft.clock != "number":
        return "minutes"
    if unit := draft.window_unit or stated:
        return unit
    if is_unix_time(opens, closes):
        return "seconds"
    converts = speed is not None or "latitude" in draft.values
    if matrices.durations is not None:
        converts = matrices.duration_unit is not None
    matters = converts or any(draft.service_units or [])
    endless = {2**31 - 1, 1e9, math.inf, *(10**digits - 1 for digits in range(4, 12))}
    latest = max((time for time in (*opens, *closes) if time not in endless), default=0)
    return None if matters and (0 < latest <= 24 or latest > 7 * DAY) else "minutes"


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
    if service := draft.values.get("service"):
        units = draft.service_units or [None] * len(service)
        arguments["service"] = [time * factor(u) for time, u in zip(service, units, strict=True)]
    return arguments
