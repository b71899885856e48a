"""`--where` for stops: the rows that match, with the depots and the pickups that they need."""

from collections.abc import Collection, Sequence

from jaxvrp.formats.cells.numbers import is_blank
from jaxvrp.formats.tables.depot_names import Likeness, likeness
from jaxvrp.formats.tables.depot_row import typed_depots
from jaxvrp.formats.tables.selection import Condition, column_for, matching
from jaxvrp.formats.tables.sites import label_key, shared_columns
from jaxvrp.formats.tables.table import Table
from jaxvrp.formats.tables.wanted import Wanted


def selected_stops(
    table: Table, conditions: Sequence[Condition], depot: str | None, wanted: Wanted
) -> Table:
    labels = _labels(table)
    called = _called(labels, [*filter(None, [depot]), *wanted.places])
    named = _called(labels, [each.value for each in conditions if each.relation == "="])
    depots = called | _depots(table, labels, named, first_too=depot is None and not wanted.places)
    rows = _matching(table, labels, conditions, depots)
    if not wanted.fleet:
        # Identical vehicles have one depot: that which the user names, or the conditions do.
        depots = called if depot is not None else (depots & rows or depots & named or depots)
    kept = {labels[row] for row in depots & rows}
    for row in sorted(depots - rows):
        # A sheet may repeat its depot for each day.
        if not (labels[row] and labels[row] in kept):
            kept.add(labels[row])
            rows.add(row)
    return table.only(rows)


def selected_orders(orders: Table, sites: Table, conditions: Sequence[Condition]) -> Table:
    """A condition may be on a column of the sites. Depots are among those, which all stay."""
    theirs = [c for c in conditions if not column_for(orders, c) and column_for(sites, c)]
    rows = _matching(orders, _labels(orders), [c for c in conditions if c not in theirs], set())
    if theirs and (shared := shared_columns(orders, sites)):
        references, keys = ([label_key(cell.text) for cell in each.cells] for each in shared)
        ordered = set(references)
        unordered = {row for row, key in enumerate(keys) if key not in ordered}
        others = set(keys) - {keys[row] for row in matching(sites, theirs, unordered)}
        rows = {row for row in rows if references[row] not in others}
    return orders.only(rows)


def _matching(
    table: Table, labels: list[frozenset[str]], conditions: Sequence[Condition], depots: set[int]
) -> set[int]:
    """A shipment's pickup goes with its delivery."""
    sources = [column.cells for column in table.claiming("picked_up_at")[:1]]
    pickups = _called(labels, [cell.text for cells in sources for cell in cells]) - depots
    rows = matching(table, conditions, depots | pickups) - pickups
    return rows | pickups & _called(labels, [cells[row].text for cells in sources for row in rows])


def _labels(table: Table) -> list[frozenset[str]]:
    columns = [*table.claiming("id")[:1], *table.claiming("name")[:1]]
    rows = ((column.cells[row].text for column in columns) for row in range(len(table.rows)))
    return [frozenset(label_key(text) for text in texts if not is_blank(text)) for texts in rows]


def _called(labels: list[frozenset[str]], names: Collection[str]) -> set[int]:
    keys = set(map(label_key, names))
    return {row for row, own in enumerate(labels) if own & keys}


def _depots(
    table: Table, labels: list[frozenset[str]], named: set[int], first_too: bool
) -> set[int]:
    """The rows among which `find_depot` would find them."""
    if typed := typed_depots(table):
        return set(typed)
    loads = [column for name in ("demand", "collect") for column in table.claiming(name)]
    idle = [row for row in range(len(labels)) if all(each.is_nothing_in(row) for each in loads)]
    levels = {row: max(map(likeness, labels[row]), default=Likeness.NONE) for row in idle}
    if (best := max(levels.values(), default=Likeness.NONE)) >= Likeness.LIKELY:
        return {row for row in idle if levels[row] == best}
    if loads and named.intersection(idle):
        return named.intersection(idle)
    return {row for row in idle if first_too and (not row or (levels[row] and len(idle) == 1))}
