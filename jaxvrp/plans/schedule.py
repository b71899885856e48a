"""Drive routes in float64. Whatever is shown to a user is priced and verified from here."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from jaxtyping import Bool, Float, Int, Shaped

from jaxvrp.plans.legs import Legs
from jaxvrp.plans.matching import UNSAID, matched
from jaxvrp.plans.past import Remainder, remainder
from jaxvrp.plans.spliced import SplicedTimes
from jaxvrp.plans.times import Times
from jaxvrp.plans.tours import Amounts, Days, Routes, Vehicles, reloads_in, shares_in, to_tours
from jaxvrp.problem.clock import MINUTES
from jaxvrp.problem.instance import Instance
from jaxvrp.problem.marks import RELOAD, Tours, reloads_after, rows_of
from jaxvrp.problem.rest_of_day import rest_of, to_search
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
    """0 stands for whichever depot it is."""
    origin: Int[np.ndarray, " visit"]
    target: Int[np.ndarray, " visit"]
    """The rows that it drives between. An open route's last target is `NOWHERE`."""
    route: Int[np.ndarray, " visit"]
    via: Bool[np.ndarray, " visit"]
    """Whether the way there leads through a reload."""
    share: Float[np.ndarray, " visit"]
    """Of the stop's order: 1, unless it is split."""
    plan: Int[np.ndarray, " route"]
    kind: Int[np.ndarray, " route"]
    first: Int[np.ndarray, " route"]
    last: Int[np.ndarray, " route"]
    """Its visits. The last is its return."""
    soft_windows: bool
    tours: Tours
    stated: Int[np.ndarray, " route"] | None = None
    """Where a plan says which of a roster's vehicles drive it."""
    reload_depot: Int[np.ndarray, " visit"] | None = None
    """Where a plan says at which depots it reloads."""

    @cached_property
    def legs(self) -> Legs:
        direct = Legs(
            instance=self.instance,
            visit=np.arange(len(self.stop)),
            reloads=np.zeros(len(self.stop), bool),
            origin=self.origin,
            target=self.target,
            stop=self.stop,
            route=self.route,
            kind=self.kind[self.route],
            share=self.share,
            first=self.first,
            last=self.last,
        )
        return direct.with_reloads(self.via, self.reload_depot) if self.via.any() else direct

    @cached_property
    def times(self) -> Times | SplicedTimes:
        if self.instance.now is None or not self.remainder.intact.all():
            return Times(self.legs, self.soft_windows)
        return SplicedTimes(self.legs, self.known, Times(self.rest.legs, self.soft_windows))

    @cached_property
    def remainder(self) -> Remainder:
        return remainder(self.instance, self.tours)

    @cached_property
    def rest(self) -> "Schedule":
        """In a replan: the same plans in the rest of the day."""
        rest = drive(to_search(self.instance), self.remainder.tours, None, self.soft_windows)
        route = self.remainder.route
        if self.reload_depot is not None and self.remainder.intact.all():
            visit = np.arange(len(rest.stop)) + (self.last[route] - rest.last)[rest.route]
            depots = self.reload_depot[np.where(rest.via, visit, 0)]
            rest = replace(rest, reload_depot=rest_of(self.instance).row[depots])
        return rest if self.stated is None else replace(rest, stated=self.stated[route])

    @cached_property
    def known(self) -> Int[np.ndarray, " route"]:
        """Its vehicle's place in the roster, or `NOBODY`."""
        assert self.instance.roster is not None
        stated = np.full(len(self.plan), UNSAID) if self.stated is None else self.stated
        return matched(self.instance.roster, self.stop, self.route, self.plan, self.kind, stated)

    @property
    def moved(self) -> Bool[np.ndarray, " visit"]:
        """Whether the plan before had it on another vehicle."""
        assert self.instance.roster is not None
        usual = self.instance.roster.planned_on[self.stop]
        return (usual >= 0) & (usual != self.known[self.route])

    @cached_property
    def leg(self) -> Float[np.ndarray, " visit"]:
        """The distance there."""
        return self.legs.by_visit(self.legs.measured[0])

    @property
    def arrival(self) -> Float[np.ndarray, " visit"]:
        return self.legs.of_visits(self.times.record.arrival)

    @property
    def start(self) -> Float[np.ndarray, " visit"]:
        return self.legs.of_visits(self.times.record.start)

    @property
    def lateness(self) -> Float[np.ndarray, " visit"]:
        return self.legs.of_visits(self.times.lateness)

    @property
    def leaves(self) -> Float[np.ndarray, " route"]:
        return self.times.leaves

    @cached_property
    def time(self) -> Float[np.ndarray, " route"]:
        instance = self.instance
        plain = instance.now is None and self.reload_depot is None
        if not (instance.traffic and instance.departure == "latest" and plain):
            return self.times.finish - self.times.leaves
        # There the best departure is slow to find, and plans have most of their routes in common.
        visits = np.column_stack([self.stop, self.via, self.share, self.kind[self.route]])
        seen, ends = dict[bytes, int](), enumerate(zip(self.first, self.last + 1, strict=True))
        alike = [seen.setdefault(visits[a:b].tobytes(), route) for route, (a, b) in ends]
        distinct, place = np.unique(np.array(alike, int), return_inverse=True)
        times = self._only(distinct).times
        return (times.finish - times.leaves)[place]

    def _only(self, routes: Int[np.ndarray, " chosen"]) -> "Schedule":
        if len(routes) == len(self.plan):
            return self
        kept, size = np.isin(self.route, routes), (self.last - self.first + 1)[routes]
        by_visit = ("stop", "origin", "target", "via", "share")
        return replace(
            self,
            **{name: getattr(self, name)[kept] for name in by_visit},
            route=np.repeat(np.arange(len(routes)), size),
            plan=self.plan[routes],
            kind=self.kind[routes],
            first=size.cumsum() - size,
            last=size.cumsum() - 1,
        )

    def over_routes(self, values: Float[np.ndarray, " route"]) -> Float[np.ndarray, " plan"]:
        return np.bincount(self.plan, values, self.plans).astype(float)

    def over_visits(self, values: Float[np.ndarray, " visit"]) -> Float[np.ndarray, " plan"]:
        return self.over_routes(self._summed(values))

    @cached_property
    def loads(self) -> Float[np.ndarray, "route measure"]:
        """All that it brings from depots."""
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
        """At the wheel, in the traffic that it meets."""
        as_driven = self.instance.traffic or self.instance.now is not None
        times = self.times.record.driving if as_driven else self.legs.measured[1]
        return self._summed(self.legs.by_visit(times))

    @property
    def cost(self) -> Float[np.ndarray, " route"]:
        kinds, cost = self.instance.kinds, self.instance.kinds.fixed_cost[self.kind]
        for rates, amount in (
            (kinds.cost_per_distance, lambda: self.length),
            (kinds.cost_per_time, lambda: self.time),
            (kinds.cost_per_driving, lambda: self.driving),
        ):
            if rates.any():
                cost += rates[self.kind] * np.where(rates[self.kind] > 0, amount(), 0)
        if kinds.overtime_premium.any():
            over = np.maximum(
                np.nan_to_num(self.time, posinf=0) - kinds.overtime_after[self.kind], 0
            )
            cost += kinds.overtime_premium[self.kind] * over
        if self.instance.late_cost.any():
            price = self.instance.late_cost[self.stop] * MINUTES[self.instance.time_unit] / 60
            cost += self._summed(price * np.where(price > 0, self.lateness, 0))
        if self.instance.profiles or kinds.cost_per_task.any():
            legs = self.legs
            tasks = kinds.cost_per_task[legs.kind] * sum(legs.stay)
            cost += np.bincount(legs.route, legs.tolls + tasks, len(cost))
        return cost

    @property
    def forfeits(self) -> Float[np.ndarray, " plan"]:
        """The prizes of the optional stops that are left out."""
        forfeits = self.instance.stops.choices.forfeits
        return (self.visits == 0) @ forfeits if forfeits.any() else np.zeros(self.plans)

    @property
    def lacking(self) -> Bool[np.ndarray, "plan stop"]:
        return self.instance.stops.choices.lacking(self.visits > 0)

    @property
    def in_use(self) -> Int[np.ndarray, "plan kind"]:
        kinds = len(self.instance.kinds)
        cell = self.plan * kinds + self.kind
        return np.bincount(cell, minlength=self.plans * kinds).reshape(-1, kinds)

    def _summed(self, values: Float[np.ndarray, " visit"]) -> Float[np.ndarray, " route"]:
        return np.add.reduceat(values, self.first, dtype=float)

    @property
    def routes(self) -> Float[np.ndarray, " plan"]:
        return self.over_routes(np.ones(len(self.plan)))

    @property
    def fleet(self) -> Float[np.ndarray, " plan"]:
        """The most routes on any one day."""
        kinds = self.instance.kinds
        by_day = self.in_use.reshape(self.plans, len(kinds) // kinds.each_day, kinds.each_day)
        return by_day.sum(2).max(1).astype(float)

    @cached_property
    def visits(self) -> Int[np.ndarray, "plan stop"]:
        """How often each stop is visited."""
        return self.over_stops(None)

    def over_stops(
        self, values: Shaped[np.ndarray, " visit"] | None
    ) -> Shaped[np.ndarray, "plan stop"]:
        stops = len(self.instance.ids)
        cell = (self.plan * stops)[self.route] + self.stop
        return np.bincount(cell, values, self.plans * stops).reshape(-1, stops)

    @cached_property
    def trip(self) -> Int[np.ndarray, " visit"]:
        """From one depot to the next, counted through all plans."""
        return self.route + self.via.cumsum()

    @property
    def repeated(self) -> Bool[np.ndarray, " visit"]:
        """Whether its trip has been there before."""
        repeated, cell = np.ones(len(self.stop), bool), self.trip * RELOAD + self.stop
        repeated[np.unique(cell, return_index=True)[1]] = False
        return repeated

    @property
    def aboard(self) -> Float[np.ndarray, " visit"]:
        """The load with which the vehicle sets out for there, before any reload on the way."""
        return self.legs.loads[~np.roll(self.legs.reloads, 1), 0]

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
    days: Sequence[Days] | None = None,
) -> Schedule:
    """Of plans in the user's ids, with exactly the shares that they state."""
    tours = to_tours(instance, plans, vehicles=vehicles, days=days)
    return as_reloaded(drive(instance, tours, shares_in(instance, plans, amounts)), plans)


def as_reloaded(schedule: Schedule, plans: Sequence[Routes]) -> Schedule:
    """With the depots that these plans name, in place of those that the search would take."""
    instance = schedule.instance
    if instance.kinds.reload_depots.shape[1] == 1:
        return schedule
    (depots := np.zeros(len(schedule.stop), int))[schedule.via] = reloads_in(instance, plans)
    return replace(schedule, reload_depot=depots)


def drive(
    instance: Instance,
    tours: Tours,
    shares: Float[np.ndarray, " customers_visit"] | None = None,
    soft_windows: bool = True,
) -> Schedule:
    """`shares` override the tours' marks.

    `soft_windows` only changes the times of routes that cannot take their breaks and be on time.
    """
    slots, kinds = tours.ravel(), instance.kinds
    driven = np.flatnonzero((slots[:-1] > 0) | (slots[1:] > 0))
    previous, stop = slots[driven].astype(int), slots[1:][driven].astype(int)
    first, last = np.flatnonzero(previous <= 0), np.flatnonzero(stop <= 0)
    kind, origin, target, share = -previous[first], previous, stop, np.ones(len(stop))
    via = reloads_after(previous) & (stop > 0) if instance.fleet else np.zeros(len(stop), bool)
    if instance.lots:
        share[stop > 0] = instance.lots.shares(tours) if shares is None else shares
    if instance.fleet or instance.lots:
        origin, target, stop = rows_of(previous), rows_of(stop), rows_of(stop)
        origin[first], target[last] = kinds.start[kind], kinds.end[kind]
    if instance.roster and instance.roster.stranded.any():
        target = np.where(instance.roster.stranded[origin], NOWHERE, target)
    return Schedule(
        instance=instance,
        plans=len(tours),
        stop=stop,
        origin=origin,
        target=target,
        route=np.repeat(np.arange(len(first)), last - first + 1),
        via=via,
        share=share,
        plan=driven[first] // tours.shape[1],
        kind=kind,
        first=first,
        last=last,
        soft_windows=soft_windows,
        tours=tours,
    )
