"""The matrices of some stops, with one message for each thing that is wrong with them."""

import warnings
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from jaxtyping import Bool

from jaxvrp.errors import JaxvrpWarning, RoadsError
from jaxvrp.roads.engine import Points
from jaxvrp.roads.network import Network, remember
from jaxvrp.roads.table import Gaps, Table, table_of

Cells = Bool[np.ndarray, "stop stop"]
Marks = Bool[np.ndarray, " stop"]

_FAR_METRES = 250
"""Farther than a driver would carry a parcel."""
_OUTSIDE_METRES = 5_000
"""OSRM moves a stop to the nearest road however far that is, even from another country."""
_NEGLIGIBLE = 1.0
"""Between neighbours, OSRM's rounding can fall below 0 by less than a metre or a second."""
_MOST_NAMED = 5


class Stops(NamedTuple):
    points: Points
    labels: Sequence[str]
    depots: Sequence[int]

    def named(self, marked: Marks, remarks: Sequence[str] | None = None) -> str:
        rows = np.flatnonzero(marked)
        names = [self.labels[r] + (remarks[r] if remarks else "") for r in rows[:_MOST_NAMED]]
        more = f" and {len(rows) - _MOST_NAMED:,} more" if len(rows) > _MOST_NAMED else ""
        return ", ".join(names) + more

    def legs(self, marked: Cells) -> str:
        origin, target = divmod(int(marked.argmax()), len(marked))
        others = int(marked.sum()) - 1
        more = f" (and {others:,} more)" if others else ""
        return f"from {self.labels[origin]} to {self.labels[target]}{more}"


def survey(network: Network, stops: Stops, *, complete: bool, refresh: bool = False) -> Table:
    """Unless the table must be `complete`, NaN stands for a leg that plans have to do without."""
    title, gaps = f"{network.name} ({network.profile})", np.zeros(len(stops.points))

    def check(found: Gaps) -> None:
        gaps[:] = found
        _require_on_map(found, stops, title)

    metres, seconds = table_of(network, stops.points, check, refresh)
    remember(network.source)
    if (far := gaps > _FAR_METRES).any():
        _warn(
            f"{title} has no road near {stops.named(far, _away(gaps))}, or none that joins the"
            " others. Routes go to the nearest that does; check the position"
        )
    for matrix in (metres, seconds):
        np.fill_diagonal(matrix, 0)
        matrix[(matrix < 0) & (matrix > -_NEGLIGIBLE)] = 0
    empty, negative = np.isnan(metres + seconds), (metres < 0) | (seconds < 0)
    if (missing := empty | negative).any():
        _require_joined(~missing, stops, title)
        faults = {"no road": empty, "a negative distance or time": negative}
        found = [f"{what} {stops.legs(cells)}" for what, cells in faults.items() if cells.any()]
        message = f"{title} has {', and '.join(found)}"
        if complete:
            raise RoadsError(f"{message}. With profiles, each must join all stops")
        _warn(f"{message}; going on without those legs")
        metres[missing] = seconds[missing] = np.nan
    return Table(metres=metres, seconds=seconds)


def _require_on_map(gaps: Gaps, stops: Stops, title: str) -> None:
    outside = gaps > _OUTSIDE_METRES
    if outside.all():
        raise RoadsError(
            f"all stops lie outside the map of {title}, such as {stops.labels[0]}{_away(gaps)[0]}."
            " Is it of another region, or are latitude and longitude swapped?"
        )
    if outside.any():
        raise RoadsError(
            f"outside the map of {title}, or far from all its roads:"
            f" {stops.named(outside, _away(gaps))}. Check the position, or use a larger map"
        )


def _require_joined(roads: Cells, stops: Stops, title: str) -> None:
    """An island with a depot of its own is in order."""
    depots = np.isin(np.arange(len(roads)), stops.depots)
    stranded = ~(_reached(roads, depots) & _reached(roads.T, depots))
    if stranded.any():
        home = "any depot" if depots.sum() > 1 else f"the depot, {stops.named(depots)},"
        raise RoadsError(
            f"{title} has no road from {home} to {stops.named(stranded)}, or none back. Look for"
            " an island, a private road or a one-way street, and move or remove the stop"
        )


def _reached(roads: Cells, start: Marks) -> Marks:
    reached = newly = start
    while newly.any():
        newly = roads[newly].any(0) & ~reached
        reached = reached | newly
    return reached


def _away(gaps: Gaps) -> list[str]:
    lengths = (f"{gap:.0f} m" if gap < 1000 else f"{gap / 1000:,.1f} km" for gap in gaps.tolist())
    return [f" ({text} away)" * bool(gap < np.inf) for text, gap in zip(lengths, gaps, strict=True)]


def _warn(message: str) -> None:
    warnings.warn(message, JaxvrpWarning, stacklevel=3)
