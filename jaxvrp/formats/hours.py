"""Depots' hours and vehicles' shifts, on the clock of the stops' windows."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from jaxtyping import Float

from jaxvrp.errors import InputError
from jaxvrp.formats.cells.cell import Cell
from jaxvrp.formats.cells.times import DAY
from jaxvrp.formats.cells.weekday_windows import by_weekday
from jaxvrp.formats.cells.windows import split_window, windows
from jaxvrp.formats.draft import Draft, Shift, note, some_of
from jaxvrp.formats.nights import require_nights
from jaxvrp.formats.options import Hours
from jaxvrp.formats.plain_times import clock_minutes, is_unix_time, limits_of
from jaxvrp.problem.calendar import MOST_SPAN
from jaxvrp.problem.clock import MINUTES, Clock, TimeUnit, format_time
from jaxvrp.problem.instance import Instance
from jaxvrp.problem.spans import Given

Span = tuple[float, float]
NO_OPENING = "no opening time"
_FLAG = "--depot-hours"


class Written(NamedTuple):
    """Hours before they are put on the windows' clock."""

    spans: list[Span]
    clock: Clock


class Opening(NamedTuple):
    """A depot's hours on some weekdays, or on all if `days` is empty."""

    span: Span
    ends: tuple[Cell, Cell]
    days: Cell


def is_dated(minutes: float) -> bool:
    """Among times of day, where several days are planned."""
    return MOST_SPAN * DAY < minutes < math.inf


def depot_hours_as_written(draft: Draft, hours: Hours, unit: TimeUnit | None) -> Written:
    _, firsts, lasts = _parts_of("" if hours is None else hours)
    return as_written(draft, firsts, lasts, unit)


def _text_of(hours: str | Sequence[object]) -> str:
    return hours if isinstance(hours, str) else " to ".join(map(str, hours))


def _parts_of(hours: str | Sequence[object]) -> tuple[Sequence[Cell], ...]:
    """The weekdays, the opening times and the closing times."""
    parts = by_weekday(Cell(" ".join(_text_of(hours).split()), _FLAG))
    return tuple(zip(*((days, *split_window(times)) for days, times in parts), strict=True))


def set_depot_hours(draft: Draft, hours: Hours, unit: TimeUnit | None) -> None:
    """Of every depot. `unit` is the windows'."""
    if hours is None or draft.depot is None:
        return
    days, firsts, lasts = _parts_of(hours)
    labels = [f"stop {draft.label(draft.depot)}"] * len(days)
    spans = on_the_clock(draft, firsts, lasts, labels, unit)
    if all(map(math.isinf, spans[0])):
        raise firsts[0].error(f"{_text_of(hours)!r} holds no time; write it as 6:00-18:00")
    for row in draft.depots:
        set_hours(draft, row, list(map(Opening, spans, zip(firsts, lasts, strict=True), days)))


def set_hours(draft: Draft, row: int, openings: Sequence[Opening]) -> None:
    draft.depot_closes, blank = None, Cell("", draft.source)
    named = [opening.days for opening in openings if opening.days.text]
    if named and not draft.several_days:
        raise needs_days(named[0])
    for end, (name, endless) in enumerate({"opens": -math.inf, "closes": math.inf}.items()):
        times = draft.values.setdefault(name, [endless] * len(draft.ids))
        cells = draft.cells.setdefault(name, [blank] * len(draft.ids))
        _put(times, row, [opening.span[end] for opening in openings])
        _put(cells, row, [opening.ends[end] for opening in openings])
    if named or "window_days" in draft.cells:
        days = draft.cells.setdefault("window_days", [])
        days += [blank] * (len(draft.ids) + len(draft.further) - len(days))
        _put(days, row, [opening.days for opening in openings])
    draft.further += [row] * len(openings[1:])


def needs_days(cell: Cell) -> InputError:
    return cell.error(
        f"{cell.text[:40]!r} needs the days to plan, as in --days Mon-Fri, or --days Tue"
    )


def _put(column: list[Any], row: int, entries: list[Any]) -> None:
    """Further windows follow those of all stops."""
    column[row] = entries[0]
    column += entries[1:]


def as_written(
    draft: Draft,
    firsts: Sequence[Cell],
    lasts: Sequence[Cell],
    unit: TimeUnit | None,
    mark: str | None = ".",
    stated: TimeUnit | None = None,
) -> Written:
    """`unit` is the windows', and `stated` that which a heading gives these times."""
    opens, closes, clock = windows(firsts, lasts, mark)
    times = opens + closes
    if any(map(math.isfinite, times)) and clock == "number":
        times, clock = plain_times(draft, times, [*firsts, *lasts], unit, stated)
    if draft.several_days and clock == "number" and is_unix_time(times):
        times, clock = [time / 60 for time in times], "date"
    return Written(list(zip(times[: len(opens)], times[len(opens) :], strict=True)), clock)


def on_the_clock(
    draft: Draft,
    firsts: Sequence[Cell],
    lasts: Sequence[Cell],
    labels: Sequence[str],
    unit: TimeUnit | None,
    mark: str | None = ".",
    stated: TimeUnit | None = None,
) -> list[Span]:
    """In one route, times of day hold from the windows' first day to the last.

    They set the clock if nothing else has.
    """
    spans, clock = as_written(draft, firsts, lasts, unit, mark, stated)
    opens, closes = [first for first, _ in spans], [last for _, last in spans]
    cells, limits = [*firsts, *lasts], limits_of(draft)
    given = [cell for cell, time in zip(cells, opens + closes, strict=True) if math.isfinite(time)]
    if draft.several_days and clock == "date" and (draft.clock == "time" or not limits):
        clock = "time"
    if not given or clock == draft.clock:
        return spans
    if not limits:
        draft.clock = clock
        return spans
    if clock != "time":
        raise given[0].error("it is not the windows' kind of time; write it as 6:00-18:00")
    unix = draft.clock == "number" and is_unix_time(limits)
    scale = 60 if unix else 1 if draft.clock == "date" else 1 / MINUTES[unit or "minutes"]
    first_day = last_day = 0.0
    if unix or draft.clock == "date":
        first_day, last_day = min(limits) / scale // DAY, (max(limits) / scale - 1) // DAY
    require_nights(list(map(Shift, opens, closes, lasts, labels)))
    for row, (first, last) in enumerate(spans):
        end = last + DAY * (last < first)
        until = max(first_day, last_day - (DAY < end < math.inf))
        spans[row] = (first + first_day * DAY) * scale, (end + until * DAY) * scale
    place = given[0].place
    if unix:
        note(f"{place} is read in UTC, since the windows are Unix times")
    if place != _FLAG and any(DAY < (last - first) / scale < math.inf for first, last in spans):
        note(
            f"{place}: the windows span several days, so these hours run from the first to the"
            " last. For routes that each lie within a day, give --days"
        )
    return spans


def plain_times(
    draft: Draft,
    times: list[float],
    cells: list[Cell],
    unit: TimeUnit | None,
    stated: TimeUnit | None,
) -> tuple[list[float], Clock]:
    """What times in plain numbers mean beside the stops' windows, and on which clock."""
    finite, limits = list(filter(math.isfinite, times)), limits_of(draft)
    unix = draft.clock == "number" and is_unix_time(limits)
    dated = draft.clock != "number" or unix
    if is_unix_time(finite):
        return times, "number"
    if stated:
        scale = MINUTES[stated] / (1 if dated else MINUTES[unit or "minutes"])
        return [time * scale for time in times], "time" if dated else "number"
    if draft.rewritten and cells[0].place != _FLAG:
        alike = [draft.rewritten(time) if math.isfinite(time) else time for time in times]
        apart = abs(draft.rewritten(max(finite)) - max(limits, default=0))
        if not dated or apart < DAY * (60 if unix else 1):
            return alike, draft.clock
    if dated or (draft.geographic and not limits and max(finite) <= 24):
        return clock_minutes(times, cells), "time"
    return times, "number"


def with_opening_times(
    instance: Instance,
    opens: Float[np.ndarray, " stop"],
    listed: Sequence[Given | None] | None,
    slowest: float = 1.0,
) -> Instance:
    """On a real clock, a depot without hours opens as late as it can without delaying anyone.

    A customer without an opening time can be served from midnight. `opens` and the `listed`
    windows are as the file gave them. Traffic may multiply speed by as little as `slowest`.
    """
    kinds, opens = instance.kinds, opens.copy()
    shifts = kinds.column("opens", -np.inf)
    limits = np.concatenate([opens, instance.closes, shifts, kinds.column("closes")])
    limits = np.concatenate([limits, kinds.column("latest_start")])
    if not np.isfinite(limits).any():
        breaks = [each.windows for vehicle in instance.fleet or () for each in vehicle.breaks]
        others = () if instance.releases is None else instance.releases
        limits = np.array([*others, *(windows[0][0] for windows in breaks)], float)
    limits = limits[np.isfinite(limits)]
    unix = instance.clock == "number" and is_unix_time(limits.tolist())
    unopened = [row for row in instance.depots if not np.isfinite(opens[row])]
    if not unopened or not instance.customers or (instance.clock == "number" and not unix):
        return instance
    day, customers = DAY * (60 if unix else 1), np.arange(1, instance.customers + 1)
    midnight = 0 if instance.clock == "time" else limits.min() // day * day
    guessed = []
    for depot in set(unopened).intersection(kinds.start.tolist()):
        leaving = shifts[kinds.start == depot]
        if not np.isfinite(leaving).all():
            drive = instance.legs(depot, customers)[1] * kinds.pace[kinds.start == depot].max()
            in_time = opens[customers] - np.nan_to_num(drive / slowest, posinf=day)
            useful = np.where(np.isfinite(opens[customers]), in_time, midnight).min()
            latest = min(max(math.floor(useful), 0), instance.closes.min(), kinds.closes.min())
            latest = min(latest, kinds.column("latest_start").min())
            leaving = np.where(np.isfinite(leaving), leaving, latest)
            guessed.append(depot)
        opens[depot] = min(leaving.min(), instance.closes[depot])
    for depot in set(unopened).difference(kinds.start.tolist()):
        opens[depot] = min(opens[kinds.start].min(), instance.closes[depot])
    if guessed:
        times = some_of([format_time(opens[row], instance.clock) for row in sorted(guessed)])
        names = some_of([instance.label(row) for row in sorted(guessed)])
        which = f"{names} has" if instance.depots[1:] else "the depot has"
        which, whose = (f"{names} have", "their") if guessed[1:] else (which, "its")
        note(
            f"{which} {NO_OPENING}: vehicles leave at {times}."
            f" Give {whose} hours, as in {_FLAG} 6:00-18:00"
        )
    return instance.replace(opens=opens, windows=listed)
