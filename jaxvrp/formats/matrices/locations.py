"""Match the places that a routing service reports to the stops."""

from typing import NamedTuple

import numpy as np
from jaxtyping import Bool, Float, Int

from jaxvrp.errors import InputError
from jaxvrp.formats.matrices.roads import MismatchError, Stops
from jaxvrp.problem.geometry import great_circle

_ROUNDED_KM = 0.02
"""Coordinates with four decimals are out by less than this."""
_NEAR_KM = 0.5
"""A service may move a stop this far to a road without saying so."""
_ELSEWHERE_KM = 2.0
"""Any farther, and unexplained, it is another place."""
_OFF_MAP_KM = 20.0
"""No delivery is this far from a road."""


class ElsewhereError(InputError):
    """A reply's own locations refute it, whatever its size or order."""


class Places(NamedTuple):
    points: Float[np.ndarray, "place 2"]
    """Longitudes and latitudes; NaN where the service found no road."""
    moved: Float[np.ndarray, " place"]
    """Kilometres from what was asked for to the road; NaN if it does not say."""


class Match(NamedTuple):
    order: Int[np.ndarray, " stop"]
    doubt: str | None


def degrees_of(stops: Stops, places: Places) -> Float[np.ndarray, "stop 2"] | None:
    """Where the stops are on the globe, if known. Columns x and y often hold degrees."""
    if stops.points is None or stops.geographic:
        return stops.points
    for points in (stops.points, stops.points[:, ::-1]):
        if np.median(_nearest(points, places)[1]) < _NEAR_KM:
            return points
    return None


def with_depots(
    points: Float[np.ndarray, "stop 2"], places: Places, stops: Stops, source: str
) -> Float[np.ndarray, "stop 2"]:
    """Depots without a position take the places that no other stop is at, in their order."""
    unplaced = np.isnan(points).any(1)
    if not unplaced.any():
        return points
    taken = places.points[_nearest(points[~unplaced], places)[0]]
    spare = places.points[~(places.points[:, None] == taken).all(2).any(1)]
    if len(spare) != unplaced.sum():
        raise MismatchError(
            f"{source} has {len(spare)} locations at which there is no customer, so does not tell"
            f" the position of {stops.named(np.flatnonzero(unplaced).tolist())}"
        )
    filled = points.copy()
    filled[unplaced] = spare
    return filled


def matched(
    points: Float[np.ndarray, "stop 2"], places: Places, stops: Stops, source: str
) -> Match:
    """A service moves each stop to its nearest road, so no other of its places is nearer."""
    order, gaps = _nearest(points, places)
    if len(places.points) == len(points):
        own = great_circle(points, places.points)
        misplaced = (own > 2 * gaps + _ROUNDED_KM) & ~_explained(own, places.moved)
        if not misplaced.any():
            order, gaps = np.arange(len(points)), np.nan_to_num(own)
    moved = places.moved[order]
    closest = np.full(len(places.points), np.inf)
    np.minimum.at(closest, order, gaps)
    borrowed = gaps > closest[order] + 2 * _ROUNDED_KM  # The place belongs to another stop.
    twin = np.isin(order, _repeated(places))
    strange = ((gaps > _NEAR_KM) | (borrowed & ~twin)) & ~_explained(gaps, moved)
    lost = (strange & (gaps > _ELSEWHERE_KM)) | (np.fmax(gaps, moved) > _OFF_MAP_KM)
    if strange.sum() > max(1, len(points) / 5):
        lost |= strange
    if lost.any():
        raise ElsewhereError(_refusal(points, places, np.flatnonzero(lost), gaps, stops, source))
    far = np.flatnonzero(strange | (gaps > 2 * _NEAR_KM))
    doubt = (
        f"{source} measures from up to {gaps[far].max(initial=0):.1f} km away from"
        f" {stops.named(far.tolist())}; check the position, or ask the service again"
    )
    return Match(order, doubt if len(far) else None)


def _nearest(
    points: Float[np.ndarray, "stop 2"], places: Places
) -> tuple[Int[np.ndarray, " stop"], Float[np.ndarray, " stop"]]:
    order, gaps = np.zeros(len(points), int), np.zeros(len(points))
    for row, point in enumerate(points):
        away = np.nan_to_num(great_circle(point, places.points), nan=np.inf)
        order[row], gaps[row] = away.argmin(), away.min()
    return order, gaps


def _repeated(places: Places) -> Int[np.ndarray, " place"]:
    """Several stops up one lane are moved to the same spot."""
    _, first, counts = np.unique(places.points, axis=0, return_index=True, return_counts=True)
    return first[counts > 1]


def _explained(
    gaps: Float[np.ndarray, " stop"], moved: Float[np.ndarray, " stop"]
) -> Bool[np.ndarray, " stop"]:
    return abs(gaps - moved) <= _ROUNDED_KM + 0.02 * moved


def _refusal(
    points: Float[np.ndarray, "stop 2"],
    places: Places,
    lost: Int[np.ndarray, " lost"],
    gaps: Float[np.ndarray, " stop"],
    stops: Stops,
    source: str,
) -> str:
    order, swapped = _nearest(points[lost, ::-1], places)
    cause = "It seems to be for other stops, or for a map that lacks these"
    if (
        np.median(swapped < np.fmax(1.1 * places.moved[order], _ELSEWHERE_KM))
        and np.median(swapped / gaps[lost]) < 0.9
    ):
        cause = "Latitude and longitude seem to be swapped, in the request or in the table"
    return (
        f"{source} has no location at {stops.named(lost.tolist())}: the nearest is"
        f" {gaps[lost[0]]:,.1f} km from {stops.ids[lost[0]]}. {cause}; ask the service again"
    )
