"""How long a run searches: for generations, for seconds, to a deadline, or until more is futile."""

import math
import threading
import time
from typing import NamedTuple

from jaxvrp.errors import InputError
from jaxvrp.front.store import Front
from jaxvrp.problem.validation import positive

_CLOSING_SECONDS, _CLOSING_SLOT_SECONDS = 0.15, 1.5e-6
"""To verify and hand over the front: at least, and for each slot of each of its plans."""
_WRITING = 3
"""A folder's files and the report take so many times as long."""

STEPS_A_TASK, FEWEST_STEPS, GROWTH = 100, 2_000, 0.0
GENERATIONS_A_ROUND = 10
LATER_ROUNDS, REHEAT = 0.5, 0.35
"""Their length against the first, and the fraction of the cooling that they skip."""
WORTH_A_ROUND = 0.002
"""The share of the cost that a round must save for another to follow."""


class Deadline:
    """Counted from now. Without seconds it never comes."""

    def __init__(self, seconds: float | None) -> None:
        self.given = seconds is not None and not math.isinf(positive("the deadline", seconds))
        self._moment = time.perf_counter() + (math.inf if seconds is None else seconds)

    @property
    def left(self) -> float:
        return self._moment - time.perf_counter()

    def left_to_search(self, front: Front, writing: bool) -> float:
        closing = _CLOSING_SECONDS + _CLOSING_SLOT_SECONDS * max(
            front.tours.size, 20 * front.instance.customers
        )
        return self.left - closing * (_WRITING if writing else 1)

    def or_else(self, stop: threading.Event) -> threading.Event:
        """An event that is set when `stop` is, or when the deadline is all but there."""
        deadline = self

        class Either(threading.Event):
            def is_set(self) -> bool:
                return stop.is_set() or deadline.left < 2 * _CLOSING_SECONDS

        return Either() if self.given else stop


class Standing(NamedTuple):
    shortfall: float
    cost: float


class Rounds:
    """Anneal for steps that suit the problem's size, and again for as long as that pays.

    Steps are counted and not seconds, so a slow machine takes longer and gets as good a plan.
    """

    def __init__(self, front: Front, effort: float) -> None:
        if len(front.objectives) > 1:
            raise InputError("only a search for one objective can tell that it is done")
        tasks, self._front = front.instance.customers, front
        self.steps = effort * max(FEWEST_STEPS, STEPS_A_TASK * tasks * (tasks / 100) ** GROWTH)
        """Of the round that is under way."""
        self._began, self._from = 0, 0.0
        self._before: Standing | None = None

    def progress(self, steps: int) -> float | None:
        """Of the cooling, after so many steps in all. None once it is over."""
        done, now = (steps - self._began) / self.steps, self._standing()
        if self._before is None and done >= 1 / 2:
            self._before = now
        if done < 1:
            return self._from + (1 - self._from) * min(done + 1 / GENERATIONS_A_ROUND, 1)
        assert self._before is not None
        if now >= self._before._replace(cost=self._before.cost * (1 - WORTH_A_ROUND)):
            return None
        self.steps *= 1 if self._from else LATER_ROUNDS
        self._began, self._from, self._before = steps, REHEAT, now
        return self.progress(steps)

    def _standing(self) -> Standing:
        return Standing(self._front.shortfall or 0, self._front.values.min(initial=math.inf))
