"""The fleet as arrays. Vehicles that differ only in name are one kind, as are identical vans."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property, reduce
from typing import Any

import numpy as np
from jaxtyping import Bool, Float, Int

from jaxvrp.errors import InputError
from jaxvrp.problem.clock import MINUTES, format_time
from jaxvrp.problem.fleet import Fleet, by_measure, check_count
from jaxvrp.problem.stops import Stops, Words
from jaxvrp.problem.travel import ByLeg, Rows, Travel
from jaxvrp.problem.validation import StopId
from jaxvrp.problem.vehicle import OPEN_END, Vehicle, VehicleError
from jaxvrp.problem.workdays import Workdays

NOWHERE = -1
"""The row at which an open route ends."""
ByKind = Float[np.ndarray, " kind"]


class VehicleTypes:
    """Times are on the instance's clock, and limits that do not exist are infinite."""

    def __init__(
        self, fleet: Fleet, stops: Stops, travel: Travel, workdays: Workdays | None = None
    ) -> None:
        self.fleet, self._stops, self._travel, self.workdays = fleet, stops, travel, workdays
        hours, stays, speed = stops.hours, stops.stays, travel.map.speed
        alike = Vehicle(count=None, start=stops.ids[0], end=stops.ids[0])
        self.vehicles = _grouped(fleet.vehicles or [alike], stops.access.allowed or ())
        """The fleet's rows of each kind."""
        self.of = {str(v.name): kind for kind, rows in enumerate(self.vehicles) for v in rows}
        """Each vehicle's kind, by its name as text. Of several days, on the first."""
        self.each_day = len(self.vehicles)
        """So many kinds on, the same vehicles have the next day."""
        if workdays:
            masks = workdays.masks(fleet.vehicles or ())
            self.vehicles = _on_each_day(self.vehicles, workdays, masks, stops)
        self.day = np.arange(len(self.vehicles)) // self.each_day
        self.count = np.array([sum(map(number_of, rows)) for rows in self.vehicles], float)
        self._models = [rows[0] for rows in self.vehicles]
        ends = [NOWHERE if v.end == OPEN_END else stops.row_of[str(v.end)] for v in self._models]
        self.unrooted = np.array([str(v.start) not in stops.row_of for v in self._models])
        """Whether its route begins at its first stop. Its `start` is then 0, and costs no drive."""
        self.start = np.array([stops.row_of.get(str(vehicle.start), 0) for vehicle in self._models])
        self.end = np.array(ends)

        returns = self.end != NOWHERE
        shift = self.column("opens", -np.inf)
        self.opens = np.maximum(shift, hours.opens[self.start])
        anywhere = np.where(np.isfinite(shift), shift, hours.opens.min())
        self.opens = np.where(self.unrooted, anywhere, self.opens)
        self.ends_from = np.where(returns, hours.opens[self.end], self.opens)
        """When its last depot opens."""
        home_closes = np.where(returns, hours.closes[self.end], np.inf)
        self.closes = np.minimum(self.column("closes"), home_closes)
        if workdays:
            self.closes = np.where(np.isinf(self.closes), workdays.ends(self.opens), self.closes)
        own = [[stops.row_of[str(stop)] for stop in v.reload_at] for v in self._models]
        own = [rows or [start] for rows, start in zip(own, self.start.tolist(), strict=True)]
        self.reload_depots = np.array([np.resize(rows, max(map(len, own))) for rows in own])
        """For each kind: the rows at which it may reload. Short lists repeat themselves."""
        self.reloads_from = hours.opens[self.reload_depots].max(1)
        self.reloads_by = np.minimum(self.closes, hours.closes[self.reload_depots].min(1))
        """Between these, all of them are open."""
        start_closes = np.where(self.unrooted, np.inf, hours.closes[self.start])
        self.leaves_by = np.minimum(
            np.minimum(self.closes, start_closes), self.column("latest_start")
        )
        self.capacity = np.array(
            [
                self._by_measure(kind, "capacity", vehicle.capacity, fleet.capacities)
                for kind, vehicle in enumerate(self._models)
            ]
        )
        """For each kind and measure."""
        own_speed = self.column("speed", speed)
        pace = speed / own_speed if travel.given_durations is None else own_speed**0
        self.pace = pace / self.column("speed_factor")
        """Its driving times, as multiples of the instance's."""
        self.fixed_cost = self.column("fixed_cost")
        self.cost_per_distance = self.column("cost_per_distance")
        self.cost_per_time, self.cost_per_driving, self.cost_per_task = (
            self.column(f"cost_per_{what}") * MINUTES[hours.time_unit] / 60
            for what in ("hour", "driving_hour", "task_hour")
        )
        hourly, overtime = (
            self.column("cost_per_hour"),
            self.column("overtime_cost_per_hour", np.nan),
        )
        self.overtime_premium = np.nan_to_num(overtime - hourly) * MINUTES[hours.time_unit] / 60
        """On top of `cost_per_time`, for route time beyond `overtime_after`."""
        self.overtime_after = self.column("overtime_after")
        self.reloads, self.loading_time = self.column("reloads"), self.column("loading_time")
        self.reload_time = self.column("reload_time") + self.loading_time
        elsewhere = (self.reload_depots != self.start[:, None]).any(1) | self.unrooted
        self.reloads_elsewhere = bool((elsewhere & (self.reloads > 0)).any())
        loads = enumerate(vehicle.initial_load for vehicle in self._models)
        self.initial_load = np.array([self._by_measure(k, "initial_load", v, 0) for k, v in loads])
        for kind in np.flatnonzero((self.initial_load > self.capacity).any(1)).tolist():
            raise self._error(kind, "initial_load", "its initial load is more than its capacity")
        self.breaks = [tuple(vehicle.breaks) for vehicle in self._models]
        self.break_loads = [
            [self._by_measure(kind, "breaks", pause.max_load, np.inf) for pause in breaks]
            for kind, breaks in enumerate(self.breaks)
        ]
        self.profile = np.array([self._profile(kind) for kind in range(len(self))])
        known = {*stays.service.by_type, *stays.setup.by_type}
        typed = [str(vehicle.type) if vehicle.type in known else "" for vehicle in self._models]
        types = list(dict.fromkeys(typed))
        self.type = np.array([types.index(name) for name in typed])
        self.service, self.setup = stays.service.by_types(types), stays.setup.by_types(types)
        """Both for each type and stop."""
        self.unlocked: Bool[np.ndarray, "stop kind"] | None = None
        """Where a roster has a say in who may come."""
        self.due: Bool[np.ndarray, "stop kind"] | None = None
        """Over several days: whether the kind's day is one of the stop's."""
        self._check_shifts()

    def __len__(self) -> int:
        return len(self.vehicles)

    def column(self, field: str, otherwise: float = np.inf) -> ByKind:
        values = (getattr(vehicle, field) for vehicle in self._models)
        return np.array([otherwise if value is None else value for value in values], float)

    @cached_property
    def break_parts(self) -> Float[np.ndarray, "2 kind"]:
        """Of its break after driving. One that cannot be split has its whole length in both."""
        return np.array([v.break_split or [v.driving_break] * 2 for v in self._models]).T

    def ways_home(self, kind: int, rows: Int[np.ndarray, " stop"]) -> Float[np.ndarray, "2 stop"]:
        """Distances and durations to where its route ends."""
        if self.end[kind] == NOWHERE:
            return np.zeros((2, len(rows)))
        return np.array(self.legs(kind, rows, self.end[kind]))

    def legs(self, kind: Rows, origin: Rows, target: Rows) -> tuple[ByLeg, ByLeg]:
        """Distances and durations, by its profile and at its pace.

        For a vehicle without a start they are 0 from row 0, so a way on from a reload needs `ways`.
        """
        lengths, durations = self.ways(kind, origin, target)
        if not self._any_unrooted:
            return lengths, durations
        free = self.unrooted[kind] & np.equal(origin, 0)
        return np.where(free, 0, lengths), np.where(free, 0, durations)

    @cached_property
    def _any_unrooted(self) -> bool:
        return bool(self.unrooted.any())

    def reload_depot(self, kind: Rows, origin: Rows, target: Rows) -> Any:
        """For a reload between two customers: where the next one's goods lie, or the nearest."""
        if self.reload_depots.shape[1] == 1:
            return self.reload_depots[kind, 0] + 0 * origin * target
        kind, origin, target = (
            each[..., None] for each in np.broadcast_arrays(kind, origin, target)
        )
        depots = self.reload_depots[kind][..., 0, :]
        detour = self.ways(kind, origin, depots)[0] + self.ways(kind, depots, target)[0]
        detour = np.where(depots == self._stops.goods.depot[target], -1, detour)
        return np.take_along_axis(depots, detour.argmin(-1)[..., None], -1)[..., 0]

    def ways(self, kind: Rows, origin: Rows, target: Rows) -> tuple[ByLeg, ByLeg]:
        if profiles := self._travel.profiles:
            cell = self.profile[kind], origin, target
            return profiles.distances[cell], profiles.durations[cell] * self.pace[kind]
        lengths, durations = self._travel.legs(origin, target)
        return lengths, durations * self.pace[kind] if self.fleet.vehicles else durations

    def stay(self, kind: Rows, origin: Rows, target: Rows) -> tuple[ByLeg, ByLeg]:
        """Setup and service at `target`."""
        sites, cell = self._stops.stays.sites, (self.type[kind], target)
        return self.setup[cell] * (sites[origin] != sites[target]), self.service[cell]

    def name(self, kind: int) -> StopId | None:
        return self._models[kind].name

    def lacks(self, kind: int, row: int) -> list[str]:
        """The skills that a stop needs, and the kind does not have."""
        skills = set(map(str.casefold, self._models[kind].skills))
        needs = self._stops.access.needs[row] if self._stops.access.needs else ()
        return [need for need in needs if need.casefold() not in skills]

    @cached_property
    def permitted(self) -> Bool[np.ndarray, "stop kind"]:
        return self.permitted_any_day if self.due is None else self.permitted_any_day & self.due

    @cached_property
    def permitted_any_day(self) -> Bool[np.ndarray, "stop kind"]:
        masks = self.unlocked, self.supplied if self._stops.goods.has_origins else None
        return reduce(np.logical_and, (mask for mask in masks if mask is not None), self.qualified)

    @cached_property
    def supplied(self) -> Bool[np.ndarray, "stop kind"]:
        """Whether it starts, or may reload, where a stop's goods lie."""
        depot = self._stops.goods.depot[:, None]
        reloads_there = (depot[..., None] == self.reload_depots).any(2) & (self.reloads > 0)
        return (depot < 0) | ((depot == self.start) & ~self.unrooted) | reloads_there

    @cached_property
    def qualified(self) -> Bool[np.ndarray, "stop kind"]:
        """By skills, and by the vehicles that a stop names."""
        access, none = self._stops.access, [()] * len(self._stops.ids)
        wishes = list(zip(access.needs or none, access.allowed or none, strict=True))
        skills = [set(map(str.casefold, vehicle.skills)) for vehicle in self._models]
        names = [str(vehicle.name).casefold() for vehicle in self._models]
        known = {}
        for wish in set(wishes):
            needs, named = (set(map(str.casefold, words)) for words in wish)
            pairs = zip(skills, names, strict=True)
            known[wish] = [needs <= has and (not named or name in named) for has, name in pairs]
        return np.array([known[wish] for wish in wishes])

    def _by_measure(
        self, kind: int, field: str, given: Any, otherwise: Any
    ) -> Float[np.ndarray, " measure"]:
        try:
            return by_measure(given, self._stops.orders.measures, otherwise)
        except InputError as error:
            raise self._error(kind, field, str(error)) from None

    def _profile(self, kind: int) -> int:
        name, profiles = self._models[kind].profile, self._travel.profiles
        if name is None:
            return 0
        if not profiles or name not in profiles.names:
            raise self._error(kind, "profile", f"there are no matrices for its profile, {name}")
        return profiles.names.index(name)

    def _check_shifts(self) -> None:
        clock = self._stops.hours.clock
        loaded = self.opens + self.loading_time
        working = (self.count > 0) | (self.workdays is None)
        for kind in np.flatnonzero(working & (loaded > self.column("latest_start"))):
            cause = f"it cannot leave before {format_time(loaded[kind], clock)}"
            raise self._error(
                int(kind), "latest_start", f"{cause}, which is after its latest start"
            )
        too_late = (loaded > self.leaves_by) | (self.ends_from > self.closes)
        for kind in np.flatnonzero(working & too_late):
            first = max(loaded[kind], self.ends_from[kind])
            times = [format_time(t, clock) for t in (first, self.leaves_by[kind])]
            cause = f"its shift and its depots' hours leave no time: from {times[0]} to {times[1]}"
            raise self._error(int(kind), "opens", cause)

    def _error(self, kind: int, field: str, cause: str) -> VehicleError:
        row = [vehicle.name for vehicle in self.fleet.vehicles or ()].index(self.name(kind))
        return VehicleError(field, row, self.name(kind), cause)


def number_of(vehicle: Vehicle) -> float:
    return np.inf if vehicle.count is None else int(vehicle.count)


def _grouped(fleet: Sequence[Vehicle], allowed: Words) -> list[list[Vehicle]]:
    wanted_by: dict[str, list[int]] = {}
    for row, names in enumerate(allowed):
        for name in names:
            wanted_by.setdefault(name.casefold(), []).append(row)
    kinds: dict[object, list[Vehicle]] = {}
    for vehicle in fleet:
        stops = tuple(wanted_by.get(str(vehicle.name).casefold(), ()))
        model = replace(vehicle, name=None, count=1, days=())
        kinds.setdefault((repr(model), stops), []).append(vehicle)
    check_count("kinds of vehicle", len(kinds))
    return list(kinds.values())


def _on_each_day(
    kinds: list[list[Vehicle]], workdays: Workdays, masks: dict[str, int], stops: Stops
) -> list[list[Vehicle]]:
    check_count("kinds of vehicle times days", len(kinds) * len(workdays.calendar))
    return [
        [workdays.on(day, vehicle, masks[str(vehicle.name)], stops) for vehicle in rows]
        for day in range(len(workdays.calendar))
        for rows in kinds
    ]
