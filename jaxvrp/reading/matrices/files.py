"""Square matrices as delimited text, a workbook, .npy, or the reply of OSRM's table service."""

import io
import itertools
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import numpy as np
from jaxtyping import Float

from jaxvrp.errors import InputError
from jaxvrp.reading.cells.numbers import decimal_mark, default_mark, is_blank, is_number, number
from jaxvrp.reading.cells.rows import Row, cell_at, delimited_rows, is_workbook, workbook_sheets
from jaxvrp.reading.cells.text import MAX_MATRIX_BYTES, decode, parse_json, read_bytes

Matrix = Float[np.ndarray, "stop stop"]
Labellings = Sequence[Sequence[str]]
"""The ways to name the stops, in their order: ids first, then names."""


class MatrixFile(NamedTuple):
    values: Matrix
    osrm: dict[str, Matrix]
    """All that an OSRM reply holds, in metres and seconds. Empty for any other file."""


def read_matrix(path: Path, kind: str, labellings: Labellings) -> MatrixFile:
    """`kind` is distances or durations. Blank entries become NaN."""
    content, source, size = read_bytes(path, MAX_MATRIX_BYTES), str(path), len(labellings[0])
    if content.startswith(b"\x93NUMPY"):
        return MatrixFile(_checked(_from_npy(content, source, size), source, size), {})
    if is_workbook(content):
        sheets = workbook_sheets(content, source, columns=size + 2)
        filled = {name.lower(): rows for name, rows in sheets.items() if rows}
        rows = next((filled[name] for name in filled if kind[:-1] in name), None)
        if rows is None and len(filled) != 1:
            raise InputError(f"{source} needs one sheet, or one that is called {kind}")
        rows = rows or next(iter(filled.values()))
        width = max(len(row.cells) for row in rows)
        padded = (Row(row.line, row.cells + [""] * (width - len(row.cells))) for row in rows)
        return MatrixFile(_from_rows(padded, source, labellings), {})
    text = decode(content, source)
    if text.lstrip().startswith(("{", "[")):
        return _from_json(text, source, kind, size)
    delimiter = _delimiter(text, size)
    cells = delimited_rows(text, delimiter, source)
    return MatrixFile(_from_rows(cells, source, labellings, default_mark(delimiter)), {})


def matrix_entries(
    source: str, row: Row, skip: int, mark: str | None
) -> Float[np.ndarray, " entry"]:
    values = None
    if mark in (".", None):
        with suppress(ValueError):  # Most rows are plain, and NumPy reads those far faster.
            values = np.array(row.cells[skip:], float)
    if values is None:
        cells = (cell_at(source, row, column) for column in range(skip, len(row.cells)))
        values = np.array([np.nan if _is_no_road(c.text) else number(c, mark) for c in cells])
    if (values < 0).any():
        cell = cell_at(source, row, skip + int((values < 0).argmax()))
        raise cell.error(f"{cell.text} is negative; leave the entry empty if there is no road")
    return values


def _is_no_road(text: str) -> bool:
    return is_blank(text) or text.lower() in ("nan", "x", "∞")


def _delimiter(text: str, size: int) -> str:
    """The first that most lines hold, unless a comma turns out to be a decimal mark."""
    lines = list(itertools.islice(filter(str.strip, io.StringIO(text)), 50))[-size:]
    words = lines[-1].replace(", ", ",").split()
    spaced = len(words) >= max(size, 2) and all(map(is_number, words[1:]))
    for delimiter in "\t;|" + "," * (not spaced):
        if 2 * sum(delimiter in line for line in lines) >= len(lines):
            return delimiter
    return " "


def _from_rows(
    rows: Iterable[Row], source: str, labellings: Labellings, mark: str | None = None
) -> Matrix:
    size = len(labellings[0])
    # Titles and comments have one cell; a row of roads has at least its 0 and its separators.
    body = (row for row in rows if not _is_remark(row, size))
    kept = list(itertools.islice(body, size + 2))
    if len(kept) not in (size, size + 1):
        found = len(kept) + sum(1 for _ in body)
        raise InputError(f"{source} has {found} rows, but {size} stops need {size} x {size}")
    header = kept.pop(0) if len(kept) > size else None
    skip = int(_labelled(kept, size))
    if header and skip and len(header.cells) > size and header.cells[0] in ("0", "0.0"):
        raise InputError(
            f"{source} is {size + 1} x {size + 1}, but {size} stops need {size} x {size}"
        )
    for row in kept:
        if len(row.cells) < size + skip or any(row.cells[size + skip :]):
            raise InputError(
                f"{source}, line {row.line}: {len(row.cells) - skip} entries, but {size} stops"
                f" need {size} x {size}"
            )
        del row.cells[size + skip :]
    mark = decimal_mark(text for row in kept[:20] for text in row.cells[skip:]) or mark
    values = np.array([matrix_entries(source, row, skip, mark) for row in kept])
    down = across = None
    if skip:
        down = _order([row.cells[0] for row in kept], labellings, source, "column 1", size)
    if header is not None:
        labels = [text for text in header.cells if text][-size:]
        across = _order(labels, labellings, source, f"line {header.line}", size)
    rows_at = down or across or list(range(size))
    return values[np.ix_(rows_at, across or rows_at)]


def _is_remark(row: Row, size: int) -> bool:
    filled = [text for text in row.cells if text]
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


def _order(
    labels: list[str], labellings: Labellings, source: str, where: str, size: int
) -> list[int]:
    """Where each stop stands among the labels. Mere counting, from 0 or 1, means in order."""
    labels = [label.removesuffix(".0") for label in labels]
    counting = [[str(k + first) for k in range(size)] for first in (0, 1)]
    for names in (*labellings, *counting):
        for fold in (str, str.casefold):
            place = {fold(label): k for k, label in enumerate(labels)}
            if len(labels) == len(place) == size and place.keys() == set(map(fold, names)):
                return [place[fold(name)] for name in names]
    absent = next((name for name in labellings[0] if name not in labels), labellings[0][0])
    raise InputError(
        f"{source}, {where}: read as labels, since {size} stops need {size} x {size} entries,"
        f" but stop {absent} is not among them exactly once"
    )


def _from_npy(content: bytes, source: str, size: int) -> np.ndarray:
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
    raise InputError(
        f"{source} holds {dtype} of shape {shape}, but {size} stops need {size} x {size} numbers"
    )


def _from_json(text: str, source: str, kind: str, size: int) -> MatrixFile:
    reply = parse_json(text, source)
    if not isinstance(reply, dict):
        return MatrixFile(_checked(reply, source, size), {})
    if reply.get("code", "Ok") != "Ok":
        raise InputError(f"{source} is an OSRM error: {reply['code']} {reply.get('message', '')}")
    if kind not in reply:
        raise InputError(f"{source} has no {kind}; ask OSRM for annotations=distance,duration")
    both = {
        k: _checked(reply[k], f"{source} ({k})", size)
        for k in ("distances", "durations")
        if k in reply
    }
    return MatrixFile(both[kind], both)


def _checked(given: object, source: str, size: int) -> Matrix:
    try:
        values = np.array(given, float)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{source} must hold numbers, in rows of equal length") from None
    if values.shape != (size, size):
        found = " x ".join(map(str, values.shape)) or "one value"
        raise InputError(f"{source} is {found}, but {size} stops need {size} x {size}")
    if (values < 0).any():
        row, column = np.argwhere(values < 0)[0]
        raise InputError(
            f"{source}, row {row + 1}, column {column + 1}: {values[row, column]:g} is negative"
        )
    return values
