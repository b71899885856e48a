"""Tell when a search for one plan is done: anneal, and again for as long as that pays.

Steps are counted and not seconds, so a slow machine takes longer and gets as good a plan.
"""

import math
from typing import NamedTuple

from jaxvrp.front.store import Front
from jaxvrp.problem.features import timing_features
from jaxvrp.problem.rules import load_varies

STEPS_A_TASK, FEWEST_STEPS = 100, 4_000
"""In the first round, added up. Twice as many save about 1%, and take longer than VROOM does."""
SIMPLE_DAYS = 2.5
"""So many times as many where steps are quick, and other solvers at their best."""
GENERATIONS_A_ROUND = 10
LATER_ROUNDS, REHEAT = 0.5, 0.35
"""Their length against the first, and the fraction of the cooling that they skip."""
WORTH_A_ROUND = 0.004
"""The share of the cost that must have been saved lately for another round to follow."""


class Standing(NamedTuple):
    shortfall: float
    cost: float


class Rounds:
    def __init__(self, front: Front, effort: float) -> None:
        instance, self._front = front.instance, front
        simple = not (timing_features(instance) or load_varies(instance))
        steps = FEWEST_STEPS + STEPS_A_TASK * instance.customers
        self.steps = effort * steps * (SIMPLE_DAYS if simple else 1)
        """Of the round that is under way."""
        self._began, self._from = 0, 0.0
        self._before: Standing | None = None

    def progress(self, steps: int) -> float | None:
        """Of the cooling, after so many steps in all. None once it is over."""
        done, now = (steps - self._began) / self.steps, self._standing()
        if self._before is None and done >= 1 / 2:
            self._before = now
        if done < 1 - 0.5 / GENERATIONS_A_ROUND:
            return self._from + (1 - self._from) * min(done + 1 / GENERATIONS_A_ROUND, 1)
        assert self._before is not None
        if now >= self._before._replace(cost=self._before.cost * (1 - WORTH_A_ROUND)):
            return None
        self.steps *= 1 if self._from else LATER_ROUNDS
        self._began, self._from, self._before = steps, REHEAT, now
        return self.progress(steps)

    def _standing(self) -> Standing:
        return Standing(self._front.shortfall or 0, self._front.values.min(initial=math.inf))
