"""All distances and times between some points, in as few requests as the engine allows."""

import itertools
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from jaxtyping import Bool, Float, Int

from jaxvrp.roads import cache
from jaxvrp.roads.engine import Engine, Gaps, OffMapError, Points
from jaxvrp.roads.network import Network
from jaxvrp.roads.progress import Task, report
from jaxvrp.roads.refusals import TOO_BIG, RefusalError

Matrix = Float[np.ndarray, "point point"]
Block = Int[np.ndarray, " _member"]
Check = Callable[[Gaps, Bool[np.ndarray, " point"]], None]
"""Takes the gaps, which are NaN if unknown, and the points on roads with too low a limit."""

_DIGITS = 6
_PART = "-part"
_TENTHS = 10
"""Of metres and of seconds. No router is more exact."""
_EMPTY = np.iinfo(np.int32).max


class Table(NamedTuple):
    """Empty cells are NaN."""

    metres: Matrix
    seconds: Matrix


def distinct(points: Points) -> tuple[Float[np.ndarray, "place 2"], Int[np.ndarray, " point"]]:
    """Sorted, so that neither the stops' order nor a second order for one door asks again."""
    return np.unique(points.round(_DIGITS) + 0.0, axis=0, return_inverse=True)


def table_of(network: Network, points: Points, check: Check, refresh: bool = False) -> Table:
    """`check` is called as soon as the gaps are known, and may spare the other requests."""
    places, index = distinct(points)
    entry = network.entry("table", places)
    title = f"Roads for {network.profile.name} from {network.name}"
    if refresh:
        for stale in (entry + _PART, network.entry("shapes", places)):
            cache.forget(stale)

    def check_all(held: dict[str, np.ndarray]) -> None:
        restricted = held.get("restricted", np.zeros(len(places), bool))
        check(held["gaps"][index], restricted[index])

    if network.cached and not refresh and (held := cache.read(entry)):
        report(f"{title}, as cached")
        check_all(held)
    else:
        part = cache.read(entry + _PART) if network.cached else None
        fetching = _Fetching(network.engine, places, check_all, part)
        held = fetching.held
        try:
            fetching.run(Task(f"{title}, between {len(places):,} places"))
        except BaseException:  # Requests may be slow, or counted against a quota.
            if network.cached and fetching.is_checked:
                cache.write(entry + _PART, **held)
            raise
        if network.cached:
            del held["known"]
            cache.write(entry, **held)
            cache.forget(entry + _PART)
    cells = held["cells"].take(index, 1).take(index, 2)
    metres, seconds = np.where(cells == _EMPTY, np.nan, cells / _TENTHS)
    return Table(metres=metres, seconds=seconds)


class _Fetching:
    """`part` is what an earlier one held when it was cut short."""

    def __init__(
        self,
        engine: Engine,
        places: Points,
        check: Callable[[dict[str, np.ndarray]], None],
        part: dict[str, np.ndarray] | None,
    ) -> None:
        self._engine, self._places, self._check = engine, places, check
        self.is_checked, size = False, len(places)
        self.held = part or {
            "cells": np.zeros((2, size, size), np.int32),
            "known": np.zeros((size, size), bool),
            "gaps": np.full(size, np.nan),
        }

    def run(self, task: Task) -> None:
        if located := self._engine.locate(self._places):
            self.held |= {"gaps": located.gaps, "restricted": np.array(located.restricted)}
            self._check(self.held)
        size = len(self._places)
        counts = sorted({-(-size // side) for side in self._engine.sides})
        for count in counts:
            # Interleaved, since OSRM snaps to other roads if a whole request lies on one islet.
            blocks = [np.arange(first, size, count) for first in range(count)]
            try:
                return self._fill(blocks, task)
            except RefusalError as refusal:
                if refusal.meaning != TOO_BIG or count == counts[-1]:
                    raise

    def _fill(self, blocks: list[Block], task: Task) -> None:
        for number, block in enumerate(blocks, 1):
            if self._ask(block, block) and number == 1:
                task.expect(len(blocks) ** 2, self._engine.interval)
            task.done(number / len(blocks) ** 2)
        self._check(self.held)
        self.is_checked = True
        for number, pair in enumerate(itertools.permutations(blocks, 2), len(blocks) + 1):
            self._ask(*pair)
            task.done(number / len(blocks) ** 2)

    def _ask(self, origins: Block, targets: Block) -> bool:
        """Whether there was any need."""
        at = np.ix_(origins, targets)
        if self.held["known"][at].all():
            return False
        square = origins is targets and len(origins) > 1  # A request needs two points.
        try:
            found = self._engine.table(
                self._places[origins], None if square else self._places[targets]
            )
        except OffMapError as error:
            self.held["gaps"][origins[[k for k in error.origins if k < len(origins)]]] = np.inf
            self._check(self.held)
            raise
        for cells, values in zip(self.held["cells"], (found.metres, found.seconds), strict=True):
            tenths = (values.clip(-_EMPTY, _EMPTY) * _TENTHS).round()
            cells[at] = np.where(abs(tenths) < _EMPTY, tenths, _EMPTY)
        if origins is targets and found.gaps is not None:
            self.held["gaps"][origins] = found.gaps
        self.held["known"][at] = True
        return True
