"""The stops' hours on each day. Where they can be, they are one day's, which is searched faster."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from jaxvrp.errors import InputError
from jaxvrp.formats.cells.times import DAY
from jaxvrp.formats.draft import Draft
from jaxvrp.formats.hours import is_dated
from jaxvrp.formats.weeks.horizon import Horizon
from jaxvrp.formats.weeks.own_hours import (
    ByDay,
    OwnWindow,
    by_day,
    frame_of,
    midnight_of,
    within,
)
from jaxvrp.problem.clock import MINUTES
from jaxvrp.problem.instance import Instance
from jaxvrp.problem.spans import Window, merged
from jaxvrp.problem.vehicle import Vehicle

Listed = list[list[Window] | None]
"""The windows of each stop that has several."""


class DailyHours:
    def __init__(
        self, draft: Draft, horizon: Horizon, working: Window, days: dict[int, int]
    ) -> None:
        """`days` has each customer's as a mask, and is narrowed to those that its hours allow."""
        self._draft, self._horizon, self._calendar = draft, horizon, horizon.calendar
        self._working, self._frame, self._days = working, frame_of(working), days
        self._places = horizon.calendar.place.tolist()
        self._windows: dict[int, ByDay] = {}
        self._releases: dict[int, float] = {}
        """Both are by row, and only of the stops whose days differ."""

    @property
    def differ(self) -> bool:
        return bool(self._windows or self._releases)

    def settle(self, own: dict[int, list[OwnWindow]], listed: Listed | None) -> Listed | None:
        """Where days differ, the draft gets hours that span them all."""
        draft, lists = self._draft, listed or [None] * len(self._draft.ids)
        for row, windows in own.items():
            try:
                days = self._open_on(row, by_day(windows, self._horizon, self._frame))
                spans = self._at_customer(row, days) if row in self._days else None
                spans = spans or self._at_depot(row, days)
            except InputError as error:
                raise windows[0].cell.error(f"{error} (stop {draft.ids[row]})") from None
            draft.values["opens"][row], draft.values["closes"][row] = spans[0][0], spans[-1][1]
            lists[row] = spans if spans[1:] else None
        self._depots_days = {
            row: sum(1 << day for day in by_day(own[row], self._horizon, self._frame))
            for row in own.keys() & draft.depots
        }
        for row, time in enumerate(draft.values.get("releases", ())):
            if draft.clock == "time" and is_dated(time) and row in self._days:
                draft.values["releases"][row] = self._release(row, time)
        return lists if any(lists) else None

    def open_days(self, instance: Instance, vehicle: Vehicle, order: Sequence[int]) -> int:
        """Those on which its depots are open."""
        days = self._calendar.every_day
        for stop in (vehicle.start, vehicle.end):
            row = 0 if stop is None else instance.row_of.get(str(stop))
            days &= days if row is None else self._depots_days.get(order[row], days)
        return days

    def through_all_days(
        self, instance: Instance, fleet: Sequence[Vehicle], order: Sequence[int]
    ) -> dict[str, Any]:
        """Keywords of `Instance`. What holds on every day is repeated on each."""
        length = DAY / MINUTES[instance.time_unit]
        starts, dawn = [place * length for place in self._places], float(instance.kinds.opens.min())
        frame = self._frame if instance.clock == "time" else (0, length)
        opens, closes = instance.opens.tolist(), instance.closes.tolist()
        windows: Listed = [None] * len(order)
        for at, row in enumerate(order):
            plain = instance.windows_of(at)
            if row not in self._windows and plain[0][0] <= dawn and plain[0][1] == math.inf:
                continue
            days = self._calendar.indices(self._days.get(row, self._calendar.every_day))
            own = self._windows.get(row) or dict.fromkeys(days, plain)
            spans = [
                (starts[day] + min(max(first, frame[0]), last), starts[day] + end)
                for day, listed in own.items()
                for first, last in listed
                for end in [max(first, frame[1]) if math.isinf(last) else last]
            ]
            spans = list(merged(spans))
            opens[at], closes[at] = spans[0][0], spans[-1][1]
            daily = row in self._days or row in self._windows
            windows[at] = spans if spans[1:] and daily else None
        return {
            "hours_by_day": True,
            "opens": opens,
            "closes": closes,
            "windows": windows,
            "releases": [self._released(instance, at, row, starts) for at, row in enumerate(order)],
            "fleet": [_within_depots_hours(instance, vehicle) for vehicle in fleet],
        }

    def _open_on(self, row: int, days: ByDay) -> ByDay:
        allowed = self._days.get(row, self._calendar.every_day)
        if not (kept := {day: own for day, own in days.items() if allowed >> day & 1}):
            which = f"the days to plan, {self._horizon}"
            which = f"its days, {self._calendar.words(allowed)}" if days else which
            raise InputError(f"none of its hours lies on {which}")
        return kept

    def _at_customer(self, row: int, days: ByDay) -> list[Window]:
        self._days[row] = sum(1 << day for day in days)
        first, *others = days.values()
        if all(each == first for each in others):
            return first
        self._windows[row] = days
        spans = [span for each in days.values() for span in each]
        return [(min(spans)[0], max(last for _, last in spans))]

    def _at_depot(self, row: int, days: ByDay) -> list[Window]:
        """Its hours are alike if they are so within the vehicles' shifts."""
        spans = [span for each in days.values() for span in each]
        firsts, lasts = zip(*spans, strict=True)
        if len(spans) == len(days) and len({within(span, self._working) for span in spans}) == 1:
            return [(max(firsts), min(lasts))]
        if len(spans) > len(days):
            raise InputError(
                "a depot can have only one window on each day; for work at night, or for a pause,"
                " give the vehicles their shifts"
            )
        self._windows[row] = days
        return [within((min(firsts), max(lasts)), self._frame)]

    def _release(self, row: int, time: float) -> float:
        """As a time of day. The days before it are no longer the stop's."""
        time -= midnight_of(self._horizon.first)
        closes = min(self._draft.values["closes"][row], self._working[1])
        times = {
            day: time - self._places[day] * DAY for day in self._calendar.indices(self._days[row])
        }
        times = {day: own for day, own in times.items() if own < closes}
        if not times:
            days = self._calendar.words(self._days[row])
            cause = f"the goods are ready too late for its days, {days}"
            raise self._draft.cells["releases"][row].error(f"{cause} (stop {self._draft.ids[row]})")
        self._days[row] = sum(1 << day for day in times)
        if max(times.values()) <= self._working[0]:
            return -math.inf
        if len(times) == 1:
            return max(times.values())
        self._releases[row] = time
        return -math.inf

    def _released(self, instance: Instance, at: int, row: int, starts: list[float]) -> float | None:
        if instance.releases is None or instance.releases[at] <= instance.kinds.opens.min():
            return self._releases.get(row)
        first, *others = self._calendar.indices(self._days[row])
        if others:
            raise self._draft.cells["releases"][row].error(
                "a release that holds on every day cannot be combined with hours or traffic that"
                f" differ by day; give it a date, or the stop one day (stop {self._draft.ids[row]})"
            )
        return starts[first] + float(instance.releases[at])


def _within_depots_hours(instance: Instance, vehicle: Vehicle) -> Vehicle:
    """A depot whose days are alike has one window through all, so shifts must keep its hours."""
    kinds = instance.kinds
    kind = kinds.of[str(vehicle.name)] if instance.fleet else 0
    depots = [instance.row_of[str(stop)] for stop in vehicle.reload_at]
    opens = float(kinds.opens[kind])
    closes = float(min([kinds.closes[kind], *instance.closes[depots]]))
    opens = min(float(max([opens, *instance.opens[depots]])), closes)
    latest = None if vehicle.latest_start is None else max(vehicle.latest_start, opens)
    return replace(
        vehicle, opens=opens, closes=None if math.isinf(closes) else closes, latest_start=latest
    )
