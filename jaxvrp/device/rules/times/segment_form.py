"""The fast form of the timetable, for one window each, setup, releases and reloads."""

from typing import Any, Self

import jax.numpy as jnp
from jax import Array
from jaxtyping import Bool, Int

from jaxvrp.device.arrays import at
from jaxvrp.device.fleet import Kind
from jaxvrp.device.insertion import Insertion
from jaxvrp.device.routes import PlanView, RouteArrays
from jaxvrp.device.rule import BuildContext
from jaxvrp.device.rules.times.insertions import TimedInsertions
from jaxvrp.device.rules.times.record import Setup, Shift, Ticks, Times, TripSoFar, times
from jaxvrp.device.rules.times.retiming import Retiming, held_arrivals
from jaxvrp.device.traits import Fields, Fold
from jaxvrp.device.units import SPAN
from jaxvrp.device.ways import Flag, Hop, sets_out, unless
from jaxvrp.timing.segments import Segment, Trip


class SegmentForm(TimedInsertions):
    @classmethod
    def of(cls, context: BuildContext) -> Self | None:
        suited = context.signature.windows and not context.signature.walks
        return cls(**cls.fields(context)) if suited else None

    @property
    def keeps_shifts(self) -> bool:
        held = self.release is not None and not self.keeps_trips
        return held or (self.leaves_late and self.due is None)

    @property
    def keeps_trips(self) -> bool:
        """Without reloads, a route's shift tells the same."""
        return self.release is not None and self.reload_time is not None

    def blank(self, zeros: Int[Array, " node"]) -> Times:
        def kept(wanted: Any, value: Any = zeros) -> Any:
            return value if wanted else None

        return Times(
            leave=(zeros,),
            deadline=(zeros,),
            finish=zeros,
            drive=zeros,
            tail=zeros,
            punctual=kept(self.due is not None),
            shift=kept(self.keeps_shifts, Shift(busy=zeros, latest=zeros)),
            stay=kept(self.stays_vary),
            setup=kept(self.setup, Setup(zeros, zeros, zeros, deadline=(zeros,), opens=zeros)),
            to_gate=kept(self.reload_time is not None),
            ready=kept(self.release is not None),
            trip=kept(self.keeps_trips, TripSoFar(busy=zeros, latest=zeros)),
        )

    def outward(self, kind: Kind) -> Fold | None:
        def each(behind: Segment, hop: Hop) -> Fields:
            fields: Fields = self.of_hop(hop, kind) | {"leave": (behind.end,)}
            if self.setup:
                ((opens, _),) = self.windows_at(hop.target, kind)
                fields["setup"] = fields["setup"]._replace(opens=opens)
            return fields | {"trip": behind.trip and behind.trip[:2]}

        def whole(route: Segment) -> Fields:
            fields = {
                "finish": route.end,
                "shift": (route.busy, route.latest, None) if self.keeps_shifts else None,
            }
            if route.release is None or route.trip:
                return fields
            return fields | {
                "finish": jnp.maximum(route.end, route.release + route.busy),
                "ready": route.release,
            }

        edge = lambda hop: self.segment(hop, kind, self.of_hop(hop, kind))  # noqa: E731
        return Fold(depot=self.gate(kind), edge=edge, join=Segment.then, each=each, whole=whole)

    def of_hop(self, hop: Hop, kind: Kind) -> Fields:
        """What an edge keeps of itself alone."""
        pause, site = self.pause(kind, hop.reloads), None
        fields: Fields = {"drive": hop.way.drive + pause}
        if hop.way.back:
            fields["to_gate"] = hop.way.back.drive + pause
        if self.site is not None:
            site = self.site_before(
                at(self.site, hop.origin), kind, sets_out(hop.problem, hop.origin)
            )
            fields["setup"] = self.setup_on(site, hop.target, kind, hop.reloads)
        if self.stays_vary:
            fields["stay"] = self.stay(hop.target, kind, site, hop.reloads)
        return fields

    def gate(self, kind: Kind) -> Segment:
        """At a route's start."""
        zero, last = jnp.int32(0), self.last_departure(kind)
        return Segment(
            busy=zero,
            end=self.first_departure(kind),
            latest=last if self.keeps_shifts else None,
            release=None if self.release is None else zero,
            trip=Trip(busy=zero, latest=last, gated=zero + 1) if self.keeps_trips else None,
        )

    def segment(self, hop: Hop, kind: Kind, own: Fields) -> Segment:
        """An edge, and the visit at its end."""
        windows = self.windows_at(hop.target, kind)
        drive, to_gate = own["drive"], own.get("to_gate")
        opens, closes, stay = (
            windows[0][0],
            windows[-1][1],
            self.kept_stay(own.get("stay"), hop.target),
        )
        latest = self._through_gate(closes - drive, to_gate, hop.reloads, kind)
        segment = Segment(
            busy=drive + stay, end=opens + stay, latest=latest if self.keeps_shifts else None
        )
        if self.release is None:
            return segment
        release = at(self.release, hop.target)
        afresh = drive if to_gate is None else drive - to_gate
        if not self.keeps_trips:
            return segment._replace(release=release)
        latest = self._through_gate(
            closes - afresh, None if to_gate is None else 0, hop.reloads, kind
        )
        return segment._replace(
            end=jnp.maximum(opens, release + afresh) + stay,
            release=unless(hop.reloads, release),
            trip=Trip(busy=afresh + stay, latest=latest, gated=hop.marked),
        )

    def homeward(self, kind: Kind) -> Fold | None:
        """A summary covers all from leaving a node. Its second segment is for being punctual."""

        def limits(edge: RouteArrays) -> tuple[Ticks, list[Ticks]]:
            kept, closes = times(edge), self.windows_at(edge.onward, kind)[0][1]
            stay = self.kept_stay(kept.stay, edge.onward)
            if self.due is None:
                return stay, [closes]
            due = jnp.maximum(at(self.due, edge.onward), kept.leave[0] + kept.drive)
            return stay, [closes, jnp.where(edge.onward > 0, due, closes)]

        def own(_: Array, edge: RouteArrays) -> Any:
            kept, (stay, ends) = times(edge), limits(edge)
            gated = (
                self._through_gate(end - kept.drive, kept.to_gate, edge.reloads, kind)
                for end in ends
            )
            return [Segment(busy=kept.drive + stay, latest=end) for end in gated], self.goods(edge)

        def each(ahead: Any, _: Array, edge: RouteArrays) -> Fields:
            stay, ends = limits(edge)
            pairs = zip(ends, ahead[0], strict=True)
            deadline, *punctual = (jnp.minimum(end, rest.latest - stay) for end, rest in pairs)
            fields = {"deadline": (deadline,), "tail": ahead[0][0].busy + stay}
            if setup := times(edge).setup:
                other = jnp.minimum(ends[0], ahead[0][0].latest - stay + setup.saved)
                fields["setup"] = Setup(deadline=(other,))
            return fields | {"punctual": next(iter(punctual), None)} | self.ready(ahead[1], edge)

        def join(ahead: Any, own: Any) -> Any:
            return list(map(Segment.then, own[0], ahead[0])), later_goods(ahead[1], own[1])

        home = Segment(busy=jnp.int32(0), latest=jnp.int32(2 * SPAN))
        end = [home] if self.due is None else [home, home]
        return Fold(depot=(end, self.no_goods), edge=own, join=join, each=each)

    @property
    def no_goods(self) -> Any:
        return (jnp.int32(0), jnp.int32(0)) if self.keeps_trips else None

    def goods(self, edge: RouteArrays) -> Any:
        """The last release ahead of a node on its own trip, and whether that trip ends."""
        if not self.keeps_trips:
            return None
        return unless(edge.reloads, at(self.release, edge.onward)), 0 * edge.onward + edge.reloads

    def ready(self, ahead: Any, edge: RouteArrays) -> Fields:
        return {"ready": jnp.maximum(ahead[0], at(self.release, edge.onward))} if ahead else {}

    @property
    def incremental(self) -> bool:
        return self.reload_time is None

    def may_be_inexact(self, refreshed: bool) -> bool:
        return not refreshed and bool(self.shortcuts or self.setup or self._blurred)

    def inexact(self, new: Insertion) -> Bool[Array, ""] | bool:
        """A detour can be quicker than its edge, or spare the next stop's setup."""
        timed = Retiming(new)
        if self._blurred or not (setup := timed.edge.setup):
            return self._blurred or timed.added_time < 0
        edge, visit = timed.edge, timed.visit
        start = jnp.maximum(edge.leave[0] + edge.drive, setup.opens)
        sooner = visit.arrival + visit.tail < start + edge.tail
        return sooner | (timed.deadline - visit.drive_in > edge.deadline[0] - edge.drive)

    def broken_by_removal(self, view: PlanView) -> Bool[Array, " node"]:
        """Where a detour is quicker than the direct road, removing it delays the route."""
        links, kept = view.links, times(view.links)
        late, last = held_arrivals(links) > kept.deadline[0], self.last_departure(links.kind)
        if kept.to_gate is not None:
            late |= links.reloads & (kept.leave[0] + kept.to_gate > last)
        return late if kept.ready is None else late | (kept.ready > last)

    @property
    def _blurred(self) -> bool:
        """Soft windows blur how late a vehicle may leave."""
        return self.leaves_late and self.due is not None

    def _through_gate(self, latest: Ticks, to_gate: Any, reloads: Flag, kind: Kind) -> Ticks:
        if to_gate is None:
            return latest
        return jnp.where(reloads, jnp.minimum(latest, self.last_reload(kind) - to_gate), latest)


def later_goods(ahead: Any, own: Any) -> Any:
    if own is None:
        return None
    return jnp.maximum(own[0], unless(own[1] > 0, ahead[0])), own[1] | ahead[1]
