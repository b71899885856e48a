"""A fleet as it was given, before the stops settle its depots, units and clock."""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from jaxvrp.errors import InputError
from jaxvrp.formats.cells.cell import Cell
from jaxvrp.formats.draft import Draft
from jaxvrp.formats.fleets.drivers_hours import within_hours
from jaxvrp.formats.hours import Written, is_dated
from jaxvrp.formats.options import DriversHours
from jaxvrp.formats.tables.files import Found
from jaxvrp.formats.tables.measures import Limit, measure_in
from jaxvrp.formats.tables.wanted import name_key
from jaxvrp.problem.clock import TimeUnit
from jaxvrp.problem.fleet import check_count
from jaxvrp.problem.vehicle import Vehicle

Capacity = float | Mapping[str, float] | None


class Units(NamedTuple):
    time: TimeUnit
    """The instance's."""
    stated: TimeUnit | None
    """Of times in plain numbers, if an option says."""
    kilometres: bool
    """Whether distances are known to count them."""


class GivenFleet(ABC):
    places: list[tuple[Cell, Cell]]
    """Where each vehicle starts and ends."""
    reload_places: list[list[Cell]]
    limits: list[Limit]
    speeds: list[float | None]
    """In km/h."""
    profiles: list[str | None]
    depots: Found | None = None
    """A sheet of them."""
    currency = ""
    days: Sequence[Cell] = ()
    """Of each vehicle of a table, once its shifts are read, if several days are planned."""
    aliases: Mapping[str, list[int]]
    """The rows that go by each name, registration, type or driver, by its `name_key`."""
    drivers: Mapping[str, list[int]]
    """Those of drivers alone."""

    @abstractmethod
    def place(self, row: int, field: str) -> str:
        """Where a field of `Vehicle` stood."""

    @abstractmethod
    def shifts_as_written(self, draft: Draft, unit: TimeUnit | None) -> Written:
        """Without a change to the draft."""

    @abstractmethod
    def read_shifts(self, draft: Draft, unit: TimeUnit | None) -> None:
        """Into the draft, whose clock they may set."""

    @abstractmethod
    def vehicles(self, draft: Draft, units: Units) -> list[Vehicle]:
        """Still without their depots."""


class ListedFleet(GivenFleet):
    """Vehicles from Python, which are in the instance's units already."""

    def __init__(self, vehicles: Sequence[Vehicle], rules: DriversHours | None) -> None:
        listed = isinstance(vehicles, Sequence) and all(isinstance(v, Vehicle) for v in vehicles)
        if not (listed and vehicles):
            raise InputError("the fleet must be a path, or a list of at least one jaxvrp.Vehicle")
        check_count("rows of vehicles", len(vehicles))
        self._vehicles, self._rules, self.drivers = vehicles, rules, {}
        typed: dict[str, list[int]] = {}
        for row, vehicle in enumerate(vehicles):
            if vehicle.type:
                typed.setdefault(name_key(vehicle.type), []).append(row)
        own = {name_key(str(v.name)): [row] for row, v in enumerate(vehicles) if v.name}
        self.aliases = typed | own
        self.reload_places = [
            [Cell(str(stop), self.place(row, "reload_at")) for stop in vehicle.reload_at]
            for row, vehicle in enumerate(vehicles)
        ]
        self.profiles = [vehicle.profile for vehicle in vehicles]
        self.speeds = [vehicle.speed and vehicle.speed * 60 for vehicle in vehicles]
        self.places = [(self._cell(r, "start"), self._cell(r, "end")) for r in range(len(vehicles))]
        limits: dict[str, Limit] = {}
        for row, vehicle in enumerate(vehicles):
            for name in _by_measure(vehicle.capacity):
                if name not in limits:
                    limits[name] = Limit(measure_in(name), self.place(row, "capacity"), True)
        self.limits = list({limit.measure: limit for limit in limits.values()}.values())

    def place(self, row: int, field: str) -> str:
        return f"fleet[{row}].{field}"

    def shifts_as_written(self, draft: Draft, unit: TimeUnit | None) -> Written:
        spans = [(each.opens or -math.inf, each.closes or math.inf) for each in self._vehicles]
        daily = draft.clock == "date" and not any(is_dated(t) for span in spans for t in span)
        return Written(spans, "time" if daily else draft.clock)

    def read_shifts(self, draft: Draft, unit: TimeUnit | None) -> None:
        """They are on its clock as they are."""
        for row, span in enumerate(self.shifts_as_written(draft, unit).spans):
            if draft.several_days and draft.clock == "time" and any(map(is_dated, span)):
                raise InputError(
                    f"{self.place(row, 'opens')}: over several days a shift is in minutes since"
                    " midnight; give its dates as the vehicle's days"
                )

    def vehicles(self, draft: Draft, units: Units) -> list[Vehicle]:
        def named(limit: Capacity) -> Capacity:
            limits = _by_measure(limit).items()
            return draft.as_capacity({measure_in(name).name: most for name, most in limits})

        return [
            replace(
                within_hours(vehicle, self._rules, units.time),
                capacity=named(vehicle.capacity),
                initial_load=named(vehicle.initial_load),
                breaks=[replace(each, max_load=named(each.max_load)) for each in vehicle.breaks],
            )
            for vehicle in self._vehicles
        ]

    def _cell(self, row: int, field: str) -> Cell:
        value = getattr(self._vehicles[row], field)
        return Cell("" if value is None else str(value), self.place(row, field))


def _by_measure(capacity: Capacity) -> Mapping[str, float]:
    return capacity if isinstance(capacity, Mapping) else {} if capacity is None else {"": capacity}
