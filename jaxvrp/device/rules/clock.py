"""The rule `windows` where several windows, breaks, reloads, releases or setup join in.

A route is walked out and back, with one time for each number of breaks taken. That is exact, and
`allows` only screens: the route is walked again after each insertion, which is undone if it fails.
"""

from dataclasses import field
from functools import reduce
from typing import Any, NamedTuple, Self

import jax.numpy as jnp
from jax import Array
from jaxtyping import Bool, Int

from jaxvrp.device.arrays import at, choose
from jaxvrp.device.fleet import Kind, of_kind
from jaxvrp.device.insertion import Insertion, TailExchange
from jaxvrp.device.problem import NEVER, DeviceProblem, floored
from jaxvrp.device.routes import HOME, PlanView, RouteArrays
from jaxvrp.device.rules import breaks, openings, releases, reloads, stays
from jaxvrp.device.rules.rule import BuildContext, Hop, Walk
from jaxvrp.device.rules.timing import Diary, Times, times
from jaxvrp.device.rules.windows import Windows
from jaxvrp.device.ways import Flag, Way, sets_out
from jaxvrp.plans.constraints.breaks import Rest, arrivals, departures
from jaxvrp.problem.features import timing_features
from jaxvrp.timing.windows import Spans, earliest, latest

Moments = list[Int[Array, "*edge"]]
"""One for each number of breaks taken."""


class Homeward(NamedTuple):
    limits: Moments
    """The latest departures that keep the route on time."""
    snug: Moments
    """Those that make it end no later. Empty unless its time is wanted, and it leaves late."""
    tail: Int[Array, ""]
    finish: Int[Array, ""]


class Clock(Windows):
    states: int = field(default=1, metadata={"static": True})
    timed: bool = field(default=True, metadata={"static": True})
    """Whether anything reads a route's time."""

    order_count = 0
    stands_for = Windows.name
    screens = whole_routes = True

    @classmethod
    def binds(cls, context: BuildContext) -> bool:
        return bool(timing_features(context.instance))

    @classmethod
    def of(cls, context: BuildContext) -> Self:
        kinds = context.instance.kinds
        quickest = floored(kinds.service.min(0), context.time_unit)
        states = 1 + max(map(len, kinds.breaks))
        return super().of(context).changed(service=quickest, states=states, timed=context.timed)

    def blank(self, zeros: Int[Array, " node"]) -> Times:
        each = (zeros,) * self.states
        diary = Diary(leave=each, deadline=each, stay=zeros, time=zeros if self.timed else None)
        read = zeros if self.timed else None
        fields: Any = dict.fromkeys(("drive", "leave", "deadline", "tail"), read)
        return Times(**fields, finish=zeros, punctual=None, shift=None, diary=diary)

    def outward(self, kind: Kind) -> None:
        return None

    def homeward(self, kind: Kind) -> None:
        return None

    def walks(self) -> list[Walk]:
        out = Walk(begin=self._first_departures, step=self._step_out)
        return [out, Walk(begin=self._last_moments, step=self._step_home, backward=True)]

    def started(self, problem: DeviceProblem, arrival: Array, node: Array) -> Int[Array, "*edge"]:
        return earliest(arrival, self._windows(problem, node), NEVER)

    def allows(self, new: Insertion) -> Bool[Array, "*edge"]:
        problem, edge, diary = new.problem, new.edge, _diary(new.edge)
        rests, windows = breaks.rests(problem, edge), self._windows(problem, new.customer)
        leave, ready_in, ready_out = releases.held(new, list(diary.leave))

        def reached(moments: Moments, way: Way, reloading: Flag, ready: Any) -> Moments:
            drive = way.drive + reloads.time(problem, edge.kind, reloading)
            moments = arrivals(moments, drive, rests, NEVER)
            if reloading is False or ready is None:
                return moments
            return [jnp.maximum(moment, ready + way.afresh) for moment in moments]

        stay = self._stay(problem, new.origin, new.customer, edge.kind, new.reloads_in)
        there = reached(leave, new.way_in, new.reloads_in, ready_in)
        served = [jnp.minimum(earliest(time, windows, NEVER) + stay, NEVER) for time in there]
        onward = reached(served, new.way_out, new.reloads_out, ready_out)
        saved = stays.saved(new, diary.stay)
        return _any_in_time(onward, [limit + saved for limit in diary.deadline])

    def may_exchange_tails(self, new: TailExchange) -> Bool[Array, " edge"]:
        def joins(origin: RouteArrays, drive: Array, target: RouteArrays) -> Bool[Array, " edge"]:
            leave = reduce(jnp.minimum, _diary(origin).leave)
            return leave + drive <= reduce(jnp.maximum, _diary(target).deadline)

        return joins(new.edge, new.drive_in, new.entry) & joins(new.exit, new.drive_out, new.edge)

    @property
    def may_be_inexact(self) -> bool:
        return False

    def inexact(self, new: Insertion) -> bool:
        return False

    def broken_by_removal(self, view: PlanView) -> Bool[Array, " node"]:
        return view.used & (times(view.links).finish >= NEVER)

    def _first_departures(self, hop: Hop, edge: RouteArrays) -> Moments:
        opens = self._shift_opens(edge.kind)
        soonest = jnp.maximum(opens, releases.ready(hop.problem, edge))
        moments = [
            jnp.maximum(soonest, since)
            if self.leaves_late
            else jnp.where(soonest >= since, soonest, NEVER)
            for since in breaks.excused_from(hop.problem, edge.kind)
        ]
        return [jnp.where(time <= self.last_departure(edge.kind), time, NEVER) for time in moments]

    def _step_out(self, leave: Moments, hop: Hop, edge: RouteArrays) -> tuple[Moments, Times]:
        problem, kept = hop.problem, times(edge)
        moments, drive = leave, hop.drive
        if hop.way.afresh is not None:
            rests, pause, gate = self._reload(hop, edge)
            back = arrivals(leave, drive - hop.way.afresh, rests, NEVER)
            back = [earliest(time + pause, gate, NEVER) for time in back]
            moments, drive = choose(hop.reloads, (back, hop.way.afresh), (leave, drive))
        stay = self._stay(problem, hop.origin, hop.target, edge.kind, hop.reloads)
        windows = self._windows_ahead(hop, edge.kind)
        there = arrivals(moments, drive, breaks.rests(problem, edge), NEVER)
        free = [jnp.minimum(earliest(time, windows, NEVER) + stay, NEVER) for time in there]
        ends = zip(free, breaks.excused_until(problem, edge.kind), strict=True)
        finish = reduce(jnp.minimum, (jnp.where(end <= until, end, NEVER) for end, until in ends))
        kept = kept._replace(
            finish=finish, diary=_diary(edge)._replace(leave=tuple(leave), stay=stay)
        )
        if self.timed:
            kept = kept._replace(drive=hop.drive, leave=reduce(jnp.minimum, leave))
        return free, kept

    def _last_moments(self, hop: Hop, edge: RouteArrays) -> Homeward:
        finish, limits = times(edge).finish, breaks.excused_until(hop.problem, edge.kind)
        snug = [jnp.minimum(finish, limit) for limit in limits] * (self.timed and self.leaves_late)
        return Homeward(limits=limits, snug=snug, tail=jnp.int32(0), finish=finish)

    def _step_home(self, ahead: Homeward, hop: Hop, edge: RouteArrays) -> tuple[Homeward, Times]:
        diary, windows = _diary(edge), self._windows_ahead(hop, edge.kind)
        rests = breaks.rests(hop.problem, edge)

        def back(limits: Moments) -> tuple[Moments, Moments]:
            due = [latest(limit - diary.stay, windows, NEVER) for limit in limits]
            if hop.way.afresh is None:
                return due, departures(due, hop.drive, rests, NEVER)
            leave = departures(due, jnp.where(hop.reloads, hop.way.afresh, hop.drive), rests, NEVER)
            before, pause, gate = self._reload(hop, edge)
            depot = [latest(time, gate, NEVER) - pause for time in leave]
            sooner = departures(depot, hop.drive - hop.way.afresh, before, NEVER)
            return due, choose(hop.reloads, sooner, leave)

        due, limits = back(ahead.limits)
        snug = back(ahead.snug)[1] if ahead.snug else []
        kept = times(edge)._replace(finish=ahead.finish, diary=diary._replace(deadline=tuple(due)))
        tail = ahead.tail + diary.stay
        if self.timed:
            time = ahead.finish - self._departure(snug, edge)
            diary = diary._replace(deadline=tuple(due), time=time)
            kept = kept._replace(deadline=reduce(jnp.maximum, due), tail=tail, diary=diary)
            tail += hop.drive + reloads.time(hop.problem, edge.kind, hop.reloads)
        return ahead._replace(limits=limits, snug=snug, tail=tail), kept

    def _departure(self, snug: Moments, edge: RouteArrays) -> Int[Array, ""]:
        """Of use on a route's first edge."""
        opens, last = self._shift_opens(edge.kind), self.last_departure(edge.kind)
        pairs = zip(snug, _diary(edge).leave, strict=False)
        possible = (
            jnp.where(limit >= first, jnp.minimum(limit, last), 0) * (first < NEVER)
            for limit, first in pairs
        )
        return reduce(jnp.maximum, possible, opens)

    def _reload(self, hop: Hop, edge: RouteArrays) -> tuple[list[Rest], Array, Spans]:
        """The breaks on the way there, how long it takes, and when the next trip may leave."""
        gate = releases.ready(hop.problem, edge), self.last_departure(edge.kind)
        rests = breaks.rests(hop.problem, edge, before_reload=True)
        return rests, reloads.time(hop.problem, edge.kind, True), [gate]

    def _windows(self, problem: DeviceProblem, node: Array) -> Spans:
        return openings.windows(problem, node) or [(at(self.opens, node), at(self.closes, node))]

    def _windows_ahead(self, hop: Hop, kind: Kind) -> Spans:
        windows = self._windows(hop.problem, hop.target)
        if not self.hours:
            return windows
        depot = of_kind(self.hours.ends_from, kind), of_kind(self.hours.closes, kind)
        return [choose(hop.target == HOME, depot, window) for window in windows]

    def _stay(
        self, problem: DeviceProblem, origin: Array, target: Array, kind: Kind, reloading: Flag
    ) -> Array:
        varying = stays.at_target(
            problem, origin, target, kind, sets_out(problem, origin) | reloading
        )
        return at(self.service, target) if varying is None else varying


def _diary(links: RouteArrays) -> Diary:
    diary = times(links).diary
    assert diary is not None
    return diary


def _any_in_time(moments: Moments, limits: Moments) -> Bool[Array, "*edge"]:
    return reduce(jnp.logical_or, map(jnp.less_equal, moments, limits))


RULE = Clock
