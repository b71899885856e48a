"""When to leave so that a route through traffic takes the least time, exactly.

Up to some moment, leaving later only shortens waits. From there to the last moment that is on time,
the route's time is piecewise linear, and bends only where a leg begins or ends as a speed changes.
"""

from typing import NamedTuple

import numpy as np
from jaxtyping import Bool, Float, Int

from jaxvrp.model.traffic import Traffic

ByVisit = Float[np.ndarray, " visit"]
Moments = Float[np.ndarray, " trial"]
Places = Int[np.ndarray, " trial"]
_NOISE = 1e-10
"""Of the time of day. Of departures that are equally quick, the earliest is taken."""


class Course(NamedTuple):
    """The visits of some routes, as in a `Schedule`."""

    traffic: Traffic
    ends_route: Bool[np.ndarray, " visit"]
    duration: ByVisit
    road: Int[np.ndarray, " visit"]
    opening: ByVisit
    service: ByVisit

    def quickest(self, soonest: Moments, last_chance: Moments, limits: ByVisit) -> Moments:
        """For each route. No service may start after its limit."""
        first, last = np.flatnonzero(np.roll(self.ends_route, 1)), np.flatnonzero(self.ends_route)
        snug = limits.copy()
        snug[last] = self._finish(first, soonest)
        low = np.clip(self._set_out(last, snug[last], snug), soonest, last_chance)
        settled = np.maximum(low, self.traffic.changes.max(initial=0))
        high = np.clip(
            self._set_out(last, limits[last], limits), low, last_chance.clip(max=settled)
        )
        if not len(free := np.flatnonzero(high > low)):
            return low
        visit, leave = self._bends(first[free], low[free], high[free])
        route = np.concatenate([free, free, np.searchsorted(last, visit)])
        leave = np.clip(np.concatenate([low[free], high[free], leave]), low[route], high[route])
        finish, least = self._finish(first[route], leave), np.full(len(first), np.inf)
        np.minimum.at(least, route, finish - leave)
        quickest = finish - leave <= least[route] + _NOISE * (abs(finish) + abs(leave))
        np.minimum.at(high, route[quickest], leave[quickest])
        return high

    def _bends(self, visit: Places, early: Moments, late: Moments) -> tuple[Places, Moments]:
        """The departures from which a route's time may start to rise, and the visits that cause it.

        A leg then begins as its road gets faster, or ends as it gets slower.
        """
        changes, rises = self.traffic.changes, np.diff(self.traffic.factors)
        leave, visits, arrivals = np.stack([early, late]), [], []
        while len(visit):
            arrival = self._arrival(visit, leave)
            for ends, sign in ((leave, 1), (arrival, -1)):
                passed = (ends[0, :, None] < changes) & (changes < ends[1, :, None])
                trial, change = np.nonzero(passed & (sign * rises[self.road[visit]] > 0))
                visits.append(visit[trial])
                moment = changes[change]
                arrivals.append(self._arrival(visit[trial], moment) if sign > 0 else moment)
            going_on = ~self.ends_route[visit]
            visit, leave = visit[going_on] + 1, self._served(visit, arrival)[:, going_on]
        bent, unbound = np.concatenate(visits), np.full(len(self.road), np.inf)
        return bent, self._set_out(bent, np.concatenate(arrivals), unbound)

    def _finish(self, visit: Places, leave: Moments) -> Moments:
        time, trial = leave.copy(), np.arange(len(visit))
        while len(visit):
            time[trial] = self._served(visit, self._arrival(visit, time[trial]))
            going_on = ~self.ends_route[visit]
            visit, trial = visit[going_on] + 1, trial[going_on]
        return time

    def _set_out(self, visit: Places, arrival: Moments, limits: ByVisit) -> Moments:
        """The latest departure from the depot that reaches each visit by then."""
        time, trial = arrival.copy(), np.arange(len(visit))
        while len(visit):
            time[trial] = self.traffic.departure(
                time[trial], self.duration[visit], self.road[visit]
            )
            going_on = ~self.ends_route[visit - 1]
            visit, trial = visit[going_on] - 1, trial[going_on]
            time[trial] = np.minimum(time[trial] - self.service[visit], limits[visit])
        return time

    def _arrival(self, visit: Places, leave: Float[np.ndarray, "*trial"]) -> Moments:
        return self.traffic.arrival(leave, self.duration[visit], self.road[visit])

    def _served(self, visit: Places, arrival: Float[np.ndarray, "*trial"]) -> Moments:
        return np.maximum(arrival, self.opening[visit]) + self.service[visit]
