"""The best that any route could do for each customer. Rules hold their limits against it."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from jaxtyping import Bool, Float

from jaxvrp.model.instance import Instance
from jaxvrp.model.rules import Leeway
from jaxvrp.model.rules.windows import closing_times

Times = Float[np.ndarray, " stop"]


@dataclass(frozen=True)
class Reach:
    """Times count from the depot's opening, and are infinite where no road leads."""

    instance: Instance
    leeway: Leeway
    direct: bool
    """By the direct roads alone, which is quick to work out, and usually enough."""

    def rows(self, chosen: Bool[np.ndarray, " stop"]) -> list[int]:
        """Those of customers."""
        return (1 + np.flatnonzero(chosen[1:])).tolist()

    @cached_property
    def opens(self) -> Times:
        return self.instance.opens - self.instance.opens[0]

    @cached_property
    def closes(self) -> Times:
        return closing_times(self.instance, self.leeway)

    @cached_property
    def start(self) -> Times:
        """Of service."""
        return self._soonest(self._onward, self.opens, self.closes)

    @cached_property
    def homeward(self) -> Times:
        return self._soonest(self._backward, *self._always_open)

    @cached_property
    def back(self) -> Times:
        return self.start + self.instance.service + self.homeward

    @cached_property
    def busy(self) -> Times:
        """There and back, without waiting."""
        outward = self._soonest(self._onward, *self._always_open)
        return outward + self.instance.service + self.homeward

    @property
    def in_time(self) -> Bool[np.ndarray, " stop"]:
        return np.isfinite(self.back) & (self.start <= self.closes) & (self.back <= self.closes[0])

    @property
    def _always_open(self) -> tuple[Times, Times]:
        endless = np.full(len(self.opens), np.inf)
        return -endless, endless

    def _onward(self, row: int) -> Times:
        return self.instance.legs(row, np.arange(len(self.opens)))[1]

    def _backward(self, row: int) -> Times:
        return self.instance.legs(np.arange(len(self.opens)), row)[1]

    def _soonest(
        self, durations_from: Callable[[int], Times], opens: Times, closes: Times
    ) -> Times:
        """Dijkstra from the depot, passing only through customers who are served on time."""
        start = np.maximum(durations_from(0), opens)
        unsettled = (np.arange(len(start)) > 0) & (not self.direct)
        while (usable := unsettled & np.isfinite(start) & (start <= closes)).any():
            stop = int(np.where(usable, start, np.inf).argmin())
            unsettled[stop] = False
            arrival = start[stop] + self.instance.service[stop] + durations_from(stop)
            start = np.minimum(start, np.maximum(arrival, opens))
        return start
