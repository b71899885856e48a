"""Time routes whose stops have one window each, all together and one visit at a time."""

from typing import NamedTuple

import numpy as np
from jaxtyping import Bool, Float, Int

from jaxvrp.problem.traffic import Traffic

ByVisit = Float[np.ndarray, " visit"]
ByRoute = Float[np.ndarray, " route"]
Moments = Float[np.ndarray, "*trial"]
Places = Int[np.ndarray, " trial"]


class Course(NamedTuple):
    """The visits of some routes, as in a `Schedule`."""

    ends_route: Bool[np.ndarray, " visit"]
    duration: ByVisit
    """Of the drive there, without traffic."""
    opening: ByVisit
    closing: ByVisit
    service: ByVisit
    traffic: Traffic | None
    road: Int[np.ndarray, " visit"]
    """The class of the road there, in traffic."""

    @property
    def first(self) -> Int[np.ndarray, " route"]:
        return np.flatnonzero(np.roll(self.ends_route, 1))

    def arrival(self, visit: Places, leave: Moments) -> Moments:
        if self.traffic:
            return self.traffic.arrival(leave, self.duration[visit], self.road[visit])
        return self.duration[visit] + leave

    def timed(self, leave: ByRoute) -> Float[np.ndarray, "2 visit"]:
        """Arrivals, and starts of service."""
        (arrival, start), visit = (times := np.empty((2, len(self.duration)))), self.first
        while len(visit):
            arrival[visit] = arriving = self.arrival(visit, leave)
            start[visit] = starting = np.maximum(arriving, self.opening[visit])
            going_on = ~self.ends_route[visit]
            visit, leave = visit[going_on] + 1, (starting + self.service[visit])[going_on]
        return times

    def drives(self, leaves: ByRoute, arrival: ByVisit, start: ByVisit) -> ByVisit:
        """How long they take at those times."""
        if not self.traffic:
            return self.duration
        left = np.roll(start + self.service, 1)
        left[self.first] = leaves
        return np.subtract(arrival, left, out=self.duration.copy(), where=np.isfinite(arrival))

    def avoidable_waits(self, arrival: ByVisit, start: ByVisit) -> ByRoute:
        """How much later each vehicle can leave, without returning later or being late(r)."""
        waits, slack = (
            np.subtract(
                end, begin, out=np.zeros(len(end)), where=np.isfinite(start) & (end > begin)
            )
            for begin, end in ((arrival, start), (start, self.closing))
        )
        visit = self.first
        route = np.arange(len(visit))
        waited, delay = np.zeros(len(visit)), np.full(len(visit), np.inf)
        while len(visit):
            waited[route] += waits[visit]
            delay[route] = np.minimum(delay[route], waited[route] + slack[visit])
            going_on = ~self.ends_route[visit]
            visit, route = visit[going_on] + 1, route[going_on]
        return np.minimum(delay, waited)
