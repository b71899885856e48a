"""Whether a table is of several days, when no option says so."""

from datetime import date
from typing import NamedTuple

from jaxvrp.errors import InputError
from jaxvrp.formats.cells.cell import Cell
from jaxvrp.formats.cells.days import (
    ISO_DATE,
    WEEKDAYS,
    DayReader,
    is_any_day,
    split_patterns,
    weekdays_named,
    written_dates,
)
from jaxvrp.formats.cells.frequencies import frequency_in
from jaxvrp.formats.tables.depot_names import Likeness, likeness
from jaxvrp.formats.tables.table import Column, Table
from jaxvrp.problem.calendar import MOST_SPAN
from jaxvrp.problem.weekdays import WEEK


class Sign(NamedTuple):
    field: str | None = None
    """That which shows that the rows cannot all be of one day."""
    doubt: str = ""
    """Why no field is named, if one seems to show it but cannot be understood."""


def telling(table: Table, own: dict[str, Column]) -> Sign:
    """A list for one day may well say when its customers are usually served. Its date decides."""
    depots = likely_depots(table) if own else set()
    cells = {
        name: _distinct([cell for row, cell in enumerate(column.cells) if row not in depots], name)
        for name, column in own.items()
    }
    for name in ("date", "days"):
        if dates := {day for cell in cells.get(name, ()) for day in written_dates(cell.text)}:
            return _understood(name, cells[name], own[name]) if len(dates) > 1 else Sign()
    named = [name for name in ("days", "patterns") if name in own]
    sets = (weekdays_named(cell.text) for name in named for cell in cells[name])
    if any(own[name].selects for name in named) or set(range(WEEK)).intersection(
        *filter(None, sets)
    ):
        return Sign()
    return _understood(named[0], cells[named[0]], own[named[0]])


def beside_the_point(own: dict[str, Column]) -> list[str]:
    """An order with a date is one visit, and a count beyond a week's days is of past visits."""
    dates = own["date"].cells if "date" in own else []
    dated = [row for row, cell in enumerate(dates) if written_dates(cell.text)]
    given = {n: own[n] for n in ("visits", "patterns") if n in own and not own[n].chosen}
    names: list[str] = [n for n, c in given.items() if any(c.cells[row].text for row in dated)]
    if "visits" in given and "visits" not in names:
        counts = filter(None, map(frequency_in, set(given["visits"].filled)))
        names += ["visits"] * any(not each.period and each.visits > WEEK for each in counts)
    return names


def likely_depots(table: Table) -> set[int]:
    """By index, before the stops are read."""
    loads = [column for name in ("demand", "collect") for column in table.claiming(name)]
    labels = [column for name in ("id", "name", "type") for column in table.claiming(name)]
    return {
        index
        for index in range(len(table.rows))
        if all(column.is_nothing_in(index) for column in loads)
        and any(likeness(column.cells[index].text) >= Likeness.LIKELY for column in labels)
    }


def _distinct(cells: list[Cell], name: str) -> list[Cell]:
    """Each text where it first stands. A pattern is a cell of its own."""
    firsts: dict[str, Cell] = {}
    for cell in cells:
        firsts.setdefault(cell.text, cell)
    filled = [cell for text, cell in firsts.items() if not is_any_day(text)]
    if name != "patterns":
        return filled
    return [cell._replace(text=part) for cell in filled for part in split_patterns(cell.text)]


def _understood(name: str, cells: list[Cell], column: Column) -> Sign:
    """A column that the user has mapped is meant, so its faults are errors later."""
    if column.chosen:
        return Sign(name)
    try:
        reader = DayReader(cells)
        for cell in cells:
            if not all(day in WEEKDAYS or ISO_DATE.match(day) for day in reader.days(cell)):
                return Sign(doubt=f"{cell.place}: {cell.text[:40]!r} is not a known day")
    except InputError as error:
        return Sign(doubt=str(error).partition("; write")[0])
    dates: list[date] = sorted(set(reader.dates.values()))
    if dates and (dates[-1] - dates[0]).days >= MOST_SPAN:
        return Sign(doubt=f"{column.source}: {column.heading!r} spans more than a year")
    return Sign(None if len(dates) == 1 else name)
