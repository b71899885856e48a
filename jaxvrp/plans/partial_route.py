"""A route of the first plan so far, and how it would end after each customer who might be next."""

from functools import lru_cache, reduce

import numpy as np
from jaxtyping import Bool, Float, Int

from jaxvrp.plans.hours import NEVER, UNREACHED, hours_of
from jaxvrp.plans.legs import stays
from jaxvrp.problem.instance import Instance, Rows
from jaxvrp.problem.rules import load_varies
from jaxvrp.problem.vehicle_types import NOWHERE
from jaxvrp.timing.transition import ByBreaks, Label, Leg
from jaxvrp.timing.windows import Moment, earliest

Candidates = Float[np.ndarray, " candidate"]


@lru_cache(1)
def _homeward(instance: Instance) -> dict[int, tuple[Float[np.ndarray, "2 stop"], ByBreaks]]:
    """Remembers the ways home of the last kind, since the next route is mostly of the same."""
    return {}


class PartialRoute:
    """Times count from the first depot's opening. Any load is taken to allow a break."""

    leaves: Moment
    """From the depot: for each candidate, or one time for all."""
    _after: Label
    _due: Candidates | None

    def __init__(
        self,
        instance: Instance,
        kind: int,
        waiting: Int[np.ndarray, " candidate"],
        shares: Float[np.ndarray, " stop"] | None,
    ) -> None:
        kinds, hours = instance.kinds, hours_of(instance)
        self.instance, self.kind, self.candidates, self._hours = instance, kind, waiting, hours
        self.loads, self.collections = (
            whole if shares is None else whole * shares[:, None]
            for whole in (instance.loads, instance.collections)
        )
        """What it would bring to each stop, and take from there."""
        self.loads_rise = load_varies(instance)
        self.stops, self._driven = kinds.start[kind, None], 0.0
        self._rests = hours.lenient_rests(hours.rests(kind, None))
        self._pausing = hours.pausing_at(kind)
        if kind not in (homeward := _homeward(instance)):
            self._ways_home = kinds.ways_home(kind, everywhere := np.arange(len(instance.ids)))
            limits = list(np.minimum(hours.breaks.excused_until[kind, :, None], UNREACHED))
            homeward.clear()
            homeward[kind] = (
                self._ways_home,
                hours.timetable.retreat(limits, self._home(everywhere))[1],
            )
        self._ways_home, self._last_calls = homeward[kind]
        """The latter for leaving each stop for home, by the number of breaks taken."""
        self.set_aside = waiting[:0]
        """Those who wait, but are no candidates for the moment."""
        self._set_out()
        self._look_ahead()

    def append(self, candidate: int, kept: Bool[np.ndarray, " candidate"] | None) -> None:
        """The candidates who are not `kept` are set aside."""

        def chosen(values: Moment) -> Moment:
            return values[candidate, None] if len(values) > 1 else values

        self._label = self._after.each(chosen)
        self.leaves, self._driven = chosen(self.leaves), self._driven + self._legs[candidate]
        self.stops = np.append(self.stops, self.candidates[candidate])
        # Whoever has closed stays so until the next route.
        still_open = np.ones(len(self.candidates), bool)
        if self._due is not None:
            still_open = min(self._label.time) <= self._due
        still_open[candidate] = False
        if kept is not None:
            self.set_aside = np.append(self.set_aside, self.candidates[still_open & ~kept])
            still_open &= kept
        self.candidates = self.candidates[still_open]
        self._look_ahead()

    def widen(self) -> None:
        self.candidates, self.set_aside = np.append(self.set_aside, self.candidates), self.stops[:0]
        self._look_ahead()

    @property
    def can_end(self) -> Bool[np.ndarray, " candidate"]:
        """After the candidate: in time, by roads that exist, and with room for its breaks."""
        if self._pausing:
            return self.end.time[0] < UNREACHED
        pairs = zip(self._after.time, self._last_calls, strict=True)
        return reduce(np.logical_or, (time <= last[self.candidates] for time, last in pairs))

    @property
    def end(self) -> Label:
        """If the candidate is its last."""
        timetable, excused = self._hours.timetable, self._hours.breaks.excused_until[self.kind]
        home = timetable.advance(self._after, self._home(self.candidates))
        return timetable.finish(home.label, excused)

    @property
    def length(self) -> Candidates:
        """If the route ends after the candidate."""
        return self._driven + self._legs + self._ways_home[0, self.candidates]

    def _set_out(self) -> None:
        """When its first goods are ready. If its time is limited, it also saves the first wait."""
        instance, hours, kind, rows = self.instance, self._hours, self.kind, self.candidates
        self.leaves = hours.leaves_from[kind, None]
        gate = [(-np.inf, hours.leaves_by[kind])]
        if instance.releases is not None:
            gate = [(instance.releases[rows] - instance.opens[0], hours.leaves_by[kind])]
            self.leaves = earliest(self.leaves, gate, NEVER)
        limited = instance.max_route_time or np.isfinite(instance.kinds.column("max_time")[kind])
        if limited and instance.departure == "latest":
            leg = self._onward()._replace(rests=(), gate=gate, stay=0)
            there = hours.timetable.advance(Label([self.leaves]), leg)
            start = [there.start[0] - there.paused[0]] if there.paused else there.start
            leg = leg._replace(windows=()) if there.paused else leg
            self.leaves = np.maximum(self.leaves, hours.timetable.retreat(start, leg)[1][0])
        first = hours.timetable.setting_out(self.leaves, hours.breaks.excused_from[kind], False)
        counted = np.isfinite(instance.kinds.column("max_driving")[kind])
        self._label = Label(first, driving=[np.zeros(1)] * len(first) if counted else None)

    def _look_ahead(self) -> None:
        passage = self._hours.timetable.advance(self._label, leg := self._onward())
        self._after, self._due = passage.label, leg.windows[-1][1] if leg.windows else None
        self.haste: Candidates = reduce(np.minimum, passage.start) + leg.work
        """The less, the sooner and the nearer."""

    def _home(self, rows: Int[np.ndarray, " row"]) -> Leg:
        end, place = self.instance.kinds.end[self.kind], self._hours.return_of(self.kind)
        leg = self._leg(rows, rows if end == NOWHERE else end, self._ways_home[1, rows])
        return leg._replace(windows=self._hours.hard_windows(place))

    def _onward(self) -> Leg:
        instance, here, rows = self.instance, self.stops[-1], self.candidates
        self._legs, work = instance.kinds.legs(self.kind, here, rows)
        stay, windows = stays(instance, self.kind, here, rows), self._hours.hard_windows(rows)
        return self._leg(here, rows, work)._replace(stay=stay, windows=windows)

    def _leg(self, origin: Rows, target: Rows, work: Candidates) -> Leg:
        traffic = self.instance.traffic
        road = traffic and traffic.class_of(origin, target)
        return Leg(work=work, road=road, rests=self._rests, pausing=self._pausing)
