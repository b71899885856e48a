"""A routing problem in its user's own ids, units and clock: a facade over its `Parts`."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Collection, Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from jaxvrp.errors import JaxvrpWarning
from jaxvrp.problem import spans, validation
from jaxvrp.problem.calendar import Day
from jaxvrp.problem.choices import Choices
from jaxvrp.problem.clock import Clock, TimeUnit
from jaxvrp.problem.features import day_arguments, features, require_combinable
from jaxvrp.problem.fingerprint import fingerprint
from jaxvrp.problem.fleet import Fleet, placed
from jaxvrp.problem.geometry import Rounding
from jaxvrp.problem.goods import Goods
from jaxvrp.problem.hours import Hours, Stays, Task
from jaxvrp.problem.lots import Lots
from jaxvrp.problem.numbering import Numbering
from jaxvrp.problem.orders import UNNAMED_MEASURE, Orders, named, stop_count
from jaxvrp.problem.parts import Departure, Parts
from jaxvrp.problem.provenance import Provenance
from jaxvrp.problem.roster import Roster
from jaxvrp.problem.rules import RULES
from jaxvrp.problem.selection import selected
from jaxvrp.problem.stops import Access, Stops
from jaxvrp.problem.terms import (
    EMISSION_RATES,
    USUAL_DEPARTURE,
    departure_of,
    limits_of,
    unusual_terms,
)
from jaxvrp.problem.traffic import traffic_of
from jaxvrp.problem.travel import ByLeg, Map, Rows, Travel
from jaxvrp.problem.validation import StopId
from jaxvrp.problem.vehicle import PLAIN_VEHICLE, Vehicle
from jaxvrp.problem.vehicle_types import VehicleTypes
from jaxvrp.problem.week import Week, require_room_for_visits, week_of
from jaxvrp.problem.workdays import Workdays

if TYPE_CHECKING:
    from jaxvrp.device.evaluator.problem import OnDevice

Value = TypeVar("Value")


def _from(read: Callable[[Parts], Value]) -> cached_property[Value]:
    """After the first read it is a plain attribute, and as quick."""
    return cached_property(read)


class Instance(Parts):
    """A depot (row 0), its customers, and identical vehicles or a fleet.

    Further depots may stand anywhere, and are moved to the rows after the last customer.
    A customer with several visits gets a row for each, and `customers` counts those rows.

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
        vehicles: How many may be used, on any one day; None for no limit.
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
        late_cost, max_late: For each stop, None or the price of each hour by which it is served
            late, and the most that it may be. Other stops' windows stay hard.
        optional: For each stop, whether it may be left out. Its prize is then added to the cost.
            Without a fleet, this or a `late_cost` makes one, of vans that cost their distance.
        one_of: For each stop, None or a label. Of the stops that share one, exactly one is visited;
            at most one if they are optional.
        goods: For each stop, None or its class. Those that `incompatible` pairs share no trip.
        from_depot: For each stop, None or the id of the depot where its goods lie.
        days: Those to plan at once, as in "Mon-Fri", "2026-03-02..2026-03-06", a list, or a number
            of days. All hours hold on each. Without a fleet, this makes one of identical vans.
        allowed_days: For each stop, None or the days on which it may be visited, as in "Tue;Thu".
        visits: For each stop, how many it gets, on days as far apart as can be. Each has its load.
        patterns: For each stop, None or in place of those two its choices of days, as in
            [["Mon", "Thu"], ["Tue", "Fri"]].
        hours_by_day: Whether the days differ. The stops' times and the traffic then run through all
            days, from the first one's midnight. The vehicles' times are still times of day.
            A depot may then have one of its `windows` on each day.
        roster: Locks, and the plan to stay close to or to follow. `load` and `solve` make it.
        source: What a reader keeps of the file, to answer in its form. JSON must hold it.
        lines: Where each stop was written, for messages.
        **limits: Those of further rules, named like the options of `load`: `max_stops`,
            `deliver_first`, `split_deliveries` and `incompatible`.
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
        late_cost: ArrayLike | Sequence[float | None] | None = None,
        max_late: ArrayLike | Sequence[float | None] | None = None,
        optional: ArrayLike | None = None,
        one_of: Sequence[StopId | None] | None = None,
        goods: Sequence[Collection[str] | None] | None = None,
        from_depot: Sequence[StopId | None] | None = None,
        days: Sequence[Day] | Day | None = None,
        allowed_days: Sequence[Collection[Day] | None] | None = None,
        visits: Sequence[int | None] | np.ndarray | None = None,
        patterns: Sequence[Collection[Collection[Day]] | None] | None = None,
        hours_by_day: bool = False,
        roster: Mapping[str, Any] | None = None,
        source: Mapping[str, Any] | None = None,
        lines: Sequence[str] | None = None,
        **limits: Any,
    ) -> None:
        self.limits = limits_of(limits | {"max_route_time": max_route_time})
        size = stop_count(demands)
        ids = validation.stop_ids(ids, size, repeating=days is not None)
        names = validation.stop_names(names, size)
        wishes = {"allowed_days": allowed_days, "visits": visits, "patterns": patterns}
        priced = any(np.any(np.array(each, object)) for each in (optional, late_cost))
        if fleet is None and (priced or days is not None):
            fleet = [Vehicle(name=PLAIN_VEHICLE, count=vehicles)]
        fleet, homes, origins = placed(fleet, depots, ids, names, from_depot)
        rows = Numbering(ids, homes)
        supply = Fleet.of(fleet, vehicles, capacity, list(map(str, named(demands))))
        self.departure = departure_of(departure, bool(fleet))
        self.emission_rates = validation.rates(emission_rates)

        orders = Orders(rows, demands, collections, picked_up_at, prizes, priorities)
        serving = Task.of(rows, "service", service, service_by_type)
        setting_up = Task.of(rows, "setup", setup, setup_by_type)
        leeway, by_day = (late_cost, max_late), hours_by_day and days is not None
        hours = Hours(
            rows, opens, closes, windows, releases, fleet, clock, time_unit, *leeway, by_day
        )
        access = Access.of(rows, needs, allowed, fleet)
        chart = Map.of(rows, coordinates, geographic, rounding, speed)
        stays = Stays(rows, serving, setting_up, sites, chart.coordinates)
        choices = Choices(rows, optional, one_of, orders)
        classes = Goods(rows, goods, self.limits["incompatible"], origins, orders)
        self.stops = Stops(rows, names, orders, hours, stays, access, choices, classes)
        self.travel = Travel(rows, chart, distances, durations, profiles, bool(fleet))
        self.traffic = traffic_of(traffic, road_classes, rows.order, hours.opens[self.depots])
        workdays = None if days is None else Workdays(days, hours, hours_by_day, geographic)
        self.kinds = VehicleTypes(supply, self.stops, self.travel, workdays)
        self.provenance = Provenance(name, source, rows.ordered(validation.stop_names(lines, size)))
        self.roster = None
        self.week = week_of(rows, self.stops, self.kinds, wishes)
        if self.week and self.week.rows_lacking.any():
            self._add_visits(self.week, roster)
            return
        self.roster = Roster(roster, self.stops, self.kinds, self.week) if roster else None
        if self.roster:
            self.kinds.unlocked = self.roster.permitted
            self.travel.skip_ways_to(self.roster.arrived, self.depots)
        require_combinable(self)
        splits = self.limits["split_deliveries"]
        self.lots = Lots(orders, self.kinds, self.depots) if splits else None

        visited = *self.kinds.start, *self.kinds.end, *self.kinds.reload_depots.flat
        unused = 0 not in visited and ids[0] not in depots
        if unused and any(np.asarray(given, float).flat[0] for given in named(demands).values()):
            fault = "is the first row, and so a depot: its demand is not delivered"
            warnings.warn(f"{self.label(0)} {fault}", JaxvrpWarning, stacklevel=2)

    def _add_visits(self, week: Week, roster: Mapping[str, Any] | None) -> None:
        """Begin again, with a row for each."""
        rows = np.repeat(np.arange(len(self.ids)), 1 + week.rows_lacking)
        require_room_for_visits(int((rows <= self.customers).sum()) - 1, self.travel.has_matrices)
        arguments = selected(self, rows, rows)
        arguments["roster"] = roster
        vars(self).clear()
        Instance.__init__(self, **arguments)

    ids = _from(lambda p: p.stops.ids)
    days = _from(lambda p: p.week.calendar.names if p.week else None)
    """None unless several are planned at once."""
    names = _from(lambda p: p.stops.names)
    customers = _from(lambda p: p.stops.customers)
    row_of = _from(lambda p: p.stops.row_of)
    customer_row = _from(lambda p: p.stops.customer_row)
    needs = _from(lambda p: p.stops.access.needs)
    allowed = _from(lambda p: p.stops.access.allowed)
    opens = _from(lambda p: p.stops.hours.opens)
    closes = _from(lambda p: p.stops.hours.closes)
    windows = _from(lambda p: p.stops.hours.windows)
    releases = _from(lambda p: p.stops.hours.releases)
    late_cost = _from(lambda p: p.stops.hours.late_cost)
    max_late = _from(lambda p: p.stops.hours.max_late)
    optional = _from(lambda p: p.stops.choices.optional)
    clock = _from(lambda p: p.stops.hours.clock)
    time_unit = _from(lambda p: p.stops.hours.time_unit)
    collections = _from(lambda p: p.stops.orders.collections)
    partner = _from(lambda p: p.stops.orders.partner)
    picks_up = _from(lambda p: p.stops.orders.picks_up)
    shipped = _from(lambda p: p.stops.orders.shipped)
    loads = _from(lambda p: p.stops.orders.loads)
    demands = _from(lambda p: p.stops.orders.demands)
    prizes = _from(lambda p: p.stops.orders.prizes)
    priorities = _from(lambda p: p.stops.orders.priorities)
    measures = _from(lambda p: p.stops.orders.measures)
    has_setup = _from(lambda p: p.stops.stays.has_setup)
    sites = _from(lambda p: p.stops.stays.sites)
    service = _from(lambda p: p.stops.stays.service.usual)
    service_by_type = _from(lambda p: p.stops.stays.service.by_type)
    setup = _from(lambda p: p.stops.stays.setup.usual)
    setup_by_type = _from(lambda p: p.stops.stays.setup.by_type)
    fleet = _from(lambda p: p.kinds.fleet.vehicles)
    vehicles = _from(lambda p: p.kinds.fleet.limit)
    capacities = _from(lambda p: p.kinds.fleet.capacities)
    name = _from(lambda p: p.provenance.name)
    source = _from(lambda p: p.provenance.source)
    lines = _from(lambda p: p.provenance.lines)
    profiles = _from(lambda p: p.travel.profiles)
    tabulated = _from(lambda p: p.travel.tabulated)
    has_matrices = _from(lambda p: p.travel.has_matrices)
    distances = _from(lambda p: p.travel.distances)
    durations = _from(lambda p: p.travel.durations)
    outward = _from(lambda p: p.travel.outward)
    homeward = _from(lambda p: p.travel.homeward)
    coordinates = _from(lambda p: p.travel.map.coordinates)
    geographic = _from(lambda p: p.travel.map.geographic)
    rounding = _from(lambda p: p.travel.map.rounding)
    speed = _from(lambda p: p.travel.map.speed)
    computes_distances = _from(lambda p: p.travel.given_distances is None)
    computes_durations = _from(lambda p: p.travel.given_durations is None)
    max_route_time = _from(lambda p: p.limits["max_route_time"])
    capacity = _from(lambda p: float(p.kinds.capacity[:, 0].max()))
    """In the first measure; of a fleet, the largest."""
    rules = _from(lambda p: [rule for rule in RULES.values() if rule.applies(p)])
    """Those that its plans must keep."""
    day_features = _from(features)
    """The titles of what it has beyond deliveries on one trip, in one window, by one matrix."""
    fingerprint = _from(fingerprint)
    """Equal for instances that pose the same problem, whatever they are called."""

    def __repr__(self) -> str:
        return f"Instance({self.name!r}, {self.customers} customers)"

    @property
    def depots(self) -> list[int]:
        """Their rows."""
        return self.stops.depots

    @property
    def now(self) -> float | None:
        """In a replan: the time until which the day has been driven."""
        return self.roster.now if self.roster else None

    @property
    def terms(self) -> dict[str, Any]:
        """The options that change what a plan costs, unless they have their defaults."""
        return unusual_terms(self)

    def windows_of(self, row: int, day: int | None = None) -> list[tuple[float, float]]:
        """With the index of one of the `days`: those of that day, as times of day."""
        windows, workdays = self.stops.hours.windows_of(row), self.kinds.workdays
        return workdays.of_day(windows, day) if workdays and day is not None else windows

    def legs(self, origin: Rows, destination: Rows) -> tuple[ByLeg, ByLeg]:
        """Distances and durations between rows, without building a large matrix."""
        return self.travel.legs(origin, destination)

    def label(self, row: int) -> str:
        """A stop as messages name it."""
        stop, name = str(self.ids[row]), self.names[row] if self.names else ""
        return f"{stop} ({name})" if name not in ("", stop) else stop

    def arguments(self) -> dict[str, Any]:
        """The keyword arguments that build this instance again."""
        kept = "name ids names capacity vehicles demands service opens closes coordinates"
        kept += " geographic speed rounding clock time_unit"
        kept += " departure max_route_time emission_rates prizes"
        travel = self.travel
        matrices = {"distances": travel.given_distances, "durations": travel.given_durations}
        arguments = {field: getattr(self, field) for field in kept.split()} | matrices | self.terms
        arguments |= day_arguments(self) | ({"source": self.source} if self.source else {})
        arguments |= {"roster": self.roster.given()} if self.roster else {}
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

    def to_device(self, objectives: str | Sequence[str] | None = None) -> OnDevice:
        """The arrays that `jaxvrp.evaluate` takes.

        With `objectives` it gives those, and by how much each rule is broken. As in `check`,
        `lateness` among them excuses a late service, and `unserved` a missing visit.
        Without any it gives all, and excuses nothing. But a plain instance, of identical vans, one
        measure and one window for each stop, then gets only the five quick `Scores`.
        """
        from jaxvrp.device.evaluator.problem import make_problem  # noqa: PLC0415 - keeps JAX out of import

        return make_problem(self, objectives)
