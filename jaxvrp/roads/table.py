"""All distances and times between some points, in as few requests as the engine allows."""

import itertools
import re
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from jaxtyping import Float, Int

from jaxvrp.errors import RoadsError
from jaxvrp.problem.geometry import great_circle
from jaxvrp.roads import cache
from jaxvrp.roads.engine import NO_SEGMENT, TOO_BIG, Engine, Points, RefusalError
from jaxvrp.roads.network import Network
from jaxvrp.roads.progress import Task, report

Matrix = Float[np.ndarray, "point point"]
Gaps = Float[np.ndarray, " point"]
"""Metres from each point to its road."""
Block = Int[np.ndarray, " _member"]

SIDES = 500, 250, 100, 50, 25, 10, 5, 2, 1
"""OSRM limits origins times destinations, and does not say to what. A refusal costs little."""
_DIGITS = 6
_TENTHS = 10
"""OSRM counts tenths of metres and of seconds."""
_EMPTY = np.iinfo(np.int32).max


class Table(NamedTuple):
    """Empty cells are NaN."""

    metres: Matrix
    seconds: Matrix


def distinct(points: Points) -> tuple[Points, Int[np.ndarray, " given"]]:
    """Sorted, so that neither the stops' order nor a second order for one door asks again."""
    return np.unique(points.round(_DIGITS) + 0.0, axis=0, return_inverse=True)


def table_of(
    network: Network, points: Points, check: Callable[[Gaps], None], refresh: bool = False
) -> Table:
    """`check` sees the gaps as soon as they are known, and may spare the other requests."""
    places, index = distinct(points)
    entry = network.entry("table", places)
    title = f"Roads for {network.profile} from {network.name}"
    if refresh:
        cache.forget(network.entry("shapes", places))
    if not refresh and (held := cache.read(entry)):
        report(f"{title}, as cached")
        check(held["gaps"][index])
    else:
        fetching = _Fetching(network.engine, places, lambda gaps: check(gaps[index]))
        fetching.run(Task(f"{title}, between {len(places):,} places"))
        held = {"cells": fetching.cells, "gaps": fetching.gaps}
        cache.write(entry, **held)
    cells = held["cells"].take(index, 1).take(index, 2)
    metres, seconds = np.where(cells == _EMPTY, np.nan, cells / _TENTHS)
    return Table(metres=metres, seconds=seconds)


class _Fetching:
    def __init__(self, engine: Engine, places: Points, check: Callable[[Gaps], None]) -> None:
        self._engine, self._places, self._check = engine, places, check
        self.cells = np.zeros((2, len(places), len(places)), np.int32)
        self.gaps = np.zeros(len(places))
        self._known = np.zeros((len(places),) * 2, bool)

    def run(self, task: Task) -> None:
        size = len(self._places)
        counts = sorted({-(-size // side) for side in SIDES})
        for count in counts:
            # Interleaved, since OSRM snaps to other roads if a whole request lies on one islet.
            blocks = [np.arange(first, size, count) for first in range(count)]
            try:
                return self._fill(blocks, task)
            except RefusalError as refusal:
                if refusal.code != TOO_BIG or count == counts[-1]:
                    raise

    def _fill(self, blocks: list[Block], task: Task) -> None:
        for number, block in enumerate(blocks, 1):
            self._ask(block, block)
            task.done(number / len(blocks) ** 2)
        self._check(self.gaps)
        for number, pair in enumerate(itertools.permutations(blocks, 2), len(blocks) + 1):
            self._ask(*pair)
            task.done(number / len(blocks) ** 2)

    def _ask(self, origins: Block, targets: Block) -> None:
        cell = np.ix_(origins, targets)
        if self._known[cell].all():
            return
        square = origins is targets and len(origins) > 1  # A request needs two points.
        asked = origins if square else np.concatenate([origins, targets])
        try:
            reply = self._engine.table(self._places[asked], None if square else len(origins))
        except RefusalError as refusal:
            self._blame(refusal, asked)
            raise
        with self._engine.reading():
            if "durations" in reply and "distances" not in reply:
                raise RoadsError(f"{self._engine.title} gives no distances; OSRM does from 5.18 on")
            for cells, kind in zip(self.cells, ("distances", "durations"), strict=True):
                values = np.array(list(map(list, reply[kind])), float)
                if values.shape != (len(origins), len(targets)):
                    raise ValueError(kind)
                tenths = (values.clip(-_EMPTY, _EMPTY) * _TENTHS).round()
                cells[cell] = np.where(abs(tenths) < _EMPTY, tenths, _EMPTY)
            if origins is targets:
                snapped = np.array([list(each["location"]) for each in reply["sources"]], float)
                ends = self._places[origins], snapped.reshape(len(origins), 2)
                self.gaps[origins] = 1000 * great_circle(*ends)
        self._known[cell] = True

    def _blame(self, refusal: RefusalError, asked: Block) -> None:
        """A server with a radius of its own names the first point that has no road within it."""
        named = re.search(r"coordinate ([0-9]{1,9})$", refusal.cause)
        if refusal.code == NO_SEGMENT and named and int(named[1]) < len(asked):
            self.gaps[asked[int(named[1])]] = np.inf
            self._check(self.gaps)
