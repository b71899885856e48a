"""The choice of times in plan mode, against trying every whole time."""

import itertools
import math

import numpy as np
import pytest

from jaxvrp.formats.vroom.eta import Call, best_times, soonest

LAST_EDGE = 11


def some_calls(seed):
    random = np.random.default_rng(seed)

    def call(drive):
        edges = np.sort(random.choice(LAST_EDGE + 1, 2 * random.integers(3), replace=False))
        windows = [(a, a if random.random() < 0.4 else b) for a, b in edges.reshape(-1, 2).tolist()]
        earliest, latest = sorted(random.integers(LAST_EDGE + 1, size=2).tolist())
        return Call(
            windows=windows,
            earliest=earliest if random.random() < 0.15 else 0,
            latest=latest if random.random() < 0.15 else math.inf,
            stay=int(random.integers(2)),
            drive=drive,
        )

    drives = [None if random.random() < 0.6 else int(random.integers(4)) for _ in range(3)]
    return [call(drive) for drive in (0, *drives, int(random.integers(5)))]


def by_brute_force(calls):
    horizon = LAST_EDGE + sum(call.stay + (call.drive or 0) for call in calls)
    times = np.array(list(itertools.combinations_with_replacement(range(horizon + 1), len(calls))))
    allowed, missed, idle = np.ones(len(times), bool), 0, 0
    for at, (call, time) in enumerate(zip(calls, times.T, strict=True)):
        allowed &= (call.earliest <= time) & (time <= call.latest)
        off = [abs(time - time.clip(*window)) for window in call.windows]
        missed += np.min(off, axis=0) if off else 0 * time
        gap = time - times[:, at - 1] - calls[at - 1].stay if at else 0
        allowed &= (gap >= 0) & ((idle := idle + gap) >= (call.drive or 0))
        idle = idle if call.drive is None else 0
    ranked = np.lexsort([times.sum(1), times[:, -1] - times[:, 0], missed, ~allowed])
    return times[ranked[0]].tolist() if allowed.any() else None


@pytest.mark.parametrize("batch", range(5))
def test_the_times_miss_least_and_then_are_the_shortest_and_the_earliest(batch):
    for seed in range(30 * batch, 30 * (batch + 1)):
        calls = some_calls(seed)
        drivable = all(t <= call.latest for t, call in zip(soonest(calls), calls, strict=True))
        assert (best_times(calls) if drivable else None) == by_brute_force(calls), seed
