"""How both forms try an insertion, through the transition, and update the record after it."""

from functools import reduce
from typing import Any

import jax.numpy as jnp
from jax import Array
from jaxtyping import Bool, Float, Int

from jaxvrp.device.arrays import at, choose
from jaxvrp.device.fleet import Kind
from jaxvrp.device.insertion import Insertion, Splice, TailExchange
from jaxvrp.device.problem import DeviceProblem
from jaxvrp.device.routes import RouteArrays
from jaxvrp.device.rules.times.data import TimeData
from jaxvrp.device.rules.times.record import NAME, Setup, Ticks, Times, Visit, last, soonest, times
from jaxvrp.device.rules.times.retiming import Retiming
from jaxvrp.device.traits import Bias, Constraint, Ranking, RouteState
from jaxvrp.device.ways import Flag, Way, unless
from jaxvrp.timing.nearness import Call, time_apart
from jaxvrp.timing.transition import ByBreaks, Label, Leg, Passage, Rest


class TimedInsertions(TimeData, RouteState, Constraint, Bias):
    def trial_rests(self, new: Insertion) -> list[Rest]:
        return []

    def trial_passage(self, new: Insertion, label: Label, leg: Leg) -> Passage:
        return self.timetable.advance(label, leg)

    def trial_leeway(self, new: Insertion) -> Ticks | None:
        """By how much the next node may seem to be reached too late."""
        return None

    def tried(self, new: Insertion) -> Visit:
        edge, kind, rests = times(new.edge), new.edge.kind, [self.trial_rests(new)]
        leave, ready, fits = self._held(new)

        def driven(
            leave: ByBreaks, way: Way, reloads: Flag, ready: Any, **visit: Any
        ) -> tuple[Passage, Ticks]:
            label = Label(time=leave)
            for leg in self.legs(way, kind, reloads, ready, rests, **visit):
                label = (passage := self.trial_passage(new, label, leg)).label
            if self.speeds:
                return passage, soonest(passage.arrival) - soonest(leave)
            return passage, way.drive + self.pause(kind, reloads)

        stay = self.stay(new.customer, kind, edge.setup and edge.setup.site, new.reloads_in)
        visit = {"stay": stay, "windows": self.windows_of(new.customer)}
        there, drive_in = driven(leave, new.way_in, new.reloads_in, ready, **visit)
        onward, drive_out = driven(there.label.time, new.way_out, new.reloads_out, edge.ready)
        arrival, deadline, tail = onward.arrival, edge.deadline, edge.tail
        if edge.walked and edge.walked.paused is not None:  # It stays, and comes after the visit.
            arrival = [time + edge.walked.paused for time in arrival]
            drive_out += edge.walked.paused
        if setup := edge.setup:
            changed = self._changes_setup(new)
            deadline = choose(changed, setup.deadline, deadline)
            tail -= jnp.where(changed, setup.saved, 0)
            if setup.opens is not None:  # A longer stay counts from the opening.
                arrival = [jnp.maximum(arrival[0], setup.opens)]
        leeway = self.trial_leeway(new)
        limits = deadline if leeway is None else [time + leeway for time in deadline]
        return Visit(
            fits=fits & reduce(jnp.logical_or, map(jnp.less_equal, arrival, limits)),
            drive_in=drive_in,
            start=soonest(there.start),
            stay=stay,
            drive_out=drive_out,
            leave=there.label.time,
            arrivals=arrival,
            deadlines=deadline,
            tail=tail,
            ready=ready,
        )

    def allows(self, new: Insertion) -> Bool[Array, "*#edge"]:
        return new.effects[NAME].fits

    def may_exchange_tails(self, new: TailExchange) -> Bool[Array, " edge"]:
        def joins(origin: RouteArrays, drive: Array, target: RouteArrays) -> Bool[Array, " edge"]:
            return soonest(times(origin).leave) + drive <= last(times(target).deadline)

        return joins(new.edge, new.drive_in, new.entry) & joins(new.exit, new.drive_out, new.edge)

    def remoteness(self, problem: DeviceProblem, centre: Int[Array, ""]) -> Float[Array, " node"]:
        drive = at(problem.duration, centre)[: problem.nodes].astype(jnp.float32)
        closes = self.closes if self.due is None else self.due
        hours = Call(
            *(field.astype(jnp.float32) for field in (self.opens, closes, self.service[0]))
        )
        return self.pace * time_apart(Call(*(at(field, centre) for field in hours)), hours, drive)

    def orders(self, problem: DeviceProblem, ranking: Ranking) -> list[Float[Array, " node"]]:
        """The narrowest windows first, or the earliest, or the latest; or the last released."""
        closes = self.closes if self.due is None else self.due
        orders = [ranking(closes - self.opens), ranking(self.opens), -ranking(closes)]
        return orders if self.release is None else [*orders, -ranking(self.release)]

    def inserted(self, new: Insertion, splice: Splice) -> Times:
        """For stops that all leave by one gate. Those between two nodes pass for one leg."""
        timed, others, rests = Retiming(new), times(new.links), self.trial_rests(new)
        edge, visit, added = timed.edge, timed.visit, timed.added_time
        tail, steady = visit.tail + timed.onward, self.timetable._replace(traffic=None)

        def before(limits: ByBreaks, work: Ticks) -> ByBreaks:
            return steady.retreat(limits, Leg(work=work, rests=rests))[1]

        def pulled(limits: ByBreaks, at_split: ByBreaks, at_new: ByBreaks, saved: Any = 0) -> Any:
            sooner = before(at_split, others.tail + added - tail - saved)
            return tuple(
                splice.edges(split, own, jnp.where(splice.earlier, jnp.minimum(old, limit), old))
                for old, split, own, limit in zip(limits, at_split, at_new, sooner, strict=True)
            )

        between = Leg(work=visit.tail - others.tail - others.drive, rests=rests)
        pushed = steady.advance(Label(visit.arrivals), between).label.time
        leave = tuple(
            jnp.where(splice.new, own, jnp.where(splice.later, jnp.maximum(old, later), old))
            for old, own, later in zip(others.leave, visit.leave, pushed, strict=True)
        )
        stop = Leg(work=0, stay=visit.stay, windows=self.windows_of(new.customer))
        due: ByBreaks = [timed.deadline]
        if rests:
            due = steady.deadlines(before(visit.deadlines, visit.drive_out), stop)
        drive = splice.edges(visit.drive_in, visit.drive_out, others.drive)
        longer = jnp.where(splice.earlier, others.tail + added, others.tail)
        kept = others._replace(
            leave=leave,
            deadline=pulled(others.deadline, due, visit.deadlines),
            finish=jnp.where(splice.route, timed.finish, others.finish),
            drive=drive,
            tail=splice.edges(tail, visit.tail, longer),
        )
        if others.punctual is not None and edge.punctual is not None:
            (punctual,) = pulled([others.punctual], [timed.on_time], [edge.punctual])
            kept = kept._replace(punctual=jnp.maximum(punctual, leave[0] + drive))
        if others.shift:
            # Before the first stop lies nothing that could hold the vehicle to its old departure.
            after, first = timed.shift_after, at(splice.split, new.edge.route)
            anew = jnp.minimum(timed.deadline - visit.drive_in, self.last_departure(new.edge.kind))
            after = after._replace(latest=jnp.where(first, anew, after.latest))
            kept = kept._replace(shift=choose(splice.route, after, others.shift))
        if others.walked and others.walked.paused is not None:
            paused = splice.edges(0, edge.walked.paused, others.walked.paused)
            kept = kept._replace(walked=others.walked._replace(paused=paused))
        if others.ready is not None:
            kept = kept._replace(ready=jnp.where(splice.route, visit.ready, others.ready))
        if others.stay is not None:
            kept = kept._replace(stay=splice.edges(visit.stay, timed.next_stay, others.stay))
        if others.setup:
            at_split, at_new = self._setups_around(new, timed)
            other = pulled(others.setup.deadline, due, [0], others.setup.saved)
            setup = choose(splice.split, at_split, others.setup._replace(deadline=other))
            kept = kept._replace(setup=choose(splice.new, at_new, setup))
        return kept

    def setup_on(self, site: Array, target: Array, kind: Kind, reloads: Flag) -> Setup:
        """Of an edge from that site, without its deadline."""
        next_site, setup = at(self.site, target), self.of_type(self.setup, target, kind)
        skipped = self.site_before(site, kind, reloads) == next_site
        saved = jnp.where(skipped, -setup, setup)
        return Setup(site=site, next_site=next_site, saved=saved)

    def _setups_around(self, new: Insertion, timed: Retiming) -> tuple[Setup, Setup]:
        old, kind = timed.edge.setup, new.edge.kind
        assert old is not None
        into = self.setup_on(old.site, new.customer, kind, new.reloads_in)
        ((opens, closes),) = self.windows_of(new.customer)
        deadline = jnp.minimum(closes, timed.visit.deadline - timed.onward + into.saved)
        changed = old._replace(saved=-old.saved, deadline=timed.edge.deadline)
        onward = choose(self._changes_setup(new), changed, old)
        return into._replace(deadline=(deadline,), opens=opens), onward._replace(
            site=into.next_site
        )

    def _changes_setup(self, new: Insertion) -> Bool[Array, "*#edge"]:
        """The next node's."""
        setup = times(new.edge).setup
        assert setup is not None
        site = self.site_before(at(self.site, new.customer), new.edge.kind, new.reloads_out)
        return (site == setup.next_site) == (setup.saved > 0)

    def _held(self, new: Insertion) -> tuple[ByBreaks, Int[Array, "*#edge"] | None, Any]:
        """The departures with the new goods aboard, when those are ready, and if in time."""
        edge = times(new.edge)
        if self.release is None:
            return edge.leave, None, True
        ready = jnp.maximum(at(self.release, new.customer), unless(new.reloads_out, edge.ready))
        if edge.trip:
            busy, latest = edge.trip
        else:
            assert edge.shift is not None
            busy, latest = edge.shift.busy - edge.tail - edge.drive, edge.shift.latest
        held = unless(new.reloads_in, ready + busy)
        return (
            [jnp.maximum(time, held) for time in edge.leave],
            ready,
            new.reloads_in | (ready <= latest),
        )
