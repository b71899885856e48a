"""Recognise a matrix's file by its content, within the limits on size."""

import io
import itertools
from collections.abc import Iterable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from jaxvrp.errors import InputError
from jaxvrp.formats.cells.cell import Row
from jaxvrp.formats.cells.numbers import default_mark, is_number
from jaxvrp.formats.cells.rows import delimited_rows
from jaxvrp.formats.cells.text import MAX_MATRIX_BYTES, decode, parse_json, read_bytes
from jaxvrp.formats.cells.workbooks.formats import is_workbook, read_workbook
from jaxvrp.formats.matrices.entries import unit_in
from jaxvrp.formats.matrices.grids import WIDEST, read_grid
from jaxvrp.formats.matrices.headings import HEAD_ROWS, kind_of, listing_of
from jaxvrp.formats.matrices.pairs import read_pairs
from jaxvrp.formats.matrices.replies import checked, read_own, read_reply
from jaxvrp.formats.matrices.roads import (
    KINDS,
    Found,
    Kind,
    Matrix,
    MismatchError,
    Reader,
    Roads,
    Stops,
)
from jaxvrp.problem.validation import MAX_MATRIX_CUSTOMERS, check_matrix_size

MAX_LINES = 4_100_000
"""Every pair of 2,000 stops."""
MAX_CELLS = 51_000_000
"""Twice the largest matrix, since a comma may also be a decimal mark."""
MAX_JSON_OBJECTS = 3_100_000
"""Every pair of 1,000 stops, at Google's three to a pair. Each takes 200 bytes of memory."""
_LONGEST_CELL = 200
_LIST_COLUMNS = 30
_SHEETS = {"distances": "distance", "durations": "duration", "classes": "class"}


def open_matrix(path: Path, kind: Kind, size: int) -> Reader:
    """It gives the matrix of this kind, and the other too if the file holds both.

    `size` is the number of stops.
    """
    source = str(path)
    check_matrix_size(size, source)
    content = read_bytes(path, MAX_MATRIX_BYTES)
    if content.startswith(b"\x93NUMPY"):
        return partial(_from_npy, content, source, kind)
    if is_workbook(content):
        sheets = {sheet.name: sheet.rows for sheet in read_workbook(content, source, WIDEST)}
        return partial(_from_workbook, sheets, source, kind)
    _check_counts(content, source, size)
    text = decode(content, source)
    del content
    if text.lstrip().startswith(("{", "[")):
        return partial(_from_json, parse_json(text, source), source, kind)
    _check_width(text, source, size)
    return partial(_from_text, text, source, kind)


def from_array(values: object, source: str, kind: Kind, stops: Stops) -> Found:
    return {kind: Roads(source=source, values=checked(values, source, stops.size, kind))}


def _from_text(text: str, source: str, kind: Kind, stops: Stops) -> Found:
    delimiter = _delimiter(text, stops.size)
    rows = delimited_rows(text, delimiter, source)
    return _from_rows(rows, source, kind, stops, default_mark(delimiter))


def _check_counts(content: bytes, source: str, size: int) -> None:
    """Parsing takes many times a file's size in memory, and counting takes none."""
    if content[:1000].lstrip(b"\xef\xbb\xbf\xff\xfe\x00 \t\r\n")[:1] not in (b"{", b"["):
        if max(content.count(b"\n"), content.count(b"\r")) > MAX_LINES:
            raise InputError(
                f"{source} has more lines than the limit of {MAX_LINES:,}; give a square matrix"
            )
        if max(map(content.count, (b",", b";", b"\t", b"|"))) > MAX_CELLS:
            raise InputError(f"{source} has more cells than the limit of {MAX_CELLS:,}")
        return
    if content.count(b"{") + content.count(b"[") > MAX_JSON_OBJECTS:
        raise InputError(
            f"{source} has more objects than the limit of {MAX_JSON_OBJECTS:,}; give the matrices"
            " as rows of numbers"
        )
    # Room for a reply that covers more places than the stops, or has ten fields to a pair.
    most = max(2 * min(2 * size, MAX_MATRIX_CUSTOMERS + 100) ** 2, 10_000_000)
    if content.count(b",") > most:
        raise InputError(f"{source} has more values than the limit of {most:,} for {size} stops")


def _check_width(text: str, source: str, size: int) -> None:
    most, start = _LONGEST_CELL * size + 100_000, 0
    while start + most < len(text):
        if (end := text.rfind("\n", start, start + most)) < 0:
            line = text.count("\n", 0, start) + 1
            raise InputError(f"{source}, line {line} is far too long for a matrix of {size} stops")
        start = end + 1


def _from_rows(
    rows: Iterable[Row], source: str, kind: Kind, stops: Stops, mark: str | None = None
) -> Found:
    rows = iter(rows)
    head = list(itertools.islice(rows, HEAD_ROWS))
    rows = itertools.chain(head, rows)
    if listing := listing_of(head, source, kind, stops):
        return read_pairs(rows, listing, source, stops, mark)
    return {kind: read_grid(rows, source, kind, stops, mark)}


def _from_workbook(sheets: dict[str, list[Row]], source: str, kind: Kind, stops: Stops) -> Found:
    filled = [name for name, rows in sheets.items() if rows]
    named = [name for name in filled if _SHEETS[kind] in name.lower()]
    named += [name for name in filled if kind_of(name) == kind]
    if not named and len(filled) != 1:
        raise InputError(f"{source} needs one sheet, or one that is called {kind}")
    name = (named or filled)[0]
    width = max(len(row.cells) for row in sheets[name])
    padded = (Row(row.line, row.cells + [""] * (width - len(row.cells))) for row in sheets[name])
    found = _from_rows(padded, source, kind, stops)
    if not found[kind].unit:
        found[kind].unit, found[kind].basis = unit_in(name, kind), "title"
    return found


def _from_json(content: Any, source: str, kind: Kind, stops: Stops) -> Found:
    if kind in KINDS and (found := read_reply(content, source, kind, stops)):
        return found
    if isinstance(content, list) and content and all(isinstance(each, dict) for each in content):
        keys = list(content[0])[:_LIST_COLUMNS]
        cells = ([str(record.get(key)) for key in keys] for record in content)
        rows = itertools.starmap(Row, enumerate(itertools.chain([keys], cells)))
        head = list(itertools.islice(rows, HEAD_ROWS))
        if keys and (listing := listing_of(head, source, kind, stops)):
            return read_pairs(itertools.chain(head, rows), listing, source, stops, ".")
    return read_own(content, source, kind, stops)


def _delimiter(text: str, size: int) -> str:
    """The first that most lines hold, unless a comma turns out to be a decimal mark."""
    head = text.lstrip()[: 50 * (_LONGEST_CELL * size + 1000)]
    lines = list(itertools.islice(filter(str.strip, io.StringIO(head)), 50))[-size:]
    words = lines[-1].replace(", ", ",").split()
    spaced = len(words) >= max(size, 2) and all(map(is_number, words[1:]))
    for delimiter in "\t;|" + "," * (not spaced):
        if 2 * sum(delimiter in line for line in lines) >= len(lines):
            return delimiter
    return " "


def _from_npy(content: bytes, source: str, kind: Kind, stops: Stops) -> Found:
    return from_array(_npy_values(content, source, stops.size), source, kind, stops)


def _npy_values(content: bytes, source: str, size: int) -> Matrix:
    stream, npy = io.BytesIO(content), np.lib.format
    try:
        first = npy.read_magic(stream) == (1, 0)
        shape, _, dtype = (npy.read_array_header_1_0 if first else npy.read_array_header_2_0)(
            stream
        )
        if shape == (size, size) and dtype.kind in "iuf":
            return np.load(io.BytesIO(content), allow_pickle=False).astype(float)
    except Exception:  # noqa: BLE001 - NumPy's header parser raises many kinds
        raise InputError(f"{source} is not a readable .npy file") from None
    raise MismatchError(
        f"{source} holds {dtype} of shape {shape}, but {size} stops need {size} x {size} numbers"
    )
