"""There is a road for every leg."""

import numpy as np
from jaxtyping import Bool

from jaxvrp.plans.bounds import Bounds
from jaxvrp.plans.constraints.constraint import Constraint
from jaxvrp.plans.schedule import Schedule


class Roads(Constraint):
    def faulty_visits(self, schedule: Schedule) -> Bool[np.ndarray, " visit"]:
        return np.isinf(schedule.leg)

    def violation(self, schedule: Schedule, index: int) -> str:
        label = schedule.instance.label
        ends = label(schedule.origin[index]), label(schedule.target[index])
        return f"there is no road from {ends[0]} to {ends[1]}"

    def obstacles(self, bounds: Bounds) -> dict[int, str]:
        stranded = bounds.rows(np.isinf(bounds.homeward))
        cut_off = bounds.rows(np.isinf(bounds.start))
        reasons = dict.fromkeys(stranded, "no road leads from there back to the depot")
        return reasons | dict.fromkeys(cut_off, "no road leads there from the depot")
