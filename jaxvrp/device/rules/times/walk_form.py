"""The form of the timetable for several windows, breaks and traffic: each route is walked.

Out gives the earliest times and home the deadlines, which is exact. In traffic, an insertion takes
the other legs to last as long as they did, and the best departure is found once a rebuild is over.
"""

from dataclasses import field
from typing import Any, NamedTuple, Self

import jax.numpy as jnp
import numpy as np
from jax import Array
from jaxtyping import Bool, Float, Int

from jaxvrp.device.arrays import at, choose, least
from jaxvrp.device.draws import Seed, uniform
from jaxvrp.device.fleet import Kind
from jaxvrp.device.insertion import Insertion
from jaxvrp.device.problem import DeviceProblem
from jaxvrp.device.routes import HOME, PlanView, RouteArrays
from jaxvrp.device.rule import BuildContext
from jaxvrp.device.rules.loads import Loads
from jaxvrp.device.rules.times.data import needs_times, needs_walks
from jaxvrp.device.rules.times.record import (
    Setup,
    Shift,
    Ticks,
    Times,
    Walked,
    last,
    soonest,
    times,
)
from jaxvrp.device.rules.times.segment_form import SegmentForm, later_goods
from jaxvrp.device.traits import Fields, Fold, Walk
from jaxvrp.device.units import NEVER, SPAN
from jaxvrp.device.ways import Hop, Way
from jaxvrp.timing.segments import Segment
from jaxvrp.timing.transition import ByBreaks, Label, Leg, Passage, Rest, Timetable

SAMPLES = 32
"""Ends of a route that are traced back to its departure at once, to find when it is quickest."""
ROUNDS = 3
"""Each samples around the best end of the last, fifteen times as finely."""
CLOSE_ENOUGH = 512
"""No round follows if the times beside the best differ by less than its time over this."""
WISHFUL = 0.9
"""A rebuild with more hope tries breaks in the lightest traffic, so that no place is always missed."""
_ROUNDING = 1024
"""In ticks: by how much a drive in traffic may differ, timed forwards and backwards."""
Samples = Int[Array, " sample"]
_NOTHING = Walked(*[None] * len(Walked._fields))


class WalkForm(SegmentForm):
    hope: Float[Any, ""]
    """From 0 to 1: how far a rebuild trusts that another departure would meet lighter traffic."""
    reads: frozenset[str] = field(metadata={"static": True})
    """As in a `BuildContext`."""

    @classmethod
    def of(cls, context: BuildContext) -> Self | None:
        if not (needs_times(context) and needs_walks(context)):
            return None
        reads = context.reads & {"time", "time limit", "starts", "delay"}
        return cls(**cls.fields(context), hope=np.float32(0), reads=reads)

    @property
    def joins_stops(self) -> bool:
        return False

    @property
    def keeps_shifts(self) -> bool:
        return self.leaves_late and bool(self.reads)

    @property
    def keeps_trips(self) -> bool:
        return self.release is not None

    @property
    def incremental(self) -> bool:
        """In traffic the record is an estimate between refreshes anyway."""
        simple = not (self.windows[1:] or self.setup or self.keeps_trips)
        return simple and self.reload_time is None and bool(self.speeds)

    def may_be_inexact(self, refreshed: bool) -> bool:
        return bool(self.speeds) and (not refreshed or bool(self.reads))

    def inexact(self, new: Insertion) -> bool:
        return True

    def screens(self, problem: DeviceProblem) -> bool:
        hard_to_tell = self.breaks and (self.breaks.limit_loads or self.due is not None)
        timed_late = "time limit" in self.reads and self.leaves_late and not self.speeds
        return bool(hard_to_tell or self.keeps_trips or timed_late or self._waits_count)

    @property
    def _waits_count(self) -> bool:
        return "time limit" in self.reads and not self.leaves_late and (bool(self.breaks) or not self.incremental)

    def broken_by_removal(self, view: PlanView) -> Bool[Array, " node"]:
        return view.used & (times(view.links).finish >= NEVER)

    def broken(self, view: PlanView) -> Bool[Array, " node"]:
        return self.broken_by_removal(view)

    def for_rebuild(self, seed: Seed) -> Self:
        return self.changed(hope=jnp.maximum(2 * uniform(seed, 0) - 1, 0)) if self.speeds else self

    def trial_rests(self, new: Insertion) -> list[Rest]:
        """A new reload may lighten the load, so then any load is let through."""
        if not self.breaks:
            return []
        if new.problem.reloading:
            return self.breaks.of_kind(new.edge.kind).rests([])
        return self._rests(new.problem, new.edge)[-1]

    def trial_passage(self, new: Insertion, label: Label, leg: Leg) -> Passage:
        """With breaks, traffic is looked up once, for the soonest departure that is in time."""
        if not (self.speeds and self.breaks and self.incremental):
            return self.timetable.advance(label, leg)
        pairs = zip(label.time, times(new.edge).deadline, strict=True)
        leave = soonest([jnp.where(time <= deadline, time, SPAN) for time, deadline in pairs])
        drive = self.speeds.arrival(leave, leg.work, leg.road) - leave
        drive = jnp.where(self.hope > WISHFUL, self.speeds.at_best(leg.work), drive)
        return Timetable(never=NEVER).advance(label, leg._replace(work=drive))

    def blank(self, zeros: Int[Array, " node"]) -> Times:
        def kept(wanted: Any, value: Any = zeros) -> Any:
            return value if wanted else None

        each = (zeros,) * (1 + len(self.breaks.pauses if self.breaks else ()))
        way = Way(None, zeros, road_class=kept(self.speeds and self.speeds.factors.shape[-1] > 1))  # type: ignore[arg-type]
        walked = Walked(
            way=way._replace(back=kept(self.reload_time is not None, way)),
            start=kept("starts" in self.reads),
            snug=kept(self._places_breaks, each),
            time=kept(self.keeps_shifts),
            departure=kept(self.keeps_shifts and self._replays),
            ends=kept(self._samples, (zeros, zeros)),
            lateness=kept(self.due is not None),
            delay=kept("delay" in self.reads),
        )
        base = super().blank(zeros)
        return base._replace(
            leave=each,
            deadline=each,
            shift=base.shift and base.shift._replace(spared=kept(self.speeds)),
            setup=base.setup and base.setup._replace(deadline=each, opens=None),
            to_gate=None,
            walked=walked,
        )

    def outward(self, kind: Kind) -> Fold:
        """It notes each edge's own facts. Its segments only bound how late a trip may leave."""

        def each(behind: Segment | None, hop: Hop) -> Fields:
            way = hop.way._replace(leg=None, toll=None)  # type: ignore[arg-type]
            way = way._replace(back=way.back and way.back._replace(leg=None, toll=None))
            fields = self.of_hop(hop, kind) | {
                "walked": _NOTHING._replace(way=way),
                "to_gate": None,
            }
            return fields | {"trip": behind and behind.trip and behind.trip[:2]}

        def edge(hop: Hop) -> Segment | None:
            if not self.keeps_trips:
                return None
            own = self.of_hop(hop, kind)
            if self.speeds:
                own |= {
                    name: self.speeds.at_best(own[name]) for name in {"drive", "to_gate"} & {*own}
                }
            return self.segment(hop, kind, own)

        if self.keeps_trips:
            return Fold(depot=self.gate(kind), edge=edge, join=Segment.then, each=each)
        return Fold(depot=None, edge=edge, join=lambda *_: None, each=each)

    def homeward(self, kind: Kind) -> Fold | None:
        if not self.keeps_trips:
            return None
        return Fold(
            depot=self.no_goods,
            edge=lambda _, edge: self.goods(edge),
            join=later_goods,
            each=lambda ahead, _, edge: self.ready(ahead, edge),
        )

    def walks(self, problem: DeviceProblem, final: bool) -> list[Walk]:
        routes, settled = _Routes(self, problem), final or not self.speeds
        walks = [routes.out(), routes.home()]
        walks += [routes.departure()] * (settled and (self.keeps_shifts or self._places_breaks))
        return walks + [routes.replay()] * (settled and self._replays)

    @property
    def _samples(self) -> bool:
        return bool(self.speeds) and self.keeps_shifts

    @property
    def _replays(self) -> bool:
        return bool(self.reads & {"starts", "delay"})

    @property
    def _places_breaks(self) -> bool:
        return bool(self.breaks) and "starts" in self.reads and not self.speeds

    def _rests(self, problem: DeviceProblem, edge: RouteArrays) -> list[list[Rest]]:
        """Before any reload on the edge, and after it."""
        if not self.breaks:
            return [[]]
        own, loads = self.breaks.of_kind(edge.kind), problem.optional(Loads)
        if not (loads and own.limit_loads):
            return [own.rests([])]
        return [own.rests(loads.aboard(edge, before_reload=side)) for side in (True, False)]


class _Out(NamedTuple):
    label: Label
    latest: Ticks | None
    """In traffic: no departure that might be the quickest gets this far any later."""


class _Home(NamedTuple):
    limits: ByBreaks
    punctual: ByBreaks | None
    later: ByBreaks
    """The earliest departures from the node that was reached last."""
    tail: Ticks
    spared: Ticks | None


class _Back(NamedTuple):
    """Some ends of a route, traced back."""

    ends: Int[Array, "*sample"]
    limits: ByBreaks
    edge: Times
    """That which was passed last."""


class _Routes(NamedTuple):
    """The walks, each of which takes an edge's legs through the transition."""

    form: WalkForm
    problem: DeviceProblem

    def out(self) -> Walk:
        form, speeds = self.form, self.form.speeds

        def begin(edge: RouteArrays) -> _Out:
            first = self._first_departures(edge)
            late = None if form.due is None else [0 * time for time in first]
            if not (form._samples and speeds):
                return _Out(Label(first, lateness=late), latest=None)
            awaited = last([speeds.settled, *(jnp.where(t < NEVER, t, 0) for t in first)])
            return _Out(
                Label(first, lateness=late), jnp.minimum(form.last_departure(edge.kind), awaited)
            )

        def step(state: _Out, edge: RouteArrays) -> tuple[_Out, Fields]:
            passage, latest = self._advanced(state.label, edge), state.latest
            fields: Fields = {"leave": tuple(state.label.time)}
            if speeds:
                fields["drive"] = jnp.clip(
                    soonest(passage.arrival) - soonest(state.label.time), 0, SPAN
                )
            for leg in () if latest is None else self._legs(edge):
                assert speeds is not None
                latest = last([latest, *(gate[0] for gate in leg.gate)]) + speeds.at_worst(leg.work)
                latest = jnp.clip(latest, *leg.windows[-1]) if leg.windows else latest
                latest = jnp.minimum(latest + leg.stay, SPAN)
            return _Out(passage.label, latest), fields

        def whole(state: _Out, kind: Kind) -> Fields:
            end = form.timetable.finish(state.label, self._excused_until(kind))
            (finish,), walked = (
                end.time,
                _NOTHING._replace(lateness=end.lateness and end.lateness[0]),
            )
            if (latest := state.latest) is not None:
                for rest in form.breaks.of_kind(kind).rests([]) if form.breaks else ():
                    latest = jnp.maximum(latest, rest.windows[-1][0]) + rest.length
                walked = walked._replace(ends=(finish, jnp.maximum(finish, latest)))
            return {"finish": finish, "walked": walked}

        return Walk(begin=begin, step=step, whole=whole)

    def home(self) -> Walk:
        form = self.form

        def begin(edge: RouteArrays) -> _Home:
            limits, kept = self._excused_until(edge.kind), times(edge)
            return _Home(
                limits=limits,
                punctual=None if form.due is None else limits,
                later=(jnp.int32(NEVER),) * len(limits),
                tail=jnp.int32(0),
                spared=kept.shift and kept.shift.spared,
            )

        def step(ahead: _Home, edge: RouteArrays) -> tuple[_Home, Fields]:
            kept, visit = times(edge), self._legs(edge)[-1]
            due, limits = self._retreated(ahead.limits, edge)
            tail, punctual = jnp.minimum(ahead.tail + visit.stay, NEVER), ahead.punctual
            fields: Fields = {"deadline": tuple(due), "tail": tail}
            if kept.setup:
                changed = visit._replace(stay=visit.stay - kept.setup.saved)
                other = tuple(form.timetable.deadlines(ahead.limits, changed))
                fields["setup"] = Setup(None, None, None, deadline=other, opens=None)  # type: ignore[arg-type]
            if punctual:
                due, punctual = self._retreated(self._no_later(punctual, ahead.later, edge), edge)
                fields["punctual"] = last(due)
            spared = kept.shift and kept.shift.spared
            return _Home(limits, punctual, kept.leave, tail + kept.drive, spared), fields

        def whole(route: _Home, kind: Kind) -> Fields:
            if not form.keeps_shifts:
                return {}
            latest = jnp.minimum(last(route.punctual or route.limits), form.last_departure(kind))
            return {"shift": Shift(busy=route.tail, latest=latest, spared=route.spared)}

        return Walk(begin=begin, step=step, whole=whole, backward=True)

    def departure(self) -> Walk:
        """From the earliest end; or in traffic from many, of which the quickest wins."""
        form = self.form

        def begin(edge: RouteArrays) -> _Back:
            kept = times(edge)
            ends = kept.finish
            if form._samples:
                first, final = kept.walked.ends
                ends = first + (final - first) // (SAMPLES - 1) * jnp.arange(
                    SAMPLES, dtype=jnp.int32
                )
            eased = ends + _ROUNDING * bool(form.speeds)
            return _Back(
                ends, [jnp.minimum(eased, t) for t in self._excused_until(edge.kind)], kept
            )

        def step(ahead: _Back, edge: RouteArrays) -> tuple[_Back, Fields]:
            due, limits = self._retreated(
                self._no_later(ahead.limits, ahead.edge.leave, edge), edge
            )
            snug = {"walked": _NOTHING._replace(snug=tuple(due))} if form._places_breaks else {}
            return _Back(ahead.ends, limits, times(edge)), snug

        def leaves(route: _Back, kind: Kind) -> Int[Array, "*sample"]:
            latest = form.last_departure(kind)
            options = (
                jnp.where((limit >= first) & (first < NEVER), jnp.minimum(limit, latest), 0)
                for limit, first in zip(route.limits, route.edge.leave, strict=True)
            )
            return last([*options, form.first_departure(kind)])

        def whole(route: _Back, kind: Kind) -> Fields:
            if not form.keeps_shifts:
                return {}
            leave, shift = leaves(route, kind), route.edge.shift
            if not (form._samples and shift):
                walked = _NOTHING._replace(time=route.ends - leave)
                return {"walked": walked._replace(departure=leave if form._replays else None)}
            time, best, rough = _best_sample(route.ends, leave)
            # Where waits decide its time, they hide how much of the driving is spared.
            waits = route.edge.finish - shift.latest >= time - time // CLOSE_ENOUGH
            spared = jnp.where(waits, jnp.maximum(shift.busy - time, 0), shift.busy - time)
            sides = (jnp.where(rough, best + side, edge) for side, edge in ((-1, 0), (1, SAMPLES)))
            walked = _NOTHING._replace(
                time=time,
                departure=at(leave, best) if form._replays else None,
                ends=tuple(at(route.ends, jnp.clip(side, 0, SAMPLES - 1)) for side in sides),
            )
            return {"shift": (None, None, spared), "walked": walked}

        walk = Walk(begin=begin, step=step, whole=whole, backward=True)
        if not form._samples:
            return walk
        return walk._replace(
            again=lambda r, kind: _best_sample(r.ends, leaves(r, kind))[2], rounds=ROUNDS
        )

    def replay(self) -> Walk:
        """From the real departure, for the starts of service and the time at the wheel."""
        form = self.form

        def begin(edge: RouteArrays) -> tuple[Label, Ticks]:
            first = self._first_departures(edge)
            if (departure := times(edge).walked.departure) is not None:
                departure = jnp.maximum(departure - _ROUNDING * bool(form.speeds), soonest(first))
                first = [jnp.where(time <= departure, departure, NEVER) for time in first]
            zeros = [0 * time for time in first]
            late, driving = (
                zeros if on else None for on in (form.due is not None, "delay" in form.reads)
            )
            return Label(first, lateness=late, driving=driving), zeros[0]

        def step(state: tuple[Label, Ticks], edge: RouteArrays) -> tuple[Any, Fields]:
            passage, kept = self._advanced(state[0], edge), times(edge)
            label, work = passage.label, jnp.minimum(state[1] + kept.walked.way.drive, NEVER)
            if "starts" not in form.reads:
                return (label, work), {}
            start = passage.start[0]
            if form.breaks:
                label, start = self._with_breaks_placed(
                    passage, kept.walked.snug or kept.deadline, edge
                )
            return (label, work), {"walked": _NOTHING._replace(start=start)}

        def whole(state: tuple[Label, Ticks], kind: Kind) -> Fields:
            end = form.timetable.finish(state[0], self._excused_until(kind))
            return (
                {"walked": _NOTHING._replace(delay=end.driving[0] - state[1])}
                if end.driving
                else {}
            )

        return Walk(begin=begin, step=step, whole=whole)

    def _with_breaks_placed(
        self, passage: Passage, limits: ByBreaks, edge: RouteArrays
    ) -> tuple[Label, Ticks]:
        """As on the host, a break is taken as soon as that wastes no time."""
        rests, paused = self.form._rests(self.problem, edge)[-1], jnp.int32(0)
        best = jnp.int32(2 * NEVER), jnp.int32(0), soonest(passage.start)
        for taken, (arrival, start) in enumerate(zip(passage.arrival, passage.start, strict=True)):
            paused += rests[taken - 1].length if taken else 0
            better = (arrival <= limits[taken]) & (start - paused <= best[0])
            best = choose(better, (start - paused, jnp.int32(taken), start), best)
        free = [jnp.where(best[1] == k, time, NEVER) for k, time in enumerate(passage.label.time)]
        return passage.label._replace(time=free), best[2]

    def _legs(self, edge: RouteArrays) -> list[Leg]:
        form, kept, target = self.form, times(edge), edge.onward
        return form.legs(
            *(kept.walked.way, edge.kind, edge.reloads, kept.ready),
            rests=form._rests(self.problem, edge),
            stay=form._stay(kept.stay, target),
            windows=form.windows_at(target, edge.kind),
            due=None
            if form.due is None
            else jnp.where(target == HOME, NEVER, at(form.due, target)),
        )

    def _advanced(self, label: Label, edge: RouteArrays) -> Passage:
        for leg in self._legs(edge):
            label = (passage := self.form.timetable.advance(label, leg)).label
        return passage

    def _retreated(self, limits: ByBreaks, edge: RouteArrays) -> tuple[ByBreaks, ByBreaks]:
        *back, visit = self._legs(edge)
        due, limits = self.form.timetable.retreat(limits, visit)
        for leg in back:
            limits = self.form.timetable.retreat(limits, leg)[1]
        return due, limits

    def _no_later(self, limits: ByBreaks, free: ByBreaks, edge: RouteArrays) -> ByBreaks:
        """With soft windows: held to the next stop's closing, or to how late it is anyway."""
        if (visit := self._legs(edge)[-1]).due is None:
            return limits
        pairs = zip(limits, free, strict=True)
        return [
            jnp.minimum(limit, jnp.maximum(visit.due + visit.stay, time)) for limit, time in pairs
        ]

    def _first_departures(self, edge: RouteArrays) -> ByBreaks:
        form, ready = self.form, times(edge).ready
        first = form.first_departure(edge.kind)
        excused = form.breaks.of_kind(edge.kind).excused_from if form.breaks else [0]
        first = first if ready is None else jnp.maximum(first, ready)
        moments = form.timetable.setting_out(first, excused, form.leaves_late)
        return [jnp.where(t <= form.last_departure(edge.kind), t, NEVER) for t in moments]

    def _excused_until(self, kind: Kind) -> ByBreaks:
        breaks = self.form.breaks
        return breaks.of_kind(kind).excused_until if breaks else [jnp.int32(SPAN)]


def _best_sample(ends: Samples, leaves: Samples) -> tuple[Ticks, Ticks, Bool[Array, ""]]:
    """The least time, its sample, and whether a much shorter one may lie beside it."""
    spans, sample = ends - leaves, jnp.arange(SAMPLES)
    time = least(spans)
    best = least(jnp.where(spans == time, sample, SAMPLES))
    # An end in between can gain no more than the next sample's departure does.
    doubt = jnp.minimum(spans - time, jnp.where(sample > best, leaves - at(leaves, best), NEVER))
    return time, best, -least(jnp.where(abs(sample - best) <= 1, -doubt, 0)) > time // CLOSE_ENOUGH
