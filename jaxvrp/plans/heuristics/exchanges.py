"""Cross-exchanges: two strings of visits change places, or one is reversed.

A string may be empty, or reach to its route's end. So these moves include relocation, swaps, 2-opt,
2-opt* and a change of vehicle. They are screened here, and whoever makes one must verify it.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from jaxtyping import Bool, Float, Int

from jaxvrp.plans.heuristics.edges import Edges
from jaxvrp.plans.heuristics.routes import Route
from jaxvrp.plans.hours import NEVER, hours_of
from jaxvrp.plans.legs import stays
from jaxvrp.timing.windows import earliest

Index = Int[np.ndarray, " move"]
Mask = Bool[np.ndarray, " move"]
_TAIL = 2**20
_SIZES = np.array(
    [
        (0, 1),
        (0, 2),
        (0, 3),
        (0, 5),
        (1, 1),
        (1, 2),
        (2, 1),
        (2, 2),
        (3, 3),
        (0, _TAIL),
        (_TAIL, _TAIL),
    ]
)
"""Of the string that makes way, and of the one that comes."""
_LONG_LEGS = 0.5
"""A customer counts as nearer by this share of the leg that leads there now."""
_WAITING = 0.2
"""And as farther by this share of the time by which it opens too late for the leg."""
_MOST_TIMED, _MOST_STEPS = 6, 8
"""Moves for each leg, and stops of a string. More cost time and find nothing better."""


class Exchanges(NamedTuple):
    """A string lies between two legs. One that is reversed is given twice."""

    begin: Index
    end: Index
    other_begin: Index
    other_end: Index

    def only(self, chosen: np.ndarray) -> "Exchanges":
        return Exchanges(*(field[chosen] for field in self))

    def halves(self) -> "Exchanges":
        """Each move as its first route sees it, and then each as the other does."""
        return self.joined(Exchanges(*self[2:], *self[:2]))

    def joined(self, *others: "Exchanges") -> "Exchanges":
        return Exchanges(*map(np.concatenate, zip(self, *others, strict=True)))


@np.errstate(invalid="ignore")
def nearby(
    edges: Edges,
    neighbours: int,
    sizes: Int[np.ndarray, "size 2"] = _SIZES,
    among: Index | None = None,
) -> Exchanges:
    """Those that lead from a leg's origin to one of its nearest customers, `among` some legs."""
    instance, legs = edges.instance, edges.legs
    among = np.arange(len(legs.stop)) if among is None else among
    visits = among[legs.stop[among] > 0]
    work = instance.legs(legs.origin[among, None], legs.stop[visits])[1]
    score = work - _LONG_LEGS * instance.legs(legs.origin[visits], legs.stop[visits])[1]
    if edges.timed and not instance.traffic:
        hours = hours_of(instance)
        arrival = edges.soonest[among, None] + work * instance.kinds.pace.min()
        score[arrival > hours.due[legs.stop[visits]]] = np.inf
        opens = hours.windows(legs.stop[visits])[0][0]
        score += _WAITING * np.maximum(opens - np.maximum(arrival, edges.latest[among, None]), 0)
    score[np.flatnonzero(legs.stop[among]), np.arange(len(visits))] = np.inf
    count = min(neighbours, len(visits))
    one = np.repeat(among, count)
    other = visits[np.argpartition(score, count - 1, 1)[:, :count].ravel()]
    last, same = legs.last[legs.route], legs.route[one] == legs.route[other]
    forward = same & (one < other)
    turned = (one[forward], other[forward] + 1) * 2
    begin, other_begin = np.repeat(one, len(sizes)), np.repeat(other, len(sizes))
    end = np.minimum(one[:, None] + sizes[:, 0], last[one, None]).ravel()
    other_end = np.minimum(other[:, None] + sizes[:, 1], last[other, None]).ravel()
    strings = Exchanges(begin, end, other_begin, other_end)
    strings = strings.only((end < other_begin) | (other_end < begin))
    long = legs.last - legs.first > 1
    return strings.joined(Exchanges(*turned), Exchanges(*(legs.first[long], legs.last[long]) * 2))


def of_vehicles(edges: Edges) -> Exchanges:
    """Those in which two kinds of vehicle swap all their visits."""
    kind, unused, first, last = edges.kind, edges.unused, edges.legs.first, edges.legs.last
    one, other = np.nonzero((kind[:, None] < kind) & ~(unused[:, None] & unused))
    return Exchanges(first[one], last[one], first[other], last[other])


@np.errstate(invalid="ignore")  # A missing road at no price is NaN, which passes no test.
def promising(edges: Edges, moves: Exchanges, below: float, above: float = -np.inf) -> Exchanges:
    """Those that seem feasible and change the cost within these bounds, the best first."""
    moves = moves.only(_movable(edges, moves))
    moves = moves.only(_both(_fit(edges, moves.halves())))
    added, fits = _added(edges, moves.halves())
    change = added.reshape(2, -1).sum(0) / (1 + (moves.begin == moves.other_begin))
    kept = np.flatnonzero(_both(fits) & (change < below) & (change > above))
    kept = kept[np.argsort(change[kept], stable=True)]
    if edges.timed and len(kept := kept[: _MOST_TIMED * len(edges.work)]):
        kept = kept[_both(_timely(edges, moves.only(kept).halves()))]
    return moves.only(kept)


def exchanged(
    edges: Edges, routes: Sequence[Route], moves: Iterable[Sequence[int]]
) -> dict[int, Route]:
    """The routes that change, by their numbers. The moves must share no leg."""
    legs, edits = edges.legs, defaultdict[int, list[tuple[int, int, tuple[int, ...]]]](list)
    for move in moves:
        own = [int(legs.route[move[0]]), int(legs.route[move[2]])]
        spans = [
            (move[at] - legs.first[r], move[at + 1] - legs.first[r])
            for at, r in zip((0, 2), own, strict=True)
        ]
        one, other = (routes[r].visits[a:b] for r, (a, b) in zip(own, spans, strict=True))
        if move[0] == move[2]:
            edits[own[0]].append((*spans[0], one[::-1]))
        else:
            edits[own[0]].append((*spans[0], other))
            edits[own[1]].append((*spans[1], one))
    changed = {}
    for route, own_edits in edits.items():
        visits = list(routes[route].visits)
        for begin, end, string in sorted(own_edits, reverse=True):
            visits[begin:end] = string
        changed[route] = Route(routes[route].kind, tuple(visits)).without(set())
    return changed


def _both(halves: Bool[np.ndarray, " half"]) -> Mask:
    return halves[: len(halves) // 2] & halves[len(halves) // 2 :]


def _before(values: np.ndarray) -> np.ndarray:
    """The sums over all earlier legs, which are the last axis."""
    return values.cumsum(-1) - values


def _movable(edges: Edges, moves: Exchanges) -> Mask:
    """Reloads and parts of orders stay, and a shipment's ends only leave their route together."""
    instance, legs = edges.instance, edges.legs
    (begin, end, other_begin, other_end), rows = moves, legs.stop
    movable = np.ones(len(begin), bool)
    if (fixed := legs.reloads | (legs.share < 1) & (rows > 0)).any():
        count = _before(1 * fixed)
        movable &= (count[end] == count[begin]) & (count[other_end] == count[other_begin])
    if "shipments" in edges.terms.rules:
        # A shipment's ends cancel. Cubes make it rare for any others to do so.
        aboard = _before((rows**3 - instance.partner[rows] ** 3) * (instance.partner[rows] > 0))
        whole = (aboard[end] == aboard[begin]) & (aboard[other_end] == aboard[other_begin])
        # Within a route, the order is safe between legs that have no whole shipment between them.
        delivered = np.where(instance.picks_up[rows], edges.other_end, len(rows))
        limit = np.minimum.accumulate(delivered[::-1])[::-1]
        safe = np.maximum(end, other_end) <= limit[np.minimum(begin, other_begin)]
        safe &= legs.route[begin] == legs.route[other_begin]
        movable &= safe | whole & (begin != other_begin)
    return movable


def _fit(edges: Edges, halves: Exchanges) -> Mask:
    """By loads and stops, at the two ends of the string that comes."""
    instance, legs, (begin, end, other_begin, other_end) = edges.instance, edges.legs, halves

    def more(values: np.ndarray) -> np.ndarray:
        sums = _before(values)
        return sums[other_end] - sums[other_begin] - sums[end] + sums[begin]

    route, fits = legs.route[begin], np.ones(len(begin), bool)
    if "stops" in edges.terms.rules:
        fits &= other_end - other_begin - end + begin <= edges.spare_stops[route]
    if "capacity" in edges.terms.rules:
        for measure, loads in enumerate(instance.loads[legs.stop].T):
            fits &= more(loads) <= edges.room_before[:, measure][begin]
        if instance.collections.any():
            for measure, loads in enumerate(instance.collections[legs.stop].T):
                fits &= more(loads) <= edges.room_after[:, measure][end]
    return fits | (route == legs.route[other_begin])


def _added(edges: Edges, halves: Exchanges) -> tuple[Float[np.ndarray, " move"], Mask]:
    """The cost, and whether skills and limits allow it."""
    legs, terms, kinds = edges.legs, edges.terms, edges.instance.kinds
    (begin, end, other_begin, other_end), route = halves, legs.route[halves.begin]
    kind, empty, turned = legs.kind[begin], other_begin == other_end, begin == other_begin
    present, place = np.unique(legs.kind, return_inverse=True)
    row = place[begin] * len(legs.stop)
    inner_begin, inner_end = row + other_begin + ~empty, row + other_end
    head, foot = legs.target[other_begin], legs.origin[other_end]
    head, foot = np.where(turned, foot, head), np.where(turned, head, foot)
    there = terms.ways(kind, legs.origin[begin], np.where(empty, legs.target[end], head))
    onward = terms.ways(kind, foot, legs.target[end])
    emptied = empty & legs.opens_route[begin] & legs.ends_route[end]
    along = terms.ways(*np.broadcast_arrays(present[:, None], legs.origin, legs.target))
    back = terms.ways(legs.kind, legs.reached, legs.origin)
    own, turns = (edges.cost, edges.length, edges.work), np.flatnonzero(turned)

    def more(field: int) -> Float[np.ndarray, " move"]:
        ahead, behind, old = (
            _before(np.where(each < np.inf, each, 0)).ravel()
            for each in (along[field], back[field], own[field])
        )
        inner = ahead[inner_end] - ahead[inner_begin]
        inner[turns] = behind[end[turns]] - behind[begin[turns] + 1]
        new = np.where(empty, there[field], there[field] + inner + onward[field])
        return np.where(emptied, 0, new) - (old[end] + own[field][end] - old[begin])

    cost = more(0) + kinds.fixed_cost[kind] * (1.0 * edges.unused[route] - emptied)
    if kinds.cost_per_time.any():
        cost += kinds.cost_per_time[kind] * more(2)
    fits = np.ones(len(begin), bool)
    if (rate := (kinds.cost_per_task + kinds.cost_per_time)[kind]).any():
        spent = _before(edges.stay)
        cost += rate * (spent[other_end] - spent[other_begin] - spent[end] + spent[begin])
    if "route_distance" in terms.rules:
        fits &= more(1) <= edges.spare_length[route]
    if "driving" in terms.rules:
        fits &= more(2) <= edges.spare_driving[route]
    fits |= route == legs.route[other_begin]
    if "skills" in terms.rules:
        barred = _before(1 * ~kinds.permitted[legs.stop][:, present].T).ravel()
        fits &= barred[inner_end] == barred[row + other_begin]
    return cost, fits


def _timely(edges: Edges, halves: Exchanges) -> Mask:
    """Through the string that comes, as if any break on the way took no time."""
    instance, legs, hours = edges.instance, edges.legs, hours_of(edges.instance)
    begin, end, other_begin, other_end = halves
    quickest = edges.terms.quickest
    time, here = edges.soonest[begin], legs.origin[begin]
    size, turned = other_end - other_begin, begin == other_begin
    first, direction = np.where(turned, end - 1, other_begin), np.where(turned, -1, 1)
    alive = np.flatnonzero(size)
    for step in range(min(size.max(), _MOST_STEPS)):
        if not len(alive):
            break
        kind, row = legs.kind[begin[alive]], legs.stop[first[alive] + step * direction[alive]]
        arrival = time[alive] + quickest * instance.kinds.legs(kind, here[alive], row)[1]
        start = earliest(arrival, hours.hard_windows(row) or [(-NEVER, NEVER)], NEVER)
        time[alive], here[alive] = start + stays(instance, kind, here[alive], row), row
        alive = alive[(size[alive] > step + 1) & (start < NEVER)]
    here[alive] = legs.stop[(first + (size - 1) * direction)[alive]]
    time += quickest * edges.terms.ways(legs.kind[begin], here, legs.target[end]).work
    return time <= edges.latest[end]
