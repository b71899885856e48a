"""The form of the timetable for several windows, breaks and traffic: each route is walked.

Out gives the earliest times and home the deadlines, which is exact. In traffic, an insertion takes
the other legs to last as long as they did, and the best departure is found once a rebuild is over.
Breaks after driving are likewise taken to stay on their legs, until a walk places them anew.
"""

from typing import Any, Self

import jax.numpy as jnp
import numpy as np
from jax import Array
from jaxtyping import Bool, Float, Int

from jaxvrp.device.draws import Seed, uniform
from jaxvrp.device.fleet import Kind
from jaxvrp.device.insertion import Insertion
from jaxvrp.device.problem import DeviceProblem
from jaxvrp.device.routes import PlanView
from jaxvrp.device.rule import BuildContext
from jaxvrp.device.rules.times.record import (
    Ticks,
    Times,
    Walked,
    soonest,
    times,
)
from jaxvrp.device.rules.times.segment_form import later_goods
from jaxvrp.device.rules.times.walking import Walking
from jaxvrp.device.traits import Fields, Fold
from jaxvrp.device.units import NEVER, SPAN
from jaxvrp.device.ways import Hop, Way
from jaxvrp.timing.segments import Segment
from jaxvrp.timing.transition import Label, Leg, Passage, Rest

WISHFUL = 0.9
"""With more hope, breaks are tried in the lightest traffic, so that no place is always missed."""
DOUBTFUL = 0.1
"""This share of rebuilds counts on a break after driving less, and as many on one more."""


class WalkForm(Walking):
    hope: Float[Any, ""]
    """From 0 to 1: how far a rebuild trusts that another departure would meet lighter traffic."""
    spared_pauses: Int[Any, ""] | None
    """From -1 to 1: how many breaks after driving a rebuild expects an insertion to save."""

    @classmethod
    def of(cls, context: BuildContext) -> Self | None:
        if not (context.signature.windows and context.signature.walks):
            return None
        reads = context.signature.time_reads
        spared = np.int32(0) if context.signature.pauses else None
        return cls(**cls.fields(context), hope=np.float32(0), spared_pauses=spared, reads=reads)

    @property
    def joins_stops(self) -> bool:
        return False

    @property
    def keeps_trips(self) -> bool:
        return self.release is not None

    def may_be_inexact(self, refreshed: bool) -> bool:
        return self.estimates and (not refreshed or bool(self.reads))

    def inexact(self, new: Insertion) -> bool:
        return True

    def screens(self, problem: DeviceProblem) -> bool:
        hard_to_tell = self.breaks and (self.breaks.limit_loads or self.due is not None)
        timed_late = "time limit" in self.reads and self.leaves_late and not self.estimates
        hard_to_tell = hard_to_tell or (self.pausing and not self.incremental)
        return bool(hard_to_tell or self.keeps_trips or timed_late or self._waits_count)

    @property
    def _waits_count(self) -> bool:
        pauses = bool(self.breaks) or not self.incremental
        return "time limit" in self.reads and self.waits is not True and pauses

    def broken_by_removal(self, view: PlanView) -> Bool[Array, " node"]:
        return view.used & (times(view.links).finish >= NEVER)

    def broken(self, view: PlanView) -> Bool[Array, " node"]:
        return self.broken_by_removal(view)

    def for_rebuild(self, seed: Seed) -> Self:
        drawn = {"hope": jnp.maximum(2 * uniform(seed, 0) - 1, 0)} if self.speeds else {}
        if self.pausing:
            luck = uniform(seed, 1)
            drawn["spared_pauses"] = jnp.int32(luck < DOUBTFUL) - jnp.int32(luck > 1 - DOUBTFUL)
        return self.changed(**drawn)

    def trial_leeway(self, new: Insertion) -> Ticks | None:
        rule = self.pausing_at(new.edge.kind)
        return self.spared_pauses * rule.length if rule else None

    def trial_rests(self, new: Insertion) -> list[Rest]:
        """A new reload may lighten the load, so then any load is let through."""
        if self.breaks and new.problem.reloading:
            return self.breaks.rests(new.edge.kind, [])
        return self._rests(new.problem, new.edge, before_reload=False)

    def trial_passage(self, new: Insertion, label: Label, leg: Leg) -> Passage:
        """With breaks, traffic is looked up once, for the soonest departure that is in time."""
        if not (self.speeds and self.breaks and self.incremental):
            return self.timetable.advance(label, leg)
        pairs = zip(label.time, times(new.edge).deadline, strict=True)
        leave = soonest([jnp.where(time <= deadline, time, SPAN) for time, deadline in pairs])
        drive = self.speeds.arrival(leave, leg.work, leg.road) - leave
        drive = jnp.where(self.hope > WISHFUL, self.speeds.at_best(leg.work), drive)
        return self.timetable._replace(traffic=None).advance(label, leg._replace(work=drive))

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
            paused=kept(self.pausing),
            earliest=kept(self._tries_departures and self.due is not None),
            departure=kept(self._keeps_departures),
            trial=kept(self._tries_departures),
            fees=None if self.late_price is None else zeros.astype(jnp.float32),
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
            fields = self.of_hop(hop, kind) | {"walked": Walked(way=way), "to_gate": None}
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
