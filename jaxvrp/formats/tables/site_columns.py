"""The columns of a single table that may say which site each order goes to."""

import re
from dataclasses import replace

from jaxvrp.formats.cells.cell import Cell
from jaxvrp.formats.cells.numbers import is_blank
from jaxvrp.formats.draft import MatrixIndex
from jaxvrp.formats.options import Options
from jaxvrp.formats.tables.headings import Claim, words_of
from jaxvrp.formats.tables.sites import label_key, number_repeats
from jaxvrp.formats.tables.stop_columns import POSITIONS
from jaxvrp.formats.tables.stop_details import detail_in
from jaxvrp.formats.tables.stop_headings import PLACE
from jaxvrp.formats.tables.table import Column, Table

_MOST_COLUMNS = 8
_PLACE = re.compile(f"(?!(to|off|stop|node|point)$)({PLACE})(id|no|nr|nummer|number|code|name)?")
"""Stop ID numbers the rows, as Order ID does."""


def site_columns(table: Table, options: Options) -> list[MatrixIndex]:
    """Only a matrix can tell which of them, if any, it is laid out by.

    If the rows' ids are their sites', the repeated ones are numbered.
    """
    if not (options.distances or options.durations or options.road_classes is not None):
        return []
    ids = table.fields.get("id")
    days = (table.fields.get(name) for name in ("date", "days", "patterns"))
    returning = any(column and len(set(column.filled)) > 1 for column in days)
    shared = ids and (returning or _names_places(ids)) and _repeats_sites(ids, table)
    columns = [c for c in table.columns if c is not ids and c.filled and _may_name_sites(c, table)]
    columns = table.claiming("destination") or columns
    columns = [ids, *columns] if ids and shared else columns
    indexes = [_index(column, table) for column in columns[:_MOST_COLUMNS]]
    if table.whole:
        named = (_whole(c, table) for c in map(table.fields.get, ("id", "name")) if c)
        labellings = [[str(cell.text) for cell in column.cells] for column in named]
        numbers = list(map(str, range(len(table.whole.rows))))
        headings = [ids.heading] if ids else []
        indexes.append(MatrixIndex("orders", headings, labellings or [numbers], table.numbers))
    if ids and shared:
        number_repeats(ids)
    return indexes


def _whole(column: Column, table: Table) -> Column:
    """A matrix may be for all rows, of which `--where` has kept some."""
    return replace(column, rows=table.whole.rows) if table.whole else column


def _names_places(column: Column) -> bool:
    return any(map(_PLACE.fullmatch, words_of(column.heading)))


def _repeats_sites(ids: Column, table: Table) -> bool:
    """An id that stands at two positions is a slip."""
    columns = [ids, *(table.fields[k] for k in (*POSITIONS, "position") if k in table.fields)]
    places = set(zip(*([cell.text for cell in each.cells] for each in columns), strict=True))
    return len(places) == len(set(ids.filled)) < len(ids.filled) == len(table.rows)


def _may_name_sites(column: Column, table: Table) -> bool:
    if column in map(table.fields.get, ("name", "destination")) or detail_in(column) == "address":
        return True
    labels = not column.claim or column.claim.field in ("id", "name")
    return labels and not detail_in(column) and _names_places(column)


def _index(column: Column, table: Table) -> MatrixIndex:
    """A row that leaves it empty, as a depot's may, is a site under its own id or name."""
    first: dict[str | int, int] = {}
    column = _whole(column, table)
    blank = column.holding([Cell("", "")] * len(column.cells), Claim("", 0))
    owns = [
        _whole(table.fields[name], table) if name in table.fields else blank
        for name in ("id", "name")
    ]
    firsts = [
        first.setdefault(row if is_blank(cell.text) else label_key(cell.text), row)
        for row, cell in enumerate(column.cells)
    ]
    place = {row: k for k, row in enumerate(first.values())}
    texts = {row: str(column.cells[row].text) for row in place}
    labellings = dict.fromkeys(
        tuple(str(own.cells[row].text) if is_blank(text) else text for row, text in texts.items())
        for own in owns
    )
    rows = [place[firsts[row]] for row in table.numbers]
    shipped = column is table.fields.get("destination")
    return MatrixIndex("sites", [column.heading], list(labellings), rows, False, shipped)
