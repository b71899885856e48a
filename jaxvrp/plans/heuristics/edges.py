"""What each leg of some routes keeps of the rest of its route, to tell who fits on it."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from jaxtyping import Bool, Float, Int

from jaxvrp.plans.heuristics.routes import Route, legs_of
from jaxvrp.plans.heuristics.slack import Slack, slack_of
from jaxvrp.plans.heuristics.terms import terms_of
from jaxvrp.plans.hours import NEVER, UNREACHED, hours_of
from jaxvrp.plans.legs import Amounts, running
from jaxvrp.problem.instance import Instance
from jaxvrp.timing.transition import Rest

Timed = dict[Route, Slack]
"""Remembers routes from one `Edges` to the next."""


class Edges:
    @np.errstate(invalid="ignore")  # A missing road gives NaN, which passes no test.
    def __init__(self, instance: Instance, routes: Sequence[Route], timed: Timed | None) -> None:
        """Without `timed`, times are left out."""
        self.instance, self.terms = instance, (terms := terms_of(instance))
        self.legs = legs = legs_of(instance, routes)
        self.unused = legs.first == legs.last
        self.kind = kind = legs.kind[legs.first]
        self.opening_costs = self.unused * instance.kinds.fixed_cost[kind]
        idle = self.unused[legs.route]
        ways = terms.ways(legs.kind, legs.origin, legs.target)
        self.cost, self.length, self.work = (np.where(idle, 0, each) for each in ways)
        self.stay = legs.stays
        self.spare_stops = terms.stops[kind] - self.summed(1.0 * (legs.stop > 0))
        self.spare_length = terms.length[kind] - self.summed(self.length)
        self.spare_driving = terms.work[kind] - self.summed(self.work)
        self.sound = (self.spare_stops >= 0) & (self.spare_length >= 0)
        """Whether a route keeps the rules that are followed here."""
        self.sound &= self.spare_driving >= 0
        if "capacity" in terms.rules:
            self.room = terms.capacity[legs.kind] - legs.loads
            self.sound &= np.minimum.reduceat(self.room, legs.first).min(1) >= 0
        if "skills" in terms.rules:
            self.sound[legs.route[~instance.kinds.permitted[legs.stop, legs.kind]]] = False
        if "shipments" in terms.rules:
            leg = np.arange(len(legs.stop))
            (leg_to := np.zeros(len(instance.ids), int))[legs.stop] = leg
            self.other_end = other = leg_to[instance.partner[legs.stop]]
            """The leg to the other end of the shipment that a leg leads to."""
            apart = (other < leg) | (legs.route[other] != legs.route)
            self.sound[legs.route[instance.picks_up[legs.stop] & apart]] = False
        self.timed = terms.timed and timed is not None
        if terms.timed and timed is not None:
            self._time(routes, timed)
        self.sound |= self.unused

    def summed(self, values: Amounts) -> Float[np.ndarray, " route"]:
        return np.add.reduceat(values, self.legs.first)

    @property
    def costs(self) -> Float[np.ndarray, " route"]:
        """Infinite for an unsound route. Times are estimates from below."""
        legs, kinds = self.legs, self.instance.kinds
        kind, tasks = self.kind, self.stay * (legs.stop > 0)
        cost = np.where(self.sound[legs.route], self.cost, 0)
        total = kinds.fixed_cost[kind] + self.summed(cost + tasks * kinds.cost_per_task[legs.kind])
        if kinds.cost_per_time.any():
            total += np.where(self.sound, self.time, 0) * kinds.cost_per_time[kind]
        return np.where(self.sound, total * ~self.unused, np.inf)

    @cached_property
    def soonest(self) -> Amounts:
        """The earliest departure on each leg from which its route can be finished."""
        return np.where(self.leaves <= self.leave_by, self.leaves, self.leaves.max(0)).min(0)

    @cached_property
    def latest(self) -> Amounts:
        """The latest arrival, likewise."""
        return self.arrive_by.max(0)

    @cached_property
    def sets_out_by(self) -> Float[np.ndarray, " route"]:
        """The last moment from which its time could count."""
        if self.instance.departure == "latest":
            return self.leave_by[:, self.legs.first].max(0)
        return hours_of(self.instance).leaves_from[self.kind]

    @cached_property
    def time(self) -> Float[np.ndarray, " route"]:
        """It takes at least so long."""
        busy = (
            self.summed(self.terms.quickest * self.work + self.stay) + self.terms.resting[self.kind]
        )
        return np.maximum(busy, self.finish - self.sets_out_by) * ~self.unused

    @cached_property
    def room_before(self) -> Float[np.ndarray, "leg measure"]:
        """For a delivery, which is on board from the trip's start."""
        return running(self.room, self.legs.opens_trip, np.minimum)

    @cached_property
    def room_after(self) -> Float[np.ndarray, "leg measure"]:
        """For a collection."""
        return running(self.room[::-1], (self.legs.stop == 0)[::-1], np.minimum)[::-1]

    @cached_property
    def busy(self) -> Amounts:
        """The driving and the stays of all legs before, those of earlier routes too."""
        spent = np.where(self.work < np.inf, self.terms.quickest * self.work, 0) + self.stay
        return spent.cumsum() - spent

    def on_trip(self, marked: Bool[np.ndarray, " stop"], before: bool) -> Bool[np.ndarray, " leg"]:
        """Whether such a customer comes before the leg on its trip, or after it."""
        legs = self.legs
        if before:
            return running(np.roll(marked[legs.stop], 1), legs.opens_trip, np.logical_or)
        return running(marked[legs.stop][::-1], (legs.stop == 0)[::-1], np.logical_or)[::-1]

    def rests(self, leg: Int[np.ndarray, " trial"]) -> list[Rest]:
        """The breaks, as they could be taken on some legs."""
        kind = self.legs.kind[leg]
        return [
            Rest(
                length=rest.length[kind],
                windows=[(opens[kind], closes[kind]) for opens, closes in rest.windows],
                allowed=own.allowed is True or own.allowed[leg],
            )
            for rest, own in zip(self.terms.rests, self._rests, strict=True)
        ]

    def _time(self, routes: Sequence[Route], timed: Timed) -> None:
        legs, hours = self.legs, hours_of(self.instance)
        self._rests = hours.rests(legs.kind, legs.loads) if self.terms.light else self.terms.rests
        known = [timed.get(route) for route in routes]
        slacks = slack_of(legs, self.work, self.stay, self._rests, known)
        timed.update(zip(routes, slacks, strict=True))
        self.leaves, free, self.leave_by, self.arrive_by = np.concatenate(slacks, 2)
        """For each leg, by the number of breaks taken."""
        ends, until = free[:, legs.last], self.terms.ends_by[self.kind].T
        self.finish = np.where(ends <= until, ends, NEVER).min(0)
        self.sound &= self.finish < UNREACHED
