"""Cordeau's layout: id, x, y, service, demand, visit patterns, and last of all the window."""

from collections.abc import Sequence

from jaxvrp.errors import InputError
from jaxvrp.formats.benchmarks.cordeau_fleet import PATTERNS, VISITS, read_depots, read_types
from jaxvrp.formats.benchmarks.solomon import stops_in
from jaxvrp.formats.cells.cell import Row, cell_at
from jaxvrp.formats.cells.numbers import capacity_from, count_from, is_number, number
from jaxvrp.formats.draft import Draft

_FIELDS = ("ids", "x", "y", "service", "demands")
_PLAIN, _PERIODIC, _DEPOTS, _SITES = range(4)
_WITH_WINDOWS = 4
"""Added to each of those types."""


def is_cordeau(header: Sequence[Row], rows: Sequence[Row]) -> bool:
    numeric = all(is_number(text) for row in header for text in row.cells)
    if header:
        return numeric and len(header) > 1 and len(header[0].cells) == 4
    return all(len(row.cells) >= 9 for row in rows)


def read_cordeau(header: Sequence[Row], rows: Sequence[Row], source: str) -> Draft:
    kind = count_from(cell_at(source, header[0], 0, "type")) if header else _WITH_WINDOWS
    windows, family = divmod(kind, _WITH_WINDOWS)
    if windows > 1 or family == _PERIODIC:
        what = f"of Cordeau's type {kind}" if windows > 1 else "a periodic problem (PVRP)"
        raise InputError(f"{source} is {what}, which jaxvrp cannot solve")
    draft = stops_in(rows, source, _FIELDS, ".")
    if windows or family == _SITES:
        _check_patterns(source, rows, bool(windows))
    if windows:
        _read_windows(draft, rows)
    if family == _DEPOTS:
        read_depots(draft, header)
    elif family == _SITES:
        read_types(draft, header, rows)
    elif header:
        _read_header(draft, header)
    if header:
        _check_customers(draft, header[0])
    return draft


def _check_patterns(source: str, rows: Sequence[Row], windows: bool) -> None:
    for row in rows:
        visits, patterns = (cell_at(source, row, k, "visit patterns") for k in (VISITS, PATTERNS))
        if count_from(visits) > 1:
            raise visits.error("this stop is visited on several days, which jaxvrp cannot solve")
        if len(row.cells) != (expected := PATTERNS + 1 + count_from(patterns) + 2 * windows):
            raise patterns.error(f"{len(row.cells)} values, where Cordeau's layout has {expected}")


def _check_customers(draft: Draft, title: Row) -> None:
    stated = cell_at(draft.source, title, 2, "customers")
    depots = (draft.depot is not None) + len(draft.other_depots)
    if count_from(stated) != (found := len(draft.ids) - depots):
        raise stated.error(f"{stated.text} customers are announced, but {found} follow")


def _read_windows(draft: Draft, rows: Sequence[Row]) -> None:
    for name, back in (("opens", 2), ("closes", 1)):
        draft.add(name, [cell_at(draft.source, row, len(row.cells) - back, name) for row in rows])


def _read_header(draft: Draft, header: Sequence[Row]) -> None:
    source = draft.source
    draft.vehicles = count_from(cell_at(source, header[0], 1, "vehicles"))
    draft.capacity = capacity_from(cell_at(source, header[1], 1, "capacity"))
    limit = cell_at(source, header[1], 0, "route duration")
    if longest := number(limit, "."):
        if "closes" not in draft.values:
            draft.depot_closes = longest
        elif longest < draft.values["closes"][0] - draft.values["opens"][0]:
            # In these sets a vehicle may put off leaving, to keep within the limit.
            draft.terms |= {"max_route_time": longest, "departure": "latest"}
