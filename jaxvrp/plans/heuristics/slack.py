"""How early and how late each leg of a few routes can be driven, by the number of breaks taken.

At a steady speed, and without pauses after driving, this follows the transition in plain floats,
since on a few routes NumPy's calls take several times as long. It only guides the heuristics:
`drive` has the last word.
"""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from jaxtyping import Float

from jaxvrp.plans.heuristics.terms import terms_of
from jaxvrp.plans.hours import NEVER, gates, hours_of
from jaxvrp.plans.legs import Amounts, Legs
from jaxvrp.plans.walk import Walk
from jaxvrp.problem.instance import Instance
from jaxvrp.timing.transition import Label, Rest
from jaxvrp.timing.windows import Spans

Slack = Float[np.ndarray, "4 taken _"]
"""The earliest departure and end of the stay, and the latest departure and arrival."""
Windows = Sequence[tuple[float, float]]
Pause = tuple[float, Windows]
"""A break's length, and its windows: none where the load forbids it."""
Step = tuple[float, float, Windows, Sequence[float] | None, Sequence[Pause]]
"""A leg's work, stay and windows, between when it may leave if it begins a trip, and the breaks."""


class _Shift(NamedTuple):
    pauses: Sequence[Pause]
    until: list[float]
    """The latest ends that owe only so many."""


def slack_of(
    legs: Legs, work: Amounts, stay: Amounts, rests: Sequence[Rest], known: Sequence[Slack | None]
) -> list[Slack]:
    """For each route. Those that are `known` are not timed again."""
    instance, hours = legs.instance, hours_of(legs.instance)
    spans = list(zip(legs.first.tolist(), (legs.last + 1).tolist(), strict=True))
    if hours.timetable.traffic or hours.pausing:
        whole = _walked(legs, work)
        return [whole[..., begin:end] for begin, end in spans]
    (windows, shifts), found = _tables(instance), list[Slack]()
    opens, closes = gates(legs)
    ready, last_call = opens.tolist(), hours.eased(closes).tolist()
    barred = [] if all(rest.allowed is True for rest in rests) else [~r.allowed for r in rests]
    routes = known, spans, legs.kind[legs.first].tolist(), _departures(legs).T.tolist()
    for slack, (begin, end), kind, first in zip(*routes, strict=True):
        if slack is not None:
            found.append(slack)
            continue
        own, shift = slice(begin, end), shifts[kind]
        places = [*legs.stop[begin : end - 1].tolist(), hours.return_of(kind)]
        before = enumerate([0, *places[:-1]], begin)
        calls = [None if row else (ready[leg], last_call[leg]) for leg, row in before]
        pauses = [shift.pauses] * len(places)
        for index, marked in enumerate(barred):
            for leg in marked[own].nonzero()[0].tolist():
                pauses[leg] = [(p[0], ()) if i == index else p for i, p in enumerate(pauses[leg])]
        columns = (
            work[own].tolist(),
            stay[own].tolist(),
            [windows[p] for p in places],
            calls,
            pauses,
        )
        steps: list[Step] = list(zip(*columns, strict=True))
        times = np.array([*_outward(steps, first[: len(shift.until)]), *_homeward(steps, shift)])
        times = times.reshape(4, len(steps), -1).transpose(0, 2, 1)
        # Its kind's list of breaks is padded with empty ones.
        found.append(times[:, np.minimum(np.arange(len(rests) + 1), len(shift.pauses))])
    return found


@lru_cache(1)
def _tables(instance: Instance) -> tuple[list[Windows], list[_Shift]]:
    """By place, and by kind."""

    def listed(spans: Spans) -> list[Windows]:
        pairs = (zip(opens.tolist(), closes.tolist(), strict=True) for opens, closes in spans)
        return [tuple(dict.fromkeys(own)) for own in zip(*pairs, strict=True)]

    hours, kinds = hours_of(instance), np.arange(len(instance.kinds))
    rests = hours.lenient_rests(hours.rests(kinds, None))
    pauses = [list(zip(rest.length.tolist(), listed(rest.windows), strict=True)) for rest in rests]
    until = terms_of(instance).ends_by
    shifts = [
        _Shift(
            pauses=[pause[kind] for pause in pauses[: len(own)]],
            until=until[kind, : len(own) + 1].tolist(),
        )
        for kind, own in enumerate(instance.kinds.breaks)
    ]
    places = np.arange(hours.return_of(len(kinds)))
    return listed(hours.lenient(hours.windows(places))), shifts


def _departures(legs: Legs) -> Float[np.ndarray, "taken route"]:
    """The earliest at which so many breaks are not owed."""
    instance, hours, kind = legs.instance, hours_of(legs.instance), legs.kind[legs.first]
    soonest, excused = (
        hours.leaves_from[kind],
        list(np.minimum(hours.breaks.excused_from[kind], NEVER).T),
    )
    waiting = np.array(hours.timetable.setting_out(soonest, excused, True))
    if instance.departure == "latest":
        return waiting
    if instance.releases is None:
        return np.array(hours.timetable.setting_out(soonest, excused, False))
    soonest = np.maximum(soonest, legs.ready[legs.first] - instance.opens[0])
    # An empty route may yet have to wait for goods.
    return np.where(
        legs.first == legs.last, waiting, hours.timetable.setting_out(soonest, excused, False)
    )


def _walked(legs: Legs, work: Amounts) -> Slack:
    walk, first = Walk(legs), _departures(legs)
    leg = walk.outward(walk.exact(walk.closes))._replace(work=work)
    by_leg = walk.passages(leg, Label(list(first)))
    free = by_leg(lambda passage: passage.label.time)
    if leg.pausing and not leg.rests:  # A pause is taken to stay on its leg.
        leg = leg._replace(work=work + by_leg(lambda passage: passage.paused)[0])
    (leaves := np.roll(free, 1, 1))[:, legs.first] = first
    for ready, last_call in leg.gate:
        leaves = np.where(np.maximum(leaves, ready) > last_call, NEVER, np.maximum(leaves, ready))
    latest = walk.deadlines(leg, terms_of(legs.instance).ends_by[legs.kind[legs.first], -1])
    return np.array([leaves, free, latest.departure, latest.arrival])


def _outward(steps: list[Step], label: list[float]) -> tuple[list[float], list[float]]:
    leaves, free = list[float](), list[float]()
    for work, stay, windows, gate, pauses in steps:
        if gate is not None:
            ready, last_call = gate
            label = [max(time, ready) if max(time, ready) <= last_call else NEVER for time in label]
        leaves += label
        arrivals = [time + work for time in label]
        for before in range(len(pauses) - 1, -1, -1):
            time, taken = label[before], before
            arrival = time + work
            for length, spans in pauses[before:]:
                for opens, closes in spans:
                    if time <= closes:
                        time = time if time > opens else opens
                        break
                else:
                    break
                arrival = (arrival if arrival > time else time) + length
                time, taken = time + length, taken + 1
                if arrival < arrivals[taken]:
                    arrivals[taken] = arrival
        label = []
        for arrival in arrivals:
            for opens, closes in windows:
                if arrival <= closes:
                    label.append((arrival if arrival > opens else opens) + stay)
                    break
            else:
                label.append(NEVER)
        free += label
    return leaves, free


def _homeward(steps: list[Step], shift: _Shift) -> tuple[list[float], list[float]]:
    """Where two breaks share a leg, it may allow a little too much."""
    leave_by, arrive_by, limits = list[float](), list[float](), shift.until
    for work, stay, windows, gate, pauses in reversed(steps):
        due = [_latest(limit - stay, windows) for limit in limits]
        limits, rested = [time - work for time in due], due[-1]
        for before in range(len(pauses) - 1, -1, -1):
            length, spans = pauses[before]
            start, leave = _latest(rested - length, spans), limits[before + 1] - length
            if (leave := leave if leave < start else start) > limits[before]:
                limits[before] = leave
            rested = start if start > due[before] else due[before]
        if gate is not None:
            limits = [-NEVER if time < gate[0] else min(time, gate[1]) for time in limits]
        leave_by += limits[::-1]
        arrive_by += due[::-1]
    return leave_by[::-1], arrive_by[::-1]


def _latest(time: float, windows: Windows) -> float:
    moment = -NEVER
    for opens, closes in windows:
        if time < opens:
            break
        moment = time if time < closes else closes
    return moment
