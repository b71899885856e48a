"""What a matrix's rows may stand for: the stops themselves, or the sites that they share."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from jaxtyping import Int

from jaxvrp.formats.draft import Draft, MatrixIndex
from jaxvrp.formats.matrices.roads import Stops, label_key
from jaxvrp.formats.options import MatrixBy
from jaxvrp.problem.geometry import measured
from jaxvrp.problem.validation import LARGEST_VALUE

_ONE_SITE_KM = 0.3
"""Two positions of one site may be those of its two gates."""


class Reading(NamedTuple):
    by: MatrixBy
    headings: Sequence[str]
    """Of the columns that name its places."""
    places: Stops
    """In the order of a matrix without labels."""
    rows: Int[np.ndarray, " stop"]
    """Each stop's place."""
    presumed_order: str | None = None
    """That order in words, if no table has just these places."""
    apart: tuple[str, str] | None = None
    """Two stops that it has at one place, and their table does not."""

    @property
    def title(self) -> str:
        return self.by + (f" ({self.headings[0]!r})" if self.headings else "")


def stops_of(draft: Draft) -> Stops:
    geographic = draft.geographic
    axes = [draft.values.get(axis) for axis in (("longitude", "latitude") if geographic else "xy")]
    points = None if None in axes else np.array(axes, float).T
    largest = (360, 90) if geographic else LARGEST_VALUE
    if points is not None and (abs(points) > largest).any():
        points = None  # The instance refuses these, and names the cell.
    labellings = [list(map(str, draft.ids)), *([draft.names] if draft.names else [])]
    return Stops(labellings, points, geographic and points is not None)


def readings_of(draft: Draft, by: MatrixBy | None, depot: str | None = None) -> list[Reading]:
    """The stops' own comes first. `depot` is one more to allow for, ahead of all stops."""
    stops = stops_of(draft)
    if depot is not None:
        points = None if stops.points is None else np.vstack([[np.nan] * 2, stops.points])
        stops = Stops([[depot, *names] for names in stops.labellings], points, stops.geographic)
    headings = [draft.headings["id"]] if "id" in draft.headings else []
    readings = [Reading("orders", headings, stops, np.arange(stops.size))]
    for index in draft.indexes:
        readings += _by_index(index, stops, draft)
    return [each for each in readings if by in (None, each.by)] or readings


def _by_index(index: MatrixIndex, stops: Stops, draft: Draft) -> Iterator[Reading]:
    """The places that have a stop, and then all. Depots that the table lacks come first."""
    added = stops.size - len(index.rows)
    # A depot whose id an order has too was given a prefix.
    bare = [re.sub("^(site|depot) ", "", stop) for stop in stops.ids[:added]]
    depots = dict.fromkeys(tuple(names[:added]) for names in (*stops.labellings, bare))
    labellings = [[*ahead, *names] for names in index.labellings for ahead in depots]
    # A shipment may begin or end at a depot.
    sites = {label_key(name): k for k, name in enumerate(index.labellings[0]) if index.shipped}
    homes = [added + sites.get(label_key(name), k - added) for k, name in enumerate(bare)]
    rows = np.array([*homes, *(added + row for row in index.rows)])
    used, firsts, among_used = np.unique(rows, return_index=True, return_inverse=True)
    idle = np.setdiff1d(np.arange(len(labellings[0])), used)
    places = Stops(
        labellings=[[names[k] for k in used] for names in labellings],
        points=None if stops.points is None else stops.points[firsts],
        geographic=stops.geographic,
        idle=frozenset(label_key(names[k]) for names in labellings for k in idle if names[k]),
        noun="site" if index.by == "sites" else "stop",
    )
    apart = _apart(firsts[among_used], stops, {} if index.listed else draft.details)
    order = None
    if not index.listed and not _is_sorted(index.labellings[0][1:]):
        order = "the order in which they first appear"
    partial = "their table's order, without those that have no stop today"
    yield Reading(
        index.by, index.headings, places, among_used, partial if len(idle) else order, apart
    )
    if len(idle):
        everywhere = Stops(labellings, None, geographic=False, noun=places.noun)
        yield Reading(index.by, index.headings, everywhere, rows, order, apart)


def _apart(
    firsts: Int[np.ndarray, " stop"], stops: Stops, details: dict[str, dict[str, str]]
) -> tuple[str, str] | None:
    """`firsts` has the first stop at each one's place. Two shops of a chain have one name."""
    if stops.points is not None:
        gaps = measured(stops.points, stops.points[firsts], stops.geographic, "exact")
        differ = gaps > _ONE_SITE_KM * stops.geographic
    else:
        addresses = np.array([details.get(s, {}).get("address", "").casefold() for s in stops.ids])
        differ = (addresses != addresses[firsts]) & (addresses != "") & (addresses[firsts] != "")
    row = int(differ.argmax())
    return (stops.ids[firsts[row]], stops.ids[row]) if differ.any() else None


def _is_sorted(labels: Sequence[str]) -> bool:
    """Then the two usual ways to order a matrix agree."""
    padded = [re.sub("[0-9]+", lambda digits: digits[0].zfill(20), text) for text in labels]
    return padded == sorted(padded)
