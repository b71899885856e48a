"""Routes leg by leg, with each reload as a visit of its own, and the load on every leg."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from jaxtyping import Bool, Float, Int

from jaxvrp.problem.vehicle_types import NOWHERE

if TYPE_CHECKING:
    from jaxvrp.problem.instance import Instance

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

    @classmethod
    def of(
        cls,
        instance: Instance,
        ends: tuple[Int[np.ndarray, " visit"], Int[np.ndarray, " visit"]],
        via: Bool[np.ndarray, " visit"],
        route: Int[np.ndarray, " visit"],
        kind: Int[np.ndarray, " route"],
        share: Float[np.ndarray, " visit"],
    ) -> Legs:
        visit = np.repeat(np.arange(len(via)), 1 + via)
        reloads, own = np.diff(visit, append=-1) == 0, kind[route[visit]]
        target = np.where(reloads, instance.kinds.start[own], ends[1][visit])
        return cls(
            instance=instance,
            visit=visit,
            reloads=reloads,
            origin=np.where(np.roll(reloads, 1), instance.kinds.start[own], ends[0][visit]),
            target=target,
            stop=np.where((target > 0) & (target <= instance.customers), target, 0),
            route=route[visit],
            kind=own,
            share=share[visit],
        )

    @cached_property
    def opens_route(self) -> Bool[np.ndarray, " leg"]:
        return np.diff(self.route, prepend=-1) > 0

    @cached_property
    def opens_trip(self) -> Bool[np.ndarray, " leg"]:
        return np.roll(self.stop == 0, 1)

    @cached_property
    def ends_route(self) -> Bool[np.ndarray, " leg"]:
        return np.roll(self.opens_route, -1)

    @cached_property
    def measured(self) -> tuple[Amounts, Amounts]:
        """Distances and durations."""
        return self.instance.kinds.legs(self.kind, self.origin, self._reached)

    @property
    def tolls(self) -> Amounts:
        profiles = self.instance.profiles
        if profiles is None or profiles.costs is None:
            return np.zeros(len(self.stop))
        return profiles.costs[self.instance.kinds.profile[self.kind], self.origin, self._reached]

    @cached_property
    def stay(self) -> tuple[Amounts, Amounts]:
        """Setup and service at a customer."""
        return self.instance.kinds.stay(self.kind, self.origin, self.stop)

    @cached_property
    def loads(self) -> Float[np.ndarray, "leg measure"]:
        instance, left = self.instance, np.roll(self.stop, 1)
        brought = instance.loads[self.stop] * self.share[:, None]
        loads = running(brought[::-1], (self.stop == 0)[::-1])[::-1]
        for taken_on, restarts in (
            (instance.collections, self.opens_trip),
            (instance.shipped, self.opens_route),
        ):
            if taken_on.any():
                loads = loads + running(taken_on[left], restarts)
        return np.maximum(loads, 0)

    def at_visits(self, marked: Bool[np.ndarray, " leg"]) -> Bool[np.ndarray, " visit"]:
        return np.bincount(self.visit, marked) > 0

    @property
    def _reached(self) -> Index:
        return np.where(self.target == NOWHERE, self.origin, self.target)


def in_step(restarts: Bool[np.ndarray, " leg"]) -> list[Int[np.ndarray, " run"]]:
    """The first leg of every run, then the second of those that have one, and so on."""
    places, going_on = [np.flatnonzero(restarts)], np.append(~restarts, False)
    while len(places[-1]):
        places.append(places[-1][going_on[places[-1] + 1]] + 1)
    return places[:-1]


def running(
    values: Float[np.ndarray, "leg *rest"], restarts: Bool[np.ndarray, " leg"]
) -> Float[np.ndarray, "leg *rest"]:
    """Sums within each run. One sum over all runs would lose the last digits."""
    sums = values.copy()
    for place in in_step(restarts)[1:]:
        sums[place] += sums[place - 1]
    return sums
