"""The days that are planned together, and sets of them as bit masks, with the first day lowest."""

import re
from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from datetime import date, timedelta
from numbers import Integral
from typing import Any

import numpy as np
from jaxtyping import Int

from jaxvrp.errors import InputError
from jaxvrp.problem.weekdays import WEEK, weekdays_in

Day = int | str
"""As plans name it: a weekday, an ISO date, a number, or any word."""
MOST_DAYS = 31
"""A month, and the bits of a positive int32."""
MOST_SPAN = 366
_FULL_NAMES = "Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday"
_SEPARATOR = re.compile(r"\s*[;,+]\s*")
_DATES = re.compile(r"(\d{4}-\d\d-\d\d)(?:\s*(?:\.\.+|-|–|to)\s*(\d{4}-\d\d-\d\d))?")
_NUMBERS = re.compile(r"(\d{1,9})(?:\s*(?:\.\.+|-|–|to)\s*(\d{1,9}))?")
_MOST_NAMED = 7


class Calendar:
    def __init__(self, given: Any) -> None:
        """From text such as `Mon-Fri` or `2026-03-02..2026-03-06`, a list, or a number of days."""
        counted = isinstance(given, Integral) or (isinstance(given, str) and given.isdecimal())
        names = [day for part in _parts(f"1..{given}" if counted else given) for day in _days(part)]
        if not names:
            raise InputError("the days to plan must be at least one, as in Mon-Fri")
        _require_few(len(names))
        dates = [_date(name) for name in names]
        weekdays = [weekdays_in(str(name)) for name in names]
        self.dated = all(dates)
        place, self.weekday = list(range(len(names))), [-1] * len(names)
        """From 0 for Monday, or -1 for days that are only numbers or words."""
        if self.dated:
            place = [day.toordinal() for day in dates if day]
            self.weekday = [day.weekday() for day in dates if day]
        elif all(len(each) == 1 for each in weekdays):
            self.weekday = [min(each) for each in weekdays]
            place = [(day - self.weekday[0]) % WEEK for day in self.weekday]
        elif all(isinstance(name, int) for name in names):
            place = list(map(int, names))
        elif any(dates):
            raise InputError("the days to plan must be all dates, or none")
        keys = [str(name).casefold() for name in names]
        for at, name in enumerate(names):
            if place[at] in place[:at] or keys[at] in keys[:at]:
                raise InputError(f"the day {name} is listed twice; for several weeks, give dates")
        order = np.argsort(place).tolist()
        self.names: tuple[Day, ...] = tuple(names[at] for at in order)
        self.weekday = [self.weekday[at] for at in order]
        self.place: Int[np.ndarray, " day"] = np.sort(place) - min(place)
        """How many days after the first each one is."""
        span = int(self.place[-1]) + 1
        if span > MOST_SPAN:
            raise InputError(f"the days span {span:,} days, past the limit of {MOST_SPAN}")
        self.cycle = span if self.weekday[0] < 0 else -(-span // WEEK) * WEEK
        """After so many days the plan would be driven again."""
        self.every_day = (1 << len(names)) - 1
        self._index = {str(name).casefold(): at for at, name in enumerate(self.names)}

    def __len__(self) -> int:
        return len(self.names)

    def __str__(self) -> str:
        return self.words(self.every_day)

    def mask(self, given: Any) -> int:
        """Of days, ranges and weekdays, of which some may not be planned. Of none, every day."""
        parts = _parts(given)
        return _union(self._matching(part) for part in parts) if parts else self.every_day

    def pattern(self, given: Any) -> int:
        """Like `mask`, but 0 unless all of its days are planned."""
        masks = [self._matching(str(day)) for part in _parts(given) for day in self._listed(part)]
        return _union(iter(masks)) if all(masks) else 0

    def index(self, day: Any) -> int:
        """Of the one planned day that this names."""
        days = self.indices(self._matching(_text(day)))
        if len(days) != 1:
            cause = "is more than one" if days else "is not one"
            raise InputError(f"{day} {cause} of the days that are planned, {self}")
        return days[0]

    def counterparts(self, days: Sequence[Day]) -> tuple[list[Day], bool]:
        """Another plan's days under these names, and whether they were moved by whole weeks.

        Those that have none stay as they are.
        """
        dates = [_date(day) for day in days]
        keys, moved = list(map(str, days)), False
        if all(dates) and not {*keys} & {*self.names} and self.weekday[0] >= 0:
            own, moved = [day for day in dates if day], True
            keys = [_FULL_NAMES[day.weekday()] for day in own]
            if first := _date(self.names[0]):
                weeks = round((first - min(own, default=first)).days / WEEK)
                keys = [(day + timedelta(weeks=weeks)).isoformat() for day in own]
        found = list(days)
        for at, key in enumerate(keys):
            with suppress(InputError):
                found[at] = self.names[self.index(key)]
        return found, moved and bool(days)

    def indices(self, mask: int) -> list[int]:
        return [day for day in range(len(self)) if mask >> day & 1]

    def named(self, mask: int) -> list[Day]:
        return [self.names[day] for day in self.indices(mask)]

    def words(self, mask: int, separator: str = ", ") -> str:
        names = list(map(str, self.named(mask)))
        if len(names) > _MOST_NAMED:
            names[3:-1] = ["..."]
        return separator.join(names)

    def title(self, day: int) -> str:
        """For sentences and headings: Mon, Mon 2026-03-02 or day 1."""
        name = self.names[day]
        if self.dated:
            return f"{_FULL_NAMES[self.weekday[day]][:3]} {name}"
        return f"day {name}" if isinstance(name, int) else name

    def _listed(self, part: str) -> list[Day]:
        return [part] if part.casefold() in self._index else _days(part)

    def _matching(self, part: str) -> int:
        if part.casefold() in self._index:
            return 1 << self._index[part.casefold()]
        if self.weekday[0] >= 0 and (weekdays := weekdays_in(part.replace("..", "-"))):
            return sum(1 << at for at, day in enumerate(self.weekday) if day in weekdays)
        if self.dated and (found := _DATES.fullmatch(part)):
            first, last = (_valid_date(end).isoformat() for end in (found[1], found[2] or found[1]))
            return sum(1 << at for at, day in enumerate(self.names) if first <= str(day) <= last)
        if isinstance(self.names[0], int) and (found := _NUMBERS.fullmatch(part)):
            numbers = range(int(found[1]), int(found[2] or found[1]) + 1)
            return sum(1 << at for at, day in enumerate(self.names) if day in numbers)
        raise InputError(f"{part[:40]!r} is not a known day; the days to plan are {self}")


def _union(masks: Iterator[int]) -> int:
    return int(np.bitwise_or.reduce(np.fromiter(masks, int), initial=0))


def _text(day: Any) -> str:
    return day.isoformat()[:10] if isinstance(day, date) else str(day).strip()


def _parts(given: Any) -> list[str]:
    single = isinstance(given, str) or not isinstance(given, Collection)
    listed = () if given is None else [given] if single else given
    return [text for entry in listed for text in _SEPARATOR.split(_text(entry)) if text]


def _days(part: str) -> list[Day]:
    """All that a range stands for."""
    if found := _DATES.fullmatch(part):
        first, last = _valid_date(found[1]), _valid_date(found[2] or found[1])
        return [(first + timedelta(n)).isoformat() for n in _steps(part, (last - first).days)]
    if found := _NUMBERS.fullmatch(part):
        return [int(found[1]) + n for n in _steps(part, int(found[2] or found[1]) - int(found[1]))]
    weekdays = weekdays_in(part := part.replace("..", "-"))
    if len(weekdays) <= 1:
        return [part]
    opener = re.split("[-– ]", part)[0]
    start = min(own) if len(own := weekdays_in(opener)) == 1 else 0
    letters = None if opener.capitalize() in _FULL_NAMES else 3
    return [
        _FULL_NAMES[day][:letters] for day in sorted(weekdays, key=lambda d: (d - start) % WEEK)
    ]


def _steps(part: str, last: int) -> range:
    if last < 0:
        raise InputError(f"the days {part} end before they begin")
    _require_few(last + 1)
    return range(last + 1)


def _require_few(days: int) -> None:
    if days > MOST_DAYS:
        raise InputError(f"{days:,} days is past the limit of {MOST_DAYS}")


def _date(name: Day) -> date | None:
    with suppress(ValueError):
        return date.fromisoformat(name) if isinstance(name, str) and _DATES.match(name) else None
    return None


def _valid_date(text: str) -> date:
    if (day := _date(text)) is None:
        raise InputError(f"{text} is not a date")
    return day
