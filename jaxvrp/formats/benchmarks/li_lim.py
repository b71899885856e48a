"""Li and Lim's layout: Solomon's seven numbers, then the ids of the pickup and of the delivery."""

from collections.abc import Sequence

from jaxvrp.errors import InputError
from jaxvrp.formats.benchmarks import solomon
from jaxvrp.formats.benchmarks.siblings import pair_up
from jaxvrp.formats.cells.numbers import is_number, number
from jaxvrp.formats.cells.rows import Row, cell_at
from jaxvrp.formats.draft import Draft, capacity_from, count_from, note

_FIELDS = (*solomon.FIELDS, "pickup", "delivery")
_DEMAND = _FIELDS.index("demands")


def is_li_lim(header: Sequence[Row], rows: Sequence[Row]) -> bool:
    """Bare rows could be Cordeau's, whose service times stand where these demands are negative."""
    unloads = any(text.startswith("-") for row in rows for text in row.cells[_DEMAND:][:1])
    return len(rows[0].cells) == len(_FIELDS) and (unloads or bool(header))


def read_li_lim(header: Sequence[Row], rows: Sequence[Row], source: str) -> Draft:
    while rows[-1].cells[0].upper() in ("EOF", "END") or rows[-1].cells == ["-1"]:
        rows = rows[:-1]
    for row in rows:
        if len(row.cells) != len(_FIELDS):
            raise InputError(
                f"{source}, line {row.line}: {len(row.cells)} values, where Li and Lim's layout has"
                " 9 (id, x, y, demand, ready time, due date, service time, pickup, delivery)"
            )
    draft = solomon.stops_in(rows, source)
    draft.lines = [row.line for row in rows]
    pickups, deliveries = (
        [cell_at(source, row, column, _FIELDS[column]) for row in rows] for column in (7, 8)
    )
    pair_up(draft, pickups, deliveries)
    solomon.read_header(draft, header)
    for row in header:
        if len(row.cells) == 3 and all(map(is_number, row.cells)):
            _read_fleet(draft, row)
    return draft


def _read_fleet(draft: Draft, row: Row) -> None:
    vehicles, capacity, speed = (
        cell_at(draft.source, row, *column)
        for column in enumerate(("vehicles", "capacity", "speed"))
    )
    draft.vehicles, draft.capacity = count_from(vehicles), capacity_from(capacity)
    # Some of the files say 0. In all of them, times equal distances.
    if number(speed, ".") not in (0, 1):
        note(f"{speed.place}: ignored, since in these files driving times equal distances")
