"""The values in one of VROOM's objects. What VROOM refuses is refused, null and 60.0 included."""

import reprlib
from collections.abc import Mapping
from itertools import pairwise
from numbers import Integral, Real
from typing import Any, NamedTuple, NoReturn

import numpy as np

from jaxvrp.errors import InputError
from jaxvrp.problem.spans import MOST_WINDOWS

LARGEST = 2**32 - 1
_LARGEST_ID = 2**64 - 1
_LARGEST_COORDINATE = 1e15

Window = tuple[int, int]
ALWAYS: Window = 0, LARGEST


class Place(NamedTuple):
    location: list[float] | None
    location_index: int | None

    def given(self) -> dict[str, Any]:
        return {key: value for key, value in self._asdict().items() if value is not None}


def is_whole(value: Any, most: int = LARGEST) -> bool:
    if type(value) is int:  # Asking an abstract class takes ten times as long.
        return 0 <= value <= most
    return isinstance(value, Integral) and not isinstance(value, bool) and 0 <= int(value) <= most


def is_number(value: Any) -> bool:
    return type(value) is float or (isinstance(value, Real) and not isinstance(value, bool))


def is_array(value: Any) -> bool:
    return isinstance(value, list | tuple) or (isinstance(value, np.ndarray) and value.ndim > 0)


class Entry:
    """An object, and what errors call it. Keys that nobody asks for are ignored, as in VROOM."""

    def __init__(self, given: Any, title: str) -> None:
        if not isinstance(given, dict | Mapping):
            raise InputError(f"Invalid {title}: it must be an object, not {reprlib.repr(given)}.")
        self.given, self.title = given, title

    def __contains__(self, key: str) -> bool:
        return key in self.given

    def refuse(self, key: str, wanted: str) -> NoReturn:
        if key not in self:
            raise InputError(f"Missing {key} for {self.title}.")
        found = reprlib.repr(self.given[key])
        raise InputError(f"Invalid {key} for {self.title}: it must be {wanted}, not {found}.")

    def identify(self, title: str) -> int:
        """Its id, by which errors call it from now on, at the title's {}."""
        if not is_whole(self.given.get("id"), _LARGEST_ID):
            self.refuse("id", "a whole number, 0 or more")
        self.title = title.format(self.given["id"])
        return int(self.given["id"])

    def whole(self, key: str, default: int = 0, most: int = LARGEST) -> int:
        if not is_whole(value := self.given.get(key, default), most):
            self.refuse(key, f"a whole number from 0 to {most}")
        return int(value)

    def optional(self, key: str) -> int | None:
        return self.whole(key) if key in self else None

    def text(self, key: str) -> str:
        if not isinstance(value := self.given.get(key, ""), str):
            self.refuse(key, "text")
        return value

    def array(self, key: str, most: int | None = None) -> list[Any]:
        if not is_array(values := self.given.get(key, [])):
            self.refuse(key, "an array")
        if most is not None and len(values) > most:
            raise InputError(
                f"Too many entries in {key} for {self.title}: {len(values):,} is past the limit"
                f" of {most:,}."
            )
        return list(values)

    def part(self, key: str) -> "Entry":
        return Entry(self.given.get(key, {}), f"{key} of {self.title}")

    def wholes(self, key: str, most: int | None = None) -> list[int]:
        if not all(map(is_whole, values := self.array(key, most))):
            self.refuse(key, f"whole numbers from 0 to {LARGEST}")
        return list(map(int, values))

    def amounts(self, key: str, measures: int) -> list[int]:
        values = self.wholes(key) if key in self else [0] * measures
        if len(values) != measures:
            raise InputError(
                f"Inconsistent {key} length for {self.title}: {len(values)} instead of {measures},"
                " which is the length of the first vehicle's capacity."
            )
        return values

    def by_type(self, key: str) -> dict[str, int]:
        if key not in self:
            return {}
        times = self.part(key)
        if "" in times:
            raise InputError(f"Empty type in {key} for {self.title}.")
        return {name: times.whole(name) for name in times.given}

    def place(self, key: str) -> Place | None:
        position = self.array(key)[:2] if key in self else None
        if position is not None:
            usable = [float(x) for x in position if is_number(x) and abs(x) < _LARGEST_COORDINATE]
            position = usable if len(usable) == 2 else self.refuse(key, "[lon, lat]")
        index = self.optional(f"{key}_index")
        return None if position is None and index is None else Place(position, index)

    def window(self) -> Window:
        return self._window("time_window", self.given.get("time_window", ALWAYS))

    def windows(self) -> list[Window]:
        if "time_windows" not in self:
            return [ALWAYS]
        listed = self.array("time_windows", MOST_WINDOWS)
        windows = sorted(self._window("time_windows", each) for each in listed)
        if not windows:
            raise InputError(f"Empty time_windows for {self.title}.")
        if any(later[0] <= earlier[1] for earlier, later in pairwise(windows)):
            raise InputError(f"Overlapping time_windows for {self.title}.")
        return windows

    def _window(self, key: str, given: Any) -> Window:
        if not (is_array(given) and len(given) >= 2 and all(map(is_whole, given[:2]))):
            pair = "[start, end] in whole seconds"
            self.refuse(key, pair if key == "time_window" else f"an array of {pair}")
        start, end = map(int, given[:2])
        if end < start:
            raise InputError(
                f"Invalid {key} for {self.title}: [{start}, {end}] ends before it starts."
            )
        return start, end


def open_ended(window: Window) -> tuple[int, int | None]:
    return window[0], None if window[1] == LARGEST else window[1]
