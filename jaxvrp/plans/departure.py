"""When a vehicle that may wait at its depot sets out.

In traffic, a route's time is piecewise linear in its departure. So its least is at one of the
departures that meet a bend: the end of a window, or a leg's end as the speed changes.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from jaxtyping import Bool, Float

from jaxvrp.plans.hours import NEVER
from jaxvrp.plans.legs import Amounts, Index
from jaxvrp.plans.walk import ByRun, Deadlines, Runs, Walk, at
from jaxvrp.timing.departures import TRIALS, bends, latest_within, overshoot, stepped_back
from jaxvrp.timing.transition import Label, Leg

ByRoute = Float[np.ndarray, " route"]
_NOISE = 1e-10
"""Of the time of day. Of departures that are equally quick, the earliest is taken."""


class Earliest(NamedTuple):
    """Routes that set out as soon as they can."""

    first: ByRun
    """The departures at which so many breaks are not owed."""
    start: Amounts
    finish: ByRoute
    """`-NEVER` for a route that cannot be driven."""


def latest_departure(walk: Walk, first: ByRun, limits: ByRun, leaves_by: ByRoute) -> ByRoute:
    """Within the limits for any number of excused breaks, and else `first`."""
    limits = np.where(first < NEVER, limits, -NEVER)
    return latest_within(list(first), list(limits), list(walk.hours.margin(first)), leaves_by)


def quickest_departure(
    walk: Walk, exact: Leg, earliest: Earliest, tight: Deadlines
) -> tuple[ByRoute, ByRoute]:
    """And the return. `tight` are the deadlines for the earliest return."""
    legs, first, sound = walk.legs, earliest.first, earliest.finish > -NEVER
    back = walk.backward(exact, earliest.finish)
    loose = walk.deadlines(back, np.where(sound, NEVER, -NEVER))
    low, high = (
        latest_departure(walk, first, limits.departure[:, legs.first], walk.leaves_by)
        for limits in (tight, loose)
    )
    if not len(free := np.flatnonzero(high > low)) and not exact.rests:
        return low, earliest.finish
    index, limits = _bends(walk, exact, earliest, (tight, loose), (high > low)[legs.route])
    bent, limits = legs.route[index], walk.departures(back, index, limits)
    trials = [
        (free, low[free]),
        (free, np.where(high < NEVER / 2, high, low)[free]),
        (bent, latest_departure(walk, first[:, bent], limits, high[bent])),
    ]
    if exact.rests:  # A break of several windows may make a later departure arrive sooner.
        every = np.flatnonzero(sound)
        trials += [(every, np.minimum(leave, high)[every]) for leave in (low, *first)]
    tried = np.unique(np.concatenate([route + 1j * leave for route, leave in trials]))
    route, leave = tried.real.astype(int), tried.imag
    setting_out = walk.timetable.setting_out(leave, list(walk.excused_from[:, route]), False)
    finish = walk.finishes(walk.outward(exact), route, np.array(setting_out))
    noise, least = _NOISE * (abs(finish) + abs(leave)), np.full(len(low), NEVER / 2)
    np.minimum.at(least, route, finish - leave + noise)
    quickest = np.flatnonzero(finish - leave - noise <= least[route])
    chosen = quickest[np.unique(route[quickest], return_index=True)[1]]
    returns = earliest.finish.copy()
    low[route[chosen]], returns[route[chosen]] = leave[chosen], finish[chosen]
    return low, returns


def departure_with_pauses(
    walk: Walk, closes: Amounts, earliest: Earliest, leave: ByRoute
) -> tuple[ByRoute, ByRoute]:
    """And the return. `leave` would be best without pauses after driving."""
    hours, last, first = walk.hours, walk.legs.last, earliest.first[0]
    if len(earliest.first) > 1:  # It may have to wait until a break is not owed.
        trace = walk.traced(walk.outward(walk.exact(closes)), earliest.first)
        excused = trace.excused * (trace.exists & (earliest.finish > -NEVER))
        first = earliest.first[excused, np.arange(len(first))]
    leave = np.maximum(leave, first)
    leg = walk.outward(walk.exact(closes + np.inf))._replace(due=hours.eased(closes))
    rule, until = hours.pausing_at(walk.legs.kind[last]), list(hours.eased(walk.excused_until))
    assert rule
    for trial in range(TRIALS):
        times = walk.timetable.setting_out(leave, list(walk.excused_from), False)
        label = Label(times, lateness=[0 * leave] * len(times))
        by_leg = walk.passages(leg, label, worst_lateness=True)
        ends, late = by_leg(lambda p: p.label.time), by_leg(lambda p: p.label.lateness)
        end = walk.timetable.finish(Label(list(ends[:, last]), list(late[:, last])), until)
        back_by = earliest.finish + (leave - first) * bool(walk.timetable.traffic)
        over = overshoot(end, back_by, rule, hours.margin(earliest.finish)) * (leave > first)
        leave = stepped_back(leave, over, trial, rule, first)
        if not over.any():
            break
    return leave, np.where(leave > first, end.time[0], earliest.finish)


def _bends(
    walk: Walk,
    exact: Leg,
    earliest: Earliest,
    between: tuple[Deadlines, Deadlines],
    free: Bool[np.ndarray, " leg"],
) -> tuple[Runs, ByRun]:
    """The legs on which a route's time may start to rise, and when they must begin to do so."""
    index, (tight, loose), labels = np.flatnonzero(free), between, len(earliest.first)
    passed = np.where(walk.legs.opens_route, -NEVER, np.roll(earliest.start, 1))[index]
    driving = walk.backward(exact, earliest.finish)._replace(stay=0 * exact.stay, windows=())
    places, limits = [], []
    for taken in range(labels):
        for side, moments in enumerate(_moments(walk, exact, index, taken)):
            after = np.maximum(tight[side][taken, index], passed)
            until = walk.hours.eased(loose[side][taken, index])
            which, trial = np.nonzero((after < moments) & (moments <= until))
            limit = np.full((labels, len(trial)), -NEVER)
            limit[taken] = moments[which, trial]
            if side == 0:
                limit = np.array(walk.timetable.retreat(list(limit), at(driving, index[trial]))[1])
            places.append(index[trial])
            limits.append(limit)
    return np.concatenate(places), np.concatenate(limits, 1)


def _moments(
    walk: Walk, exact: Leg, index: Index, taken: int
) -> Iterator[Float[np.ndarray, "moment leg"]]:
    """The arrivals, then the departures, at which legs bend after so many breaks."""
    traffic, leg = walk.legs.instance.traffic, at(exact, index)
    assert traffic is not None
    rises, changes = np.diff(traffic.factors)[leg.road].T, traffic.changes[:, None]
    slower, faster = np.where(rises < 0, changes, np.inf), np.where(rises > 0, changes, np.inf)
    excuse = walk.excused_until[taken, walk.legs.route[index]]
    excuse = np.where(walk.legs.ends_route[index], excuse, np.inf)
    return map(np.vstack, bends(leg, taken, slower, faster, excuse))
