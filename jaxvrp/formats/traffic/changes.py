"""From a table's rows to the moments at which speed changes, in order."""

import itertools
import math
from typing import NamedTuple

import numpy as np
from jaxtyping import Float

from jaxvrp.formats.cells.cell import Cell
from jaxvrp.formats.cells.times import AFTERNOON, DAY, NOON, lacks_half
from jaxvrp.formats.traffic.factors import Factors
from jaxvrp.formats.traffic.times import Period
from jaxvrp.problem.clock import Clock, format_time


class Changes(NamedTuple):
    times: Float[np.ndarray, " row"]
    """On the instance's clock, or minutes since midnight if `of_day`."""
    factors: Factors
    of_day: bool = False
    daily: bool = False
    """Whether they lie within one day, and so hold on every day."""
    overnight: bool = False
    """Whether the last holds before the first, even on the first day."""
    bounded: bool = False
    """Whether the table says when its last factor ends."""


def changes_of(periods: list[Period], factors: Factors, clock: Clock) -> Changes:
    of_day, starts = clock == "time", [period.start for period in periods]
    falls = [pair for pair in itertools.pairwise(periods) if pair[1].start < pair[0].start]
    if of_day:
        for above, below in falls:
            _refuse_afternoon(above.start, below.start, below.first)
    closed = starts[-1] == starts[0] + DAY and math.isinf(periods[-1].end)
    if of_day and closed and (factors[0] == factors[-1]).all():  # From 0:00 to 24:00.
        periods, factors, starts = periods[:-1], factors[:-1], starts[:-1]
    daily = of_day and max(starts) - min(starts) < DAY
    periods = [_settled(period, clock, daily) for period in periods]
    order = sorted(range(len(periods)), key=lambda row: periods[row].start)
    periods, factors = [periods[row] for row in order], factors[order]
    following = [period.start for period in periods[1:]]
    following.append(periods[0].start + DAY if daily else math.inf)
    rows = []
    for row, (period, then) in enumerate(zip(periods, following, strict=True)):
        other = periods[(row + 1) % len(periods)].first
        if then == period.start:
            raise other.error(f"{other.text} is given twice; see also {_line(period.first)}")
        if then < period.end < math.inf:
            raise period.last.error(f"until {period.last.text} overlaps {_line(other)}")
        rows.append([period.start, *factors[row]])
        # 8:59 before 9:00 leaves no gap.
        if then - period.end > (clock != "number"):
            rows.append([period.end % DAY if daily else period.end, *np.ones(factors.shape[1])])
    table = np.array(sorted(rows))
    wraps = (len(falls) == 1 and starts[-1] < starts[0]) or max(starts) >= DAY
    bounded = math.isfinite(periods[-1].end)
    return Changes(
        times=table[:, 0],
        factors=table[:, 1:],
        of_day=of_day,
        daily=daily,
        overnight=daily and (wraps or bounded),
        bounded=bounded,
    )


def _settled(period: Period, clock: Clock, daily: bool) -> Period:
    """It ends after it starts, and if `daily`, starts on the first day."""
    start, end = period.start, period.end
    if clock == "time" and end < start:
        _refuse_afternoon(start, end, period.last)
        end += DAY
    if end <= start:
        raise period.last.error(f"until {period.last.text} is not after from {period.first.text}")
    days = start // DAY * DAY if daily else 0
    return period._replace(start=start - days, end=end - days)


def _refuse_afternoon(before: float, time: float, cell: Cell) -> None:
    """4:00 after 9:00 is as likely to mean 16:00 as the next morning."""
    unsaid = lacks_half(cell.text) and not cell.text.startswith("0")
    if unsaid and before < min(AFTERNOON, time + NOON):
        raise cell.error(
            f"{cell.text} follows {format_time(before, 'time')}; write"
            f" {format_time(time + NOON, 'time')} if it is after noon, or put the times in order"
        )


def _line(cell: Cell) -> str:
    return "line " + cell.place.rpartition(", line ")[2].partition(",")[0]
