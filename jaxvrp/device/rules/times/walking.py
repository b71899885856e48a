"""The walks that take a route's legs through the transition: out, home, and to its departure."""

from dataclasses import field
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
from jax import Array
from jaxtyping import Bool, Int

from jaxvrp.device.arrays import at, choose, least
from jaxvrp.device.fleet import Kind, of_kind
from jaxvrp.device.problem import DeviceProblem
from jaxvrp.device.routes import HOME, RouteArrays
from jaxvrp.device.rules.loads import Loads
from jaxvrp.device.rules.times.record import (
    Setup,
    Shift,
    Ticks,
    Walked,
    last,
    soonest,
    times,
)
from jaxvrp.device.rules.times.segment_form import SegmentForm
from jaxvrp.device.traits import Fields, Walk
from jaxvrp.device.units import NEVER, SPAN
from jaxvrp.timing.departures import TRIALS, overshoot, stepped_back
from jaxvrp.timing.transition import ByBreaks, Label, Leg, Passage, Rest

SAMPLES = 32
"""Ends of a route that are traced back to its departure at once, to find when it is quickest."""
ROUNDS = 3
"""Each samples around the best end of the last, fifteen times as finely."""
CLOSE_ENOUGH = 512
"""No round follows if the times beside the best differ by less than its time over this."""
_ROUNDING = 1024
"""In ticks: by how much a drive in traffic may differ, timed forwards and backwards."""
_GUESS = -1
"""The number of a trial that comes before those of the policy, and mostly ends where they would."""
Samples = Int[Array, " sample"]


class Passed(NamedTuple):
    """What a walk home carries of the edge that it passed last."""

    leave: ByBreaks
    finish: Ticks
    shift: Shift | None

    @classmethod
    def of(cls, edge: RouteArrays) -> "Passed":
        return cls(leave=(kept := times(edge)).leave, finish=kept.finish, shift=kept.shift)


class _Home(NamedTuple):
    limits: ByBreaks
    punctual: ByBreaks | None
    edge: Passed
    tail: Ticks
    stops: Int[Array, ""]


class _Back(NamedTuple):
    """Some ends of a route, traced back."""

    ends: Int[Array, "*sample"]
    limits: ByBreaks
    edge: Passed


class _Trial(NamedTuple):
    """Of one departure, with breaks after driving."""

    label: Label
    edge: Passed
    """The route's first."""
    departure: Ticks
    number: Int[Array, ""]
    unpaused: Shift | None
    """So far, as if there were no such breaks. Only where the first departure is a guess."""


class Walking(SegmentForm):
    reads: frozenset[str] = field(metadata={"static": True})
    """A `Signature`'s `time_reads`."""

    @property
    def keeps_shifts(self) -> bool:
        return self.leaves_late and bool(self.reads)

    @property
    def incremental(self) -> bool:
        """In traffic, or with pauses alone, the record is an estimate between refreshes anyway."""
        simple = not (self.windows[1:] or self.setup or self.keeps_trips)
        estimated = self.speeds or (self.pausing and not self.breaks)
        return simple and self.reload_time is None and bool(estimated)

    @property
    def estimates(self) -> bool:
        """Whether a route's departure is only found by a final refresh."""
        return bool(self.speeds) or self.incremental

    @property
    def _pauses_alone(self) -> bool:
        """The walk home then guesses the departure, which saves two walks in three."""
        return self.incremental and not self.speeds

    @property
    def _tries_departures(self) -> bool:
        return bool(self.pausing) and self.keeps_shifts

    @property
    def _keeps_departures(self) -> bool:
        return self.keeps_shifts and (self._replays or bool(self.pausing))

    @property
    def _samples(self) -> bool:
        return bool(self.speeds) and self.keeps_shifts

    @property
    def _replays(self) -> bool:
        return bool(self.reads & {"starts", "delay"})

    @property
    def _places_breaks(self) -> bool:
        return bool(self.breaks) and "starts" in self.reads and not self.speeds

    def walks(self, problem: DeviceProblem, final: bool) -> list[Walk]:
        walks, settled = [self._out(problem), self._home(problem)], final or not self.estimates
        if settled and (self.keeps_shifts or self._places_breaks) and not self._pauses_alone:
            walks.append(self._departure(problem))
        if settled and self._tries_departures:
            walks.append(self._trials(problem))
        if settled and self._replays:
            walks.append(self._replay(problem))
        weighed = self.breaks and self.breaks.limit_loads and problem.optional(Loads)
        return [walk._replace(reads=(Loads.name,)) for walk in walks] if weighed else walks

    def _out(self, problem: DeviceProblem) -> Walk:
        """Beside the label goes, in traffic, the latest that a quickest route could be there."""
        speeds = self.speeds

        def begin(edge: RouteArrays) -> tuple[Label, Ticks | None]:
            first = self._first_departures(edge)
            label = Label(first, lateness=None if self.due is None else [0 * t for t in first])
            label = label.at_outset(self.pausing_at(edge.kind))
            if self.late_price is not None:
                label = label._replace(fees=[jnp.float32(0)] * len(first))
            if not (self._samples and speeds):
                return label, None
            awaited = last([speeds.settled, *(jnp.where(t < NEVER, t, 0) for t in first)])
            return label, jnp.minimum(self.last_departure(edge.kind), awaited)

        def step(state: tuple[Label, Any], edge: RouteArrays) -> tuple[Any, Fields]:
            (label, latest), legs = state, self._legs(problem, edge)
            passage = self._advanced(label, legs)
            fields: Fields = {"leave": tuple(label.time)}
            if self.pausing:
                fields |= self._pauses(edge, passage)
            if speeds:
                fields["drive"] = jnp.clip(soonest(passage.arrival) - soonest(label.time), 0, SPAN)
                for leg in legs * self._samples:
                    latest = last([latest, *(gate[0] for gate in leg.gate)])
                    latest += speeds.at_worst(leg.work)
                    latest = jnp.clip(latest, *leg.windows[-1]) if leg.windows else latest
                    latest = jnp.minimum(latest + leg.stay, SPAN)
            return (passage.label, latest), fields

        def whole(state: tuple[Label, Any], kind: Kind) -> Fields:
            end, latest = self.timetable.finish(state[0], self._excused_until(kind)), state[1]
            (finish,), walked = end.time, Walked(lateness=end.lateness and end.lateness[0])
            walked = walked._replace(fees=end.fees and end.fees[0])
            if self._samples:
                for rest in self.breaks.rests(kind, []) if self.breaks else ():
                    latest = jnp.maximum(latest, rest.windows[-1][0]) + rest.length
                walked = walked._replace(ends=(finish, jnp.maximum(finish, latest)))
            return {"finish": finish, "walked": walked}

        return Walk(begin=begin, step=step, whole=whole)

    def _pauses(self, edge: RouteArrays, passage: Passage) -> Fields:
        """The least that they take on this edge, of the ways that exist."""
        assert passage.paused
        ways = [
            (start < NEVER, start, paused)
            for start, paused in zip(passage.start, passage.paused, strict=True)
        ]
        paused = soonest([jnp.where(exists, time, SPAN) for exists, _, time in ways])
        paused = jnp.where(paused < SPAN, paused, 0)
        earliest = None
        if times(edge).walked.earliest is not None:
            earliest = last([jnp.where(exists, start, 0) for exists, start, _ in ways])
        return {
            "drive": times(edge).drive + paused,
            "walked": Walked(paused=paused, earliest=earliest),
        }

    def _home(self, problem: DeviceProblem) -> Walk:
        def begin(edge: RouteArrays) -> _Home:
            limits = self._excused_until(edge.kind)
            return _Home(
                limits=limits,
                punctual=None if self.due is None else limits,
                edge=Passed.of(edge)._replace(leave=(jnp.int32(NEVER),) * len(limits)),
                tail=jnp.int32(0),
                stops=jnp.int32(-1),
            )

        def step(ahead: _Home, edge: RouteArrays) -> tuple[_Home, Fields]:
            kept, legs = times(edge), self._legs(problem, edge)
            (due, limits), visit = self._retreated(ahead.limits, legs), legs[-1]
            tail, punctual = jnp.minimum(ahead.tail + visit.stay, NEVER), ahead.punctual
            fields: Fields = {"deadline": tuple(due), "tail": tail}
            if kept.setup:
                changed = visit._replace(stay=visit.stay - kept.setup.saved)
                other = self.timetable.deadlines(ahead.limits, changed)
                fields["setup"] = Setup(deadline=tuple(other))
            if punctual:
                due, punctual = self._retreated(_no_later(punctual, ahead.edge.leave, visit), legs)
                fields["punctual"] = last(due)
            if (paused := kept.walked.paused) is not None:
                limits, punctual = jax.tree.map(lambda time: time - paused, (limits, punctual))
            return _Home(
                limits, punctual, Passed.of(edge), tail + kept.drive, ahead.stops + 1
            ), fields

        def whole(route: _Home, kind: Kind) -> Fields:
            latest = jnp.minimum(last(route.punctual or route.limits), self.last_departure(kind))
            shift, kept = Shift(busy=route.tail, latest=latest), route.edge
            if self.keeps_shifts and self._pauses_alone:
                time = shift.time(kept.finish)
                walked = Walked(time=time, departure=kept.finish - time, trial=jnp.int32(_GUESS))
                return {"shift": shift, "walked": walked}
            if not (self._samples and kept.shift):
                return {"shift": shift} if self.keeps_shifts else {}
            # Until its departure is sought again, the best one is taken to spare what it did.
            shift = shift._replace(spared=jnp.where(route.stops > 0, kept.shift.spared, 0))
            return {"shift": shift, "walked": Walked(time=shift.time(kept.finish))}

        return Walk(begin=begin, step=step, whole=whole, backward=True)

    def _departure(self, problem: DeviceProblem) -> Walk:
        """From the earliest end; or in traffic from many, of which the quickest wins."""

        def begin(edge: RouteArrays) -> _Back:
            ends = (kept := times(edge)).finish
            if self._samples:
                first, final = kept.walked.ends
                ends = first + (final - first) // (SAMPLES - 1) * jnp.arange(SAMPLES, dtype="int32")
            eased = ends + _ROUNDING * bool(self.speeds)
            limits = [jnp.minimum(eased, time) for time in self._excused_until(edge.kind)]
            return _Back(ends, limits, Passed.of(edge))

        def step(ahead: _Back, edge: RouteArrays) -> tuple[_Back, Fields]:
            legs, free = self._legs(problem, edge), ahead.edge.leave
            if self.speeds and self.due is not None:  # Or the way back may just miss an opening.
                free = [time + _ROUNDING // 4 for time in free]
            due, limits = self._retreated(_no_later(ahead.limits, free, legs[-1]), legs)
            snug = {"walked": Walked(snug=tuple(due))} if self._places_breaks else {}
            return _Back(ahead.ends, limits, Passed.of(edge)), snug

        def leaves(route: _Back, kind: Kind) -> Int[Array, "*sample"]:
            latest = self.last_departure(kind)
            options = (
                jnp.where((limit >= first) & (first < NEVER), jnp.minimum(limit, latest), 0)
                for limit, first in zip(route.limits, route.edge.leave, strict=True)
            )
            return last([*options, self.first_departure(kind)])

        def whole(route: _Back, kind: Kind) -> Fields:
            if not self.keeps_shifts:
                return {}
            leave, shift = leaves(route, kind), route.edge.shift
            trial = jnp.int32(0) if self.pausing else None
            if not (self._samples and shift):
                departure = leave if self._keeps_departures else None
                return {"walked": Walked(time=route.ends - leave, departure=departure, trial=trial)}
            time, best, rough = _best_sample(route.ends, leave)
            # Where waits decide its time, they hide how much of the driving is spared.
            waits = route.edge.finish - shift.latest >= time - time // CLOSE_ENOUGH
            spared = jnp.where(waits, jnp.maximum(shift.busy - time, 0), shift.busy - time)
            sides = (jnp.where(rough, best + side, edge) for side, edge in ((-1, 0), (1, SAMPLES)))
            walked = Walked(
                time=time,
                departure=at(leave, best) if self._keeps_departures else None,
                trial=trial,
                ends=tuple(at(route.ends, jnp.clip(side, 0, SAMPLES - 1)) for side in sides),
            )
            return {"shift": (None, None, spared), "walked": walked}

        def again(route: _Back, kind: Kind) -> Bool[Array, ""]:
            return _best_sample(route.ends, leaves(route, kind))[2]

        walk = Walk(begin=begin, step=step, whole=whole, backward=True)
        return walk._replace(again=again, rounds=ROUNDS) if self._samples else walk

    def _trials(self, problem: DeviceProblem) -> Walk:
        """From the departure that would be best without pauses, and sooner until they fit."""
        timetable = self.timetable._replace(worst_lateness=True)

        def begin(edge: RouteArrays) -> _Trial:
            kept = times(edge)
            first = self._setting_out_at(kept.walked.departure, kept.leave)
            label = Label(first, [0 * time for time in first]).at_outset(self.pausing_at(edge.kind))
            unpaused = Shift(busy=jnp.int32(0), latest=self.last_departure(edge.kind))
            tried = kept.walked.departure, kept.walked.trial
            return _Trial(label, Passed.of(edge), *tried, unpaused if self._pauses_alone else None)

        def step(trial: _Trial, edge: RouteArrays) -> tuple[_Trial, Fields]:
            label, (*legs, visit) = trial.label, self._legs(problem, edge)
            *earlier, (opens, closes) = visit.windows
            if visit.due is not None:
                closes = jnp.minimum(closes, jnp.maximum(visit.due, times(edge).walked.earliest))
            for leg in (*legs, visit._replace(windows=[*earlier, (opens, NEVER)], due=closes)):
                label = timetable.advance(label, leg).label
            if unpaused := trial.unpaused:
                there = jnp.minimum(unpaused.busy + visit.work, SPAN)
                latest = jnp.minimum(unpaused.latest, closes - there)
                unpaused = Shift(busy=jnp.minimum(there + visit.stay, SPAN), latest=latest)
            return trial._replace(label=label, unpaused=unpaused), {}

        def judged(trial: _Trial, kind: Kind) -> tuple[Ticks, Walked]:
            rule, first, finish = self.pausing_at(kind), trial.edge.leave[0], trial.edge.finish
            assert rule
            end, leave = timetable.finish(trial.label, self._excused_until(kind)), trial.departure
            over = overshoot(end, finish + leave - first if self.speeds else finish, rule)
            over = jnp.where((leave > first) & (finish < NEVER) & (rule.length > 0), over, 0)
            onward = stepped_back(leave, over, trial.number, rule, first)
            if trial.unpaused:
                best = jnp.maximum(finish - trial.unpaused.time(finish), first)
                # The policy's first step back is at most two breaks long.
                beyond = (best - leave > 2 * rule.length + rule.grain) & (rule.length > 0)
                failed = (trial.number == _GUESS) & (finish < NEVER) & ((over > 0) | beyond)
                over, onward = jnp.where(failed, 1, over), jnp.where(failed, best, onward)
            return over, Walked(
                time=jnp.where((over > 0) | (leave <= first), finish - first, end.time[0] - leave),
                departure=onward,
                trial=trial.number + 1,
            )

        return Walk(
            begin=begin,
            step=step,
            whole=lambda *state: {"walked": judged(*state)[1]},
            again=lambda *state: judged(*state)[0] > 0,
            rounds=TRIALS + self._pauses_alone,
        )

    def _setting_out_at(self, departure: Ticks, first: ByBreaks) -> ByBreaks:
        departure = jnp.maximum(departure - _ROUNDING * bool(self.speeds), soonest(first))
        return [jnp.where(time <= departure, departure, NEVER) for time in first]

    def _replay(self, problem: DeviceProblem) -> Walk:
        """From the real departure, for the starts of service and the time at the wheel."""

        def begin(edge: RouteArrays) -> tuple[Label, Ticks]:
            first = self._first_departures(edge)
            if (departure := times(edge).walked.departure) is not None:
                later = self._setting_out_at(departure, first)
                first = choose(self.waits, later, first)
            zeros = [0 * time for time in first]
            late = None if self.due is None else zeros
            label = Label(first, late, driving=zeros if "delay" in self.reads else None)
            return label.at_outset(self.pausing_at(edge.kind)), zeros[0]

        def step(state: tuple[Label, Ticks], edge: RouteArrays) -> tuple[Any, Fields]:
            legs, kept = self._legs(problem, edge), times(edge)
            passage = self._advanced(state[0], legs)
            label, work = passage.label, jnp.minimum(state[1] + kept.walked.way.drive, NEVER)
            if "starts" not in self.reads:
                return (label, work), {}
            start, limits = passage.start[0], kept.walked.snug or kept.deadline
            if self.breaks:
                label, start = _with_breaks_placed(passage, limits, legs[-1])
            return (label, work), {"walked": Walked(start=start)}

        def whole(state: tuple[Label, Ticks], kind: Kind) -> Fields:
            end = self.timetable.finish(state[0], self._excused_until(kind))
            return {"walked": Walked(delay=end.driving[0] - state[1])} if end.driving else {}

        return Walk(begin=begin, step=step, whole=whole)

    def _rests(self, problem: DeviceProblem, edge: RouteArrays, before_reload: bool) -> list[Rest]:
        if not self.breaks:
            return []
        loads = self.breaks.limit_loads and problem.optional(Loads)
        return self.breaks.rests(edge.kind, loads.aboard(edge, before_reload) if loads else [])

    def _legs(self, problem: DeviceProblem, edge: RouteArrays) -> list[Leg]:
        kept, target = times(edge), edge.onward
        sides = (True, False) if problem.reloading else (False,)
        due = None if self.due is None else jnp.where(target == HOME, NEVER, at(self.due, target))
        legs = self.legs(
            *(kept.walked.way, edge.kind, edge.reloads, kept.ready),
            rests=[self._rests(problem, edge, before_reload) for before_reload in sides],
            stay=self.kept_stay(kept.stay, target),
            windows=self.windows_at(target, edge.kind),
            due=due,
            price=None if self.late_price is None else self.late_price_at(target),
        )
        pausing = self.pausing_at(edge.kind)
        return [leg._replace(pausing=pausing) for leg in legs]

    def _advanced(self, label: Label, legs: list[Leg]) -> Passage:
        passage = self.timetable.advance(label, legs[0])
        for leg in legs[1:]:
            paused, passage = passage.paused, self.timetable.advance(passage.label, leg)
            if paused and passage.paused:
                passage = passage._replace(paused=list(map(jnp.add, paused, passage.paused)))
        return passage

    def _retreated(self, limits: ByBreaks, legs: list[Leg]) -> tuple[ByBreaks, ByBreaks]:
        due, limits = self.timetable.retreat(limits, legs[-1])
        for leg in legs[:-1]:
            limits = self.timetable.retreat(limits, leg)[1]
        return due, limits

    def _first_departures(self, edge: RouteArrays) -> ByBreaks:
        first, ready, kind = self.first_departure(edge.kind), times(edge).ready, edge.kind
        excused = [of_kind(t, kind) for t in self.breaks.excused_from] if self.breaks else [0]
        first = first if ready is None else jnp.maximum(first, ready)
        either = (self.timetable.setting_out(first, excused, waits) for waits in (True, False))
        moments = choose(self.waits, *either)
        return [jnp.where(t <= self.last_departure(kind), t, NEVER) for t in moments]

    def _excused_until(self, kind: Kind) -> ByBreaks:
        breaks = self.breaks
        return [of_kind(t, kind) for t in breaks.excused_until] if breaks else [jnp.int32(SPAN)]


def _no_later(limits: ByBreaks, free: ByBreaks, visit: Leg) -> ByBreaks:
    """With soft windows: held to the visit's closing, or to how late it is anyway."""
    if visit.due is None:
        return limits
    pairs = zip(limits, free, strict=True)
    return [jnp.minimum(limit, jnp.maximum(visit.due + visit.stay, time)) for limit, time in pairs]


def _with_breaks_placed(passage: Passage, limits: ByBreaks, leg: Leg) -> tuple[Label, Ticks]:
    """As on the host, a break is taken as soon as that wastes no time."""
    best, paused = (jnp.int32(2 * NEVER), jnp.int32(0), soonest(passage.start)), jnp.int32(0)
    for taken, (arrival, start) in enumerate(zip(passage.arrival, passage.start, strict=True)):
        paused += leg.rests[taken - 1].length if taken else 0
        better = (arrival <= limits[taken]) & (start - paused <= best[0])
        best = choose(better, (start - paused, jnp.int32(taken), start), best)
    free = [jnp.where(best[1] == k, time, NEVER) for k, time in enumerate(passage.label.time)]
    return passage.label._replace(time=free), best[2]


def _best_sample(ends: Samples, leaves: Samples) -> tuple[Ticks, Ticks, Bool[Array, ""]]:
    """The least time, its sample, and whether a much shorter one may lie beside it."""
    spans, sample = ends - leaves, jnp.arange(SAMPLES)
    time = least(spans)
    best = least(jnp.where(spans == time, sample, SAMPLES))
    # An end in between can gain no more than the next sample's departure does.
    doubt = jnp.minimum(spans - time, jnp.where(sample > best, leaves - at(leaves, best), NEVER))
    return time, best, -least(jnp.where(abs(sample - best) <= 1, -doubt, 0)) > time // CLOSE_ENOUGH
