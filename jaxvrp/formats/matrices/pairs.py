"""Lists with one pair of stops to a row: from, to, and a distance, a time or both."""

import itertools
from array import array
from collections.abc import Iterable, Sequence

import numpy as np
from jaxtyping import Float, Int

from jaxvrp.errors import InputError
from jaxvrp.formats.cells.cell import Row
from jaxvrp.formats.matrices.entries import Entries
from jaxvrp.formats.matrices.headings import Listing
from jaxvrp.formats.matrices.roads import (
    Found,
    Matrix,
    MismatchError,
    Roads,
    Stops,
    note_gaps,
    plain,
)
from jaxvrp.problem.validation import MAX_CUSTOMERS


def read_pairs(
    rows: Iterable[Row], listing: Listing, source: str, stops: Stops, mark: str | None
) -> Found:
    rows = iter(rows)
    heading = list(itertools.islice(rows, listing.first_row))[-1:]
    sample = list(itertools.islice(rows, 1000))
    start, end = max(listing.ends, key=lambda ends: _known(sample, ends, stops))
    readers = {k: Entries(source, mark, k, unit) for k, (_, unit) in listing.columns.items()}
    for kind, (column, _) in listing.columns.items():
        readers[kind].learn_mark(text for row in sample for text in row.cells[column : column + 1])
    codes: dict[str, int] = {}
    ends, lines, amounts = array("q"), array("q"), {kind: array("d") for kind in readers}
    for row in itertools.chain(sample, rows):
        pair = row.cells[start : start + 1] + row.cells[end : end + 1]
        if len(pair) < 2 or not all(pair) or any(row.cells == top.cells for top in heading):
            continue
        ends.extend(codes.setdefault(label, len(codes)) for label in pair)
        if len(codes) > MAX_CUSTOMERS + 1:
            raise InputError(f"{source} names more places than the limit of {MAX_CUSTOMERS:,}")
        lines.append(row.line)
        for kind, (column, _) in listing.columns.items():
            amounts[kind].append(readers[kind].at(row, column))
    labels, stop_rows = _stop_rows(list(codes), stops, source)
    legs = stop_rows[np.reshape(ends, (-1, 2))]
    wanted = (legs >= 0).all(1) & (legs[:, 0] != legs[:, 1])
    legs, numbers = legs[wanted], np.array(lines, int)[wanted]
    listed = np.zeros((stops.size, stops.size), bool)
    listed[*legs.T] = True
    one_way_only = not (listed & listed.T).any()
    if "classes" not in readers:  # A road without a class is an error.
        note_gaps(~(listed | listed.T) if one_way_only else ~listed, stops, source)
    found: Found = {}
    title = " ".join(top.cells[k] for top in heading for k in (start, end) if k < len(top.cells))
    for kind, reader in readers.items():
        values = _matrix(legs, np.asarray(amounts[kind])[wanted], numbers, stops, source)
        values = np.where(listed, values, values.T) if one_way_only else values
        found[kind] = Roads(
            source=source,
            values=values,
            unit=reader.unit,
            labels=labels,
            heading=title,
            listed=True,
        )
    return found


def _known(rows: Sequence[Row], ends: tuple[int, int], stops: Stops) -> int:
    names = set(itertools.chain(*stops.labellings))
    return sum(plain(row.cells[k]) in names for row in rows for k in ends if k < len(row.cells))


def _stop_rows(
    labels: Sequence[str], stops: Stops, source: str
) -> tuple[list[str], Int[np.ndarray, " label"]]:
    """One spelling of each place, and each label's stop: -1 if it is none of them."""
    for fold in (lambda label: plain(label).casefold(), plain):
        spelt = {fold(label): label for label in labels}
        distinct = list(spelt)
        if places := stops.places_of(distinct):
            row_of = {distinct[place]: row for row, place in enumerate(places)}
            rows = [row_of.get(fold(label), -1) for label in labels]
            return list(spelt.values()), np.array(rows, int)
    absent = stops.absent_from(labels) or [0]
    raise MismatchError(
        f"{source} has no pair with {stops.named(absent)}; from and to must hold the"
        f" {stops.noun}s' ids or names",
        share=1 - len(absent) / stops.size,
    )


def _matrix(
    legs: Int[np.ndarray, "pair 2"],
    amounts: Float[np.ndarray, " pair"],
    lines: Int[np.ndarray, " pair"],
    stops: Stops,
    source: str,
) -> Matrix:
    values = np.full((stops.size, stops.size), np.nan)
    np.fill_diagonal(values, 0)
    values[*legs.T] = amounts
    clashes = ~np.isclose(values[*legs.T], amounts, equal_nan=True)
    if clashes.any():
        leg = legs[clashes.argmax()]
        last = lines[(legs == leg).all(1)][-1]
        raise InputError(
            f"{source}: lines {lines[clashes.argmax()]} and {last} differ on the road from"
            f" {stops.ids[leg[0]]} to {stops.ids[leg[1]]}; keep one of them"
        )
    return values
