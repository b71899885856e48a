"""A matrix in rows of cells, with or without labels."""

import itertools
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from jaxvrp.errors import InputError
from jaxvrp.formats.cells.cell import Row
from jaxvrp.formats.cells.numbers import is_number
from jaxvrp.formats.draft import note
from jaxvrp.formats.matrices.entries import Entries, filled_cells, is_no_road, unit_in
from jaxvrp.formats.matrices.roads import Grid, Kind, MismatchError, Roads, Stops, wrong_size
from jaxvrp.formats.matrices.triangles import mirrored, read_triangle
from jaxvrp.problem.validation import MAX_MATRIX_CUSTOMERS

_MOST_EXTRAS = 50
"""Rows or columns that are no places: titles, notes and totals."""
_MOST_TITLES = 6
WIDEST = MAX_MATRIX_CUSTOMERS + _MOST_EXTRAS


def read_grid(
    rows: Iterable[Row], source: str, kind: Kind, stops: Stops, mark: str | None
) -> Roads:
    kept = list(itertools.islice(rows, WIDEST))
    entries = Entries(source, mark, kind)
    values, labels = _grid(kept, entries, stops)
    above = kept[: max(len(kept) - max(len(labels), stops.size), 0)]
    named = set(itertools.chain(labels, *stops.labellings))
    heading = " ".join(row.cells[0] for row in above if row.cells[0] not in named)
    roads = Roads(source=source, values=values, unit=entries.unit, labels=labels, heading=heading)
    if not entries.unit:
        roads.unit, roads.basis = unit_in(heading, kind), "title"
    return roads


def note_extras(source: str) -> None:
    note(f"{source}: ignored the rows and columns that name no stop")


def _grid(rows: Sequence[Row], entries: Entries, stops: Stops) -> Grid:
    if triangle := read_triangle(rows, entries, stops):
        # The last rows of a larger triangle are a triangle too.
        return _part_of_larger(rows, entries, stops) or triangle
    try:
        return _square(rows, entries, stops)
    except InputError as error:
        fault = error
    try:
        if grid := _part_of_larger(rows, entries, stops):
            return grid
    except InputError as error:  # The faulty entry may be between places that are not needed.
        fault = error
    if grid := _among_others(rows, entries, stops):
        return grid
    if isinstance(fault, MismatchError) and not fault.share:
        _refuse_lacking(rows, entries.source, stops)
    raise fault


def _refuse_lacking(rows: Sequence[Row], source: str, stops: Stops) -> None:
    """Where labels stand on both sides, those that are missing say more than the size."""
    for top, header in enumerate(rows[:_MOST_TITLES]):
        labels = [row.cells[0] for row in rows[top + 1 :]]
        if not is_number(header.cells[0]) and set(labels) == set(header.cells[1:]) - {""}:
            absent = stops.absent_from(labels)
            if 0 < len(absent) < stops.size:
                message = f"{source} has no row and column for {stops.named(absent)}"
                raise MismatchError(message, share=1 - len(absent) / stops.size)


def _square(rows: Sequence[Row], entries: Entries, stops: Stops) -> Grid:
    size, source = stops.size, entries.source
    # Titles and comments have one cell; a row of roads has at least its 0 and its separators.
    body = (row for row in rows if not _is_remark(row, size))
    kept = list(itertools.islice(body, size + 2))
    if len(kept) not in (size, size + 1):
        found = len(kept) + sum(1 for _ in body)
        if not found:
            raise MismatchError(
                f"{source} has no row of {size} entries, which {size} stops need. If it lists pairs"
                " of stops, head its columns from, to, and "
                + ("class" if entries.kind == "classes" else "distance or time")
            )
        raise wrong_size(source, f"has {found}{' or more' * (len(rows) == WIDEST)} rows", size)
    header = kept.pop(0) if len(kept) > size else None
    skip = int(_labelled(kept, size))
    if header and skip and len(header.cells) > size and header.cells[0] in ("0", "0.0"):
        raise wrong_size(source, f"is {size + 1} x {size + 1}", size)
    if not (header or skip) and _framed_by_labels(kept):
        raise wrong_size(source, f"has labels for {size - 1} places", size)
    for row in kept:
        if len(row.cells) < size + skip or any(row.cells[size + skip :]):
            raise wrong_size(
                f"{source},", f"line {row.line}: {len(row.cells) - skip} entries", size
            )
    kept = [
        Row(row.line, row.cells[: size + skip]) if len(row.cells) > size + skip else row
        for row in kept
    ]
    down = across = None
    labels = []
    if skip:
        labels = [row.cells[0] for row in kept]
        down = stops.order_of(labels, f"{source}, column 1")
    if header is not None:
        top = filled_cells(header)[-size:]
        across = stops.order_of(top, f"{source}, line {header.line}")
        # A data frame's index may count the rows under a header of real labels.
        labels = labels if stops.named_in(labels) else top
    entries.learn_mark(text for row in kept[:20] for text in row.cells[skip:])
    values = np.array([entries.of_row(row, skip) for row in kept])
    rows_at = down or across or list(range(size))
    if across in (None, rows_at):
        values = mirrored(values, source, entries.kind)
    return Grid(values[np.ix_(rows_at, across or rows_at)], labels)


def _framed_by_labels(rows: Sequence[Row]) -> bool:
    """Whether the first row and column, which may well be numbers, are labels and not roads."""
    if len(rows) < 3 or is_number(corner := rows[0].cells[0]):
        return False
    diagonal = [text for k, row in enumerate(rows) for text in row.cells[k : k + 1]]
    side = [row.cells[0] for row in rows[1:]]
    alike = len(set(side)) == len(side) and set(side) == set(filled_cells(rows[0])) - {corner}
    unlike_diagonal = not is_no_road(corner) or all(map(is_number, diagonal[1:]))
    return alike and (unlike_diagonal or not any(map(is_number, side)))


def _part_of_larger(rows: Sequence[Row], entries: Entries, stops: Stops) -> Grid | None:
    """A labelled matrix of more places is read as a matrix of those, in any layout."""
    for labels in _possible_labels(rows):
        if len(labels) > stops.size and (order := stops.named_in(labels)):
            own = Stops([labels], None, geographic=False)
            try:
                grid = read_triangle(rows, entries, own) or _square(rows, entries, own)
            except MismatchError:
                continue
            if own.named_in(grid.labels):
                return Grid(grid.values[np.ix_(order, order)], labels)
    return None


def _possible_labels(rows: Sequence[Row]) -> Iterator[list[str]]:
    """Down the side, along the top with or without a corner, or shared out as in a road atlas."""
    side = [row.cells[0] for row in rows]
    for top, row in enumerate(rows[:_MOST_TITLES]):
        if all(side[top:]):
            yield side[top:]
        for header in (filled_cells(row)[1:], filled_cells(row)):
            yield header
            if len(union := list(dict.fromkeys(header + side[top + 1 :]))) == len(header) + 1:
                yield union


def _among_others(rows: Sequence[Row], entries: Entries, stops: Stops) -> Grid | None:
    """With labels on both sides, the stops' entries are found whatever stands around them."""

    def find(texts: Sequence[str]) -> list[int] | None:
        # Blanks get labels of their own.
        return stops.named_in([text or f" {k}" for k, text in enumerate(texts)])

    for top, header in enumerate(rows[:_MOST_EXTRAS]):
        body = rows[top + 1 :]
        if not (across := find(header.cells)):
            continue
        for side in sorted(set(range(len(header.cells))) - set(across)):
            if is_number(header.cells[side]):  # Roads may happen to be as long as the ids.
                continue
            texts = [row.cells[side] if side < len(row.cells) else "" for row in body]
            if down := find(texts):
                picked = [body[k] for k in down]
                if any(len(row.cells) <= max(across) for row in picked):
                    return None
                entries.learn_mark(row.cells[k] for row in picked[:20] for k in across)
                values = np.array([[entries.at(row, k) for k in across] for row in picked])
                places = {*header.cells, *(texts[k] for k in down)} - {""}
                labels = [text for text in dict.fromkeys(texts) if text in places]
                if len(body) > len(labels) or len(header.cells) > len(labels) + 1:
                    note_extras(entries.source)
                return Grid(mirrored(values, entries.source, entries.kind), labels)
    return None


def _is_remark(row: Row, size: int) -> bool:
    filled = filled_cells(row)
    if size == 1:
        return not is_number(filled[-1])
    lone = len(row.cells) == 1 or (len(filled) == 1 and not is_number(filled[0]))
    wordy = len(filled) < size and not any(map(is_number, filled[:1])) and len(row.cells) < size
    return lone or wordy or filled[0].startswith("# ")


def _labelled(rows: Sequence[Row], size: int) -> bool:
    """Whether most rows begin with a word, or have one filled cell more than there are stops."""
    worded = (len(row.cells) > size and not is_number(row.cells[0] or "0") for row in rows)
    longer = (any(row.cells[size : size + 1]) for row in rows)
    return max(sum(worded), sum(longer)) > len(rows) / 2
