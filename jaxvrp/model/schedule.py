"""Drive routes in float64. Whatever is shown to a user is priced and verified from here."""

from dataclasses import dataclass

import numpy as np
from jaxtyping import Bool, Float, Int

from jaxvrp.model.instance import Instance

# Enough to forgive float64's own rounding, so that 0.1 + 0.2 fits in 0.3, and no more.
TOLERANCE = 1e-12


@dataclass(frozen=True)
class Schedule:
    """Every visit of some plans, route after route. A route's last visit is its return.

    Times count from the depot's opening, which keeps them precise on any clock.
    """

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
    excess_load: Float[np.ndarray, " route"]
    time: Float[np.ndarray, " route"]

    def over_routes(self, values: Float[np.ndarray, " route"]) -> Float[np.ndarray, " plan"]:
        return np.bincount(self.plan, values, self.plans).astype(float)

    def over_visits(self, values: Float[np.ndarray, " visit"]) -> Float[np.ndarray, " plan"]:
        return np.bincount(self.plan[self.route], values, self.plans).astype(float)

    @property
    def routes(self) -> Float[np.ndarray, " plan"]:
        return self.over_routes(np.ones(len(self.plan)))


def drive(instance: Instance, tours: Int[np.ndarray, "plan slot"]) -> Schedule:
    """All routes advance together, one visit at a time."""
    driven = (tours[:, :-1] > 0) | (tours[:, 1:] > 0)
    previous, stop = tours[:, :-1][driven].astype(int), tours[:, 1:][driven].astype(int)
    first = np.flatnonzero(previous == 0)
    route = np.cumsum(previous == 0) - 1
    opens, closes = instance.opens - instance.opens[0], instance.closes - instance.opens[0]

    leg, duration = instance.legs(previous, stop)
    arrival, start = duration.copy(), np.empty(len(stop))
    opening, service = opens[stop], instance.service[stop]
    visit, leave = first, np.zeros(len(first))
    while len(visit):
        arrival[visit] = arriving = arrival[visit] + leave
        start[visit] = starting = np.maximum(arriving, opening[visit])
        going_on = stop[visit] > 0
        visit, leave = visit[going_on] + 1, (starting + service[visit])[going_on]

    late = start > latest_starts(instance)[stop]
    load = np.bincount(route, instance.demands[stop], len(first)).astype(float)
    return Schedule(
        plans=len(tours),
        stop=stop,
        previous=previous,
        route=route,
        leg=leg,
        duration=duration,
        arrival=arrival,
        start=start,
        lateness=np.subtract(start, closes[stop], out=np.zeros(len(stop)), where=late),
        plan=np.nonzero(driven)[0][first],
        load=load,
        excess_load=np.where(load > largest_load(instance), load - instance.capacity, 0.0),
        time=start[stop == 0],
    )


def latest_starts(instance: Instance) -> Float[np.ndarray, " stop"]:
    """The last moment that counts as on time, from the depot's opening."""
    margin = TOLERANCE * np.maximum(abs(instance.closes), abs(instance.opens[0]))
    return instance.closes - instance.opens[0] + margin


def largest_load(instance: Instance) -> float:
    return instance.capacity * (1 + TOLERANCE)


def drivable(instance: Instance, schedule: Schedule) -> Bool[np.ndarray, " plan"]:
    """Each customer once, on time, on roads and within the capacity, given enough vehicles."""
    stops = len(instance.ids)
    cell = schedule.plan[schedule.route] * stops + schedule.stop
    visits = np.bincount(cell, minlength=schedule.plans * stops).reshape(-1, stops)
    return (visits[:, 1:] == 1).all(1) & faultless(schedule)


def faultless(schedule: Schedule) -> Bool[np.ndarray, " plan"]:
    """On time, on roads and within the capacity, whoever is served."""
    return (
        (schedule.over_visits(schedule.lateness) == 0)
        & (schedule.over_routes(schedule.excess_load) == 0)
        & np.isfinite(schedule.over_visits(schedule.leg))
    )
