"""Take the transition along one giant tour, out or back, starting afresh on each route."""

from collections.abc import Callable
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
from jax import lax

from jaxvrp.device.arrays import at, choose
from jaxvrp.device.evaluator.clock import NEVER, UNREACHED
from jaxvrp.device.evaluator.legs import Amounts, Legs, Marks
from jaxvrp.device.evaluator.precision import PRECISION
from jaxvrp.timing.pauses import Pausing
from jaxvrp.timing.transition import ByBreaks, Label, Leg, Passage, Rest, Timetable
from jaxvrp.timing.windows import spans_of


class Deadlines(NamedTuple):
    arrival: ByBreaks
    departure: ByBreaks


class Walk:
    """The twin of the host's. Every array has an entry for each leg."""

    def __init__(self, legs: Legs) -> None:
        clock, self.legs = legs.tables.clock, legs
        most_pauses, pausing = (
            legs.tables.terms.most_pauses,
            jax.tree.map(legs.of_kind, clock.pausing),
        )
        self.timetable = Timetable(never=NEVER, traffic=clock.traffic, most_pauses=most_pauses)
        self.excused_from: ByBreaks = list(legs.of_kind(clock.breaks.excused_from).T)
        self.excused_until: ByBreaks = list(legs.of_kind(clock.breaks.excused_until).T)
        self.leaves_by: Amounts = legs.of_kind(clock.leaves_by)
        rests, rows = self._rests(), len(legs.tables.stops.sites)
        lead = self._lead(rests, pausing)
        self.leaves_from: Amounts = jnp.maximum(legs.of_kind(clock.leaves_from), -lead)
        """To leave any sooner would only mean a longer wait, and less precise times."""
        gated = rests or pausing or "releases" in legs.tables.terms.rules
        place = jnp.where(legs.ends_route, rows + legs.kind, legs.stop)
        self.exact = Leg(
            work=legs.work,
            road=legs.road,
            stay=legs.stay,
            windows=spans_of(at(clock.windows, place)),
            rests=rests,
            gate=[self._gate()] if gated else [],
            pausing=pausing,
        )
        self.closes: Amounts = self.exact.windows[-1][1]
        self.on_time: Amounts = self.closes if clock.on_time is None else at(clock.on_time, place)
        endless = jnp.full_like(self.closes, jnp.inf)
        gate = [(ready, endless) for ready, _ in self.exact.gate]
        self.soft = self.lenient(self.closing_at(endless))._replace(gate=gate)
        """All legs, on which a vehicle that is late goes on regardless."""

    def margin(self, time: Amounts) -> Amounts:
        """Float32's own rounding, by which a moment on a window's edge may miss it."""
        return PRECISION * (jnp.minimum(abs(time), UNREACHED) + abs(self.leaves_from))

    def eased(self, closing: Amounts) -> Amounts:
        return closing + self.margin(closing)

    def closing_at(self, closes: Amounts) -> Leg:
        """All legs, with these closings for their last windows."""
        *earlier, (opens, _) = self.exact.windows
        return self.exact._replace(windows=[*earlier, (opens, closes)])

    def lenient(self, exact: Leg) -> Leg:
        return exact.with_spans(lambda spans: [(opens, self.eased(end)) for opens, end in spans])

    def backward(self, exact: Leg, finish: Amounts) -> Leg:
        """On the way back, a moment may miss an opening by the rounding of the route's end."""
        early = self.margin(finish)
        return exact.with_spans(lambda spans: [(opens - early, end) for opens, end in spans])

    def passages(
        self,
        leg: Leg,
        first: Label,
        choice: Callable[[Passage, Any], Label] = lambda passage, _: passage.label,
        given: Any = None,
        worst_lateness: bool = False,
    ) -> Passage:
        """Out along all routes. `choice` may drop ways, by what is `given` for the leg."""

        timetable = self.timetable._replace(worst_lateness=worst_lateness)

        def step(label: Label, here: tuple[Leg, Any]) -> tuple[Label, Passage]:
            passage = timetable.advance(label, here[0])
            label = choice(passage, here[1])
            return label, passage._replace(label=label)

        return along(step, first.at_outset(leg.pausing), self.legs.opens_route, (leg, given))

    def ends(self, passages: Passage) -> Label:
        return jax.tree.map(lambda values: at(values, self.legs.last), passages.label)

    def rested(self, ends: Label) -> Label:
        """The best of the ends that owe no break."""
        return self.timetable.finish(ends, list(map(self.eased, self.excused_until)))

    def deadlines(self, leg: Leg, limits: ByBreaks, begins: Marks) -> Deadlines:
        """Back along all routes, by `limits` for the legs at which the walk `begins`."""

        def step(limits: ByBreaks, leg: Leg) -> tuple[ByBreaks, Deadlines]:
            latest = Deadlines(*self.timetable.retreat(limits, leg))
            return latest.departure, latest

        return along(step, limits, begins, leg, backward=True)

    def ending_by(self, leg: Leg, finish: Amounts) -> Deadlines:
        limits = [jnp.minimum(finish, until) for until in self.excused_until]
        return self.deadlines(leg, limits, self.legs.ends_route)

    def _gate(self) -> tuple[Amounts, Amounts]:
        """As the host's `gates`."""
        legs, clock = self.legs, self.legs.tables.clock
        usual = legs.ready, jnp.where(legs.opens_route, self.leaves_by, jnp.inf)
        if clock.depots is None:
            return usual
        opens, closes = at(clock.depots, legs.origin).T
        ends = legs.of_kind(clock.windows[len(clock.depots) :, -1, 1])
        loaded = opens + legs.of_kind(legs.tables.kinds.reload_time)
        after_reload = jnp.maximum(legs.ready, loaded), jnp.minimum(closes, ends)
        return choose(legs.opens_trip & ~legs.opens_route, after_reload, usual)

    def _rests(self) -> list[Rest]:
        legs, table, shipped = (
            self.legs,
            self.legs.tables.clock.breaks,
            self.legs.tables.stops.shipped,
        )
        # What has been picked up and delivered may leave a trace of rounding on board.
        trace = 0 if shipped is None else shipped.max(0, keepdims=True)

        def rest(pause: int) -> Rest:
            length, windows, limits = (legs.of_kind(field[:, pause]) for field in table[:3])
            light = legs.loads <= limits + PRECISION * (limits + trace)
            return Rest(length=length, windows=spans_of(windows), allowed=light.all(1))

        return list(map(rest, range(table.length.shape[1])))

    def _lead(self, rests: list[Rest], pausing: Pausing | None) -> Amounts:
        """More than each route takes before the clock's zero, when it has nothing to wait for."""
        legs, traffic = self.legs, self.legs.tables.clock.traffic
        driving = legs.work / at(traffic.factors[:, 0], legs.road) if traffic else legs.work
        resting = sum(rest.length for rest in rests)
        if pausing:
            resting += (legs.over_route(driving) / pausing.limit + 2) * pausing.length
        return jnp.floor(legs.over_route(driving + legs.stay) + resting) + 2


def along(
    step: Callable[[Any, Any], tuple[Any, Any]],
    initial: Any,
    restarts: Marks,
    by_leg: Any,
    backward: bool = False,
) -> Any:
    """A scan whose state is a leg's `initial` one wherever it `restarts`."""

    def visit(state: Any, here: tuple[Any, Any, Any]) -> tuple[Any, Any]:
        return step(choose(here[0], here[1], state), here[2])

    any_state = jax.tree.map(lambda values: values[0], initial)
    return lax.scan(visit, any_state, (restarts, initial, by_leg), reverse=backward)[1]
