"""A vehicle takes its breaks in order, each within a window, somewhere between two stops."""

from typing import cast

import numpy as np
from jaxtyping import Bool

from jaxvrp.plans.constraints.constraint import Constraint
from jaxvrp.plans.schedule import Schedule
from jaxvrp.problem.clock import format_number, format_time


class Breaks(Constraint):
    def faulty_routes(self, schedule: Schedule) -> Bool[np.ndarray, " route"]:
        return schedule.times.restless

    def violation(self, schedule: Schedule, index: int) -> str:
        instance = schedule.instance
        pause, *others = instance.kinds.breaks[schedule.kind[index]]
        if others:
            return f"it has no room for its {len(others) + 1} breaks"
        times = (
            " to ".join(format_time(cast(float, end), instance.clock) for end in window)
            for window in pause.windows
        )
        words = f"it has no room for its break of {format_number(pause.length)}, starting from"
        condition = "" if pause.max_load is None else ", with so little on board"
        return f"{words} {' or '.join(times)}{condition}"
