"""The stops' loads, in one measure or in each that the vehicles limit."""

import re

from jaxvrp.errors import InputError
from jaxvrp.formats.cells.amounts import amount, split_unit, usual_unit
from jaxvrp.formats.cells.numbers import NO
from jaxvrp.formats.draft import Draft, Load, collected, note, some_of
from jaxvrp.formats.tables.headings import heading_measure, words_of
from jaxvrp.formats.tables.measures import MOST, matched, measure_of, plain_unit, unit_of
from jaxvrp.formats.tables.table import Column, Table
from jaxvrp.formats.tables.wanted import Wanted
from jaxvrp.problem.fleet import check_count

NUMERIC = ("x", "y", "longitude", "latitude", "demand", "opens", "closes", "service")
LIMITED = "demand in "
"""Before the measure's name, in the name of a field."""


def choose_loads(table: Table, candidates: list[Column], wanted: Wanted) -> None:
    """If no column is limited, the best stays the demand, so that plans can show it."""
    check_count("measures of load", len(wanted.limits))
    loads = {column: measure_of(column, wanted.columns) for column in candidates if column.filled}
    others = {
        column: measure_of(column, wanted.columns)
        for column in table.unused
        if not column.claim or (column.loose and column.claim.field == "collect")
        if not any(re.fullmatch(MOST, word) for word in words_of(column.heading))
    }
    if found := matched(wanted.limits, loads, others):
        table.fields.pop("demand", None)
        in_order = sorted(found.items(), key=lambda pair: pair[1].index)
        table.fields |= {LIMITED + name: column for name, column in in_order}


def read_loads(draft: Draft, table: Table, wanted: Wanted) -> str | None:
    """Returns the unit of the first measure."""
    fields = [field for field in table.fields if field.startswith("demand")]
    collecting = [field for field in table.fields if field.startswith("collect")]
    fields = list(
        dict.fromkeys([*fields, *(f.replace("collect", "demand", 1) for f in collecting)])
    )
    units: list[str | None] = []
    for field in fields:
        key = field if units else "demands"
        if field in table.fields:
            unit = _read_deliveries(draft, table, field, key)
        else:
            unit, draft.values[key] = (
                unit_of(table.fields[collected(field)]),
                [0.0] * len(draft.ids),
            )
        if collected(field) in table.fields:
            _read_collections(draft, table, collected(field), collected(key), unit)
        if field != "demand":
            draft.loads[field.removeprefix(LIMITED)] = Load(key, unit)
        units.append(unit)
    for measure, place, required in wanted.limits:
        if (required or measure.plain) and fields and measure.name not in draft.loads:
            raise InputError(
                f"{place}: there is a capacity in {measure.name}, but {table.source} has no"
                f" column of it\n{table.listing()}"
            )
    draft.load_units = units
    return units[0] if units else None


def name_unlimited(draft: Draft, table: Table, wanted: Wanted) -> list[Column]:
    """Warn of the measures that no vehicle limits, and return their columns."""
    loads = [table.fields["demand"]] if "demand" in table.fields else []
    loads += [c for c in table.unused if c.claim and c.claim.field == "demand" and c.filled]
    kinds = {limit.measure.kind for limit in wanted.limits if limit.measure.name in draft.loads}
    measures = {column: measure_of(column, wanted.columns) for column in loads}
    free = [column for column in loads if measures[column].kind not in kinds - {""}]
    if free:
        named = some_of([f"{measures[column].name} ({column.heading!r})" for column in free])
        note(f"{table.source}: no vehicle has a capacity in {named}, so any amount fits")
    return free


def _read_deliveries(draft: Draft, table: Table, field: str, key: str) -> str | None:
    column = table.fields[field]
    stated, texts = heading_measure(column.heading), [cell.text for cell in column.cells]
    unit = (stated or usual_unit(texts)) if field == "demand" else unit_of(column)
    _read_amounts(draft, table, field, key, unit)
    written = {split_unit(text)[1] for text in texts}
    if not stated and len(written & {"kg", "g", "t", "lb", "l", "hl", "m3", "ft3"}) > 1:
        note(f"{table.source}: the units differ, so demands and capacity count {unit}")
    return unit


def _read_collections(draft: Draft, table: Table, field: str, key: str, unit: str | None) -> None:
    """In the deliveries' `unit`."""
    column = table.fields[field]
    column.cells = [c._replace(text="0") if c.text.lower() in NO else c for c in column.cells]
    _read_amounts(draft, table, field, key, unit or unit_of(column), plain_unit(column))


def _read_amounts(
    draft: Draft, table: Table, field: str, key: str, unit: str | None, plain: str | None = None
) -> None:
    column, mark = table.fields[field], table.mark([field], [*NUMERIC, *_limited(table)])
    # Which of them may be blank is checked once the depots are known.
    draft.cells[key] = list(column.cells)
    draft.values[key] = demands = [amount(cell, mark, unit, plain) for cell in column.cells]
    for row, demand, own in zip(table.rows, demands, column.cells, strict=True):
        if demand and (row.line, column.index) in table.sheet.merged:
            note(f"{own.place}: each stop of a merged cell gets its whole demand, {own.text}")
            break


def _limited(table: Table) -> list[str]:
    return [field for field in table.fields if field.startswith((LIMITED, "collect"))]
