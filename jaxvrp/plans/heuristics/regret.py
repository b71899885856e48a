"""Regret insertion, in rounds in which every route takes some of the customers who like it best."""

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from jaxtyping import Bool, Float, Int

from jaxvrp.plans.heuristics.edges import Edges, Timed
from jaxvrp.plans.heuristics.opening import new_trips, seeds
from jaxvrp.plans.heuristics.routes import Customers, Route, sound_routes
from jaxvrp.plans.heuristics.screen import Places, cheapest_places, strains
from jaxvrp.problem.instance import Instance

_GROWTH = 1.0
"""In a round, a route takes one customer and this share of its size. Less is slower, and better."""
_MOST_REFUSALS = 2
"""After so many, a route is not tried again for the customer."""
_URGENT = 0.25
"""By priority, this share of those who wait takes part in a round."""


class Style(NamedTuple):
    """Who goes first, besides those with the most regret."""

    remote: float = 1.0
    """The weight of a customer's cost at the outset. Those that are cheap fill any gap later."""
    by_priority: bool = False


class Move(NamedTuple):
    row: int
    place: int
    second_place: int
    """Among the route's visits, before any is inserted. The second is for a delivery."""


class Inserter:
    """Adds customers to the routes that are sound, and keeps them so."""

    def __init__(
        self,
        instance: Instance,
        routes: Iterable[Route],
        free: Float[np.ndarray, " kind"],
        most_routes: float,
        timed: Timed,
    ) -> None:
        """`free` counts the vehicles beside those of `routes`, which keep their numbers."""
        self.instance, self.routes, self._most_routes = instance, list(routes), most_routes
        self._free, self._timed = free.copy(), timed
        self._refused = defaultdict[tuple[int, int], list[int]](list)
        """For a customer and a route, the rows after which it failed. An empty route is ~kind."""
        self.rounds = 0
        """So far, with those that were tried again."""
        self._refresh()

    def insert(self, rows: Customers, style: Style) -> Customers:
        """Returns those that fit nowhere. A shipment goes by its pickup."""
        head_start = None
        while len(rows):
            places = cheapest_places(self.edges, rows, self._refusals(rows))
            if head_start is None:
                least = (places.cost - self.edges.opening_costs).min(1)
                head_start = style.remote * np.where(least < np.inf, least, 0)
            if moves := self._chosen(rows, places, head_start, style.by_priority):
                placed = self._made(moves)
            elif trips := new_trips(self.instance, self.routes, rows):
                placed = {row for row, _ in trips.values()}
                self.routes = [trips.get(i, (0, route))[1] for i, route in enumerate(self.routes)]
                self._refresh()
            else:
                break
            waiting = np.array([row not in placed for row in rows.tolist()])
            rows, head_start = rows[waiting], head_start[waiting]
        return rows

    def _refresh(self) -> None:
        """Each kind that is left has an empty route."""
        offered = {route.kind for route in self.routes if not route.visits}
        for kind in sorted({*np.flatnonzero(self._free > 0).tolist()} - offered):
            self._add_route(kind)
        self.rounds += 1
        self.edges = Edges(self.instance, self.routes, self._timed)

    def _add_route(self, kind: int) -> int:
        self._free[kind] -= 1
        self.routes.append(Route(kind))
        return len(self.routes) - 1

    @property
    def _spare_routes(self) -> float:
        return self._most_routes - int(np.count_nonzero(~self.edges.unused))

    def _refusals(self, rows: Customers) -> Bool[np.ndarray, "customer leg"]:
        edges, legs = self.edges, self.edges.legs
        closed = ~edges.sound | edges.unused & (self._spare_routes < 1)
        refused = closed[legs.route][None].repeat(len(rows), 0)
        index = {row: index for index, row in enumerate(rows.tolist())} if self._refused else {}
        for (row, route), origins in self._refused.items():
            if row in index and route < 0:
                refused[index[row], legs.first[edges.unused & (edges.kind == ~route)]] = True
            elif row in index:
                own = slice(legs.first[route], legs.last[route] + 1)
                given_up = len(origins) >= _MOST_REFUSALS
                refused[index[row], own] |= given_up or legs.origin[own] == origins[0]
        return refused

    def _chosen(
        self,
        rows: Customers,
        places: Places,
        head_start: Float[np.ndarray, " customer"],
        by_priority: bool,
    ) -> dict[int, list[Move]]:
        """For each route, the most urgent first."""
        instance, edges, legs, cost = self.instance, self.edges, self.edges.legs, places.cost
        if not instance.fleet:  # Identical vans have no price, but a plan should need few.
            cost = cost + edges.unused * 2 * cost.max(where=cost < np.inf, initial=0)
        timed = np.where(places.leg >= 0, cost, np.inf)
        route, fitting = timed.argmin(1), np.flatnonzero(timed.min(1) < np.inf)
        if not len(fitting):
            return {}
        urgency = _regrets(cost[fitting], route[fitting]) + head_start[fitting]
        order = fitting[np.argsort(-urgency, stable=True)]
        if by_priority and instance.priorities is not None:
            priority = instance.priorities[rows] + instance.priorities[instance.partner[rows]]
            order = order[np.argsort(-priority[order], stable=True)]
            order = order[priority[order] >= priority[order[int(len(order) * _URGENT)]]]

        moves, opening = defaultdict[int, list[Move]](list), edges.unused[route[order]]
        quota = (1 + _GROWTH * (legs.last - legs.first)).astype(int).tolist()
        cell, first, taken = (
            (order[~opening], route[order[~opening]]),
            legs.first.tolist(),
            set[int](),
        )
        table = np.column_stack([rows[cell[0]], cell[1], places.leg[cell], places.second_leg[cell]])
        strain, left = strains(edges, table[:, 0], table[:, 2]).tolist(), [1.0] * len(quota)
        for (row, own, leg, second), share in zip(table.tolist(), strain, strict=True):
            fits = quota[own] and share <= left[own] if own in moves else True
            if fits and leg not in taken and second not in taken:
                left[own] -= share
                moves[own].append(Move(row, leg - first[own], second - first[own]))
                taken |= {leg, second}
                quota[own] -= 1
        if len(stranded := order[opening]):
            chosen = seeds(
                edges, rows[stranded], rows, timed[stranded], self._free, self._spare_routes
            )
            for row, empty in chosen:
                own = self._add_route(self.routes[empty].kind) if empty in moves else empty
                moves[own].append(Move(row, 0, 0))
        return moves

    def _made(self, moves: dict[int, list[Move]]) -> set[int]:
        """A route that fails tries again with half as many. Returns those who were placed."""
        before, pending = {route: self.routes[route] for route in moves}, list(moves)
        while pending:
            for route in pending:
                self.routes[route] = self._with(before[route], moves[route])
            self._refresh()
            pending = [route for route in pending if moves[route]]
            sound = self.edges.sound[pending]
            if self.edges.terms.needs_driving and sound.any():
                sound &= sound_routes(self.instance, [self.routes[route] for route in pending])
            pending = [route for route, kept in zip(pending, sound, strict=True) if not kept]
            for route in pending:
                (row, place, _), *others = own = moves[route]
                moves[route], (kind, visits) = own[: len(own) // 2], before[route]
                if not others:
                    origin = (0, *visits)[place] or int(self.instance.kinds.start[kind])
                    self._refused[row, route if visits else ~kind].append(origin)
        return {move.row for own in moves.values() for move in own}

    def _with(self, route: Route, moves: list[Move]) -> Route:
        visits, partner = list(route.visits), self.instance.partner
        stops = [(place, 0, row) for row, place, _ in moves]
        stops += [(place, 1, int(partner[row])) for row, _, place in moves if partner[row]]
        for place, _, row in sorted(stops, reverse=True):
            visits.insert(place, row)
        return Route(route.kind, tuple(visits))


def _regrets(
    cost: Float[np.ndarray, "customer route"], best: Int[np.ndarray, " customer"]
) -> Float[np.ndarray, " customer"]:
    """How much dearer the next two routes are. None at all counts as twice the dearest."""
    cell, none = (np.arange(len(best)), best), 2 * cost.max(where=cost < np.inf, initial=0)
    others = np.minimum(cost, none)
    others[cell] = none
    return np.sort(others, 1)[:, :2].mean(1) - cost[cell]
