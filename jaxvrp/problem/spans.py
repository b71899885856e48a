"""Check several windows for one thing, and lay them out as a table."""

import math
from collections.abc import Sequence
from numbers import Real
from typing import Any

import numpy as np
from jaxtyping import Float

from jaxvrp.errors import InputError
from jaxvrp.problem.validation import LARGEST_VALUE, StopError, StopId, frozen

MOST_WINDOWS = 32

Window = tuple[float, float]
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


def stops_windows(given: Any, ids: Sequence[StopId], depots: list[int]) -> list[tuple[Window, ...]]:
    """Empty for a stop that has none."""
    if given is None:
        return [()] * len(ids)
    if isinstance(given, str) or len(given) != len(ids):
        raise InputError(f"windows must have one entry for each of {len(ids)} stops")
    listed = []
    for row, each in enumerate(given):
        try:
            listed.append(merged(() if each is None else each))
        except InputError as error:
            raise StopError("windows", row, ids[row], str(error)) from None
        if len(listed[-1]) > 1 and row in depots:
            raise StopError("windows", row, ids[row], "a depot can have only one window")
    return listed


def tabled(
    listed: Sequence[Sequence[Window]],
    opens: Float[np.ndarray, " row"],
    closes: Float[np.ndarray, " row"],
) -> Float[np.ndarray, "row window 2"]:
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
