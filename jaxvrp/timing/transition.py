"""The transition that times a route leg by leg: leave, travel and rest, wait to open, and stay.

A label has a time for each number of breaks taken, so one pass finds the best leg for each break.
On its leg a break starts as soon as it can, and may interrupt the drive. Pauses after driving are
taken on the way out alone, so with them a deadline is only a bound.
"""

from collections.abc import Callable, Sequence
from functools import reduce
from typing import Any, NamedTuple, Protocol

from jaxvrp.timing.pauses import Driver, Pausing, Road, Stint, either
from jaxvrp.timing.windows import Moment, Spans, earliest, latest

ByBreaks = Sequence[Moment]
"""One for each number of breaks taken, from none."""


class Travel(Protocol):
    """Speeds that change with the time of day. Work is driving time at a factor of 1."""

    def arrival(self, leave: Moment, work: Moment, road: Any) -> Moment: ...

    def departure(self, arrival: Moment, work: Moment, road: Any) -> Moment: ...

    def work(self, begin: Moment, end: Moment, road: Any) -> Moment: ...


class Rest(NamedTuple):
    """A break, as it could be taken on one leg."""

    length: Moment
    windows: Spans
    allowed: Any = True
    """By the load on board."""


class Leg(NamedTuple):
    """A drive and the visit at its end. A reload is a visit too, and the leg after has a gate."""

    work: Moment
    road: Any = None
    """Its class, in traffic."""
    stay: Moment = 0
    windows: Spans = ()
    """For the start of the stay. None at all is no limit."""
    rests: Sequence[Rest] = ()
    gate: Spans = ()
    """When the vehicle may leave the leg's origin."""
    due: Moment | None = None
    """A later start is late, but allowed. The last window must then stay open past it."""
    price: Any = None
    """Of being late."""
    pausing: Pausing | None = None

    def with_spans(self, change: Callable[[Spans], Spans]) -> "Leg":
        """With all its windows changed: the stay's, the breaks' and the gate."""
        rests = [rest._replace(windows=change(rest.windows)) for rest in self.rests]
        return self._replace(windows=change(self.windows), rests=rests, gate=change(self.gate))


class Label(NamedTuple):
    """When a vehicle is free to drive on, and what is counted of its way there."""

    time: ByBreaks
    lateness: ByBreaks | None = None
    """Of two ways with as many breaks, the one that is less late is kept, and else the sooner."""
    driving: ByBreaks | None = None
    fees: ByBreaks | None = None
    """For its lateness."""
    stints: Sequence[Stint] | None = None
    """Of two ways that are as soon, the one with more driving left is kept."""

    def at_outset(self, pausing: Pausing | None) -> "Label":
        return self._replace(stints=[pausing.outset] * len(self.time)) if pausing else self

    def each(self, change: Callable[[Moment], Moment]) -> "Label":
        stints = self.stints and [Stint(*map(change, stint)) for stint in self.stints]
        time, *sums = (field and list(map(change, field)) for field in self[:-1])
        return Label(time, *sums, stints)  # type: ignore[arg-type, call-arg]


class Passage(NamedTuple):
    """How a leg is driven, by the number of breaks taken at its end."""

    arrival: ByBreaks
    start: ByBreaks
    label: Label
    breaks_before: ByBreaks | None
    """How many were taken before this leg, where the label counts more than time."""
    paused: ByBreaks | None = None
    """For how long the limit on driving held it up."""


class Drive(NamedTuple):
    """A vehicle on a leg."""

    moving: Moment
    """Since when."""
    arrival: Moment
    """If it rests no more."""


class Timetable(NamedTuple):
    never: Moment
    """A finite time beyond all windows, which stands for what cannot be done."""
    traffic: Travel | None = None
    short_legs: bool = False
    """No leg is endless, so a plain drive need not be held within `never`, which saves time."""
    most_pauses: int = 0
    """After driving, on one leg."""
    worst_lateness: bool = False
    """A label has the greatest lateness of its way, in place of the sum."""

    def advance(self, label: Label, leg: Leg) -> Passage:
        xp = label.time[0].__array_namespace__()
        ways: list[list[_Way]] = [[] for _ in label.time]
        for before, time in enumerate(label.time):
            if leg.pausing:
                for taken, way in enumerate(self._ways_with_pauses(label, leg, before), before):
                    ways[taken].append(way)
                continue
            drive = self.drive(self._opened(time, leg.gate), leg)
            driven = label.driving[before] if label.driving else None
            ways[before].append(self._way(label, leg, before, drive, driven))
            for taken, rest in enumerate(leg.rests[before:], before + 1):
                start, resumed = self.rest(drive, rest, leg)
                if driven is not None:
                    driven = driven + xp.minimum(start, drive.arrival) - drive.moving
                drive = resumed
                ways[taken].append(self._way(label, leg, before, drive, driven))
        best = [reduce(_better, each) for each in ways]
        starts = [w.start if w.stint else self._opened(w.arrival, leg.windows) for w in best]
        onward = Label(
            time=[xp.minimum(start + leg.stay, self.never) for start in starts],
            lateness=label.lateness and [way.lateness for way in best],
            driving=label.driving and [way.driving for way in best],
            fees=label.fees and [way.fees for way in best],
            stints=[way.stint for way in best] if leg.pausing else None,
        )
        counted = label.lateness or label.driving
        return Passage(
            arrival=[way.arrival for way in best],
            start=starts,
            label=onward,
            breaks_before=[way.breaks_before for way in best] if counted else None,
            paused=[way.paused for way in best] if leg.pausing else None,
        )

    def road(self, leg: Leg) -> Road:
        assert leg.pausing
        return Road(
            rule=leg.pausing,
            arrival=lambda leave, work: self._arrival(leave, work, leg),
            work=lambda begin, end: self._work(begin, end, leg),
            never=self.never,
            most_pauses=self.most_pauses,
        )

    def retreat(self, limits: ByBreaks, leg: Leg) -> tuple[ByBreaks, ByBreaks]:
        """The inverse: the latest arrivals and departures that end the stay by `limits`."""
        xp, due = limits[0].__array_namespace__(), self.deadlines(limits, leg)
        leaving = [self._departure(time, leg.work, leg) for time in due]
        for taken, (end, leave) in enumerate(list(zip(due, leaving, strict=True))):
            for before in reversed(range(taken)):
                rests = leg.rests[before:taken]
                end, leave = self._rest_before(end, leave, due[taken], rests, leg)  # noqa: PLW2901
                leaving[before] = xp.maximum(leaving[before], leave)
        return due, [self._closed(time, leg.gate) for time in leaving]

    def deadlines(self, limits: ByBreaks, leg: Leg) -> ByBreaks:
        """The latest arrivals that end the stay by `limits`."""
        return [self._closed(limit - leg.stay, leg.windows) for limit in limits]

    def drive(self, leave: Moment, leg: Leg) -> Drive:
        return Drive(moving=leave, arrival=self._arrival(leave, leg.work, leg))

    def rest(self, drive: Drive, rest: Rest, leg: Leg) -> tuple[Moment, Drive]:
        """When the break starts, and the drive after it."""
        xp = drive.moving.__array_namespace__()
        start = self.rest_start(drive.moving, rest)
        end, left = start + rest.length, self._work(start, xp.maximum(start, drive.arrival), leg)
        return start, Drive(moving=end, arrival=self._arrival(end, left, leg))

    def rest_start(self, moving: Moment, rest: Rest) -> Moment:
        start = earliest(moving, rest.windows, self.never)
        if rest.allowed is True:
            return start
        return start.__array_namespace__().where(rest.allowed, start, self.never)

    def setting_out(self, soonest: Moment, excused_from: ByBreaks, may_wait: bool) -> ByBreaks:
        """The earliest departures at which so many breaks are not owed."""
        xp = soonest.__array_namespace__()
        if may_wait:
            return [xp.maximum(soonest, since) for since in excused_from]
        return [xp.where(soonest >= since, soonest, self.never) for since in excused_from]

    def finish(self, label: Label, excused_until: ByBreaks) -> Label:
        """The best end that owes no break, as a label of one entry."""
        xp = label.time[0].__array_namespace__()

        def ending(taken: int) -> _Way:
            rested, time = label.time[taken] <= excused_until[taken], label.time[taken]
            late = xp.where(rested, label.lateness[taken], self.never) if label.lateness else None
            return _Way(
                arrival=xp.where(rested, time, self.never),
                lateness=late,
                driving=label.driving[taken] if label.driving else None,
                breaks_before=taken,
                fees=label.fees[taken] if label.fees else None,
            )

        best = reduce(_better, map(ending, range(len(label.time))))
        return Label(
            time=[best.arrival],
            lateness=label.lateness and [best.lateness],
            driving=label.driving and [best.driving],
            fees=label.fees and [best.fees],
        )

    def _ways_with_pauses(self, label: Label, leg: Leg, before: int) -> "list[_Way]":
        """With no further break, with one, and so on."""
        road, free = self.road(leg), label.time[before]
        stint = label.stints[before] if label.stints else road.rule.outset

        def way(driver: Driver) -> _Way:
            there = road.arrived(driver)
            start = self._opened(there.arrival, leg.windows)
            driven = label.driving[before] + there.driven if label.driving else None
            return self._way(
                label, leg, before, Drive(there.moving, there.moving), driven
            )._replace(
                start=start,
                stint=road.rule.after(there.stint, start - there.halted),
                paused=there.paused,
                grain=road.rule.grain,
            )

        drivers = [
            road.begun(free, self._opened(free, leg.gate) if leg.gate else None, stint, leg.work)
        ]
        for rest in leg.rests[before:]:
            start = self.rest_start(drivers[-1].moving, rest)
            drivers.append(road.rested(drivers[-1], start, rest.length))
        return list(map(way, drivers))

    def _way(self, label: Label, leg: Leg, before: int, drive: Drive, driven: Any) -> "_Way":
        xp, arrival, late = drive.arrival.__array_namespace__(), drive.arrival, None
        fees = label.fees[before] if label.fees else None
        if label.fees and leg.due is not None:
            fees = fees + leg.price * xp.maximum(arrival - leg.due, 0)
        if label.lateness:
            late = label.lateness[before]
            if leg.due is not None and self.worst_lateness:
                late = xp.maximum(late, arrival - leg.due)
            elif leg.due is not None:
                late = xp.minimum(late + xp.maximum(arrival - leg.due, 0), self.never - 1)
            possible = arrival < self.never
            if leg.windows:
                possible &= arrival <= leg.windows[-1][1]
            late = xp.where(possible, late, self.never)
        if driven is not None:
            driven = xp.clip(driven + arrival - drive.moving, 0, self.never)
        return _Way(arrival=arrival, lateness=late, driving=driven, breaks_before=before, fees=fees)

    def _rest_before(
        self, end: Moment, resume: Moment, due: Moment, rests: Sequence[Rest], leg: Leg
    ) -> tuple[Any, Any]:
        """The latest start of the first break that is over by `end`, and the departure before."""
        xp, start, (rest, *later) = end.__array_namespace__(), -self.never, rests
        last, wanted = end - rest.length, resume - rest.length
        for opens, closes in rest.windows:
            start = xp.where(opens <= last, xp.minimum(xp.maximum(wanted, opens), closes), start)
        if rest.allowed is not True:
            start = xp.where(rest.allowed, start, -self.never)
        work = self._work(resume, xp.maximum(resume, start + rest.length), leg)
        if later and self.traffic:  # Held up, it may push the later breaks into other traffic.
            drive = self.drive(start + rest.length, leg)
            for following in later:
                drive = self.rest(drive, following, leg)[1]
            work = xp.where(start > wanted, self._work(due, xp.maximum(due, drive.arrival), leg), 0)
        end = xp.where(start > -self.never, latest(last, rest.windows, self.never), start)
        return end, self._departure(start, work, leg)

    def _arrival(self, leave: Moment, work: Moment, leg: Leg) -> Moment:
        if self.short_legs and not (self.traffic or leg.rests):
            return leave + work
        time = self.traffic.arrival(leave, work, leg.road) if self.traffic else leave + work
        return time.__array_namespace__().minimum(time, self.never)

    def _departure(self, arrival: Moment, work: Moment, leg: Leg) -> Moment:
        if self.short_legs and not (self.traffic or leg.rests):
            return arrival - work
        time = self.traffic.departure(arrival, work, leg.road) if self.traffic else arrival - work
        return time.__array_namespace__().maximum(time, -self.never)

    def _work(self, begin: Moment, end: Moment, leg: Leg) -> Moment:
        return self.traffic.work(begin, end, leg.road) if self.traffic else end - begin

    def _opened(self, time: Moment, windows: Spans) -> Moment:
        return earliest(time, windows, self.never) if windows else time

    def _closed(self, time: Moment, windows: Spans) -> Moment:
        return latest(time, windows, self.never) if windows else time


class _Way(NamedTuple):
    """One way to the end of a leg."""

    arrival: Moment
    lateness: Moment | None
    driving: Moment | None
    breaks_before: Any
    fees: Moment = None
    start: Moment = None
    stint: Any = None
    paused: Moment = None
    grain: Moment = None
    """The last four with pauses after driving."""


def _better(one: _Way, other: _Way) -> _Way:
    xp = one.arrival.__array_namespace__()
    if one.lateness is None and one.driving is None and one.stint is None:
        return one._replace(arrival=xp.minimum(one.arrival, other.arrival))
    wins = _is_fresher(other, one) if one.stint else other.arrival < one.arrival
    if one.lateness is not None:
        wins = xp.where(other.lateness == one.lateness, wins, other.lateness < one.lateness)
    return either(wins, other, one)


def _is_fresher(one: _Way, other: _Way) -> Any:
    """Sooner; or as soon and with more driving left; or with as much and a shorter pause owed."""
    fresher = one.stint.owed < other.stint.owed
    for own, theirs in ((other.stint.left, one.stint.left), (one.start, other.start)):
        fresher = (own + one.grain < theirs) | (fresher & (own <= theirs + one.grain))
    return fresher
