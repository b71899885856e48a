"""What the record says of routes' times, as they are and after an insertion."""

from collections.abc import Callable

import jax.numpy as jnp
from jax import Array
from jaxtyping import Float, Int

from jaxvrp.device.arrays import at, choose
from jaxvrp.device.insertion import Insertion
from jaxvrp.device.problem import DeviceProblem
from jaxvrp.device.routes import ABSENT, HOME, PlanView, RouteArrays
from jaxvrp.device.rules.times.data import TimeData
from jaxvrp.device.rules.times.record import NAME, Shift, Ticks, Visit, last, times


def shifts(problem: DeviceProblem, links: RouteArrays, edge: RouteArrays) -> Shift:
    """Those of the edges' routes. With soft windows, only a route's first edge can tell."""
    if shift := times(edge).shift:
        return shift
    kept = times(links)
    on_time = last(kept.deadline) if kept.punctual is None else kept.punctual
    latest = at(on_time - kept.drive, edge.route)
    latest = jnp.minimum(latest, problem.rule(TimeData).last_departure(edge.kind))
    return Shift(busy=at(kept.drive + kept.tail, edge.route), latest=latest)


def route_times(view: PlanView) -> Int[Array, " node"]:
    """Each route's time once, without the clock's idle time, and 0 elsewhere."""
    data, kept = view.problem.rule(TimeData), times(view.links)
    time = _by_departure(
        data,
        at_once=lambda: kept.finish - data.first_departure(view.links.kind),
        late=lambda: (
            kept.walked.time if kept.walked else shifts(*view, view.links).time(kept.finish)
        ),
    )
    return jnp.where(view.used, data.with_loading(time, view.links.kind), 0)


def _by_departure(data: TimeData, at_once: Callable[[], Ticks], late: Callable[[], Ticks]) -> Ticks:
    if data.at_once is None:
        return late() if data.leaves_late else at_once()
    return choose(data.at_once, at_once(), late())


def next_starts(view: PlanView) -> Int[Array, " node"]:
    """By edge: when the next customer's visit begins, as its route is really driven."""
    (problem, links), data, kept = view, view.problem.rule(TimeData), times(view.links)
    if kept.walked:
        return kept.walked.start
    start = jnp.maximum(held_arrivals(links), at(data.opens, links.onward))
    if not data.leaves_late:
        return start
    shift = shifts(problem, links, links)
    return jnp.maximum(start, kept.finish - shift.time(kept.finish) + shift.busy - kept.tail)


def lateness(view: PlanView) -> Int[Array, " node"]:
    """In parts that add up to the plan's."""
    links, kept, due = view.links, times(view.links), view.problem.rule(TimeData).due
    if kept.walked:
        return jnp.where(view.used, kept.walked.lateness, 0)
    late = jnp.maximum(held_arrivals(links) - at(due, links.onward), 0)
    return jnp.where((links.route != ABSENT) & (links.onward != HOME), late, 0)


def has_late_fees(problem: DeviceProblem) -> bool:
    data = problem.optional(TimeData)
    return data is not None and data.late_price is not None


def late_fees(view: PlanView) -> Float[Array, " node"]:
    """In the user's money, and in parts that add up to the plan's."""
    if walked := times(view.links).walked:
        return jnp.where(view.used, walked.fees, 0)
    return lateness(view) * view.problem.rule(TimeData).late_price_at(view.links.onward)


def added_late_fees(new: Insertion) -> Float[Array, "*#edge"]:
    """An estimate, in which later stops have the usual price."""
    timed = Retiming(new)
    own, passed_on = timed.delays
    assert timed.data.usual_late_price is not None
    return own * timed.data.late_price_at(new.customer) + passed_on * timed.data.usual_late_price


def traffic_delays(links: RouteArrays) -> Int[Array, " node"] | None:
    """On a route's first edge: what traffic adds to its driving, as of the last final refresh."""
    walked = NAME in links.kept and times(links).walked
    return walked.delay if walked else None


def held_arrivals(links: RouteArrays) -> Int[Array, " node"]:
    """In the segment form, whose `leave` does not wait for the goods of the stops ahead."""
    kept = times(links)
    arrival = kept.leave[0] + kept.drive
    if kept.ready is None:
        return arrival
    if kept.trip is None:
        assert kept.shift is not None
        return jnp.maximum(arrival, kept.ready + kept.shift.busy - kept.tail)
    assert kept.to_gate is not None
    since = kept.drive + jnp.where(links.reloads, -kept.to_gate, kept.trip.busy)
    return jnp.maximum(arrival, kept.ready + since)


class Retiming:
    """Exact in the segment form, unless the insertion saves time. In the walk form, an estimate."""

    def __init__(self, new: Insertion) -> None:
        self.new, self.data, self.edge = new, new.problem.rule(TimeData), times(new.edge)
        self.visit: Visit = new.effects[NAME]
        self.onward = self.visit.stay + self.visit.drive_out
        """From the start of the visit to the next node."""

    @property
    def added_time(self) -> Ticks:
        """Driving and stays, some of which waiting may absorb."""
        added = self.visit.drive_in + self.onward - self.edge.drive
        return added + self.visit.tail - self.edge.tail if self.edge.setup else added

    @property
    def next_stay(self) -> Ticks:
        """At the next node, whose setup may have come or gone."""
        stay = self.data.kept_stay(self.edge.stay, self.new.edge.onward)
        return stay + self.visit.tail - self.edge.tail if self.edge.setup else stay

    @property
    def finish(self) -> Ticks:
        return jnp.maximum(self.edge.finish, self.visit.arrival + self.visit.tail)

    @property
    def deadline(self) -> Ticks:
        """The latest arrival at the customer that is feasible."""
        closes = at(self.data.closes, self.new.customer)
        return jnp.minimum(closes, self.visit.deadline - self.onward)

    @property
    def on_time(self) -> Ticks:
        """The latest arrival at the customer that makes no service late, or later than it is."""
        if self.data.due is None or self.edge.punctual is None:
            return self.deadline
        due = jnp.minimum(at(self.data.due, self.new.customer), self.edge.punctual - self.onward)
        return jnp.maximum(due, self.visit.start)

    @property
    def added_lateness(self) -> Ticks:
        own, passed_on = self.delays
        return own + passed_on

    @property
    def delays(self) -> tuple[Ticks, Ticks]:
        """The customer's own lateness, and the delay passed on, counted for two later stops."""
        own = jnp.maximum(self.visit.start - at(self.data.due, self.new.customer), 0)
        return own, 2 * jnp.maximum(self.visit.arrival - self.edge.punctual, 0)

    @property
    def time_before(self) -> Ticks:
        finish = self.edge.finish
        time = _by_departure(
            self.data, lambda: self._since_opening(finish), lambda: self._shift.time(finish)
        )
        time = self.data.with_loading(time, self.new.edge.kind)
        # An unused vehicle does not wait for its last depot to open.
        return jnp.where(self.new.opens_route, 0, time) if self.data.hours else time

    @property
    def time_after(self) -> Ticks:
        finish = self.finish
        time = _by_departure(
            self.data, lambda: self._since_opening(finish), lambda: self.shift_after.time(finish)
        )
        return self.data.with_loading(time, self.new.edge.kind)

    @property
    def shift_after(self) -> Shift:
        shift = self._shift
        way_there = shift.busy - self.edge.tail - self.edge.drive + self.visit.drive_in
        latest = jnp.minimum(shift.latest, self.on_time - way_there)
        return shift._replace(busy=shift.busy + self.added_time, latest=latest)

    def _since_opening(self, time: Ticks) -> Ticks:
        return time - self.data.first_departure(self.new.edge.kind) if self.data.hours else time

    @property
    def _shift(self) -> Shift:
        return shifts(self.new.problem, self.new.links, self.new.edge)
