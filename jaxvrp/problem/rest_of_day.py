"""What is left of a day that is being driven, as an ordinary problem with locks.

A vehicle under way keeps its real departure, and so its route time. All its past becomes one stop,
which is reached at once, lies where the vehicle next becomes free, and lasts until then.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from jaxtyping import Float, Int

from jaxvrp.problem.carried import classes_on, names_of
from jaxvrp.problem.instance import Instance
from jaxvrp.problem.known_routes import Driven, KnownRoute, Locked, UnderWay
from jaxvrp.problem.roster import NOBODY, roster_of
from jaxvrp.problem.selection import cleared, each, selected
from jaxvrp.problem.stints import AtTheWheel
from jaxvrp.problem.vehicle import OPEN_END, Break, Vehicle

_TRACE = 1e-9
"""Of a load: enough to count as a delivery or a collection, and too little to take room."""


class RestOfDay(NamedTuple):
    """Its stops have the day's ids, and its roster has the day's routes in their order."""

    instance: Instance
    row: Int[np.ndarray, " days_stop"]
    """Of each of the day's stops, or `NOBODY`."""
    days_row: Int[np.ndarray, " stop"]
    fresh_kind: Int[np.ndarray, " days_kind"]
    """For a vehicle that has not set out."""
    days_kind: Int[np.ndarray, " kind"]


_MADE: WeakKeyDictionary[Instance, RestOfDay] = WeakKeyDictionary()


def rest_of(day: Instance) -> RestOfDay:
    if day not in _MADE:
        _MADE[day] = _Builder(day).built()
    return _MADE[day]


def to_search(instance: Instance) -> Instance:
    return instance if instance.now is None else rest_of(instance).instance


def owed_breaks(day: Instance, kind: int, driven: Driven) -> tuple[Break, ...]:
    """Those before are taken or excused. One whose time is over is held to have been taken."""
    breaks, behind = day.kinds.breaks[kind], 1 + max((b.which for b in driven.breaks), default=-1)
    since, excused = max(driven.free, day.now or -np.inf), True
    windows: list[Any] = [pause.windows for pause in breaks]
    begins = driven.leaves - day.kinds.loading_time[kind]
    for index, pause in enumerate(breaks):
        excused &= not pause.always and begins >= windows[index][0][0]
        if excused or windows[index][-1][1] < since:
            behind = max(behind, index + 1)
    return breaks[behind:]


class _Builder:
    def __init__(self, day: Instance) -> None:
        assert day.now is not None
        self.day, self.roster, self.now = day, roster_of(day), day.now
        self.driven = {k: r.driven for k, r in enumerate(self.roster.routes) if r.driven}
        self.done = {known: self.roster.done(known) for known in self.driven}
        self.stand_ins = {known: self._stand_ins(known) for known in self.driven}
        gone = {row for rows in self.done.values() for row in rows}
        gone |= {row for driven in self.driven.values() for row in self._rows(driven.given_up)}
        committed = [row for driven in self.driven.values() for row in self._rows(driven.aboard)]
        self.aboard = [row for row in committed if row not in gone]
        gone |= self._rivals([*gone, *self.aboard])
        self.ahead = [row for row in range(1, day.customers + 1) if row not in gone]
        self.dawn = min([np.inf, *map(self._begins, self.driven)])
        self.loads_rise = bool((day.collections + np.maximum(day.shipped, 0))[self.ahead].any())
        self.names: dict[int, str] = {}

    def built(self) -> RestOfDay:
        day, past = self.day, [row for rows in self.stand_ins.values() for row in rows]
        rows = np.array([0, *past, *self.ahead, *day.depots[1:]], int)
        places = np.arange(len(day.ids))
        for known, stand_ins in self.stand_ins.items():
            places[stand_ins] = day.row_of[str(self.driven[known].legs[-1].stop)]
        arguments = selected(day, rows, places[rows])
        (row := np.full(len(day.ids), NOBODY))[rows] = np.arange(len(rows))
        fleet, days_kinds = self._fleet()
        self._put_goods(arguments, row)
        for known in self.driven:
            self._put_past(arguments, row, known)
            if (start := self._start(known)) != OPEN_END:
                depot = row[day.row_of[str(start)]]
                arguments["opens"][depot] = min(arguments["opens"][depot], self._begins(known))
        arguments["allowed"] = arguments["allowed"] and list(map(self._all, arguments["allowed"]))
        idle = sum(r.out_of_service and not r.driven for r in self.roster.routes)
        arguments |= {
            "fleet": fleet,
            "depots": [day.ids[depot] for depot in day.depots],
            "vehicles": day.vehicles and max(day.vehicles - idle, len(self.driven)),
            "departure": day.departure,
            "roster": {"routes": list(map(self._known, range(len(self.roster.routes))))},
            **dict.fromkeys(("max_route_time", "max_stops", "source")),
        }
        rest = Instance(**arguments)
        days_kind, fresh_kind = np.zeros(len(rest.kinds), int), np.zeros(len(day.kinds), int)
        for vehicle, kind in reversed(list(zip(fleet, days_kinds, strict=True))):
            days_kind[rest.kinds.of[str(vehicle.name)]] = kind
            fresh_kind[kind] = rest.kinds.of[str(vehicle.name)]
        return RestOfDay(rest, row, rows, fresh_kind, days_kind)

    def _rows(self, ids: Any) -> list[int]:
        return [self.day.row_of[str(stop)] for stop in ids]

    def _rivals(self, rows: list[int]) -> set[int]:
        leader = self.day.stops.choices.leader
        return {*np.flatnonzero(np.isin(leader, leader[rows])).tolist()} - {*rows}

    def _begins(self, known: int) -> float:
        """When its route time began to count."""
        kinds, kind, driven = self.day.kinds, self.roster.kind[known], self.driven[known]
        loads = driven.leaves - kinds.loading_time[kind]
        waited = self.day.departure == "latest" or driven.called_out
        return float(loads if waited else min(kinds.opens[kind], loads))

    def _free(self, known: int) -> float:
        day, driven = self.day, self.driven[known]
        if driven.onward != "reload" or day.loads[self.ahead].any(1).all():
            return driven.free
        # No release holds back a trip without goods.
        return max(driven.free, self.now - day.kinds.reload_time[self.roster.kind[known]])

    def _depots(self, known: int) -> list[Any]:
        """The ids of those that it has been to since its start, or is on its way to."""
        stops = (leg.stop for leg in self.driven[known].legs)
        return [stop for stop in stops if str(stop) not in self.day.customer_row]

    def _start(self, known: int) -> Any:
        """Where it matters, that is the depot at which its present trip began."""
        own = self.day.kinds.vehicles[self.roster.kind[known]][0].start
        matters = self.day.stops.goods.has_origins and self.driven[known].onward == "on"
        return [own, *self._depots(known) * matters][-1]

    def _stand_ins(self, known: int) -> list[int]:
        pickups = self._pickups(known)
        return [row for row in self.done[known] if row not in pickups][-1:] + pickups

    def _pickups(self, known: int) -> list[int]:
        """A shipment keeps its pickup if it may outlast the trip, or is to be no delivery."""
        day, driven = self.day, self.driven[known]
        carried = self._rows(stop for stop in driven.aboard if stop not in driven.given_up)
        kept = day.kinds.reloads[self.roster.kind[known]] or self._ordered
        return [int(day.partner[row]) for row in carried if day.partner[row] and kept]

    def _put_goods(self, arguments: dict[str, Any], row: Int[np.ndarray, " stop"]) -> None:
        """Those at a depot are released now, for vehicles that could come back for them."""
        day, size = self.day, len(arguments["ids"])
        releases = arguments["releases"]
        releases = np.full(size, -np.inf) if releases is None else releases
        # One that has passed holds nobody back, and must not delay a departure that is past.
        releases = np.where(releases <= self.now, -np.inf, releases)
        at_depot = row[[stop for stop in self.ahead if day.loads[stop].any()]]
        if any(day.kinds.reloads[self.roster.kind[known]] for known in self.driven):
            releases[at_depot] = np.maximum(releases[at_depot], self.now)
        for stop in self.ahead:
            if day.partner[stop] and row[day.partner[stop]] == NOBODY:
                arguments["picked_up_at"][row[stop]] = None
        for known, driven in self.driven.items():
            aboard = [stop for stop in self._rows(driven.aboard) if row[stop] != NOBODY]
            releases[row[aboard]] = -np.inf
            for stop in (stop for stop in aboard if day.partner[stop] not in self.stand_ins[known]):
                arguments["picked_up_at"][row[stop]] = None
        arguments["releases"] = releases
        for stop in self.aboard:
            if arguments["from_depot"]:
                arguments["from_depot"][row[stop]] = None
            if day.optional[stop] and (priorities := arguments["priorities"]) is not None:
                priorities[row[stop]] = max(priorities[row[stop]], 1)  # Loading was a promise.
        for stop in self.ahead if day.stops.goods.classes else ():  # A pickup may have named them.
            arguments["goods"][row[stop]] = names_of(day, day.stops.goods.has[stop])

    def _put_past(self, arguments: dict[str, Any], row: Int[np.ndarray, " _"], known: int) -> None:
        day, driven, rows = self.day, self.driven[known], row[self.stand_ins[known]]
        first, begins, free = rows[0], self._begins(known), self._free(known)
        cleared(arguments, rows.tolist())
        arguments["opens"][rows] = arguments["closes"][first] = begins
        for name in ("service", "service_by_type"):
            each(lambda times: times.put(rows[-1], free - begins), arguments[name])
        if day.stops.goods.classes:
            loaded = [row for row in self._rows(driven.aboard) if not day.partner[row]]
            trip = [*loaded, *self._trip(known)] * (driven.onward == "on")
            classes = classes_on(day, self._pickups(known), trip, self.roster.routes[known].title)
            # A pickup would pass them on to its delivery.
            arguments["goods"][first] = () if self._is_paired(known) else classes
        if driven.onward != "on":
            return
        trip = self._trip(known)
        has_delivered = (day.loads + day.collections)[trip].any()  # Or it could not have collected.
        if day.limits["must_deliver"] and has_delivered and not self._is_paired(known):
            arguments["demands"][day.measures[0]][first] = _TRACE
        carried = day.collections[trip].sum(0) + self._dead_load(known) * (not self._ordered)
        room = np.maximum(self._room(known) - self._initial_load(known) - _TRACE, 0)
        carried = np.minimum(carried * self.loads_rise, room)
        for measure, load in zip(day.measures, carried, strict=True):
            arguments["collections"][measure][first] = load

    def _is_paired(self, known: int) -> bool:
        """Whether even its first stand-in is a shipment's pickup, which can have no delivery."""
        return self.stand_ins[known][0] in self._pickups(known)

    @property
    def _ordered(self) -> bool:
        """If so, a dead load cannot pass for a collection, and makes its vehicle smaller."""
        return bool(self.day.limits["deliver_first"] or self.day.limits["must_deliver"])

    def _trip(self, known: int) -> list[int]:
        """The customers since its last depot."""
        rows = [
            0,
            *(self.day.customer_row.get(str(leg.stop), 0) for leg in self.driven[known].legs),
        ]
        return rows[len(rows) - rows[::-1].index(0) :]

    def _dead_load(self, known: int) -> Float[np.ndarray, " measure"]:
        day, driven = self.day, self.driven[known]
        stuck = self._rows(driven.given_up)
        return (day.loads - day.shipped)[stuck].sum(0) + (driven.ballast or 0)

    def _room(self, known: int) -> Float[np.ndarray, " measure"]:
        dead = self._dead_load(known) * (self._ordered and self.loads_rise)
        return np.maximum(self.day.kinds.capacity[self.roster.kind[known]] - dead, 2 * _TRACE)

    def _initial_load(self, known: int) -> Float[np.ndarray, " measure"]:
        load = self.day.kinds.initial_load[self.roster.kind[known]] * (not self._depots(known))
        return np.minimum(load, self._room(known) - 2 * _TRACE)

    def _fleet(self) -> tuple[list[Vehicle], list[int]]:
        """And the day's kind of each. Those that have not set out come first."""
        kinds, routes = self.day.kinds, self.roster.routes
        busy = Counter(self._row_name(r) for r in routes if r.driven or r.out_of_service)
        fleet, days_kinds = [], []
        for kind, vehicles in enumerate(kinds.vehicles):
            in_time = self.now <= kinds.leaves_by[kind]
            loads = self.now - kinds.loading_time[kind]  # It may be loading already.
            if loads + kinds.loading_time[kind] > self.now:
                loads = np.nextafter(loads, -np.inf)
            opens = max(kinds.opens[kind], loads) if in_time else kinds.opens[kind]
            for vehicle in vehicles:
                name = "vehicle" if vehicle.name is None else vehicle.name
                count: Any = vehicle.count and max(int(vehicle.count) - busy[str(name)], 0)
                fresh = self._alike(vehicle, kind)
                fleet.append(replace(fresh, name=name, opens=opens, count=count if in_time else 0))
                days_kinds.append(kind)
        for known in self.driven:
            fleet.append(self._under_way(known))
            days_kinds.append(self.roster.kind[known])
        return fleet, days_kinds

    def _row_name(self, route: KnownRoute) -> str:
        return str(route.vehicle) if self.day.fleet else "vehicle"

    def _alike(self, vehicle: Vehicle, kind: int) -> Vehicle:
        """With the limits that hold for all, and a skill that keeps the day's kinds apart."""
        limits = self.day.limits
        return replace(
            vehicle,
            max_time=min(filter(None, [vehicle.max_time, limits["max_route_time"]]), default=None),
            max_stops=min(filter(None, [vehicle.max_stops, limits["max_stops"]]), default=None),
            skills=[*vehicle.skills, f"kind {kind + 1}"],
        )

    def _under_way(self, known: int) -> Vehicle:
        day, driven, kind = self.day, self.driven[known], self.roster.kind[known]
        self.names[known] = self.roster.routes[known].title
        vehicle = self._set_out(known, self._alike(day.kinds.vehicles[kind][0], kind))
        if driven.onward == "end":
            limits = "closes", "max_time", "max_distance", "max_stops", "max_driving"
            unlimited: Any = dict.fromkeys(limits)
            return replace(vehicle, end=OPEN_END, breaks=(), reloads=0, **unlimited)
        rows = np.array([day.kinds.start[kind], *self._rows(leg.stop for leg in driven.legs)])
        reloaded = len(driven.legs) - len(self.done[known]) - (driven.onward == "reload")
        lengths = day.kinds.ways(kind, rows[:-1], rows[1:])[0]
        spent = {
            "max_distance": lengths[int(day.kinds.unrooted[kind]) :].sum(),
            "max_driving": sum(leg.driving for leg in driven.legs),
            "max_stops": len(self.done[known]) - len(self.stand_ins[known]),
            "reloads": reloaded,
        }
        least = {"max_distance": _TRACE, "max_stops": len(self.stand_ins[known])}
        left: dict[str, Any] = {
            name: max(limit - amount, least.get(name, 0))
            for name, amount in spent.items()
            if (limit := getattr(vehicle, name)) is not None
        }
        if ((room := self._room(known)) < day.kinds.capacity[kind]).any():
            left["capacity"] = dict(zip(day.measures, room.tolist(), strict=True))
        breaks = [_from(self.now, pause) for pause in owed_breaks(day, kind, driven)]
        if driven.onward == "reload" and day.stops.goods.has_origins:  # Its bans are its own.
            left["skills"] = [*vehicle.skills, f"route {self.roster.routes[known].number}"]
        return replace(vehicle, breaks=breaks, **left)

    def _set_out(self, known: int, vehicle: Vehicle) -> Vehicle:
        """Its first loading is part of its past."""
        day, driven, kind = self.day, self.driven[known], self.roster.kind[known]
        state = AtTheWheel(driven.driving_so_far, driven.break_begun)
        state = state.rested(vehicle, self._free(known) - driven.free)
        counts = vehicle.break_after_driving is not None and driven.onward != "end"
        # One opening keeps vehicles of one kind, but a wait for the stand-in would be a break.
        shared = day.departure == "latest" and not counts
        load, start = self._initial_load(known).tolist(), self._start(known)
        depots = [day.ids[row] for row in day.kinds.reload_depots[kind]]
        return replace(
            vehicle,
            name=self.names[known],
            count=1,
            start=start,
            opens=self.dawn if shared else self._begins(known),
            latest_start=None,
            loading_time=0.0,
            reload_time=day.kinds.reload_time[kind],
            reload_at=vehicle.reload_at if start == vehicle.start else depots,
            initial_load=dict(zip(day.measures, load, strict=True)) if any(load) else None,
            driving_so_far=state.driving_so_far * counts,
            break_begun=state.break_begun and counts,
        )

    def _all(self, allowed: Any) -> Any:
        """With the vehicles under way that belong to these rows of the fleet."""
        rows, routes = {str(name).casefold() for name in allowed or ()}, self.roster.routes
        own = [n for k, n in self.names.items() if str(routes[k].vehicle).casefold() in rows]
        return allowed and [*allowed, *own]

    def _known(self, known: int) -> KnownRoute:
        day, route = self.day, self.roster.routes[known]
        past = {str(day.ids[row]) for rows in self.done.values() for row in rows}
        planned = [route.planned[at] for at in self._ahead_of(route.planned, past)]
        listed = [route.listed[at] for at in self._ahead_of([e.stop for e in route.listed], past)]
        route = route._replace(vehicle=self._row_name(route), driven=None, called=route.title)
        if known not in self.driven:
            return route._replace(planned=tuple(planned), listed=tuple(listed))
        driven, rows = self.driven[known], self.stand_ins[known]
        stand_ins = tuple(day.ids[row] for row in rows)
        paired = {str(day.ids[day.partner[row]]) for row in rows if day.partner[row]}
        aboard = [s for s in driven.aboard if s not in driven.given_up and str(s) not in paired]
        # Where loads can rise, the room of a stop that was left out would be given away.
        # So would its ban on other goods, if no stand-in can have its class.
        holds = self.loads_rise or (day.stops.goods.classes and self._is_paired(known))
        held = [Locked(stop, "vehicle") for stop in aboard if holds]
        held = [
            entry for entry in held if all(entry.stop != own.stop for own in listed if own.lock)
        ]
        first = [Locked(stop, "direct") for stop in stand_ins]
        depot = driven.legs[-1].stop if driven.onward == "reload" else None
        reloads = [] if depot is None else [Locked(depot, None)]
        return route._replace(
            vehicle=self.names[known],
            planned=(*stand_ins, *planned),
            listed=(*first, *reloads, *listed, *held),
            under_way=UnderWay(stand_ins, driven.onward, tuple(aboard), depot),
        )

    def _ahead_of(self, stops: Sequence[object], past: set[str]) -> list[int]:
        """The places of those that are not past, and are no reloads within the past."""
        last = max((at for at, stop in enumerate(stops) if str(stop) in past), default=-1)
        ahead = (at for at, stop in enumerate(stops) if str(stop) not in past)
        return [at for at in ahead if at > last or str(stops[at]) in self.day.customer_row]


def _from(now: float, pause: Break) -> Break:
    windows: Any = pause.windows
    return replace(pause, windows=[(max(a, now), b) for a, b in windows if b >= now])
