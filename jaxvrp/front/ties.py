"""A last polish of the cheapest plan, for what its cost does not show: detours, setups, waits."""

import numpy as np
from jaxtyping import Float

from jaxvrp.front.store import NOISE, Front
from jaxvrp.plans.constraints import faultless
from jaxvrp.plans.heuristics.edges import Edges
from jaxvrp.plans.heuristics.exchanges import Exchanges, exchanged, nearby, promising
from jaxvrp.plans.heuristics.routes import Route, routes_of, tour_of, tours_of
from jaxvrp.plans.objectives import price
from jaxvrp.plans.schedule import drive
from jaxvrp.plans.tie_breaks import tie_breaks

_MOST_ROUNDS = 12
_MOST_VISITS = 500
"""Of a larger plan, the routes are polished that lose the most time to setups and waits."""
_MOST_SLOTS = 10_000
"""Driven in a round."""
_NEIGHBOURS = 6
_SIZES = np.array([*((0, size) for size in range(1, 9)), (1, 1)])
"""Runs of up to eight stops move, and single stops swap."""


def settle_ties(front: Front) -> None:
    """Offer its cheapest plan again, after moves that cost nothing and break a tie its way."""
    if not len(front.strictest):
        return
    routes = routes_of(front.tours[front.cheapest])
    chosen = _worth_a_look(front, routes)
    before = part = [routes[index] for index in chosen]
    for _ in range(_MOST_ROUNDS):
        if not part or not (changed := _gains(front, part)):
            break
        part = [changed.get(index, route) for index, route in enumerate(part)]
    if part != before:
        polished = dict(zip(chosen, part, strict=True))
        front.offer(tour_of(polished.get(i, route) for i, route in enumerate(routes))[None])


def _worth_a_look(front: Front, routes: list[Route]) -> list[int]:
    sizes = np.array([len(route.visits) for route in routes], int)
    if sizes.sum() <= _MOST_VISITS:
        return list(range(len(routes)))
    if not len(short := np.flatnonzero(sizes <= _MOST_VISITS)):
        return []
    driving, _, spent = tie_breaks(drive(front.instance, tours_of([[routes[i]] for i in short]))).T
    order = np.argsort(driving - spent, stable=True)
    order = short[order[(spent > driving * (1 + NOISE))[order]]]
    return sorted(order[sizes[order].cumsum() <= _MOST_VISITS].tolist())


def _gains(front: Front, routes: list[Route]) -> dict[int, Route]:
    """The routes after the best moves that share none."""
    edges = Edges(front.instance, routes, None)
    moves = np.column_stack(_candidates(edges))
    if not len(moves):
        return {}
    longest = max(len(route.visits) for route in routes)
    trials = [
        exchanged(edges, routes, [move]) for move in moves[: _MOST_SLOTS // (2 * longest)].tolist()
    ]
    figures = _figures(front, [[route] for route in routes] + [list(t.values()) for t in trials])
    before = np.array([figures[list(trial)].sum(0) for trial in trials])
    with np.errstate(invalid="ignore"):
        change = figures[len(routes) :] - before
    change[abs(change) <= NOISE * before] = 0
    changed = dict[int, Route]()
    for index in np.lexsort(change.T[::-1]).tolist():
        if (
            change[index].tolist() < [0] * change.shape[1]
            and not changed.keys() & trials[index].keys()
        ):
            changed |= trials[index]
    return changed


def _candidates(edges: Edges) -> Exchanges:
    """Those that seem to leave the cost as it is, led by those that join two stays at one site."""
    legs, sites = edges.legs, edges.instance.sites
    allowance = NOISE * edges.cost.sum() + np.finfo(float).tiny
    moves = promising(edges, nearby(edges, _NEIGHBOURS, _SIZES), allowance, -allowance)
    if not edges.instance.has_setup:
        return moves
    site, leg = sites[legs.target[moves.other_begin]], moves.other_begin
    joins = (sites[legs.origin[moves.begin]] == site) & (sites[legs.origin[leg]] != site)
    return moves.only(np.argsort(~joins, stable=True))


def _figures(front: Front, plans: list[list[Route]]) -> Float[np.ndarray, "plan figure"]:
    """In the order in which they count; infinite for what cannot be driven."""
    schedule = drive(front.instance, tours_of(plans), soft_windows=False)
    figures = np.column_stack([price(schedule, [front.base, "routes"]), tie_breaks(schedule)])
    return np.where(faultless(schedule)[:, None], figures, np.inf)
