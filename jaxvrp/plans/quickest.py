"""When to leave so that a route through traffic takes the least time, exactly.

Up to some moment, leaving later only shortens waits. From there to the last moment that is on time,
the route's time is piecewise linear, and bends only where a leg begins or ends as a speed changes.
"""

from typing import NamedTuple

import numpy as np

from jaxvrp.plans.course import ByRoute, ByVisit, Course, Moments, Places
from jaxvrp.problem.traffic import Traffic

_NOISE = 1e-10
"""Of the time of day. Of departures that are equally quick, the earliest is taken."""


def quickest_departures(
    course: Course, traffic: Traffic, soonest: ByRoute, last_chance: ByRoute
) -> ByRoute:
    """A service that is late at the soonest gets no later. A missing road counts for nothing."""
    course = course._replace(duration=np.nan_to_num(course.duration, posinf=0))
    trials, first, last = _Trials(course, traffic), course.first, np.flatnonzero(course.ends_route)
    start = course.timed(soonest)[1]
    limits, settled = np.maximum(course.closing, start), traffic.changes.max(initial=0)
    low = np.clip(trials.departure(last, start[last], limits), soonest, last_chance)
    high = np.minimum(trials.departure(last, limits[last], limits), last_chance)
    high = np.maximum(np.minimum(high, settled), low)
    if not len(free := np.flatnonzero(high > low)):
        return low
    visit, leave = trials.bends(first[free], low[free], high[free])
    route = np.concatenate([free, free, np.searchsorted(last, visit)])
    leave = np.clip(np.concatenate([low[free], high[free], leave]), low[route], high[route])
    finish, least = trials.finish(first[route], leave), np.full(len(first), np.inf)
    np.minimum.at(least, route, finish - leave)
    quickest = finish - leave <= least[route] + _NOISE * (abs(finish) + abs(leave))
    np.minimum.at(high, route[quickest], leave[quickest])
    return high


class _Trials(NamedTuple):
    """Follows any number of moments along each route."""

    course: Course
    traffic: Traffic

    def bends(self, visit: Places, early: Moments, late: Moments) -> tuple[Places, Moments]:
        """The visits at which a route's time may start to rise, and the departures that do so.

        A leg then begins as its road gets faster, or ends as it gets slower.
        """
        course, changes, rises = self.course, self.traffic.changes, np.diff(self.traffic.factors)
        leave, visits, arrivals = np.stack([early, late]), [], []
        while len(visit):
            arrival = course.arrival(visit, leave)
            for ends, sign in ((leave, 1), (arrival, -1)):
                passed = (ends[0, :, None] < changes) & (changes < ends[1, :, None])
                trial, change = np.nonzero(passed & (sign * rises[course.road[visit]] > 0))
                visits.append(visit[trial])
                moment = changes[change]
                arrivals.append(course.arrival(visit[trial], moment) if sign > 0 else moment)
            going_on = ~course.ends_route[visit]
            visit, leave = visit[going_on] + 1, self._served(visit, arrival)[:, going_on]
        bent, unbound = np.concatenate(visits), np.full(len(course.road), np.inf)
        return bent, self.departure(bent, np.concatenate(arrivals), unbound)

    def finish(self, visit: Places, leave: Moments) -> Moments:
        time, trial = leave.copy(), np.arange(len(visit))
        while len(visit):
            time[trial] = self._served(visit, self.course.arrival(visit, time[trial]))
            going_on = ~self.course.ends_route[visit]
            visit, trial = visit[going_on] + 1, trial[going_on]
        return time

    def departure(self, visit: Places, arrival: Moments, limits: ByVisit) -> Moments:
        """The latest from the depot that reaches each visit by then, and keeps the limits."""
        course, time, trial = self.course, arrival.copy(), np.arange(len(visit))
        while len(visit):
            way = course.duration[visit], course.road[visit]
            time[trial] = self.traffic.departure(time[trial], *way)
            going_on = ~course.ends_route[visit - 1]
            visit, trial = visit[going_on] - 1, trial[going_on]
            time[trial] = np.minimum(time[trial] - course.service[visit], limits[visit])
        return time

    def _served(self, visit: Places, arrival: Moments) -> Moments:
        return np.maximum(arrival, self.course.opening[visit]) + self.course.service[visit]
