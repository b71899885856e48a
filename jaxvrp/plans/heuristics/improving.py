"""A plan under improvement on the host, by insertion, ruin and recreate, and local search."""

from collections.abc import Iterable

import numpy as np
from jaxtyping import Float, Int

from jaxvrp.plans.heuristics.descent import descended
from jaxvrp.plans.heuristics.edges import Edges, Timed
from jaxvrp.plans.heuristics.regret import Inserter, Style
from jaxvrp.plans.heuristics.routes import Customers, Route, connected, route_numbers
from jaxvrp.plans.heuristics.ruin import ruined
from jaxvrp.plans.heuristics.screen import cheapest_places
from jaxvrp.problem.instance import Instance

_ABSENT_TRIED = 10
"""In a step."""


class Improver:
    """Some routes, and the customers who wait for a place. It never gets worse."""

    def __init__(
        self,
        instance: Instance,
        routes: Iterable[Route],
        absent: Customers,
        free: Float[np.ndarray, " kind"],
        most_routes: float,
    ) -> None:
        """`free` counts the vehicles beside those of `routes`. A shipment goes by its pickup."""
        self.instance, self.absent, self.most_routes = instance, absent, most_routes
        self.routes, self._free = list(routes), free
        self._fleet = free + self._in_use()
        self.rounds = 0
        """Of insertion, in all steps so far."""
        self._timed: Timed = {}
        self._costs: Float[np.ndarray, " route"] | None = None

    @property
    def shortfall(self) -> float:
        return float(_weights(self.instance)[self.absent].sum())

    def fill(self, style: Style) -> None:
        """Insert those who wait, as far as they fit."""
        if len(self.absent) and self._fleet.any():
            inserter = self._inserter(self.routes)
            self.absent = inserter.insert(self.absent, style)
            self._keep(inserter.routes, inserter.edges.costs)

    def descend(self, rounds: int, seed: int | None = None) -> None:
        """Local search, near the `seed` if there is one. Identical vans do not get more."""
        if self.routes:
            spare = max(self.most_routes - len(self.routes), 0) if self.instance.fleet else 0
            routes = self.routes + [Route(kind) for kind in np.flatnonzero(self._free).tolist()]
            self._keep(*descended(self.instance, routes, spare, rounds, self._timed, seed))

    def set_aside(self) -> Customers:
        """Those who wait, and whom no empty vehicle could take, wait no longer."""
        if not (len(self.absent) and self._fleet.any()):
            return self.absent[:0]
        empty = [Route(kind) for kind in np.flatnonzero(self._fleet).tolist()]
        edges = Edges(self.instance, empty, self._timed)
        places = cheapest_places(edges, self.absent, np.zeros((len(self.absent), len(empty)), bool))
        hopeful = places.cost.min(1) < np.inf
        self.absent, hopeless = self.absent[hopeful], self.absent[~hopeful]
        return hopeless

    def step(self, random: np.random.Generator) -> None:
        """Ruin and recreate. Routes between which customers moved stand or fall together."""
        instance, old = self.instance, self.routes
        if not old:
            self.fill(Style())
            return
        if self._costs is None:
            self._costs = Edges(instance, old, self._timed).costs
        weights, absent = _weights(instance), random.permutation(self.absent)
        if by_priority := bool(len(absent)) and random.random() < 0.5:
            absent = absent[np.argsort(-weights[absent], stable=True)]
        removed = ruined(instance, old, absent := absent[:_ABSENT_TRIED], random)
        gone = {*removed.tolist(), *instance.partner[removed].tolist()} - {0}
        inserter, rows = self._inserter(r.without(gone) for r in old), np.append(removed, absent)
        left = inserter.insert(rows, Style(remote=random.uniform(-1, 2), by_priority=by_priority))

        self.rounds += inserter.rounds
        new, costs = inserter.routes, inserter.edges.costs
        old = old + [Route(route.kind) for route in new[len(old) :]]
        before = np.append(self._costs, np.zeros(len(new) - len(self._costs)))
        was, now = (route_numbers(instance, routes)[rows] for routes in (old, new))
        moved = (was >= 0) & (now >= 0)
        part = connected(len(new), zip(was[moved].tolist(), now[moved].tolist(), strict=True))
        served = np.bincount(part[now[now >= 0]], weights[rows][now >= 0], len(new))
        served = served - np.bincount(part[was[was >= 0]], weights[rows][was >= 0], len(new))
        after, before_all = (np.bincount(part, each, len(new)) for each in (costs, before))
        better = np.where(served == 0, after < before_all, (served > 0) & (after < np.inf))[part]
        routes = [b if kept else a for a, b, kept in zip(old, new, better, strict=True)]
        if sum(bool(route.visits) for route in routes) <= self.most_routes:
            waiting = np.append(self.absent, left)
            self.absent = np.unique(waiting[route_numbers(instance, routes)[waiting] < 0])
            self._keep(routes, np.where(better, costs, before))

    def _inserter(self, routes: Iterable[Route]) -> Inserter:
        return Inserter(self.instance, routes, self._free, self.most_routes, self._timed)

    def _keep(self, routes: list[Route], costs: Float[np.ndarray, " route"]) -> None:
        self.routes = [route for route in routes if route.visits]
        self._costs = costs[[bool(route.visits) for route in routes]]
        self._free = self._fleet - self._in_use()

    def _in_use(self) -> Int[np.ndarray, " kind"]:
        kinds = np.array([route.kind for route in self.routes], int)
        return np.bincount(kinds, minlength=len(self.instance.kinds))


def _weights(instance: Instance) -> Float[np.ndarray, " stop"]:
    """Of the order that each stop belongs to. A point of priority outweighs all stops."""
    priorities = np.zeros(len(instance.ids)) if instance.priorities is None else instance.priorities
    own = 1 + priorities * (instance.customers + 1)
    return own + own[instance.partner] * (instance.partner > 0)
