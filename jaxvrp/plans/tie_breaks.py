"""What decides between plans of equal cost."""

import numpy as np
from jaxtyping import Float

from jaxvrp.plans.schedule import Schedule


def tie_breaks(schedule: Schedule) -> Float[np.ndarray, "plan 3"]:
    """Less driving, then less distance, then less setup and waiting.

    The last is all time but that of service. It only counts where the driving is equal.
    """
    legs = schedule.legs
    service = np.bincount(legs.route, legs.stay[1] * (legs.stop > 0), len(schedule.plan))
    figures = schedule.driving, schedule.length, schedule.time - service
    return np.column_stack([schedule.over_routes(figure) for figure in figures])
