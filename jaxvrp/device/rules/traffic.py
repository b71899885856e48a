"""The rule `windows` where speeds change with the time of day.

A route is walked out and back, which is exact. An insertion times its own two legs in traffic, but
takes the others to last as long as they did, so its route is walked again after the rebuild.
"""

from dataclasses import field
from typing import Any, NamedTuple, Self

import jax.numpy as jnp
import numpy as np
from jax import Array
from jaxtyping import Bool, Float, Int

from jaxvrp.device.arrays import at, least
from jaxvrp.device.draws import Seed, uniform
from jaxvrp.device.fleet import Kind
from jaxvrp.device.insertion import Insertion, Splice
from jaxvrp.device.problem import NEVER
from jaxvrp.device.routes import ABSENT, PlanView, RouteArrays, is_customer
from jaxvrp.device.rules.rule import BuildContext, Fields, Hop, Walk
from jaxvrp.device.rules.timing import Shift, Times, times
from jaxvrp.device.rules.windows import Windows
from jaxvrp.device.speeds import Speeds

SAMPLES = 31
"""Ends of a route that are traced back to its departure at once, to find when it is quickest.
With the deadline they fill whole vector registers."""
ROUNDS = 3
"""Each samples around the best end of the last, fifteen times as finely."""
CLOSE_ENOUGH = 512
"""No round follows if the times beside the best differ by less than its time over this."""

Ticks = Int[Array, ""]


class Homeward(NamedTuple):
    limits: Int[Array, " trial"]
    """The latest departures: first to be on time, and then to reach each of `ends`."""
    ends: Int[Array, " sample"] | None
    tail: Ticks
    finish: Ticks
    last_departure: Ticks


class Traffic(Windows):
    speeds: Speeds
    hope: Float[Any, ""]
    """From 0 to 1: how far a rebuild trusts that another departure would meet lighter traffic."""
    timed: bool = field(default=True, metadata={"static": True})

    order_count = 0
    stands_for = Windows.name
    whole_routes = True

    @classmethod
    def binds(cls, context: BuildContext) -> bool:
        return context.instance.traffic is not None and (context.timed or Windows.binds(context))

    @classmethod
    def of(cls, context: BuildContext) -> Self:
        traffic = context.instance.traffic
        assert traffic is not None
        changes = np.floor((traffic.changes - context.idle) / context.time_unit)
        speeds = Speeds.of(changes, traffic.factors, max(context.horizon / context.time_unit, 1))
        return cls(
            **vars(Windows.of(context)), speeds=speeds, hope=np.float32(0), timed=context.timed
        )

    def blank(self, zeros: Int[Array, " node"]) -> Times:
        kept = super().blank(zeros)
        if not self._keeps_shifts:
            return kept
        return kept._replace(shift=Shift(zeros, zeros, spared=zeros), ends=(zeros, zeros))

    @property
    def _keeps_shifts(self) -> bool:
        return self.leaves_late and self.timed

    def outward(self, kind: Kind) -> None:
        return None

    def homeward(self, kind: Kind) -> None:
        return None

    def walks(self) -> list[Walk]:
        out = Walk(begin=self._departures, step=self._step_out, whole=self._ends)
        home = Walk(begin=self._last_moments, step=self._step_home, backward=True)
        if self._keeps_shifts:
            home = home._replace(whole=self._quickest, again=_is_rough, rounds=ROUNDS)
        return [out, home]

    def tried(self, new: Insertion) -> Insertion:
        leave = times(new.edge).leave
        drive_in = self.speeds.drive(new.way_in, leave)
        leave = self.started(new.problem, leave + drive_in, new.customer)
        drive_out = self.speeds.drive(new.way_out, leave + at(self.service, new.customer))
        return new._replace(
            way_in=new.way_in._replace(drive=drive_in),
            way_out=new.way_out._replace(drive=drive_out),
        )

    def inserted(self, new: Insertion, splice: Splice) -> Times:
        return super().inserted(new, splice)._replace(ends=times(new.links).ends)

    @property
    def may_be_inexact(self) -> bool:
        return True

    def inexact(self, new: Insertion) -> bool:
        return True

    def broken(self, view: PlanView) -> Bool[Array, " node"]:
        served = is_customer(view.problem) & (view.links.route != ABSENT)
        return (served | view.used) & self.broken_by_removal(view)

    def for_rebuild(self, seed: Seed) -> Self:
        return self.changed(hope=jnp.maximum(2 * uniform(seed, 0) - 1, 0))

    def time_slack(self, time: Int[Array, "*edge"]) -> Int[Array, "*edge"] | int:
        if not self.leaves_late:
            return 0
        ratio = jnp.min(self.speeds.factors) * jnp.min(self.speeds.paces)
        return (time * (self.hope * (1 - ratio))).astype(jnp.int32)

    def _departures(self, hop: Hop, edge: RouteArrays) -> Int[Array, " trial"]:
        """The earliest; and the latest that might be quicker."""
        opens = self._shift_opens(edge.kind)
        if not self._keeps_shifts:
            return opens[None]
        latest = jnp.minimum(self.last_departure(edge.kind), self.speeds.settled)
        return jnp.stack([opens, jnp.maximum(opens, latest)])

    def _step_out(
        self, leave: Int[Array, " trial"], hop: Hop, edge: RouteArrays
    ) -> tuple[Array, Times]:
        """The late one is held to each window, as if it had left sooner."""
        drive, (opens, closes) = self.speeds.drive(hop.way, leave), self._window(hop, edge.kind)
        last = jnp.where(jnp.arange(len(leave)) == 0, NEVER, closes)
        free = jnp.clip(leave + drive, opens, last) + at(self.service, hop.target)
        return jnp.minimum(free, NEVER), times(edge)._replace(drive=drive[0], leave=leave[0])

    def _ends(self, free: Int[Array, " trial"]) -> Fields:
        ends = {"ends": (free[0], jnp.maximum(free[0], free[-1]))} if self._keeps_shifts else {}
        return {"finish": free[0]} | ends

    def _last_moments(self, hop: Hop, edge: RouteArrays) -> Homeward:
        kept, limits, ends = times(edge), jnp.full(1, NEVER, jnp.int32), None
        if kept.ends:
            first, last = kept.ends
            ends = first + (last - first) // (SAMPLES - 1) * jnp.arange(SAMPLES, dtype=jnp.int32)
            limits = jnp.concatenate([limits, ends])
        last_departure = self.last_departure(edge.kind)
        return Homeward(limits, ends, jnp.int32(0), kept.finish, last_departure=last_departure)

    def _step_home(self, ahead: Homeward, hop: Hop, edge: RouteArrays) -> tuple[Homeward, Times]:
        service, kept = at(self.service, hop.target), times(edge)
        due = jnp.clip(ahead.limits - service, -NEVER + 1, self._window(hop, edge.kind)[1])
        limits = due - self.speeds.drive(hop.way, due, backward=True)
        tail = jnp.minimum(ahead.tail + service, NEVER)
        onward = ahead._replace(limits=limits, tail=tail + kept.drive)
        return onward, kept._replace(deadline=due[0], tail=tail)

    def _quickest(self, route: Homeward) -> Fields:
        assert route.ends is not None
        time, best, rough = _best_sample(route)
        latest = jnp.minimum(route.limits[0], route.last_departure)
        # Where waits decide its time, they hide how much of the driving is spared.
        spared, waits = route.tail - time, route.finish - latest >= time - time // CLOSE_ENOUGH
        shift = Shift(route.tail, latest, jnp.where(waits, jnp.maximum(spared, 0), spared))
        sides = (jnp.where(rough, best + side, edge) for side, edge in ((-1, 0), (1, SAMPLES)))
        ends = tuple(at(route.ends, jnp.clip(side, 0, SAMPLES - 1)) for side in sides)
        return {"shift": shift, "ends": ends}


def _is_rough(route: Homeward) -> Bool[Array, ""]:
    return _best_sample(route)[2]


def _best_sample(route: Homeward) -> tuple[Ticks, Ticks, Bool[Array, ""]]:
    """The least time, its sample, and whether a much shorter one may lie beside it."""
    assert route.ends is not None
    spans = route.ends - jnp.minimum(route.limits[1:], route.last_departure)
    time, sample = least(spans), jnp.arange(SAMPLES)
    best = least(jnp.where(spans == time, sample, SAMPLES))
    beside = -least(jnp.where(abs(sample - best) <= 1, -spans, 0))
    return time, best, beside - time > time // CLOSE_ENOUGH


RULE = Traffic
