"""Rows of text cells, from delimited text or a workbook, that remember where they stood."""

import csv
import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from jaxvrp.errors import InputError
from jaxvrp.model.validation import MAX_CUSTOMERS

MAX_UNPACKED_BYTES = 128 * 2**20
_MAX_ROWS = MAX_CUSTOMERS + 1000


class Row(NamedTuple):
    line: int
    cells: list[str]


class Cell(NamedTuple):
    text: str
    place: str

    def error(self, cause: str) -> InputError:
        return InputError(f"{self.place}: {cause}")


def cell_at(source: str, row: Row, column: int, heading: str = "") -> Cell:
    place = f"{source}, line {row.line}, column {column + 1}" + (f" ({heading})" if heading else "")
    return Cell(row.cells[column] if column < len(row.cells) else "", place)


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
            if any(cleaned := [_clean(cell) for cell in cells]):
                if reader.line_num > start:
                    _check_quotes(cells, delimiter, f"{source}, line {start}")
                yield Row(start, cleaned)
            start = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"{source}, line {start}: {error}; is a quote left open?") from None


def limited(rows: Iterable[Row], source: str) -> list[Row]:
    kept = []
    for row in rows:
        kept.append(row)
        if len(kept) > _MAX_ROWS:
            raise InputError(
                f"{source} has more rows than the limit of {MAX_CUSTOMERS:,} customers"
            )
    return kept


def is_workbook(content: bytes) -> bool:
    return content.startswith(b"PK\x03\x04")


def workbook_sheets(content: bytes, source: str, columns: int = 256) -> dict[str, list[Row]]:
    """The visible sheets, by name."""
    import openpyxl  # noqa: PLC0415 - slow, and seldom needed

    try:
        unpacked = sum(entry.file_size for entry in zipfile.ZipFile(io.BytesIO(content)).infolist())
        if unpacked > MAX_UNPACKED_BYTES:
            limit = MAX_UNPACKED_BYTES // 2**20
            raise InputError(f"{source} unpacks to {unpacked // 2**20:,} MiB; the limit is {limit}")
        with warnings.catch_warnings(action="ignore"):
            values, formulas = (
                openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=cached)
                for cached in (True, False)
            )
            return {
                sheet.title: limited(_sheet_rows(sheet, formulas[sheet.title], columns), source)
                for sheet in values.worksheets
                if sheet.sheet_state == "visible"
            }
    except InputError:
        raise
    except Exception as error:  # noqa: BLE001 - openpyxl lets its parsers' own errors through
        raise InputError(f"{source} is not a readable .xlsx workbook ({error})") from None


def _sheet_rows(values: Any, formulas: Any, columns: int) -> Iterator[Row]:
    """A formula that was never calculated stays as it is, so that it is not taken for a blank."""
    values.reset_dimensions()
    formulas.reset_dimensions()
    pairs = zip(values.iter_rows(), formulas.iter_rows(values_only=True), strict=False)
    for number, (row, typed) in enumerate(pairs, 1):
        if number > 2**20:
            raise ValueError("more rows than a sheet can have")
        cells = [
            _as_text(formula if cell.value is None and cell.data_type == "n" else cell.value)
            for cell, formula in zip(row[:columns], typed, strict=False)
        ]
        if any(cells):
            yield Row(number, cells)


class Stored(str):
    """The text of a number that a workbook holds as a number: its point is a decimal point."""

    __slots__ = ()


def _as_text(value: Any) -> str:
    if isinstance(value, datetime.datetime) and value.year <= 1900:
        value = value - datetime.datetime(1899, 12, 31)  # A time of 24:00 or later.
    if isinstance(value, datetime.timedelta):
        seconds = round(value.total_seconds())
        return f"{seconds // 3600}:{seconds // 60 % 60:02d}:{seconds % 60:02d}"
    if isinstance(value, float):
        return Stored(int(value) if value.is_integer() else repr(value))
    return "" if value is None else _clean(str(value))


def _clean(cell: str) -> str:
    text = " ".join(cell.split())
    # Exports write ="007" to keep spreadsheets from dropping the zeros.
    return text[2:-1] if text.startswith('="') and text.endswith('"') else text


def _check_quotes(cells: list[str], delimiter: str, place: str) -> None:
    """An open quote would swallow the rows after it without a word."""
    for cell in cells:
        _, *further = cell.split("\n")
        if any(
            line.count(delimiter) >= 3 and len(re.findall(r"\d+", line)) >= 3 for line in further
        ):
            raise InputError(f"{place}: a quote opens here and runs on into the next rows")
