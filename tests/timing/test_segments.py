"""Segments against the transition, in whole numbers, so that both are exact."""

from functools import reduce

import numpy as np
import pytest

from jaxvrp.timing.segments import Segment, Trip, folded
from jaxvrp.timing.transition import Label, Leg, Timetable

NEVER = 10**6
DEPARTURES = np.arange(400)


def random_legs(random, count):
    """Each can be reached in time from a departure at 0, and some are waited for."""
    legs, time = [], 0
    for work, stay, early, spare in random.integers(0, [30, 10, 120, 200], (count, 4)):
        opens = max(time + work + 40 - early, 0)
        start = max(time + work, opens)
        legs.append(Leg(work=work, stay=stay, windows=[(opens, start + spare)]))
        time = start + stay
    return legs


def segment_of(leg):
    ((opens, closes),) = leg.windows
    return Segment(busy=leg.work + leg.stay, end=opens + leg.stay, latest=closes - leg.work)


def walked(legs):
    label = Label([DEPARTURES])
    for leg in legs:
        label = Timetable(NEVER).advance(label, leg).label
    return label.time[0].tolist()


def ends(segment):
    finish = np.maximum(DEPARTURES + segment.busy, segment.end)
    return np.where(segment.latest >= DEPARTURES, finish, NEVER).tolist()


def joined_anyhow(segments, random):
    if len(segments) == 1:
        return segments[0]
    cut = random.integers(1, len(segments))
    return joined_anyhow(segments[:cut], random).then(joined_anyhow(segments[cut:], random))


@pytest.mark.parametrize("seed", range(5))
def test_joined_and_folded_segments_end_as_their_legs_do(seed):
    random = np.random.default_rng(seed)
    sizes = random.permutation(np.arange(1, 20))
    runs = [random_legs(random, size) for size in sizes]
    table = np.array([segment_of(leg)[:3] for legs in runs for leg in legs])
    wholes = folded(Segment(*table.T), sizes)
    for run, legs in enumerate(runs):
        expected, segments = walked(legs), list(map(segment_of, legs))
        assert expected[0] < expected[-1] == NEVER
        assert ends(reduce(Segment.then, segments)) == expected
        assert ends(joined_anyhow(segments, random)) == expected
        assert ends(Segment(*(field[run] for field in wholes[:3]))) == expected


@pytest.mark.parametrize("seed", range(5))
def test_a_trip_of_segments_waits_at_its_gate_for_all_its_goods(seed):
    random, zero, open_end = np.random.default_rng(seed), np.int64(0), np.int64(NEVER // 2)
    gate = Segment(zero, zero, open_end, zero, Trip(busy=zero, latest=open_end, gated=1))
    for _ in range(20):
        legs, segments = [], []
        for size in random.integers(1, 5, 3):
            trip = random_legs(random, size)
            trip = [leg._replace(windows=[(leg.windows[0][0], open_end)]) for leg in trip]
            releases = random.integers(0, 600, size)
            legs += [trip[0]._replace(gate=[(releases.max(), NEVER)]), *trip[1:]]
            segments.append(gate)
            for own, release in zip(map(segment_of, trip), releases, strict=True):
                so_far = Trip(busy=own.busy, latest=own.latest, gated=0)
                segments.append(own._replace(release=release, trip=so_far))
        assert ends(reduce(Segment.then, segments)) == walked(legs)
