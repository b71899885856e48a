"""Drive routes in float64. Whatever is shown to a user is priced and verified from here."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
from jaxtyping import Bool, Float, Int, Shaped

from jaxvrp.plans.agenda import Agenda
from jaxvrp.plans.constraints.windows import latest_returns, latest_starts
from jaxvrp.plans.course import Course
from jaxvrp.plans.legs import Legs
from jaxvrp.plans.quickest import quickest_departures
from jaxvrp.plans.tours import Amounts, Routes, Vehicles, shares_in, to_tours
from jaxvrp.problem.features import timing_features
from jaxvrp.problem.instance import Instance
from jaxvrp.problem.marks import reloads_after, rows_of
from jaxvrp.problem.rules import TOLERANCE
from jaxvrp.problem.vehicle_types import NOWHERE


@dataclass(frozen=True)
class Schedule:
    """Every visit of some plans, route after route. A route's last visit is its return.

    Times count from the first depot's opening, which keeps them precise on any clock.
    """

    instance: Instance
    plans: int
    stop: Int[np.ndarray, " visit"]
    previous: Int[np.ndarray, " visit"]
    """In both, 0 stands for whichever depot it is."""
    origin: Int[np.ndarray, " visit"]
    target: Int[np.ndarray, " visit"]
    """The same as rows. An open route's last target is `NOWHERE`."""
    route: Int[np.ndarray, " visit"]
    via: Bool[np.ndarray, " visit"]
    """Whether the way there leads through a reload."""
    share: Float[np.ndarray, " visit"]
    """Of the stop's order: 1, unless it is split."""
    leg: Float[np.ndarray, " visit"]
    duration: Float[np.ndarray, " visit"]
    """Of the drive there, in the traffic that it meets."""
    arrival: Float[np.ndarray, " visit"]
    start: Float[np.ndarray, " visit"]
    lateness: Float[np.ndarray, " visit"]
    plan: Int[np.ndarray, " route"]
    kind: Int[np.ndarray, " route"]
    leaves: Float[np.ndarray, " route"]
    time: Float[np.ndarray, " route"]
    agenda: Agenda | None = None
    """Where one is needed. `arrival` and `start` are then the earliest, whenever it leaves."""

    @cached_property
    def legs(self) -> Legs:
        if self.agenda:
            return self.agenda.legs
        ends = self.origin, self.target
        return Legs.of(self.instance, ends, self.via, self.route, self.kind, self.share)

    def over_routes(self, values: Float[np.ndarray, " route"]) -> Float[np.ndarray, " plan"]:
        return np.bincount(self.plan, values, self.plans).astype(float)

    def over_visits(self, values: Float[np.ndarray, " visit"]) -> Float[np.ndarray, " plan"]:
        return np.bincount(self.plan[self.route], values, self.plans).astype(float)

    @cached_property
    def last(self) -> Int[np.ndarray, " route"]:
        """Each route's return."""
        return np.flatnonzero(self.stop == 0)

    @cached_property
    def loads(self) -> Float[np.ndarray, "route measure"]:
        brought = (column[self.stop] * self.share for column in self.instance.loads.T)
        return np.stack(list(map(self._summed, brought)), 1)

    @property
    def load(self) -> Float[np.ndarray, " route"]:
        """In the first measure."""
        return self.loads[:, 0]

    @cached_property
    def length(self) -> Float[np.ndarray, " route"]:
        return self._summed(self.leg)

    @cached_property
    def driving(self) -> Float[np.ndarray, " route"]:
        return self._summed(self.duration)

    @property
    def cost(self) -> Float[np.ndarray, " route"]:
        kinds, cost = self.instance.kinds, self.instance.kinds.fixed_cost[self.kind]
        for rates, amount in (
            (kinds.cost_per_distance, self.length),
            (kinds.cost_per_time, self.time),
            (kinds.cost_per_driving, self.driving),
        ):
            cost += rates[self.kind] * np.where(rates[self.kind] > 0, amount, 0)
        if self.instance.profiles or kinds.cost_per_task.any():
            legs = self.legs
            tasks = kinds.cost_per_task[legs.kind] * sum(legs.stay)
            cost += np.bincount(legs.route, legs.tolls + tasks, len(cost))
        return cost

    @property
    def in_use(self) -> Int[np.ndarray, "plan kind"]:
        kinds = len(self.instance.kinds)
        cell = self.plan * kinds + self.kind
        return np.bincount(cell, minlength=self.plans * kinds).reshape(-1, kinds)

    def _summed(self, values: Float[np.ndarray, " visit"]) -> Float[np.ndarray, " route"]:
        return np.bincount(self.route, values, len(self.plan)).astype(float)

    @property
    def routes(self) -> Float[np.ndarray, " plan"]:
        return self.over_routes(np.ones(len(self.plan)))

    @cached_property
    def visits(self) -> Int[np.ndarray, "plan stop"]:
        """How often each stop is visited."""
        return self.over_stops(None)

    def over_stops(
        self, values: Shaped[np.ndarray, " visit"] | None
    ) -> Shaped[np.ndarray, "plan stop"]:
        stops = len(self.instance.ids)
        cell = self.plan[self.route] * stops + self.stop
        return np.bincount(cell, values, self.plans * stops).reshape(-1, stops)

    @property
    def aboard(self) -> Float[np.ndarray, " visit"]:
        """The load on the way there."""
        return self.legs.loads[~self.legs.reloads, 0]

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


def schedule_of(
    instance: Instance,
    plans: Sequence[Routes],
    vehicles: Sequence[Vehicles] | None = None,
    amounts: Sequence[Amounts] | None = None,
) -> Schedule:
    """Of plans in the user's ids, with exactly the shares that they state."""
    tours = to_tours(instance, plans, vehicles=vehicles)
    return drive(instance, tours, shares_in(instance, plans, amounts))


def drive(
    instance: Instance,
    tours: Int[np.ndarray, "plan slot"],
    shares: Float[np.ndarray, " customers_visit"] | None = None,
) -> Schedule:
    """`shares` override the tours' marks."""
    driven = (tours[:, :-1] > 0) | (tours[:, 1:] > 0)
    previous, stop = tours[:, :-1][driven].astype(int), tours[:, 1:][driven].astype(int)
    first, route = np.flatnonzero(previous <= 0), np.cumsum(previous <= 0) - 1
    kind, kinds, dawn = -previous[first], instance.kinds, instance.opens[0]
    origin, target, via = previous, stop, reloads_after(previous) & (stop > 0)
    share = np.ones(len(stop))
    if instance.lots:
        share[stop > 0] = instance.lots.shares(tours) if shares is None else shares
    if instance.fleet or instance.lots:
        previous, stop, last = rows_of(previous), rows_of(stop), stop <= 0
        origin, target = previous.copy(), stop.copy()
        origin[first], target[last] = kinds.start[kind], kinds.end[kind]
    schedule = partial(
        Schedule,
        instance=instance,
        plans=len(tours),
        stop=stop,
        previous=previous,
        origin=origin,
        target=target,
        route=route,
        via=via,
        share=share,
        plan=np.nonzero(driven)[0][first],
        kind=kind,
    )
    if timing_features(instance):
        legs = Legs.of(instance, (origin, target), via, route, kind, share)
        return _by_agenda(schedule, Agenda(legs))

    reached = np.where(target == NOWHERE, origin, target)
    leg, duration = kinds.legs(kind[route], origin, reached)
    opening, closing = (instance.opens - dawn)[stop], (instance.closes - dawn)[stop]
    on_time = latest_starts(instance)[stop]
    if instance.fleet:
        opening[last], closing[last] = kinds.ends_from[kind] - dawn, kinds.closes[kind] - dawn
        on_time[last] = latest_returns(instance)[kind]
    traffic = instance.traffic
    course = Course(
        ends_route=stop == 0,
        duration=duration,
        opening=opening,
        closing=closing,
        service=instance.service[stop],
        traffic=traffic,
        road=traffic.class_of(origin, reached) if traffic else np.zeros(0, int),
    )
    arrival, start = course.timed(leaves := kinds.opens[kind] - dawn)
    lateness = np.subtract(start, closing, out=np.zeros(len(stop)), where=start > on_time)
    if instance.departure == "latest":
        last_chance = kinds.leaves_by[kind] - dawn
        if traffic:
            leaves = quickest_departures(course, traffic, leaves, last_chance)
        else:
            leaves = np.minimum(leaves + course.avoidable_waits(arrival, start), last_chance)
        arrival, start = course.timed(leaves)
    return schedule(
        leg=leg,
        duration=course.drives(leaves, arrival, start),
        arrival=arrival,
        start=start,
        lateness=lateness,
        leaves=leaves,
        time=start[stop == 0] - leaves,
    )


def _by_agenda(schedule: Callable[..., Schedule], agenda: Agenda) -> Schedule:
    legs = agenda.legs
    leg, duration = (np.bincount(legs.visit, values).astype(float) for values in legs.measured)
    return schedule(
        leg=leg,
        duration=duration,
        arrival=agenda.arrival[~legs.reloads],
        start=agenda.start[~legs.reloads],
        lateness=agenda.lateness[~legs.reloads],
        leaves=agenda.leaves,
        time=agenda.finish - agenda.leaves,
        agenda=agenda,
    )
