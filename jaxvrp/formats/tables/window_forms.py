"""Bring windows from several columns together, whether they stand in one cell or in two."""

import re

from jaxvrp.errors import InputError
from jaxvrp.formats.cells.cell import Cell
from jaxvrp.formats.cells.dates import is_date
from jaxvrp.formats.cells.window_lists import split_windows
from jaxvrp.formats.cells.windows import is_unlimited
from jaxvrp.formats.tables.headings import Claim, claims_of, key_of
from jaxvrp.formats.tables.stop_headings import STOPS
from jaxvrp.formats.tables.table import Column, Table

ENDS = ("opens", "closes")
Fields = dict[str, Column]
_NUMBER = re.compile(r"(?<![0-9])[1-9](?![0-9])")


def match_forms(ours: Fields, theirs: Fields) -> None:
    """So that either can fill the other's gaps. Theirs are split if they can be, end by end."""
    if "window" in theirs and ours.keys() & ENDS and (ends := _as_ends(theirs["window"])):
        del theirs["window"]
        theirs |= ends
    for whole, halves in ((ours, theirs), (theirs, ours)):
        if "window" in whole and halves.keys() & ENDS:
            halves["window"] = _as_window({end: halves.pop(end) for end in ENDS if end in halves})


def on_one_clock(ours: Fields, theirs: Fields) -> bool:
    """Both have dates, or both times of day, or both plain numbers, as far as they have any."""

    def kinds(fields: Fields) -> set[tuple[bool, bool]]:
        columns = (fields[name] for name in ("window", *ENDS) if name in fields)
        texts = (text for column in columns for text in column.filled[:1])
        return {(is_date(text), bool(re.search(":|[a-z]", text, re.I))) for text in texts}

    return len(kinds(ours) | kinds(theirs)) < 2


def gather_numbered(table: Table) -> None:
    """Window 2, or From 2 and To 2, hold a stop's second window."""
    fields, further = table.fields, dict[str, Fields]()
    first = {name: fields[name] for name in ("window", *ENDS) if name in fields}
    for column in (column for column in table.unused if not column.chosen):
        bare = _NUMBER.sub("", column.heading)
        claim = claims_of([bare], STOPS).get(0) if bare != column.heading else None
        for name, model in first.items():
            alike = key_of(bare) == key_of(_NUMBER.sub("", model.heading))
            if bare != column.heading and (alike or (claim and claim.field == name)):
                further.setdefault(_NUMBER.findall(column.heading)[0], {})[name] = column
    whole = [each for _, each in sorted(further.items()) if each.keys() == first.keys()]
    if not whole or len(first.keys() & ENDS) == 1:
        return
    columns = [each.get("window") or _as_window(each) for each in (first, *whole)]
    rows = zip(*(column.cells for column in columns), strict=True)
    cells = [
        own[0]._replace(text="; ".join(c.text for c in own if not is_unlimited(c.text)))
        for own in rows
    ]
    table.further |= {column: "window" for each in (first, *whole) for column in each.values()}
    for name in first:
        del fields[name]
    fields["window"] = columns[0].holding(cells, Claim("window", 0))


def _as_ends(column: Column) -> Fields | None:
    try:
        listed = list(map(split_windows, column.cells))
    except InputError:
        return None  # It is named if its row is used.
    if any(own[1:] for own in listed):
        return None
    return {
        name: column.holding([own[0][end] for own in listed], Claim(name, 0))
        for end, name in enumerate(ENDS)
    }


def _as_window(ends: Fields) -> Column:
    model = next(iter(ends.values()))
    blank = [cell._replace(text="") for cell in model.cells]
    cells = (ends[end].cells if end in ends else blank for end in ENDS)
    return model.holding(list(map(_window, *cells)), Claim("window", 0))


def _window(first: Cell, last: Cell) -> Cell:
    if is_unlimited(last.text):
        return first._replace(text="" if is_unlimited(first.text) else f"from {first.text}")
    opening = "until" if is_unlimited(first.text) else f"{first.text} to"
    return first._replace(text=f"{opening} {last.text}")
