"""The routes from which a search with locks, or close to a plan, sets out."""

from collections.abc import Iterable, Sequence
from functools import lru_cache

import numpy as np
from jaxtyping import Float

from jaxvrp.plans.constraints import Relaxations, faultless
from jaxvrp.plans.heuristics.routes import Route, tours_of
from jaxvrp.plans.schedule import drive
from jaxvrp.problem.instance import Instance
from jaxvrp.problem.roster import NOBODY, roster_of
from jaxvrp.problem.validation import StopId

_MOST_PAIRS = 400
"""Of places for a shipment's two ends. On a longer route they are tried side by side."""
_PATIENCE, _REACH = 60, 5
"""Rounds to find an order for one vehicle's locked stops, and how far a ruin reaches either way."""


@lru_cache(2)
def known_routes(instance: Instance, soft_windows: bool = False) -> dict[int, Route]:
    """By place in the roster: each vehicle's route as it was planned, as far as that still works.

    One with locks has at least its `skeleton`, even if that breaks a rule.
    """
    roster = roster_of(instance)
    free, room = instance.kinds.count.copy(), instance.max_routes
    routes, taken = dict[int, Route](), _passed_over(instance)
    for known in np.argsort(roster.head == 0, stable=True).tolist():
        kind, route = roster.kind[known], roster.routes[known]
        spare = kind != NOBODY and free[kind] > 0 and room > 0 and not route.out_of_service
        if not (roster.head[known] or spare):
            continue
        others = np.flatnonzero(~np.isin(roster.locked_to, (NOBODY, known)))
        barred = taken.union(others.tolist())
        lists = route.planned, [entry.stop for entry in route.listed]
        wishes = [_route(instance, known, stops).without(barred) for stops in lists]
        if (own := _fitted(instance, known, wishes, soft_windows)).visits:
            routes[known] = own if route.under_way else _polished(instance, own)
            free[kind], room = free[kind] - 1, room - 1
            taken |= {*own.visits} - {0}
    return routes


def skeleton(instance: Instance, known: int) -> Route:
    """The stops that no search takes off its route, with the reloads between them."""
    roster = roster_of(instance)
    listed = _route(instance, known, (e.stop for e in roster.routes[known].listed))
    held = {*np.flatnonzero(roster.turn).tolist(), int(roster.head[known])}
    route = listed.without({*listed.visits} - held - {0})
    visits = list(route.visits)
    for row in (row for row in route.visits if instance.partner[row]):
        if (other := int(instance.partner[row])) not in visits:
            visits = _with_partner(instance, route._replace(visits=tuple(visits)), row, other)
    return route._replace(visits=tuple(visits))


def with_stop(instance: Instance, route: Route, row: int, soft_windows: bool) -> Route | None:
    """At its cheapest place that breaks no rule, with any other end of its shipment."""
    trials = insertions(instance, route, row)
    costs = _costs(instance, trials, soft_windows)
    return trials[costs.argmin()] if np.isfinite(costs).any() else None


def insertions(instance: Instance, route: Route, row: int) -> list[Route]:
    """Every way to add a customer, or both ends of its shipment."""
    visits, places = route.visits, range(len(route.visits) + 1)
    partner = int(instance.partner[row])
    own = (row,) if not partner else (row, partner) if instance.picks_up[row] else (partner, row)
    blocks = (
        [own, (0, *own), (*own, 0), (0, *own, 0)] if instance.kinds.reloads[route.kind] else [own]
    )
    trials = [(*visits[:at], *block, *visits[at:]) for block in blocks for at in places]
    if partner and len(places) ** 2 <= 2 * _MOST_PAIRS:
        pairs = ((a, b) for a in places for b in places if a < b)
        trials += [(*visits[:a], own[0], *visits[a:b], own[-1], *visits[b:]) for a, b in pairs]
    return list(dict.fromkeys(Route(route.kind, trial).without(set()) for trial in trials))


def _passed_over(instance: Instance) -> set[int]:
    """All but one of each set of alternatives: one that is locked, or else the first planned."""
    roster, leader = roster_of(instance), instance.stops.choices.leader
    if not instance.stops.choices.one_of:
        return set()
    stops = [stop for route in roster.routes for stop in route.planned]
    stops += [entry.stop for route in roster.routes for entry in route.listed]
    rows = [*np.flatnonzero(roster.locked_to != NOBODY).tolist()]
    rows += filter(None, (instance.customer_row.get(str(stop)) for stop in stops))
    return {*rows} - {*{leader[row]: row for row in reversed(rows)}.values()}


def _route(instance: Instance, known: int, stops: Iterable[StopId]) -> Route:
    """Of the customers that the instance has, and the reloads that the vehicle may make."""
    kind, row_on = roster_of(instance).kind[known], roster_of(instance).row_on
    rows = [row for stop in stops if (row := row_on(known, stop)) is not None]
    visits = [row * (row <= instance.customers) for row in rows]
    reloads = instance.kinds.reloads[kind] > 0
    return Route(int(kind), tuple(row for row in visits if row or reloads)).without(set())


def _fitted(instance: Instance, known: int, wishes: list[Route], soft_windows: bool) -> Route:
    roster = roster_of(instance)
    required = np.flatnonzero(roster.required & (roster.locked_to == known)).tolist()
    whole = [wish for wish in wishes if wish.visits and {*required} <= {*wish.visits}]
    for wish, cost in zip(whole, _costs(instance, whole, False), strict=True):
        if np.isfinite(cost):
            return wish
    bare = skeleton(instance, known) if required else wishes[0]._replace(visits=())
    wanted = [row for wish in wishes for row in wish.visits if row]
    urgent = [row for row in dict.fromkeys(wanted + required) if row in required]
    route = _filled(instance, bare, sorted(urgent, key=lambda row: ~roster.aboard[row]))
    route = _rearranged(instance, route, bare, required)
    if soft_windows:
        route = _filled(instance, route, required, soft_windows)
    return _filled(instance, route, [row for row in wanted if row not in required])


def _filled(instance: Instance, route: Route, rows: list[int], soft_windows: bool = False) -> Route:
    """With those that fit, one after the other."""
    for row in dict.fromkeys(rows):
        if row not in route.visits:
            route = with_stop(instance, route, row, soft_windows) or route
    return route


def _rearranged(instance: Instance, route: Route, bare: Route, required: list[int]) -> Route:
    """Ruin and recreate, while a locked stop that fits on the `bare` skeleton is left out."""
    absent = [row for row in required if row not in route.visits]
    hopeless = {row for row in absent if not with_stop(instance, bare, row, False)}
    random, wanted = np.random.default_rng(0), {*required} - hopeless
    for _ in range(_PATIENCE):
        loose = [row for row in route.visits if row and row not in bare.visits]
        if not ((absent := sorted(wanted - {*route.visits})) and loose):
            break
        middle, before, after = random.integers([len(loose), _REACH, _REACH]).tolist()
        cut = loose[max(middle - before, 0) : middle + after + 1]
        ruined = route.without({*cut, *instance.partner[cut].tolist()} - {0})
        turns = [*random.permutation(absent)[:_REACH].tolist(), *random.permutation(cut).tolist()]
        rebuilt = _filled(instance, ruined, turns)
        route = rebuilt if len(wanted - {*rebuilt.visits}) <= len(absent) else route
    return route


def _polished(instance: Instance, route: Route) -> Route:
    """Place what no lock holds, and yet no search moves.

    Those are reloads between pinned stops, and the other ends of shipments that keep an order.
    """
    roster = roster_of(instance)
    ends = [row for row in route.visits if roster.pinned[row] and not roster.turn[row]]
    while roster.pinned[list(route.visits)].any():
        visits, trials = route.visits, [route.visits]
        trials += [visits[:at] + visits[at + 1 :] for at, row in enumerate(visits) if not row]
        for row in ends:
            others = tuple(each for each in visits if each != row)
            trials += [(*others[:at], row, *others[at:]) for at in range(len(visits))]
        routes = [Route(route.kind, trial).without(set()) for trial in trials]
        if len(routes) == 1 or not (best := _costs(instance, routes, False).argmin()):
            break
        route = routes[best]
    return route


def _with_partner(instance: Instance, route: Route, row: int, other: int) -> list[int]:
    at, visits = route.visits.index(row), route.visits
    places = range(at + 1, len(visits) + 1) if instance.picks_up[row] else range(at, -1, -1)
    trials = [route._replace(visits=(*visits[:k], other, *visits[k:])) for k in places]
    return list(trials[_costs(instance, trials, False).argmin()].visits)


def _costs(
    instance: Instance, routes: Sequence[Route], soft_windows: bool
) -> Float[np.ndarray, " route"]:
    """Infinite for those that break a rule."""
    if not routes:
        return np.zeros(0)
    schedule = drive(instance, tours_of([[route] for route in routes]), soft_windows=soft_windows)
    sound = faultless(schedule, Relaxations(soft_windows=soft_windows))
    return np.where(sound, schedule.cost + schedule.over_visits(schedule.lateness), np.inf)
