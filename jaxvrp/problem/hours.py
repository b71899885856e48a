"""When stops may be served, and how long that takes. Times are on the instance's clock."""

from collections.abc import Sequence
from typing import Any, NamedTuple, get_args

import numpy as np
from jaxtyping import Bool, Float, Int

from jaxvrp.problem import spans, validation
from jaxvrp.problem.clock import Clock, TimeUnit
from jaxvrp.problem.numbering import ByStop, Numbering
from jaxvrp.problem.validation import LARGEST_VALUE, frozen, refuse
from jaxvrp.problem.vehicle import Vehicle

_UNUSABLE = "{} is not a usable time"


class Hours:
    def __init__(
        self,
        rows: Numbering,
        opens: Any,
        closes: Any,
        windows: Any,
        releases: Any,
        fleet: Sequence[Vehicle] | None,
        clock: Clock,
        time_unit: TimeUnit,
        late_cost: Any = None,
        max_late: Any = None,
        by_day: bool = False,
    ) -> None:
        self.clock: Clock = validation.one_of("clock", clock, get_args(Clock))
        self.time_unit: TimeUnit = validation.one_of("time_unit", time_unit, get_args(TimeUnit))
        self.releases: ByStop | None = rows.ordered(_releases(rows, releases))
        shifts = [vehicle.opens for vehicle in fleet or () if vehicle.opens is not None]
        listed = spans.stops_windows(rows, windows, by_day)
        first, last = _open_hours(rows, opens, closes, listed, shifts)
        self.opens: ByStop = rows.ordered(first)
        self.closes: ByStop = rows.ordered(last)
        self.windows: Float[np.ndarray, "stop window 2"] | None = None
        """Only if some stop has several."""
        if max(map(len, listed)) > 1:
            self.windows = rows.ordered(spans.tabled(listed, first, last))
        self.late_cost: ByStop
        """For each hour after its last window. It is 0 where that is free, or not allowed."""
        self.max_late: ByStop
        """0 for a stop whose windows are hard."""
        self.late_cost, self.max_late = map(rows.ordered, _leeway(rows, late_cost, max_late, last))

    def windows_of(self, row: int) -> list[spans.Window]:
        if self.windows is None:
            return [(float(self.opens[row]), float(self.closes[row]))]
        return list(spans.merged(self.windows[row].tolist()))


class Task(NamedTuple):
    """How long a part of a visit takes."""

    usual: ByStop
    by_type: dict[str, ByStop]

    @classmethod
    def of(cls, rows: Numbering, field: str, usual: Any, by_type: Any) -> "Task":
        def times(given: Any) -> ByStop:
            return rows.ordered(rows.amounts(field, given))

        return cls(times(usual), {str(name): times(own) for name, own in (by_type or {}).items()})

    def by_types(self, types: Sequence[str]) -> Float[np.ndarray, "type stop"]:
        return np.array([self.by_type.get(name, self.usual) for name in types])


class Stays:
    """A visit is a setup, unless the stop before is of the same site, and then a service."""

    def __init__(
        self, rows: Numbering, service: Task, setup: Task, sites: Any, coordinates: Any
    ) -> None:
        """`coordinates` are by row."""
        self.service, self.setup = service, setup
        self.has_setup = any(times.any() for times in (setup.usual, *setup.by_type.values()))
        self.sites: Int[np.ndarray, " stop"] = np.arange(len(rows.ids))
        if sites is not None:
            self.sites = rows.ordered(
                np.unique(rows.numbers("sites", sites), return_inverse=True)[1]
            )
        elif self.has_setup and coordinates is not None:
            self.sites = np.unique(coordinates, axis=0, return_inverse=True)[1]


def _releases(rows: Numbering, given: Any) -> ByStop | None:
    """Minus infinity for goods that are ready; None if all are."""
    times = _times(rows, "releases", given, -np.inf)
    refuse("releases", _unusable(times), times, rows.ids, _UNUSABLE)
    times[rows.depots] = -np.inf
    return frozen(times) if np.isfinite(times).any() else None


def _leeway(
    rows: Numbering, late_cost: Any, max_late: Any, closes: ByStop
) -> tuple[ByStop, ByStop]:
    """Either makes a stop's window soft: a price without a cap, or a cap without a price."""
    price, most = (
        _times(rows, "late_cost", late_cost, np.nan),
        _times(rows, "max_late", max_late, np.nan),
    )
    most = np.where(np.isnan(most), np.where(price > 0, np.inf, 0), most)
    refuse("max_late", most < 0, most, rows.ids, "{} is negative")
    most[rows.depots] = 0
    most[np.isinf(closes)] = 0
    return frozen(
        rows.amounts("late_cost", np.where(np.isnan(price), 0, price)) * (most > 0)
    ), frozen(most)


def _open_hours(
    rows: Numbering, opens: Any, closes: Any, listed: spans.Listed, shifts: list[float]
) -> tuple[ByStop, ByStop]:
    """A depot with no opening time opens at 0, or with its first customer if that is earlier.

    Any other stop without one opens with the first depot to open, or the first of the `shifts`.
    A stop with `listed` windows opens with the first of them, and closes with the last.
    """
    first, last = _times(rows, "opens", opens, -np.inf), _times(rows, "closes", closes, np.inf)
    for row, own in enumerate(listed):
        if own:
            first[row], last[row] = own[0][0], own[-1][1]
    refuse("opens", _unusable(first), first, rows.ids, _UNUSABLE)
    refuse("closes", ~(last > -LARGEST_VALUE), last, rows.ids, _UNUSABLE)
    refuse("closes", last < first, last, rows.ids, "the window closes before it opens")
    if first[0] == -np.inf:
        first[0] = min(first[np.isfinite(first)].min(initial=0), last.min(), *shifts)
    dawn = min([*filter(np.isfinite, first[rows.depots]), *shifts])
    return frozen(np.where(np.isinf(first), np.minimum(dawn, last), first)), frozen(last)


def _times(rows: Numbering, field: str, given: Any, for_none: float) -> ByStop:
    values = np.array(given, dtype=object)
    return rows.numbers(field, np.where(np.equal(values, np.array(None)), for_none, values))


def _unusable(times: ByStop) -> Bool[np.ndarray, " stop"]:
    return ~(abs(times) < LARGEST_VALUE) & (times != -np.inf)
