"""From a table of stops to a draft."""

import math
import re

from jaxvrp.errors import InputError
from jaxvrp.formats.benchmarks.solomon import read_fleet
from jaxvrp.formats.cells.amounts import amount, split_unit
from jaxvrp.formats.cells.angles import angle, split_position
from jaxvrp.formats.cells.cell import Cell
from jaxvrp.formats.cells.numbers import (
    CURRENCY,
    capacity_from,
    count_from,
    decimal_mark,
    is_blank,
    number,
)
from jaxvrp.formats.draft import Draft, ids_from, note
from jaxvrp.formats.tables.day_columns import read_days
from jaxvrp.formats.tables.depot_row import find_depot
from jaxvrp.formats.tables.handled import read_handled
from jaxvrp.formats.tables.headings import heading_measure, key_of
from jaxvrp.formats.tables.rule_columns import read_rules
from jaxvrp.formats.tables.seen import show
from jaxvrp.formats.tables.shipments import check_pickups, read_shipments, read_typed_collections
from jaxvrp.formats.tables.sites import number_repeats
from jaxvrp.formats.tables.stop_columns import is_plainly_headed
from jaxvrp.formats.tables.stop_details import read_details
from jaxvrp.formats.tables.stop_headings import STOPS
from jaxvrp.formats.tables.stop_loads import NUMERIC, name_unlimited, read_loads
from jaxvrp.formats.tables.stop_times import read_times
from jaxvrp.formats.tables.table import Table
from jaxvrp.formats.tables.unused import advice_for_stops, judged
from jaxvrp.formats.tables.wanted import Wanted, read_wishes


def read_stops(table: Table, wanted: Wanted) -> Draft:
    fields = show("", table).fields
    names = [str(cell.text) for cell in table.cells("name")] if "name" in fields else None
    draft = Draft(source=table.source, ids=list(table.numbers), names=names, from_table=True)
    draft.lines = [row.line for row in table.rows]
    read_days(draft, table, wanted.days)
    several = wanted.days or draft.days_from is not None
    if several and "id" in fields:
        _number_returning(table)
    distinct = names and all(names) and len(set(names)) == len(names)
    if "id" in fields or (distinct and not (fields["name"].loose and is_plainly_headed(table))):
        draft.cells["ids"] = table.cells("id" if "id" in fields else "name")
        draft.ids = ids_from(draft.cells["ids"])
    elif names and any(names) and not all(names):
        place = table.cells("name")[names.index("")].place
        note(f"{place}: this row has no name, so all stops go by their rows' numbers")
    _read_positions(draft, table)
    _read_capacity(draft, table, read_loads(draft, table, wanted))
    read_wishes(draft, table)
    read_shipments(draft, table)
    read_typed_collections(draft, table)
    check_pickups(draft, table)
    read_times(draft, table, wanted)
    read_handled(draft, table, wanted)
    find_depot(draft, table)
    _read_origin(draft, table)
    _read_prizes(draft, table)
    read_rules(draft, table)
    if cell := _constant(table, "vehicles"):
        draft.vehicles = count_from(cell)
    unlimited = name_unlimited(draft, table, wanted) if wanted.fleet or wanted.limits else []
    for column in (c for c in table.unused if c.claim and c.claim.field in ("demand", "collect")):
        rows = enumerate(column.rows)
        draft.otherwise_loaded |= {row.line for k, row in rows if not column.is_nothing_in(k)}
    table.further |= read_details(draft, table)
    unused = [column for column in table.unused if column not in unlimited]
    draft.ignored = judged(table, unused, STOPS, advice_for_stops, several)
    draft.headings = {name: column.heading for name, column in fields.items()}
    draft.listing = table.listing()
    return draft


def _number_returning(table: Table) -> None:
    """A customer may have a row for each of its days. On one day, an id twice is still a slip."""
    days = (table.cells(name) for name in ("id", "date", "days", "patterns"))
    rows = [tuple(cell.text for cell in cells) for cells in zip(*days, strict=True)]
    if len(set(rows)) == len(rows):
        number_repeats(table.fields["id"])


def _read_positions(draft: Draft, table: Table) -> None:
    if "x" in table.fields:
        for axis in "xy":
            cells, mark = table.cells(axis), table.mark(("x", "y"), NUMERIC)
            draft.cells[axis] = list(cells)
            draft.values[axis] = [math.nan if is_blank(c.text) else number(c, mark) for c in cells]
        return
    if "position" in table.fields:
        longitude_first = bool(re.search("(lon|lng).*lat", key_of(table.heading("position"))))
        pairs = [_position(cell, longitude_first) for cell in table.cells("position")]
        latitudes, longitudes = map(list, zip(*pairs, strict=True))
    elif "latitude" in table.fields:
        latitudes, longitudes = table.cells("latitude"), table.cells("longitude")
    else:
        return
    # No angle is written with a thousands separator.
    mark = "," if any("," in cell.text for cell in (*latitudes, *longitudes)) else "."
    for axis, cells in (("longitude", longitudes), ("latitude", latitudes)):
        draft.cells[axis] = list(cells)
        draft.values[axis] = [math.nan if is_blank(c.text) else angle(c, mark) for c in cells]


def _position(cell: Cell, longitude_first: bool) -> tuple[Cell, Cell]:
    if is_blank(cell.text):
        return cell, cell
    if not (pair := split_position(cell.text, longitude_first)):
        raise cell.error(f"{cell.text[:40]!r} is not a position such as 48.2, 11.5")
    return cell._replace(text=pair[0]), cell._replace(text=pair[1])


def _read_origin(draft: Draft, table: Table) -> None:
    """Exports of orders often repeat the depot's position in every row."""
    axes = ("depot_latitude", "depot_longitude")
    if axes[0] not in table.fields:
        return
    found = [
        {cell.text: cell for cell in table.cells(axis) if not is_blank(cell.text)} for axis in axes
    ]
    if all(len(cells) == 1 for cells in found) and (draft.depot is None or draft.depot_doubt):
        latitude, longitude = (angle(cell, ".") for cells in found for cell in cells.values())
        draft.depot_position = latitude, longitude
    else:
        for axis in axes:
            del table.fields[axis]


def _read_capacity(draft: Draft, table: Table, unit: str | None) -> None:
    read_fleet(draft, table.sheet.rows[: table.header.start], bare=False)
    if cell := _constant(table, "capacity"):
        mark = table.mark(NUMERIC)
        capacity_from(cell._replace(text=split_unit(cell.text)[0]), mark)
        draft.capacity = amount(cell, mark, unit, heading_measure(table.heading("capacity")))


def _read_prizes(draft: Draft, table: Table) -> None:
    """Only optional stops need them, so elsewhere a column that will not do is ignored."""
    if "prize" not in table.fields:
        return
    cells, mark = list(table.cells("prize")), table.mark(["prize"], NUMERIC)
    if "optional" in table.fields:  # They are then part of the cost.
        cells = list(map(_without_currency, cells))
        mark = decimal_mark(cell.text for cell in cells) or mark
    try:
        prizes = [1.0 if is_blank(cell.text) else number(cell, mark) for cell in cells]
        for cell, prize in zip(cells, prizes, strict=True):
            if prize < 0:
                raise cell.error(f"{cell.text} is negative")
    except InputError as error:
        if "optional" in table.fields:
            raise
        note(f"{error}; the column is ignored, and every prize is 1")
    else:
        draft.cells["prizes"], draft.values["prizes"] = cells, prizes


def _without_currency(cell: Cell) -> Cell:
    bare, signs = re.subn(CURRENCY, "", cell.text, flags=re.I)
    return cell._replace(text=bare.strip()) if signs else cell


def _constant(table: Table, field: str) -> Cell | None:
    cells = [cell for cell in table.cells(field) if not is_blank(cell.text) and cell.text != "0"]
    for cell in cells:
        if cell.text != cells[0].text:
            raise cell.error(
                f"all vehicles are alike, but the {field} is {cells[0].text} and {cell.text}"
            )
    return cells[0] if cells else None
