"""How long a drive takes where speeds change with the time of day: the device's `Travel`."""

from collections.abc import Callable
from typing import Any, NamedTuple

import jax.numpy as jnp
import numpy as np
from jax import Array, lax
from jaxtyping import Float, Int

from jaxvrp.device.arrays import at
from jaxvrp.device.rule import BuildContext, filled_up
from jaxvrp.device.rules.times.record import Ticks
from jaxvrp.device.signature import UNROLLED_PERIODS, in_traffic
from jaxvrp.device.units import NEVER, SPAN

_IN_FAVOUR = 1 - 2.0**-20
"""Outweighs a float32's rounding, so that no drive comes out longer than it is."""
Road = Int[Array, "*#edge"] | None


class Speeds(NamedTuple):
    bounds: Int[Any, " bound"]
    """Of the periods. The first and the last lie beyond all times."""
    factors: Float[Any, "period road"]
    paces: Float[Any, "period road"]
    """Their inverses."""
    spare: Int[Any, ""]
    """So many periods come first and take no time. A loop skips them."""

    @classmethod
    def of(cls, context: BuildContext) -> "Speeds":
        """Only the periods that the device's clock covers."""
        traffic, signature = context.instance.traffic, context.signature
        changes, factors = np.zeros(0), np.ones((1, 1))
        if traffic and in_traffic(context.instance):
            changes = np.floor((traffic.changes - context.idle) / context.time_unit)
            end = max(context.horizon / context.time_unit, 1)
            first, last = np.searchsorted(changes, [1, end])
            changes, factors = changes[first:last], traffic.factors.T[first : last + 1]
        spare = signature.periods - len(factors)
        factors = np.pad(factors, ((spare, 0), (0, 0)), "edge")
        factors = filled_up(factors, signature.road_classes, 1)
        bounds = np.concatenate([[-2 * NEVER] * (spare + 1), changes, [2 * NEVER]])
        return cls(
            bounds=bounds.astype(np.int32),
            factors=factors.astype(np.float32),
            paces=(1 / factors).astype(np.float32),
            spare=np.int32(spare),
        )

    @property
    def settled(self) -> Int[Array, ""]:
        """From when on nothing changes."""
        return self.bounds[-2]

    def at_best(self, work: Ticks) -> Ticks:
        return _ticks(work * jnp.min(self.paces) * _IN_FAVOUR)

    def at_worst(self, work: Ticks) -> Ticks:
        return _ticks(work * jnp.max(self.paces))

    def arrival(self, leave: Ticks, work: Ticks, road: Road) -> Ticks:
        return leave + self._drive(leave, work, road, backward=False)

    def departure(self, arrival: Ticks, work: Ticks, road: Road) -> Ticks:
        return arrival - self._drive(arrival, work, road, backward=True)

    def work(self, begin: Ticks, end: Ticks, road: Road) -> Ticks:
        def through(period: Any, done: Array) -> Array:
            within = jnp.minimum(end, self.bounds[period + 1]) - jnp.maximum(
                begin, self.bounds[period]
            )
            return done + jnp.maximum(within, 0) * _by_class(self.factors[period], road)

        shape = jnp.broadcast_shapes(begin.shape, end.shape, jnp.shape(0 if road is None else road))
        return self._once(self._over_periods(through, jnp.zeros(shape, jnp.float32)))

    def _drive(self, moment: Ticks, work: Ticks, road: Road, backward: bool) -> Ticks:
        """Leaving at `moment`; or, `backward`, arriving then."""

        def through(period: Any, driven: tuple[Array, ...]) -> tuple[Array, ...]:
            left, passed, taken = driven
            ahead = moment - self.bounds[period] if backward else self.bounds[period + 1] - moment
            until = jnp.maximum(ahead, 0).astype(jnp.float32)
            factor, pace = (_by_class(table[period], road) for table in (self.factors, self.paces))
            taken += jnp.minimum(jnp.maximum(left, 0) * pace, until - passed)
            return left - (until - passed) * factor, until, taken

        none = jnp.zeros(jnp.broadcast_shapes(moment.shape, work.shape), jnp.float32)
        start = none + work.astype(jnp.float32) * _IN_FAVOUR, none, none
        return self._once(self._over_periods(through, start, backward)[2])

    def _over_periods(
        self, through: Callable[[Any, Any], Any], state: Any, backward: bool = False
    ) -> Any:
        periods = len(self.factors)

        if periods > UNROLLED_PERIODS:
            # A GPU would ask its host at every turn of a loop whose length is data.
            first = lax.platform_dependent(self.spare, cpu=lambda n: n, default=jnp.zeros_like)

            def in_turn(turn: Any, state: Any) -> Any:
                return through(periods - 1 - turn + first if backward else turn, state)

            return lax.fori_loop(first, periods, in_turn, state)
        for period in range(periods)[:: -1 if backward else 1]:
            state = through(period, state)
        return state

    def _once(self, time: Float[Array, "*#edge"]) -> Ticks:
        """XLA works a number out anew for each array that reads it, but not past a division."""
        ticks = _ticks(time)
        return ticks if ticks.ndim else lax.div(ticks, jnp.sign(self.bounds[-1]))


def _ticks(time: Float[Array, "*#edge"]) -> Ticks:
    return jnp.minimum(time, SPAN).astype(jnp.int32)


def _by_class(values: Float[Array, " road"], road: Road) -> Float[Array, "*#edge"]:
    if road is None:
        return values[0]
    if not road.ndim:
        return at(values, road)
    chosen = values[0]
    for other in range(1, len(values)):  # Quicker than a gather.
        chosen = jnp.where(road == other, values[other], chosen)
    return chosen
