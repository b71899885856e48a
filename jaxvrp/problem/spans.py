"""Check several windows for one thing, and lay them out as a table."""

import math
from collections.abc import Sequence
from numbers import Real
from typing import Any

import numpy as np
from jaxtyping import Float

from jaxvrp.errors import InputError
from jaxvrp.problem.numbering import ByStop, Numbering
from jaxvrp.problem.validation import LARGEST_VALUE, StopError, frozen

MOST_WINDOWS = 200

Window = tuple[float, float]
Listed = Sequence[Sequence[Window]]
"""For each stop; empty if it has none."""
Given = Sequence[Sequence[float | None]]


def merged(given: Any) -> tuple[Window, ...]:
    """In order, with those that touch made one. None becomes infinite."""
    try:
        pairs = [(_moment(first, -math.inf), _moment(last, math.inf)) for first, last in given]
    except (TypeError, ValueError):
        raise InputError(f"windows are pairs of times as numbers, not {given!r}") from None
    windows: list[Window] = []
    for opens, closes in sorted(pairs):
        if closes < opens:
            raise InputError("a window closes before it opens")
        if windows and opens <= windows[-1][1]:
            windows[-1] = windows[-1][0], max(windows[-1][1], closes)
        else:
            windows.append((opens, closes))
    if len(windows) > MOST_WINDOWS:
        raise InputError(f"{len(windows)} windows is past the limit of {MOST_WINDOWS}")
    return tuple(windows)


def stops_windows(rows: Numbering, given: Any, by_day: bool) -> Listed:
    """If the hours run through several days, a depot may have a window for each."""
    listed, ids = [], rows.ids
    for row, each in enumerate(rows.entries("windows", given)):
        try:
            listed.append(() if each is None else merged(each))
        except InputError as error:
            raise StopError("windows", row, ids[row], str(error)) from None
        if len(listed[-1]) > 1 and row in rows.depots and not by_day:
            raise StopError("windows", row, ids[row], "a depot can have only one window")
    return listed


def tabled(listed: Listed, opens: ByStop, closes: ByStop) -> Float[np.ndarray, "stop window 2"]:
    """Within `opens` and `closes`, which stand for no list. Short lists repeat their last."""
    table = np.repeat(np.stack([opens, closes], 1)[:, None], max(1, *map(len, listed)), 1)
    for row, windows in enumerate(listed):
        if len(windows):
            table[row], table[row, : len(windows)] = windows[-1], windows
    return frozen(np.clip(table, opens[:, None, None], closes[:, None, None]))


def _moment(given: Any, endless: float) -> float:
    if given is None or given == endless:
        return endless
    if not isinstance(given, Real) or not abs(float(given)) < LARGEST_VALUE:
        raise ValueError(given)
    return float(given)
