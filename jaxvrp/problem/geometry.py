"""Distances computed from coordinates, by the same formulas on the host and on a device."""

from typing import Any, Literal

from jaxtyping import Float

Rounding = Literal["exact", "truncate1", "nearest"]

EARTH_RADIUS_KM = 6371.0088
# A length that is a half or a tenth on paper can fall just short of it in binary.
_NUDGE = 1e-9


def measured(
    origin: Float[Any, "*#leg 2"],
    destination: Float[Any, "*#leg 2"],
    geographic: bool,
    rounding: Rounding,
) -> Float[Any, "*leg"]:
    return rounded((great_circle if geographic else straight_line)(origin, destination), rounding)


def straight_line(
    origin: Float[Any, "*#leg 2"], destination: Float[Any, "*#leg 2"]
) -> Float[Any, "*leg"]:
    across = origin[..., 0] - destination[..., 0]
    return origin.__array_namespace__().hypot(across, origin[..., 1] - destination[..., 1])


def great_circle(
    origin: Float[Any, "*#leg 2"], destination: Float[Any, "*#leg 2"]
) -> Float[Any, "*leg"]:
    """Kilometres between (longitude, latitude) pairs in degrees, by the haversine formula."""
    xp = origin.__array_namespace__()
    here, there = xp.radians(origin), xp.radians(destination)
    east, north = (xp.sin((here[..., i] - there[..., i]) / 2) ** 2 for i in (0, 1))
    haversine = north + xp.cos(here[..., 1]) * xp.cos(there[..., 1]) * east
    return 2 * EARTH_RADIUS_KM * xp.arcsin(xp.sqrt(xp.minimum(haversine, 1)))


def rounded(lengths: Float[Any, "*leg"], rounding: Rounding) -> Float[Any, "*leg"]:
    if rounding == "nearest":
        return lengths.__array_namespace__().floor(lengths + 0.5 + _NUDGE)
    if rounding == "truncate1":
        return lengths.__array_namespace__().floor(lengths * 10 + _NUDGE) / 10
    return lengths
