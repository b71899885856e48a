"""Time windows, and the hours of depots and shifts."""

from dataclasses import field
from typing import Any, NamedTuple, Self

import jax.numpy as jnp
import numpy as np
from jax import Array
from jaxtyping import Bool, Float, Int

from jaxvrp.device.arrays import at, choose
from jaxvrp.device.fleet import Kind, of_kind
from jaxvrp.device.insertion import Insertion, Splice, TailExchange
from jaxvrp.device.problem import SPAN, DeviceProblem, floored
from jaxvrp.device.routes import HOME, PlanView
from jaxvrp.device.rules.rule import BuildContext, Fields, Fold, Hop, Ranking, Rule, Stretches
from jaxvrp.device.rules.timing import Retiming, Shift, Times, times
from jaxvrp.plans.constraints import deadlines
from jaxvrp.plans.constraints.windows import latest_returns, latest_starts

_TICKS_OF_ERROR = 256
"""A fleet's times pass through float32, which has four bits fewer than the grid."""


class Hours(NamedTuple):
    """Of each kind of vehicle, within its depots' hours."""

    leaves: Int[Array, " kind"]
    leaves_by: Int[Array, " kind"]
    ends_from: Int[Array, " kind"]
    closes: Int[Array, " kind"]


class Windows(Rule):
    opens: Int[Array, " node"]
    closes: Int[Array, " node"]
    service: Int[Array, " node"]
    due: Int[Array, " node"] | None
    """Where windows are soft: when they close. `closes` is then the end of the day."""
    idle: Float[Any, ""]
    """In the user's units, from the depot's opening to the device's time 0."""
    hours: Hours | None
    leaves_late: bool = field(metadata={"static": True})
    shortcuts: bool = field(metadata={"static": True})
    """Whether a visit on the way, service included, might be quicker than the direct road."""

    by_stop = ("opens", "closes", "service", "due")
    order_count = 3

    @property
    def paid_idle(self) -> Float[Array, ""]:
        """What each route's time has on top of the device's."""
        return self.idle * (not self.leaves_late and self.hours is None)

    def last_departure(self, kind: Kind) -> Int[Array, "*edge"]:
        """A route may end at a depot that closes later than the one that it leaves."""
        return of_kind(self.hours.leaves_by, kind) if self.hours else jnp.int32(SPAN)

    @classmethod
    def binds(cls, context: BuildContext) -> bool:
        instance = context.instance
        closing = np.isfinite([*deadlines(instance), *instance.kinds.closes]).any()
        return bool(closing or np.ptp(instance.opens))

    @classmethod
    def of(cls, context: BuildContext) -> Self:
        instance, unit, on_clock = context.instance, context.time_unit, context.on_clock

        def opening(times: Float[np.ndarray, " stop"]) -> Any:
            return context.opening(times - instance.opens[0])

        hours = Hours(
            leaves=context.by_kind(opening(instance.kinds.opens)),
            leaves_by=context.by_kind(opening(instance.kinds.leaves_by)),
            ends_from=context.by_kind(opening(instance.kinds.ends_from)),
            closes=context.by_kind(on_clock(latest_returns(instance))),
        )
        return cls(
            hours=hours if instance.fleet else None,
            opens=opening(instance.opens),
            closes=on_clock(deadlines(instance, context.relaxations)),
            service=floored(instance.service, unit),
            due=on_clock(latest_starts(instance)) if context.relaxations.soft_windows else None,
            idle=np.float32(context.idle),
            leaves_late=instance.departure == "latest",
            shortcuts=_may_have_shortcuts(context),
        )

    def joined(self, stretches: Stretches) -> Self:
        """A stretch has one window for its start, and one duration, waits included."""
        stop, first, size = stretches.stop, stretches.first, stretches.size
        service, last = np.asarray(self.service)[stop], first + size - 1
        step = service.astype(np.int64) + stretches.drive
        elapsed = step.cumsum() - step
        elapsed -= np.repeat(elapsed[first], size)
        earliest = np.maximum.reduceat(self.opens[stop] - elapsed, first)
        latest = np.minimum.reduceat(self.closes[stop] - elapsed, first)
        waiting = np.where(size > 1, np.maximum(earliest - latest, 0), 0)
        opens, due = earliest - waiting, None
        if self.due is not None:  # Until any of its stops is late, or later than it must be.
            limits = np.maximum(self.due[stop] - elapsed, np.repeat(opens, size))
            due = np.where(size > 1, np.minimum.reduceat(limits, first), self.due[stop[first]])
        busy = elapsed[last] + service[last] + waiting
        whole = self.changed(opens=opens, closes=latest, service=busy, due=due)
        return whole.each_stop(lambda times: np.clip(times, -1, SPAN))

    def blank(self, zeros: Int[Array, " node"]) -> Times:
        always: Any = dict.fromkeys(("drive", "leave", "deadline", "tail", "finish"), zeros)
        return Times(
            **always,
            punctual=None if self.due is None else zeros,
            diary=None,
            shift=Shift(busy=zeros, latest=zeros) if self._keeps_shifts else None,
        )

    @property
    def _keeps_shifts(self) -> bool:
        return self.leaves_late and self.due is None

    def started(self, problem: DeviceProblem, arrival: Array, node: Array) -> Int[Array, "*edge"]:
        return jnp.maximum(arrival, at(self.opens, node))

    def time_slack(self, time: Int[Array, "*edge"]) -> Int[Array, "*edge"] | int:
        """By how much a route's time after an insertion may prove shorter."""
        return 0

    def _shift_opens(self, kind: Kind) -> Int[Array, "*edge"]:
        return of_kind(self.hours.leaves, kind) if self.hours else jnp.int32(0)

    def _window(self, hop: Hop, kind: Kind) -> tuple[Array, Array]:
        """At its target."""
        window = at(self.opens, hop.target), at(self.closes, hop.target)
        if not self.hours:
            return window
        depot = of_kind(self.hours.ends_from, kind), of_kind(self.hours.closes, kind)
        return choose(hop.target == HOME, depot, window)

    def outward(self, kind: Kind) -> Fold | None:
        """A summary is the time without waiting, the earliest end and the latest beginning."""

        def edge(hop: Hop) -> dict[str, Array]:
            (opens, closes), service = self._window(hop, kind), at(self.service, hop.target)
            summary = {"busy": hop.drive + service, "end": opens + service}
            return summary | ({"latest": closes - hop.drive} if self._keeps_shifts else {})

        def join(behind: dict[str, Array], own: dict[str, Array]) -> dict[str, Array]:
            end = jnp.maximum(behind["end"] + own["busy"], own["end"])
            summary = {"busy": behind["busy"] + own["busy"], "end": end}
            if self._keeps_shifts:
                summary["latest"] = jnp.minimum(behind["latest"], own["latest"] - behind["busy"])
            return summary

        def whole(route: dict[str, Array]) -> Fields:
            shift = Shift(busy=route["busy"], latest=route["latest"]) if "latest" in route else None
            return {"finish": route["end"], "shift": shift}

        depot = {"busy": jnp.int32(0), "end": self._shift_opens(kind)}
        return Fold(
            depot=depot | ({"latest": self.last_departure(kind)} if self._keeps_shifts else {}),
            edge=edge,
            join=join,
            each=lambda behind, hop: {"drive": hop.drive, "leave": behind["end"]},
            whole=whole,
        )

    def homeward(self, kind: Kind) -> Fold | None:
        """A summary is the time without waiting, and the latest beginnings."""
        limits = ["deadline"] if self.due is None else ["deadline", "punctual"]

        def edge(node: Int[Array, "*node"], kept: Times) -> dict[str, Array]:
            service = at(self.service, node)
            summary = {"tail": service + kept.drive, "deadline": at(self.closes, node)}
            if self.due is not None:
                summary["punctual"] = jnp.maximum(at(self.due, node), kept.leave - service)
            return summary

        def join(ahead: dict[str, Array], own: dict[str, Array]) -> dict[str, Array]:
            latest = {name: jnp.minimum(own[name], ahead[name] - own["tail"]) for name in limits}
            return {"tail": own["tail"] + ahead["tail"], **latest}

        closes = of_kind(self.hours.closes, kind) if self.hours else self.closes[HOME]
        depot = {"tail": jnp.int32(0), **dict.fromkeys(limits, closes)}
        return Fold(depot=depot, edge=edge, join=join, each=lambda ahead: ahead)

    def allows(self, new: Insertion) -> Bool[Array, "*edge"]:
        timed = Retiming(new)
        open_yet = timed.start <= at(self.closes, new.customer)
        return open_yet & (timed.arrival <= timed.edge.deadline)

    def may_exchange_tails(self, new: TailExchange) -> Bool[Array, " edge"]:
        edge, entry, exit_ = times(new.edge), times(new.entry), times(new.exit)
        reached = edge.leave + new.drive_in <= entry.deadline
        return reached & (exit_.leave + new.drive_out <= edge.deadline)

    def inserted(self, new: Insertion, splice: Splice) -> Times:
        timed, others = Retiming(new), times(new.links)
        edge, added = timed.edge, timed.added_time
        tail = edge.tail + timed.onward

        def pulled(limits: Array, at_split: Array, at_new: Array) -> Int[Array, " node"]:
            sooner = jnp.minimum(limits, at_split + tail - others.tail - added)
            return splice.edges(at_split, at_new, jnp.where(splice.earlier, sooner, limits))

        pushed = jnp.maximum(others.leave, timed.arrival + edge.tail - others.tail - others.drive)
        served = timed.start + at(self.service, new.customer)
        leave = jnp.where(splice.new, served, jnp.where(splice.later, pushed, others.leave))
        drive, punctual = splice.edges(new.drive_in, new.drive_out, others.drive), None
        if others.punctual is not None:
            punctual = pulled(others.punctual, timed.on_time, edge.on_time)
            punctual = jnp.maximum(punctual, leave + drive)
        longer = jnp.where(splice.earlier, others.tail + added, others.tail)
        if shift := others.shift:
            # Before the first stop lies nothing that could hold the vehicle to its old departure.
            after, first = timed.shift_after, at(splice.split, new.edge.route)
            anew = jnp.minimum(timed.deadline - new.drive_in, self.last_departure(new.edge.kind))
            latest = jnp.where(first, anew, after.latest)
            shift = choose(splice.route, after._replace(latest=latest), shift)
        return Times(
            drive=drive,
            leave=leave,
            deadline=pulled(others.deadline, timed.deadline, edge.deadline),
            tail=splice.edges(tail, edge.tail, longer),
            finish=jnp.where(splice.route, timed.finish, others.finish),
            punctual=punctual,
            shift=shift,
        )

    @property
    def may_be_inexact(self) -> bool:
        return self.shortcuts or (self.leaves_late and self.due is not None)

    def inexact(self, new: Insertion) -> Bool[Array, ""] | bool:
        """A detour can be quicker than its edge. Soft windows blur how late a vehicle may leave."""
        blurred = self.leaves_late and self.due is not None
        return blurred or (self.shortcuts and Retiming(new).added_time < 0)

    def broken_by_removal(self, view: PlanView) -> Bool[Array, " node"]:
        """Where a detour is quicker than the direct road, removing it delays the route."""
        kept = times(view.links)
        return kept.leave + kept.drive > kept.deadline

    def orders(self, problem: DeviceProblem, ranking: Ranking) -> list[Float[Array, " node"]]:
        """The narrowest windows first, or the earliest, or the latest."""
        closes = self.closes if self.due is None else self.due
        return [ranking(closes - self.opens), ranking(self.opens), -ranking(closes)]


def _may_have_shortcuts(context: BuildContext) -> bool:
    """On a map only rounding makes them: that of three distances, and that of the device's times."""
    instance = context.instance
    rounded = 0 if instance.rounding == "exact" else 2 / instance.speed
    error = rounded * instance.kinds.pace.max() + _TICKS_OF_ERROR * context.time_unit
    return instance.has_matrices or bool(instance.service[1 : instance.customers + 1].min() < error)


RULE = Windows
