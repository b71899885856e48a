"""A table of stops under a row of headings, from delimited text or a workbook."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from jaxvrp.errors import InputError
from jaxvrp.reading.benchmarks.solomon import read_fleet
from jaxvrp.reading.cells import times
from jaxvrp.reading.cells.numbers import (
    decimal_mark,
    default_mark,
    is_blank,
    is_number,
    number,
    to_float,
)
from jaxvrp.reading.cells.rows import Cell, Row, cell_at
from jaxvrp.reading.draft import Draft, capacity_from, count_from, ids_from, note
from jaxvrp.reading.tables.headings import absent_headings, heading_unit, match_headings

HEADER_ROWS = 40
_NUMERIC = ("x", "y", "longitude", "latitude", "demand", "opens", "closes", "service")
_DEPOT = re.compile(r"\b(d[eé]p[oô]t|warehouse|hub|lager)", re.IGNORECASE)
_TOTAL = re.compile(r"(grand |sub)?(totals?|sum|summe|gesamt)\b.{0,12}", re.IGNORECASE)


def find_header(rows: Sequence[Row], chosen: Mapping[str, str]) -> tuple[int, int]:
    """How many fields the best of the first rows names, and its index."""
    named = [
        set() if is_data(row) else set(match_headings(row.cells, chosen))
        for row in rows[:HEADER_ROWS]
    ]
    # NUMBER and CAPACITY alone head a fleet, not a table of stops.
    scores = [len(fields) if fields - {"id", "vehicles", "capacity"} else 0 for fields in named]
    return (max(scores), scores.index(max(scores))) if scores else (0, 0)


def is_data(row: Row) -> bool:
    return sum(map(is_number, row.cells)) > sum(map(bool, row.cells)) / 3


@dataclass
class _Table:
    source: str
    headings: list[str]
    columns: dict[str, int]
    rows: list[Row]
    delimiter: str

    def cells(self, field: str) -> list[Cell]:
        if field not in self.columns:
            return [Cell("", f"{self.source}, line {row.line}") for row in self.rows]
        column = self.columns[field]
        return [cell_at(self.source, row, column, self.headings[column]) for row in self.rows]

    def mark(self, *fields: str) -> str | None:
        """Judged by these columns, or failing that by all that hold numbers."""
        for group in (fields, _NUMERIC):
            if mark := decimal_mark(cell.text for field in group for cell in self.cells(field)):
                return mark
        return default_mark(self.delimiter)


def read_table(
    rows: Sequence[Row], header: int, source: str, chosen: Mapping[str, str], delimiter: str
) -> Draft:
    headings = rows[header].cells
    columns = _columns(rows[header], source, chosen)
    table = _Table(source, headings, columns, [], delimiter)
    table.rows = _stop_rows(table, rows[header + 1 :])
    if not table.rows:
        raise InputError(f"{source} has headings on line {rows[header].line}, but no stops")
    _refuse_pickups(table)

    names = [str(cell.text) for cell in table.cells("name")] if "name" in columns else None
    draft = Draft(source=source, ids=list(range(len(table.rows))), names=names, from_table=True)
    if "id" in columns or (names and all(names) and len(set(names)) == len(names)):
        draft.cells["ids"] = table.cells("id" if "id" in columns else "name")
        draft.ids = ids_from(draft.cells["ids"])
    _read_positions(draft, table)
    if "demand" in columns:
        # Only the depot's demand may be blank, which is checked once the depot is known.
        draft.cells["demands"], mark = table.cells("demand"), table.mark("demand")
        draft.values["demands"] = [
            0.0 if is_blank(cell.text) else number(cell, mark) for cell in draft.cells["demands"]
        ]
    _read_times(draft, table)
    _find_depots(draft, table)
    _read_prizes(draft, table)
    read_fleet(draft, rows[:header], bare=False)
    if cell := _constant(table, "capacity"):
        draft.capacity = capacity_from(cell, table.mark())
    if cell := _constant(table, "vehicles"):
        draft.vehicles = count_from(cell)
    draft.ignored = [
        heading or f"column {column + 1}"
        for column, heading in enumerate(headings)
        if column not in columns.values()
        and (heading or any(any(r.cells[column : column + 1]) for r in table.rows))
    ]
    return draft


def _read_prizes(draft: Draft, table: _Table) -> None:
    """Most runs do not use them, so a column that will not do is ignored like any other."""
    if "prize" not in table.columns:
        return
    cells, mark = table.cells("prize"), table.mark("prize")
    try:
        prizes = [1.0 if is_blank(cell.text) else number(cell, mark) for cell in cells]
        for cell, prize in zip(cells, prizes, strict=True):
            if prize < 0:
                raise cell.error(f"{cell.text} is negative")
    except InputError as error:
        note(f"{error}; the column is ignored, and every prize is 1")
    else:
        draft.cells["prizes"], draft.values["prizes"] = cells, prizes


def _columns(header: Row, source: str, chosen: Mapping[str, str]) -> dict[str, int]:
    headings, place = header.cells, f"{source}, line {header.line}"
    if absent := absent_headings(headings, chosen):
        raise InputError(
            f"{place}: no column is headed {absent[0]!r}; there are {', '.join(headings)}"
        )
    columns = {}
    for field, (first, *rivals) in match_headings(headings, chosen).items():
        if rivals and field not in ("name", "type"):
            raise InputError(
                f"{place}: {headings[first]!r} (column {first + 1}) and {headings[rivals[0]]!r}"
                f" (column {rivals[0] + 1}) could both be the {field};"
                f" choose with --columns {field}=HEADING"
            )
        columns[field] = first
    if {"latitude", "longitude"} <= columns.keys():
        both = {"x", "y"} <= columns.keys() and {"x", "y"} & set(chosen.values())
        for field in ("latitude", "longitude") if both else ("x", "y"):
            columns.pop(field, None)
    if columns.keys() & {"opens", "closes"}:
        columns.pop("window", None)
    return columns


def _stop_rows(table: _Table, rows: Sequence[Row]) -> list[Row]:
    """Leave out repeated headings, rules, comments, totals and footnotes; never a stop."""
    stops: list[Row] = []
    width = len(table.headings)
    positions = [table.columns[field] for field in _NUMERIC[:4] if field in table.columns]
    last = max((k for k, row in enumerate(rows) if sum(map(bool, row.cells)) > 1), default=0)
    for index, row in enumerate(rows):
        place, filled = f"{table.source}, line {row.line}", [text for text in row.cells if text]
        if row.cells == table.headings or not re.search(r"\w", "".join(filled)):
            continue
        placed = any(is_number(text) for k in positions for text in row.cells[k : k + 1])
        remark = len(filled) == 1 and (
            (index > last and " " in filled[0]) or filled[0] in ("EOF", "END")
        )
        comment = filled[0].startswith("#") and not is_data(row)
        summary = _TOTAL.fullmatch(filled[0]) and (
            (positions and not placed) or _adds_up(table, row, stops)
        )
        if summary or (not placed and (remark or comment)):
            note(f"{place}: skipped {filled[0][:40]!r}, which is not a stop")
        elif any(row.cells[width:]):
            raise InputError(
                f"{place}: {len(row.cells)} cells under {width} headings; does a cell hold an"
                " unquoted separator?"
            )
        elif table.delimiter.startswith(" ") and len(row.cells) < width:
            raise InputError(f"{place}: {len(row.cells)} values under {width} headings")
        else:
            stops.append(row)
    return stops


def _adds_up(table: _Table, row: Row, above: Sequence[Row]) -> bool:
    """A customer may be called Total too, but will not hold the sum of a column."""
    for column in (table.columns[field] for field in _NUMERIC[:5] if field in table.columns):
        texts = [cell_at(table.source, each, column).text for each in (row, *above)]
        first, *others = (to_float(text, decimal_mark(texts) or ".") or 0.0 for text in texts)
        if first and math.isclose(first, sum(others), rel_tol=0.005):
            return True
    return False


def _refuse_pickups(table: _Table) -> None:
    amounts = [
        c for c in table.cells("pickup") if not is_blank(c.text) and to_float(c.text, ".") != 0
    ]
    kinds = [c for c in table.cells("type") if re.fullmatch("pick.?up|backhaul", c.text.lower())]
    for cell in amounts + kinds:
        if cell.text.lower() not in ("no", "n", "false"):
            raise cell.error("this is a pickup, and jaxvrp only plans deliveries")


def _read_positions(draft: Draft, table: _Table) -> None:
    for pair in (("x", "y"), ("longitude", "latitude")):
        if set(pair) <= table.columns.keys():
            texts = [cell.text for field in pair for cell in table.cells(field)]
            # No angle is written with a thousands separator.
            angles = "," if any("," in text for text in texts) else "."
            for field in pair:
                draft.add(field, table.cells(field), table.mark(*pair) if "x" in pair else angles)
        else:
            for field in pair:
                table.columns.pop(field, None)


def _read_times(draft: Draft, table: _Table) -> None:
    opens, closes = table.cells("opens"), table.cells("closes")
    if "window" in table.columns:
        opens, closes = map(list, zip(*map(times.split_window, table.cells("window")), strict=True))
    first, last, draft.clock = times.windows(opens, closes, table.mark("opens", "closes"))
    service, mark = table.cells("service"), table.mark("service")
    amounts = [times.duration(cell, mark) for cell in service]
    draft.cells |= {"opens": opens, "closes": closes, "service": service}
    draft.values |= {"opens": first, "closes": last, "service": [amount for amount, _ in amounts]}

    units = {field: heading_unit(table.headings[column]) for field, column in table.columns.items()}
    draft.window_unit = units.get("opens") or units.get("closes") or units.get("window")
    draft.service_units = [unit or units.get("service") for _, unit in amounts]


def _find_depots(draft: Draft, table: _Table) -> None:
    """A stop that is typed or called so and has no demand; else the first, if it has no demand."""
    demands = draft.values.get("demands", [0.0] * len(draft.ids))
    kinds = [cell.text.lower() for cell in table.cells("type")]
    flagged = "type" in table.columns and "depot" in table.headings[table.columns["type"]].lower()
    marked = [
        row
        for row, kind in enumerate(kinds)
        if _DEPOT.match(kind) or (flagged and kind in ("1", "true", "yes", "y", "x"))
    ]
    labels = [
        f"{stop} {name}" for stop, name in zip(draft.ids, draft.names or draft.ids, strict=True)
    ]
    marked = marked or [
        row for row, text in enumerate(labels) if _DEPOT.search(text) and not demands[row]
    ]
    if len(marked) > 1:
        draft.rival_depots = [table.rows[row].line for row in marked]
    elif marked or not demands[0]:
        draft.depot = marked[0] if marked else 0


def _constant(table: _Table, field: str) -> Cell | None:
    cells = [cell for cell in table.cells(field) if not is_blank(cell.text) and cell.text != "0"]
    for cell in cells:
        if cell.text != cells[0].text:
            raise cell.error(
                f"all vehicles are alike, but the {field} is {cells[0].text} and {cell.text}"
            )
    return cells[0] if cells else None
