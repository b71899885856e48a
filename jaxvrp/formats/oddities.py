"""Warnings about data that can be solved, but that nobody is likely to mean."""

import numpy as np
from jaxtyping import Float

from jaxvrp.formats.cells.numbers import is_number
from jaxvrp.formats.cells.times import DAY
from jaxvrp.formats.draft import Draft, collected, columns_flag, note, note_unused, some_of
from jaxvrp.formats.far_stops import warn_of_empty_map, warn_of_far_stops
from jaxvrp.formats.options import Options
from jaxvrp.formats.plain_times import is_unix_time, limits_of
from jaxvrp.formats.tables.stop_headings import STOPS
from jaxvrp.formats.tables.table import where_flag
from jaxvrp.problem.clock import MINUTES, format_number
from jaxvrp.problem.instance import Instance

_SPEEDS_KMH = 3, 150
"""From a slow walk to more than any van averages."""
_SERVICE_MINUTES = {False: (1, 240), True: (0.25, 300)}
"""For a typical stop, by whether the file names the unit."""
_LONGEST_SERVICE_MINUTES = 8 * 60
_LIKELY_UNITS = ("minutes", "seconds", "hours")


def warn_of_oddities(draft: Draft, options: Options, instance: Instance) -> None:
    note_unused(draft.source, draft.ignored)
    if draft.depot_doubt:
        note(f"{draft.source}: {draft.depot_guess()}")
    if options.rounding and not instance.computes_distances:
        note("the rounding is not used: it applies to distances computed from coordinates")
    amounts = {"demand": draft.load_keys, "collection": list(map(collected, draft.load_keys))}
    for what, names in (amounts | {"service time": ["service"]}).items():
        # One service time for all stops is the usual way to mean all customers.
        columns = [values for name in names if len(set(values := draft.values.get(name, []))) > 1]
        if rows := [row for row in draft.depots if any(values[row] for values in columns)]:
            depots = f"depot{'s' * (len(rows) > 1)}, {some_of(list(map(draft.label, rows)))}"
            note(f"{draft.source}: ignored the {what} of the {depots}")
    flat = instance.computes_distances and not instance.geographic
    if flat and instance.coordinates is not None and _look_like_degrees(instance.coordinates):
        x, y = (draft.headings.get(axis, axis) for axis in "xy")
        note(
            f"{draft.source}: x and y look like degrees, but are read as a flat map."
            f" If they are degrees, add {columns_flag(longitude=x, latitude=y)}"
        )
    if draft.from_table and instance.customers:
        flagged = options.depot is not None and not draft.lines[draft.depot or 0]
        warn_of_far_stops(instance, draft, depot_from_flag=flagged)
        warn_of_empty_map(instance, draft)
        _check_speed(options, instance)
        _check_orders(draft)
        if not options.times_per_unit:
            _check_service(draft, options, instance)


def is_odd_speed(kmh: float) -> bool:
    return not _SPEEDS_KMH[0] <= kmh <= _SPEEDS_KMH[1]


def _look_like_degrees(points: Float[np.ndarray, "stop 2"]) -> bool:
    """Close together, in decimals, and away from the origin."""
    spread, reach = np.ptp(points, axis=0).max(), abs(points).max()
    return bool(0 < spread < 5 < reach <= 180 and (points % 1 != 0).mean() > 0.5)


def _check_orders(draft: Draft) -> None:
    others = {*draft.depots, *draft.pickups}
    rows = [row for row in range(len(draft.ids)) if row not in others and not draft.loads_at(row)]
    rows = [row for row in rows if draft.lines[row] not in draft.otherwise_loaded]
    if not rows or not draft.amount_keys:
        return
    loads = [
        each for name, each in draft.headings.items() if name.startswith(("demand", "collect"))
    ]
    several = len(rows) > 1
    remedy = (
        f"give {where_flag(STOPS, loads[0], '>', '0')}"
        if len(loads) == 1 and not draft.otherwise_loaded
        else "use --where"
    )
    note(
        f"{draft.source}, line {draft.lines[rows[0]]}: {some_of(list(map(draft.label, rows)))}"
        f" {'order nothing, but are' if several else 'orders nothing, but is'} visited."
        f" To skip such rows, {remedy}"
    )


def _check_speed(options: Options, instance: Instance) -> None:
    if options.speed is None or instance.arguments()["durations"] is not None:
        return
    customers = np.arange(1, instance.customers + 1)
    nearest = np.min([instance.legs(depot, customers)[1] for depot in instance.depots], axis=0)
    drive = float(np.median(nearest)) * MINUTES[instance.time_unit]
    # On a flat map the unit of length is the user's own, so only the times can tell.
    if is_odd_speed(options.speed) and (instance.geographic or not 1 <= drive <= DAY / 4):
        note(f"a speed of {options.speed:g} km/h is not a vehicle's; check the unit of --speed")
    elif not instance.geographic and DAY < drive < np.inf:
        note(
            f"at {options.speed:g} km/h, the typical stop is {drive / 60:,.0f} hours away."
            f" If the distances are in metres, give --speed {options.speed * 1000:g}"
        )


def _check_service(draft: Draft, options: Options, instance: Instance) -> None:
    real = instance.geographic or instance.clock != "number" or is_unix_time(limits_of(draft))
    depots = set(draft.depots)
    rows = [row for row, time in enumerate(draft.values["service"]) if time and row not in depots]
    if not rows or not (real or options.speed or options.time_unit):
        return
    minutes = instance.service * MINUTES[instance.time_unit]
    typical = float(np.median(minutes[minutes > 0]))
    row = sorted(rows, key=draft.values["service"].__getitem__)[len(rows) // 2]
    amount, text = draft.values["service"][row], draft.cells["service"][row].text
    stated = draft.service_units[row] if draft.service_units else None
    unit, heading = stated or options.time_unit or instance.time_unit, draft.headings["service"]
    reading = (
        f"{draft.source}: {text} under {heading!r} is read as {_length(amount * MINUTES[unit])}"
    )
    likely = next((u for u in _LIKELY_UNITS if 2 <= amount * MINUTES[u] < 180), unit)
    least, most = _SERVICE_MINUTES[stated is not None]
    if _flag_was_for_matrix(draft, options) and not stated and likely == "minutes" != unit:
        note(f"{reading}. If --time-unit is for the matrix, give --duration-unit {unit} instead")
    elif not least <= typical < most:
        if likely != unit and is_number(text):
            renamed = f"{heading.split('(')[0].strip()} ({likely})"
            note(f"{reading}. If it counts {likely}, head the column {renamed!r}")
        else:
            note(f"{reading}; if that is wrong, write it with its unit, as in 10 min")
    elif long := np.flatnonzero(minutes > max(_LONGEST_SERVICE_MINUTES, 10 * typical)).tolist():
        stops = some_of([f"{instance.label(row)} ({_length(minutes[row])})" for row in long])
        note(f"{draft.source}: service takes very long at {stops}; check the unit")


def _flag_was_for_matrix(draft: Draft, options: Options) -> bool:
    """Windows that have a unit of their own do not need --time-unit."""
    own_windows = draft.clock != "number" or draft.window_unit or not limits_of(draft)
    return bool(
        own_windows and options.time_unit and options.durations and not options.duration_unit
    )


def _length(minutes: float) -> str:
    unit = "seconds" if minutes < 1 else "minutes" if minutes < 120 else "hours"
    return f"{format_number(minutes / MINUTES[unit], 1)} {unit}"
