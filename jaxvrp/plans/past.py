"""In a replan: between tours of the whole day, and tours of the rest of it."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from jaxtyping import Bool, Int

from jaxvrp.problem.instance import Instance
from jaxvrp.problem.marks import RELOAD, Tours
from jaxvrp.problem.rest_of_day import rest_of
from jaxvrp.problem.roster import NOBODY, roster_of


class Prefix(NamedTuple):
    """A vehicle's past as entries of tours."""

    in_the_day: list[int]
    in_the_rest: list[int]


class Remainder(NamedTuple):
    tours: Tours
    intact: Bool[np.ndarray, " route"]
    """Whether each of the day's routes begins with its past, and has nobody else's."""
    route: Int[np.ndarray, " kept"]
    """The day's, for each route of `tours`. One that is not intact may be left with nothing."""


def prefixes(day: Instance) -> dict[int, Prefix]:
    """By the vehicle's place in the roster."""
    rest, found = rest_of(day).instance, {}
    pairs = zip(roster_of(day).routes, roster_of(rest).routes, strict=True)
    for known, (own, later) in enumerate(pairs):
        if own.driven and later.under_way:
            rows = [day.customer_row.get(str(leg.stop), 0) for leg in own.driven.legs]
            entries = [row + RELOAD * (not then) for row, then in pairwise([*rows, 1]) if row]
            entries[-1] %= RELOAD
            stand_ins = [rest.row_of[str(stop)] for stop in later.under_way.stand_ins]
            found[known] = Prefix(entries, stand_ins)
    return found


def remainder(day: Instance, tours: Tours) -> Remainder:
    """Route for route. One that is not intact has whatever is left of its stops."""
    rest, pasts = rest_of(day), prefixes(day)
    row, kinds, days_kinds = rest.row.copy(), roster_of(rest.instance).kind, roster_of(day).kind
    row[[entry % RELOAD for prefix in pasts.values() for entry in prefix.in_the_day]] = NOBODY
    by_first = {prefix.in_the_day[0] % RELOAD: known for known, prefix in pasts.items()}
    plans, intact, kept = list[list[int]](), list[bool](), list[int]()
    for tour in tours:
        plans.append(list[int]())
        for kind, entries in _routes(tour):
            known, begun = by_first.get(entries[0] % RELOAD), [-int(rest.fresh_kind[kind])]
            ahead, sound = entries, True
            if known is not None:
                past, stand_ins = pasts[known]
                own, ahead = entries[: len(past)], entries[len(past) :]
                sound = [*own[:-1], own[-1] % RELOAD] == past and kind == days_kinds[known]
                begun = [-int(kinds[known]), *stand_ins[:-1], stand_ins[-1] + (own[-1] & RELOAD)]
            later = [row[e % RELOAD] + (e & RELOAD) for e in ahead if row[e % RELOAD] != NOBODY]
            kept += [len(intact)] * (len(begun + later) > 1)
            intact.append(sound and len(later) == len(ahead))
            plans[-1] += begun + later
    return Remainder(_padded(plans), np.array(intact, bool), np.array(kept, int))


def whole_day(day: Instance, tours: Tours) -> Int[np.ndarray, "plan days_slot"]:
    """From tours of the rest of it, which keep their locks."""
    rest, plans = rest_of(day), []
    by_first = {prefix.in_the_rest[0]: prefix for prefix in prefixes(day).values()}
    for tour in tours:
        plans.append(list[int]())
        for kind, entries in _routes(tour):
            past, stand_ins = by_first.get(entries[0] % RELOAD, Prefix([], []))
            begun = past and [*past[:-1], past[-1] + (entries[len(stand_ins) - 1] & RELOAD)]
            later = [rest.days_row[e % RELOAD] + (e & RELOAD) for e in entries[len(stand_ins) :]]
            plans[-1] += [-rest.days_kind[kind], *begun, *later]
    return _padded(plans)


def _routes(tour: np.ndarray) -> Iterator[tuple[int, list[int]]]:
    openers, entries = np.flatnonzero(tour <= 0).tolist(), tour.tolist()
    for first, end in pairwise([*openers, len(entries)]):
        if end > first + 1:
            yield -entries[first], entries[first + 1 : end]


def _padded(plans: Sequence[list[int]]) -> Tours:
    tours = np.zeros((len(plans), max(map(len, plans), default=0) + 2), np.int32)
    for tour, entries in zip(tours, plans, strict=True):
        tour[: len(entries)] = entries
    return tours
