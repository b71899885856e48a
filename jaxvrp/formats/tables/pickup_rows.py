"""Give each shipment that stands in one row a second row, for its pickup."""

import itertools
from collections.abc import Collection, Sequence

from jaxvrp.errors import InputError
from jaxvrp.formats.cells.cell import Cell
from jaxvrp.formats.cells.numbers import is_blank, to_float
from jaxvrp.formats.draft import by_type
from jaxvrp.formats.tables.headings import Claim
from jaxvrp.formats.tables.sites import label_key
from jaxvrp.formats.tables.stop_columns import POSITIONS
from jaxvrp.formats.tables.stop_details import detail_in
from jaxvrp.formats.tables.stop_headings import PICKUP
from jaxvrp.formats.tables.table import Column, Table
from jaxvrp.formats.tables.window_forms import match_forms
from jaxvrp.problem.provenance import Details

_PLACING = (*POSITIONS, "position")
_AT_BOTH_ENDS = ("service", "setup", "date", "needs", "vehicle", "driver", "priority")
"""Unless the pickup has a column of its own."""


def has_pickups(table: Table) -> bool:
    return any(name in table.fields for name in ("source", *(PICKUP + axis for axis in _PLACING)))


def with_pickup_rows(table: Table, reference: Column | None, depot: Collection[str]) -> Table:
    """After all others. `reference` names the sites, if they have a table.

    What comes from the `depot`, by any of its labels, or from nowhere, is a plain delivery.
    """
    fields = {name: each for name, each in table.fields.items() if not name.startswith(PICKUP)}
    theirs = {n.removeprefix(PICKUP): c for n, c in table.fields.items() if n.startswith(PICKUP)}
    source = fields.pop("source", None)
    _match_forms(table, fields, theirs)
    shipped = _shipped(table, fields, theirs, source, depot)
    places = [Cell("", f"{table.source}, line {row.line}") for row in table.rows]

    beyond = itertools.count(len(table.header.headings))

    def extended(name: str, ours: Column | None, pickups: Column | None) -> Column:
        own, added = (each.cells if each else places for each in (ours, pickups))
        model = ours or pickups
        assert model is not None
        return model.holding(
            [*own, *(added[row] for row in shipped)], model.claim or Claim(name, 0)
        )

    def made(name: str, own: Sequence[str], added: Sequence[str]) -> Column:
        model = fields.get(name) or Column(name, next(beyond), None, table.source, [])
        where = model.cells or places
        rows = [*range(len(table.rows)), *shipped]
        texts = zip(rows, [*own, *added], strict=True)
        return model.holding(
            [where[row]._replace(text=text) for row, text in texts], Claim(name, 0)
        )

    def texts(name: str) -> list[str]:
        return [cell.text for cell in fields[name].cells] if name in fields else [""] * len(places)

    timed = by_type("setup", ""), *[by_type("service", "")] * ("service" not in theirs)
    theirs = {n: c for n, c in fields.items() if n in _AT_BOTH_ENDS or n.startswith(timed)} | theirs
    fields = {name: each for name, each in fields.items() if each is not reference}
    theirs |= {"destination": source} if source and "destination" in fields else {}
    new = {name: extended(name, fields.get(name), theirs.get(name)) for name in fields | theirs}
    numbering = [
        *filter(None, [fields.get("id")]),
        *(c for c in table.claiming("id") if c.distinct),
    ]
    numbering = [column for column in numbering if column is not reference]
    ids = [c.text for c in numbering[0].cells] if numbering else list(map(str, table.numbers))
    pickups = {row: f"{ids[row]} pickup" for row in shipped}
    new["id"] = made("id", ids, list(pickups.values()))
    sources = [pickups.get(row, text) for row, text in enumerate(texts("picked_up_at"))]
    new["picked_up_at"] = made("picked_up_at", sources, [""] * len(shipped))
    new["type"] = made("type", texts("type"), ["pickup"] * len(shipped))
    if (named := theirs.get("name", source)) and not reference:
        called = [f"Pickup at {named.cells[row].text}" for row in shipped]
        goals = [text and f"Delivery to {text}" for text in texts("destination")]
        new["name"] = made("name", texts("name") if "name" in fields else goals, called)
    if reference:
        sites = extended("destination", reference, source)
        new["destination"] = sites.holding(sites.cells, Claim("destination", 0))
    details = [
        extended(detail, column, None) if (detail := detail_in(column)) else column
        for column in table.unused
        if column is not reference
    ]
    for name in (name for name in Details._fields if name in new):
        details.append(new[name].holding(new.pop(name).cells, Claim(name, 0)))
    rows = [*table.rows, *(table.rows[row] for row in shipped)]
    return Table(table.sheet, table.header, rows, [*new.values(), *details], new)


def _match_forms(table: Table, ours: dict[str, Column], theirs: dict[str, Column]) -> None:
    """Both ends share their columns from here on."""
    for axis in (axis for axis in _PLACING if axis in theirs and axis not in ours):
        raise InputError(
            f"{theirs[axis].place_in(table.place)}: this is the {axis} of the pickup, but no column"
            f" has that of the delivery; name it with --columns {axis}=HEADING\n{table.listing()}"
        )
    match_forms(ours, theirs)


def _shipped(
    table: Table,
    ours: dict[str, Column],
    theirs: dict[str, Column],
    source: Column | None,
    depot: Collection[str],
) -> list[int]:
    rows = range(len(table.rows))
    if not (axes := [axis for axis in _PLACING if axis in theirs]):
        homes = set(map(label_key, depot))
        texts = [cell.text for cell in source.cells] if source else []
        return [row for row in rows if not (is_blank(texts[row]) or label_key(texts[row]) in homes)]

    def position(columns: dict[str, Column], row: int) -> tuple[object, ...]:
        texts = (columns[axis].cells[row].text for axis in axes)
        return tuple(to_float(text, ".") or text for text in texts if not is_blank(text))

    loads = [each for name, each in ours.items() if name.startswith(("demand", "collect"))]
    idle = [
        row
        for row in rows
        if not position(theirs, row) and all(c.is_nothing_in(row) for c in loads)
    ]
    home = {position(ours, row) for row in idle if len(idle) == 1} | {()}
    return [row for row in rows if position(theirs, row) not in home]
