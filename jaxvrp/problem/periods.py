"""Drives through periods of steady speed, in NumPy and in JAX alike."""

from typing import Any, NamedTuple

import numpy as np
from jaxtyping import Float, Int

Times = Float[Any, "*#leg"]
Classes = Int[Any, "*#leg"]


class Periods(NamedTuple):
    begins: Float[Any, " period"]
    """The first also holds before it begins."""
    factors: Float[Any, "road period"]
    covered: Float[Any, "road period"]
    """The driving, at a factor of 1, that fits before each."""

    @classmethod
    def of(
        cls, begins: Float[np.ndarray, " period"], factors: Float[np.ndarray, "road period"]
    ) -> "Periods":
        work = factors[:, :-1] * np.diff(begins)
        return cls(begins=begins, factors=factors, covered=np.pad(work.cumsum(1), ((0, 0), (1, 0))))

    def arrival(self, leave: Times | float, duration: Times, road: Classes) -> Times:
        """`duration` is the drive at a factor of 1."""
        xp = self.begins.__array_namespace__()
        period, factor, covered = self._progress(leave, road)
        covered = covered + duration
        last = (covered[..., None] >= self.covered[road, 1:]).sum(-1)
        rest = (covered - self.covered[road, last]) / self.factors[road, last]
        return xp.where(last == period, leave + duration / factor, self.begins[last] + rest)

    def departure(self, arrival: Times, duration: Times, road: Classes) -> Times:
        return self.arrival(arrival, -duration, road)

    def work(self, begin: Times | float, end: Times | float, road: Classes) -> Times:
        """The driving, at a factor of 1, that fits between two moments."""
        xp = self.begins.__array_namespace__()
        period, factor, before = self._progress(begin, road)
        last, _, after = self._progress(end, road)
        return xp.where(last == period, factor * (end - begin), after - before)

    def _progress(self, time: Times | float, road: Classes) -> tuple[Any, Times, Times]:
        """A moment's period and factor, and the driving that fits before it."""
        changes = self.begins[1:]
        how = {} if isinstance(changes, np.ndarray) else {"method": "compare_all"}  # Not by a loop.
        period = changes.searchsorted(time, side="right", **how)
        factor = self.factors[road, period]
        return period, factor, self.covered[road, period] + factor * (time - self.begins[period])
