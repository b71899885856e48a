"""When the routes of one giant tour are driven, by the same policy as the host's `Times`."""

from functools import cached_property, reduce

import jax.numpy as jnp
from jax import Array
from jaxtyping import Int

from jaxvrp.device.arrays import at, choose
from jaxvrp.device.evaluator.clock import NEVER, UNREACHED
from jaxvrp.device.evaluator.departure import (
    departure_with_pauses,
    latest_departure,
    quickest_departure,
)
from jaxvrp.device.evaluator.legs import Amounts, Legs, Marks
from jaxvrp.device.evaluator.walk import Walk, along
from jaxvrp.timing.transition import Label, Leg, Passage
from jaxvrp.timing.windows import in_time


class Times:
    """A route ends as early as it can. One that is late goes on regardless."""

    def __init__(self, legs: Legs) -> None:
        self.legs, self.walk, terms = legs, (walk := Walk(legs)), legs.tables.terms
        soonest = jnp.maximum(walk.leaves_from, at(legs.ready, legs.first))
        self._first = walk.timetable.setting_out(soonest, walk.excused_from, terms.may_wait)
        due = walk.eased(walk.on_time)
        self._set_out(due)
        self._earliest: Amounts = self._start
        self._late: Marks = self._start > due
        if walk.soft.rests:
            faulty = self._any(self._late) | ~self._drivable
            closings = [] if legs.tables.clock.on_time is None else [walk.closes]
            if terms.soft_windows:
                hard = (legs.stop == 0) | (walk.closes > walk.on_time)
                closings.append(jnp.where(hard, walk.closes, jnp.inf))
            mended = self._soften(faulty, due, closings) if closings else ~faulty
            self._drivable &= mended
        self.lateness: Amounts = jnp.where(self._late, self._earliest - walk.on_time, 0)

    @property
    def finish(self) -> Amounts:
        return self._outing[1]

    @cached_property
    def time(self) -> Amounts:
        """Of each leg's route."""
        legs, (leaves, finish) = self.legs, self._outing
        free = legs.of_kind(legs.tables.clock.leaves_from)
        if legs.tables.terms.may_wait:
            free = jnp.where(self._drivable, leaves, jnp.maximum(free, at(legs.ready, legs.first)))
        loading = legs.of_kind(legs.tables.kinds.loading_time)
        # The walk leaves no sooner than is of use, so a route that waits has waited for longer.
        return finish - jnp.where(finish >= 0, free, leaves) + loading

    @cached_property
    def driving(self) -> Amounts:
        """Each route's time at the wheel, in the traffic that it meets."""
        walk, leaves = self.walk, self._outing[0]
        if not walk.timetable.traffic:
            return self.legs.over_route(self.legs.work)
        none, restless = jnp.zeros_like(leaves), walk.soft._replace(rests=[])
        driving = walk.ends(walk.passages(restless, Label([leaves], driving=[none]))).driving
        assert driving
        if not walk.soft.rests:
            return driving[0]
        first = walk.timetable.setting_out(leaves, walk.excused_from, False)
        passages = walk.passages(
            walk.lenient(self._exact), Label(first, driving=[none] * len(first))
        )
        best = walk.rested(walk.ends(passages))
        assert best.driving
        return jnp.where(self._drivable & (best.time[0] < UNREACHED), best.driving[0], driving[0])

    def _set_out(self, due: Amounts) -> None:
        """Drive from the first departures."""
        legs, walk = self.legs, self.walk
        if walk.soft.rests:
            passages = self._with_breaks(due)
        else:
            passages = walk.passages(walk.soft, Label(self._first))
        self._start, ends = reduce(jnp.minimum, passages.start), walk.ends(passages)
        rested = walk.rested(ends).time[0]
        self.restless: Marks = rested >= UNREACHED
        """Whether its route has no room for its breaks."""
        self._finish = jnp.where(self.restless, reduce(jnp.minimum, ends.time), rested)
        self._drivable = ~self.restless
        self.shut_in: Amounts = jnp.zeros_like(due)
        """For how long its depot has been closed when it could leave."""
        for ready, closes in walk.exact.gate:
            free = jnp.roll(self._start + walk.soft.stay, 1)
            leave = jnp.maximum(jnp.where(legs.opens_route, self._first[0], free), ready)
            self.shut_in = jnp.where(leave > walk.eased(closes), leave - closes, 0)
            self._drivable &= ~self._any(self.shut_in > 0)

    def _with_breaks(self, due: Amounts) -> Passage:
        """A way is dropped for being late, unless all are."""
        legs, walk = self.legs, self.walk
        last_call = walk.eased(walk.exact.gate[0][1])
        next_call = jnp.roll(jnp.where(legs.opens_route, jnp.inf, last_call), -1)

        def punctual(passage: Passage, limits: tuple[Array, Array]) -> Label:
            free = in_time(
                jnp.stack(passage.label.time), jnp.stack(passage.start), limits[0], NEVER
            )
            return passage.label._replace(time=list(in_time(free, free, limits[1], NEVER)))

        first = jnp.stack(self._first)
        first = in_time(first, first, last_call[None], NEVER)
        return walk.passages(walk.soft, Label(list(first)), punctual, (due, next_call))

    def _soften(self, faulty: Marks, due: Amounts, closings: list[Amounts]) -> Marks:
        """Widen the windows to the least late way's starts. Returns the routes that have a way."""
        failed = faulty
        for closes in closings:
            exists, start = self._least_late(due, closes)
            self._earliest = jnp.where(failed & exists, start, self._earliest)
            failed &= ~exists
        mended = faulty & ~failed
        self._late = self._earliest > due
        self._set_out(jnp.where(mended & self._late, self.walk.eased(self._earliest), due))
        too_late = self._any(self._earliest > self.walk.eased(closings[-1]))
        self.restless |= failed & self._drivable & ~too_late
        return ~failed

    def _least_late(self, due: Amounts, closes: Amounts) -> tuple[Marks, Amounts]:
        """Whether each route has a way with its breaks, and the starts on the best one."""
        legs, walk = self.legs, self.walk
        leg = walk.lenient(walk.closing_at(closes))
        first = Label(self._first, lateness=[jnp.zeros_like(due)] * len(self._first))
        passages = walk.passages(leg._replace(due=due), first)
        best = walk.rested(ends := walk.ends(passages))
        assert ends.lateness
        assert best.lateness
        assert passages.breaks_before
        chosen = [
            (time == best.time[0]) & (late == best.lateness[0]) & (time <= walk.eased(until))
            for time, late, until in zip(ends.time, ends.lateness, walk.excused_until, strict=True)
        ]

        def back(taken: Int[Array, ""], ways: tuple[Array, Array]) -> tuple[Array, Array]:
            return at(ways[0], taken), at(ways[1], taken)

        taken = jnp.stack(chosen).argmax(0).astype(jnp.int32)
        ways = jnp.stack(passages.breaks_before, 1, dtype=jnp.int32), jnp.stack(passages.start, 1)
        return best.time[0] < UNREACHED, along(back, taken, legs.ends_route, ways, backward=True)

    @cached_property
    def _exact(self) -> Leg:
        """The legs, on which no service that is late may get any later."""
        return self.walk.closing_at(jnp.where(self._late, self._earliest, self.walk.on_time))

    @cached_property
    def _outing(self) -> tuple[Amounts, Amounts]:
        """The departure and the return."""
        walk, first, finish = self.walk, self._first, self._finish
        if not self.legs.tables.terms.may_wait:
            return first[0], finish
        relaxed = self._exact._replace(pausing=None)
        if walk.timetable.traffic:
            leaves, returns = quickest_departure(
                walk, relaxed, first, self._start, finish, self._drivable
            )
        else:
            tight = walk.ending_by(walk.backward(relaxed, finish), finish)
            leaves, returns = latest_departure(walk, first, tight, finish), finish
        if self._exact.pausing:
            leaves, returns = departure_with_pauses(walk, self._exact, first, finish, leaves)
        return choose(self._drivable, (leaves, returns), (first[0], finish))

    def _any(self, marked: Marks) -> Marks:
        return self.legs.over_route(marked) > 0
