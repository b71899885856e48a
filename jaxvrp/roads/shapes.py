"""The shapes of legs. Legs are strung into long routes, so that few requests fetch them all."""

import itertools
from collections.abc import Collection, Iterator

import numpy as np

from jaxvrp.roads import cache, lines
from jaxvrp.roads.engine import Engine, Line, Points
from jaxvrp.roads.network import Network
from jaxvrp.roads.progress import Task
from jaxvrp.roads.refusals import NO_ROUTE, TOO_BIG, RefusalError
from jaxvrp.roads.table import distinct

Pair = tuple[int, int]
Shapes = dict[Pair, Points]

_TOLERANCE_METRES = 2.0
"""Less than a lane's width."""


def shapes_of(network: Network, points: Points, legs: Collection[Pair]) -> Iterator[Shapes]:
    """By rows of `points`, and bit by bit, so that a failure leaves what came before it."""
    places, index = distinct(points)
    rows: dict[Pair, list[Pair]] = {}
    for leg in legs:
        rows.setdefault((int(index[leg[0]]), int(index[leg[1]])), []).append(leg)

    def by_rows(shapes: Shapes) -> Shapes:
        return {leg: shape for pair, shape in shapes.items() for leg in rows.get(pair, ())}

    entry, known = network.entry("shapes", places), Shapes()
    if network.cached and (held := cache.read(entry)):
        pairs = map(tuple, held.pop("pairs").tolist())
        known = dict(zip(pairs, lines.unpacked(**held), strict=True))
        yield by_rows(known)
    if not (wanted := rows.keys() - known):
        return
    engine, before = network.engine, len(known)
    task = Task(f"Streets for {len(wanted):,} legs from {network.name}")
    task.expect(len(wanted) // engine.most_legs, engine.interval)
    try:
        for found in _fetched(engine, places, wanted):
            known |= found
            task.done((len(known) - before) / len(wanted))
            yield by_rows(found)
    finally:
        if network.cached and len(known) > before:
            cache.write(entry, pairs=np.array(list(known)), **lines.packed(list(known.values())))


def _walk(legs: Collection[Pair]) -> list[int]:
    """Through all the legs, with a jump wherever none leads on."""
    onward: dict[int, list[int]] = {}
    surplus = dict.fromkeys(itertools.chain(*legs), 0)
    for origin, target in sorted(legs):
        onward.setdefault(origin, []).append(target)
        surplus[origin] += 1
        surplus[target] -= 1
    walk = []
    # Trails that start where more legs leave than arrive are the longest.
    for start in [*(p for p in onward for _ in range(surplus[p])), *onward]:
        while onward[start]:
            walk.append(start)
            while onward.get(walk[-1]):
                walk.append(onward[walk[-1]].pop())
            if surplus[start] > 0:
                surplus[start] -= 1
                break
    return walk


def _fetched(engine: Engine, places: Points, wanted: set[Pair]) -> Iterator[Shapes]:
    waiting, most = [_walk(wanted)], engine.most_legs
    while waiting:
        walk = waiting.pop()
        pairs = list(itertools.pairwise(walk))
        if len(pairs) > most:
            waiting += [walk[most:], walk[: most + 1]]
            continue
        if wanted.isdisjoint(pairs):
            continue
        try:
            shapes = engine.route(places[walk])
        except RefusalError as refusal:
            if refusal.meaning == TOO_BIG and len(pairs) > 1:
                most = len(pairs) // 2
            elif refusal.meaning != NO_ROUTE:  # A jump between two islands has none.
                raise
            shapes = None
        if shapes:
            found = zip(pairs, _simplified(shapes), strict=True)
            yield {pair: shape for pair, shape in found if pair in wanted}
        elif half := len(pairs) // 2:
            waiting += [walk[half:], walk[: half + 1]]


def _simplified(legs: list[Line]) -> list[Line]:
    """Each keeps two points, even if it goes nowhere."""
    legs = [leg[[0, 0]] if len(leg) == 1 else leg for leg in legs]
    ends = np.cumsum([len(leg) for leg in legs])
    fixed = np.concatenate([[0], ends[:-1], ends - 1])
    kept = lines.needed(np.concatenate(legs), fixed, _TOLERANCE_METRES)
    return [leg[own] for leg, own in zip(legs, np.split(kept, ends[:-1]), strict=True)]
