"""A fleet on the device. Each node that starts a route holds one vehicle, which steps may change.

The kinds are padded to a few sizes. The last is nobody, for nodes that the fleet cannot fill.
"""

from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
from jax import Array
from jaxtyping import Float, Int

from jaxvrp.device.arrays import at

Kind = Int[Array, "*#edge"] | None
"""None where all vehicles are alike."""


class Vehicle(NamedTuple):
    """One entry for each kind; or a copy on each edge, so that an insertion looks nothing up.

    A field is None if the run has no use for it. Prices are in the device's units.
    """

    kind: Int[Any, "*n"]
    pace: Float[Any, "*n"] | None = None
    """Its driving times, as multiples of the device's, which are the fastest kind's."""
    fixed: Float[Any, "*n"] | None = None
    per_distance: Float[Any, "*n"] | None = None
    per_time: Float[Any, "*n"] | None = None
    per_driving: Float[Any, "*n"] | None = None
    per_task: Float[Any, "*n"] | None = None
    profile: Int[Any, "*n"] | None = None
    normal_time: Float[Any, "*n"] | None = None
    per_overtime: Float[Any, "*n"] | None = None
    """On top of `per_time`, beyond that."""
    day: Int[Any, "*n"] | None = None
    """As a mask."""


class Depots(NamedTuple):
    """Where routes do not all begin and end at node 0, or vehicles reload or have profiles.

    The matrices then have a further column for each kind: the way to where it ends. Another
    for each kind leads to where it reloads. The columns of each profile follow those of the last.
    """

    start: Int[Any, " kind"]
    end: Int[Any, " kind"]
    reload: Int[Any, " kind"] | None
    """All three as the instance's rows."""
    profiles: Int[Any, " profile"]
    distance: Int[Any, "node kind"]
    duration: Int[Any, "node kind"]
    """From where each kind starts. Node 0's are 0, since an empty route is not driven."""
    toll: Int[Any, "node kind"] | None = None
    road_class: Int[Any, "node kind"] | None = None
    reloads_like: tuple[Int[Any, " kind"], ...] = ()
    """Where kinds reload away from their starts: for each such depot, a kind that starts there."""

    @property
    def matrices(self) -> tuple[Any, ...]:
        return self.distance, self.duration, self.toll, self.road_class


class Fleet(NamedTuple):
    kinds: Vehicle
    count: Int[Any, " kind"]
    depots: Depots | None
    fastest: Float[Any, ""]
    """The pace of the device's durations, against the instance's."""
    cost_unit: Float[Any, ""] | None
    """This and the next are for programs that know prices."""
    guide: Float[Any, ""] | None
    """Where some vehicles' distance is free: a small price on it, to give a climb a direction."""

    @property
    def nobody(self) -> int:
        return self.count.shape[-1] - 1

    def vehicles(self, kind: Int[Array, "*#edge"]) -> Vehicle:
        return jax.tree.map(lambda field: at(field, kind), self.kinds)


def of_kind(values: Array, kind: Kind) -> Array:
    """Of data that is one number where all vehicles are alike."""
    return values if kind is None else at(values, kind)


def paced(drive: Int[Array, "*#edge"], vehicle: Vehicle | None, most: int) -> Int[Array, "*#edge"]:
    if vehicle is None or vehicle.pace is None:
        return drive
    return jnp.minimum(drive.astype(jnp.float32) * vehicle.pace, most).astype(jnp.int32)
