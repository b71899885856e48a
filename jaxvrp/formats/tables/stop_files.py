"""Read the stops from the right sheet, joined to their sites if those stand elsewhere."""

import re
from collections.abc import Collection, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from jaxvrp.errors import InputError
from jaxvrp.formats.addresses.grades import set_grades_apart, warn_of_areas
from jaxvrp.formats.addresses.headings import (
    ADVICE,
    as_placed,
    has_addresses,
    no_addresses,
    with_addresses,
)
from jaxvrp.formats.depot import depot_text
from jaxvrp.formats.draft import Draft, held_notes, note
from jaxvrp.formats.options import Options, Where
from jaxvrp.formats.tables.files import Found, require_chosen, tables_in
from jaxvrp.formats.tables.header import is_data, score
from jaxvrp.formats.tables.headings import Vocabulary, claims_of
from jaxvrp.formats.tables.pickup_columns import claim_pickups
from jaxvrp.formats.tables.pickup_rows import has_pickups, with_pickup_rows
from jaxvrp.formats.tables.seen import show
from jaxvrp.formats.tables.selection import conditions_of
from jaxvrp.formats.tables.site_columns import site_columns
from jaxvrp.formats.tables.site_sheet import unplaced_sites
from jaxvrp.formats.tables.sites import joined, only_depot, shared_columns
from jaxvrp.formats.tables.stop_columns import misfit, stop_rows, stop_table
from jaxvrp.formats.tables.stop_selection import selected_orders, selected_stops
from jaxvrp.formats.tables.stops import read_stops
from jaxvrp.formats.tables.table import Table, listing
from jaxvrp.formats.tables.wanted import Wanted

if TYPE_CHECKING:
    from jaxvrp.formats.addresses.locator import Locator

_ORDERS = re.compile(
    "order|deliver|auftr|bestell|liefer|command|livrais|pedido|entrega|encomenda|ordin|zam[oó]w",
    re.I,
)


def read_tables(
    found: Sequence[Found],
    source: str,
    vocabulary: Vocabulary,
    options: Options,
    wanted: Wanted,
    locator: "Locator | None" = None,
) -> Draft:
    """`found` holds the sheets of a workbook, or the one table of a text file."""
    if options.sites:
        path = Path(options.sites)
        listed = tables_in(path, with_addresses(vocabulary) if locator else vocabulary)
        if locator and not any(map(_placed, listed)):
            listed = list(map(as_placed, listed))
        sites = max(listed, key=lambda each: (_placed(each), score(each.header)), default=None)
        if sites is None or score(sites.header) < (1 if options.distances else 2):
            raise no_table(str(path), sites, vocabulary)
        rest = [each for each in found if each.sheet != sites.sheet]
        orders = max(rest, key=lambda each: (_loaded(each), score(each.header)), default=None)
        if orders is None or not orders.header.fields:
            raise no_table(source, orders, vocabulary)
    elif locator:
        orders, sites = addressed_sheets(found, source, vocabulary)
    else:
        orders, sites = _best_sheets(found, source, vocabulary)
        if sites is None and options.distances and not any(map(_placed, found)):
            orders, sites = unplaced_sites(found, vocabulary, wanted) or (orders, None)
    used = [orders] if sites is None else [orders, sites]
    require_chosen(used, vocabulary)
    tables = [stop_rows(each.named() if sites else each, vocabulary) for each in used]
    if sites and not options.sites and not shared_columns(*tables):
        used, tables = [sites], [stop_rows(sites, vocabulary)]
    depot = None if options.depot is None else depot_text(options.depot)
    matrix, has_depot = bool(options.distances or options.durations), bool(depot or wanted.places)
    tables[0] = _selected(tables, options.where, depot, wanted)
    for table in tables:
        set_grades_apart(table)
    if not tables[1:]:
        _place(tables[0], locator)
    claim_pickups(tables[0], next(iter(tables[1:]), None), matrix, has_depot)
    for holds, table in zip(("orders", "sites") if tables[1:] else ("stops",), tables, strict=True):
        stop_table(show(holds, table), vocabulary, wanted)
    sheets = [each.sheet for each in used]
    if others := [repr(each.sheet.name) for each in found if each.sheet not in sheets]:
        own = [each.sheet for each in found]
        read = " and ".join(repr(sheet.name) for sheet in sheets if sheet in own)
        note(f"{source}: read the sheet {read}, and ignored {', '.join(others)}")
    if has_pickups(tables[0]):
        tables[0] = _with_pickups(tables, depot, wanted)
    if tables[1:]:
        if locator or set_grades_apart(tables[1]):
            with held_notes():  # Sites without an order are not looked up.
                _, index = joined(tables[0], tables[1], depot, wanted.places)
            _place(tables[1], locator, set(index.rows))
        table, *indexes = joined(tables[0], tables[1], depot, wanted.places)
    else:
        table, indexes = tables[0], site_columns(tables[0], options)
    try:
        draft = read_stops(table, wanted)
    except InputError as error:
        raise InputError(f"{error}{misfit(table)}") from None
    draft.source, draft.indexes = source, indexes
    return draft


def _place(table: Table, locator: "Locator | None", sites: Collection[int] | None = None) -> None:
    warn_of_areas(table, sites)
    if locator:
        locator.fill(table, rows=sites)
        locator.require_streets()


def _selected(tables: list[Table], where: Where, depot: str | None, wanted: Wanted) -> Table:
    if not (conditions := conditions_of(where, "--where")):
        return tables[0]
    if tables[1:]:
        return selected_orders(tables[0], tables[1], conditions)
    return selected_stops(tables[0], conditions, depot, wanted)


def _with_pickups(tables: list[Table], depot: str | None, wanted: Wanted) -> Table:
    orders, *sites = tables
    if sites and (shared := shared_columns(orders, sites[0])):
        return with_pickup_rows(
            orders, shared[0], only_depot(sites[0], shared[1], depot, wanted.places)
        )
    homes = {*filter(None, [depot]), *wanted.places}
    return with_pickup_rows(orders, None, homes if len(homes) == 1 else ())


def no_table(source: str, found: Found | None, vocabulary: Vocabulary) -> InputError:
    """Why no row could be taken for the headings of stops, and what would help."""
    if found is None or not found.sheet.rows:
        return InputError(f"{source} is empty")
    rows = found.sheet.rows[:40]
    row = (
        rows[found.header.start]
        if score(found.header)
        else max(rows, key=lambda r: sum(map(bool, r.cells)))
    )
    if is_data(row):
        return InputError(
            f"{source} has no row of headings. Put one above line {row.line},"
            " such as id, x, y, demand or id, latitude, longitude, demand"
        )
    claims = claims_of(row.cells, vocabulary)
    fields = {h: claims[k].field if k in claims else None for k, h in enumerate(row.cells) if h}
    return InputError(
        f"{source} has too few known headings. Name its columns with --columns,"
        f" as in --columns latitude=HEADING,longitude=HEADING,demand=HEADING"
        f"{ADVICE * has_addresses(row.cells)}\n{listing(fields)}"
    )


def addressed_sheets(
    found: Sequence[Found], source: str, vocabulary: Vocabulary
) -> tuple[Found, Found | None]:
    """Like `_best_sheets`, where addresses will do. Positions that the file has come first."""
    if any(map(_placed, found)):
        orders, sites = _best_sheets(found, source, vocabulary)
        with held_notes():
            if sites and shared_columns(*(stop_rows(each, vocabulary) for each in (orders, sites))):
                return orders, sites
        if _placed(orders) and _loaded(orders):
            return orders, None
    # Orders may have a town, and still refer to sites that have the street.
    streets = [each for each in found if each.header.fields & {"street", "address"}]
    placed = [as_placed(each) if each in streets or not streets else each for each in found]
    if found and all(score(each.header) < 2 for each in placed):
        raise no_addresses(stop_rows(max(found, key=lambda f: len(f.sheet.rows)), vocabulary))
    return _best_sheets(placed, source, vocabulary)


def _best_sheets(
    found: Sequence[Found], source: str, vocabulary: Vocabulary
) -> tuple[Found, Found | None]:
    """The stops alone, or the orders and their sites."""
    ranked = sorted(
        found, key=lambda each: (_placed(each) and _loaded(each), score(each.header)), reverse=True
    )
    if not ranked or score(ranked[0].header) < 2:
        raise no_table(
            source, max(found, key=lambda each: len(each.sheet.rows), default=None), vocabulary
        )
    sites = next(filter(_placed, ranked), None)
    if sites and not _loaded(sites):
        for each in ranked:
            if (
                not _placed(each)
                and each.header.fields
                and (_loaded(each) or _ORDERS.search(each.sheet.name))
            ):
                return each, sites
    return ranked[0], None


def _placed(found: Found) -> bool:
    return bool(found.header.fields & {"x", "latitude", "position"})


def _loaded(found: Found) -> bool:
    return "demand" in found.header.fields or (
        "collect" in found.header.fields and not _placed(found)
    )
