"""The columns that `jaxvrp geocode` adds beside a position, when its table is read again."""

from collections.abc import Collection

from jaxvrp.formats.draft import note, some_of
from jaxvrp.formats.tables.headings import words_of
from jaxvrp.formats.tables.table import Column, Table

MATCHED, MATCH, DOUBT = "matched", "match", "doubt"


def set_grades_apart(table: Table) -> list[Column]:
    """Before the fields are chosen, since Pickup match is no load. Returns those with grades."""
    ours = [column for column in table.columns if MATCH in column.heading.lower()]
    headings = {tuple(words_of(column.heading)) for column in ours}
    roles = {
        each[:-1] for each in headings if each[-1] == MATCH and (*each[:-1], MATCHED) in headings
    }
    grades = []
    for column in table.columns if roles else ():
        *role, word = words_of(column.heading) or [""]
        if tuple(role) in roles and word in (MATCHED, MATCH, DOUBT) and not column.chosen:
            column.claim, table.further[column] = None, "geocoding"
            grades += [column] * (word == MATCH)
    return grades


def warn_of_areas(table: Table, rows: Collection[int] | None = None) -> None:
    """`rows` are those in use, if not all are."""
    for column in set_grades_apart(table):
        coarse = (row for row, cell in enumerate(column.cells) if cell.text.lower() == "area")
        if lines := [str(table.rows[row].line) for row in coarse if rows is None or row in rows]:
            note(
                f"{table.source}, line{'s' * bool(lines[1:])} {some_of(lines, 10)}:"
                f" {column.heading!r} is area, so the position is only somewhere in the town or"
                " the postcode. Correct it, and empty that cell"
            )
