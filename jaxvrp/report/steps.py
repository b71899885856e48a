"""Timed routes for the page as steps from stop to stop, which `steps.js` adds up again.

The routes of a front differ in their times and loads, but make the same few steps. So each step
is stored once, in whole numbers of the last digit shown, whose sums are exact.
"""

from collections.abc import Iterable, Iterator
from typing import Any

from jaxvrp.formats.exports.stop_list import DECIMALS
from jaxvrp.problem.instance import Instance

_SCALE = 10**DECIMALS


def steps_data(instance: Instance, routes: Iterable[list[list[Any]]]) -> dict[str, Any]:
    """`routes` hold the entries that `day.py` packs."""
    ticks, numbers = _SCALE if instance.clock == "number" else 60, dict[tuple[Any, ...], int]()
    listed = [
        [numbers.setdefault(step, len(numbers)) for step in _steps(entries, ticks)]
        for entries in routes
    ]
    return {"routes": listed, "steps": {"table": list(numbers), "ticks": ticks, "scale": _SCALE}}


def _steps(entries: list[list[Any]], ticks: int) -> Iterator[tuple[Any, ...]]:
    free, driven, aboard = 0, 0, list[int]()
    for entry in entries:
        activity, _, row, *times, opens, closes, setup, distance, loads = entry[:11]
        arrival, start, departure = (round(time * ticks) for time in times)
        reached = driven if distance is None else round(distance * _SCALE)
        left = [round(round(load, DECIMALS) * _SCALE) for load in loads]
        taken = tuple(now - then for now, then in zip(left, aboard or [0] * len(left), strict=True))
        spans = arrival - free, start - arrival, departure - start
        yield activity, row, spans, opens, closes, setup, reached - driven, taken, *entry[11:]
        free, driven, aboard = departure, reached, left
