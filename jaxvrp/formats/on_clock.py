"""One moment, as someone gives it, on the clock of an instance that is already read."""

import datetime as dt
import math
import re
from contextlib import suppress
from numbers import Real

import numpy as np

from jaxvrp.errors import InputError
from jaxvrp.formats.cells.cell import Cell
from jaxvrp.formats.cells.dates import is_date, is_whole_day, read_dates
from jaxvrp.formats.cells.numbers import is_number, number
from jaxvrp.formats.cells.times import DAY, time_of_day
from jaxvrp.formats.plain_times import is_unix_time
from jaxvrp.problem.clock import MINUTES, format_time
from jaxvrp.problem.instance import Instance

Moment = str | float | dt.datetime | dt.time
_DAYS_LATER = re.compile(r"(.*?) ?\(([-+][0-9]{1,4}) days?\)")
_DIGITS = re.compile(r"([0-9]{1,2})(?:[.,]([0-5][0-9]))?|(0[0-9])([0-5][0-9])")
_USUAL_SHIFT = 8 * 60
"""What a day without an end is taken to last at least, to tell late at night from early."""


def read_moment(given: Moment, instance: Instance, place: str) -> float:
    """10:00, 10am, 2026-03-02 10:00 or a plain number. `place` begins any error's message."""
    return WorkingDay(instance).moment(given, place)


def require_in_day(moment: float, instance: Instance, place: str) -> None:
    if moment < (begins := instance.kinds.opens.min()):
        times = [format_time(time, instance.clock) for time in (moment, begins)]
        raise InputError(f"{place}: {times[0]} is before the day, which begins at {times[1]}")


class WorkingDay:
    def __init__(self, instance: Instance) -> None:
        self.plain = instance.clock == "number"
        self.unix = self.plain and is_unix_time([instance.kinds.opens.max()])
        self.dated = self.unix or instance.clock == "date"
        self.minute = 60 if self.unix else 1 / MINUTES[instance.time_unit] if self.plain else 1
        """In the clock's units. The day's two ends are in minutes."""
        known = np.concatenate([instance.opens, instance.closes, instance.kinds.closes])
        starts = instance.kinds.opens[instance.kinds.opens > 0] if self.unix else instance.opens[:1]
        self.dawn = float(starts.min()) / self.minute
        self.dusk = float(known[known < 2**31 - 1].max(initial=0)) / self.minute
        if np.isinf(instance.kinds.closes).any():
            self.dusk = max(self.dusk, self.dawn + _USUAL_SHIFT)

    def moment(self, given: Moment, place: str, mark: str | None = None) -> float:
        """`mark` is the decimal one."""
        if isinstance(given, Real) and not isinstance(given, bool) and math.isfinite(given):
            return float(given)
        cell = Cell(given.strip() if isinstance(given, str) else str(given), place)
        if isinstance(given, dt.time):
            cell = cell._replace(text=str(given.replace(tzinfo=None)))
        if is_number(cell.text):
            return self._number(cell, mark)
        if (later := _DAYS_LATER.fullmatch(cell.text)) and (
            minutes := time_of_day(later[1])
        ) is not None:
            first = self.dawn // DAY * self.dated
            return (minutes + (first + int(later[2])) * DAY) * self.minute
        if (minutes := time_of_day(cell.text)) is not None:
            return self._on_its_day(minutes, cell)
        if is_date(cell.text) and not is_whole_day(cell.text):
            return self._with_date(cell)
        raise InputError(
            f"{place}: {cell.text[:40]!r} is not a time, such as 10:00 or 2026-03-02 10:00"
        )

    def _number(self, cell: Cell, mark: str | None) -> float:
        """Among times of day, 10, 10.30 and 0930 are no counts of minutes."""
        value, digits = number(cell, mark), _DIGITS.fullmatch(cell.text)
        if digits and not self.plain and (digits[3] or value <= 24):
            hour, minute = digits[1] or digits[3], digits[2] or digits[4] or 0
            return self._on_its_day(60 * int(hour) + int(minute), cell)
        if not math.isfinite(value):
            raise cell.error(f"{cell.text[:40]} is not a usable time")
        return value

    def _with_date(self, cell: Cell) -> float:
        with suppress(ValueError):
            if self.unix and (moment := dt.datetime.fromisoformat(cell.text)).tzinfo:
                return moment.timestamp()
        (minutes,), clock = read_dates([cell])
        if self.dated and clock == "date":
            return minutes * self.minute
        return self._on_its_day(minutes % DAY, cell)

    def _on_its_day(self, minutes: float, cell: Cell) -> float:
        """The nearest to the working day: 1:00 is late in a night from 20:00."""
        first = self.dawn // DAY * DAY
        if minutes >= DAY:
            return (minutes + first * self.dated) * self.minute
        today, tomorrow = first + minutes, first + minutes + DAY
        if self.dated and today >= self.dawn and tomorrow <= self.dusk:
            raise cell.error(f"the plan spans several days, so {cell.text} needs its date")
        late = today < self.dawn and tomorrow - self.dusk < self.dawn - today
        return (tomorrow if late else today) * self.minute
