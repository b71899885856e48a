"""Rows of a fleet's table that are no vehicle to plan with, and cells that are missing."""

import re
from collections.abc import Iterable

from jaxvrp.formats.cells.cell import Row
from jaxvrp.formats.cells.numbers import is_blank, is_given
from jaxvrp.formats.draft import note, some_of
from jaxvrp.formats.fleets.headings import FLEET
from jaxvrp.formats.tables.status import is_off
from jaxvrp.formats.tables.table import Column, Table, adds_up, where_flag
from jaxvrp.problem.validation import StopId

_TOTAL = re.compile(r"\b((sub)?tota(l|is|ls)|sum|summe|gesamt\w*|totaal|soma)\b", re.I)
_MOST_IN_A_SUBTOTAL = 30


def without_leftovers(table: Table) -> Table:
    """Among named vehicles, rows of totals, and those with neither a name nor a size."""
    names = [column for column in table.claiming("vehicle") if column.filled]
    sizes = [c for name in ("capacity", "count") for c in table.claiming(name) if c.filled]
    kept: list[Row] = []
    skipped = []
    for index, row in enumerate(table.rows if names else ()):
        name = " ".join(c.cells[index].text for c in names if not is_blank(c.cells[index].text))
        apart = len(kept) > 1 and (not name or row.line > table.rows[index - 1].line + 1)
        # A subtotal is of the last few.
        summed = range(min(len(kept), _MOST_IN_A_SUBTOTAL)) if _TOTAL.search(name) else ()
        spans = [kept[-1 - back :] for back in summed] + [kept] * bool(apart or summed)
        unsized = not name and all(is_blank(column.cells[index].text) for column in sizes)
        if unsized or any(adds_up([c.index for c in sizes], row, span) for span in spans):
            skipped.append(index)
        else:
            kept.append(row)
    if skipped:
        lines = some_of([str(table.rows[index].line) for index in skipped])
        note(
            f"{table.source}: skipped line{'s' * (len(skipped) > 1)} {lines}, as a total or a row"
            " that names no vehicle"
        )
    return table.only(set(range(len(table.rows))) - set(skipped))


def out_of_service(table: Table, names: list[StopId]) -> set[int]:
    """A status that is not understood is said, and its vehicle is used."""
    column = table.fields.get("status")
    if not column:
        return set()
    cells = {row: cell for row, cell in enumerate(column.cells) if is_given(cell)}
    verdicts = {row: is_off(column.heading, cell.text) for row, cell in cells.items()}

    if column.selects and all(verdicts.values()):  # The user has asked for just these.
        return set()

    def listed(verdict: bool | None) -> list[str]:
        rows = [row for row in cells if verdicts[row] is verdict]
        return [f"{names[row]} ({column.heading}: {cells[row].text[:40]})" for row in rows]

    if off := listed(True):
        note(f"{table.source}: {some_of(off)} {'are' if off[1:] else 'is'} left out of the fleet")
    if (unknown := listed(None)) and not column.selects:
        text = next(cell.text for row, cell in cells.items() if verdicts[row] is None)
        remedy = where_flag(FLEET, column.heading, "!=", text)
        note(f"{table.source}: {some_of(unknown)} may be used. If not, give {remedy}")
    return {row for row, verdict in verdicts.items() if verdict}


def off_duty(table: Table, names: list[StopId]) -> set[int]:
    """The rows whose shift says Off or Holiday. Those cells then hold no limit."""
    rows = set()
    for column in (
        table.fields[name] for name in ("shift", "opens", "closes") if name in table.fields
    ):
        for row, cell in enumerate(column.cells):
            if cell.text.isalpha() and is_off("", cell.text):
                column.cells[row] = cell._replace(text="")
                rows.add(row)
    if rows:
        vehicles = some_of([str(names[row]) for row in sorted(rows)])
        note(
            f"{table.source}: {vehicles} {'are' if len(rows) > 1 else 'is'} off duty, and left"
            " out of the fleet"
        )
    return rows


def warn_of_gaps(column: Column, names: list[StopId], rows: Iterable[int], meaning: str) -> None:
    """Of the `rows` that are empty where others are filled."""
    empty = [row for row in rows if not is_given(column.cells[row])]
    if empty and column.filled:
        vehicles = some_of([str(names[row]) for row in empty])
        note(f"{column.cells[empty[0]].place}: this is empty for {vehicles}, {meaning}")
