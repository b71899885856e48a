"""Where routes that are timed halt for their breaks after driving."""

from collections.abc import Iterable, Iterator
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np
from jaxtyping import Bool, Float, Int

from jaxvrp.plans.hours import endless
from jaxvrp.plans.legs import Amounts, running
from jaxvrp.plans.walk import Walk
from jaxvrp.timing.pauses import Driver, Pausing, Stint, either


class Halts(NamedTuple):
    """Breaks after driving and their parts, in order. Each lies before its leg's arrival.

    A wait is among them where the rule needs it. A break in a window is not, though it counts.
    """

    leg: Int[np.ndarray, " halt"]
    start: Float[np.ndarray, " halt"]
    end: Float[np.ndarray, " halt"]
    stint: Stint
    """For each leg, when it begins."""


class Visits(NamedTuple):
    """As in the `Record`, with the stint when each begins."""

    departure: Amounts
    start: Amounts
    leave: Amounts
    stint: Stint


class _Standstill(NamedTuple):
    leg: int
    driven: float
    """On the whole route, by then."""
    start: float
    end: float
    free_from: float
    """When any break in a window that is part of it is over."""
    forced: bool


def halts_of(
    walk: Walk, visits: Visits, resting: list[Bool[np.ndarray, " leg"]]
) -> tuple[Amounts, Amounts, Float[np.ndarray, "3 pause leg"], Halts]:
    """After the arrivals, the times at the wheel, and the breaks in windows, as in the `Record`."""
    legs, leg, log = walk.legs, walk.soft, list[tuple[Any, Driver, Driver]]()
    road = walk.timetable.road(leg)._replace(log=log)
    with np.errstate(invalid="ignore"):
        loads_at = np.nan_to_num(visits.leave - leg.stay - visits.start, posinf=0) * legs.reloads
    passed = road.rule.after(visits.stint, loads_at)
    stint = either(legs.opens_route, road.rule.outset, Stint(*np.roll(passed, 1, 1)))
    driver = road.begun(visits.departure, None, stint, leg.work)
    found = list[tuple[Any, ...]]()
    pauses = np.full((3, len(leg.rests), len(leg.work)), np.nan)

    def note_forced(here: Any) -> None:
        for forced, before, after in log:
            halts = after.moving - (after.paused - before.paused)
            since = np.where(halts > before.moving + road.rule.grain, halts, before.halted)
            found.append((forced & here, after.driven, since, after.moving, halts, True))
        log.clear()

    for index, (rest, here) in enumerate(zip(leg.rests, resting, strict=True)):
        begins = walk.timetable.rest_start(driver.moving, rest)
        after = road.rested(driver, begins, rest.length)
        note_forced(here)
        halts = np.maximum(after.halted, driver.moving)
        pauses[:, index] = np.where(here, [halts, begins, after.moving], np.nan)
        found.append((here, after.driven, after.halted, after.moving, after.moving, False))
        driver = either(here, after, driver)
    there = road.arrived(driver)
    note_forced(True)
    arrival = endless(there.arrival)
    waits = ~legs.ends_route & np.isfinite(visits.leave)
    found.append((waits, there.driven, there.halted, visits.start + loads_at, arrival, False))

    earlier = running(there.driven, legs.opens_route) - there.driven
    standstills = sorted(
        _Standstill(i, earlier[i] + driven[i], start[i], end[i], free[i], forced)
        for marked, driven, start, end, free, forced in found
        for i in np.flatnonzero(marked & (end > start) & np.isfinite(arrival)).tolist()
    )
    shown = list[tuple[int, float, float]]()
    for route, own in groupby(standstills, lambda each: legs.route[each.leg]):
        last = legs.last[route]
        rule = road.rule.each(lambda values, last=last: values[last])  # type: ignore[misc]
        for each, end in _needed(own, rule, earlier[last] + there.driven[last]):
            if end > each.free_from + rule.grain:
                shown.append((each.leg, each.free_from, end))
                arrival[each.leg] = max(arrival[each.leg], end)
    index, start, end = np.reshape(sorted(shown), (-1, 3)).T
    return arrival, there.driven, pauses, Halts(index.astype(int), start, end, stint)


def _needed(
    standstills: Iterable[_Standstill], rule: Pausing, driving: float
) -> Iterator[tuple[_Standstill, float]]:
    """Those of one route that the rule needs, each with when it has lasted long enough."""
    longest = {each.start: each for each in standstills}.values()
    pauses: list[list[tuple[_Standstill, float]]] = []
    first_part: list[tuple[_Standstill, float]] = []
    owed, since = rule.outset.owed, rule.outset.left - rule.limit
    for each in longest:
        lasts = each.end - each.start + rule.grain
        if each.forced or lasts >= owed:
            whole = lasts >= rule.length and not each.forced
            end = each.start + (rule.length if whole else owed)
            pauses.append([*first_part * (not whole), (each, each.end if each.forced else end)])
            first_part, owed, since = [], rule.length, each.driven
        elif lasts >= rule.first_part and each.driven > since:
            first_part, owed = [(each, each.start + rule.first_part)], rule.second_part
    since = rule.outset.left - rule.limit
    ends = [parts[-1][0].driven for parts in pauses[1:]] + [driving]
    for parts, next_end in zip(pauses, ends, strict=False):
        if parts[-1][0].forced or next_end - since > rule.limit + rule.grain:
            yield from parts
            since = parts[-1][0].driven
