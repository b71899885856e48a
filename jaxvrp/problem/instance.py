"""A routing problem in its user's own ids, units and clock."""

from __future__ import annotations

import warnings
from collections.abc import Collection, Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal, cast, get_args

import numpy as np
from jaxtyping import Bool, Float, Int
from numpy.typing import ArrayLike

from jaxvrp.errors import InputError, JaxvrpWarning
from jaxvrp.problem import geometry, orders, spans, validation
from jaxvrp.problem.clock import Clock, TimeUnit
from jaxvrp.problem.features import day_arguments, features, require_combinable
from jaxvrp.problem.fingerprint import fingerprint
from jaxvrp.problem.fleet import (
    Words,
    by_measure,
    check_count,
    check_restrictions,
    placed,
    stops_words,
)
from jaxvrp.problem.geometry import Rounding
from jaxvrp.problem.lots import Lots
from jaxvrp.problem.profiles import Profiles
from jaxvrp.problem.rules import RULES, Rule
from jaxvrp.problem.traffic import traffic_of
from jaxvrp.problem.validation import StopId
from jaxvrp.problem.vehicle import Vehicle, capacities
from jaxvrp.problem.vehicle_types import VehicleTypes

if TYPE_CHECKING:
    from jaxvrp.device.evaluator.problem import Problem

Rows = int | Int[np.ndarray, "*#leg"]
Departure = Literal["opening", "latest"]


class _Unsaid(str):
    """A default that can be told from the same word, given."""


USUAL_DEPARTURE = cast(Departure, _Unsaid("opening"))
EMISSION_RATES = 1.0, 2.0
UNNAMED_MEASURE = "load"
_RULES_TERMS = {name: valid for rule in RULES.values() for name, valid in rule.terms.items()}
FIRST_TERMS = {"departure": "opening", "max_route_time": None, "emission_rates": EMISSION_RATES}
"""In the order that stored fingerprints rest on."""
USUAL_TERMS = FIRST_TERMS | dict.fromkeys(_RULES_TERMS)
_MOST_TABULATED = 1_500


class Instance:
    """A depot (row 0), its customers, and identical vehicles or a fleet.

    Further depots may stand anywhere, and are moved to the rows after the last customer.

    Args:
        capacity: What one vehicle carries; by measure, if there are several. Optional with a fleet.
        demands: One number for each stop, or such a list for each measure, as in
            {"weight": [...], "volume": [...]}. A depot's is not used.
        coordinates: (x, y) for each stop, or (longitude, latitude) if `geographic`.
        distances: Square matrix, from row to column. Computed from `coordinates` if absent.
            NaN, infinite and huge entries mean that there is no road.
        durations: Like `distances`. If absent, distance / `speed`.
        opens, closes: When service may start at each stop; None for no limit. The depot's say
            when vehicles leave and by when they are back.
        service: How long each visit takes; one number serves for all customers.
        vehicles: How many may be used; None for no limit.
        ids: What plans call the stops; 0, 1, 2, ... by default.
        names: Labels for people.
        speed: Distance per unit of time.
        rounding: Applied to distances computed from coordinates.
        clock: How times are written out.
        time_unit: What times count. Only prices per hour, and labels, depend on it.
        departure: Vehicles leave at the depot's "opening", or at the "latest" moment that makes
            neither their return nor any late service later. The first, unless there is a fleet.
        max_route_time: A hard limit from leaving to returning.
        emission_rates: For each unit of distance, when empty and when full.
        prizes: What leaving each customer out adds to the objective `unserved`.
        fleet: Vehicles that differ. Every stop at which one starts or ends is a depot.
        depots: The ids of depots that no vehicle names.
        needs: For each stop, the skills that its vehicle must all have.
        allowed: For each stop, the names of the vehicles that may come; none for any.
        collections: Like `demands`: taken on at each stop, and carried to the next depot.
        picked_up_at: For each stop, None or the id of the stop where its demand is taken on.
        windows: For each stop, None or a list of (opens, closes), in place of those two.
        releases: When each stop's goods are ready. The trip that serves it leaves no sooner.
        setup: Like `service`, and before it, but skipped after a stop of the same site.
        sites: Numbers, equal for stops at one location. By default, equal coordinates tell.
        service_by_type, setup_by_type: In place of those two, by a vehicle's `type`.
        profiles: In place of `distances` and `durations`, by a vehicle's `profile`, as in
            {"car": {"durations": ..., "distances": ..., "costs": ...}}. Every entry is a road.
        priorities: From 0 to 100. They make every visit optional: plans serve as much priority as
            they can, then as many stops, and only then do the objectives count.
        traffic: Rows of a time and the factor that multiplies speed from then on, as in
            [(420, 0.6), (540, 1)]; or of a time and a factor for each road class.
        road_classes: Like `distances`: the class of each road, from 0.
        source: What a reader keeps of the file, to answer in its form. JSON must hold it.
        lines: Where each stop was written, for messages.
        **limits: Those of further rules, named like the options of `load`: `max_stops`,
            `deliver_first` and `split_deliveries`.
    """

    def __init__(
        self,
        *,
        capacity: float | Mapping[str, float] | None = None,
        demands: ArrayLike | Mapping[str, ArrayLike],
        coordinates: ArrayLike | None = None,
        distances: ArrayLike | None = None,
        durations: ArrayLike | None = None,
        opens: ArrayLike | Sequence[float | None] | None = None,
        closes: ArrayLike | Sequence[float | None] | None = None,
        service: ArrayLike = 0.0,
        vehicles: int | None = None,
        ids: Sequence[StopId] | np.ndarray | None = None,
        names: Sequence[str] | None = None,
        name: str = "instance",
        geographic: bool = False,
        speed: float = 1.0,
        rounding: Rounding = "exact",
        clock: Clock = "number",
        time_unit: TimeUnit = "minutes",
        departure: Departure = USUAL_DEPARTURE,
        max_route_time: float | None = None,
        emission_rates: Sequence[float] = EMISSION_RATES,
        prizes: ArrayLike = 1.0,
        fleet: Sequence[Vehicle] | None = None,
        depots: Sequence[StopId] = (),
        needs: Sequence[Collection[str] | None] | None = None,
        allowed: Sequence[Collection[StopId] | None] | None = None,
        collections: ArrayLike | Mapping[str, ArrayLike] | None = None,
        picked_up_at: Sequence[StopId | None] | None = None,
        windows: Sequence[spans.Given | None] | np.ndarray | None = None,
        releases: ArrayLike | Sequence[float | None] | None = None,
        setup: ArrayLike = 0.0,
        sites: ArrayLike | None = None,
        service_by_type: Mapping[str, ArrayLike] | None = None,
        setup_by_type: Mapping[str, ArrayLike] | None = None,
        profiles: Mapping[str, Mapping[str, ArrayLike]] | None = None,
        priorities: ArrayLike | None = None,
        traffic: ArrayLike | None = None,
        road_classes: ArrayLike | None = None,
        source: Mapping[str, Any] | None = None,
        lines: Sequence[str] | None = None,
        **limits: Any,
    ) -> None:
        for unknown in sorted(limits.keys() - _RULES_TERMS):
            raise TypeError(f"Instance got an unexpected keyword argument {unknown!r}")
        by_name = demands if isinstance(demands, Mapping) else {UNNAMED_MEASURE: demands}
        check_count("measures of load", len(by_name))
        size = validation.stop_count(next(iter(by_name.values()), None))
        ids, names = validation.stop_ids(ids, size), validation.stop_names(names, size)
        self.fleet, homes = placed(fleet, depots, ids, names)
        order = [0, *sorted(set(range(size)) - set(homes)), *homes[1:]]
        self.customers = size - len(homes)

        def ordered(values: Any, axes: int = 1) -> Any:
            if values is None or len(homes) == 1:
                return values
            if isinstance(values, tuple):
                return tuple(values[row] for row in order)
            return validation.frozen(values[np.ix_(*[order] * axes)])

        def amounts(field: str, given: Any) -> Float[np.ndarray, " stop"]:
            return ordered(validation.amounts(field, given, ids, homes))

        self.name = str(name)
        self.ids: tuple[StopId, ...] = ordered(ids)
        self.names: tuple[str, ...] | None = ordered(names)
        self.measures = tuple(map(str, by_name))
        self.capacities = _capacities(capacity, self.measures, self.fleet is not None)
        self.speed = validation.positive("speed", speed)
        self.vehicles = None if vehicles is None else validation.whole("vehicles", vehicles, 0)
        self.rounding: Rounding = validation.one_of("rounding", rounding, get_args(Rounding))
        self.clock: Clock = validation.one_of("clock", clock, get_args(Clock))
        self.time_unit: TimeUnit = validation.one_of("time_unit", time_unit, get_args(TimeUnit))
        if departure is USUAL_DEPARTURE:
            departure = "latest" if self.fleet else "opening"
        self.departure: Departure = validation.one_of("departure", departure, get_args(Departure))
        limits["max_route_time"] = max_route_time
        self.limits: dict[str, Any] = {
            name: None if limits.get(name) is None else valid(name, limits[name])
            for name, valid in _RULES_TERMS.items()
        }
        self.emission_rates = validation.rates(emission_rates)
        self.prizes = amounts("prizes", prizes)
        self.geographic = bool(geographic)
        fields = self.measures if isinstance(demands, Mapping) else ["demands"]
        pairs = zip(fields, by_name.values(), strict=True)
        loads = np.stack([validation.amounts(*pair, ids, homes) for pair in pairs], axis=1)
        partner, picks_up = orders.paired(picked_up_at, loads, ids, homes)
        self.partner: Int[np.ndarray, " stop"] = ordered(np.argsort(order)[partner])
        """The row at the other end of a stop's shipment, or 0."""
        self.picks_up: Bool[np.ndarray, " stop"] = ordered(picks_up)
        self.loads: orders.Loads = validation.frozen(ordered(loads * (partner == 0)[:, None]))
        """Brought from the depot."""
        self.shipped: orders.Loads = ordered((loads[partner] - loads) * (partner > 0)[:, None])
        """What a shipment adds to the load at its pickup, and takes from it at its delivery."""
        self.collections: orders.Loads
        self.collections = ordered(orders.collected(collections, self.measures, ids, homes))
        self.demands = validation.frozen(self.loads[:, 0].copy())
        self.service, self.setup = amounts("service", service), amounts("setup", setup)
        self.service_by_type, self.setup_by_type = (
            {str(kind): amounts(field, times) for kind, times in (given or {}).items()}
            for field, given in (("service", service_by_type), ("setup", setup_by_type))
        )
        self.releases: Float[np.ndarray, " stop"] | None
        self.releases = ordered(validation.releases(releases, ids, homes))
        self.priorities = ordered(orders.priorities(priorities, ids, homes))
        self.source, self.lines = dict(source or {}), ordered(validation.stop_names(lines, size))
        shifts = [vehicle.opens for vehicle in self.fleet or () if vehicle.opens is not None]
        listed = spans.stops_windows(windows, ids, homes)
        hours = validation.windows(opens, closes, listed, ids, homes, shifts)
        self.opens, self.closes = map(ordered, hours)
        self.windows: Float[np.ndarray, "stop window 2"] | None
        self.windows = ordered(spans.tabled(listed, *hours)) if max(map(len, listed)) > 1 else None
        needs = stops_words("needs", needs, ids, homes)
        allowed = stops_words("allowed", allowed, ids, homes)
        check_restrictions(self.fleet, needs, allowed, ids)
        self.needs: Words | None = ordered(needs)
        self.allowed: Words | None = ordered(allowed)
        self.coordinates: Float[np.ndarray, "stop 2"] | None
        self.coordinates = ordered(validation.positions(coordinates, ids, self.geographic))
        self._distances = ordered(validation.matrix("distances", distances, size), 2)
        self._durations = ordered(validation.matrix("durations", durations, size), 2)
        self.profiles = None if profiles is None else Profiles.of(profiles, order)
        if self.profiles:
            if self.has_matrices or not self.fleet:
                raise InputError("profiles need a fleet, and take the place of other matrices")
            self._distances, self._durations = (
                self.profiles.distances[0],
                self.profiles.durations[0],
            )
        self.sites: Int[np.ndarray, " stop"] = np.arange(size)
        if sites is not None:
            self.sites = ordered(validation.sites(sites, ids))
        elif self.has_setup and self.coordinates is not None:
            self.sites = np.unique(self.coordinates, axis=0, return_inverse=True)[1]
        if self.coordinates is None and self._distances is None:
            raise InputError("an instance needs coordinates or a matrix of distances")
        self.traffic = traffic_of(traffic, road_classes, order, self.opens[self.depots])
        self.kinds: VehicleTypes = VehicleTypes(self)
        require_combinable(self)
        self.lots = Lots(self) if self.limits["split_deliveries"] else None
        unused = 0 not in (*self.kinds.start, *self.kinds.end) and ids[0] not in depots
        if unused and any(np.asarray(given, float).flat[0] for given in by_name.values()):
            message = (
                f"{self.label(0)} is the first row, and so a depot: its demand is not delivered"
            )
            warnings.warn(message, JaxvrpWarning, stacklevel=2)

    def __repr__(self) -> str:
        return f"Instance({self.name!r}, {self.customers} customers)"

    @property
    def capacity(self) -> float:
        """In the first measure; of a fleet, the largest."""
        return float(self.kinds.capacity[:, 0].max())

    @property
    def depots(self) -> list[int]:
        """Their rows."""
        return [0, *range(self.customers + 1, len(self.ids))]

    @property
    def max_route_time(self) -> float | None:
        return self.limits["max_route_time"]

    @cached_property
    def rules(self) -> list[Rule]:
        """Those that its plans must keep."""
        return [rule for rule in RULES.values() if rule.applies(self)]

    @property
    def has_setup(self) -> bool:
        return any(times.any() for times in (self.setup, *self.setup_by_type.values()))

    @cached_property
    def day_features(self) -> list[str]:
        """The titles of what it has beyond deliveries on one trip, in one window, by one matrix."""
        return features(self)

    def windows_of(self, row: int) -> list[tuple[float, float]]:
        if self.windows is None:
            return [(float(self.opens[row]), float(self.closes[row]))]
        return list(spans.merged(self.windows[row].tolist()))

    @property
    def max_routes(self) -> int:
        """No plan has more routes than vehicles, or than `most_trips`."""
        limit = self.most_trips if self.vehicles is None else self.vehicles
        return int(min(limit, self.most_trips, self.kinds.count.sum()))

    @property
    def most_trips(self) -> int:
        """One for each customer, and more for an order that vehicles must share."""
        return int(self.lots.trips.sum()) if self.lots else self.customers

    @property
    def most_visits(self) -> int:
        """In a plan of the search's."""
        return int(self.lots.visits.sum()) if self.lots else self.customers

    @property
    def computes_distances(self) -> bool:
        return self._distances is None

    @property
    def computes_durations(self) -> bool:
        return self._durations is None

    @cached_property
    def distances(self) -> Float[np.ndarray, "stop stop"]:
        """From row to column; infinite where there is no road."""
        lengths = self._distances
        if lengths is None:
            assert self.coordinates is not None
            ends = self.coordinates[:, None], self.coordinates[None]
            lengths = geometry.measured(*ends, self.geographic, self.rounding)
        if self._durations is not None:
            lengths = np.where(np.isinf(self._durations), np.inf, lengths)
        return validation.frozen(lengths)

    @cached_property
    def durations(self) -> Float[np.ndarray, "stop stop"]:
        """From row to column; infinite where there is no road."""
        if self._durations is not None:
            return validation.frozen(np.where(np.isinf(self.distances), np.inf, self._durations))
        return self.distances if self.speed == 1 else validation.frozen(self.distances / self.speed)

    @property
    def has_matrices(self) -> bool:
        return self._distances is not None or self._durations is not None

    @property
    def tabulated(self) -> bool:
        """Whether legs are looked up. On a large map they are measured when needed instead."""
        return self.has_matrices or self.customers <= _MOST_TABULATED

    def legs(
        self, origin: Rows, destination: Rows
    ) -> tuple[Float[np.ndarray, "*leg"], Float[np.ndarray, "*leg"]]:
        """Distances and durations between rows, without building a large matrix."""
        if self.tabulated:
            lengths = self.distances[origin, destination]
            same = self.durations is self.distances
            return lengths, lengths if same else self.durations[origin, destination]
        assert self.coordinates is not None
        ends = self.coordinates.take(origin, 0), self.coordinates.take(destination, 0)
        lengths = geometry.measured(*ends, self.geographic, self.rounding)
        return lengths, lengths / self.speed

    @cached_property
    def outward(self) -> Float[np.ndarray, " stop"]:
        """Driving time from the depot."""
        return validation.frozen(self.legs(0, np.arange(len(self.ids)))[1])

    @cached_property
    def homeward(self) -> Float[np.ndarray, " stop"]:
        """Driving time to the depot."""
        return validation.frozen(self.legs(np.arange(len(self.ids)), 0)[1])

    @cached_property
    def row_of(self) -> dict[str, int]:
        """Each stop's row, by its id as text: files do not tell 7 from "7"."""
        return {str(stop): row for row, stop in enumerate(self.ids)}

    @cached_property
    def customer_row(self) -> dict[str, int]:
        """`row_of`, without the depots."""
        return {stop: row for stop, row in self.row_of.items() if 0 < row <= self.customers}

    @cached_property
    def fingerprint(self) -> str:
        """Equal for instances that pose the same problem, whatever they are called."""
        return fingerprint(self)

    @property
    def terms(self) -> dict[str, Any]:
        """The options that change what a plan costs, unless they have their defaults."""
        terms = {name: getattr(self, name) for name in FIRST_TERMS} | self.limits
        usual = USUAL_TERMS | ({"departure": "latest"} if self.fleet else {})
        return {name: value for name, value in terms.items() if value != usual[name]}

    def label(self, row: int) -> str:
        """A stop as messages name it."""
        stop, name = str(self.ids[row]), self.names[row] if self.names else ""
        return f"{stop} ({name})" if name not in ("", stop) else stop

    def arguments(self) -> dict[str, Any]:
        """The keyword arguments that build this instance again."""
        kept = "name ids names capacity vehicles demands service opens closes coordinates"
        kept += " geographic speed rounding clock time_unit"
        kept += " departure max_route_time emission_rates prizes"
        matrices = {"distances": self._distances, "durations": self._durations}
        arguments = {field: getattr(self, field) for field in kept.split()} | matrices | self.terms
        arguments |= day_arguments(self) | ({"source": self.source} if self.source else {})
        loads = {"demands": self.loads + np.maximum(-self.shipped, 0)}
        loads |= {"collections": self.collections} if self.collections.any() else {}
        for field, table in loads.items():
            by_name = dict(zip(self.measures, table.T, strict=True))
            arguments[field] = by_name if self.measures != (UNNAMED_MEASURE,) else table[:, 0]
        if self.measures != (UNNAMED_MEASURE,):
            arguments["capacity"] = dict(zip(self.measures, self.capacities.tolist(), strict=True))
        elif self.fleet:
            arguments["capacity"] = float(self.capacities[0])
        if self.fleet:
            arguments |= {"fleet": self.fleet, "needs": self.needs, "allowed": self.allowed}
            arguments["depots"] = [self.ids[row] for row in self.depots]
        return arguments

    def replace(self, **changes: Any) -> Instance:
        """A copy with some arguments changed."""
        lines: dict[str, Any] = {} if "demands" in changes else {"lines": self.lines}
        arguments = self.arguments()
        if self.windows is not None:  # So that `opens` and `closes` hold where there is only one.
            listed = map(self.windows_of, range(len(self.ids)))
            arguments["windows"] = [own if len(own) > 1 else None for own in listed]
        return Instance(**lines | arguments | changes)

    def to_device(self) -> Problem:
        """The arrays that `jaxvrp.evaluate` takes. It knows identical vehicles and one measure."""
        measures = ["several measures of load"] * (len(self.measures) > 1)
        for what in ["a fleet"] * bool(self.fleet) + measures + self.day_features:
            raise InputError(f"the evaluator cannot price {what}; use jaxvrp.check")
        from jaxvrp.device.evaluator.problem import make_problem  # noqa: PLC0415 - keeps JAX out of import

        return make_problem(self)


def _capacities(
    given: Any, measures: Sequence[str], optional: bool
) -> Float[np.ndarray, " measure"]:
    if isinstance(given, Mapping):
        return by_measure(capacities("capacity", given), measures)
    missing = given is None and optional
    return by_measure(None if missing else validation.positive("capacity", given), measures)
