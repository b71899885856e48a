"""Routes leg by leg, with each reload as a visit of its own, and the load on every leg."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from jaxtyping import Bool, Float, Int, Shaped

from jaxvrp.problem.instance import Instance, Rows
from jaxvrp.problem.vehicle_types import NOWHERE

Index = Int[np.ndarray, " leg"]
Amounts = Float[np.ndarray, " leg"]


@dataclass(frozen=True)
class Legs:
    """A trip leads from one depot to the next, so a route has one more than it has reloads."""

    instance: Instance
    visit: Index
    """Of the `Schedule`: the one that the leg is part of the way to."""
    reloads: Bool[np.ndarray, " leg"]
    """Whether it ends at a reload."""
    origin: Index
    target: Index
    stop: Index
    """The target if it is a customer, and else 0."""
    route: Index
    kind: Index
    share: Amounts
    """Of the stop's order."""

    first: Int[np.ndarray, " route"]
    last: Int[np.ndarray, " route"]
    """Each route's."""

    def with_reloads(self, via: Bool[np.ndarray, " leg"], stated: Index | None) -> "Legs":
        """Those marked become two, to a depot and on from there. A plan may have stated which."""
        if (depots := stated) is None:
            depots, ends = np.zeros(len(via), int), (self.origin[via], self.target[via])
            chooser = self.instance.roster or self.instance.kinds
            depots[via] = chooser.reload_depot(self.kind[via], *ends)
        visit = np.repeat(self.visit, 1 + via)
        reloads, kind = np.diff(visit, append=-1) == 0, self.kind[visit]
        depot, last = depots[visit], self.last + via.cumsum()[self.last]
        return replace(
            self,
            visit=visit,
            reloads=reloads,
            origin=np.where(np.roll(reloads, 1), depot, self.origin[visit]),
            target=np.where(reloads, depot, self.target[visit]),
            stop=np.where(reloads, 0, self.stop[visit]),
            route=self.route[visit],
            kind=kind,
            share=np.where(reloads, 1, self.share[visit]),
            first=np.append(0, last[:-1] + 1),
            last=last,
        )

    @cached_property
    def opens_route(self) -> Bool[np.ndarray, " leg"]:
        (opens := np.zeros(len(self.stop), bool))[self.first] = True
        return opens

    @cached_property
    def opens_trip(self) -> Bool[np.ndarray, " leg"]:
        return _shifted(self.stop == 0)

    @cached_property
    def ends_route(self) -> Bool[np.ndarray, " leg"]:
        return np.roll(self.opens_route, -1)

    @cached_property
    def measured(self) -> tuple[Amounts, Amounts]:
        """Distances and durations."""
        lengths, durations = self.instance.kinds.ways(self.kind, self.origin, self.reached)
        if not (undriven := self._undriven).any():
            return lengths, durations
        return np.where(undriven, 0, lengths), np.where(undriven, 0, durations)

    @property
    def _undriven(self) -> Bool[np.ndarray, " _"]:
        """The first legs of vehicles that have no start."""
        unrooted = self.instance.kinds.unrooted
        return self.opens_route & unrooted[self.kind] if unrooted.any() else unrooted

    @property
    def tolls(self) -> Amounts:
        profiles = self.instance.profiles
        if profiles is None or profiles.costs is None:
            return np.zeros(len(self.stop))
        tolls = profiles.costs[self.instance.kinds.profile[self.kind], self.origin, self.reached]
        return tolls * ~self._undriven if self._undriven.any() else tolls

    @cached_property
    def stay(self) -> tuple[Amounts, Amounts]:
        """Setup and service at a customer."""
        return self.instance.kinds.stay(self.kind, self.origin, self.stop)

    @property
    def stays(self) -> Amounts:
        """All the time spent at the target, reloads included."""
        times = stays(self.instance, self.kind, self.origin, self.stop)
        if self.reloads.any():
            return np.where(self.reloads, self.instance.kinds.reload_time[self.kind], times)
        return times

    @property
    def ready(self) -> Amounts:
        """When the goods are, for the legs that begin a trip; minus infinity for the others."""
        ready, first = np.full(len(self.stop), -np.inf), np.flatnonzero(self.opens_trip)
        if self.instance.releases is not None and len(first):
            ready[first] = np.maximum.reduceat(self.instance.releases[self.stop], first)
        return ready

    @cached_property
    def loads(self) -> Float[np.ndarray, "leg measure"]:
        instance, left = self.instance, _shifted(self.stop)
        brought = instance.loads[self.stop] * self.share[:, None]
        loads = running(brought[::-1], (self.stop == 0)[::-1])[::-1]
        if instance.collections.any():
            collected = instance.collections[left] * _shifted(self.share)[:, None]
            loads = loads + running(collected, self.opens_trip)
        if instance.kinds.initial_load.any():
            initial = instance.kinds.initial_load[self.kind] * self.opens_route[:, None]
            loads = loads + running(initial, self.opens_trip)
        if instance.shipped.any():
            loads = loads + running(instance.shipped[left], self.opens_route)
        return np.maximum(loads if instance.now is None else loads + self._undelivered(), 0)

    def _undelivered(self) -> Float[np.ndarray, "leg measure"]:
        """In a replan: what left a depot for stops that the route no longer has."""
        instance, trip, roster = self.instance, self.opens_trip.cumsum(), self.instance.roster
        assert roster is not None
        loads = np.zeros((len(trip), len(instance.measures)))
        for known, route in enumerate(roster.routes):
            if route.driven and (route.driven.aboard or route.driven.ballast):
                aboard = np.array([instance.row_of[str(s)] for s in route.driven.aboard], int)
                for own in trip[self.stop == roster.done(known)[-1]]:
                    missed = np.setdiff1d(aboard, self.stop[trip == own])
                    loads[trip == own] = instance.loads[missed].sum(0) + (route.driven.ballast or 0)
        return loads

    def at_visits(self, marked: Bool[np.ndarray, " leg"]) -> Bool[np.ndarray, " visit"]:
        return np.bincount(self.visit, marked) > 0

    def by_visit(self, values: Amounts) -> Float[np.ndarray, " visit"]:
        """Summed over the legs that lead there."""
        return np.bincount(self.visit, values) if self.reloads.any() else values

    def of_visits(self, values: Shaped[np.ndarray, " leg"]) -> Shaped[np.ndarray, " visit"]:
        """Without those of reloads."""
        return values[~self.reloads] if self.reloads.any() else values

    @cached_property
    def reached(self) -> Index:
        """An open route ends where it is."""
        if (self.instance.kinds.end != NOWHERE).all() and self.instance.now is None:
            return self.target
        return np.where(self.target == NOWHERE, self.origin, self.target)


def stays(instance: Instance, kind: Rows, origin: Rows, stop: Rows) -> Float[np.ndarray, "*#leg"]:
    """Setup and service together."""
    if len(instance.kinds.service) == 1 and not instance.has_setup:
        return instance.kinds.service[0][stop]
    return np.add(*instance.kinds.stay(kind, origin, stop))


def _shifted(values: Shaped[np.ndarray, " leg"]) -> Shaped[np.ndarray, " leg"]:
    """Those of the leg before. On few legs, `np.roll` takes ten times as long."""
    return np.concatenate([values[-1:], values[:-1]])


def in_step(
    begin: Int[np.ndarray, " run"], count: Int[np.ndarray, " run"], direction: int = 1
) -> tuple[Int[np.ndarray, " run"], list[Int[np.ndarray, " _"]]]:
    """Runs of legs, longest first; and the first leg of each, any second ones, and so on."""
    order = np.argsort(-count, stable=True)
    begin, widths = begin[order], len(count) - np.bincount(count).cumsum()[:-1]
    return order, [begin[:width] + step * direction for step, width in enumerate(widths.tolist())]


def running(
    values: Shaped[np.ndarray, "leg *rest"],
    restarts: Bool[np.ndarray, " leg"],
    join: np.ufunc = np.add,
) -> Shaped[np.ndarray, "leg *rest"]:
    """Sums, or other folds, within each run. One sum over all runs would lose the last digits."""
    sums, first = values.copy(), np.flatnonzero(restarts)
    count = np.append(first[1:], len(values)) - first if len(first) else first
    if len(first) < 4 * count.max(initial=0):  # Few and long, so one by one is quicker.
        for begin, end in zip(first.tolist(), (first + count).tolist(), strict=True):
            join.accumulate(values[begin:end], out=sums[begin:end])
        return sums
    for place in in_step(first, count)[1][1:]:
        sums[place] = join(sums[place], sums[place - 1])
    return sums
