"""Cells as text that remembers where it stood, and what a workbook knew of it."""

from collections.abc import Iterable
from typing import NamedTuple

from jaxvrp.errors import InputError
from jaxvrp.problem.fleet import check_count
from jaxvrp.problem.validation import MAX_CUSTOMERS

MAX_ROWS = MAX_CUSTOMERS + 1000
MAX_COLUMNS = 256


class Row(NamedTuple):
    line: int
    cells: list[str]


class Cell(NamedTuple):
    text: str
    place: str

    def error(self, cause: str) -> InputError:
        return InputError(f"{self.place}: {cause}")


class Sheet(NamedTuple):
    """The rows that hold anything, of a workbook's sheet or of delimited text."""

    source: str
    rows: list[Row]
    name: str = ""
    delimiter: str = ""
    hidden: frozenset[int] = frozenset()
    """Lines."""
    merged: frozenset[tuple[int, int]] = frozenset()
    """The line and column of each cell that repeats the one that it is merged with."""


class Stored(str):
    """The text of a number that a workbook holds as a number: its point is a decimal point."""

    __slots__ = ()


class ZeroFilled(Stored):
    """A whole number that a workbook shows with leading zeros, as a postcode."""

    digits = 0


class Padded(ZeroFilled):
    """One that it shows with four digits, as 0930."""

    digits = 4


class Broken(str):
    """A workbook's error, such as #N/A, or a formula that was never calculated."""

    __slots__ = ()

    @property
    def cause(self) -> str:
        if self.startswith("="):
            formula = f"the formula {self[:40]}" if self != "=" else "the formula"
            return f"{formula} has no value; open the workbook, recalculate and save it"
        return f"the cell holds the error {self[:40]}; correct it, or empty it"


def cell_at(source: str, row: Row, column: int, heading: str = "") -> Cell:
    place = f"{source}, line {row.line}, column {column + 1}" + (f" ({heading})" if heading else "")
    return Cell(row.cells[column] if column < len(row.cells) else "", place)


def column_at(source: str, rows: Iterable[Row], column: int, heading: str = "") -> list[Cell]:
    return [cell_at(source, row, column, heading) for row in rows]


def cleaned(cell: str) -> str:
    text = " ".join(cell.split())
    # Exports write ="007" to keep spreadsheets from dropping the zeros.
    return text[2:-1] if text.startswith('="') and text.endswith('"') else text


def too_many_rows(source: str) -> InputError:
    return InputError(f"{source} has more rows than the limit of {MAX_CUSTOMERS:,} customers")


def check_limit(what: str, count: int, place: str) -> None:
    """One of the limits on a fleet, before anything of that size is built."""
    try:
        check_count(what, count)
    except InputError as error:
        raise InputError(f"{place}: {error}") from None
