"""The best that one kind of vehicle could do for each customer, for rules to judge."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, cached_property, partial

import numpy as np
from jaxtyping import Bool, Float, Int

from jaxvrp.plans.hours import hours_of
from jaxvrp.plans.relaxations import Relaxations
from jaxvrp.problem.instance import Instance, Rows
from jaxvrp.problem.traffic import Traffic
from jaxvrp.timing.pauses import Pausing
from jaxvrp.timing.transition import Leg, Timetable
from jaxvrp.timing.windows import earliest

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
        return hours_of(self.instance).leaves_from[self.kind]

    @cached_property
    def opens(self) -> Times:
        return self.instance.opens - self.instance.opens[0]

    @cached_property
    def closes(self) -> Times:
        due = hours_of(self.instance).due[self._everywhere]
        hard = (self.instance.max_late > 0) | (not self.relaxations.soft_windows)
        return np.where(self._customers & hard, due, np.inf)

    @cached_property
    def start(self) -> Times:
        """Of service."""
        arrival = self._outward(_DURATION, self.leaves, self.opens, self.closes)
        if self._pausing:
            way = self._with_pauses(self._outward(_DRIVING) / self._fastest)
            arrival = np.maximum(arrival, self.leaves + way)
        return self._opened(arrival)

    def start_after(self, leaving: Times) -> Times:
        """If the vehicle may not leave sooner for each stop."""
        ready = np.maximum(leaving, self.leaves)
        arrivals = [
            self._soonest(ready, partial(self._outward, origin=depot), depot, self._everywhere)
            for depot in {int(self.instance.kinds.start[self.kind]), *self._reload_depots}
        ]
        return self._opened(np.maximum(self.start, np.min(arrivals, 0)))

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

    @property
    def homeward(self) -> Times:
        return self._homeward(_DURATION)

    @cached_property
    def back(self) -> Times:
        return self._back(self.start)

    @cached_property
    def busy(self) -> Times:
        """There and back, without waiting, and in the lightest traffic."""
        if self.instance.traffic:
            return self._with_pauses(self.driving) + self.service
        busy = self._outward(_DURATION) + self.service + self.homeward
        if self._pausing:
            return np.maximum(busy, self._with_pauses(self.driving) + self.service)
        return busy

    @cached_property
    def length(self) -> Float[np.ndarray, " stop"]:
        """There and back."""
        return self._outward(_LENGTH) + self._homeward(_LENGTH)

    @cached_property
    def driving(self) -> Times:
        """There and back, in the lightest traffic."""
        return (self._outward(_DRIVING) + self._homeward(_DRIVING)) / self._fastest

    @property
    def in_time(self) -> Bool[np.ndarray, " stop"]:
        return self.timely(self.start)

    def timely(self, start: Times) -> Bool[np.ndarray, " stop"]:
        back, hours = self._back(start), hours_of(self.instance)
        punctual = np.isfinite(back) & (start <= self.closes)
        return punctual & (back <= hours.due[hours.return_of(self.kind)])

    def _back(self, start: Times) -> Times:
        ends = self._everywhere, self.instance.kinds.end[self.kind]
        back = self._soonest(start + self.service, self._homeward, *ends)
        return np.maximum(back, self.leaves + self.busy) if self._pausing else back

    @property
    def _fastest(self) -> float:
        return self.instance.traffic.factors.max() if self.instance.traffic else 1

    @cached_property
    def _pausing(self) -> Pausing | None:
        return hours_of(self.instance).pausing_at(self.kind)

    def _with_pauses(self, driving: Times) -> Times:
        """And the least that it must stand still on the way, whether it waits or pauses."""
        if not (rule := self._pausing):
            return driving
        beyond = np.nan_to_num(driving - rule.outset.left - rule.grain, posinf=0)
        shortest = min(rule.length, rule.first_part + rule.second_part)
        further = (np.ceil(beyond / rule.limit) - 1) * shortest
        return driving + np.where(beyond > 0, min(rule.outset.owed, shortest) + further, 0)

    @property
    def _reload_depots(self) -> list[int]:
        kinds = self.instance.kinds
        return kinds.reload_depots[self.kind].tolist() if kinds.reloads[self.kind] else []

    def _soonest(self, leave: Times, way: Callable[[int], Times], *ends: Rows) -> Times:
        """In traffic, any way without its visits, and on the fastest class of road."""
        traffic = self.instance.traffic
        work = way(_DRIVING if traffic else _DURATION)
        if traffic and not self.direct:
            traffic = traffic.at_best()
        return _arrival(traffic, leave, work, *ends)

    def _after(self, leave: Times | float, what: int, origin: Rows) -> Times:
        """The way on from `origin` to every stop. Only durations meet traffic."""
        traffic = self.instance.traffic if what == _DURATION else None
        ends = origin, self._everywhere
        return _arrival(traffic, leave, self._step(what, *ends), *ends)

    def _opened(self, arrival: Times) -> Times:
        return earliest(arrival, hours_of(self.instance).soft_windows(self._everywhere), np.inf)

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

    @cached_property
    def _homeward(self) -> Callable[[int], Times]:
        return cache(self._way_home)

    def _way_home(self, what: int) -> Times:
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
        """Dijkstra's method, passing only through reloads, and customers who are served on time."""
        least, unsettled = np.maximum(direct, opens), self._customers & (not self.direct)
        unsettled[self._reload_depots] = not self.direct
        while (usable := unsettled & np.isfinite(least) & (least <= closes)).any():
            stop = int(np.where(usable, least, np.inf).argmin())
            unsettled[stop] = False
            onward = further(least[stop] + self.service[stop] * (what == _DURATION), stop)
            least = np.minimum(least, np.maximum(onward, opens))
        return least


def _arrival(traffic: Traffic | None, leave: Times | float, work: Times, *ends: Rows) -> Times:
    leg = Leg(work=work, road=traffic and traffic.class_of(*ends))
    return Timetable(never=np.inf, traffic=traffic).drive(leave, leg).arrival
