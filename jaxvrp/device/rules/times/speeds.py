"""How long a drive takes where speeds change with the time of day: the device's `Travel`."""

from collections.abc import Callable
from typing import Any, NamedTuple

import jax.numpy as jnp
import numpy as np
from jax import Array, lax
from jaxtyping import Float, Int

from jaxvrp.device.arrays import at
from jaxvrp.device.rule import BuildContext
from jaxvrp.device.rules.times.record import Ticks
from jaxvrp.device.units import NEVER, SPAN

_IN_FAVOUR = 1 - 2.0**-20
"""Outweighs a float32's rounding, so that no drive comes out longer than it is."""
_MOST_UNROLLED = 8
"""Periods. More are taken in a loop, which is slower to run and quicker to compile."""
Road = Int[Array, "*#edge"] | None


class Speeds(NamedTuple):
    bounds: Int[Any, " bound"]
    """Of the periods. The first and the last lie beyond all times."""
    factors: Float[Any, "period road"]
    paces: Float[Any, "period road"]
    """Their inverses."""

    @classmethod
    def of(cls, context: BuildContext) -> "Speeds":
        """Only the periods that the device's clock covers."""
        traffic = context.instance.traffic
        assert traffic is not None
        changes = np.floor((traffic.changes - context.idle) / context.time_unit)
        first, last = np.searchsorted(changes, [1, max(context.horizon / context.time_unit, 1)])
        factors = traffic.factors.T[first : last + 1]
        bounds = np.concatenate([[-2 * NEVER], changes[first:last], [2 * NEVER]])
        return cls(
            bounds=bounds.astype(np.int32),
            factors=factors.astype(np.float32),
            paces=(1 / factors).astype(np.float32),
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

        def through(turn: Any, driven: tuple[Array, ...]) -> tuple[Array, ...]:
            left, passed, taken = driven
            period = len(self.factors) - 1 - turn if backward else turn
            ahead = moment - self.bounds[period] if backward else self.bounds[period + 1] - moment
            until = jnp.maximum(ahead, 0).astype(jnp.float32)
            factor, pace = (_by_class(table[period], road) for table in (self.factors, self.paces))
            taken += jnp.minimum(jnp.maximum(left, 0) * pace, until - passed)
            return left - (until - passed) * factor, until, taken

        none = jnp.zeros(jnp.broadcast_shapes(moment.shape, work.shape), jnp.float32)
        start = none + work.astype(jnp.float32) * _IN_FAVOUR, none, none
        return self._once(self._over_periods(through, start)[2])

    def _over_periods(self, through: Callable[[Any, Any], Any], state: Any) -> Any:
        if len(self.factors) > _MOST_UNROLLED:
            return lax.fori_loop(0, len(self.factors), through, state)
        for turn in range(len(self.factors)):
            state = through(turn, state)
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
