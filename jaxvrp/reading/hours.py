"""The depot's hours, and windows that run past midnight."""

import math

import numpy as np
from jaxtyping import Float

from jaxvrp.errors import InputError
from jaxvrp.model.clock import MINUTES, TimeUnit, format_time
from jaxvrp.model.instance import Instance
from jaxvrp.reading.cells.cell import Cell
from jaxvrp.reading.cells.times import DAY, NOON, half_of_day
from jaxvrp.reading.cells.windows import split_window, windows
from jaxvrp.reading.draft import Draft, note, some_of
from jaxvrp.reading.options import Hours
from jaxvrp.reading.plain_times import clock_minutes, is_unix_time, limits_of

_LONGEST_NIGHT = 16 * 60
_AFTERNOON, _DAWN = 13 * 60, 6 * 60


def set_depot_hours(draft: Draft, hours: Hours, unit: TimeUnit | None) -> None:
    """Times of day hold from the first day of the windows to the last. `unit` is the windows'."""
    if hours is None or draft.depot is None:
        return
    text = hours if isinstance(hours, str) else " to ".join(map(str, hours))
    ends = split_window(Cell(" ".join(text.split()), "--depot-hours"))
    (opens,), (closes,), clock = windows(ends[:1], ends[1:], ".")
    if math.isinf(opens) and math.isinf(closes):
        raise ends[0].error(f"{text!r} holds no time; write it as 6:00-18:00")
    limits = limits_of(draft)
    unix = draft.clock == "number" and is_unix_time(limits)
    if clock == "number" and not is_unix_time([opens, closes]):
        real = "latitude" in draft.values and not limits and max(opens, closes) <= 24
        if draft.clock != "number" or unix or real:
            opens, closes = clock_minutes([opens, closes], ends)
            clock = "time"
    if clock == "time" and draft.clock != "time":
        if closes < opens:
            _require_night(opens, closes, ends[1], draft.label(draft.depot))
            # With no windows, `unwrap_nights` adds the day.
            closes += DAY * bool(limits)
        scale = 60 if unix else 1 if draft.clock == "date" else 1 / MINUTES[unit or "minutes"]
        if limits and (unix or draft.clock == "date"):
            first, last = min(limits) / scale, max(limits) / scale - 1
            opens += first // DAY * DAY
            closes += max(first // DAY, last // DAY - (DAY < closes < math.inf)) * DAY
        if unix:
            note("--depot-hours is read in UTC, since the windows are Unix times")
        if limits:
            opens, closes = opens * scale, closes * scale
        else:
            draft.clock = "time"
    elif clock != draft.clock:
        if limits:
            raise ends[0].error("it is not the windows' kind of time; write it as 6:00-18:00")
        draft.clock = clock
    draft.depot_closes = None
    for name, value, cell, blank in (
        ("opens", opens, ends[0], -math.inf),
        ("closes", closes, ends[1], math.inf),
    ):
        draft.values.setdefault(name, [blank] * len(draft.ids))[draft.depot] = value
        draft.cells.setdefault(name, [Cell("", draft.source)] * len(draft.ids))[draft.depot] = cell


def unwrap_nights(draft: Draft) -> None:
    """20:00-6:00 ends on the next day, and so, in such a night, does 1:00-3:00."""
    if draft.clock != "time" or draft.depot is None:
        return
    opens, closes, depot = draft.values["opens"], draft.values["closes"], draft.depot
    wrapped = [row for row in range(len(opens)) if closes[row] < opens[row]]
    for row in wrapped:
        _require_night(opens[row], closes[row], draft.cells["closes"][row], draft.label(row))
        closes[row] += DAY
    if not wrapped:
        return
    start, end = opens[depot], closes[depot]
    if not math.isfinite(start):
        start = _end_of_longest_pause(opens, closes)
        closes[depot] = end = end + DAY * (end < start)
    end = min(end, start + DAY)
    for row in (row for row in range(len(opens)) if row != depot):
        first, last = opens[row], closes[row]
        if math.isfinite(last - first) and last - first >= DAY - 1:
            closes[row] += DAY
        elif math.isfinite(last - first):
            shift = max((0, DAY, -DAY), key=lambda by: min(last + by, end) - max(first + by, start))
            opens[row], closes[row] = max(first + shift, 0), last + shift
        elif last < start or (first < start and first + DAY < end and depot in wrapped):
            opens[row], closes[row] = first + DAY, last + DAY
    if depot not in wrapped:
        stops = some_of([draft.label(row) for row in wrapped])
        note(f"{draft.source}: the window of {stops} ends before it opens, so is read as overnight")


def with_opening_time(instance: Instance, opens: Float[np.ndarray, " stop"]) -> Instance:
    """On a real clock, a depot without hours opens as late as it can without delaying anyone.

    A customer without an opening time can be served from midnight. `opens` is as the file gave it.
    """
    limits = np.concatenate([opens, instance.closes])
    limits = limits[np.isfinite(limits)]
    unix = instance.clock == "number" and is_unix_time(limits.tolist())
    if np.isfinite(opens[0]) or not instance.customers or (instance.clock == "number" and not unix):
        return instance
    day = DAY * (60 if unix else 1)
    midnight = 0 if instance.clock == "time" else limits.min() // day * day
    in_time = opens - np.nan_to_num(instance.outward, posinf=day)
    useful = np.where(np.isfinite(opens), in_time, midnight)[1:].min()
    opening = min(max(math.floor(useful), 0), instance.closes.min())
    note(
        f"the depot has no opening time: vehicles leave at {format_time(opening, instance.clock)}."
        " Give its hours, as in --depot-hours 6:00-18:00"
    )
    return instance.replace(opens=[opening, *opens[1:]])


def _require_night(opens: float, closes: float, cell: Cell, stop: str) -> None:
    """9:00-5:00 more likely ends in the afternoon, and 14:00-9:00 is likely the wrong way round."""
    evening = opens >= _AFTERNOON and closes + DAY - opens <= _LONGEST_NIGHT
    small_hours = closes <= _DAWN and (cell.text.startswith("0") or half_of_day(cell.text) == "a")
    if opens < DAY and (evening or small_hours):
        return
    readings = [f"{format_time(closes + DAY, 'time')} for the next day"]
    if closes < NOON and closes + NOON > opens:
        readings.insert(0, f"{format_time(closes + NOON, 'time')} for the afternoon")
    raise InputError(
        f"{cell.place}: the window closes before it opens (stop {stop});"
        f" write {', or '.join(readings)}"
    )


def _end_of_longest_pause(opens: list[float], closes: list[float]) -> float:
    """When the working day begins, to judge by the windows alone."""
    spans = sorted((a, b) for a, b in zip(opens, closes, strict=True) if b - a < DAY - 1)
    reached = max((last for _, last in spans), default=DAY) - DAY
    longest, start = 0.0, spans[0][0] if spans else 0.0
    for first, last in spans:
        if first - reached > longest:
            longest, start = first - reached, first
        reached = max(reached, last)
    return start
