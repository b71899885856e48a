"""`--where`: keep the rows of a table that meet some conditions."""

import operator
import re
import shlex
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from jaxvrp.errors import InputError
from jaxvrp.formats.cells.amounts import amount, is_amount, split_unit
from jaxvrp.formats.cells.cell import Cell
from jaxvrp.formats.cells.dates import is_whole_day, read_dates
from jaxvrp.formats.cells.days import is_day, without_time
from jaxvrp.formats.cells.numbers import NO, YES, decimal_mark, default_mark, is_blank, is_given
from jaxvrp.formats.cells.times import DAY, time_of_day
from jaxvrp.formats.draft import note, some_of
from jaxvrp.formats.options import Where
from jaxvrp.formats.tables.headings import columns_headed, key_of
from jaxvrp.formats.tables.measures import unit_of
from jaxvrp.formats.tables.table import Column, Table
from jaxvrp.problem.weekdays import weekdays_in

_ORDERS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
_CONDITION = re.compile(r"(.+?)\s*(!=|<>|<=|>=|==?|<|>)\s*(.*)", re.DOTALL)
_SPELLINGS = {"==": "=", "<>": "!="}
_EPOCH_WEEKDAY = 3


class Condition(NamedTuple):
    heading: str
    relation: str
    value: str
    flag: str

    def __str__(self) -> str:
        return f"{self.flag} {shlex.quote(self.heading + self.relation + self.value)}"


def conditions_of(given: Where, flag: str) -> list[Condition]:
    if isinstance(given, Mapping):
        return [Condition(str(heading), "=", str(value), flag) for heading, value in given.items()]
    conditions = []
    for text in [given] if isinstance(given, str) else given or ():
        if not (match := _CONDITION.fullmatch(str(text).strip())):
            raise InputError(f"{flag} is like 'Day=Monday' or 'Weight>0', in quotes, not {text!r}")
        heading, value = (" ".join(match[k].strip("'\"").split()) for k in (1, 3))
        conditions.append(Condition(heading, _SPELLINGS.get(match[2], match[2]), value, flag))
    return conditions


def column_for(table: Table, condition: Condition) -> Column | None:
    """By its heading, even if it is ignored; or else by the field that it holds."""
    headings = table.header.headings
    if found := columns_headed(condition.heading, headings):
        known = (column for column in table.columns if column.index == found[0])
        return next(known, Column(headings[found[0]], found[0], None, table.source, table.rows))
    return next(iter(table.claiming(condition.heading.lower())), None)


def matching(table: Table, conditions: Sequence[Condition], exempt: set[int]) -> set[int]:
    """The rows that meet all. Those that are `exempt` will be kept anyway, so may be empty."""
    rows = set(range(len(table.rows)))
    for condition in conditions:
        if not (column := column_for(table, condition)):
            there = some_of(list(map(repr, filter(None, table.header.headings))), 60)
            raise InputError(
                f"{condition}: {table.place} has no column {condition.heading!r}; there are {there}"
            )
        column.selects = True
        cells = {row: column.cells[row] for row in sorted(rows)}
        meets = _test(condition, column, default_mark(table.sheet.delimiter))
        rows = {row for row, cell in cells.items() if meets(cell)}
        if not rows - exempt and cells.keys() - exempt:
            held = dict.fromkeys(cell.text[:40] for row, cell in cells.items() if row not in exempt)
            raise InputError(
                f"{condition} keeps no row of {table.source}, whose {column.title!r} holds"
                f" {some_of(list(map(repr, held)), 10)}"
            )
        left = (cell for row, cell in cells.items() if row not in rows and row not in exempt)
        lost = [cell for cell in left if _says_nothing(cell.text, condition)]
        if lost and condition.relation == "=" and condition.value.lower() not in YES:
            more = f", and {len(lost) - 1:,} more such" * (len(lost) > 1)
            what = "names no day" if lost[0].text else "is empty"
            note(f"{lost[0].place}: this {what}, so {condition} leaves out its row{more}")
    return rows


def _says_nothing(text: str, condition: Condition) -> bool:
    by_day = len(condition.value) > 2 and weekdays_in(condition.value)
    return is_blank(text) or bool(by_day and not (weekdays_in(text) or is_day(text)))


def _test(condition: Condition, column: Column, usual_mark: str | None) -> Callable[[Cell], bool]:
    wanted, relation = Cell(condition.value, str(condition)), condition.relation
    if relation not in _ORDERS and is_day(wanted.text):
        # A date that is written as in the column needs no guess at the order of day and month.
        written = {text for text in column.filled if wanted.text in (text, without_time(text))}
        if written and len({re.sub("[0-9]+", "0", without_time(t)) for t in column.filled}) == 1:
            return lambda cell: (cell.text in written) == (relation == "=")
    read = _reader(wanted, column, usual_mark)
    if relation in _ORDERS:
        if not read:
            raise wanted.error(f"{relation} compares numbers, times or dates, but this is none")
        return lambda cell: is_given(cell) and _ORDERS[relation](read(cell), read(wanted))
    days = set() if _kind(wanted.text) or len(wanted.text) < 2 else weekdays_in(wanted.text)
    dates = _dates(column) if days else {}

    def equal(cell: Cell) -> bool:
        if not is_given(cell) or is_blank(wanted.text):
            return is_blank(cell.text) and is_blank(wanted.text)
        if days and cell.text.lower() in ("any", "all"):
            return True
        if cell.text in dates:
            return (dates[cell.text] // DAY + _EPOCH_WEEKDAY) % 7 in days
        listed = map(_plain, [cell.text, *re.split("[;|]", cell.text)])
        if _plain(wanted.text) in listed or days & weekdays_in(cell.text):
            return True
        alike = read and _kind(cell.text) == _kind(wanted.text)
        return bool(read and alike and read(cell) == read(wanted))

    return equal if relation == "=" else lambda cell: not equal(cell)


def _reader(wanted: Cell, column: Column, usual_mark: str | None) -> Callable[[Cell], float] | None:
    """From a cell to a number that compares with that of the `wanted` value."""
    kind = _kind(wanted.text)
    dates = _dates(column, wanted) if kind == "a date" else {}
    mark = decimal_mark(split_unit(text)[0] for text in set(column.filled)) or usual_mark
    unit, whole_days = unit_of(column), is_whole_day(wanted.text)

    def read(cell: Cell) -> float:
        if _kind(cell.text) != kind:
            raise cell.error(f"{cell.text[:40]!r} is not {kind}, as {wanted.place} needs")
        if kind == "a date":
            return dates[cell.text] // DAY if whole_days else dates[cell.text]
        if kind == "a time":
            return time_of_day(cell.text) or 0.0
        return amount(cell, "." if cell is wanted else mark, unit)

    return read if kind else None


def _kind(text: str) -> str:
    if time_of_day(text) is not None:
        return "a time"
    return "a date" if is_day(text) else "a number" if is_amount(text) and not _coded(text) else ""


def _coded(text: str) -> bool:
    """Rounds 1A and 1B are no amounts, nor are numbers too long for a float."""
    return bool(re.fullmatch("[0-9]+[A-Za-z]|[0-9]{16,}", text))


def _dates(column: Column, *others: Cell) -> dict[str, float]:
    """In minutes, by their text."""
    cells = {cell.text: cell for cell in (*column.cells, *others) if is_day(cell.text)}
    minutes, clock = read_dates(list(cells.values()))
    for cell in cells.values() if clock != "date" else ():
        raise cell.error(f"{cell.text!r} could be day or month first; write it as 2025-12-31")
    return dict(zip(cells, minutes, strict=True))


def _plain(text: str) -> str:
    lower = text.strip().lower()
    if lower in (*YES, *NO) and lower not in ("1", "x", "y", "n", "j"):
        return "yes" if lower in YES else "no"
    return key_of(lower) if lower.isalpha() else lower
