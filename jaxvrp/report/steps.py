"""Timed routes for the page, as steps from stop to stop that `steps.js` adds up again.

The routes of a front differ in their times and loads, but make the same few steps. So each step
is stored once, in whole numbers of the last digit shown, whose sums are exact.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
from jaxtyping import Float

from jaxvrp.formats.exports.itinerary import ACTIVITIES, START, columns
from jaxvrp.formats.exports.notation import Notation, nearest
from jaxvrp.formats.exports.setting_out import later_departure
from jaxvrp.formats.exports.stop_list import DECIMALS
from jaxvrp.plans.timetable import Trip
from jaxvrp.problem.instance import Instance

Values = Float[np.ndarray, "*shape"]
_SCALE = 10**DECIMALS
_NO_WAIT = np.inf
_TENTH = 0.1


def steps_data(instance: Instance, trips: Sequence[Trip]) -> dict[str, Any]:
    if not trips:
        return {}
    table = columns(instance, trips)
    first = table.activity == ACTIVITIES.index(START)
    times = table.arrival, table.start, table.departure
    arrival, start, departure = (_in_ticks(instance, each) for each in times)
    distance = _shown_alike(_in_digits(table.distance), _SCALE, table.distance, _TENTH)
    loads, leaves = _in_digits(table.loads).T, [later_departure(instance, trip) for trip in trips]

    def before(values: Values) -> Values:
        return np.where(first, 0, np.roll(values, 1))

    notes = {note: place for place, note in enumerate(dict.fromkeys(table.note))}
    fields = {
        **({"note": np.array([notes[note] for note in table.note])} if any(notes) else {}),
        "row": table.row,
        "activity": table.activity,
        "opens": _in_ticks(instance, table.window[:, 0]),
        "closes": _in_ticks(instance, table.window[:, 1]),
        "share": table.share,
        "setup": _in_digits(table.setup),
        "stay": departure - start,
        **{f"load {measure}": each - before(each) for measure, each in enumerate(loads)},
        **{
            f"{field} {measure}": each
            for field in ("unloaded", "loaded")
            for measure, each in enumerate(_in_digits(getattr(table, field)).T)
        },
        "leg": distance - before(distance),
        "drive": arrival - before(departure),
        # Waits differ from route to route, but end at the same few moments.
        "waitsUntil": np.where(start == arrival, _NO_WAIT, start),
    }
    steps, used = _distinct(np.column_stack(list(fields.values())))
    return {
        "table": dict(zip(fields, map(_listed, steps.T), strict=True)),
        "routes": [route.tolist() for route in np.split(used, np.flatnonzero(first)[1:])],
        "leaves": shown_times(instance, np.array([np.inf if t is None else t for t in leaves])),
        "activities": ACTIVITIES,
        "notes": list(notes),
        "ticks": _ticks(instance),
        "scale": _SCALE,
    }


def shown_times(instance: Instance, times: Values) -> list[float | None]:
    """As `steps.js` gives them. None is no limit."""
    return _listed(_in_ticks(instance, times) / _ticks(instance))


def _ticks(instance: Instance) -> int:
    return _SCALE if instance.clock == "number" else 60


def _in_ticks(instance: Instance, times: Values) -> Values:
    ticks, notation = _ticks(instance), Notation(instance)
    rounded = _in_digits(times) if instance.clock == "number" else np.rint(times * ticks)
    step = _TENTH if notation.clock == "number" else notation.minute
    return _shown_alike(rounded, ticks, times, step)


def _shown_alike(rounded: Values, scale: int, exact: Values, step: float) -> Values:
    """8:30:29.6 is 8:30:30 in the download, but 8:30 on the page. A quarter less gives both."""
    return rounded - 0.25 * (nearest(rounded / scale / step) > nearest(exact / step))


def _in_digits(values: Values) -> Values:
    """Rounded as the files are. Scaling can make a tie of what is none, so Python decides those."""
    scaled = values * _SCALE
    tied = abs(np.modf(scaled)[0]) == 0.5
    scaled[tied] = [round(value, DECIMALS) * _SCALE for value in values[tied].tolist()]
    return np.rint(scaled)


def _distinct(rows: Float[np.ndarray, "entry field"]) -> tuple[Values, np.ndarray]:
    """`np.unique` by rows, but several times as quick."""
    order = np.lexsort(rows.T[np.flatnonzero((rows != rows[0]).any(0))[::-1]])
    rows, used = rows[order], np.empty(len(rows), int)
    new = np.append(True, (rows[1:] != rows[:-1]).any(1))
    used[order] = new.cumsum() - 1
    return rows[new], used


def _listed(values: Values) -> list[float | None]:
    """Whole numbers are written without a point."""
    whole = (values == np.rint(values)) & (abs(values) < 2**53)
    listed = np.where(whole, values, 0).astype(np.int64).astype(object)
    listed[~whole] = values[~whole]
    listed[np.isinf(values)] = None
    return listed.tolist()
