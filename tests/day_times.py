"""When a route is driven, found the slow and obvious way, with nothing from `jaxvrp.timing`.

Every leg is tried for every break, the vehicle is moved from one change of speed to the next, and
departures are searched on a grid that is refined. Arrays are [placement of the breaks, departure].
"""

import itertools
from typing import Any, NamedTuple

import numpy as np

SLACK = 1e-9
EQUALLY_QUICK = 1e-6
ALWAYS = [(-np.inf, np.inf)]


class Leg(NamedTuple):
    drive: float
    """How long it takes on empty roads."""
    speeds: list
    """Pairs of a factor and the time until which it holds."""
    gate: tuple
    """The earliest and the latest that it may begin."""
    allows: list
    """For each break, whether the load is light enough."""
    windows: list
    customer: bool
    stay: float
    max_late: float = 0


class Day(NamedTuple):
    legs: list
    breaks: tuple
    opens: float
    closes: float
    latest: bool
    """Whether the vehicle chooses when to leave."""
    traffic: bool
    loading: float = 0
    driver: Any = None
    """The vehicle, if it has breaks after driving. The day then has no traffic or other breaks."""

    @property
    def can_overtake(self):
        """Whether leaving later may return sooner: a break's next window may suit the traffic."""
        return self.traffic and any(len(pause.windows) > 1 for pause in self.breaks)


class Walk(NamedTuple):
    back: np.ndarray
    """Infinite where a rule is broken."""
    driving: np.ndarray
    starts: np.ndarray
    """With a first axis for the legs."""


class Times(NamedTuple):
    leaves: float
    back: float
    lateness: float
    starts: list
    drivings: list
    """Of each placement of the breaks that is as quick. The first goes with `starts`."""
    late: list
    """At the end of each leg."""


def moved(clock, left, speeds, until=np.inf):
    """The time, and what is left of the drive, once it is over or `until` has come."""
    for factor, change in speeds:
        spell = np.minimum(np.maximum(np.minimum(change, until) - clock, 0), left / factor)
        clock, left = clock + spell, np.maximum(left - spell * factor, 0)
    return clock, left


def _first_moment(clock, windows):
    """And whether the last window has closed by then."""
    moment = clock
    for opens, closes in reversed(windows):
        moment = np.where(clock <= closes + SLACK, np.maximum(clock, opens), moment)
    return moment, clock > windows[-1][1] + SLACK


def placements(day):
    """For each break its leg, or -1 if it is not taken. They keep their order."""
    options = [
        [-1] * (not pause.always) + [at for at, leg in enumerate(day.legs) if leg.allows[index]]
        for index, pause in enumerate(day.breaks)
    ]
    rows = [
        row
        for row in itertools.product(*options)
        if (taken := [at for at in row if at >= 0]) == sorted(taken)
    ]
    return np.reshape(rows, (len(rows), len(day.breaks)))


def walk(day, places, leaving):
    clock = np.tile(np.maximum(leaving, day.legs[0].gate[0]), (len(places), 1)).astype(float)
    begun, broken, driving, starts = clock, np.zeros(clock.shape, bool), 0 * clock, []
    for at, leg in enumerate(day.legs):
        clock, left = np.maximum(clock, leg.gate[0]), np.full(clock.shape, leg.drive, float)
        broken |= clock > leg.gate[1] + SLACK
        for index, pause in enumerate(day.breaks):
            if (here := places[:, index] == at).any():
                begins, missed = _first_moment(clock[here], pause.windows)
                halts, left[here] = moved(clock[here], left[here], leg.speeds, begins)
                driving[here] += halts - clock[here]
                clock[here] = begins + pause.length
                broken[here] |= missed
        arrival, _ = moved(clock, left, leg.speeds)
        start, missed = _first_moment(arrival, leg.windows)
        driving, broken, clock = driving + arrival - clock, broken | missed, start + leg.stay
        starts.append(start)
    for index, pause in enumerate(day.breaks):
        owed = (begun < pause.windows[0][0] - SLACK) & (clock > pause.windows[-1][1] + SLACK)
        broken |= owed & (places[:, index, None] < 0)
    back = np.where(broken | (clock > day.closes + SLACK), np.inf, clock)
    return Walk(back=back, driving=driving, starts=np.array(starts))


def _first_departures(day):
    """Leaving later helps only from a moment at which a break is no longer owed."""
    first = max(day.opens, day.legs[0].gate[0])
    moments = [pause.windows[0][0] for pause in day.breaks if day.latest]
    return np.array(sorted({first, *(moment for moment in moments if moment > first)}))


def _closing_at(day, closings):
    legs = [
        leg._replace(windows=[*leg.windows[:-1], (leg.windows[-1][0], closes)])
        if leg.customer
        else leg
        for leg, closes in zip(day.legs, closings, strict=True)
    ]
    return day._replace(legs=legs)


def _leeway(day, soft):
    return [leg.max_late or (np.inf if soft and leg.customer else 0) for leg in day.legs]


def _least_late(day, places, soft):
    """The day with windows that close just late enough, and by how much each was moved."""
    closings = np.array([leg.windows[-1][1] for leg in day.legs])
    found = walk(_closing_at(day, closings + _leeway(day, soft)), places, _first_departures(day))
    starts, backs = found.starts.reshape(len(closings), -1).T, found.back.ravel()
    lateness = np.where(backs < np.inf, np.maximum(starts - closings, 0).sum(1), np.inf)
    best = np.lexsort([backs, lateness.round(7)])[0]
    if lateness[best] == np.inf:
        return day, 0 * starts[best]
    late = np.maximum(starts[best] - closings, 0)
    return _closing_at(day, closings + late), late


def _latest_departure(day, places):
    """Of those that bring the vehicle back soonest."""
    tried = _first_departures(day)
    backs = walk(day, places, tried).back.min(0)
    low, high = tried[backs <= backs.min() + SLACK].max(), backs.min()
    for _ in range(6):
        tried = np.linspace(low, high, 100)
        last = np.flatnonzero(walk(day, places, tried).back.min(0) <= backs.min() + SLACK)[-1]
        low, high = tried[last], tried[min(last + 1, 99)]
    return low


def _quickest_departure(day, places):
    """The earliest of equals. The return is piecewise linear in the departure, so a cell of the
    grid is divided if it has a bend and could hold a route as quick as the best.
    """
    first = _first_departures(day)
    spans = [*(leg.windows for leg in day.legs), *(pause.windows for pause in day.breaks)]
    moments = [opens for windows in spans for opens, _ in windows]
    moments += [leg.gate[0] for leg in day.legs] + [until for _, until in day.legs[0].speeds[:-1]]
    settled = max(first[0], *moments) + 1
    new, tried, backs = np.union1d(first, np.linspace(first[0], settled, 400)), [], []
    for _ in range(7):
        tried, order = np.unique(np.append(tried, new), return_index=True)
        backs = np.append(backs, walk(day, places, new).back.min(0))[order]
        if backs.min() == np.inf:
            break
        slopes = np.diff(np.minimum(backs, 1e12)) / np.diff(tried)
        turns = np.r_[True, abs(np.diff(slopes)) > 1e-5, True]
        hopeful = backs[:-1] - tried[1:] <= (backs - tried).min() + EQUALLY_QUICK
        cells = np.flatnonzero((hopeful | day.can_overtake) & turns[:-1] & turns[1:])
        new = np.linspace(tried[cells], tried[cells + 1], 33)[1:-1].ravel()
    return tried[backs - tried <= (backs - tried).min() + EQUALLY_QUICK / 10][0]


def best_times(day, soft=False):
    """None if the route cannot be driven. With `soft`, those of the least lateness."""
    day = day._replace(opens=day.opens + day.loading)
    if day.driver:
        return _times_with_pauses(day, soft)
    places, late = placements(day), np.zeros(len(day.legs))
    if any(_leeway(day, soft)) and len(places):
        day, late = _least_late(day, places, soft)
    if not day.can_overtake:
        places = places[(walk(day, places, _first_departures(day)).back < np.inf).any(1)]
    if not len(places):
        return None
    choose = _quickest_departure if day.traffic else _latest_departure
    leaves = choose(day, places) if day.latest else day.opens
    found = walk(day, places, [leaves])
    if (backs := found.back[:, 0]).min() == np.inf:
        return None
    equals = np.flatnonzero(backs <= backs.min() + EQUALLY_QUICK)
    return Times(
        leaves=leaves - day.loading,
        back=backs.min(),
        lateness=late.sum(),
        late=late.tolist(),
        starts=found.starts[:, equals[0], 0].tolist(),
        drivings=found.driving[equals, 0].tolist(),
    )


def _starts_with_pauses(day, clock, pausing=True):
    """And whether every trip left in time. A vehicle that is late goes on regardless."""
    driver, starts, in_time = day.driver, [], True
    limit = driver.break_after_driving if pausing else np.inf
    first, second = driver.break_split or [driver.driving_break] * 2
    driven, begun = driver.driving_so_far, driver.break_begun

    def stand(time):
        nonlocal clock, driven, begun
        if time > (second if begun else driver.driving_break) - 1e-7:
            driven, begun = 0, False
        elif time > first - 1e-7 and driven > 0:
            begun = True
        clock += time

    for leg in day.legs:
        stand(max(leg.gate[0] - clock, 0))
        left, in_time = leg.drive, in_time and clock <= leg.gate[1] + SLACK
        while left > (spell := max(limit - driven, 0)) + SLACK:
            clock, left = clock + spell, left - spell
            stand(second if begun else driver.driving_break)
        clock, driven = clock + left, driven + left
        stand(float(_first_moment(clock, leg.windows)[0]) - clock)
        starts.append(clock)
        clock += leg.stay
    return np.array(starts), in_time


def _times_with_pauses(day, soft):
    """By the manual's policy. A late departure is the latest without pauses, then stepped back."""
    first, length = max(day.opens, day.legs[0].gate[0]), day.driver.driving_break
    starts, in_time = _starts_with_pauses(day, first)
    closings = np.array([leg.windows[-1][1] for leg in day.legs])
    late, back = np.maximum(starts - closings, 0), starts[-1]
    if not in_time or back > day.closes + SLACK or (late > np.add(_leeway(day, soft), SLACK)).any():
        return None

    def overshoot(leave, pausing):
        tried, in_time = _starts_with_pauses(day, leave, pausing)
        return max(*(tried - closings - late), tried[-1] - back) if in_time else np.inf

    leaves = day.opens
    if day.latest:
        leaves, high = first, back
        while high - leaves > 1e-9:
            middle = (leaves + high) / 2
            leaves, high = (middle, high) if overshoot(middle, False) <= 1e-11 else (leaves, middle)
        for trial in range(5):
            if (over := overshoot(leaves, True)) > 1e-7:
                step = min(max(over, trial * length), (trial + 2) * length)
                leaves = max(leaves - step, first) if trial < 4 else first
        starts = _starts_with_pauses(day, leaves)[0]
    return Times(
        leaves=leaves - day.loading,
        back=starts[-1],
        lateness=late.sum(),
        starts=starts.tolist(),
        drivings=[sum(leg.drive for leg in day.legs)],
        late=late.tolist(),
    )
