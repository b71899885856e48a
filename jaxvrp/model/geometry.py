"""Distances computed from coordinates."""

from typing import Literal

import numpy as np
from jaxtyping import Float

Rounding = Literal["exact", "truncate1", "nearest"]

EARTH_RADIUS_KM = 6371.0088
# A length that is a half or a tenth on paper can fall just short of it in binary.
_NUDGE = 1e-9


def straight_line(
    origin: Float[np.ndarray, "*#leg 2"], destination: Float[np.ndarray, "*#leg 2"]
) -> Float[np.ndarray, "*leg"]:
    across = origin[..., 0] - destination[..., 0]
    return np.asarray(np.hypot(across, origin[..., 1] - destination[..., 1]))


def great_circle(
    origin: Float[np.ndarray, "*#leg 2"], destination: Float[np.ndarray, "*#leg 2"]
) -> Float[np.ndarray, "*leg"]:
    """Kilometres between (longitude, latitude) pairs in degrees, by the haversine formula."""
    here, there = np.radians(origin), np.radians(destination)
    east, north = (np.sin((here[..., i] - there[..., i]) / 2) ** 2 for i in (0, 1))
    haversine = north + np.cos(here[..., 1]) * np.cos(there[..., 1]) * east
    return np.asarray(2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.minimum(haversine, 1))))


def rounded(lengths: Float[np.ndarray, "*leg"], rounding: Rounding) -> Float[np.ndarray, "*leg"]:
    if rounding == "nearest":
        return np.asarray(np.floor(lengths + 0.5 + _NUDGE))
    if rounding == "truncate1":
        return np.asarray(np.floor(lengths * 10 + _NUDGE) / 10)
    return lengths
