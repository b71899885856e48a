"""The moment by which a caller wants the answer, and what must be left for handing it over."""

import math
import threading
import time

from jaxvrp.front.store import Front
from jaxvrp.problem.validation import positive

_CLOSING_SECONDS, _CLOSING_SLOT_SECONDS = 0.25, 3e-6
"""To verify and hand over the front: at least, and for each slot of each of its plans."""
_FEWEST_PLANS = 20
"""Some of that work is as much for one plan as for so many."""
_WRITING = 2
"""With a folder's files and the report, it takes so many times as long."""
_MARGIN, _MOST_MARGIN = 0.03, 0.5
"""A share of the time, and seconds: a compiler that is still at work slows the last steps."""


class Deadline:
    """Counted from now. Without seconds it never comes."""

    def __init__(self, seconds: float | None) -> None:
        self.given = seconds is not None and not math.isinf(positive("the deadline", seconds))
        seconds = math.inf if seconds is None else seconds
        self._moment = time.perf_counter() + seconds - min(_MARGIN * seconds, _MOST_MARGIN)

    @property
    def left(self) -> float:
        return self._moment - time.perf_counter()

    def left_to_search(self, front: Front, writing: bool) -> float:
        slots = max(front.tours.size, _FEWEST_PLANS * front.instance.customers)
        closing = _CLOSING_SECONDS + _CLOSING_SLOT_SECONDS * slots
        return self.left - closing * (_WRITING if writing else 1)

    def or_else(self, stop: threading.Event) -> threading.Event:
        """An event that is set when `stop` is, or when the deadline is all but there."""
        return _StopOrDeadline(stop, self) if self.given else stop


class _StopOrDeadline(threading.Event):
    def __init__(self, stop: threading.Event, deadline: Deadline) -> None:
        super().__init__()
        self._stop, self._deadline = stop, deadline

    def is_set(self) -> bool:
        return self._stop.is_set() or self._deadline.left < _CLOSING_SECONDS / 2
