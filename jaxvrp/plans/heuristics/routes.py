"""Routes as lists, which are easier to edit than a giant tour."""

from collections.abc import Iterable, Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np
from jaxtyping import Bool, Int

from jaxvrp.plans.constraints import faultless
from jaxvrp.plans.legs import Legs
from jaxvrp.plans.schedule import drive
from jaxvrp.problem.instance import Instance
from jaxvrp.problem.marks import RELOAD, Tour, Tours, rows_of

Customers = Int[np.ndarray, " _"]
"""Their rows."""


class Route(NamedTuple):
    kind: int
    visits: tuple[int, ...] = ()
    """Entries of a giant tour, but a reload is a visit of its own, to 0."""

    def without(self, rows: set[int]) -> "Route":
        """Trips that are left empty go too."""
        if 0 not in self.visits and rows.isdisjoint(self.visits):
            return self
        kept = list[int]()
        for visit in self.visits:
            if visit not in rows and (visit or (kept and kept[-1])):
                kept.append(visit)
        return Route(self.kind, tuple(kept[:-1] if kept and not kept[-1] else kept))

    @property
    def entries(self) -> list[int]:
        """Its part of a giant tour."""
        if self.visits and 0 not in self.visits:
            return [-self.kind, *self.visits]
        pairs = zip(self.visits, (*self.visits[1:], 1), strict=False)
        marked = [visit + RELOAD * (not following) for visit, following in pairs if visit]
        return [-self.kind, *marked] if marked else []


def routes_of(tour: Tour) -> list[Route]:
    routes = list[tuple[int, list[int]]]()
    for entry in tour.tolist():
        if entry <= 0:
            routes.append((-entry, []))
        else:
            routes[-1][1].extend((entry - RELOAD, 0) if entry & RELOAD else (entry,))
    return [Route(kind, tuple(visits)).without(set()) for kind, visits in routes if visits]


def tour_of(routes: Iterable[Route]) -> Tour:
    return np.array([*chain.from_iterable(route.entries for route in routes), 0, 0], np.int32)


def tours_of(plans: Sequence[Iterable[Route]]) -> Tours:
    each = [tour_of(plan) for plan in plans]
    tours = np.zeros((len(each), max(map(len, each))), np.int32)
    for padded, tour in zip(tours, each, strict=True):
        padded[: len(tour)] = tour
    return tours


def heads(instance: Instance, rows: Int[np.ndarray, " row"]) -> Int[np.ndarray, " head"]:
    """One row for each order that these belong to: of a shipment, the pickup."""
    partner = instance.partner[rows]
    return np.unique(np.where((partner > 0) & ~instance.picks_up[rows], partner, rows))


def legs_of(instance: Instance, routes: Sequence[Route]) -> Legs:
    """An empty route has one leg. The short lot of a split order counts as a full one."""
    entries = np.array([visit for route in routes for visit in (*route.visits, 0)])
    sizes = np.array([len(route.visits) + 1 for route in routes])
    route, last = np.repeat(np.arange(len(routes)), sizes), sizes.cumsum() - 1
    kind, stop, kinds = np.array([r.kind for r in routes])[route], rows_of(entries), instance.kinds
    reloads, share = stop == 0, np.ones(len(stop))
    depot = kinds.start[kind]
    if kinds.reloads_elsewhere:
        depot = kinds.reload_depot(kind, np.roll(stop, 1), np.roll(stop, -1))
    target = np.where(reloads, depot, stop)
    origin = np.append(0, target[:-1])
    first = last - sizes + 1
    origin[first], target[last] = kinds.start[kind[last]], kinds.end[kind[last]]
    reloads[last] = False
    if lots := instance.lots:
        share = np.minimum(lots.brought(entries) * lots.share[stop], 1)
    return Legs(
        instance=instance,
        visit=np.arange(len(stop)),
        reloads=reloads,
        origin=origin,
        target=target,
        stop=stop,
        route=route,
        kind=kind,
        share=share,
        first=first,
        last=last,
    )


def route_numbers(instance: Instance, routes: Sequence[Route]) -> Int[np.ndarray, " stop"]:
    """Each customer's route, or -1 for those who are absent or served in parts."""
    visits = np.array([visit for route in routes for visit in route.visits], int)
    route = np.repeat(np.arange(len(routes)), [len(route.visits) for route in routes])
    numbers, whole = np.full(len(instance.ids), -1), (visits > 0) & (visits < RELOAD)
    numbers[visits[whole]] = route[whole]
    return numbers


def connected(routes: int, pairs: Iterable[tuple[int, ...]]) -> Int[np.ndarray, " route"]:
    """One number for all routes that these pairs join."""
    part = np.arange(routes)
    for one, other in sorted(set(pairs)):
        part[part == part[one]] = part[other]
    return part


def sound_routes(instance: Instance, routes: Sequence[Route]) -> Bool[np.ndarray, " route"]:
    """Each is driven as a plan of its own."""
    return faultless(drive(instance, tours_of([[route] for route in routes]), soft_windows=False))
