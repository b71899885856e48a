"""A table of progress: where each vehicle was last, and when it left."""

from pathlib import Path

from jaxvrp.errors import InputError
from jaxvrp.formats.cells.numbers import is_given
from jaxvrp.formats.results.listed import LastSeen
from jaxvrp.formats.results.naming import number_in
from jaxvrp.formats.results.plan_headings import PROGRESS, choose_fields
from jaxvrp.formats.results.plan_rows import RowReader, Who
from jaxvrp.formats.tables.files import tables_in
from jaxvrp.formats.tables.header import score
from jaxvrp.formats.tables.table import table_of
from jaxvrp.problem.instance import Instance


def read_progress(path: Path, instance: Instance) -> list[LastSeen]:
    """Of a vehicle's several rows, the latest counts. One with no stop and no time says nothing.

    A stop that the instance lacks is passed on as it is, and so is a depot, which may be a reload.
    """
    if not (found := tables_in(path, PROGRESS)):
        raise InputError(f"{path} is empty")
    best = max(found, key=lambda each: score(each.header))
    table = table_of(best.named() if found[1:] else best, PROGRESS)
    choose_fields(table, PROGRESS)
    if not (table.fields.keys() >= {"id", "left"} and table.fields.keys() & {"vehicle", "route"}):
        raise InputError(
            f"{table.place}: progress needs the columns vehicle or route, id for the last stop,"
            f" and left for when it left there. {table.listing()}"
        )
    reader, mark, latest = RowReader(instance), table.mark(["left"]), dict[Who, LastSeen]()
    columns = map(table.cells, ("route", "vehicle", "id", "left"))
    for row, route, vehicle, last, left in zip(table.rows, *columns, strict=True):
        place, stop = f"{table.source}, line {row.line}", reader.stop(last)
        label, name = who = reader.who(route, vehicle)
        if not is_given(left):
            if stop is None:
                continue
            raise left.error(f"say when the vehicle left {stop}")
        number = None if label is None else number_in(label)
        if name is not None and not is_given(route):
            number = None  # The second van need not drive route 2.
        if number is None and name is None:
            raise InputError(f"{place}: say which route it is, by its number in the plan")
        seen = LastSeen(number, name, stop, reader.day.moment(left.text, left.place, mark), place)
        vehicle_row = reader.fleet.rows.get(str(name))
        if label is None and vehicle_row and vehicle_row.count != 1:
            who = place, name  # They may be several, which only the plan can tell by their stops.
        if who not in latest or seen.left >= latest[who].left:
            latest[who] = seen
    return list(latest.values())
