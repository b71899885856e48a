"""Li and Lim's layout: Solomon's seven numbers, then the ids of the pickup and of the delivery."""

from collections.abc import Sequence

from jaxvrp.formats.benchmarks import solomon
from jaxvrp.formats.benchmarks.siblings import pair_up
from jaxvrp.formats.cells.cell import Row, cell_at, column_at
from jaxvrp.formats.cells.numbers import capacity_from, count_from, is_number, number
from jaxvrp.formats.draft import Draft, note

_TITLES = (*solomon.TITLES, "pickup", "delivery")
_DEMAND = _TITLES.index("demand")


def is_li_lim(header: Sequence[Row], rows: Sequence[Row]) -> bool:
    """Bare rows could be Cordeau's, whose service times stand where these demands are negative."""
    unloads = any(text.startswith("-") for row in rows for text in row.cells[_DEMAND:][:1])
    return len(rows[0].cells) == len(_TITLES) and (unloads or bool(header))


def read_li_lim(header: Sequence[Row], rows: Sequence[Row], source: str) -> Draft:
    while rows[-1].cells[0].upper() in ("EOF", "END") or rows[-1].cells == ["-1"]:
        rows = rows[:-1]
    solomon.require_columns(rows, source, "Li and Lim's", _TITLES)
    draft = solomon.stops_in(rows, source)
    draft.lines = [row.line for row in rows]
    pair_up(draft, column_at(source, rows, 7, "pickup"), column_at(source, rows, 8, "delivery"))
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
