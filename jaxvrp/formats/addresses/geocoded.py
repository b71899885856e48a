"""A file with the positions of its addresses: the work of `jaxvrp geocode`."""

from collections.abc import Sequence
from pathlib import Path

from jaxvrp.errors import InputError
from jaxvrp.formats.addresses.columns import OF_STOPS, OF_VEHICLES, OWN, places_in
from jaxvrp.formats.addresses.depots import locate_vehicles, texts_in
from jaxvrp.formats.addresses.editing import sheet_of
from jaxvrp.formats.addresses.grades import warn_of_areas
from jaxvrp.formats.addresses.headings import is_address, part_in, with_addresses
from jaxvrp.formats.addresses.locator import Locator
from jaxvrp.formats.addresses.written import as_csv, as_xlsx
from jaxvrp.formats.cells.cell import MAX_COLUMNS
from jaxvrp.formats.draft import held_notes, note
from jaxvrp.formats.fleets.files import is_depot_sheet, sheet_beside_stops
from jaxvrp.formats.fleets.headings import FLEET
from jaxvrp.formats.options import Columns
from jaxvrp.formats.tables.files import Found, headed, require_chosen, tables_in
from jaxvrp.formats.tables.headings import Vocabulary, with_chosen
from jaxvrp.formats.tables.stop_columns import stop_rows
from jaxvrp.formats.tables.stop_files import addressed_sheets
from jaxvrp.formats.tables.stop_headings import STOPS
from jaxvrp.formats.tables.table import Table, table_of


def geocoded(path: Path, out: Path, locator: Locator, columns: Columns = None) -> bytes:
    """What `out` should hold. Only sheets that `load` would read are looked up."""
    kind, vocabulary = out.suffix.lower(), with_chosen(STOPS, columns)
    if kind not in (".csv", ".xlsx"):
        raise InputError(f"--out {out} must end in .csv or .xlsx")
    found = tables_in(path, with_addresses(vocabulary))
    if kind == ".csv" and found[1:]:
        raise InputError(f"{path} has {len(found)} sheets, so --out must end in .xlsx")
    for sheet in (each.sheet for each in found if not each.sheet.delimiter):
        if any(len(row.cells) >= MAX_COLUMNS for row in sheet.rows):
            note(f"{path}: only the first {MAX_COLUMNS} columns of {sheet.name!r} are written")
    fleet = sheet_beside_stops(found, FLEET) or _lone_fleet(found, vocabulary)
    rest = [each for each in found if not (fleet and each.sheet is fleet.sheet)]
    depots = [each for each in rest if found[1:] and is_depot_sheet(each)][:1]
    rest = [each for each in rest if each not in depots]
    tables: dict[int, Table] = {}

    def table(each: Found, known: Vocabulary) -> Table:
        named = each.named() if found[1:] else each
        made = table_of(named, known) if known is FLEET else stop_rows(named, known)
        warn_of_areas(made)
        return tables.setdefault(id(each.sheet), made)

    if rest or not (fleet or depots):
        orders, sites = addressed_sheets(rest, str(path), vocabulary)
        require_chosen([orders, *filter(None, [sites])], vocabulary)
        locator.fill(table(sites or orders, vocabulary), [OWN] if sites else OF_STOPS)
    for each in depots:
        locator.fill(table(each, STOPS), [OWN])
    if fleet:
        locate_vehicles(locator, table(fleet, FLEET), texts_in([*rest, *depots]))
    if not (locator.located or locator.kept):
        note(f"{path}: nothing is looked up, since x and y are on a flat map")
    sheets = [sheet_of(tables[id(sheet)]) if id(sheet) in tables else sheet for sheet, _ in found]
    return as_csv(sheets[0]) if kind == ".csv" else as_xlsx(sheets)


def _lone_fleet(found: Sequence[Found], vocabulary: Vocabulary) -> Found | None:
    """A table of vehicles, with at most its depots beside it. Its rows are not places."""
    others = [each for each in found if not (found[1:] and is_depot_sheet(each))]
    if len(others) != 1 or vocabulary.chosen:
        return None
    [fleet] = headed([others[0].sheet], FLEET)
    with held_notes():
        as_stops, as_fleet = table_of(others[0], STOPS), table_of(fleet, FLEET)
    starts = (text for end in ("start", "end") for c in as_fleet.claiming(end) for text in c.filled)
    addressed = any(each.parts for each in places_in(as_fleet, OF_VEHICLES))
    own = any(part_in(column.heading) for column in as_stops.columns)
    vehicles = "vehicle" in fleet.header.fields and not own
    return fleet if vehicles and (addressed or found[1:] or any(map(is_address, starts))) else None
