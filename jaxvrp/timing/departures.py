"""The departures from which a vehicle that may wait at its depot chooses."""

from functools import reduce

from jaxvrp.timing.transition import ByBreaks, Leg
from jaxvrp.timing.windows import Moment


def latest_within(
    first: ByBreaks, limits: ByBreaks, margins: ByBreaks, leaves_by: Moment
) -> Moment:
    """The latest that keeps the limit for some number of excused breaks, and else `first[0]`."""
    xp = first[0].__array_namespace__()

    def latest(soonest: Moment, limit: Moment, margin: Moment) -> Moment:
        possible, limit = soonest <= limit + margin, xp.minimum(limit, leaves_by)
        return xp.where(possible, xp.where(limit > soonest + margin, limit, soonest), first[0])

    return reduce(xp.maximum, map(latest, first, limits, margins), first[0])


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
