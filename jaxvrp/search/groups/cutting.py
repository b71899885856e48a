"""Cut large plans into groups of neighbouring routes, and join the groups again.

A group is a small instance of its own. Where its routes are too long for that, each stretch far
from its centre becomes one piece, which moves like a customer. All other pieces are one customer.
No stretch runs through a reload.
Where a rule cannot join stops, groups are wider instead, and hold only routes that fit whole.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from jaxtyping import Bool, Float, Int

from jaxvrp.front.store import Front
from jaxvrp.plans.constraints import all_required
from jaxvrp.plans.constraints.visits import lacking
from jaxvrp.plans.tours import resized
from jaxvrp.problem.instance import Instance
from jaxvrp.problem.marks import LOT, RELOAD, reloads_after, rows_of
from jaxvrp.search.copies import visits_to
from jaxvrp.timing.nearness import Call, average_pace, time_apart

NODES = 128
SPARE_ROUTES = 4
"""Nodes kept free, so that a group can open routes."""
FEWEST_ROUTES = (4, 9)
"""The range from which a group draws how many routes it must have, however long they are."""
MOST_ABSENT = 20
"""In one group: every step tries them all again."""
NEARNESS_NOISE = 2.0
COVERED, FILLED = 0.85, 0.9
"""The share of a plan that is put in groups, and how full whole routes leave a group."""

_CUSTOMER, _PIECE, _ROUTE, _ABSENT = range(4)
"""What begins at a stop: nothing more, a piece, a route, or a piece that is on no route."""

Stops = Int[np.ndarray, " stop"]
Absent = Int[np.ndarray, " _absent"]
Flags = Bool[np.ndarray, " stop"]


class Cutter(NamedTuple):
    nodes: int = NODES
    whole_routes: bool = False
    splits: bool = False
    """Whether half of the nodes are kept for further visits to its orders."""

    @property
    def room(self) -> int:
        return (self.nodes - 1 - SPARE_ROUTES) // (1 + self.splits)

    def seats(self, absent: int, instance: Instance) -> int:
        """For absentees. The first plan of a day may lack most of its stops, and gets more."""
        if not (self.whole_routes or instance.day_features):
            return MOST_ABSENT
        return min(max(MOST_ABSENT, self.room * absent // instance.customers), self.room // 3)

    def most_groups(self, customers: int) -> int:
        """Some routes are always left over: the last ones would make a scattered group."""
        return max(round(COVERED * customers / (FILLED * self.room)), 1)


@dataclass(frozen=True)
class Groups:
    """The stops of all groups in one list: group after group, its routes and then its absentees."""

    nodes: int
    stop: Stops
    marks: Stops
    """As in a giant tour, but lots are always stated, for the absent too."""
    begins: Stops
    group: Stops
    kind: Stops
    """Of the vehicle that serves it."""
    member: Int[np.ndarray, " group"]
    """Whose plan each group is from."""
    rest: Int[np.ndarray, "member slot"]
    """The routes that are in no group."""

    @cached_property
    def first(self) -> Int[np.ndarray, " piece"]:
        return np.flatnonzero(self.begins)

    @cached_property
    def size(self) -> Int[np.ndarray, " piece"]:
        return np.diff(self.first, append=len(self.stop))

    @cached_property
    def place(self) -> tuple[Int[np.ndarray, " piece"], Int[np.ndarray, " piece"]]:
        """Each piece's group, and its node there."""
        group = self.group[self.first]
        return group, 1 + np.arange(len(group)) - np.searchsorted(group, group)

    @property
    def routed(self) -> Flags:
        return self.begins != _ABSENT

    @property
    def routes(self) -> Int[np.ndarray, " group"]:
        return np.bincount(self.group[self.begins == _ROUTE], minlength=len(self.member))

    def by_node(self, values: np.ndarray, elsewhere: object = 0) -> np.ndarray:
        """From one value for each piece to one for each group and node."""
        table = np.full((len(self.member), self.nodes, *values.shape[1:]), elsewhere, values.dtype)
        table[self.place] = values
        return table

    @cached_property
    def tours(self) -> Int[np.ndarray, "group node"]:
        (group, node), begins = self.place, self.begins[self.first]
        depots = self.by_node(begins == _ROUTE, False).cumsum(1)[self.place]
        tours, routed = np.zeros((len(self.member), self.nodes), np.int32), begins != _ABSENT
        slot, opens = node - 1 + depots, begins == _ROUTE
        tours[group[routed], slot[routed]] = (node + self.marks[self.first + self.size - 1])[routed]
        tours[group[opens], slot[opens] - 1] = -self.kind[self.first][opens]
        return tours

    @property
    def waiting(self) -> Int[np.ndarray, "group node"]:
        """The lots of the absent."""
        lots = self.marks // LOT * (self.begins == _ABSENT)
        return self.by_node(lots[self.first].astype(np.int32))

    def expanded(self, tours: Int[np.ndarray, "group node"]) -> Int[np.ndarray, "group slot"]:
        """From tours of pieces to tours of the instance's rows."""
        size = np.take_along_axis(self.by_node(self.size, 1), rows_of(tours), 1)
        first = np.take_along_axis(self.by_node(self.first, -1), rows_of(tours), 1)
        group, source = (np.repeat(v, size.ravel()) for v in (np.indices(tours.shape)[0], first))
        inside = np.arange(len(group)) - np.repeat(size.cumsum() - size.ravel(), size.ravel())
        rows = np.zeros((len(tours), size.sum(1).max()), np.int32)
        slot = np.arange(len(group)) - np.searchsorted(group, group)
        entries = np.repeat(tours, size.ravel())
        last = inside == np.repeat(size.ravel() - 1, size.ravel())
        stops = self.stop[source + inside] + (entries & -RELOAD) * last
        rows[group, slot] = np.where(source < 0, entries, stops)
        return rows

    def joined(self, rows: Int[np.ndarray, "group slot"]) -> Int[np.ndarray, "member _slot"]:
        plans = (np.append(rest, rows[self.member == k]) for k, rest in enumerate(self.rest))
        return np.concatenate([resized(plan[None], self.rest.shape[1]) for plan in plans])


def cut(
    front: Front,
    tours: Int[np.ndarray, "member slot"],
    random: np.random.Generator,
    cutter: Cutter = Cutter(),  # noqa: B008
) -> Groups:
    parts: list[tuple[Stops, ...]] = []
    rest, members = tours.copy(), []
    for member, tour in enumerate(tours):
        rows, kinds = rows_of(tour), -tour[tour <= 0][np.cumsum(tour <= 0) - 1]
        marks, owed, spare = _orders(front.instance, tour)
        for slots, guests, begins in _groups(front, tour, np.flatnonzero(owed), cutter, random):
            stops, own = np.append(rows[slots], guests), np.append(marks[slots], LOT * owed[guests])
            if cutter.splits:
                stops = np.append(stops, spares := np.unique(stops[spare[stops]]))
                spare[spares] = False
            if front.instance.stops.choices.one_of:
                free = cutter.room - len(stops) - int((begins == _ROUTE).sum())
                stops = np.append(stops, _rivals(front.instance, stops, random)[: max(free, 0)])
            own, kind = (np.pad(v, (0, len(stops) - len(v))) for v in (own, kinds[slots]))
            every = np.pad(begins, (0, len(stops) - len(begins)), constant_values=_ABSENT)
            parts.append((stops, own, every, np.full(len(stops), len(parts)), kind))
            members.append(member)
            rest[member, slots] = 0
    stop, marks, begins, group, kind = map(np.concatenate, zip(*parts, strict=True))
    return Groups(
        nodes=cutter.nodes,
        stop=stop,
        marks=marks,
        begins=begins,
        group=group,
        kind=kind,
        member=np.array(members),
        rest=rest,
    )


def _rivals(instance: Instance, stops: Stops, random: np.random.Generator) -> Absent:
    """Their alternatives, in any order."""
    leader = instance.stops.choices.leader
    return random.permutation(np.setdiff1d(np.flatnonzero(np.isin(leader, leader[stops])), stops))


def _orders(
    instance: Instance, tour: Int[np.ndarray, " slot"]
) -> tuple[Int[np.ndarray, " slot"], Int[np.ndarray, " row"], Bool[np.ndarray, " row"]]:
    """Each visit's marks; and each order's missing lots, and whether it may get another visit."""
    if lots := instance.lots:
        owed = lots.owed(tour[None])[0]
        spare = visits_to(lots, tour[None])[0] + (owed > 0) < lots.visits
        return LOT * lots.brought(tour) + (tour & RELOAD), owed, spare
    absent = lacking(instance, tour[None])[0]
    return tour & RELOAD, absent.astype(int), np.zeros_like(absent)


def _groups(
    front: Front,
    tour: Int[np.ndarray, " slot"],
    absent: Absent,
    cutter: Cutter,
    random: np.random.Generator,
) -> Iterator[tuple[Stops, Absent, Stops]]:
    """Each gathers around a random customer, who is an absent one while any must be served.

    Gives its slots, its absentees, and what begins at each slot.
    """
    instance, most = front.instance, cutter.most_groups(front.instance.most_trips)
    choices = instance.stops.choices
    slots, opener = np.flatnonzero(tour > 0), (np.roll(tour, 1) <= 0)[tour > 0]
    afresh, tour = np.roll((tour <= 0) | reloads_after(tour), 1), rows_of(tour)
    for left in range(most, 0, -1):
        wanted, stops = int(random.integers(*FEWEST_ROUTES)), tour[slots]
        first = np.flatnonzero(opener)
        if left < most and len(first) < 2 and not len(absent):
            return
        urgent = absent[choices.expected[absent] & all_required(instance, front.relaxations)]
        pool = urgent if len(urgent) else np.append(stops, absent)
        if not len(pool):
            return
        centre = int(pool[random.integers(len(pool))])
        share = min(-(-2 * len(absent) // left), cutter.seats(len(absent), instance))
        nearest = np.argsort(_nearness(instance, centre, absent), stable=True)
        guests, absent = _with_partners(instance, absent[nearest[:share]], absent[nearest[share:]])

        near, room = _nearness(instance, centre, stops), cutter.room - len(guests)
        if choices.one_of:  # The other nodes are for alternatives.
            room = max(room * choices.sets // instance.customers, room // 3)
        if cutter.whole_routes:
            chosen = _routes_that_fit(near, first, room, random)
        else:
            chosen = _nearest_routes(near, first, afresh[slots], room, wanted)
        opens_trip = afresh[slots[chosen]]
        begins = _beginnings(near[chosen], opener[chosen], opens_trip, room)
        if instance.has_setup:
            begins = _from_first_at_site(begins, instance.sites[stops[chosen]], opens_trip)
        yield slots[chosen], guests, begins
        slots, opener = slots[~chosen], opener[~chosen]


def _nearness(
    instance: Instance, centre: int, stops: Int[np.ndarray, " stop"]
) -> Float[np.ndarray, " stop"]:
    """As a ruin has it: the distance, and what could be driven in the time that they are apart."""
    length, drive = instance.legs(centre, stops)
    hours = instance.opens, instance.closes, instance.service
    own, theirs = (Call(*(field[rows] for field in hours)) for rows in (centre, stops))
    apart = time_apart(own, theirs, np.where(np.isfinite(drive), drive, 0))
    return length + apart * average_pace(instance)


def _with_partners(instance: Instance, guests: Absent, others: Absent) -> tuple[Absent, Absent]:
    joining = np.isin(others, instance.partner[guests])
    return np.append(guests, others[joining]), others[~joining]


def _routes_that_fit(
    near: np.ndarray, first: Int[np.ndarray, " route"], room: int, random: np.random.Generator
) -> Bool[np.ndarray, " stop"]:
    """The nearest first, give or take: with few to a group, the same ones would always meet."""
    size, chosen = np.diff(first, append=len(near)), np.zeros(len(first), bool)
    distance = np.minimum.reduceat(near, first) * random.uniform(1, NEARNESS_NOISE, len(first))
    for route in np.argsort(distance, stable=True)[:room]:
        chosen[route] = size[route] < room
        room -= (size[route] + 1) * chosen[route]
    return np.repeat(chosen, size)


def _nearest_routes(
    near: np.ndarray, first: Int[np.ndarray, " route"], afresh: Flags, room: int, wanted: int
) -> Flags:
    """As many as fit whole, and at least `wanted` while their trips leave half of the room."""
    size, trips = np.diff(first, append=len(near)), np.add.reduceat(afresh, first, dtype=int)
    order = np.argsort(np.minimum.reduceat(near, first), stable=True)
    order = order[trips[order] < room]
    whole, parted = (
        np.searchsorted(np.cumsum(n[order] + 1), room, "right") for n in (size, 2 * trips)
    )
    chosen = np.zeros(len(first), bool)
    chosen[order[: max(whole, min(wanted, parted), 1)]] = True
    return np.repeat(chosen, size)


def _beginnings(near: np.ndarray, opener: Flags, afresh: Flags, room: int) -> Stops:
    """Break the legs that are nearest to the centre, as many as there are nodes for."""
    legs = np.argsort(np.where(afresh, -1, np.minimum(near, np.roll(near, 1))), stable=True)
    begins = np.full(len(near), _CUSTOMER)
    begins[legs[: room - opener.sum()]] = _PIECE
    return np.where(opener, _ROUTE, begins)


def _from_first_at_site(begins: Stops, sites: Stops, afresh: Flags) -> Stops:
    """A stretch is timed with the setup of its first stop, so it takes in those that share it."""
    skips_setup = (sites == np.roll(sites, 1)) & ~afresh
    while (merging := skips_setup & (begins == _PIECE) & (np.roll(begins, -1) == _CUSTOMER)).any():
        begins = np.where(merging, _CUSTOMER, begins)
    return begins
