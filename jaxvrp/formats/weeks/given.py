"""The days as the file gives them: read beside the rest, and applied to the finished instance.

Until then the instance is of one day, with a row for each customer, which is what matrices and
roads are matched to.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from datetime import date, timedelta
from typing import Any

from jaxvrp.errors import InputError
from jaxvrp.formats.cells.cell import Cell
from jaxvrp.formats.cells.days import ISO_DATE, DayReader, weekdays_named
from jaxvrp.formats.cells.numbers import NO, is_given
from jaxvrp.formats.cells.times import DAY, time_of_day
from jaxvrp.formats.draft import Draft, note, some_of
from jaxvrp.formats.fleets.given import GivenFleet
from jaxvrp.formats.hours import is_dated
from jaxvrp.formats.traffic.classes import Classes
from jaxvrp.formats.traffic.given import GivenTraffic
from jaxvrp.formats.weeks import own_hours
from jaxvrp.formats.weeks.daily_hours import DailyHours, Listed
from jaxvrp.formats.weeks.horizon import Horizon, implied_calendar
from jaxvrp.formats.weeks.traffic import traffic_by_day, traffic_through
from jaxvrp.formats.weeks.visits import Wish, allowed_days, read_wishes, visit_arguments
from jaxvrp.problem.calendar import MOST_SPAN, Calendar
from jaxvrp.problem.instance import Instance
from jaxvrp.problem.vehicle import PLAIN_VEHICLE, Vehicle
from jaxvrp.problem.weekdays import WEEK


class GivenWeek:
    def __init__(self, draft: Draft, calendar: Calendar | None) -> None:
        """Once the windows and shifts are read. Without a `calendar`, they and the stops tell."""
        self._draft, self._stated = draft, calendar
        self._windows = own_hours.take_windows(draft)
        self._shift_days = own_hours.take_shifts(draft)

    def settle(self, fleet: GivenFleet | None, listed: Listed | None) -> Listed | None:
        """Once the draft has its vehicles. Returns the `listed` windows, with those of the days."""
        draft, stated = self._draft, self._stated
        shifts = self._vehicles_cells(fleet)
        cells = [c for name in ("date", "days", "patterns") for c in draft.cells.get(name, ())]
        reader = DayReader([*cells, *shifts], stated.names if stated else ())
        if reader.guess:
            note(reader.guess)
        wishes = read_wishes(draft, reader)
        self._settle_dates(wishes)
        hours = own_hours.working_hours(draft)
        horizon = self._horizon = self._find_horizon(wishes, reader, hours)
        allowed = allowed_days(draft, wishes, horizon)
        self._hours = DailyHours(draft, horizon, hours, allowed)
        listed = self._hours.settle(self._windows, listed)
        self._working = [self._days_of(cell, reader) for cell in shifts]
        working = horizon.calendar.every_day * (not shifts)
        for vehicle, days in zip(draft.fleet or (), self._working, strict=True):
            working |= days * (vehicle.count != 0)
        self._visits = visit_arguments(draft, wishes, horizon, allowed, working)
        draft.fleet = draft.fleet and [replace(vehicle, days=()) for vehicle in draft.fleet]
        return listed

    def applied(
        self,
        instance: Instance,
        order: Sequence[int],
        departure: Any,
        traffic: GivenTraffic | None = None,
        classes: Classes | None = None,
    ) -> Instance:
        """`order` has the draft's row for each of the instance's. `departure` is as given."""
        calendar, hours = self._horizon.calendar, self._hours
        changes: dict[str, Any] = {
            name: [values.get(row) for row in order] for name, values in self._visits.items()
        }
        changes |= {"days": list(calendar.names), "departure": departure}
        fleet = list(instance.fleet or [Vehicle(name=PLAIN_VEHICLE, count=instance.vehicles)])
        for row, working in enumerate(self._working or [calendar.every_day]):
            days = working & hours.open_days(instance, fleet[row], order)
            if days != calendar.every_day:
                own: dict[str, Any] = {"days": calendar.named(days)} if days else {"count": 0}
                fleet[row] = replace(fleet[row], **own)
        changes["fleet"] = fleet
        speeds = traffic_by_day(traffic, instance, self._horizon) if traffic else []
        if hours.differ or any(rows is not speeds[0] for rows in speeds):
            changes |= hours.through_all_days(instance, fleet, order)
            if traffic:
                changes["traffic"] = traffic_through(speeds, instance, calendar, traffic.source)
        elif traffic:
            changes["traffic"] = speeds[0]
        return instance.replace(**changes, road_classes=classes)

    def _settle_dates(self, wishes: dict[int, Wish]) -> None:
        """A route has the date on which it sets out, which at night is not every stop's."""
        draft, early = self._draft, []
        for row, cell in enumerate(draft.cells.get("date", ())):
            if row not in wishes or len(days := wishes[row].days) != 1:
                continue
            windows = self._windows.get(row, ())
            if windows and all(w.weekdays is None and w.closes - w.opens <= DAY for w in windows):
                wishes[row] = wishes[row]._replace(days=[])
            elif draft.clock == "time" and draft.values["opens"][row] >= DAY:
                typed = time_of_day(draft.cells["opens"][row].text) or 0
                if typed < DAY and cell.text and ISO_DATE.fullmatch(days[0]):
                    eve = date.fromisoformat(days[0]) - timedelta(1)
                    wishes[row] = wishes[row]._replace(days=[eve.isoformat()])
                    early.append(draft.label(row))
        if early:
            note(
                f"{draft.source}: the hours of {some_of(early)} are in the early morning of their"
                " dates, so are met by routes of the evening before. For the morning after, write"
                " 26:00 for 2:00"
            )

    def _vehicles_cells(self, fleet: GivenFleet | None) -> list[Cell]:
        """A shift's own date goes before a column of days."""
        cells = []
        for row, vehicle in enumerate(self._draft.fleet or ()):
            place = fleet.place(row, "days") if fleet else self._draft.source
            cell = Cell("; ".join(map(str, vehicle.days)), place)
            if row in self._shift_days:
                cell = cell._replace(text=self._shift_days[row])
            cells.append(fleet.days[row] if fleet and fleet.days and not cell.text else cell)
        return cells

    def _days_of(self, cell: Cell, reader: DayReader) -> int:
        if cell.text.lower() in (*NO, "none", "off", "never"):
            return 0
        days = reader.days(cell) if is_given(cell) else []
        try:
            return self._horizon.mask(days)
        except InputError as error:
            raise cell.error(str(error)) from None

    def _find_horizon(
        self, wishes: dict[int, Wish], reader: DayReader, hours: tuple[float, float]
    ) -> Horizon:
        draft, frame = self._draft, own_hours.frame_of(hours)
        named = {day for w in wishes.values() for days in (w.days, *w.patterns) for day in days}
        dates = {day for text in named for day in _dates_in(text)}
        windows = {w[:3]: w for row in wishes for w in self._windows.get(row, ())}
        timed = own_hours.dates_of(list(windows.values()), frame)
        others = [each for row in draft.depots for each in self._windows.get(row, ())]
        if self._stated:
            releases = filter(is_dated, draft.values.get("releases", ()))
            known = {*reader.dates.values(), *map(own_hours.date_of, releases)}
            return Horizon(self._stated, dates | timed or known | own_hours.dates_of(others, frame))
        if not (dates and all(wish.days for wish in wishes.values())):
            bounded = all(math.isfinite(w.closes - w.opens) for w in windows.values())
            if timed and not (bounded and wishes.keys() <= self._windows.keys()):
                timed = _between(min(timed), max(timed))
            dates |= timed
        dates = dates or own_hours.dates_of(others, (0, DAY))
        lists = (days for wish in wishes.values() for days in (wish.days, *wish.patterns))
        weekdays = {
            d for days in lists if len(days) < WEEK for t in days for d in weekdays_named(t)
        }
        return Horizon(implied_calendar(draft, dates, weekdays), list(reader.dates.values()))


def _dates_in(text: str) -> set[date]:
    """Of one, or of a range."""
    ends = list(map(date.fromisoformat, ISO_DATE.findall(text)))
    return _between(ends[0], ends[-1]) if ends else set()


def _between(first: date, last: date) -> set[date]:
    return {first + timedelta(n) for n in range(min((last - first).days, MOST_SPAN) + 1)}
