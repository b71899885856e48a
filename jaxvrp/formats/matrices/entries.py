"""The cells of a matrix: numbers, perhaps with a unit, or marks for no road."""

import re
from collections.abc import Iterable
from contextlib import suppress

import numpy as np
from jaxtyping import Float

from jaxvrp.formats.cells.cell import Cell, Row, cell_at
from jaxvrp.formats.cells.numbers import decimal_mark, is_blank, number
from jaxvrp.formats.cells.workbooks.shown import Measured
from jaxvrp.formats.matrices.roads import Kind
from jaxvrp.problem.clock import MINUTES

SIZES: dict[Kind, dict[str, float]] = {
    "distances": {"km": 1.0, "m": 0.001, "miles": 1.609344},
    "durations": {str(unit): minutes for unit, minutes in MINUTES.items()},
    "classes": {},
}
"""Of each unit, in kilometres or minutes."""
_SPELLINGS = {
    "km": "kms?|kilomet(er|re|ro)s?",
    "m": "m|met(er|re|ro)s?",
    "miles": "mi|miles?",
    "seconds": "s|secs?|seconde?s?|sek|sekunden|segundos",
    "minutes": "mins?|minut(es?|en|os|i)",
    "hours": "h|hrs?|hours?|std|stunden|heures|horas",
}
_WITH_UNIT = re.compile(r"([0-9][0-9., ]*?) ?([a-z]+)\.?")
_CLOCK = re.compile(r"([0-9]{1,3}):([0-5][0-9])(?::([0-5][0-9](?:\.[0-9]+)?))?")


def words_of(text: str) -> list[str]:
    return re.findall(r"[^\W\d_]+", re.sub("(?<=[a-z])(?=[A-Z])", " ", text[:200]).lower())


def unit_in(text: str, kind: Kind) -> str | None:
    """The unit that a heading or a title names, if it names just one."""
    words = words_of(re.sub(r"(?i)km ?/ ?h|m ?/ ?s|['’]s\b", "", text))
    named = [u for u in SIZES[kind] if any(re.fullmatch(_SPELLINGS[u], word) for word in words)]
    return named[0] if len(named) == 1 else None


def is_no_road(text: str) -> bool:
    return is_blank(text) or text.lower() in ("nan", "x", "∞")


def filled_cells(row: Row) -> list[str]:
    return [text for text in row.cells if text]


class Entries:
    """Reads the cells of one matrix into `unit`, which the first cell to name one may set."""

    def __init__(
        self, source: str, mark: str | None, kind: Kind | None = None, unit: str | None = None
    ) -> None:
        self.source, self.mark, self.kind, self.unit = source, mark, kind, unit

    def learn_mark(self, texts: Iterable[str]) -> None:
        bare = (m[1] if (m := _WITH_UNIT.fullmatch(text[:60].lower())) else text for text in texts)
        self.mark = decimal_mark(bare) or self.mark

    def of_row(self, row: Row, skip: int = 0) -> Float[np.ndarray, " entry"]:
        if self.mark in (".", None):
            with suppress(ValueError):  # Most rows are plain, and NumPy reads those far faster.
                if not ((values := np.array(row.cells[skip:], float)) < 0).any():
                    return values
        return np.array([self.at(row, column) for column in range(skip, len(row.cells))])

    def at(self, row: Row, column: int) -> float:
        if self.mark in (".", None):
            with suppress(ValueError, IndexError):
                if (value := float(row.cells[column])) >= 0:
                    return value
        cell = cell_at(self.source, row, column)
        value = np.nan if is_no_road(cell.text) else self._amount(cell)
        if value < 0 and self.kind != "classes":  # Whose reader says what a class is.
            raise cell.error(f"{cell.text} is negative; leave the entry empty if there is no road")
        return value

    def _amount(self, cell: Cell) -> float:
        if self.kind == "durations" and (clock := _CLOCK.fullmatch(cell.text)):
            hours, minutes, seconds = (float(part or 0) for part in clock.groups())
            return self._converted(60 * hours + minutes + seconds / 60, "minutes")
        suffixed = _WITH_UNIT.fullmatch(cell.text[:60].lower())
        if self.kind and suffixed and (unit := unit_in(suffixed[2], self.kind)):
            return self._converted(number(cell._replace(text=suffixed[1]), self.mark), unit)
        if isinstance(cell.text, Measured):  # Its format has a unit of something else.
            return float(cell.text.bare)
        return number(cell, self.mark)

    def _converted(self, amount: float, unit: str) -> float:
        assert self.kind
        self.unit = self.unit or unit
        return amount * (SIZES[self.kind][unit] / SIZES[self.kind][self.unit])
