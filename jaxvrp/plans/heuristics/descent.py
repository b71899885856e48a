"""Local search, in rounds in which every route takes part in its best exchanges."""

from collections.abc import Sequence

import numpy as np
from jaxtyping import Float

from jaxvrp.plans.heuristics.edges import Edges, Timed
from jaxvrp.plans.heuristics.exchanges import Exchanges, exchanged, nearby, of_vehicles, promising
from jaxvrp.plans.heuristics.routes import Route, connected, sound_routes
from jaxvrp.problem.instance import Instance

_NEIGHBOURS = 8
"""With half as many, a first plan costs 1.5% more and takes a tenth less time."""
_VISITS_A_MOVE = 15
"""A longer route makes several moves in a round. They fail together, if they do."""
_FOCUS = 200
"""The legs near a seed that are looked at."""
_NOISE = 1e-9
"""Of the cost. A smaller gain is none."""

Key = tuple[int, ...]
"""A move by its two routes and the origins of its legs, which outlast other moves."""


def descended(
    instance: Instance,
    routes: list[Route],
    spare: float,
    rounds: int,
    timed: Timed,
    seed: int | None = None,
) -> tuple[list[Route], Float[np.ndarray, " route"]]:
    """The routes and their costs. Of the empty ones, `spare` more may be used."""
    edges, refused = Edges(instance, routes, timed), set[Key]()
    most_routes, costs = np.count_nonzero(~edges.unused) + spare, edges.costs
    for _ in range(rounds):
        among = None
        if seed is not None and len(edges.legs.stop) > _FOCUS:
            apart = instance.legs(seed, edges.legs.reached)[0]
            among = np.sort(np.argpartition(apart, _FOCUS)[:_FOCUS])
        least = _NOISE * costs.sum(where=costs < np.inf)
        moves = nearby(edges, _NEIGHBOURS, among=among).joined(of_vehicles(edges))
        moves = promising(edges, moves, -least)
        spare = most_routes - np.count_nonzero(~edges.unused)
        if not (chosen := _compatible(edges, moves, refused, spare)):
            break
        changed = exchanged(edges, routes, chosen.values())
        trial = [changed.get(index, route) for index, route in enumerate(routes)]
        edges = Edges(instance, trial, timed)
        after = edges.costs
        if edges.terms.needs_driving:
            used = np.array([index for index, route in changed.items() if route.visits])
            after[used[~sound_routes(instance, [trial[index] for index in used])]] = np.inf
        part = connected(len(routes), (key[:2] for key in chosen))
        better = (np.bincount(part, after) < np.bincount(part, costs))[part]
        routes = [
            new if kept else old for old, new, kept in zip(routes, trial, better, strict=True)
        ]
        costs = np.where(better, after, costs)
        if failed := [key for key in chosen if not better[key[0]]]:
            refused.update(failed)
            edges = Edges(instance, routes, timed)
    return routes, costs


def _compatible(
    edges: Edges, moves: Exchanges, refused: set[Key], spare: float
) -> dict[Key, Sequence[int]]:
    """The best moves that share no leg."""
    legs, chosen, taken = edges.legs, dict[Key, Sequence[int]](), bytearray(len(edges.legs.stop))
    ends, sizes = np.column_stack(moves), (legs.last - legs.first).tolist()
    keys = np.column_stack([legs.route[ends[:, ::2]], legs.origin[ends]]).tolist()
    quota = [1 + size // _VISITS_A_MOVE for size in sizes]
    for key, (begin, end, other_begin, other_end) in zip(keys, ends.tolist(), strict=True):
        one, other = key[:2]
        if not (quota[one] and quota[other]) or tuple(key) in refused:
            continue
        spans = slice(begin, end + 1), slice(other_begin, other_end + 1)
        moved = end - begin + other_end - other_begin
        opens = not (sizes[one] and sizes[other]) and moved < sizes[one] + sizes[other]
        if not any(1 in taken[span] for span in spans) and spare >= opens:
            chosen[tuple(key)], spare = (begin, end, other_begin, other_end), spare - opens
            for span in spans:
                taken[span] = b"\1" * (span.stop - span.start)
            for route in {one, other}:
                quota[route] -= 1
    return chosen
