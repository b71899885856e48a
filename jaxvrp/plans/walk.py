"""Take the transition along many routes at once, out or back, a leg of each at a time."""

from collections.abc import Callable, Iterator
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from jaxtyping import Bool, Float, Int

from jaxvrp.plans.hours import NEVER, gates, hours_of
from jaxvrp.plans.legs import Amounts, Index, Legs, in_step, running
from jaxvrp.timing.transition import ByBreaks, Label, Leg, Passage, Rest
from jaxvrp.timing.windows import Moment, Spans, earliest

ByLeg = Float[np.ndarray, "taken leg"]
ByRun = Float[np.ndarray, "taken run"]
"""Both for each number of breaks taken. A run is a route, or one trial of it."""
Runs = Int[np.ndarray, " run"]
Choice = Callable[[Index, Passage], Passage]
"""Drops ways from a passage of some legs."""


class Deadlines(NamedTuple):
    arrival: ByLeg
    departure: ByLeg


class Trace(NamedTuple):
    """The best way along each route."""

    exists: Bool[np.ndarray, " route"]
    excused: Int[np.ndarray, " route"]
    taken: Index
    """How many breaks lie behind it: at its departure, and at the end of each leg."""
    start: Amounts


class Walk:
    def __init__(self, legs: Legs) -> None:
        instance, hours = legs.instance, hours_of(legs.instance)
        self.legs, self.hours, self.timetable = legs, hours, hours.timetable
        self.place = legs.stop.copy()
        self.place[legs.last] = hours.return_of(kind := legs.kind[legs.last])
        self.excused_from = np.minimum(hours.breaks.excused_from, NEVER)[kind].T
        self.excused_until = hours.breaks.excused_until[kind].T
        self.leaves_from, self.leaves_by = hours.leaves_from[kind], hours.leaves_by[kind]
        loads = legs.loads if np.isfinite(hours.breaks.max_load).any() else None
        self._rests, self.gate = hours.rests(legs.kind, loads), list[tuple[Amounts, Amounts]]()
        if self._rests or hours.pausing or instance.releases is not None or legs.reloads.any():
            self.gate.append(gates(legs))
        self.soft = Leg(
            work=legs.measured[1],
            road=instance.traffic and instance.traffic.class_of(legs.origin, legs.reached),
            stay=legs.stays,
            windows=hours.soft_windows(self.place),
            rests=hours.lenient_rests(self._rests),
            gate=[(ready, np.inf) for ready, _ in self.gate],
            pausing=hours.pausing_at(legs.kind),
        )
        """All legs, on which a vehicle that is late goes on regardless."""

    @cached_property
    def closes(self) -> Amounts:
        return self.hours.closes[self.place]

    def exact(self, closes: Amounts) -> Leg:
        """All legs, with these closings for their last windows."""
        *earlier, (opens, _) = self.hours.windows(self.place)
        windows = [*earlier, (opens, closes)]
        return self.soft._replace(windows=windows, rests=self._rests, gate=self.gate)

    def outward(self, exact: Leg) -> Leg:
        return exact.with_spans(self.hours.lenient)

    def backward(self, exact: Leg, finish: Float[np.ndarray, " route"]) -> Leg:
        """On the way back, a moment may miss an opening by the rounding of the route's end."""
        early = self.hours.margin(finish)[self.legs.route]
        return exact.with_spans(lambda spans: [(opens - early, end) for opens, end in spans])

    def starts(self, leave: Float[np.ndarray, " route"]) -> Amounts:
        """Without breaks, a label is one time, and `passages` would mostly be packing it."""
        leg, first = self.soft, self.legs.first
        steady = not (leg.gate or self.hours.has_openings or self.timetable.traffic)
        if steady and len(first) ** 2 < len(leg.work):  # Long routes are summed in one go each.
            spent = np.column_stack([np.roll(leg.stay, 1), leg.work])
            spent[first, 0] = leave
            restarts = np.column_stack([self.legs.opens_route, np.zeros(len(spent), bool)])
            return np.minimum(running(spent.ravel(), restarts.ravel())[1::2], NEVER)
        order, places = self._steps
        start, time = np.empty(len(leg.work)), leave[order]
        for place in places:
            time = time[: len(place)]
            if leg.gate:
                time = earliest(time, _spans(leg.gate, place), NEVER)
            time = self.timetable.drive(time, Leg(leg.work[place], _some(leg.road, place))).arrival
            if self.hours.has_openings:
                time = earliest(time, _spans(leg.windows, place), NEVER)
            start[place] = time
            time = time + leg.stay[place]
        return start

    def passages(
        self, leg: Leg, label: Label, choice: Choice | None = None, worst_lateness: bool = False
    ) -> Callable[[Callable[[Passage], Any]], np.ndarray]:
        """Out along all routes. Returns what lays any field of the passages out by leg."""
        order, places = self._steps
        timetable = self.timetable._replace(worst_lateness=worst_lateness)
        label, passages = _only(label, order), []
        for place in places:
            if len(place) < len(label.time[0]):
                label = _only(label, slice(len(place)))
            passage = timetable.advance(label, at(leg, place))
            passages.append(choice(place, passage) if choice else passage)
            label = passages[-1].label

        def by_leg(field: Callable[[Passage], Any]) -> np.ndarray:
            steps = zip(*map(field, passages), strict=True)
            return np.array([np.concatenate(each)[self._position] for each in steps])

        return by_leg if places else lambda _: np.zeros((len(label.time), 0))

    def traced(self, leg: Leg, first: ByRun) -> Trace:
        """The way that is least late, and then ends soonest."""
        label, last = Label(time=list(first), lateness=list(np.zeros(first.shape))), self.legs.last
        by_leg, until = self.passages(leg, label), self.hours.eased(self.excused_until)
        start = by_leg(lambda p: p.start)
        before = by_leg(lambda p: np.broadcast_arrays(*p.breaks_before or (), p.start[0])[:-1])
        ends, late = start[:, last], by_leg(lambda p: p.label.lateness)[:, last]
        best = self.timetable.finish(Label(time=list(ends), lateness=list(late)), list(until))
        chosen = (ends == best.time) & (late == best.lateness) & (ends <= until)
        behind, taken = chosen.argmax(0), np.zeros(len(self.place), int)
        for place in reversed(self._steps[1]):
            route = self.legs.route[place]
            taken[place], behind[route] = behind[route], before[behind[route], place]
        start = start[taken, np.arange(len(taken))]
        return Trace(exists=best.time[0] < NEVER, excused=behind, taken=taken, start=start)

    def finishes(self, leg: Leg, route: Runs, first: ByRun) -> Float[np.ndarray, " run"]:
        """Of trials that set out at `first`, without pauses after driving."""
        legs, times, leg = self.legs, first.copy(), leg._replace(pausing=None)
        for run, place in _following(legs.first[route], (legs.last - legs.first + 1)[route], 1):
            passage = self.timetable.advance(Label(list(times[:, run])), at(leg, place))
            times[:, run] = passage.label.time
        return self.rested(times, route)

    def rested(self, ends: ByRun, route: Runs | slice = slice(None)) -> Float[np.ndarray, " run"]:
        """The soonest of the ends that owe no break."""
        if len(ends) == 1:
            return ends[0]
        until = self.hours.eased(self.excused_until[:, route])
        return self.timetable.finish(Label(list(ends)), list(until)).time[0]

    def deadlines(self, leg: Leg, finish: Float[np.ndarray, " route"]) -> Deadlines:
        """The latest moments that end each route by `finish`."""
        legs, shape = self.legs, (len(self.excused_until), len(self.place))
        order, places = in_step(legs.last, legs.last - legs.first + 1, -1)
        leg = leg._replace(pausing=None)
        latest = Deadlines(arrival=np.empty(shape), departure=np.empty(shape))
        limits: ByBreaks = list(np.minimum(finish, self.excused_until)[:, order])
        for place in places:
            due, limits = self.timetable.retreat([t[: len(place)] for t in limits], at(leg, place))
            for taken, (arrival, departure) in enumerate(zip(due, limits, strict=True)):
                latest.arrival[taken][place], latest.departure[taken][place] = arrival, departure
        return latest

    def departures(self, leg: Leg, index: Runs, limits: ByRun) -> ByRun:
        """The latest from the depot with which trials begin the legs at `index` by `limits`."""
        limits, before = limits.copy(), index - self.legs.first[self.legs.route[index]]
        for run, place in _following(index - 1, before, -1):
            limits[:, run] = self.timetable.retreat(list(limits[:, run]), at(leg, place))[1]
        return limits

    @cached_property
    def _steps(self) -> tuple[Runs, list[Int[np.ndarray, " _"]]]:
        return in_step(self.legs.first, self.legs.last - self.legs.first + 1)

    @cached_property
    def _position(self) -> Index:
        """Of each leg among those of all steps."""
        position = np.empty(len(self.place), int)
        position[np.concatenate(self._steps[1])] = np.arange(len(position))
        return position


def at(leg: Leg, index: Index) -> Leg:
    """Some of many legs."""
    rests = [
        Rest(rest.length[index], _spans(rest.windows, index), _some(rest.allowed, index))
        for rest in leg.rests
    ]
    return Leg(
        work=leg.work[index],
        road=_some(leg.road, index),
        stay=leg.stay[index],
        windows=_spans(leg.windows, index),
        rests=rests,
        gate=leg.gate and _spans(leg.gate, index),
        due=_some(leg.due, index),
        pausing=leg.pausing and leg.pausing.each(lambda values: values[index]),
    )


def _spans(windows: Spans, index: Index) -> Spans:
    return [(opens[index], _some(closes, index)) for opens, closes in windows]


def _some(values: Moment, index: Index) -> Moment:
    return values[index] if isinstance(values, np.ndarray) else values


def _following(begin: Index, count: Runs, direction: int) -> Iterator[tuple[Runs, Index]]:
    order, places = in_step(begin, count, direction)
    return ((order[: len(place)], place) for place in places)


def _only(label: Label, runs: Runs | slice) -> Label:
    return label.each(lambda values: values[runs])
