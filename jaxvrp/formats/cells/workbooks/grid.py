"""Gather a workbook's cells into sheets of text, within limits, whatever its format."""

import bisect
import re
from datetime import datetime

from jaxvrp.errors import InputError
from jaxvrp.formats.cells.cell import MAX_ROWS, Row, Sheet, cleaned, too_many_rows

MAX_CELLS = 5_000_000
MAX_CHARACTERS = 128 * 2**20
MAX_SHEETS = 400
MAX_MERGED_CELLS = 500_000
MAX_TEXT = 1_000
"""Characters kept of a cell."""
EPOCHS = {False: datetime(1899, 12, 30), True: datetime(1904, 1, 1)}
"""By whether a workbook counts days from 1904."""
_INVISIBLE = re.compile("[\x00-\x08\x0e-\x1b\x7f\ufeff\u200b\u200e\u200f\u2060\ufffe\uffff]")


class Book:
    """Takes cells sheet by sheet. Lines count from 1, and columns from 0."""

    def __init__(self, source: str, columns: int) -> None:
        self.source, self.columns = source, columns
        self.sheets: list[Sheet] = []
        self.hidden: set[int] = set()
        self._rows: dict[int, list[str]] = {}
        self._merges: list[tuple[int, int, int]] = []
        self._cells = self._merged_cells = self._characters = 0

    def put(self, line: int, column: int, text: str) -> None:
        if not text or column >= self.columns:
            return
        self._characters += len(text)
        if self._characters > MAX_CHARACTERS:
            raise InputError(f"{self.source} is past the limit of {MAX_CHARACTERS:,} characters")
        cells = self._rows.setdefault(line, [])
        if (lacking := column + 1 - len(cells)) > 0:
            self._cells += lacking
            if self._cells > MAX_CELLS:
                raise InputError(f"{self.source} has more than the limit of {MAX_CELLS:,} cells")
            if len(self._rows) > MAX_ROWS:
                raise too_many_rows(self.source)
            cells += [""] * lacking
        cells[column] = text

    def merge(self, first_line: int, last_line: int, column: int) -> None:
        """A value holds for every row that it spans. Across columns, it stays in the first."""
        if last_line > first_line:
            self._count_merged(1)
            self._merges.append((first_line, last_line, column))

    def end_sheet(self, name: str, visible: bool = True) -> None:
        lines, merged = sorted(self._rows), set()
        for first, last, column in self._merges:
            text = next(iter(self._rows.get(first, [])[column : column + 1]), "")
            below = lines[bisect.bisect_right(lines, first) : bisect.bisect_right(lines, last)]
            self._count_merged(len(below))
            for line in below if text else []:
                self.put(line, column, text)
                merged.add((line, column))
        if visible:
            rows = [Row(line, self._rows[line]) for line in lines]
            hidden = frozenset(self.hidden.intersection(lines))
            self.sheets.append(Sheet(self.source, rows, name, "", hidden, frozenset(merged)))
        if len(self.sheets) > MAX_SHEETS:
            raise InputError(f"{self.source} has more than the limit of {MAX_SHEETS:,} sheets")
        self._rows, self._merges, self.hidden = {}, [], set()

    def _count_merged(self, cells: int) -> None:
        self._merged_cells += cells
        if self._merged_cells > MAX_MERGED_CELLS:
            raise InputError(
                f"{self.source} is past the limit of {MAX_MERGED_CELLS:,} merged cells"
            )


def words(text: str) -> str:
    return cleaned(_INVISIBLE.sub("", text[:MAX_TEXT]))
