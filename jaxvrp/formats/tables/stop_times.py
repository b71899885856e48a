"""The stops' windows, appointments, releases and service, as their table gives them."""

import math
import re
import statistics

from jaxvrp.formats.cells import times
from jaxvrp.formats.cells.cell import Cell
from jaxvrp.formats.cells.window_lists import split_windows
from jaxvrp.formats.cells.windows import RANGE, is_moment, is_unlimited, split_window, windows
from jaxvrp.formats.draft import Draft, note
from jaxvrp.formats.tables.headings import heading_unit
from jaxvrp.formats.tables.looks import says
from jaxvrp.formats.tables.stop_headings import SLOT, STOPS
from jaxvrp.formats.tables.stop_loads import NUMERIC
from jaxvrp.formats.tables.table import Table
from jaxvrp.formats.tables.unused import several_days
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
        listed = list(map(split_windows, table.cells("window")))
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
    service, mark = list(table.cells("service")), table.mark(["service"], NUMERIC)
    amounts = [times.duration(cell, mark) for cell in service]
    draft.cells |= {"opens": opens, "closes": closes, "service": service}
    draft.values |= {"opens": first_times, "closes": last_times}
    draft.values["service"] = [time for time, _ in amounts]

    units = {name: heading_unit(column.heading) for name, column in table.fields.items()}
    draft.window_unit = units.get("opens") or units.get("closes") or units.get("window")
    draft.service_units = [unit or units.get("service") for _, unit in amounts]
    if not wanted.service:
        _guess_appointments(draft, table)
    dates = table.fields.get("date")
    if dates and draft.clock != "date" and (days := several_days(dates, STOPS)):
        note(f"{table.source}: {days}")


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


def _guess_appointments(draft: Draft, table: Table) -> None:
    """Visits that bring nothing, with a start and an end but no service, fill that time."""
    columns = [table.fields.get(name) for name in _ENDS]
    if "service" in table.fields or draft.amount_keys or draft.clock == "number":
        return
    for column, words in zip(columns, _ENDS.values(), strict=True):
        if not column or column.chosen or not says(column, words) or says(column, f"{SLOT}|tw"):
            return
    spans = map(float.__sub__, draft.values["closes"], draft.values["opens"])
    lengths = {
        stop: span for stop, span in zip(draft.ids, spans, strict=True) if math.isfinite(span)
    }
    if lengths and statistics.median_low(lengths.values()) <= _LONGEST_APPOINTMENT_MINUTES:
        draft.appointments |= lengths.keys()
        start, end = map(table.heading, _ENDS)
        note(
            f"{table.source}: {start!r} and {end!r} are read as appointments, which last from one"
            " to the other. If they are windows, say how long a visit takes, as in --service 10min"
        )
