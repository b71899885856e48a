"""What earlier plans ask of this one, by stop: its usual vehicle, and any lock."""

from collections.abc import Mapping
from itertools import pairwise
from typing import Any, Protocol

import numpy as np
from jaxtyping import Bool, Int

from jaxvrp.errors import InputError
from jaxvrp.problem.known_routes import Driven, KnownRoute, Locked
from jaxvrp.problem.stops import Stops
from jaxvrp.problem.travel import Rows
from jaxvrp.problem.usual_days import UsualDays
from jaxvrp.problem.validation import StopId
from jaxvrp.problem.vehicle_types import VehicleTypes
from jaxvrp.problem.week import NO_DAY, Week

NOBODY = -1
ByStop = Int[np.ndarray, " stop"]
Marks = Bool[np.ndarray, " stop"]


class Roster:
    """Its `routes` are the vehicles that are known apart. Arrays name them by their places in it.

    Vehicles that are alike stay one kind. Which of them drives a route follows from its stops.
    """

    def __init__(
        self, given: Mapping[str, Any], stops: Stops, kinds: VehicleTypes, week: Week | None = None
    ) -> None:
        self.routes = tuple(map(KnownRoute.of, given["routes"]))
        self.now: float | None = given.get("now")
        """In a replan: the time until which the day has been driven."""
        self._stops, self._kinds, size = stops, kinds, len(stops.ids)
        named = [kinds.of.get(str(route.vehicle), NOBODY) for route in self.routes]
        self.kind: Int[np.ndarray, " known"] = np.array(named, int) * bool(kinds.fleet.vehicles)
        self.days = UsualDays(week, stops, self.routes, self.now) if week else None
        if self.days:
            dated = zip(self.routes, self.days.of_route.tolist(), strict=True)
            self.kind = np.array([_kind_on(kinds, route, day) for route, day in dated], int)
        self.has_reference = any(route.planned for route in self.routes)
        """Whether there is a plan to count changes against."""

        self.planned_on: ByStop = np.full(size, NOBODY)
        self.locked_to: ByStop = np.full(size, NOBODY)
        self.head: Int[np.ndarray, " known"] = np.zeros(len(self.routes), int)
        """Its first locked stop, or 0. The route that has this stop is the vehicle's."""
        self.turn: ByStop = np.zeros(size, int)
        """From 1, among those of its route that keep their order."""
        self.follows: ByStop = np.full(size, NOBODY)
        """The row that it comes straight after, or 0 for the start."""
        self.after_reload: Marks = np.zeros(size, bool)
        """Whether a reload lies between the two."""
        self.aboard: Marks = np.zeros(size, bool)
        self.required: Marks = np.zeros(size, bool)
        self.resumes: dict[str, Marks] = {w: np.zeros(size, bool) for w in ("on", "reload", "end")}
        """The last stop that stands for a vehicle's past, by what may come next."""
        self.arrived: Marks = np.zeros(size, bool)
        """The first such stop."""
        self.stranded: Marks = np.zeros(size, bool)
        """Where a vehicle that has broken down stands."""
        self.reloaded_at: ByStop = np.full(size, NOBODY)
        """The depot at which its vehicle has reloaded after it, or is about to."""
        self.places: dict[int, str] = {}
        for known, route in enumerate(self.routes):
            planned = self.days.planned[known] if self.days else self._customers(route.planned)
            self.planned_on[planned] = known
            if route.driven:
                done = self.done(known)
                self.locked_to[done], self.head[known] = known, done[0]
                self.locked_to[self._customers(route.driven.aboard)] = known
                self.stranded[done[-1]] = route.driven.broke_down
                self._put_depots(route.driven)
            if route.under_way:
                past, aboard = map(self._customers, route.under_way[::2])
                self.arrived[past[0]], self.resumes[route.under_way.onward][past[-1]] = True, True
                self.locked_to[aboard], self.aboard[aboard] = known, True
                self.reloaded_at[past[-1]] = stops.row_of.get(str(route.under_way.depot), NOBODY)
        for known, route in enumerate(self.routes):
            self._lock(known, route)
        self._lock_partners()
        self._require_one_of_each()
        self.has_locks = bool(self.head.any())
        self.permitted: Bool[np.ndarray, "stop kind"] = self._permitted(kinds)

    def given(self) -> dict[str, Any]:
        return {"routes": [route.given() for route in self.routes], "now": self.now}

    def essence(self) -> str:
        """For the fingerprint, which the names of files must not change."""
        routes = (
            route._replace(listed=tuple(row._replace(place="") for row in route.listed))
            for route in self.routes
        )
        return repr(_rounded((self.now, *(route if self.days else route[:-1] for route in routes))))

    def row_on(self, known: int, stop: StopId) -> int | None:
        """A stop's row. Of a customer over several days, the one kept for this route's day."""
        row = self._stops.row_of.get(str(stop))
        if row and self.days and row <= self._stops.customers:
            return self.days.row_on(row, known)
        return row

    def done(self, known: int) -> list[int]:
        """The rows of the customers in its past."""
        driven = self.routes[known].driven
        return self._customers(leg.stop for leg in driven.legs) if driven else []

    def reload_depot(self, kind: Rows, origin: Rows, target: Rows) -> Any:
        """Like that of the kinds, but a reload that is past stays where it was."""
        chosen = self._kinds.reload_depot(kind, origin, target)
        return np.where(self.reloaded_at[origin] == NOBODY, chosen, self.reloaded_at[origin])

    @property
    def pinned(self) -> Marks:
        """Those that no search moves. The others move about them."""
        ordered = self.turn > 0
        return ordered | ordered[self._stops.orders.partner]

    def _customers(self, ids: Any) -> list[int]:
        rows = (self._stops.customer_row.get(str(stop)) for stop in ids)
        return [row for row in rows if row]

    def _put_depots(self, driven: Driven) -> None:
        for before, leg in pairwise(driven.legs):
            if str(leg.stop) not in self._stops.customer_row:
                self.reloaded_at[self._customers([before.stop])] = self._stops.row_of[str(leg.stop)]

    def _require_one_of_each(self) -> None:
        choices, ids, held = self._stops.choices, self._stops.ids, self.locked_to != NOBODY
        for row in np.flatnonzero(self.required & choices.has_rivals)[::-1].tolist():
            rivals = np.flatnonzero(held & (choices.leader == choices.leader[row]))
            for rival in rivals[rivals != row].tolist():
                other = f"{ids[rival]} is on {self.routes[self.locked_to[rival]].title} already"
                fault = f"{ids[row]} cannot be locked, since its alternative {other}"
                raise InputError(f"{self.places[row]}: {fault}")

    def _lock(self, known: int, route: KnownRoute) -> None:
        """A direct row locks the row before it too, which is then in its order as well."""
        before, reloading = 0, False
        for turn, entry in enumerate(route.listed, 1):
            if str(entry.stop) not in self._stops.customer_row:
                reloading = bool(before)
                continue
            if not (row := self.row_on(known, entry.stop)):
                continue
            if entry.lock == "direct":
                self.follows[row], self.after_reload[row] = before, reloading
                if before and not self.turn[before]:
                    self._hold(known, before, entry)
                    self.turn[before] = turn - 1
            if entry.lock in ("order", "direct"):
                self.turn[row] = turn
            if entry.lock:
                self._hold(known, row, entry)
            before, reloading = row, False
        if route.driven:
            self._require_as_driven(known)

    def _require_as_driven(self, known: int) -> None:
        """No lock may ask for another past."""
        done, ids = self.done(known), self._stops.ids
        ordered = np.flatnonzero((self.locked_to == known) & (self.turn > 0))
        wanted = ordered[np.argsort(self.turn[ordered])].tolist()
        pairs = zip(wanted, (row for row in done if row in wanted), strict=False)
        faulty = [row for row, driven in pairs if row != driven]
        after = dict(zip([0, *done], done, strict=False))
        faulty += [row for row in wanted if after.get(self.follows[row], row) != row]
        for row in faulty:
            fault = f"{self.routes[known].title} has driven otherwise, so {ids[row]} cannot"
            raise InputError(f"{self.places[row]}: {fault} have the place that its lock gives it")

    def _hold(self, known: int, row: int, entry: Locked) -> None:
        if self.locked_to[row] not in (NOBODY, known):
            other, own = self.routes[self.locked_to[row]].title, self.routes[known].title
            fault = (
                f"{self._stops.ids[row]} cannot be locked to {own}, since it is on {other} already"
            )
            raise InputError(f"{entry.place}: {fault}")
        self.locked_to[row], self.head[known] = known, self.head[known] or row
        self.required[row] = True
        self.places.setdefault(row, entry.place)

    def _lock_partners(self) -> None:
        partner, ids = self._stops.orders.partner, self._stops.ids
        for row in np.flatnonzero((partner > 0) & self.required).tolist():
            known, other = self.locked_to[row], partner[row]
            if self.locked_to[other] not in (NOBODY, known):
                cause = f"{ids[row]} and {ids[other]} are the two ends of one shipment"
                raise InputError(f"{self.places[row]}: {cause}, and are locked to two vehicles")
            self.locked_to[other], self.required[other] = known, True
            self.places.setdefault(other, self.places[row])

    def _permitted(self, kinds: VehicleTypes) -> Bool[np.ndarray, "stop kind"]:
        """A vehicle under way that cannot reload gets nothing more from a depot."""
        under_way = np.zeros(len(kinds), bool)
        under_way[self.kind[[bool(route.under_way) for route in self.routes]]] = True
        at_depot = self._stops.orders.loads.any(1) & ~self.aboard & ~self.arrived
        permitted = ~(at_depot[:, None] & under_way & (kinds.reloads == 0))
        locked, origin = self.locked_to != NOBODY, self._stops.goods.depot
        # A search would bring these goods next, from their depot in place of the one it is at.
        for row in np.flatnonzero(self.resumes["reload"]).tolist():
            known, elsewhere = (
                self.locked_to[row],
                (origin >= 0) & (origin != self.reloaded_at[row]),
            )
            permitted[elsewhere & ~locked & (self.planned_on != known), self.kind[known]] = False
        permitted[locked] &= self.kind[self.locked_to[locked], None] == np.arange(len(kinds))
        return permitted


def _kind_on(kinds: VehicleTypes, route: KnownRoute, day: int) -> int:
    """A vehicle on its day off is gone, like one that the fleet has lost."""
    if day == NO_DAY or (name := str(route.vehicle)) not in kinds.of:
        return NOBODY
    kind = kinds.of[name] + day * kinds.each_day
    works = any(str(row.name) == name and row.count != 0 for row in kinds.vehicles[kind])
    return kind if works else NOBODY


class _Rostered(Protocol):
    @property
    def roster(self) -> Roster | None: ...


def roster_of(instance: _Rostered) -> Roster:
    assert instance.roster is not None
    return instance.roster


def _rounded(value: Any) -> Any:
    """Maths libraries differ in the last bits of a time."""
    if isinstance(value, tuple):
        return [_rounded(each) for each in value]
    value = value.item() if isinstance(value, np.generic) else value
    return round(value, 4) + 0.0 if isinstance(value, float | int) else value
