"""The one record of when routes are driven. What only outputs need is worked out when asked for.

Times count from the first depot's opening, which keeps them precise on any clock.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from jaxtyping import Bool, Float, Int

from jaxvrp.plans.departure import (
    ByRoute,
    Earliest,
    departure_with_pauses,
    latest_departure,
    quickest_departure,
)
from jaxvrp.plans.halts import Halts, Visits, halts_of
from jaxvrp.plans.hours import NEVER, endless
from jaxvrp.plans.legs import Amounts, Index, Legs
from jaxvrp.plans.walk import ByRun, Choice, Deadlines, Walk
from jaxvrp.timing.pauses import Stint
from jaxvrp.timing.transition import Drive, Label, Leg, Passage
from jaxvrp.timing.windows import earliest, in_time


class Record(NamedTuple):
    """Each leg as it is driven, from the route's real departure."""

    departure: Amounts
    """From its origin."""
    arrival: Amounts
    start: Amounts
    """At a reload, of the loading. The rest of that stay is a wait for goods."""
    leave: Amounts
    driving: Amounts
    """Time at the wheel."""
    pauses: Float[np.ndarray, "3 pause leg"]
    """When the driving before a break ends, its start and its end. NaN but on its own leg."""
    halts: Halts | None = None
    """Where any vehicle has breaks after driving."""


class Times:
    """A route ends as early as it can. One that is late goes on regardless.

    With `soft_windows`, a break is rather taken at the price of being late than missed. So it
    is where a stop's `max_late` allows.
    """

    def __init__(self, legs: Legs, soft_windows: bool) -> None:
        self.legs, self._walk = legs, (walk := Walk(legs))
        self._may_wait = legs.instance.departure == "latest"
        gate = [(ready[legs.first], np.inf) for ready, _ in walk.gate]
        soonest = earliest(walk.leaves_from, gate, NEVER) if gate else walk.leaves_from
        excused = list(walk.excused_from)
        self._first = np.array(walk.timetable.setting_out(soonest, excused, self._may_wait))
        self._on_time = walk.hours.on_time[walk.place]
        lenient = legs.instance.max_late.any()
        due = walk.hours.eased(self._on_time) if lenient else walk.hours.due[walk.place]
        self._set_out(due)
        self.earliest: Amounts = self._start
        """The starts of a vehicle that does not wait at its depot. Lateness counts from these."""
        self._late = self._start > due
        if walk.soft.rests and (faulty := self._any(self._late) | ~self._drivable).any():
            closings = [walk.closes] if lenient else []
            if soft_windows:
                hard = (legs.stop == 0) | (walk.closes > self._on_time)
                closings.append(np.where(hard, walk.closes, np.inf))
            mended = self._soften(faulty, due, closings) if closings else ~faulty
            self._drivable &= mended
        self.lateness: Amounts = np.zeros(len(due))
        if len(late := np.flatnonzero(self._late)):
            self.lateness[late] = endless(self.earliest[late]) - self._on_time[late]

    @property
    def leaves(self) -> ByRoute:
        """When its time begins to count, which is when its loading begins."""
        loading = self.legs.instance.kinds.loading_time[self.legs.kind[self.legs.first]]
        return (self._outing[0] if self._may_wait else self._walk.leaves_from) - loading

    @property
    def finish(self) -> ByRoute:
        return endless(self._outing[1] if self._may_wait else self._finish)

    @cached_property
    def record(self) -> Record:
        legs, walk, timetable = self.legs, self._walk, self._walk.timetable
        leaving = self._outing[0] if self._may_wait else self._first[0]
        behind, choice = self._choice_of_breaks(leaving)
        first = np.where(np.arange(len(self._first))[:, None] == behind, leaving, NEVER)
        by_leg = walk.passages(walk.soft, Label(list(first)), choice)
        free = by_leg(lambda p: p.label.time)
        taken, free = (free.argmin(0), np.arange(len(legs.stop))), free.min(0)
        before, departure = np.roll(taken[0], 1), np.roll(free, 1)
        before[legs.first], departure[legs.first] = behind, leaving
        if walk.gate:
            departure = earliest(departure, walk.soft.gate, NEVER)
        resting = [(before <= index) & (index < taken[0]) for index in range(len(walk.soft.rests))]
        start, halts = endless(by_leg(lambda p: p.start)[taken]), None
        leave = endless(np.where(legs.ends_route, free, np.roll(departure, -1)))
        if walk.soft.pausing:
            stints = (by_leg(lambda p, i=i: [s[i] for s in p.label.stints])[taken] for i in (0, 1))  # type: ignore[misc]
            visits = Visits(departure, start, leave, Stint(*stints))
            arrival, driving, pauses, halts = halts_of(walk, visits, resting)
        else:
            arrival, driving, pauses = self._driven(departure, resting)
        timed = np.isfinite(arrival) & bool(timetable.traffic)
        return Record(
            departure=endless(departure),
            arrival=arrival,
            start=np.where(legs.reloads, np.maximum(start, leave - walk.soft.stay), start),
            leave=leave,
            driving=np.where(timed, driving, walk.soft.work),
            pauses=pauses,
            halts=halts,
        )

    def _driven(
        self, departure: Amounts, resting: list[Bool[np.ndarray, " leg"]]
    ) -> tuple[Amounts, Amounts, Float[np.ndarray, "3 pause leg"]]:
        """The arrivals, the times at the wheel and the breaks, each on the legs marked for it."""
        timetable, leg = self._walk.timetable, self._walk.soft
        drive, driving = timetable.drive(departure, leg), np.zeros(len(departure))
        pauses = np.full((3, len(leg.rests), len(departure)), np.nan)
        for index, (rest, here) in enumerate(zip(leg.rests, resting, strict=True)):
            begins, resumed = timetable.rest(drive, rest, leg)
            halts = np.minimum(begins, drive.arrival)
            pauses[:, index] = np.where(here, [halts, begins, resumed.moving], np.nan)
            driving += here * (halts - drive.moving)
            drive = Drive(*np.where(here, resumed, drive))
        return endless(drive.arrival), driving + (drive.arrival - drive.moving), pauses

    def _set_out(self, due: Amounts) -> None:
        """Drive from the first departures."""
        legs, walk = self.legs, self._walk
        if walk.soft.rests or walk.soft.pausing:
            self._start, ends = self._with_breaks(due)
        else:
            self._start = walk.starts(self._first[0])
            ends = self._start[None, legs.last]
        soonest, rested = endless(ends.min(0)), walk.rested(ends)
        self.restless: Bool[np.ndarray, " route"] = (rested >= NEVER) & (soonest < np.inf)
        """Whether it has no room for its breaks."""
        self._finish = np.where(self.restless, soonest, rested)
        self._drivable = ~self.restless & (soonest < np.inf)
        self.shut_in: Bool[np.ndarray, " leg"] = np.zeros(len(due), bool)
        """Whether its depot closed before it could leave."""
        if walk.gate:
            free = np.roll(self._start + walk.soft.stay, 1)
            free[legs.first] = self._first[0]
            leave = endless(earliest(free, walk.soft.gate, NEVER))
            self.shut_in = (leave > walk.hours.eased(walk.gate[0][1])) & (leave < np.inf)
            self._drivable &= ~self._any(self.shut_in)

    def _with_breaks(self, due: Amounts) -> tuple[Amounts, ByRun]:
        """The earliest starts, and the ends. A way is dropped for being late, unless all are."""
        legs, walk = self.legs, self._walk
        last_call = walk.hours.eased(walk.gate[0][1])
        next_call = np.roll(np.where(legs.opens_route, np.inf, last_call), -1)

        def punctual(place: Index, passage: Passage) -> Passage:
            free = in_time(np.array(passage.label.time), np.array(passage.start), due[place], NEVER)
            free = in_time(free, free, next_call[place], NEVER)
            return passage._replace(label=passage.label._replace(time=list(free)))

        first = in_time(self._first, self._first, last_call[legs.first], NEVER)
        by_leg = walk.passages(walk.soft, Label(list(first)), punctual)
        return by_leg(lambda p: p.start).min(0), by_leg(lambda p: p.label.time)[:, legs.last]

    def _soften(
        self, faulty: Bool[np.ndarray, " route"], due: Amounts, closings: list[Amounts]
    ) -> Bool[np.ndarray, " route"]:
        """Widen the windows to the least late way's starts. Returns the routes that have a way.

        It keeps the first of the `closings` that it can.
        """
        legs, walk, failed = self.legs, self._walk, faulty
        for closes in closings:
            trace = walk.traced(walk.outward(walk.exact(closes))._replace(due=due), self._first)
            self.earliest = np.where(
                (failed & trace.exists)[legs.route], trace.start, self.earliest
            )
            failed = failed & ~trace.exists
        mended = (faulty & ~failed)[legs.route]
        self._late = self.earliest > due
        self._set_out(np.where(mended & self._late, walk.hours.eased(self.earliest), due))
        too_late = self._any(self.earliest > walk.hours.eased(closings[-1]))
        self.restless |= failed & self._drivable & ~too_late
        return ~failed

    @cached_property
    def _exact(self) -> Leg:
        """The legs, on which no service that is late may get any later."""
        return self._walk.exact(np.where(self._late, self.earliest, self._on_time))

    @cached_property
    def _tight(self) -> Deadlines:
        """For the earliest return."""
        finish = np.where(self._drivable, self._finish, -NEVER)
        return self._walk.deadlines(self._walk.backward(self._exact, finish), finish)

    @cached_property
    def _outing(self) -> tuple[ByRoute, ByRoute]:
        """The departure and the return of a vehicle that may wait."""
        walk, first = self._walk, self._first
        finish = np.where(self._drivable, self._finish, -NEVER)
        soonest = Earliest(first=first, start=self._start, finish=finish)
        if walk.timetable.traffic:
            leaves, returns = quickest_departure(walk, self._exact, soonest, self._tight)
        else:
            limits = self._tight.departure[:, self.legs.first]
            leaves, returns = latest_departure(walk, first, limits, walk.leaves_by), finish
        if walk.soft.pausing:
            closes = self._exact.windows[-1][1]
            leaves, returns = departure_with_pauses(walk, closes, soonest, leaves)
        return leaves, np.where(self._drivable, returns, self._finish)

    def _choice_of_breaks(
        self, leaving: ByRoute
    ) -> tuple[Int[np.ndarray, " route"], Choice | None]:
        """How many are excused, and what picks the legs for the others.

        Of the ways that end as early, a break is taken as soon as that wastes no time. In traffic
        they differ in their driving, so the way is the one that the labels keep, as on the device.
        So it is with pauses after driving.
        """
        legs, walk, eased = self.legs, self._walk, self._walk.hours.eased
        if not walk.soft.rests:
            return np.zeros(len(leaving), int), None
        first = np.array(walk.timetable.setting_out(leaving, list(walk.excused_from), False))
        counts = np.arange(len(first))[:, None]
        if walk.timetable.traffic or walk.soft.pausing:
            trace = walk.traced(walk.outward(self._exact), first)
            sound = self._drivable & trace.exists
            excused = trace.excused * sound
            due = np.where((counts == trace.taken) & sound[legs.route], NEVER / 2, -NEVER)
        else:
            excused = (first <= eased(self._tight.departure[:, legs.first])).argmax(0)
            due = eased(self._tight.arrival)
        paused = np.cumsum([0 * walk.soft.stay, *(rest.length for rest in walk.soft.rests)], 0)

        def choice(place: Index, passage: Passage) -> Passage:
            fits = np.array(passage.arrival) <= due[:, place]
            waste = np.where(fits, passage.start - paused[:, place], np.inf)
            best = len(first) - 1 - (waste <= eased(waste.min(0)))[::-1].argmax(0)
            best = np.where(fits.any(0), best, np.argmin(passage.arrival, 0))
            free = np.where(counts == best, passage.label.time, NEVER)
            return passage._replace(label=passage.label._replace(time=list(free)))

        return excused, choice

    def _any(self, marked: Bool[np.ndarray, " leg"]) -> Bool[np.ndarray, " route"]:
        return np.bincount(self.legs.route, marked, len(self.legs.first)) > 0
