"""A vehicle comes back to its start for more at most `reloads` times."""

import numpy as np
from jaxtyping import Bool, Int

from jaxvrp.plans.constraints.constraint import Constraint
from jaxvrp.plans.schedule import Schedule


class Reloads(Constraint):
    def faulty_routes(self, schedule: Schedule) -> Bool[np.ndarray, " route"]:
        return _reloads(schedule) > schedule.instance.kinds.reloads[schedule.kind]

    def violation(self, schedule: Schedule, index: int) -> str:
        count = _reloads(schedule)[index]
        limit = int(schedule.instance.kinds.reloads[schedule.kind[index]])
        return f"it reloads {'once' if count == 1 else f'{count} times'}, and the limit is {limit}"


def _reloads(schedule: Schedule) -> Int[np.ndarray, " route"]:
    return np.bincount(schedule.route[schedule.via], minlength=len(schedule.plan))
