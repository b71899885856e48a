"""The amounts by which `--service-per-unit` lengthens a visit."""

from jaxvrp.errors import InputError
from jaxvrp.formats.cells.amounts import amount, measure_named
from jaxvrp.formats.draft import Draft, collected, handled
from jaxvrp.formats.tables.headings import columns_headed
from jaxvrp.formats.tables.measures import measure_in, measure_of, unit_of
from jaxvrp.formats.tables.stop_loads import NUMERIC
from jaxvrp.formats.tables.table import Table
from jaxvrp.formats.tables.wanted import Wanted


def choose_handled(table: Table, wanted: Wanted) -> None:
    """After the loads. The vehicles need not limit a measure for it to take time."""
    loads = [c for name, c in table.fields.items() if name.startswith(("demand", "collect"))]
    for name in wanted.handled:
        measure = measure_in(name)
        headed = columns_headed(name, table.header.headings)
        pool = [*loads, *table.claiming("demand"), *table.claiming("collect")]
        found = [
            *(column for column in table.columns if column.index in headed),
            *(column for column in pool if measure_of(column, wanted.columns) == measure),
            *(
                c
                for c in pool
                if measure.kind and measure_of(c, wanted.columns).kind == measure.kind
            ),
        ]
        if found:
            table.fields[handled(name)] = found[0]


def read_handled(draft: Draft, table: Table, wanted: Wanted) -> None:
    loads = {name: column for name, column in table.fields.items() if name.startswith("demand")}
    for name in wanted.handled:
        field = handled(name)
        if field not in table.fields:
            if len(loads) == 1 and all(measure_of(c, None).plain for c in loads.values()):
                continue  # A plain demand goes by any name.
            raise InputError(
                f"--service-per-unit: {table.source} has no column of {name}\n{table.listing()}"
            )
        column = table.fields[field]
        own = [load for load, each in loads.items() if each.key == column.key]
        columns = [column, *filter(None, (table.fields.get(collected(load)) for load in own))]
        mark, unit = table.mark([field], NUMERIC), measure_named(name.lower()) or unit_of(column)
        amounts = (
            [amount(cell, mark, unit, unit_of(each) or unit_of(column)) for cell in each.cells]
            for each in columns
        )
        draft.values[field] = list(map(sum, zip(*amounts, strict=True)))
