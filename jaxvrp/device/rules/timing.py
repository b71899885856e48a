"""The times that the rule `windows` keeps, as it, other rules and the objectives read them."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple, cast

import jax.numpy as jnp
from jax import Array
from jaxtyping import Int

from jaxvrp.device.arrays import at
from jaxvrp.device.fleet import of_kind
from jaxvrp.device.insertion import Insertion
from jaxvrp.device.problem import DeviceProblem
from jaxvrp.device.routes import PlanView, RouteArrays

if TYPE_CHECKING:
    from jaxvrp.device.rules.windows import Windows

_NAME = "windows"


class Shift(NamedTuple):
    """Of a whole route, where vehicles leave as late as they can."""

    busy: Int[Array, "*node"]
    """Driving and service."""
    latest: Int[Array, "*node"]
    """The last moment to leave the depot."""
    spared: Int[Array, "*node"] | None = None
    """In traffic: what the best departure takes off `busy`, which is that of the earliest."""

    def time(self, finish: Int[Array, "*node"]) -> Int[Array, "*node"]:
        busy = self.busy if self.spared is None else self.busy - self.spared
        return jnp.maximum(busy, finish - self.latest)


class Diary(NamedTuple):
    """What the rule `clock` keeps besides. Tuples go by the number of breaks taken."""

    leave: tuple[Int[Array, "*node"], ...]
    deadline: tuple[Int[Array, "*node"], ...]
    stay: Int[Array, "*node"]
    """Setup and service at the next node."""
    time: Int[Array, "*node"] | None
    """On a route's first edge: its time."""


class Times(NamedTuple):
    drive: Int[Array, "*node"]
    """To the next node."""
    leave: Int[Array, "*node"]
    """Earliest departure."""
    deadline: Int[Array, "*node"]
    """Latest arrival at the next node that keeps the route on time."""
    tail: Int[Array, "*node"]
    """Time from that arrival to the depot, without waiting."""
    finish: Int[Array, "*node"]
    """When the whole route is back."""
    punctual: Int[Array, "*node"] | None
    """With soft windows: the latest arrival at the next node that adds no lateness."""
    shift: Shift | None
    """Of the whole route, where vehicles leave late and windows are hard."""
    diary: Diary | None = None
    """With it, the fields above give only a least time for an insertion."""
    ends: tuple[Int[Array, "*node"], Int[Array, "*node"]] | None = None
    """In traffic: between which moments the whole route is back, if it leaves when is best."""

    @property
    def on_time(self) -> Int[Array, "*node"]:
        return self.deadline if self.punctual is None else self.punctual


def times(links: RouteArrays) -> Times:
    return links.kept[_NAME]


def shifts(problem: DeviceProblem, links: RouteArrays, edge: RouteArrays) -> Shift:
    """Those of the edges' routes. With soft windows, only a route's first edge can tell."""
    if shift := times(edge).shift:
        return shift
    kept = times(links)
    busy, latest = kept.drive + kept.tail, kept.on_time - kept.drive
    last = _windows(problem).last_departure(edge.kind)
    return Shift(busy=at(busy, edge.route), latest=jnp.minimum(at(latest, edge.route), last))


def route_times(view: PlanView) -> Int[Array, " node"]:
    """Each route's time once, without the device's idle time, and 0 elsewhere."""
    windows, kept = _windows(view.problem), times(view.links)
    if kept.diary and kept.diary.time is not None:
        return jnp.where(view.used, kept.diary.time, 0)
    time = kept.finish - kept.leave if windows.hours else kept.finish
    if windows.leaves_late:
        time = shifts(*view, view.links).time(kept.finish)
    return jnp.where(view.used, time, 0)


class Retiming:
    """What an insertion does to the clock."""

    def __init__(self, new: Insertion) -> None:
        self.new, self.windows, self.edge = new, _windows(new.problem), times(new.edge)
        self.start = self.windows.started(new.problem, self.edge.leave + new.drive_in, new.customer)
        self.onward = at(self.windows.service, new.customer) + new.drive_out
        """From the start of service to the next node."""
        self.arrival = self.start + self.onward
        """At the next node."""

    @property
    def added_time(self) -> Int[Array, "*edge"]:
        """Driving and service, some of which waiting may absorb."""
        return self.new.drive_in + self.onward - self.edge.drive

    @property
    def finish(self) -> Int[Array, "*edge"]:
        return jnp.maximum(self.edge.finish, self.arrival + self.edge.tail)

    @property
    def deadline(self) -> Int[Array, "*edge"]:
        """The latest arrival at the customer that is feasible."""
        closes = at(self.windows.closes, self.new.customer)
        return jnp.minimum(closes, self.edge.deadline - self.onward)

    @property
    def on_time(self) -> Int[Array, "*edge"]:
        """The latest arrival at the customer that makes no service late, or later than it is."""
        if self.windows.due is None:
            return self.deadline
        due = at(self.windows.due, self.new.customer)
        return jnp.maximum(jnp.minimum(due, self.edge.on_time - self.onward), self.start)

    @property
    def time_before(self) -> Int[Array, "*edge"]:
        finish = self.edge.finish
        time = self._shift.time(finish) if self.windows.leaves_late else self._since_leaving(finish)
        # An unused vehicle does not wait for its last depot to open.
        return jnp.where(self.new.opens_route, 0, time) if self.windows.hours else time

    @property
    def time_after(self) -> Int[Array, "*edge"]:
        if not self.windows.leaves_late:
            return self._since_leaving(self.finish)
        return self.shift_after.time(self.finish)

    @property
    def shift_after(self) -> Shift:
        shift = self._shift
        way_there = shift.busy - self.edge.tail - self.edge.drive + self.new.drive_in
        latest = jnp.minimum(shift.latest, self.on_time - way_there)
        return shift._replace(busy=shift.busy + self.added_time, latest=latest)

    def _since_leaving(self, time: Int[Array, "*edge"]) -> Int[Array, "*edge"]:
        hours = self.windows.hours
        return time - of_kind(hours.leaves, self.new.edge.kind) if hours else time

    @property
    def _shift(self) -> Shift:
        return shifts(self.new.problem, self.new.links, self.new.edge)


def _windows(problem: DeviceProblem) -> Windows:
    return cast("Windows", problem.rules[_NAME])
