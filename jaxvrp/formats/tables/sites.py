"""Join orders to the sites that they go to, on the column that both tables share."""

import re
from collections import Counter
from collections.abc import Collection

from jaxvrp.errors import InputError
from jaxvrp.formats.cells.cell import Cell
from jaxvrp.formats.cells.numbers import is_blank, is_number
from jaxvrp.formats.draft import MatrixIndex, columns_flag, note, some_of
from jaxvrp.formats.tables.depot_names import Likeness, likeness
from jaxvrp.formats.tables.depot_row import typed_depots
from jaxvrp.formats.tables.headings import Claim, key_of, words_of
from jaxvrp.formats.tables.stop_columns import POSITIONS
from jaxvrp.formats.tables.stop_details import detail_in
from jaxvrp.formats.tables.stop_headings import PLACE
from jaxvrp.formats.tables.table import Column, Table
from jaxvrp.formats.tables.window_forms import ENDS, Fields, match_forms, on_one_clock

_LABELS = ("id", "name")
_MOST_KEYS = 30
_ALTERNATIVES = (
    ({"window"}, {"opens", "closes"}),
    ({"x", "y"}, {"latitude", "longitude"}, {"position"}),
)


def shared_columns(orders: Table, sites: Table) -> tuple[Column, Column] | None:
    """The orders' column that names a site, and the sites' column that it refers to."""
    keys = {column: set(map(label_key, column.filled)) for column in _labels(sites)}

    def merit(pair: tuple[Column, Column]) -> tuple[bool, bool, bool, bool, float, bool]:
        ours, theirs = pair
        found = len(wanted[ours] & keys[theirs]) / len(wanted[ours])
        alike = key_of(ours.heading) == key_of(theirs.heading)
        names_sites = bool(theirs.claim)
        # Both tables may count their own rows in a column called id.
        refers = any(re.match(f"({PLACE})", word) for word in words_of(ours.heading))
        usable = bool(found and (alike or names_sites)) or (alike and names_sites)
        return (
            usable,
            found > 0 and names_sites,
            refers,
            alike,
            found,
            theirs is sites.fields.get("id"),
        )

    wanted = {column: set(map(label_key, column.filled)) for column in _labels(orders)}
    best = max(((ours, theirs) for ours in wanted for theirs in keys), key=merit, default=None)
    return best if best and merit(best)[0] else None


def joined(
    orders: Table, sites: Table, depot: str | None, places: Collection[str]
) -> tuple[Table, MatrixIndex]:
    """One row for each order, after one for each depot that is a site without an order.

    The index says which site each row is at.

    `places` are where vehicles start and end.
    """
    if not (shared := shared_columns(orders, sites)):
        raise InputError(
            f"{orders.source} and {sites.source} share no column of ids; give both one with the"
            f" same heading, such as Site\n{orders.listing()}\n{sites.listing()}"
        )
    reference, key = shared
    orders.further[reference] = sites.further[key] = "site"
    site_rows = _site_rows(orders, sites, reference, key)
    _warn_of_other_sites(orders, reference, key)
    labels, shipping = _naming(sites, key), "destination" in orders.fields
    # A delivery to the depot's own site remains a delivery, and a shipment may begin there.
    visited = _plain_depots(sites, labels, depot, places) - _unloaded(orders, site_rows)
    ordered = set() if shipping else set(site_rows) - visited
    depots = _depots(sites, labels, ordered, depot)
    depots = sorted({*depots, *_called(labels, places)} - ordered)
    order_rows: list[int | None] = [None] * len(depots) + list(range(len(orders.rows)))
    site_rows = depots + site_rows
    rows = [sites.rows[row] for row in depots] + orders.rows

    def column(name: str, ours: Column | None, theirs: Column | None) -> Column:
        cells = []
        for order, site in zip(order_rows, site_rows, strict=True):
            own = ours.cells[order] if ours and order is not None else None
            fallback = theirs.cells[site] if theirs else Cell("", key.cells[site].place)
            cells.append(own if own and not (theirs and is_blank(own.text)) else fallback)
        return (ours or theirs or key).holding(cells, Claim(name, 0))

    ours, theirs = _complementary(orders, sites)
    fields = {
        name: column(name, ours.get(name), theirs.get(name))
        for name in ours | theirs
        if name not in (*_LABELS, "destination")
    }
    own_ids = [c for c in orders.claiming("id") if c is not reference and c.distinct]
    ids = fields["id"] = column("id", [*own_ids, reference][0], key)
    taken = {cell.text for cell in ids.cells[len(depots) :]}
    for row, cell in enumerate(ids.cells[: len(depots)]):
        if cell.text in taken:
            ids.cells[row] = cell._replace(text=f"site {cell.text}")
    number_repeats(ids)
    fields["name"] = column("name", None, sites.fields.get("name", key))
    if typed_depots(sites):
        kinds = fields["type"] = column("type", ours.get("type"), sites.fields["type"])
        for row in range(len(depots), len(rows)):
            if (
                site_rows[row] in depots
                and kinds.cells[row] == sites.fields["type"].cells[site_rows[row]]
            ):
                kinds.cells[row] = kinds.cells[row]._replace(text="")
    used = [reference, key, *own_ids[:1], *orders.fields.values(), *orders.further, *sites.further]
    timed = theirs.keys() & {"window", *ENDS}
    used += [each for name, each in sites.fields.items() if timed or name not in ("window", *ENDS)]
    unused = [each for each in (*orders.columns, *sites.columns) if each not in used]
    for k, each in enumerate(unused):
        if detail := detail_in(each):
            own = each in orders.columns
            unused[k] = column(detail, each if own else None, None if own else each)
    table = Table(orders.sheet, orders.header, rows, [*fields.values(), *unused], fields)
    naming = dict.fromkeys([*labels, *(c for c in sites.columns if detail_in(c) == "address")])
    labellings = [[str(cell.text) for cell in each.cells] for each in naming]
    return table, MatrixIndex("sites", [reference.heading, key.heading], labellings, site_rows)


def only_depot(sites: Table, key: Column, depot: str | None, places: Collection[str]) -> list[str]:
    """All that it is called; nothing if there are several."""
    labels = _naming(sites, key)
    rows = {*_depots(sites, labels, set(), depot), *_called(labels, places)}
    return [column.cells[row].text for row in rows for column in labels if len(rows) == 1]


def _naming(sites: Table, key: Column) -> list[Column]:
    return [key, *(sites.fields[name] for name in _LABELS if name in sites.fields)]


def _complementary(orders: Table, sites: Table) -> tuple[Fields, Fields]:
    """The orders' fields and the sites', but for those that the orders give in another form."""
    ours, fields = dict(orders.fields), dict(sites.fields)
    if on_one_clock(ours, fields):
        match_forms(ours, fields)
    for forms in _ALTERNATIVES:
        if own := next((form for form in forms if form & ours.keys()), None):
            for name in set().union(*forms) - own:
                fields.pop(name, None)
    if any(name.startswith("demand") for name in orders.fields):
        fields = {name: each for name, each in fields.items() if not name.startswith("demand")}
    return ours, fields


def _warn_of_other_sites(orders: Table, reference: Column, key: Column) -> None:
    keys = set(map(label_key, key.filled))
    for column in _labels(orders):
        named = {label_key(text) for text in column.filled}
        other = column.filled != reference.filled and column is not orders.fields.get("id")
        if other and named <= keys and len(named) > 1 and not all(map(is_number, named)):
            first, last = sorted((reference, column), key=lambda each: each.index)
            note(
                f"{orders.source}: the orders go to {reference.heading!r}, but {column.heading!r}"
                " names sites too. If loads go from one to the other, give"
                f" {columns_flag(source=first.heading, destination=last.heading)}"
            )


def _labels(table: Table) -> list[Column]:
    if destinations := table.claiming("destination"):
        return destinations
    columns = [c for c in table.columns if c.filled and (not c.claim or c.claim.field in _LABELS)]
    return sorted(columns, key=lambda column: not column.claim)[:_MOST_KEYS]


def label_key(text: str) -> str:
    """Spreadsheets turn 007 into 7, and 7 into 7.0."""
    digits = re.fullmatch(r"([0-9]+)([.,]0+)?", text)
    return digits[1].lstrip("0") or "0" if digits else text.casefold()


def _site_rows(orders: Table, sites: Table, reference: Column, key: Column) -> list[int]:
    exact: dict[str, list[int]] = {}
    similar: dict[str, list[int]] = {}
    for row, cell in enumerate(key.cells):
        if cell.text:
            exact.setdefault(cell.text, []).append(row)
            similar.setdefault(label_key(cell.text), []).append(row)
    found = [exact.get(c.text) or similar.get(label_key(c.text), []) for c in reference.cells]
    if lost := [row for row, matches in enumerate(found) if not matches]:
        ids = orders.fields.get("id", reference).cells
        named = [
            f"{ids[row].text} (line {orders.rows[row].line}, site {reference.cells[row].text!r})"
            for row in lost
        ]
        raise InputError(
            f"{orders.source}: no {key.heading!r} in {sites.source} matches the order"
            f" {some_of(named)}; add the site, or remove the order"
        )
    axes = [sites.fields[name].cells for name in (*POSITIONS, "position") if name in sites.fields]
    for first, *others in {matches[0]: matches for matches in found}.values():
        for other in others:
            if any(axis[other].text != axis[first].text for axis in axes):
                raise key.cells[other].error(
                    f"the site {key.cells[other].text} is also on line {sites.rows[first].line},"
                    " at another position; keep one"
                )
    return [matches[0] for matches in found]


def _plain_depots(
    sites: Table, labels: list[Column], depot: str | None, places: Collection[str]
) -> set[int]:
    typed, kinds = typed_depots(sites), sites.cells("type")
    plain = {row for row in typed if likeness(kinds[row].text) == Likeness.PLAIN}
    return plain | _called(labels, [*places, *filter(None, [depot])])


def _unloaded(orders: Table, site_rows: list[int]) -> set[int]:
    """The sites of orders for nothing, which may be there to describe a depot."""
    loads = [column.cells for name, column in orders.fields.items() if name.startswith("demand")]
    loaded = (
        any(re.search("[1-9]", cells[k].text) for cells in loads) for k in range(len(site_rows))
    )
    return {site for site, has_load in zip(site_rows, loaded, strict=True) if not has_load}


def _called(labels: list[Column], places: Collection[str]) -> set[int]:
    wanted = set(map(label_key, places))
    cells = (pair for column in (labels if wanted else ()) for pair in enumerate(column.cells))
    return {row for row, cell in cells if label_key(cell.text) in wanted}


def _depots(sites: Table, labels: list[Column], ordered: set[int], depot: str | None) -> list[int]:
    idle = [row for row in range(len(sites.rows)) if row not in ordered]
    if depot is not None:
        return sorted(_called(labels, [depot]) - ordered)[:1]
    if typed := typed_depots(sites):
        return [row for row in typed if row not in ordered]
    likenesses = {row: max(likeness(column.cells[row].text) for column in labels) for row in idle}
    best = max(likenesses.values(), default=Likeness.NONE)
    # Among many sites without an order today, a faint likeness says too little.
    enough = best >= Likeness.LIKELY or (best and len(idle) == 1)
    return [row for row in idle if enough and likenesses[row] == best]


def number_repeats(ids: Column) -> None:
    """Several orders for one site, without ids of their own, become S1, S1/2 and so on."""
    seen: Counter[str] = Counter()
    for row, cell in enumerate(ids.cells):
        seen[cell.text] += 1
        if seen[cell.text] > 1:
            ids.cells[row] = cell._replace(text=f"{cell.text}/{seen[cell.text]}")
