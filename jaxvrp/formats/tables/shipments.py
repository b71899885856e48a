"""The rows of a table at which other rows' loads are picked up."""

import re

from jaxvrp.formats.cells.cell import Cell
from jaxvrp.formats.cells.numbers import NO, is_given
from jaxvrp.formats.draft import Draft, collected
from jaxvrp.formats.tables.headings import key_of
from jaxvrp.formats.tables.sites import label_key
from jaxvrp.formats.tables.table import Table
from jaxvrp.problem.validation import StopId

_COLLECTION = re.compile(
    "collect(ions?)?|returns?|inbound|abholung|retoure|collecte|enlevement|recogida|ritiro|coleta"
    "|recolha|ophalen"
)


def read_shipments(draft: Draft, table: Table) -> None:
    """A pickup is named by its id, or else by its name."""
    cells, known = list(table.cells("picked_up_at")), _labels(draft, table)
    rows = [_row(draft, cell, known) for cell in cells]
    if any(row is not None for row in rows):
        draft.cells["picked_up_at"] = cells
        draft.picked_up_at = [None if row is None else draft.ids[row] for row in rows]


def read_typed_collections(draft: Draft, table: Table) -> None:
    """Where one column holds all loads, and another says which way they go."""
    typed = [
        row
        for row, cell in enumerate(table.cells("type"))
        if _COLLECTION.fullmatch(key_of(cell.text))
    ]
    rows = [row for row in typed if set(draft.loads_at(row)) & set(draft.load_keys)]
    rows = [row for row in rows if not (draft.picked_up_at and draft.picked_up_at[row])]
    for key in draft.load_keys if rows else ():
        delivered = draft.values[key]
        taken = draft.values.setdefault(collected(key), [0.0] * len(delivered))
        for row in rows:
            taken[row], delivered[row] = taken[row] + delivered[row], 0.0


def check_pickups(draft: Draft, table: Table) -> None:
    """A row that is typed as a pickup must not be planned as a delivery."""
    named = draft.pickups
    for row, cell in enumerate(table.cells("type")):
        if row in named or not re.fullmatch("pick.?up|backhaul", cell.text.lower()):
            continue
        if any(key in draft.load_keys for key in draft.loads_at(row)):
            raise cell.error(
                "this is a pickup, but its load stands among the deliveries; move it to a column"
                " headed collect, or to the row of the stop that receives it, with this stop's id"
                " under picked_up_at"
            )
        if not any(collected(key) in draft.values for key in draft.load_keys) or (
            "picked_up_at" in table.fields and not draft.loads_at(row)
        ):
            raise cell.error(
                f"this is a pickup, but it collects nothing, and no row has {draft.ids[row]} under"
                " picked_up_at"
            )


def settle_shipments(draft: Draft) -> None:
    """Once the depots are known. What is picked up at the only one is a plain delivery."""
    if not draft.picked_up_at:
        return
    depots = [draft.ids[row] for row in draft.depots]
    sources = [None if [stop] == depots else stop for stop in draft.picked_up_at]
    row_of, served = {stop: row for row, stop in enumerate(draft.ids)}, dict[StopId, int]()
    for row, stop in enumerate(sources):
        if (
            stop is None
            or stop in depots
            or row_of[stop] == row
            or sources[row_of[stop]] is not None
        ):
            continue  # The instance says what is wrong with these.
        if (first := served.setdefault(stop, row)) != row:
            raise draft.cells["picked_up_at"][row].error(
                f"{stop} is already the pickup for {draft.ids[first]}, on line"
                f" {draft.lines[first]}; give each shipment a pickup row of its own"
            )
        for key in draft.loads_at(row_of[stop]):
            raise draft.cells[key][row_of[stop]].error(
                f"{stop} is the pickup for {draft.ids[row]}, on line {draft.lines[row]}, so it has"
                " no load of its own; leave this empty"
            )
    draft.picked_up_at = sources if any(stop is not None for stop in sources) else None


def _labels(draft: Draft, table: Table) -> dict[str, list[int]]:
    known: dict[str, list[int]] = {}
    if "picked_up_at" not in table.fields:
        return known
    ids = [cell.text for cell in draft.cells.get("ids", [])]
    for labels in (draft.names or [], ids):
        for fold in (label_key, str):
            found: dict[str, list[int]] = {}
            for row, label in enumerate(labels):
                found.setdefault(fold(label), []).append(row)
            known |= found
    return known


def _row(draft: Draft, cell: Cell, known: dict[str, list[int]]) -> int | None:
    if not is_given(cell):
        return None
    rows = known.get(cell.text) or known.get(label_key(cell.text), [])
    if len(rows) > 1:
        lines = " and ".join(str(draft.lines[row]) for row in rows[:2])
        raise cell.error(f"the stops on lines {lines} are both called {cell.text}; give an id")
    if rows or cell.text.lower() in (*NO, "0", "depot"):
        return rows[0] if rows else None
    if not known:
        raise cell.error("this names another stop, so the table needs a column headed id")
    raise cell.error(
        f"no stop has the id or name {cell.text[:40]!r}; add a row for the pickup, or leave this"
        " empty if the load comes from the depot"
    )
