"""A fleet over several days: each kind of vehicle is there once for each day."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from jaxtyping import Float

from jaxvrp.errors import InputError
from jaxvrp.problem.calendar import Calendar
from jaxvrp.problem.clock import MINUTES
from jaxvrp.problem.hours import Hours
from jaxvrp.problem.spans import Window
from jaxvrp.problem.stops import Stops
from jaxvrp.problem.validation import StopError
from jaxvrp.problem.vehicle import Vehicle, VehicleError

_DAY_MINUTES = 24 * 60


class Workdays:
    def __init__(self, days: Any, hours: Hours, hours_by_day: bool, geographic: bool) -> None:
        self.calendar, self._hours = Calendar(days), hours
        if hours.clock == "date":
            raise InputError(
                "over several days, times are times of day: the clock cannot be 'date'"
            )
        self.length = _DAY_MINUTES / MINUTES[hours.time_unit]
        """Of a day, on the instance's clock."""
        self.starts: Float[np.ndarray, " day"] = self.calendar.place * self.length * hours_by_day
        self._real_time = geographic or hours.clock != "number"

    def masks(self, fleet: Sequence[Vehicle]) -> dict[str, int]:
        """The days of each, by its name."""
        masks = {}
        for row, vehicle in enumerate(fleet):
            try:
                masks[str(vehicle.name)] = self.calendar.mask(vehicle.days)
            except InputError as error:
                raise VehicleError("days", row, vehicle.name, str(error)) from None
        return masks

    def on(self, day: int, vehicle: Vehicle, mask: int, stops: Stops) -> Vehicle:
        """With that day's hours. There are none of it unless it works then."""
        if not mask >> day & 1:
            vehicle = replace(vehicle, count=0)
        if not self.starts.any():
            return vehicle
        vehicle = self._within_depots_hours(day, vehicle, stops)
        start, latest = float(self.starts[day]), vehicle.latest_start
        return replace(
            vehicle,
            opens=start + (vehicle.opens or 0),
            closes=start + (self.length if vehicle.closes is None else vehicle.closes),
            latest_start=None if latest is None else start + latest,
            breaks=[
                replace(pause, windows=(np.array(pause.windows) + start).tolist())
                for pause in vehicle.breaks
            ],
        )

    def _within_depots_hours(self, day: int, vehicle: Vehicle, stops: Stops) -> Vehicle:
        """Of those that have a window for each day. Where that leaves no time, it stays at home."""
        for depot in (vehicle.start, vehicle.end, *vehicle.reload_at):
            row = stops.row_of.get(str(depot))
            if row is None or len(windows := self._hours.windows_of(row)) == 1:
                continue
            (first, last), *others = self.of_day(windows, day)
            if others:
                cause = "a depot can have only one window on each day"
                raise StopError("windows", row, stops.ids[row], cause)
            opens = max(first, vehicle.opens or 0)
            closes = min(last, np.inf if vehicle.closes is None else vehicle.closes)
            latest = np.inf if vehicle.latest_start is None else vehicle.latest_start
            loaded = opens + vehicle.loading_time
            if first >= self.length or loaded >= closes or loaded > latest:
                return replace(vehicle, count=0)
            vehicle = replace(vehicle, opens=opens, closes=closes)
        return vehicle

    def of_day(self, windows: list[Window], day: int) -> list[Window]:
        """As times of day. A stop that has none then keeps the nearest, which it will miss."""
        if not self.starts.any():
            return windows
        start = float(self.starts[day])
        moved = [(first - start, last - start) for first, last in windows]
        own = [(a, b) for a, b in moved if 0 <= a < self.length or a < 0 < self.length <= b]
        own = own or [min(moved, key=lambda window: max(window[0], -window[1]))]
        return [(max(a, 0) if b > 0 else a, b) for a, b in own]

    def ends(self, opens: Float[np.ndarray, " kind"]) -> Float[np.ndarray, " kind"]:
        """Of shifts that state none: midnight, or 24 hours on where there is work at night."""
        if not self._real_time:
            return opens + np.inf
        closes = self._hours.closes
        latest = max(self._hours.opens.max(), opens.max(), *closes[np.isfinite(closes)])
        return self.length + opens * (latest > self.length)
