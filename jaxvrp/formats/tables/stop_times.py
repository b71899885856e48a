"""The stops' windows, appointments, releases and service, as their table gives them."""

import math
import re
import statistics

from jaxvrp.formats.cells import times
from jaxvrp.formats.cells.cell import Cell
from jaxvrp.formats.cells.weekday_windows import by_weekday
from jaxvrp.formats.cells.window_lists import split_windows
from jaxvrp.formats.cells.windows import RANGE, is_moment, is_unlimited, split_window, windows
from jaxvrp.formats.draft import Draft, columns_flag, note
from jaxvrp.formats.plain_times import clock_minutes
from jaxvrp.formats.tables.headings import heading_unit
from jaxvrp.formats.tables.looks import says
from jaxvrp.formats.tables.stop_headings import SLOT
from jaxvrp.formats.tables.stop_loads import NUMERIC
from jaxvrp.formats.tables.table import Table
from jaxvrp.formats.tables.wanted import Wanted

_LONGEST_APPOINTMENT_MINUTES = 3 * 60
"""Where the typical span is longer, it is more likely a window."""
_ENDS = {
    "opens": r"starts?|begins?|beginn|debut|inicio|inizio|start(zeit|tijd)",
    "closes": r"ends?|finish|ende|fin|fim|fine|einde?|termino|(end|eind)(zeit|tijd)",
}


def read_times(draft: Draft, table: Table, wanted: Wanted) -> None:
    listed = [[pair] for pair in zip(table.cells("opens"), table.cells("closes"), strict=True)]
    if "window" in table.fields:
        parts = [
            [(days, ends) for days, times in by_weekday(cell) for ends in split_windows(times)]
            for cell in table.cells("window")
        ]
        listed = [[ends for _, ends in own] for own in parts]
        if any(days.text for own in parts for days, _ in own):
            further = (days for own in parts for days, _ in own[1:])
            draft.cells["window_days"] = [*(own[0][0] for own in parts), *further]
    for row, (first, last) in enumerate(_appointments(table)):
        if not is_unlimited(first.text):
            listed[row] = [(first, first if is_unlimited(last.text) else last)]
            draft.appointments.add(draft.ids[row])
        elif not is_unlimited(last.text):
            raise first.error(f"an appointment that ends at {last.text} needs its start")
    draft.further = [row for row, own in enumerate(listed) for _ in own[1:]]
    ends = [own[0] for own in listed] + [pair for own in listed for pair in own[1:]]
    opens, closes = map(list, zip(*ends, strict=True))
    if "release" in table.fields:
        draft.cells["releases"] = list(table.cells("release"))
    first_times, last_times, draft.clock = windows(
        opens, closes, table.mark(("opens", "closes"), NUMERIC)
    )
    if draft.clock == "number" and "window_days" in draft.cells:
        first_times, last_times = (
            clock_minutes(first_times, opens),
            clock_minutes(last_times, closes),
        )
        draft.clock = "time"
    service, mark = list(table.cells("service")), table.mark(["service"], NUMERIC)
    amounts = [times.duration(cell, mark) for cell in service]
    draft.cells |= {"opens": opens, "closes": closes, "service": service}
    draft.values |= {"opens": first_times, "closes": last_times}
    draft.values["service"] = [time for time, _ in amounts]

    units = {name: heading_unit(column.heading) for name, column in table.fields.items()}
    draft.window_unit = units.get("opens") or units.get("closes") or units.get("window")
    draft.service_units = [unit or units.get("service") for _, unit in amounts]
    _guess_appointments(draft, table, wanted.service)


def _appointments(table: Table) -> list[tuple[Cell, Cell]]:
    if "appointment" not in table.fields:
        ends = map(table.cells, ("appointment_start", "appointment_end"))
        return list(zip(*ends, strict=True))
    return [
        (cell, cell)
        if is_moment(cell.text) and not re.search(RANGE + "$", cell.text[-11:])
        else split_window(cell)
        for cell in table.cells("appointment")
    ]


def _guess_appointments(draft: Draft, table: Table, timed: bool) -> None:
    """Of visits that bring nothing, under Start and End. `timed` is whether options give time."""
    columns = {name: table.fields[name] for name in _ENDS if name in table.fields}
    if "opens" not in columns or draft.amount_keys or draft.clock == "number":
        return
    for name, column in columns.items():
        if column.chosen or not says(column, _ENDS[name]) or says(column, f"{SLOT}|tw|earliest"):
            return
    opens, closes, service = (draft.values[name] for name in ("opens", "closes", "service"))
    rows = [row for row in range(len(draft.ids)) if math.isfinite(opens[row])]
    spans = [closes[row] - opens[row] for row in rows]
    headings = " and ".join(repr(column.heading) for column in columns.values())
    windows = columns_flag(**{name: column.heading for name, column in columns.items()})
    if "service" in table.fields:
        rows = [row for row in rows if service[row]]
        if any(service[row] != closes[row] - opens[row] < math.inf for row in rows):
            return
    elif (
        timed
        or "closes" not in columns
        or not rows
        or statistics.median_low(spans) > _LONGEST_APPOINTMENT_MINUTES
    ):
        return
    else:
        rows = [row for row in rows if math.isfinite(closes[row])]
        windows = "how long a visit takes, as in --service 10min"
    for row in rows:
        closes[row] = closes[row] if math.isfinite(closes[row]) else opens[row]
        draft.appointments.add(draft.ids[row])
    if rows:
        note(
            f"{table.source}: the times under {headings} are read as appointments, which start"
            f" on the minute. If they are windows, give {windows}"
        )
