"""The sets of days on which a customer may be visited."""

import re
from collections.abc import Collection
from functools import lru_cache
from typing import Any

import numpy as np
from jaxtyping import Int

from jaxvrp.errors import InputError
from jaxvrp.problem.calendar import Calendar

MOST_PATTERNS = 64
Patterns = tuple[int, ...]
"""Masks of days, all with as many."""


def listed(calendar: Calendar, given: Any) -> Patterns:
    """From `Mon+Thu; Tue+Fri`, or lists. Those with a day that is not planned are passed over."""
    parts = re.split("[;|]" + "|," * ("+" in given), given) if isinstance(given, str) else given
    if not isinstance(parts, Collection):
        raise InputError(f"patterns are sets of days, as in Mon+Thu; Tue+Fri, not {given!r}")
    if len(parts) > MOST_PATTERNS:
        raise InputError(f"{len(parts):,} patterns is past the limit of {MOST_PATTERNS}")
    patterns = tuple(sorted({calendar.pattern(part) for part in parts} - {0}))
    if not patterns:
        raise InputError(f"none of its patterns lies within the days to plan, {calendar}")
    sizes = {pattern.bit_count(): calendar.words(pattern, "+") for pattern in patterns}
    if len(sizes) > 1:
        first, second, *_ = sizes.values()
        cause = "each visit brings the same load, so they need as many days each"
        raise InputError(f"its patterns {first} and {second} differ in length; {cause}")
    return patterns


@lru_cache(4096)
def evenly_spread(calendar: Calendar, allowed: int, visits: int) -> Patterns:
    """The plan repeats, so the gap from the last visit round to the first counts too.

    Equal gaps are laid over the cycle at every phase, and moved to the nearest allowed days. Of
    what comes of that, those stay whose gaps have the least sum of squares: in calendar days, and
    then in planned days, so that Friday and Monday are no pair where the weekend is free.
    """
    days, cycle = np.array(calendar.indices(allowed)), calendar.cycle
    if visits in (1, len(days)):
        return tuple((1 << days).tolist()) if visits == 1 else (allowed,)
    from scipy.optimize import linear_sum_assignment  # noqa: PLC0415 - slow to load

    unevenness, place = {}, calendar.place[days]
    for phase in (np.arange(2 * cycle) + 0.5) / 2:
        apart = (place - (phase + cycle * np.arange(visits)[:, None]) / visits) % cycle
        chosen = np.sort(linear_sum_assignment(np.minimum(apart, cycle - apart) ** 2)[1])
        squares = _squared_gaps(place[chosen], cycle), _squared_gaps(days[chosen], len(calendar))
        unevenness[int((1 << days[chosen]).sum())] = squares
    least = min(unevenness.values())
    return tuple(sorted(mask for mask, own in unevenness.items() if own == least))[:MOST_PATTERNS]


def _squared_gaps(days: Int[np.ndarray, " visit"], cycle: int) -> int:
    return int((np.diff(days, append=days[0] + cycle) ** 2).sum())
