"""Stops that lie far from all the rest, and the likely reason."""

import numpy as np
from jaxtyping import Bool, Float

from jaxvrp.formats.draft import Draft, columns_flag, note, some_of
from jaxvrp.problem.geometry import measured
from jaxvrp.problem.instance import Instance

_SAMPLE = 200
_NEAR_KM = 30
"""A corrected position this close to the middle is among the stops, however dense they are."""
_FAR_KM = 200
"""A depot may well serve a town from less far away."""
_GAP = {True: 10, False: 30}
"""How many times farther than the rest is far, on the globe and on a flat map."""
_EMPTY = {
    "the Antarctic": (-90, -56, -180, 180),
    "the high Arctic": (71.5, 90, -180, 180),
    "the Southern Ocean": (-56, -41, -55, 140),
    "the South Atlantic": (-41, -26, -45, 10),
    "the Indian Ocean": (-3.5, 2, 46, 72),
    "the Arabian Sea": (2, 11.5, 51.5, 71),
}
"""From south to north and west to east. Much of the peopled world lands here when swapped."""


def warn_of_empty_map(instance: Instance, draft: Draft) -> None:
    """Where all stops are swapped alike, none is far from the rest."""
    points = instance.coordinates
    if points is None or not instance.geographic or "latitude" not in draft.values:
        return
    longitude, latitude = np.median(points, axis=0)
    region = _empty_region(latitude, longitude)
    if region and abs(longitude) < 90 and not _empty_region(longitude, latitude):
        remedy = "write the latitude first"
        if {"latitude", "longitude"} <= draft.headings.keys():
            north, east = draft.headings["longitude"], draft.headings["latitude"]
            remedy = f"give {columns_flag(latitude=north, longitude=east)}"
        note(
            f"{draft.source}: the stops lie at {abs(latitude):.0f} degrees"
            f" {'south' if latitude < 0 else 'north'}, in {region}, so latitude and longitude are"
            f" probably swapped; if so, {remedy}"
        )


def _empty_region(latitude: float, longitude: float) -> str | None:
    for name, (south, north, west, east) in _EMPTY.items():
        if south <= latitude <= north and west <= longitude <= east:
            return name
    return None


def warn_of_far_stops(instance: Instance, draft: Draft, depot_from_flag: bool) -> None:
    points, geographic, source = instance.coordinates, instance.geographic, draft.source
    if points is None:
        return
    at_zero = np.asarray(~points.any(axis=1) & geographic)
    if at_zero.all():
        return
    middle = middle_of(points[~at_zero], geographic)
    away = measured(points, middle, geographic, "exact")
    causes = {"0,0 usually stands for an address that was not found": at_zero}
    if geographic:
        causes |= _slips(points, middle, away, float(_typical(away[~at_zero])))
    causes["check the position"] = beyond_a_gap(away, geographic, _GAP[geographic], _FAR_KM)
    several = len(instance.depots) > 1
    if several:
        causes = {
            cause: suspect & ~_in_other_towns(instance, suspect & ~at_zero)
            for cause, suspect in causes.items()
        }
    doubted = set(draft.doubted)
    named = np.array([tuple(point) in doubted for point in points.tolist()])
    for cause, suspect in causes.items():
        if rows := np.flatnonzero(suspect & ~named).tolist():
            stops = [instance.label(row) if row or several else "the depot" for row in rows]
            distance = f"{away[rows].min():,.0f}{' km' if geographic else ''}"
            advice = ""
            if depot_from_flag and rows == [0] and "swapped" in cause:
                advice = f". Write --depot {points[0, 0]:.10g},{points[0, 1]:.10g}, as LAT,LON"
                advice += "; or, if the depot is right, swap the table's two headings"
            lie = "lie at least" if rows[1:] else "lies"
            note(
                f"{source}: {some_of(stops)} {lie} {distance} from the other stops; {cause}{advice}"
            )
        named |= suspect


def _in_other_towns(
    instance: Instance, far: Bool[np.ndarray, " stop"]
) -> Bool[np.ndarray, " stop"]:
    """A far depot and far customers that are near each other bear each other out."""
    points, together = instance.coordinates, np.zeros(len(far), bool)
    assert points is not None
    rows = np.flatnonzero(far)
    customers = rows[(rows > 0) & (rows <= instance.customers)]
    for depot in np.setdiff1d(rows, customers) if not far.all() else ():
        away = measured(points, points[depot], instance.geographic, "exact")
        near = customers[away[customers] < away[~far].min() / 2]
        together[near] = True
        together[depot] = len(near) > 0
    return together


def _typical(distances: Float[np.ndarray, "*origin stop"]) -> Float[np.ndarray, "*origin"]:
    """A low median, which half of the stops being wrong does not move."""
    count = distances.shape[-1]
    return np.sort(distances)[..., (count - 1) // 2]


def middle_of(points: Float[np.ndarray, "stop 2"], geographic: bool) -> Float[np.ndarray, " 2"]:
    # Customers first, so that a tie goes against the depot.
    sample = points[:: -max(1, len(points) // _SAMPLE)]
    return sample[_typical(measured(sample[:, None], sample[None], geographic, "exact")).argmin()]


def _slips(
    points: Float[np.ndarray, "stop 2"],
    middle: Float[np.ndarray, " 2"],
    away: Float[np.ndarray, " stop"],
    typical: float,
) -> dict[str, Bool[np.ndarray, " stop"]]:
    """Remote stops that one usual slip, undone, brings among the others."""
    undone = {
        "latitude and longitude seem to be swapped": points[:, ::-1],
        "the longitude seems to have the wrong sign": points * (-1, 1),
        "the latitude seems to have the wrong sign": points * (1, -1),
    }
    remote = away > max(_FAR_KM, 5 * typical)
    near = np.minimum(max(_NEAR_KM, 3 * typical, _FAR_KM * (typical == 0)), away / 5)
    return {
        cause: remote & (measured(fixed, middle, True, "exact") < near)
        for cause, fixed in undone.items()
    }


def beyond_a_gap(
    away: Float[np.ndarray, " stop"], geographic: bool, gap: float, least: float
) -> Bool[np.ndarray, " stop"]:
    """`gap` times farther than the rest, and beyond `least`. Only a few: many are a second town."""
    ordered = np.sort(away)
    first = max(len(away) - max(2, len(away) // 10), len(away) // 2 + 1, 2 if geographic else 4)
    for inner, outer in zip(ordered[first - 1 :], ordered[first:], strict=False):
        if outer > gap * inner and (outer > least if geographic else inner > 0):
            return away >= outer
    return np.zeros(len(away), bool)
