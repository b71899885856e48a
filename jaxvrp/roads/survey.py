"""The matrices of some stops, with one message for each thing that is wrong with them."""

import warnings
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from jaxtyping import Bool

from jaxvrp.errors import JaxvrpWarning, RoadsError
from jaxvrp.roads.engine import Gaps, Points
from jaxvrp.roads.network import Network, remember
from jaxvrp.roads.table import Table, table_of

Cells = Bool[np.ndarray, "stop stop"]
Marks = Bool[np.ndarray, " stop"]

_FAR_METRES = 250
"""Farther than a driver would carry a parcel."""
_OUTSIDE_METRES = 5_000
"""A router moves a stop to the nearest road from afar, OSRM even from another country."""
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


def survey(
    network: Network,
    stops: Stops,
    *,
    refresh: bool = False,
    outside_metres: float = _OUTSIDE_METRES,
) -> Table:
    """NaN stands for a leg without a road. Nothing is said of those yet."""
    remarks: list[str] = []

    def check(gaps: Gaps, restricted: Marks) -> None:
        _require_on_map(gaps, gaps > outside_metres, stops, network.title)
        remarks[:] = _remarks(gaps, restricted, stops)

    metres, seconds = table_of(network, stops.points, check, refresh)
    if network.cached:
        remember(network.source)
    for remark in remarks:
        _warn(f"{network.title} {remark}")
    for matrix in (metres, seconds):
        np.fill_diagonal(matrix, 0)
        matrix[(matrix < 0) & (matrix > -_NEGLIGIBLE)] = 0
    return Table(metres=metres, seconds=seconds)


def missing_in(table: Table) -> Cells:
    return np.isnan(table.metres + table.seconds) | (table.metres < 0) | (table.seconds < 0)


def without_missing(table: Table, stops: Stops, title: str) -> Table:
    """For plans that can do without some legs, which become NaN."""
    if (missing := missing_in(table)).any():
        _require_joined(~missing, stops, title)
        _warn(f"{_faults(table, missing, stops, title)}; going on without those legs")
        table.metres[missing] = table.seconds[missing] = np.nan
    return table


def require_complete(table: Table, stops: Stops, title: str, among: Marks | None = None) -> None:
    """Between all stops, or those that are marked."""
    missing = missing_in(table)
    if among is not None:
        missing &= np.outer(among, among)
    if missing.any():
        _require_joined(~missing, stops, title)
        faults = _faults(table, missing, stops, title)
        raise RoadsError(f"{faults}. With profiles, each must join all stops that it reaches")


def require_reached(reached: Marks, stops: Stops, title: str) -> None:
    if not reached.all():
        home = (
            "any depot" if len(stops.depots) > 1 else f"the depot, {stops.labels[stops.depots[0]]},"
        )
        raise RoadsError(
            f"{title} has no road from {home} to {stops.named(~reached)}, or none back. Look for"
            " an island, a private road, a one-way street, a low bridge or a weight limit, and"
            " move or remove the stop"
        )


def _faults(table: Table, missing: Cells, stops: Stops, title: str) -> str:
    empty = missing & np.isnan(table.metres + table.seconds)
    faults = {"no road": empty, "a negative distance or time": missing & ~empty}
    found = [f"{what} {stops.legs(cells)}" for what, cells in faults.items() if cells.any()]
    return f"{title} has {', and '.join(found)}"


def _remarks(gaps: Gaps, restricted: Marks, stops: Stops) -> Iterator[str]:
    if np.isnan(gaps).all():
        yield "does not tell how far the stops are from its roads, so that is not checked"
    if (far := gaps > _FAR_METRES).any():
        yield (
            f"has no road near {stops.named(far, _away(gaps))}, or none that joins the others."
            " Routes go to the nearest that does; check the position"
        )
    if restricted.any():
        yield (
            f"has a limit that this vehicle exceeds on the very road of {stops.named(restricted)};"
            " check the way in"
        )


def _require_on_map(gaps: Gaps, outside: Marks, stops: Stops, title: str) -> None:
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
    require_reached(_reached(roads, depots) & _reached(roads.T, depots), stops, title)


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
