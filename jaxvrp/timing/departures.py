"""The departures from which a vehicle that may wait at its depot chooses."""

from functools import reduce

from jaxvrp.timing.pauses import Pausing
from jaxvrp.timing.transition import ByBreaks, Label, Leg
from jaxvrp.timing.windows import Moment

TRIALS = 5
"""Of departures with pauses after driving. If all fail, the vehicle leaves as soon as it can."""


def latest_within(
    first: ByBreaks, limits: ByBreaks, margins: ByBreaks, leaves_by: Moment
) -> Moment:
    """The latest that keeps the limit for some number of excused breaks, and else `first[0]`."""
    xp = first[0].__array_namespace__()

    def latest(soonest: Moment, limit: Moment, margin: Moment) -> Moment:
        possible, limit = soonest <= limit + margin, xp.minimum(limit, leaves_by)
        return xp.where(possible, xp.where(limit > soonest + margin, limit, soonest), first[0])

    return reduce(xp.maximum, map(latest, first, limits, margins), first[0])


def overshoot(end: Label, back_by: Moment, rule: Pausing, margin: Moment = 0) -> Moment:
    """By how much a trial is too late, anywhere. `end` has its worst lateness beyond `margin`."""
    assert end.lateness
    xp, (back,), (late,) = end.time[0].__array_namespace__(), end.time, end.lateness
    return xp.maximum(
        xp.where(late > 0, late + margin, 0),
        xp.where(back > back_by + rule.grain, back - back_by, 0),
    )


def stepped_back(
    leave: Moment, over: Moment, trial: Moment, rule: Pausing, first: Moment
) -> Moment:
    """The departure to try next. Leaving late shortens waits, which may have served as pauses.

    Going back by the overshoot mostly mends that. Where it does not, the steps grow.
    """
    xp = leave.__array_namespace__()
    step = xp.clip(over, trial * rule.length, (trial + 2) * rule.length)
    sooner = xp.where(trial < TRIALS - 1, xp.maximum(leave - step, first), first)
    return xp.where(over > 0, sooner, leave)


def bends(
    leg: Leg, taken: int, slower: Moment, faster: Moment, excuse: Moment
) -> tuple[list[Moment], list[Moment]]:
    """The arrivals, and the departures, at which a leg in traffic bends after so many breaks.

    Its road gets `slower` and `faster` at those moments. A route that is over by `excuse` owes no
    further break.
    """
    ends = [end for window in leg.windows for end in window]
    # Without breaks, all last closings lead back to the last feasible departure.
    arrivals, resting = [slower, *([*ends, excuse] if leg.rests else ends[:-1])], 0.0
    for rest in reversed(leg.rests[:taken]):
        resting = resting + rest.length
        arrivals += [opens + resting for opens, _ in rest.windows]
    departures, resting = [faster, *(end for gate in leg.gate for end in gate)], 0.0
    for rest in leg.rests[taken:]:
        departures += [end - resting for window in rest.windows for end in window]
        resting = resting + rest.length
        departures.append(faster - resting)
    return arrivals, departures
