"""Add columns to a table and change its cells, and turn it back into a sheet."""

from jaxvrp.errors import InputError
from jaxvrp.formats.cells.cell import MAX_COLUMNS, Cell, Row, Sheet
from jaxvrp.formats.tables.headings import Claim
from jaxvrp.formats.tables.table import Column, Table


def new_column(table: Table, heading: str, claim: Claim | None, beside: list[Cell]) -> Column:
    """Empty. Its cells have the places of those `beside`, since the file has no others."""
    index = len(table.header.headings)
    if index >= MAX_COLUMNS:
        raise InputError(
            f"{table.place}: {heading!r} would be past the limit of {MAX_COLUMNS} columns"
        )
    table.header = table.header._replace(headings=[*table.header.headings, heading])
    cells = [cell._replace(text="") for cell in beside]
    column = Column(heading, index, None, table.source, []).holding(cells, Claim("", 0))
    column.claim = claim
    table.columns.append(column)
    if claim and table.fields:
        table.fields[claim.field] = column
    return column


def put(table: Table, column: Column, texts: dict[int, str]) -> None:
    cells = [cell._replace(text=texts.get(row, cell.text)) for row, cell in enumerate(column.cells)]
    column.rows, column.cells = column.holding(cells, Claim("", 0)).rows, cells
    vars(column).pop("filled", None)


def sheet_of(table: Table) -> Sheet:
    """With all that stood above, below and between its rows."""
    headings, sheet = table.header.headings, table.sheet
    numbers = {id(row): number for number, row in enumerate(table.rows)}
    width = max(len(row.cells) for row in sheet.rows[table.header.start : table.header.end])
    rows = []
    for index, row in enumerate(sheet.rows):
        cells = [*row.cells, *[""] * (len(headings) - len(row.cells))]
        if index == table.header.start:
            cells[width:] = headings[width:]
        for column in table.columns if id(row) in numbers else ():
            cells[column.index] = column.cells[numbers[id(row)]].text
        changed = index == table.header.start or id(row) in numbers
        rows.append(Row(row.line, cells) if changed else row)
    return sheet._replace(rows=rows)
