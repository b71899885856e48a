"""Drive routes in float64. Whatever is shown to a user is priced and verified from here."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from jaxtyping import Float, Int

from jaxvrp.model.instance import Instance
from jaxvrp.model.rules.rule import TOLERANCE
from jaxvrp.model.rules.windows import latest_starts


@dataclass(frozen=True)
class Schedule:
    """Every visit of some plans, route after route. A route's last visit is its return.

    Times count from the depot's opening, which keeps them precise on any clock.
    """

    instance: Instance
    plans: int
    stop: Int[np.ndarray, " visit"]
    previous: Int[np.ndarray, " visit"]
    route: Int[np.ndarray, " visit"]
    leg: Float[np.ndarray, " visit"]
    duration: Float[np.ndarray, " visit"]
    arrival: Float[np.ndarray, " visit"]
    start: Float[np.ndarray, " visit"]
    lateness: Float[np.ndarray, " visit"]
    plan: Int[np.ndarray, " route"]
    load: Float[np.ndarray, " route"]
    leaves: Float[np.ndarray, " route"]
    time: Float[np.ndarray, " route"]

    def over_routes(self, values: Float[np.ndarray, " route"]) -> Float[np.ndarray, " plan"]:
        return np.bincount(self.plan, values, self.plans).astype(float)

    def over_visits(self, values: Float[np.ndarray, " visit"]) -> Float[np.ndarray, " plan"]:
        return np.bincount(self.plan[self.route], values, self.plans).astype(float)

    @cached_property
    def last(self) -> Int[np.ndarray, " route"]:
        """Each route's return."""
        return np.flatnonzero(self.stop == 0)

    @property
    def routes(self) -> Float[np.ndarray, " plan"]:
        return self.over_routes(np.ones(len(self.plan)))

    @cached_property
    def visits(self) -> Int[np.ndarray, "plan stop"]:
        """How often each stop is visited."""
        stops = len(self.instance.ids)
        cell = self.plan[self.route] * stops + self.stop
        return np.bincount(cell, minlength=self.plans * stops).reshape(-1, stops)

    @property
    def aboard(self) -> Float[np.ndarray, " visit"]:
        """The load on the way there."""
        aboard, visit = self.instance.demands[self.stop], self.last
        while len(visit := visit[self.previous[visit] > 0] - 1):
            aboard[visit] += aboard[visit + 1]
        return aboard

    @property
    def longest(self) -> Float[np.ndarray, " plan"]:
        """The time of the longest route; 0 without any."""
        np.maximum.at(longest := np.zeros(self.plans), self.plan, self.time)
        return longest

    @property
    def spread(self) -> Float[np.ndarray, " plan"]:
        """From the shortest route's time to the longest's. Rounding alone makes none."""
        longest, shortest = self.longest, self.longest
        np.minimum.at(shortest, self.plan, self.time)
        apart = shortest < longest * (1 - TOLERANCE)
        return np.subtract(longest, shortest, out=np.zeros(self.plans), where=apart)


def drive(instance: Instance, tours: Int[np.ndarray, "plan slot"]) -> Schedule:
    """All routes advance together, one visit at a time."""
    driven = (tours[:, :-1] > 0) | (tours[:, 1:] > 0)
    previous, stop = tours[:, :-1][driven].astype(int), tours[:, 1:][driven].astype(int)
    first = np.flatnonzero(previous == 0)
    route = np.cumsum(previous == 0) - 1
    opens, closes = instance.opens - instance.opens[0], instance.closes - instance.opens[0]

    leg, duration = instance.legs(previous, stop)
    opening, service = opens[stop], instance.service[stop]

    def timed(leave: Float[np.ndarray, " route"]) -> Float[np.ndarray, "2 visit"]:
        (arrival, start), visit = (times := np.empty((2, len(stop)))), first
        while len(visit):
            arrival[visit] = arriving = duration[visit] + leave
            start[visit] = starting = np.maximum(arriving, opening[visit])
            going_on = stop[visit] > 0
            visit, leave = visit[going_on] + 1, (starting + service[visit])[going_on]
        return times

    arrival, start = timed(leaves := np.zeros(len(first)))
    late = start > latest_starts(instance)[stop]
    lateness = np.subtract(start, closes[stop], out=np.zeros(len(stop)), where=late)
    if instance.departure == "latest":
        reached = np.isfinite(start)
        gaps = (
            np.subtract(end, begin, out=np.zeros(len(stop)), where=reached & (end > begin))
            for begin, end in ((arrival, start), (start, closes[stop]))
        )
        arrival, start = timed(leaves := _avoidable_waits(first, stop, *gaps))
    load = np.bincount(route, instance.demands[stop], len(first)).astype(float)
    return Schedule(
        instance=instance,
        plans=len(tours),
        stop=stop,
        previous=previous,
        route=route,
        leg=leg,
        duration=duration,
        arrival=arrival,
        start=start,
        lateness=lateness,
        plan=np.nonzero(driven)[0][first],
        load=load,
        leaves=leaves,
        time=start[stop == 0] - leaves,
    )


def _avoidable_waits(
    first: Int[np.ndarray, " route"],
    stop: Int[np.ndarray, " visit"],
    waits: Float[np.ndarray, " visit"],
    slack: Float[np.ndarray, " visit"],
) -> Float[np.ndarray, " route"]:
    """How much later each vehicle can leave, without returning later or being late(r) anywhere."""
    visit, route = first, np.arange(len(first))
    waited, delay = np.zeros(len(first)), np.full(len(first), np.inf)
    while len(visit):
        waited[route] += waits[visit]
        delay[route] = np.minimum(delay[route], waited[route] + slack[visit])
        going_on = stop[visit] > 0
        visit, route = visit[going_on] + 1, route[going_on]
    return np.minimum(delay, waited)
