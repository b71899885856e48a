"""The best that one kind of vehicle could do for each customer, for rules to judge."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from jaxtyping import Bool, Float, Int

from jaxvrp.plans.constraints import Relaxations
from jaxvrp.plans.constraints.windows import closing_times, latest_returns, next_opening
from jaxvrp.problem.instance import Instance, Rows

Times = Float[np.ndarray, " stop"]
_LENGTH, _DURATION, _DRIVING = range(3)
"""A duration includes the visits on the way."""


@dataclass(frozen=True)
class Bounds:
    """Times count from the first depot's opening, and are infinite where no road leads."""

    instance: Instance
    relaxations: Relaxations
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
        return closing_times(self.instance, self.relaxations)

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
        arrival = np.where(before > 0, self._after(free, _DURATION, before), free)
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
        return self._back(self.start)

    @cached_property
    def busy(self) -> Times:
        """There and back, without waiting, and in the lightest traffic."""
        if traffic := self.instance.traffic:
            return self.driving / traffic.factors.max() + self.service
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
        back = self._back(start)
        punctual = np.isfinite(back) & (start <= self.closes)
        return punctual & (back <= latest_returns(self.instance)[self.kind])

    def _back(self, start: Times) -> Times:
        if not (traffic := self.instance.traffic):
            return start + self.service + self.homeward
        if not self.direct:  # Any way home, without its visits, on the fastest class of road.
            traffic = traffic.at_best()
        road = traffic.class_of(self._everywhere, self.instance.kinds.end[self.kind])
        return traffic.arrival(start + self.service, self._homeward(_DRIVING), road)

    def _after(self, leave: Times | float, what: int, origin: Rows) -> Times:
        """The way on from `origin` to every stop. Only durations meet traffic."""
        step, traffic = self._step(what, origin, self._everywhere), self.instance.traffic
        if traffic and what == _DURATION:
            return traffic.arrival(leave, step, traffic.class_of(origin, self._everywhere))
        return leave + step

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
        first = self._after(leaves, what, origin)
        return self._least(what, first, lambda leave, row: self._after(leave, what, row), *window)

    def _homeward(self, what: int) -> Times:
        last = self.instance.kinds.ways_home(self.kind, self._everywhere)[int(what != _LENGTH)]
        return self._least(
            what, last, lambda way, row: way + self._step(what, self._everywhere, row)
        )

    def _least(
        self,
        what: int,
        direct: Times,
        further: Callable[[float, int], Times],
        opens: Times | float = -np.inf,
        closes: Times | float = np.inf,
    ) -> Times:
        """Dijkstra's method, passing only through customers who are served on time."""
        least, unsettled = np.maximum(direct, opens), self._customers & (not self.direct)
        while (usable := unsettled & np.isfinite(least) & (least <= closes)).any():
            stop = int(np.where(usable, least, np.inf).argmin())
            unsettled[stop] = False
            onward = further(least[stop] + self.service[stop] * (what == _DURATION), stop)
            least = np.minimum(least, np.maximum(onward, opens))
        return least
