"""What vehicles have on board from the outset, in the measures of the stops' loads."""

import re
from dataclasses import replace

from jaxvrp.formats.cells.amounts import amount
from jaxvrp.formats.cells.cell import Cell
from jaxvrp.formats.draft import Draft
from jaxvrp.formats.fleets.headings import OUTSET
from jaxvrp.formats.fleets.quantities import is_waived, mark_of
from jaxvrp.formats.tables.headings import words_of
from jaxvrp.formats.tables.measures import measure_in, measure_of, plain_unit
from jaxvrp.formats.tables.table import Column, Table


def initial_loads(
    table: Table, draft: Draft, usual_mark: str | None
) -> list[float | dict[str, float] | None]:
    rows: list[dict[str, float]] = [{} for _ in table.rows]
    taken: dict[str, Column] = {}
    for column in table.claiming("initial_load"):
        cells = {row: cell for row, cell in enumerate(column.cells) if not is_waived(cell.text)}
        if all(map(column.is_nothing_in, cells)):
            table.further[column] = "initial_load"
        elif name := _measure(column, draft, next(cell for cell in cells.values() if cell.text)):
            if (first := taken.setdefault(name, column)) is not column:
                raise first.rivalry(column, table.place, f"the initial {name}", "keep one")
            table.fields.setdefault("initial_load", column)
            table.further[column] = "initial_load"
            mark, own = mark_of(set(column.filled)) or usual_mark, plain_unit(column)
            for row, cell in cells.items():
                if (load := amount(cell, mark, draft.loads[name].unit or own, own)) < 0:
                    raise cell.error(f"{cell.text} is negative")
                rows[row] |= {name: load} if load else {}
    return [draft.as_capacity(loads) for loads in rows]


def _measure(column: Column, draft: Draft, cell: Cell) -> str | None:
    """None for one that no vehicle limits."""
    words = [word for word in words_of(column.heading) if not re.fullmatch(f"{OUTSET}|on|at", word)]
    own = measure_of(replace(column, heading=" ".join(words)), None)
    if own.name in draft.loads:
        return own.name
    kinds = {name: measure_in(name).kind for name in draft.loads}
    fitting = [name for name, kind in kinds.items() if kind == own.kind or not own.kind]
    fitting = fitting or [name for name, kind in kinds.items() if not kind and len(kinds) == 1]
    if fitting[1:]:
        raise cell.error(
            f"the loads are in {' and '.join(fitting)}, so say which this is: head it"
            f" Initial {fitting[0]}"
        )
    return next(iter(fitting), None)
