"""Rows of a fleet's table that are no vehicle to plan with, and cells that are missing."""

from collections.abc import Iterable

from jaxvrp.formats.cells.numbers import is_blank, is_given
from jaxvrp.formats.draft import note, some_of
from jaxvrp.formats.fleets.headings import FLEET
from jaxvrp.formats.tables.status import is_off
from jaxvrp.formats.tables.table import Column, Table, adds_up, where_flag
from jaxvrp.problem.validation import StopId


def without_nameless(table: Table) -> Table:
    """Among named vehicles, a row without a name and a size is left over, or holds the totals."""
    names = [column for column in table.claiming("vehicle") if column.filled]
    sizes = [c for name in ("capacity", "count") for c in table.claiming(name) if c.filled]
    if not names:
        return table
    skipped = []
    for index, row in enumerate(table.rows):
        if all(is_blank(column.cells[index].text) for column in names):
            sized = any(not is_blank(column.cells[index].text) for column in sizes)
            total = index > 1 and adds_up([c.index for c in sizes], row, table.rows[:index])
            if total or not sized:
                skipped.append(index)
    if skipped:
        lines = some_of([str(table.rows[index].line) for index in skipped])
        note(
            f"{table.source}: skipped line{'s' * (len(skipped) > 1)} {lines}, where no vehicle is"
            " named; to plan with it, give it a name"
        )
    return table.only(set(range(len(table.rows))) - set(skipped))


def out_of_service(table: Table, names: list[StopId]) -> set[int]:
    """A status that is not understood is said, and its vehicle is used."""
    column = table.fields.get("status")
    if not column or column.selects:
        return set()
    cells = {row: cell for row, cell in enumerate(column.cells) if is_given(cell)}
    verdicts = {row: is_off(column.heading, cell.text) for row, cell in cells.items()}

    def listed(verdict: bool | None) -> list[str]:
        rows = [row for row in cells if verdicts[row] is verdict]
        return [f"{names[row]} ({column.heading}: {cells[row].text[:40]})" for row in rows]

    if off := listed(True):
        note(f"{table.source}: {some_of(off)} {'are' if off[1:] else 'is'} left out of the fleet")
    if unknown := listed(None):
        text = next(cell.text for row, cell in cells.items() if verdicts[row] is None)
        remedy = where_flag(FLEET, column.heading, "!=", text)
        note(f"{table.source}: {some_of(unknown)} may be used. If not, give {remedy}")
    return {row for row, verdict in verdicts.items() if verdict}


def warn_of_gaps(column: Column, names: list[StopId], rows: Iterable[int], meaning: str) -> None:
    """Of the `rows` that are empty where others are filled."""
    empty = [row for row in rows if not is_given(column.cells[row])]
    if empty and column.filled:
        vehicles = some_of([str(names[row]) for row in empty])
        note(f"{column.cells[empty[0]].place}: this is empty for {vehicles}, {meaning}")
