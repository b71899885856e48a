"""Rows of text cells, from delimited text."""

import csv
import io
import itertools
import re
from collections.abc import Iterable, Iterator

from jaxvrp.errors import InputError
from jaxvrp.formats.cells.cell import MAX_ROWS, Row, cleaned, too_many_rows


def delimited_rows(text: str, delimiter: str, source: str) -> Iterator[Row]:
    """The rows that hold anything. A delimiter of spaces means that many of them, or more."""
    if delimiter.startswith(" "):
        gap = re.compile(rf"\s{{{len(delimiter)},}}|\t")
        for number, line in enumerate(io.StringIO(text), 1):
            if line.strip():
                yield Row(number, [cell.strip('" ') for cell in gap.split(line.strip())])
        return
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    start = 1
    try:
        for cells in reader:
            if any(texts := [cleaned(cell) for cell in cells]):
                if reader.line_num > start:
                    _check_quotes(cells, delimiter, f"{source}, line {start}")
                yield Row(start, texts)
            start = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"{source}, line {start}: {error}; is a quote left open?") from None


def limited(rows: Iterable[Row], source: str) -> list[Row]:
    kept = list(itertools.islice(rows, MAX_ROWS + 1))
    if len(kept) > MAX_ROWS:
        raise too_many_rows(source)
    return kept


def _check_quotes(cells: list[str], delimiter: str, place: str) -> None:
    """An open quote would swallow the rows after it without a word."""
    for cell in cells:
        _, *further = cell.split("\n")
        if any(
            line.count(delimiter) >= 3 and len(re.findall(r"\d+", line)) >= 3 for line in further
        ):
            raise InputError(f"{place}: a quote opens here and runs on into the next rows")
