"""The way that legs take along the streets."""

from collections.abc import Mapping, Set
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from jaxtyping import Float

Shape = Float[np.ndarray, "point 2"]


class Leg(NamedTuple):
    """A drive between two rows of the instance, by a vehicle of `instance.kinds.profile`."""

    profile: int
    origin: int
    target: int


@dataclass(frozen=True)
class Streets:
    """The shapes of the legs that a run's plans drive, as far as they are known."""

    shapes: Mapping[Leg, Shape] = field(default_factory=dict, repr=False)

    def shape(self, profile: int, origin: int, target: int) -> Shape | None:
        """Longitudes and latitudes, from the road at one row to the road at the other.

        The rows' own positions, which lie beside the road, are not among them.
        """
        return self.shapes.get(Leg(int(profile), int(origin), int(target)))


def drawn_straight(legs: Set[Leg], streets: Streets) -> str | None:
    """How a warning begins, if any of the legs has no shape."""
    missing = len(legs - streets.shapes.keys())
    return f"{missing:,} of the plans' {len(legs):,} legs are drawn straight" if missing else None
