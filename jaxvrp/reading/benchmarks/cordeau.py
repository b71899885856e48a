"""Cordeau's layout: id, x, y, service, demand, visit patterns, and last of all the window."""

from collections.abc import Sequence

from jaxvrp.errors import InputError
from jaxvrp.reading.cells.numbers import is_number, number
from jaxvrp.reading.cells.rows import Row, cell_at
from jaxvrp.reading.draft import Draft, capacity_from, count_from, ids_from

_FIELDS = ("ids", "x", "y", "service", "demands")
_WITHOUT_WINDOWS, _WITH_WINDOWS = 0, 4
_OTHER_KINDS = {
    1: "a periodic problem (PVRP)",
    2: "a problem with several depots (MDVRP)",
    3: "a site-dependent problem (SDVRP)",
    5: "a periodic problem (PVRPTW)",
    6: "a problem with several depots (MDVRPTW)",
    7: "a site-dependent problem (SDVRPTW)",
}


def is_cordeau(header: Sequence[Row], rows: Sequence[Row]) -> bool:
    numeric = all(is_number(text) for row in header for text in row.cells)
    if header:
        return numeric and len(header) > 1 and len(header[0].cells) == 4
    return all(len(row.cells) >= 9 for row in rows)


def read_cordeau(header: Sequence[Row], rows: Sequence[Row], source: str) -> Draft:
    kind = count_from(cell_at(source, header[0], 0, "type")) if header else _WITH_WINDOWS
    if kind not in (_WITHOUT_WINDOWS, _WITH_WINDOWS):
        what = _OTHER_KINDS.get(kind, f"of Cordeau's type {kind}")
        raise InputError(f"{source} is {what}, which jaxvrp cannot solve")
    ids, *columns = (
        [cell_at(source, row, k, name) for row in rows] for k, name in enumerate(_FIELDS)
    )
    draft = Draft(source=source, ids=ids_from(ids), cells={"ids": ids})
    for name, cells in zip(_FIELDS[1:], columns, strict=True):
        draft.add(name, cells)
    if kind == _WITH_WINDOWS:
        _read_windows(draft, rows)
    draft.depot = 0 if draft.values["demands"][0] == 0 else None
    if header:
        _read_header(draft, header)
    return draft


def _read_windows(draft: Draft, rows: Sequence[Row]) -> None:
    for row in rows:
        visits, patterns = (cell_at(draft.source, row, k, "visit patterns") for k in (5, 6))
        if count_from(visits) > 1:
            raise visits.error("this stop is visited on several days, which jaxvrp cannot solve")
        if len(row.cells) != (expected := 9 + count_from(patterns)):
            raise patterns.error(f"{len(row.cells)} values, where Cordeau's layout has {expected}")
    for name, back in (("opens", 2), ("closes", 1)):
        draft.add(name, [cell_at(draft.source, row, len(row.cells) - back, name) for row in rows])


def _read_header(draft: Draft, header: Sequence[Row]) -> None:
    source = draft.source
    draft.vehicles = count_from(cell_at(source, header[0], 1, "vehicles"))
    draft.capacity = capacity_from(cell_at(source, header[1], 1, "capacity"))
    stated = cell_at(source, header[0], 2, "customers")
    if count_from(stated) != (found := len(draft.ids) - (draft.depot is not None)):
        raise stated.error(f"{stated.text} customers are announced, but {found} follow")
    limit = cell_at(source, header[1], 0, "route duration")
    if longest := number(limit, "."):
        if "closes" not in draft.values:
            draft.depot_closes = longest
        elif longest < draft.values["closes"][0] - draft.values["opens"][0]:
            # In these sets a vehicle may put off leaving, to keep within the limit.
            draft.terms |= {"max_route_time": longest, "departure": "latest"}
