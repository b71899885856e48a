"""Addresses of depots and of vehicles' starts and ends, wherever they are given."""

from collections.abc import Collection, Iterable
from dataclasses import replace

from jaxvrp.formats.addresses.columns import OF_VEHICLES, OWN, places_in
from jaxvrp.formats.addresses.editing import new_column, put, sheet_of
from jaxvrp.formats.addresses.findings import warn_of_matches
from jaxvrp.formats.addresses.headings import is_address
from jaxvrp.formats.addresses.locator import Locator
from jaxvrp.formats.cells.cell import Cell
from jaxvrp.formats.cells.numbers import is_blank
from jaxvrp.formats.depot import depot_text, free_id, position_in
from jaxvrp.formats.draft import Draft
from jaxvrp.formats.fleets.given import GivenFleet
from jaxvrp.formats.fleets.headings import FLEET
from jaxvrp.formats.fleets.tabled import TabledFleet
from jaxvrp.formats.options import Options
from jaxvrp.formats.tables.files import Found
from jaxvrp.formats.tables.sites import label_key
from jaxvrp.formats.tables.stop_columns import stop_rows
from jaxvrp.formats.tables.stop_headings import STOPS
from jaxvrp.formats.tables.table import Table


def locate_depots(
    locator: Locator, draft: Draft, fleet: GivenFleet | None, options: Options
) -> Options:
    """After the stops. Returns the options, with a position in place of `--depot`'s address."""
    labels = {label_key(str(each)) for each in (*draft.ids, *(draft.names or ()))}
    if fleet and fleet.depots:
        labels |= texts_in([fleet.depots])
        table = stop_rows(fleet.depots, STOPS)
        locator.fill(table, [OWN])
        fleet.depots = Found(sheet_of(table), table.header)

    def placed(cell: Cell) -> Cell:
        point = _is_sought(cell.text, labels) and locator.find([cell])[0].point
        return cell._replace(text=f"{point[1]}, {point[0]}") if point else cell

    if isinstance(fleet, TabledFleet):
        locate_vehicles(locator, fleet.table, labels)
        fleet.read_places()
    elif fleet:
        fleet.places = [(placed(start), placed(end)) for start, end in fleet.places]
    given = Cell("" if options.depot is None else depot_text(options.depot), "--depot")
    if (depot := placed(given)) is not given:
        draft.details[str(free_id(draft))] = {"address": given.text}
        options = replace(options, depot=depot.text)
    locator.require_streets()
    warn_of_matches(locator.located)
    draft.doubted = [found.point for _, found in locator.located if found.point and found.doubt]
    locator.geocoder.give_credit()
    return options


def locate_vehicles(locator: Locator, table: Table, labels: Collection[str]) -> None:
    """`labels` are what stops and depots are called, by `label_key`."""
    for role in OF_VEHICLES:
        end = role.prefix.rstrip("_")
        column = next(iter(table.claiming(end)), None)
        named = column.cells if column else table.cells(end)
        moved = {row: c.text for row, c in enumerate(named) if _is_sought(c.text, labels)}
        if column and moved:
            # A filled Start would count before the position.
            [place] = places_in(table, [role])
            own = next(iter(place.parts), None) if len(place.parts) == 1 else None
            put(table, own or new_column(table, f"{end} address", None, named), moved)
            put(table, column, dict.fromkeys(moved, ""))
        rows = [row for row, cell in enumerate(named) if row in moved or is_blank(cell.text)]
        locator.fill(table, [role], rows, FLEET)


def texts_in(sheets: Iterable[Found]) -> set[str]:
    rows = (row for found in sheets for row in found.sheet.rows)
    return {label_key(text) for row in rows for text in row.cells}


def _is_sought(text: str, labels: Collection[str]) -> bool:
    return is_address(text) and label_key(text) not in labels and not position_in(text)
