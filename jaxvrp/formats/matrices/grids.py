"""A matrix in rows of cells, with or without labels."""

import itertools
from collections.abc import Iterable, Sequence

import numpy as np

from jaxvrp.errors import InputError
from jaxvrp.formats.cells.cell import Row
from jaxvrp.formats.cells.numbers import is_number
from jaxvrp.formats.draft import note
from jaxvrp.formats.matrices.entries import Entries, filled_cells, unit_in
from jaxvrp.formats.matrices.roads import Kind, Matrix, Roads, Stops, wrong_size
from jaxvrp.formats.matrices.triangles import mirrored, read_triangle

MOST_EXTRAS = 50
"""Rows or columns beyond those of the stops: titles, totals and other places."""


def read_grid(
    rows: Iterable[Row], source: str, kind: Kind, stops: Stops, mark: str | None
) -> Roads:
    rows = iter(rows)
    kept = list(itertools.islice(rows, stops.size + MOST_EXTRAS))
    titles = " ".join(row.cells[0] for row in kept[: max(len(kept) - stops.size, 0)])
    entries = Entries(source, mark, kind)
    values = read_triangle(kept, entries, stops)
    if values is None:
        try:
            values = _square(itertools.chain(kept, rows), entries, stops)
        except InputError:
            if (values := _among_others(kept, entries, stops)) is None:
                raise
    if entries.unit:
        return Roads(source=source, values=values, unit=entries.unit)
    named = set(itertools.chain(*stops.labellings))
    unit = None if titles in named else unit_in(titles, kind)
    return Roads(source=source, values=values, unit=unit, basis="title")


def _square(rows: Iterable[Row], entries: Entries, stops: Stops) -> Matrix:
    size, source = stops.size, entries.source
    # Titles and comments have one cell; a row of roads has at least its 0 and its separators.
    body = (row for row in rows if not _is_remark(row, size))
    kept = list(itertools.islice(body, size + 2))
    if len(kept) not in (size, size + 1):
        found = len(kept) + sum(1 for _ in itertools.islice(body, MOST_EXTRAS))
        if not found:
            raise InputError(
                f"{source} has no row of {size} entries, which {size} stops need. If it lists pairs"
                " of stops, head its columns from, to, and "
                + ("class" if entries.kind == "classes" else "distance or time")
            )
        raise wrong_size(source, f"has {found}{' or more' * bool(next(body, None))} rows", size)
    header = kept.pop(0) if len(kept) > size else None
    skip = int(_labelled(kept, size))
    if header and skip and len(header.cells) > size and header.cells[0] in ("0", "0.0"):
        raise wrong_size(source, f"is {size + 1} x {size + 1}", size)
    for row in kept:
        if len(row.cells) < size + skip or any(row.cells[size + skip :]):
            raise wrong_size(
                f"{source},", f"line {row.line}: {len(row.cells) - skip} entries", size
            )
    kept = [
        Row(row.line, row.cells[: size + skip]) if len(row.cells) > size + skip else row
        for row in kept
    ]
    entries.learn_mark(text for row in kept[:20] for text in row.cells[skip:])
    values = np.array([entries.of_row(row, skip) for row in kept])
    down = across = None
    if skip:
        down = stops.order_of([row.cells[0] for row in kept], f"{source}, column 1")
    if header is not None:
        across = stops.order_of(filled_cells(header)[-size:], f"{source}, line {header.line}")
    rows_at = down or across or list(range(size))
    if across in (None, rows_at):
        values = mirrored(values, source, entries.kind)
    return values[np.ix_(rows_at, across or rows_at)]


def _among_others(rows: Sequence[Row], entries: Entries, stops: Stops) -> Matrix | None:
    """With labels on both sides, the stops' entries are found whatever stands around them."""

    def find(texts: Sequence[str]) -> list[int] | None:
        # Blanks get labels of their own; the last keeps mere counting from matching.
        return stops.places_of([text or f" {k}" for k, text in enumerate([*texts, ""])])

    for top, header in enumerate(rows[:MOST_EXTRAS]):
        body = rows[top + 1 :]
        if not (across := find(header.cells)):
            continue
        for side in sorted(set(range(len(header.cells))) - set(across)):
            if down := find([row.cells[side] if side < len(row.cells) else "" for row in body]):
                picked = [body[k] for k in down]
                if any(len(row.cells) <= max(across) for row in picked):
                    return None
                entries.learn_mark(row.cells[k] for row in picked[:20] for k in across)
                values = np.array([[entries.at(row, k) for k in across] for row in picked])
                if len(body) > stops.size or len(header.cells) > stops.size + 1:
                    note(f"{entries.source}: ignored the rows and columns that name no stop")
                return mirrored(values, entries.source, entries.kind)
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
