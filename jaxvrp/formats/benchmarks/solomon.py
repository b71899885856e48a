"""Solomon's layout: a fleet, then seven numbers for each stop."""

import re
from collections.abc import Sequence

from jaxvrp.errors import InputError
from jaxvrp.formats.cells.cell import Row, cell_at, column_at
from jaxvrp.formats.cells.numbers import (
    capacity_from,
    count_from,
    decimal_mark,
    is_number,
    to_float,
)
from jaxvrp.formats.draft import Draft, ids_from

_FIELDS = ("ids", "x", "y", "demands", "opens", "closes", "service")
TITLES = ("id", "x", "y", "demand", "ready time", "due date", "service time")
_HEADINGS = re.compile(r"cust.*x.*y.*demand.*ready.*due.*service", re.IGNORECASE)
_FLEET_WORDS = {"number": "vehicles", "vehicles": "vehicles", "capacity": "capacity"}


def is_stop(row: Row) -> bool:
    """Even one with a mistake in it, which then gets a message of its own."""
    return len(row.cells) >= 5 and sum(map(is_number, row.cells)) > len(row.cells) / 2 + 1


def has_headings(row: Row) -> bool:
    return bool(_HEADINGS.search(" ".join(row.cells)[:300]))


def read_solomon(header: Sequence[Row], rows: Sequence[Row], source: str) -> Draft:
    rows = _without_closing_rows(rows)
    require_columns(rows, source, "Solomon's", TITLES)
    draft = stops_in(rows, source)
    read_header(draft, header)
    return draft


def require_columns(rows: Sequence[Row], source: str, whose: str, titles: Sequence[str]) -> None:
    for row in rows:
        if len(row.cells) != len(titles):
            raise InputError(
                f"{source}, line {row.line}: {len(row.cells)} values, where {whose} layout has"
                f" {len(titles)} ({', '.join(titles)})"
            )


def stops_in(
    rows: Sequence[Row], source: str, fields: Sequence[str] = _FIELDS, mark: str | None = None
) -> Draft:
    """The first of the `fields` is the id. Without a decimal `mark`, the rows show theirs."""
    ids = column_at(source, rows, 0, "ids")
    draft = Draft(source=source, ids=ids_from(ids), cells={"ids": ids})
    mark = mark or decimal_mark(text for row in rows for text in row.cells)
    for column, name in enumerate(fields[1:], 1):
        draft.add(name, column_at(source, rows, column, name), mark)
    draft.depot = 0 if draft.values["demands"][0] == 0 else None
    return draft


def read_header(draft: Draft, header: Sequence[Row]) -> None:
    title = header[0].cells if header else []
    if (
        len(title) == 1
        and not is_number(title[0])
        and title[0].lower() not in ("vehicle", "customer")
    ):
        draft.name = title[0]
    read_fleet(draft, header, bare=True)


def read_fleet(draft: Draft, header: Sequence[Row], bare: bool) -> None:
    """Numbers beside or below NUMBER and CAPACITY; if `bare`, also a line of just those two."""
    labels: list[str] = []
    for row in header:
        words = [word for text in row.cells for word in re.findall("[a-z]+", text.lower())]
        places = [k for k, text in enumerate(row.cells) if is_number(text)]
        if len(words) <= 4:
            named = list(
                dict.fromkeys(_FLEET_WORDS[word] for word in words if word in _FLEET_WORDS)
            )
            labels = named if words else labels
        if len(words) > 4 or (words and not named) or {"customers", "nodes"} & set(words):
            labels = []
        if bare and not words and not labels and len(places) == 2:
            labels = ["vehicles", "capacity"]
        if places and len(places) == len(labels):
            for label, column in zip(labels, places, strict=True):
                cell = cell_at(draft.source, row, column, label)
                setattr(
                    draft, label, count_from(cell) if label == "vehicles" else capacity_from(cell)
                )
            labels = []


def _without_closing_rows(rows: Sequence[Row]) -> Sequence[Row]:
    """Some files end in EOF, or in a stop 999 that is empty or repeats the depot."""
    while len(rows) > 1 and rows[-1].cells[0].upper() in ("EOF", "END"):
        rows = rows[:-1]
    if len(rows) > 1:
        stop, *values = (to_float(text, ".") for text in rows[-1].cells)
        depot = [to_float(text, ".") for text in rows[0].cells[1:4]]
        follows_on = to_float(rows[-2].cells[0], ".") == 998
        no_visit = len(values) > 4 and values[2] == 0 and (values[:3] == depot or not follows_on)
        if stop == 999 and (not any(values) or no_visit):
            return rows[:-1]
    return rows
