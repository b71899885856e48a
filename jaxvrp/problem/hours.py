"""When stops may be served, and how long that takes. Times are on the instance's clock."""

from collections.abc import Sequence
from typing import Any, NamedTuple, get_args

import numpy as np
from jaxtyping import Float, Int

from jaxvrp.problem import spans, validation
from jaxvrp.problem.clock import Clock, TimeUnit
from jaxvrp.problem.numbering import Numbering
from jaxvrp.problem.vehicle import Vehicle

ByStop = Float[np.ndarray, " stop"]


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
    ) -> None:
        self.clock: Clock = validation.one_of("clock", clock, get_args(Clock))
        self.time_unit: TimeUnit = validation.one_of("time_unit", time_unit, get_args(TimeUnit))
        self.releases: ByStop | None
        self.releases = rows.ordered(validation.releases(releases, rows.ids, rows.depots))
        shifts = [vehicle.opens for vehicle in fleet or () if vehicle.opens is not None]
        listed = spans.stops_windows(windows, rows.ids, rows.depots)
        first, last = validation.windows(opens, closes, listed, rows.ids, rows.depots, shifts)
        self.opens: ByStop = rows.ordered(first)
        self.closes: ByStop = rows.ordered(last)
        self.windows: Float[np.ndarray, "stop window 2"] | None = None
        """Only if some stop has several."""
        if max(map(len, listed)) > 1:
            self.windows = rows.ordered(spans.tabled(listed, first, last))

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
        times = rows.amounts(field, usual)
        return cls(times, {str(k): rows.amounts(field, own) for k, own in (by_type or {}).items()})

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
            self.sites = rows.ordered(validation.sites(sites, rows.ids))
        elif self.has_setup and coordinates is not None:
            self.sites = np.unique(coordinates, axis=0, return_inverse=True)[1]
