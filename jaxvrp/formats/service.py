"""How long each visit takes: by its row, by its appointment, and by the options."""

import math

from jaxvrp.errors import InputError
from jaxvrp.formats.cells.cell import Cell
from jaxvrp.formats.cells.numbers import is_blank
from jaxvrp.formats.cells.times import duration
from jaxvrp.formats.draft import Draft, columns_flag, handled, note, some_of
from jaxvrp.formats.moments import is_unix
from jaxvrp.formats.options import Options
from jaxvrp.formats.plain_times import bounds_of
from jaxvrp.problem.clock import MINUTES, TimeUnit
from jaxvrp.problem.validation import LARGEST_VALUE

_PER_UNIT = "--service-per-unit"


def service_times(draft: Draft, options: Options, unit: TimeUnit) -> list[float]:
    """In `unit`. The window of an appointment shrinks to when it must start."""
    size, plain, depots = len(draft.ids), options.time_unit or unit, set(draft.depots)
    written = zip(
        draft.values.get("service", [0.0] * size), draft.service_units or [None] * size, strict=True
    )
    times = [time * (MINUTES[own or plain] / MINUTES[unit]) for time, own in written]
    customers = [row for row in range(size) if row not in depots]
    if draft.from_table:
        untimed = {row for row in customers if is_blank(draft.cells["service"][row].text)}
    else:
        untimed = set() if any(times) else set(customers)
    booked = [row for row in customers if draft.ids[row] in draft.appointments]
    filled = {row for row in untimed.intersection(booked) if _span(draft, row)}
    untimed -= filled
    if options.service is not None:
        usual = _length(options.service, "--service", unit, plain)
        times = [usual if row in untimed else time for row, time in enumerate(times)]
        if not untimed:
            note("--service is not used, since every stop gives its own")
    for name, given in options.times_per_unit.items():
        each, units = _length(given, _PER_UNIT, unit, plain), _handed_over(draft, name)
        for row in customers:
            times[row] += each * units[row]
    if options.times_per_unit and options.split_deliveries:
        note(f"{_PER_UNIT} counts a stop's whole order in each visit, even if it is split")
    for row in booked:
        times[row] = _span(draft, row) if row in filled else times[row]
        draft.values["closes"][row] = draft.values["opens"][row] + max(
            _span(draft, row) - times[row], 0
        )
    timed = options.service is not None or options.times_per_unit or draft.types_timed("service")
    if draft.from_table and not timed:
        _warn_of_no_time(draft, sorted(untimed), len(customers))
    return times


def _span(draft: Draft, row: int) -> float:
    return draft.values["closes"][row] - draft.values["opens"][row]


def _length(given: float | str, flag: str, unit: TimeUnit, plain: TimeUnit) -> float:
    cell = Cell(str(given).strip(), flag)
    try:
        time, own = duration(cell, None if isinstance(given, str) else ".")
    except InputError:
        time, own = math.nan, None
    if not (cell.text and 0 <= time < LARGEST_VALUE):
        raise cell.error(f"{cell.text[:40]!r} is not a length of time, such as 5min or 30s")
    return time * (MINUTES[own or plain] / MINUTES[unit])


def _handed_over(draft: Draft, measure: str) -> list[float]:
    """Delivered or collected. A shipment is handed over at both its ends."""
    keys = [handled(measure)] if handled(measure) in draft.values else draft.amount_keys
    if not keys:
        raise InputError(f"{_PER_UNIT}: {draft.source} has no loads")
    if keys == draft.amount_keys and len(draft.loads) > 1:
        raise InputError(
            f"{_PER_UNIT}: the loads are in {' and '.join(draft.loads)}, so say which, as in"
            f" {next(iter(draft.loads))}=1min"
        )
    units = list(map(math.fsum, zip(*(draft.values[key] for key in keys), strict=True)))
    row_of = {stop: row for row, stop in enumerate(draft.ids)}
    for row, pickup in enumerate(draft.picked_up_at or ()):
        if pickup is not None:
            units[row_of[pickup]] = units[row]
    return units


def _warn_of_no_time(draft: Draft, rows: list[int], customers: int) -> None:
    real = draft.clock != "number" or is_unix(draft) or (draft.geographic and bounds_of(draft))
    advice = "Say how long a visit takes, as in --service 10min"
    if rows and len(rows) < customers:
        stops = some_of([draft.label(row) for row in rows])
        place = draft.cells["service"][rows[0]].place
        note(f"{place}: there is no service time for {stops}, so that takes 0 minutes. {advice}")
    elif rows and real:
        if draft.amount_keys:
            advice += f" or {_PER_UNIT} 2min"
        if not draft.amount_keys and {"opens", "closes"} <= draft.headings.keys():
            start, end = draft.headings["opens"], draft.headings["closes"]
            booked = columns_flag(appointment_start=start, appointment_end=end)
            advice += f"; or, if visits last from one time to the other, {booked}"
        note(f"{draft.source} gives no service time, so every stop takes 0 minutes. {advice}")
