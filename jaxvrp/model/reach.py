"""The best that one kind of vehicle could do for each customer, for rules to judge."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from jaxtyping import Bool, Float, Int

from jaxvrp.model.instance import Instance, Rows
from jaxvrp.model.rules import Leeway
from jaxvrp.model.rules.windows import closing_times, latest_returns, next_opening

Times = Float[np.ndarray, " stop"]
_LENGTH, _DURATION, _DRIVING = range(3)
"""A duration includes the visits on the way."""


@dataclass(frozen=True)
class Reach:
    """Times count from the first depot's opening, and are infinite where no road leads."""

    instance: Instance
    leeway: Leeway
    kind: int
    direct: bool
    """By the direct roads alone, which is quick to work out, and usually enough."""

    def rows(self, chosen: Bool[np.ndarray, " stop"]) -> list[int]:
        """Those of customers."""
        return np.flatnonzero(chosen & self._customers).tolist()

    @property
    def leaves(self) -> float:
        return self.instance.kinds.opens[self.kind] - self.instance.opens[0]

    @cached_property
    def opens(self) -> Times:
        return self.instance.opens - self.instance.opens[0]

    @cached_property
    def closes(self) -> Times:
        return closing_times(self.instance, self.leeway)

    @cached_property
    def start(self) -> Times:
        """Of service."""
        return self._opened(self._outward(_DURATION, self.leaves, self.opens, self.closes))

    def start_after(self, leaving: Times) -> Times:
        """If the vehicle may not leave sooner for each stop."""
        ready = np.maximum(leaving, self.leaves)
        return self._opened(np.maximum(self.start, ready + self._outward(_DURATION)))

    def start_from(self, before: Int[np.ndarray, " stop"]) -> Times:
        """If each stop comes after the customer in that row, where it is not 0."""
        free = np.where(before > 0, (self.start + self.service)[before], self.leaves)
        arrival = free + np.where(before > 0, self._step(_DURATION, before, self._everywhere), 0)
        start = self._opened(np.maximum(self.start, arrival))
        for row in self.rows(~self.timely(start) & self.in_time & (not self.direct)):
            way = self._outward(_DURATION, free[row], self.opens, self.closes, origin=before[row])
            start[row] = self._opened(np.maximum(self.start, way))[row]
        return start

    @cached_property
    def service(self) -> Times:
        kinds = self.instance.kinds
        return kinds.service[kinds.type[self.kind]]

    @cached_property
    def homeward(self) -> Times:
        return self._homeward(_DURATION)

    @cached_property
    def back(self) -> Times:
        return self.start + self.service + self.homeward

    @cached_property
    def busy(self) -> Times:
        """There and back, without waiting."""
        return self._outward(_DURATION) + self.service + self.homeward

    @cached_property
    def length(self) -> Float[np.ndarray, " stop"]:
        """There and back."""
        return self._outward(_LENGTH) + self._homeward(_LENGTH)

    @cached_property
    def driving(self) -> Times:
        """There and back."""
        return self._outward(_DRIVING) + self._homeward(_DRIVING)

    @property
    def in_time(self) -> Bool[np.ndarray, " stop"]:
        return self.timely(self.start)

    def timely(self, start: Times) -> Bool[np.ndarray, " stop"]:
        back = start + self.service + self.homeward
        punctual = np.isfinite(back) & (start <= self.closes)
        return punctual & (back <= latest_returns(self.instance)[self.kind])

    def _opened(self, arrival: Times) -> Times:
        return next_opening(self.instance, self._everywhere, arrival)

    @cached_property
    def _everywhere(self) -> Int[np.ndarray, " stop"]:
        return np.arange(len(self.instance.ids))

    @cached_property
    def _customers(self) -> Bool[np.ndarray, " stop"]:
        return (self._everywhere > 0) & (self._everywhere <= self.instance.customers)

    def _step(self, what: int, origin: Rows, destination: Rows) -> Times:
        return self.instance.kinds.legs(self.kind, origin, destination)[what != _LENGTH]

    def _outward(
        self, what: int, leaves: float = 0, *window: Times, origin: int | None = None
    ) -> Times:
        origin = self.instance.kinds.start[self.kind] if origin is None else origin
        first = leaves + self._step(what, origin, self._everywhere)
        return self._least(
            what, first, lambda row: self._step(what, row, self._everywhere), *window
        )

    def _homeward(self, what: int) -> Times:
        last = self.instance.kinds.ways_home(self.kind, self._everywhere)[int(what != _LENGTH)]
        return self._least(what, last, lambda row: self._step(what, self._everywhere, row))

    def _least(
        self,
        what: int,
        direct: Times,
        further: Callable[[int], Times],
        opens: Times | float = -np.inf,
        closes: Times | float = np.inf,
    ) -> Times:
        """Dijkstra's method, passing only through customers who are served on time."""
        least, unsettled = np.maximum(direct, opens), self._customers & (not self.direct)
        while (usable := unsettled & np.isfinite(least) & (least <= closes)).any():
            stop = int(np.where(usable, least, np.inf).argmin())
            unsettled[stop] = False
            onward = least[stop] + self.service[stop] * (what == _DURATION) + further(stop)
            least = np.minimum(least, np.maximum(onward, opens))
        return least
