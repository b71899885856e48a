"""Hold a matrix against the stops' coordinates: is it of these places, in this order?"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from jaxtyping import Bool, Float, Int

from jaxvrp.formats.matrices.roads import Matrix, Stops
from jaxvrp.problem.geometry import great_circle, straight_line
from jaxvrp.problem.validation import NO_ROAD_FROM

Sample = Float[np.ndarray, "stop target"]

_MOST_TARGETS = 100
_FEWEST_TO_RANK = 5
_FEWEST_TO_SINGLE_OUT = 12
_NEXT_DOOR_KM = 0.3
"""Any nearer, and the streets decide more than the straight line does."""
_RELATED, _UNRELATED = 0.6, 0.3
"""Real roads agree with straight lines by 0.6 to 1, and shuffled ones by about 0."""
_CLEARLY_BETTER = 0.3
_OUT_OF_PLACE, _SHORTCUT, _SOME_LEGS = 0.3, 2.5, 0.15
"""A stop is out of place if some of its legs rank this much lower than their straight lines, and
are this many times shorter than is usual for them."""


class Legs(NamedTuple):
    """From every stop to an even sample of them."""

    targets: Int[np.ndarray, " target"]
    straight: Sample

    def of(self, values: Matrix) -> Sample:
        """NaN where there is no road, or nothing to compare."""
        sample = values[:, self.targets]
        return np.where((sample < NO_ROAD_FROM) & (self.straight > 0), sample, np.nan)


def unplaced_legs(stops: Stops) -> Legs:
    """Every leg is 1 long, for comparing two matrices without a map."""
    targets = np.unique(np.linspace(0, stops.size - 1, _MOST_TARGETS).astype(int))
    return Legs(targets, (np.arange(stops.size)[:, None] != targets).astype(float))


def legs_of(stops: Stops) -> Legs | None:
    if stops.points is None:
        return None
    targets = unplaced_legs(stops).targets
    measure = great_circle if stops.geographic else straight_line
    return Legs(targets, measure(stops.points[:, None], stops.points[None, targets]))


def typical_ratio(above: Sample, below: Sample) -> float | None:
    usable = (above > 0) & (below > 0) & np.isfinite(above) & np.isfinite(below)
    return float(np.median(above[usable] / below[usable])) if usable.any() else None


def disorder(values: Matrix, legs: Legs, stops: Stops) -> str | None:
    """Why the matrix seems not to be in the order of these stops. Its unit does not matter."""
    if (straight := _telling(legs, stops)) is None:
        return None
    given = _roads(values, np.arange(stops.size), legs, straight)
    agreement = _agreement(given, straight)
    for cause, order in _other_orders(stops) if agreement < 1 - _CLEARLY_BETTER else ():
        if _beats(_agreement(_roads(values, order, legs, straight), straight), agreement, stops):
            return f"it would if {cause}"
    if agreement < _UNRELATED - 1 / stops.size:
        return "near stops are far apart in it, so it is in another order or of other places"
    return _out_of_place(given, straight, stops)


def fits_better(values: Matrix, rival: Matrix, stops: Stops) -> bool:
    """Whether the map clearly prefers it."""
    if not (legs := legs_of(stops)) or (straight := _telling(legs, stops)) is None:
        return False
    samples = (_roads(each, np.arange(stops.size), legs, straight) for each in (values, rival))
    ours, theirs = (_agreement(sample, straight) for sample in samples)
    return _beats(ours, theirs, stops)


def _telling(legs: Legs, stops: Stops) -> Sample | None:
    """The straight lines that are long enough to rank, if there are enough of them."""
    straight = np.where(legs.straight > _NEXT_DOOR_KM * stops.geographic, legs.straight, np.nan)
    return None if stops.size < _FEWEST_TO_RANK or np.isfinite(straight).mean() < 0.5 else straight


def _roads(values: Matrix, order: Int[np.ndarray, " stop"], legs: Legs, straight: Sample) -> Sample:
    """The better direction, since one-way streets make detours."""
    ends = order[:, None], order[legs.targets]
    better = np.fmin(values[ends], values[ends[::-1]])
    return np.where((better < NO_ROAD_FROM) & (straight > 0), better, np.nan)


def _beats(agreement: float, rival: float, stops: Stops) -> bool:
    # Few stops agree or differ by chance.
    return agreement > max(rival + _CLEARLY_BETTER, _RELATED) + 1 / stops.size


def most_involved(faulty: Bool[np.ndarray, "stop target"]) -> list[int]:
    counts = faulty.sum(1)
    return [
        int(row) for row in np.argsort(-counts, kind="stable") if counts[row] > counts.max() / 2
    ]


def _out_of_place(road: Sample, straight: Sample, stops: Stops) -> str | None:
    """A river can make any road long, but nothing makes far places near."""
    usual = typical_ratio(road, straight)
    if stops.size < _FEWEST_TO_SINGLE_OUT or usual is None:
        return None
    ranks = _ranks(road, straight)
    too_near = (ranks[1] - ranks[0] > _OUT_OF_PLACE) & (road < usual * straight / _SHORTCUT)
    rows = [row for row in most_involved(too_near) if too_near[row].mean() > _SOME_LEGS]
    if not rows:
        return None
    return f"it has {stops.named(rows)} elsewhere, so a row or a position is wrong"


def _other_orders(stops: Stops) -> Iterator[tuple[str, Int[np.ndarray, " stop"]]]:
    """Usual slips, each with the row of the matrix that every stop would have."""
    rows = np.arange(stops.size)
    yield f"stop {stops.ids[0]} came last in it", np.roll(rows, 1)
    yield f"stop {stops.ids[-1]} came first in it", np.roll(rows, -1)
    yield "it were in reverse order", rows[::-1]
    for names, what in zip(stops.labellings, ("id", "name"), strict=False):
        for keys in (list(names), [name.rjust(20) for name in names]):
            yield f"it were sorted by {what}", np.argsort(np.argsort(keys))


def _ranks(road: Sample, straight: Sample) -> tuple[Sample, Sample]:
    """Each leg's place among all, from 0 to 1. Equal legs share one."""
    usable = np.isfinite(road)

    def ranked(sample: Sample) -> Sample:
        ordered = np.sort(sample[usable])
        places = np.searchsorted(ordered, sample) + np.searchsorted(ordered, sample, "right")
        return np.where(usable, places / max(2 * len(ordered), 1), np.nan)

    return ranked(road), ranked(straight)


def _agreement(road: Sample, straight: Sample) -> float:
    """Spearman's correlation; NaN if either is all alike."""
    first, second = (ranks[np.isfinite(ranks)] - 0.5 for ranks in _ranks(road, straight))
    scale = np.sqrt((first**2).sum() * (second**2).sum())
    return float(first @ second / scale) if scale else np.nan
