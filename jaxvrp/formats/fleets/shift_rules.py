"""A vehicle's overtime and its pauses after driving, whose columns only have a meaning together."""

import math
import re
from typing import Any

from jaxvrp.errors import InputError
from jaxvrp.formats.cells.cell import Cell
from jaxvrp.formats.cells.numbers import NO, is_given
from jaxvrp.formats.draft import Draft, columns_flag, note
from jaxvrp.formats.fleets.given import Units
from jaxvrp.formats.fleets.headings import FLEET, OVERTIME
from jaxvrp.formats.fleets.quantities import is_waived, lengths_of_time
from jaxvrp.formats.tables.looks import says
from jaxvrp.formats.tables.table import Table
from jaxvrp.problem.clock import MINUTES, TimeUnit

Fields = dict[str, Any]
"""Those of one `Vehicle` that its row gives."""

_GREATEST_FACTOR = 3
"""An overtime rate up to this, and below the usual one, more likely multiplies that."""
_LONGEST_NORMAL_MINUTES = 13 * 60
"""From here on, a threshold such as 16:00 is more likely a time of day."""


def read_splits(
    table: Table, draft: Draft, units: Units, mark: str | None
) -> list[list[float] | None]:
    """Empty where a row forbids it."""

    def parts(cell: Cell) -> list[float] | None:
        if is_waived(cell.text) or cell.text.lower() in NO:
            return []
        if not is_given(cell):
            return None
        texts = re.split(r" ?(?:[;+/&]|, | and | then ) ?", cell.text)
        texts = texts if texts[1:] else cell.text.split(",")
        if len(texts) != 2:
            raise cell.error(f"{cell.text[:40]!r} is not the two parts of a break, as in 15; 30")
        cells = [cell._replace(text=text) for text in texts]
        return lengths_of_time(cells, table.heading("break_split"), draft, units, mark)

    return list(map(parts, table.cells("break_split")))


def check_pauses(table: Table, row: int, fields: Fields) -> None:
    after, length = fields.get("break_after_driving", math.inf), fields.get("driving_break", 0)
    if math.isfinite(after) and not length:
        cause = "this needs the length of the pause; write that under break, as in 45 min"
        raise _lacking(table, row, "break_after_driving", f"{cause}, or give --drivers-hours eu")
    if (parts := fields.get("break_split")) and math.isinf(after):
        cause = "only a pause after driving can be split; write when it is due"
        raise _lacking(table, row, "break_split", f"{cause} under break_after_driving, as in 4.5h")
    if parts and sum(parts) < length and not math.isclose(sum(parts), length):
        raise table.cells("break_split")[row].error("together, the parts are less than the break")


def settle_overtime(table: Table, row: int, fields: Fields, unit: TimeUnit) -> None:
    after, rate = fields.pop("overtime_after", None), fields.pop("overtime_cost_per_hour", None)
    if after is None and rate:
        cause = "this needs the time after which it is paid; write that under overtime_after"
        raise _lacking(table, row, "overtime_cost_per_hour", f"{cause}, as in 8h")
    if after in (None, math.inf):
        return
    if rate is None:
        column = table.fields["overtime_after"]
        if not (column.chosen or says(column, OVERTIME)):
            return  # Normal hours, of somebody who is paid no more beyond them.
        cause = "this needs the price of an hour's overtime; write that under"
        raise _lacking(table, row, "overtime_after", f"{cause} overtime_cost_per_hour")
    usual, cell = fields.get("cost_per_hour", 0), table.cells("overtime_cost_per_hour")[row]
    if 1 < rate <= _GREATEST_FACTOR < usual:
        cause = f"{cell.text} looks like a factor; write the price of an hour, {rate * usual:g}"
        raise cell.error(cause)
    if rate < usual:
        note(f"{cell.place}: this is paid in place of the cost per hour, and is less than that")
    cell = table.cells("overtime_after")[row]
    if after * MINUTES[unit] >= _LONGEST_NORMAL_MINUTES and ":" in cell.text:
        note(f"{cell.place}: {cell.text} is read as a length of route time, not as a time of day")
    fields |= {"overtime_after": after, "overtime_cost_per_hour": rate}


def _lacking(table: Table, row: int, field: str, cause: str) -> InputError:
    remedy = columns_flag(FLEET.flag, ignore=table.heading(field))
    return table.cells(field)[row].error(f"{cause}. To plan without it, give {remedy}")
