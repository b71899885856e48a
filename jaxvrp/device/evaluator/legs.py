"""One giant tour leg by leg, as the host's `Legs` has it, in arrays of a fixed length."""

from functools import cached_property
from typing import Any

import jax.numpy as jnp
from jax import Array, lax
from jaxtyping import Bool, Float, Int, Shaped

from jaxvrp.device.arrays import at
from jaxvrp.device.evaluator.entries import Entries
from jaxvrp.device.evaluator.tables import Tables
from jaxvrp.device.forms import Form
from jaxvrp.device.scans import along_routes
from jaxvrp.problem.vehicle_types import NOWHERE

Index = Int[Array, " leg"]
Amounts = Float[Array, " leg"]
Marks = Bool[Array, " leg"]


class Legs:
    """What holds for a whole route is repeated on each of its legs.

    Padding makes routes of one leg, which are not `used`.
    """

    def __init__(self, tables: Tables, entries: Entries) -> None:
        self.tables, self.entries, kinds = tables, entries, tables.kinds
        row, kind, share, reload = entries.row, entries.kind, entries.share, entries.reloads
        if "reloads" in tables.terms.rules:
            row, kind, share, reload = _with_reloads(entries)
        begins = (row == 0) & ~reload
        self.opens_route: Marks = begins[:-1]
        self.ends_route: Marks = begins[1:]
        self.opens_trip: Marks = row[:-1] == 0
        self.reloads: Marks = reload[1:]
        """Whether it ends at a reload."""
        self.used: Marks = ~(self.opens_route & self.ends_route)
        self.returns: Marks = self.ends_route & self.used
        """One leg of each route that serves anyone."""
        self.left: Index = row[:-1]
        self.stop: Index = row[1:]
        """The customers at its two ends, with 0 for a depot."""
        self._shares = share[:-1], share[1:]
        self.index: Index = jnp.arange(len(self.stop), dtype=jnp.int32)
        self.first: Index = lax.cummax(jnp.where(self.opens_route, self.index, 0))
        ends = jnp.where(self.ends_route, self.index, len(self.stop))
        self.last: Index = lax.cummin(ends, reverse=True)
        """Its route's legs."""
        self.kind: Index = at(kind, self.first)
        home, end = self.of_kind(kinds.start), self.of_kind(kinds.end)
        via = self._reload_depots()
        home = jnp.where(self.opens_route, home, jnp.roll(via, 1))
        self.origin: Index = jnp.where(self.opens_trip, home, self.left)
        depot = jnp.where(self.reloads, via, jnp.where(end == NOWHERE, self.origin, end))
        self.unrooted: Marks = self.opens_route & self.of_kind(kinds.unrooted)
        """Whether it stands for the way to a first stop, at which the route begins."""
        self.reached: Index = jnp.where(self.stop > 0, self.stop, depot)

    def of_kind(self, values: Shaped[Any, "kind *rest"]) -> Shaped[Array, "leg *rest"]:
        return at(values, self.kind)

    def over_route(self, values: Shaped[Array, " leg"]) -> Shaped[Array, " leg"]:
        """Sums. Marks are counted."""
        values = values.astype(jnp.int32) if values.dtype == bool else values
        return at(running(values, self.opens_route), self.last)

    def over_routes(self, values: Shaped[Array, " leg"]) -> Float[Array, ""]:
        """The plan's sum of what holds for whole routes."""
        return jnp.where(self.returns, values, 0).sum(dtype=jnp.float32)

    def over_legs(self, values: Shaped[Array, " leg"]) -> Float[Array, ""]:
        return jnp.where(self.used, values, 0).sum(dtype=jnp.float32)

    @cached_property
    def missing(self) -> Marks:
        """Where there is no road. Such a leg takes no time, so that the others can be judged."""
        return self.used & ~self.unrooted & jnp.isinf(self._looked_up(self.tables.roads.distances))

    @cached_property
    def distance(self) -> Amounts:
        return self._driven(self.tables.roads.distances)

    @cached_property
    def length(self) -> Amounts:
        """Of its route."""
        return self.over_route(self.distance)

    @cached_property
    def work(self) -> Amounts:
        """Driving time, without traffic."""
        durations = self.tables.roads.durations
        times = self.distance if durations is None else self._driven(durations)
        return times * self.of_kind(self.tables.kinds.pace)

    @property
    def tolls(self) -> Amounts:
        tolls = self.tables.roads.tolls
        return jnp.zeros_like(self.distance) if tolls is None else self._driven(tolls)

    @cached_property
    def road(self) -> Index:
        """Its class."""
        classes = self.tables.roads.classes
        return 0 * self.stop if classes is None else classes[self.origin, self.reached].astype("i4")

    @cached_property
    def task(self) -> Amounts:
        """Setup and service at a customer."""
        stops, cell = self.tables.stops, (self.of_kind(self.tables.kinds.type), self.stop)
        if stops.setup is None:
            return stops.service[cell]
        moved = at(stops.sites, self.origin) != at(stops.sites, self.stop)
        return stops.service[cell] + jnp.where(moved, stops.setup[cell], 0)

    @property
    def stay(self) -> Amounts:
        return jnp.where(self.reloads, self.of_kind(self.tables.kinds.reload_time), self.task)

    @cached_property
    def ready(self) -> Amounts:
        """When the goods are, for the legs that begin a trip; minus infinity for the others."""
        if (releases := self.tables.clock.releases) is None:
            return jnp.full(len(self.stop), -jnp.inf, jnp.float32)
        latest = running(at(releases, self.stop), self.stop == 0, jnp.maximum, backward=True)
        return jnp.where(self.opens_trip, latest, -jnp.inf)

    @cached_property
    def loads(self) -> Float[Array, "leg measure"]:
        stops, (before, share) = self.tables.stops, self._shares
        loads = running(at(stops.loads, self.stop) * share[:, None], self.stop == 0, backward=True)
        if stops.collections is not None:
            loads += running(at(stops.collections, self.left) * before[:, None], self.opens_trip)
        if (initial := self.tables.kinds.initial_load) is not None:
            loads += running(self.of_kind(initial) * self.opens_route[:, None], self.opens_trip)
        if stops.shipped is not None:
            loads += running(at(stops.shipped, self.left), self.opens_route)
        return jnp.maximum(loads, 0)

    def _reload_depots(self) -> Index:
        """For the legs that end at a reload, as `VehicleTypes.reload_depot` chooses."""
        tables, onward = self.tables, jnp.roll(self.stop, -1)[:, None]
        depots, profile = (
            self.of_kind(tables.kinds.reload_depots),
            self.of_kind(tables.kinds.profile),
        )
        if depots.shape[1] == 1:
            return depots[:, 0]
        distances, profile = tables.roads.distances, profile[:, None]
        detour = distances[profile, self.left[:, None], depots] + distances[profile, depots, onward]
        if tables.stops.depot is not None:
            detour = jnp.where(depots == tables.stops.depot[onward], -1, detour)
        return depots[self.index, detour.argmin(1)]

    @cached_property
    def covered(self) -> Int[Array, " stop"]:
        """The visits to each stop. Those to alternatives all count for the first."""
        visits, leader = self.entries.visits, self.tables.stops.leader
        return visits if leader is None else jnp.zeros_like(visits).at[leader].add(visits)

    @property
    def leads(self) -> Bool[Array, " stop"]:
        """The customers, and of alternatives only the first."""
        stops = self.tables.stops
        row = jnp.arange(len(stops.sites))
        customer = (row > 0) & (row <= stops.customers)
        return customer if stops.leader is None else customer & (stops.leader == row)

    def _looked_up(self, table: Float[Array, "profile stop stop"]) -> Amounts:
        return table[self.of_kind(self.tables.kinds.profile), self.origin, self.reached]

    def _driven(self, table: Float[Array, "profile stop stop"]) -> Amounts:
        return jnp.where(self.used & ~self.missing & ~self.unrooted, self._looked_up(table), 0)


def running(
    values: Shaped[Array, "leg *rest"], restarts: Marks, join: Any = jnp.add, backward: bool = False
) -> Shaped[Array, "leg *rest"]:
    return along_routes(Form.SERIAL, join, values, restarts, backward)


def _with_reloads(entries: Entries) -> tuple[Array, ...]:
    """Rows, kinds and shares with a place for each reload, and where those places are."""
    slots, via = len(entries.row), entries.reloads
    place = jnp.cumsum(1 + via.astype(jnp.int32), dtype=jnp.int32) - 1 - via

    def spread(values: Shaped[Array, " slot"]) -> Shaped[Array, " place"]:
        return jnp.zeros(2 * slots - 2, values.dtype).at[place].set(values, unique_indices=True)

    return *map(spread, (entries.row, entries.kind, entries.share)), jnp.roll(spread(via), 1)
