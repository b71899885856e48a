"""How long a drive takes where speeds change with the time of day."""

from typing import Any, NamedTuple

import jax.numpy as jnp
import numpy as np
from jax import Array, lax
from jaxtyping import Float, Int

from jaxvrp.device.arrays import at
from jaxvrp.device.problem import NEVER, SPAN
from jaxvrp.device.ways import Way

_IN_FAVOUR = 1 - 2.0**-20
"""Outweighs a float32's rounding, so that no drive comes out longer than it is."""
_MOST_UNROLLED = 8
"""Periods. More are taken in a loop, which is slower to run and quicker to compile."""

Ticks = Int[Array, "*edge"]
Driven = tuple[Float[Array, "*edge"], Float[Array, "*edge"], Float[Array, "*edge"]]
"""The driving that is left at a factor of 1, the time to the last change, and the time taken."""


class Speeds(NamedTuple):
    bounds: Int[Any, " bound"]
    """Of the periods. The first and the last lie beyond all times."""
    factors: Float[Any, "period road"]
    paces: Float[Any, "period road"]
    """Their inverses."""

    @classmethod
    def of(cls, changes: Int[np.ndarray, " change"], factors: np.ndarray, end: float) -> "Speeds":
        """Only the periods from the device's time 0 to `end`."""
        first, last = np.searchsorted(changes, [1, end])
        factors = factors.T[first : last + 1]
        bounds = np.concatenate([[-2 * NEVER], changes[first:last], [2 * NEVER]])
        floats = (values.astype(np.float32) for values in (factors, 1 / factors))
        return cls(bounds.astype(np.int32), *floats)

    @property
    def settled(self) -> Int[Array, ""]:
        """From when on nothing changes."""
        return self.bounds[-2]

    def drive(self, way: Way, moment: Ticks, backward: bool = False) -> Ticks:
        """Leaving at `moment`; or, `backward`, arriving then."""
        periods = len(self.factors)

        def through(turn: Any, driven: Driven) -> Driven:
            left, passed, taken = driven
            period = periods - 1 - turn if backward else turn
            ahead = moment - self.bounds[period] if backward else self.bounds[period + 1] - moment
            until = jnp.maximum(ahead, 0).astype(jnp.float32)
            factor, pace = (_by_class(table[period], way) for table in (self.factors, self.paces))
            taken += jnp.minimum(jnp.maximum(left, 0) * pace, until - passed)
            return left - (until - passed) * factor, until, taken

        none = jnp.zeros(jnp.broadcast_shapes(moment.shape, way.drive.shape), jnp.float32)
        driven = none + way.drive.astype(jnp.float32) * _IN_FAVOUR, none, none
        if periods > _MOST_UNROLLED:
            driven = lax.fori_loop(0, periods, through, driven)
        else:
            for turn in range(periods):
                driven = through(turn, driven)
        ticks = jnp.minimum(driven[2], SPAN).astype(jnp.int32)
        # XLA would work one number out again for each array that reads it, but not past a division.
        return ticks if ticks.ndim else lax.div(ticks, jnp.sign(self.bounds[-1]))


def _by_class(values: Float[Array, " road"], way: Way) -> Float[Array, "*edge"]:
    if way.road_class is None:
        return values[0]
    if not way.road_class.ndim:
        return at(values, way.road_class)
    chosen = values[0]
    for road in range(1, len(values)):  # Quicker than a gather.
        chosen = jnp.where(way.road_class == road, values[road], chosen)
    return chosen
