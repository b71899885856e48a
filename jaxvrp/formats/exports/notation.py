"""How times, loads and costs are written for people: on lists, on the page and in the terminal.

The page writes its own with `report/assets/notation.js`, and a test holds the two to the same text.
Files for programs have no units, and use `problem/clock.py`.
"""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np
from jaxtyping import Float

from jaxvrp.formats.versions import names_measures
from jaxvrp.plans.objectives import OBJECTIVES, measure_of
from jaxvrp.problem.clock import MINUTES, Clock, format_number, format_time
from jaxvrp.problem.instance import Instance

LOAD_DECIMALS = 3
_DAY = 24 * 60
_UNIX_TIMES = 10**9
"""From 2001 on. No day is counted in so many seconds."""
_NOISE = 1e-6
"""A sum that is a half but for its last bits is rounded as a half."""
_TIME_UNITS = {"seconds": "s", "minutes": "min", "hours": "h"}


class Notation:
    """One instance's clock and units. Where the data names no unit, numbers are bare."""

    def __init__(self, instance: Instance, terminal: bool = False) -> None:
        """The `terminal` has two decimals and no separators, as published results do."""
        self.instance, self._terminal = instance, terminal
        units = instance.provenance.units
        self.clock: Clock = instance.clock
        self.minute = 1
        """How many of the instance's units make the clock's minute."""
        if instance.provenance.vroom:  # Seconds from midnight or Unix times, which nobody reads.
            self.clock = "date" if instance.kinds.opens.max() >= _UNIX_TIMES else "time"
            self.minute = 60
        real = self.clock != "number" or instance.geographic or instance.time_unit != "minutes"
        self.seconds = round(60 * MINUTES[instance.time_unit]) if real else None
        """In one unit of a duration, if the data says."""
        measured = instance.computes_distances or instance.provenance.on_roads
        self.distance_unit = "km" if instance.geographic and measured else units.distance
        self.currency = units.currency
        self.load_units = list(units.loads)
        if len(self.load_units) != len(instance.measures):
            self.load_units = [""] * len(instance.measures)
        self.load_names = [
            name
            if names_measures(instance) and not (unit and self.load_units.count(unit) == 1)
            else ""
            for name, unit in zip(instance.measures, self.load_units, strict=True)
        ]
        """Empty where the unit alone tells the measure."""

    def moment(self, time: float) -> str:
        """To the minute: 08:30, 02:50 (+1 day), or with its date."""
        if self.clock == "number":
            return self._number(time, 2) if self._terminal else self._number(_tenths(time), 1)
        minutes = int(nearest(time / self.minute))
        if self.clock == "date":
            return format_time(minutes, "date")
        day, minutes = divmod(minutes, _DAY)
        return format_time(minutes, "time") + f" ({day:+,} day{'s' * (abs(day) > 1)})" * bool(day)

    def window(self, opens: float, closes: float) -> str:
        if math.isinf(opens):
            return "" if math.isinf(closes) else f"until {self.moment(closes)}"
        if math.isinf(closes):
            return f"from {self.moment(opens)}"
        first, last = self.moment(opens), self.moment(closes)
        time, mark, day = first.partition(" (")
        return f"{time if mark and last.endswith(mark + day) else first}–{last}"

    def duration(self, length: float) -> str:
        if self.seconds is None:
            return self._plain(length).removesuffix(".0")
        if 0 < (seconds := int(nearest(length * self.seconds))) < 60:
            return f"{seconds} s"
        hours, minutes = divmod(int(nearest(length * self.seconds / 60)), 60)
        if not hours:
            return f"{minutes} min"
        return f"{hours} h {minutes} min" if minutes else f"{hours} h"

    def distance(self, length: float) -> str:
        return _joined(self._plain(length), self.distance_unit)

    def money(self, amount: float) -> str:
        """£12.50, but CHF 12.50."""
        digits = f"{amount:.2f}" if self._terminal else f"{amount:,.2f}"
        return self.currency + " " * self.currency[-1:].isalpha() + digits

    def load(self, measure: int, *amounts: float, between: str = " of ") -> str:
        """In one measure: 40 kg, or 40 of 100 kg."""
        digits = between.join(self._number(amount, LOAD_DECIMALS) for amount in amounts)
        return _joined(digits, self.load_units[measure])

    def loads(self, *amounts: Iterable[float]) -> str:
        """In every measure: 40 kg, 2 m³. With a second row, as parts of those wholes."""
        return ", ".join(
            _joined(self.load_names[measure], self.load(measure, *each))
            for measure, each in enumerate(zip(*amounts, strict=True))
        )

    def figure(self, objective: str, value: float) -> str:
        """A plan's value of any objective."""
        measure = measure_of(self.instance, objective)
        if not math.isfinite(value):
            return str(value)
        if measure == "count" or (measure == "prize" and value % 1 == 0 and not self._terminal):
            return self._number(value, 0)
        time = self.duration if self.seconds else self._plain
        writers = {"money": self.money, "time": time, "distance": self.distance}
        return writers.get(measure or "", self._plain)(value)

    def unit(self, objective: str) -> str:
        """That of the objective's bare numbers, as on an axis."""
        time = _TIME_UNITS[self.instance.time_unit] if self.seconds else ""
        units = {"money": self.currency, "time": time, "distance": self.distance_unit}
        return units.get(measure_of(self.instance, objective) or "", "")

    def for_page(self) -> dict[str, Any]:
        return {
            "clock": self.clock,
            "minute": self.minute,
            "seconds": self.seconds,
            "distanceUnit": self.distance_unit,
            "currency": self.currency,
            "loadUnits": self.load_units,
            "loadNames": self.load_names,
            "measureOf": {name: measure_of(self.instance, name) for name in OBJECTIVES},
        }

    def _number(self, value: float, decimals: int) -> str:
        """Without trailing zeros."""
        return format_number(value + 0.0, decimals, separator="" if self._terminal else ",")

    def _plain(self, value: float) -> str:
        if self._terminal:
            return bare_figure(float(value))
        if 0 < abs(value) < 1:  # Two significant digits.
            decimals = min(1 - math.floor(math.log10(abs(value))), 12)
            return self._number(nearest(value * 10**decimals) / 10**decimals, decimals)
        return f"{_tenths(value):,.1f}"


def bare_figure(value: float) -> str:
    """For the terminal. Counts as they are; others with two decimals, or more if they are small."""
    if isinstance(value, int):
        return str(value)
    return f"{value:.2f}" if value == 0 or abs(value) >= 1 else f"{value:.4g}"


def nearest(values: Float[np.ndarray, "*shape"] | float) -> Any:
    """Halves go up."""
    return np.floor(values + 0.5 + _NOISE)


def _tenths(value: float) -> float:
    return float(nearest(value * 10) / 10)


def _joined(*words: str) -> str:
    return " ".join(filter(None, words))
