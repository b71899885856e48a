"""Half a matrix, which holds for both directions."""

import itertools
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from jaxvrp.formats.cells.cell import Row
from jaxvrp.formats.draft import note
from jaxvrp.formats.matrices.entries import Entries, filled_cells, is_no_road
from jaxvrp.formats.matrices.roads import Grid, Kind, Matrix, Stops


class _Layout(NamedTuple):
    labelled: bool
    lower: bool
    diagonal: bool
    every_row: bool
    """Without its diagonal a triangle has an empty row, which may be left out."""


_LAYOUTS = [
    _Layout(labelled=labelled, lower=lower, diagonal=diagonal, every_row=every_row)
    for labelled, lower in itertools.product((True, False), repeat=2)
    for diagonal, every_row in ((True, True), (False, True), (False, False))
]


def mirrored(values: Matrix, source: str, kind: Kind | None = None) -> Matrix:
    """Fill a half that is empty, or all zeros, from the other. No vehicle could return without.

    Among classes, 0 is one like any other.
    """
    upper = ~np.tri(len(values), dtype=bool)
    for half in (upper, upper.T):
        given = values[half]
        zeros = len(values) > 2 and not given.any() and kind != "classes"
        filled = values[half.T] >= 0 if kind == "classes" else values[half.T] > 0
        if (zeros or np.isnan(given).all()) and filled.any():
            if zeros:
                note(f"{source}: one half is all zeros, so the other is used for both directions")
            return np.where(half, values.T, values)
    return values


def read_triangle(rows: Sequence[Row], entries: Entries, stops: Stops) -> Grid | None:
    """None unless the rows grow or shrink by one entry each."""
    size = stops.size
    rows = [row for row in rows if not filled_cells(row)[0].startswith("# ")]
    for layout in _LAYOUTS if size > 2 else []:
        height = size if layout.every_row else size - 1
        body, above = rows[-height:], rows[:-height]
        if not _has_shape(body, layout, size):
            continue
        labels = _labels(body, above, layout, size)
        if not (order := list(range(size)) if labels is None else stops.places_of(labels)):
            continue
        skip = int(layout.labelled)
        entries.learn_mark(text for row in body[:20] for text in row.cells[skip:])
        cells = ((row, k) for row in body for k in range(skip, len(row.cells)) if row.cells[k])
        gap = int(not layout.diagonal)
        index = np.tril_indices(size, -gap) if layout.lower else np.triu_indices(size, gap)
        values = np.zeros((size, size))
        values[index] = values[index[::-1]] = np.fromiter(
            itertools.starmap(entries.at, cells), float
        )
        return Grid(values[np.ix_(order, order)], labels or ())
    return None


def _has_shape(body: Sequence[Row], layout: _Layout, size: int) -> bool:
    counts = range(int(layout.diagonal or not layout.every_row), size + layout.diagonal)
    if len(body) != len(counts):
        return False
    edge = []
    for row, count in zip(body if layout.lower else body[::-1], counts, strict=True):
        given = [text for text in row.cells[layout.labelled :] if text]
        if len(given) != count:
            return False
        edge += given[-1:] if layout.lower else given[:1]
    return layout.diagonal == all(is_no_road(text) or not text.strip("0.,:") for text in edge)


def _labels(
    body: Sequence[Row], above: Sequence[Row], layout: _Layout, size: int
) -> list[str] | None:
    header = filled_cells(above[-1]) if above else []
    labels = [row.cells[0] for row in body]
    if not layout.labelled:
        titled = len(header) < size - 1 and not any(text[0].isdigit() for text in header)
        return None if titled else header[-size:]
    if not layout.every_row:  # As in a road atlas, one stop is named only along the top.
        other = [text for text in header if text not in labels][-1:]
        labels = other + labels if layout.lower else labels + other
    return labels
