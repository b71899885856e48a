"""Traffic over several days: the same on each, or by weekday or date."""

import numpy as np

from jaxvrp.errors import InputError
from jaxvrp.formats.cells.days import ISO_DATE, DayReader, weekdays_named
from jaxvrp.formats.cells.times import DAY
from jaxvrp.formats.draft import note
from jaxvrp.formats.hours import is_dated
from jaxvrp.formats.traffic.changes import Changes
from jaxvrp.formats.traffic.days import Rows, rows_for
from jaxvrp.formats.traffic.given import GivenTraffic
from jaxvrp.formats.weeks.horizon import Horizon
from jaxvrp.formats.weeks.own_hours import date_of, midnight_of
from jaxvrp.problem.calendar import Calendar
from jaxvrp.problem.clock import MINUTES
from jaxvrp.problem.instance import Instance
from jaxvrp.problem.spans import Window
from jaxvrp.problem.traffic import MOST_CHANGES


def traffic_by_day(traffic: GivenTraffic, instance: Instance, horizon: Horizon) -> list[Rows]:
    """In times of day. If all days are alike, they share one array."""
    given, hours, calendar = traffic.changes, _driving_hours(instance), horizon.calendar
    if traffic.by_day:
        days = _of_cases(traffic, instance, horizon)
    elif not isinstance(given, Changes):
        return [given] * len(calendar)
    elif instance.clock == "time" and is_dated(given.times[0]):
        horizon = horizon if horizon.first else Horizon(calendar, [date_of(given.times[0])])
        starts = midnight_of(horizon.first) + calendar.place * DAY
        days = [np.column_stack([given.times - start, given.factors]) for start in starts]
    else:
        return [rows_for(instance, given, traffic.source, hours[1])] * len(calendar)
    days = [_during(rows, hours) for rows in days]
    if all((rows[:, 1:] == 1).all() for rows in days):
        note(f"{traffic.source} does not change speed on any of the days to plan, {horizon}")
    return days[:1] * len(days) if all(np.array_equal(rows, days[0]) for rows in days) else days


def traffic_through(days: list[Rows], instance: Instance, calendar: Calendar, source: str) -> Rows:
    """From the first day's midnight. Where working days overlap, the later one's holds."""
    length, (first, last) = DAY / MINUTES[instance.time_unit], _driving_hours(instance)
    parts = [_during(rows, (first, min(last, first + length))) for rows in days]
    for rows, place in zip(parts, calendar.place, strict=True):
        rows[:, 0] += place * length
    if len(joined := _changing(np.concatenate(parts))) > MOST_CHANGES:
        raise InputError(
            f"{source}: where hours or traffic differ by day, speed may change {MOST_CHANGES} times"
            f" in all, not {len(joined):,}; give fewer rows, or plan fewer days"
        )
    return joined


def _of_cases(traffic: GivenTraffic, instance: Instance, horizon: Horizon) -> list[Rows]:
    """A date's rows go before its weekday's, and those before the rows for any day."""
    calendar, cells = horizon.calendar, [cell for cell, _ in traffic.by_day]
    reader = DayReader(cells, calendar.names)
    horizon = horizon if horizon.first else Horizon(calendar, list(reader.dates.values()))
    chosen: dict[int, tuple[int, Changes]] = {}
    for cell, changes in traffic.by_day:
        named = reader.days(cell)
        rank = 2 if any(map(ISO_DATE.match, named)) else 0 < len(weekdays_named(cell.text)) < 7
        try:
            days = calendar.indices(horizon.mask(named))
        except InputError as error:
            raise cell.error(str(error)) from None
        for day in days:
            if day in chosen and chosen[day][0] == rank:
                raise cell.error(
                    f"other rows are for {calendar.title(day)} too; name each day once"
                )
            if day not in chosen or chosen[day][0] < rank:
                chosen[day] = rank, changes
    scale, usual = MINUTES[instance.time_unit], np.ones(1 + len(traffic.classes))
    own = {int(calendar.place[day]): changes for day, (_, changes) in chosen.items()}

    def of_day(place: int, since: int) -> Rows:
        """A night runs on into the next day's rows, if that is planned too."""
        rows = np.array([usual])
        rows[0, 0] = -1
        if changes := own.get(place + since, own.get(place)):
            rows[0, 1:] = changes.factors[-1] if changes.overnight else 1
            times = changes.times / (scale if changes.of_day else 1)
            rows = np.vstack([rows, np.column_stack([times, changes.factors])])
        rows[:, 0] = np.maximum(rows[:, 0], 0) + since * DAY / scale
        return rows

    return [np.vstack([of_day(place, 0), of_day(place, 1)]) for place in calendar.place.tolist()]


def _driving_hours(instance: Instance) -> Window:
    first, last = float(instance.kinds.opens.min()), float(instance.kinds.closes.max())
    real = instance.geographic or instance.clock != "number"
    length = DAY / MINUTES[instance.time_unit]
    return first, first + length if real and np.isinf(last) else last


def _during(rows: Rows, hours: Window) -> Rows:
    """Beginning with the factors that hold at the start."""
    past = rows[rows[:, 0] <= hours[0], 1:]
    holding = past[-1] if len(past) else np.ones(rows.shape[1] - 1)
    coming = rows[(hours[0] < rows[:, 0]) & (rows[:, 0] < hours[1])]
    coming = coming[np.diff(coming[:, 0], append=np.inf) > 0]
    return _changing(np.vstack([[hours[0], *holding], coming]))


def _changing(rows: Rows) -> Rows:
    return rows[np.diff(rows[:, 1:], axis=0, prepend=0).any(1)]
