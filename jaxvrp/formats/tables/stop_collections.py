"""Which columns hold what is collected, and in which of the loads' measures."""

import re

from jaxvrp.errors import InputError
from jaxvrp.formats.cells.amounts import is_amount
from jaxvrp.formats.cells.numbers import NO
from jaxvrp.formats.draft import collected, columns_flag
from jaxvrp.formats.tables.headings import Claim, key_of, words_of
from jaxvrp.formats.tables.measures import Measure, measure_in, measure_of
from jaxvrp.formats.tables.stop_headings import COLLECT
from jaxvrp.formats.tables.stop_loads import LIMITED
from jaxvrp.formats.tables.table import Column, Table
from jaxvrp.formats.tables.wanted import Wanted

_DELIVER = re.compile("deliver(y|ies|ed)?|drop|linehauls?|lieferung|livraison|entrega|consegna")


def claim_deliveries(table: Table) -> None:
    """Beside Pickup, a column headed Delivery holds the demands, and no order numbers."""

    def counts(column: Column) -> bool:
        return _holds_amounts(column) and not all(map(_is_nothing, column.filled))

    if not table.claiming("demand") and any(map(counts, table.claiming("collect"))):
        for column in table.columns:
            delivers = _DELIVER.fullmatch(key_of(column.heading))
            if delivers and _holds_amounts(column) and not column.chosen:
                column.claim = Claim("demand", 0)


def choose_collections(table: Table, wanted: Wanted) -> None:
    """After the deliveries. A column that names a measure without a capacity is left unused."""
    targets, columns = _targets(table, wanted), {}
    for column in [column for column in table.claiming("collect") if column in table.unused]:
        measure = _measure(column, wanted)
        if measure.qualifier and measure not in targets.values():
            column.claim = None
        elif not column.filled or (measure.plain and all(map(_is_nothing, column.filled))):
            table.fields[f"nothing {column.index + 1}"] = column
        elif _holds_amounts(column):
            columns[column] = measure
        elif not column.loose or (wanted.fleet and key_of(column.heading).startswith("collect")):
            cell = next(c for c in column.cells if c.text in column.filled and _is_other(c.text))
            raise cell.error(
                f"{cell.text[:40]!r} is not an amount to collect. If it names the stop where the"
                " load is taken on, head the column picked_up_at; to plan without it, give"
                f" {columns_flag(ignore=column.heading)}"
            )
        else:
            column.claim = None
    for column, measure in columns.items():
        if field := _field(table, column, measure, targets, alone=len(columns) == 1):
            _take(table, collected(field), column)
            if field != "demand":
                table.fields.pop("demand", None)
    if len(columns) > 1 and targets == {"demand": Measure()} and "collect" not in table.fields:
        raise _rivals(table, *list(columns)[:2])


def _targets(table: Table, wanted: Wanted) -> dict[str, Measure]:
    """The measures that count, by the field of their deliveries, whether or not there are any."""
    named = {LIMITED + limit.measure.name: limit.measure for limit in wanted.limits}
    targets = named or {"demand": Measure()}
    for field, measure in targets.items():
        if measure.plain and field in table.fields:
            targets[field] = measure_of(table.fields[field], wanted.columns)
    return targets


def _measure(column: Column, wanted: Wanted) -> Measure:
    kind, qualifier = measure_of(column, wanted.columns)
    if column.chosen:
        return Measure(kind)
    words = [word for word in words_of(qualifier) if not re.fullmatch(f"{COLLECT}|up|to", word)]
    return Measure(kind, measure_in(" ".join(words)).qualifier)


def _field(
    table: Table, column: Column, measure: Measure, targets: dict[str, Measure], alone: bool
) -> str | None:
    if measure.plain:
        fields = [field for field in targets if field in table.fields] or list(targets)
    else:
        fields = [field for field, own in targets.items() if own == measure]
        fields = fields or [f for f, own in targets.items() if own.kind == measure.kind != ""]
        if alone and len(targets) == 1:
            fields = fields or [field for field, own in targets.items() if not own.kind]
    if len(fields) < 2:
        return next(iter(fields), None)
    names = [targets[field].name for field in fields]
    raise InputError(
        f"{column.place_in(table.place)}: the loads are in"
        f" {' and '.join(names)}, so say which this is: head it"
        f" {' or '.join(repr(f'collect {name}') for name in names)}"
    )


def _take(table: Table, field: str, column: Column) -> None:
    first = table.fields.setdefault(field, column)
    if first is not column and first.claim == column.claim:
        raise _rivals(table, first, column)
    if first is column and column.loose and "collect" not in words_of(column.heading):
        column.say_read_as("what is collected")


def _rivals(table: Table, first: Column, rival: Column) -> InputError:
    remedy = (
        f"give {columns_flag(ignore=rival.heading)}, or a capacity for each measure, as in"
        " --capacity weight=600,volume=4"
    )
    return first.rivalry(rival, table.place, "what is collected", remedy)


def _is_nothing(text: str) -> bool:
    return text.lower() in NO or bool(re.fullmatch("0+([.,]0+)?", text))


def _is_other(text: str) -> bool:
    return not (_is_nothing(text) or is_amount(text))


def _holds_amounts(column: Column) -> bool:
    texts = [text for text in column.filled if not _is_nothing(text)]
    return 2 * sum(map(_is_other, texts)) <= len(texts)
