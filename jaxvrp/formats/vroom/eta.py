"""The times of a given route that break its windows least, by dynamic programming.

Of those it takes the shortest route, and of those the earliest. As every rule only bounds a time or
the gap between two, one choice is the earliest at all steps at once.

A step's *lag* is its time, less all that the route must spend before it. Lags never fall from stop
to stop, and a break's may pass the next stop's by the drive that it interrupts. At the optimum each
lag is that of some step at the edge of a window or a bound, so only those are tried.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from jaxtyping import Complex, Float, UInt8

Lags = Float[np.ndarray, " lag"]
Costs = Complex[np.ndarray, " lag"]
"""The violation, and the route's length as the imaginary part, since NumPy ranks them in turn."""


class Call(NamedTuple):
    """A step, as far as its time goes. All numbers are whole, and so exact."""

    windows: Sequence[tuple[float, float]]
    """In order. Without any, all times are as good."""
    earliest: float
    latest: float
    stay: int
    drive: int | None
    """From the stop before. None for a break, which may interrupt the drive to the next."""


class _Leg(NamedTuple):
    """With lags in place of times."""

    breaks: list[Call]
    stop: Call


def soonest(calls: Sequence[Call]) -> list[float]:
    """Windows aside. The route can be driven unless one of these is past its `latest`."""
    times: list[float] = []
    free = undriven = 0.0
    for call in calls:
        arrival = free if call.drive is None else max(free, undriven + call.drive)
        times.append(max(arrival, call.earliest))
        free = times[-1] + call.stay
        undriven = undriven + call.stay if call.drive is None else free
    return times


def best_times(calls: Sequence[Call]) -> list[int]:
    """When each step starts. The first and last are stops, and the route can be driven."""
    spent, (first, *legs) = _in_lags(calls)
    lags = _worth_trying([first, *legs])
    costs = _violation(first.stop, lags) - 1j * lags
    # All costs of a long route would fill the memory, and only breaks need more than their order.
    trail: list[Costs | UInt8[np.ndarray, " byte"]] = []
    for leg in legs:
        least = np.minimum.accumulate(costs)
        trail.append(costs if leg.breaks else np.packbits(np.append(True, least[1:] < least[:-1])))
        if leg.breaks:
            least = _past_breaks(leg, lags, least)
        costs = least + _violation(leg.stop, lags)
    at = int(np.argmin(costs + 1j * lags))
    chosen = [lags[at]]
    for leg, before in zip(reversed(legs), reversed(trail), strict=True):
        if leg.breaks:
            chosen += _back_over_breaks(leg, lags, before[: at + 1])
            at = int(np.argmin(before[: np.searchsorted(lags[: at + 1], chosen[-1], "right")]))
        else:
            at = int(np.unpackbits(before, count=at + 1).nonzero()[0][-1])
        chosen.append(lags[at])
    return [int(lag) + before for lag, before in zip(reversed(chosen), spent, strict=True)]


def _in_lags(calls: Sequence[Call]) -> tuple[list[int], list[_Leg]]:
    spent, legs, breaks, total = [], [], [], 0
    for call in calls:
        total += call.drive or 0
        spent.append(total)
        lagged = call._replace(
            windows=[(opens - total, closes - total) for opens, closes in call.windows],
            earliest=call.earliest - total,
            latest=call.latest - total,
        )
        total += call.stay
        if call.drive is None:
            breaks.append(lagged)
        else:
            legs.append(_Leg(breaks=breaks, stop=lagged))
            breaks = []
    return spent, legs


def _edges(calls: Sequence[Call]) -> list[float]:
    spans = (span for call in calls for span in (*call.windows, (call.earliest, call.latest)))
    return [edge for span in spans for edge in span if math.isfinite(edge)]


def _worth_trying(legs: Sequence[_Leg]) -> Lags:
    edges = [0.0]
    for breaks, stop in legs:
        edges += _edges([stop, *breaks])
        edges += [edge - (stop.drive or 0) for edge in _edges(breaks)]
    return np.unique(np.maximum(edges, 0))


def _violation(call: Call, lags: Float[np.ndarray, "*lags"]) -> Float[np.ndarray, "*lags"]:
    """How far each is from the nearest window. It is infinite past a hard bound."""
    missed = np.zeros(lags.shape)
    if call.windows:
        opens, closes = np.array(call.windows).T
        nearest = np.searchsorted((closes[:-1] + opens[1:]) / 2, lags)
        missed = np.maximum(opens[nearest] - lags, lags - closes[nearest]).clip(min=0)
    return np.where((call.earliest <= lags) & (lags <= call.latest), missed, np.inf)


def _past_breaks(leg: _Leg, lags: Lags, least: Costs) -> Costs:
    """The least cost of all before the leg's stop, for each lag of that.

    A break lags no more than the stop, and then counts as a stop would; or it lies within the drive
    above the stop's lag, at either end of that or at an edge of the breaks' own.
    """
    edges = np.unique([-np.inf, *_edges(leg.breaks), np.inf])
    within = edges.clip(lags[:, None], lags[:, None] + (leg.stop.drive or 0))
    table = least[:, None]
    for rest in leg.breaks:
        least = np.minimum.accumulate(least + _violation(rest, lags))
        table = np.minimum.accumulate(table + _violation(rest, within), axis=1)
        table = np.minimum(table, least[:, None])
    return table[:, -1]


def _back_over_breaks(leg: _Leg, lags: Lags, before: Complex[np.ndarray, " open"]) -> list[float]:
    """Their lags, from the last. `before` prices the stop before, up to the next's lag."""
    most = lags[len(before) - 1] + (leg.stop.drive or 0)
    tried = np.append(lags[lags < most], most)
    costs = [np.pad(before, (0, len(tried) - len(before)), "edge")]
    for rest in leg.breaks:
        costs.append(np.minimum.accumulate(costs[-1]) + _violation(rest, tried))
    chosen, at = [], len(tried) - 1
    for each in reversed(costs[1:]):
        at = int(np.argmin(each[: at + 1]))
        chosen.append(tried[at])
    return chosen
