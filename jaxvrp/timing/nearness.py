"""How ill two stops go together in time, after Vidal, Crainic, Gendreau and Prins (2013)."""

from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from jaxvrp.problem.instance import Instance

WAIT_SHARE = 0.2
"""A forced wait counts for less than forced lateness, since other stops can fill it."""


class Call(NamedTuple):
    """Of one stop or of many, in NumPy or in JAX."""

    opens: Any
    closes: Any
    service: Any


@lru_cache(1)
def average_pace(instance: Instance) -> float:
    """Distance per unit of time, over all roads."""
    if not instance.tabulated:
        return instance.speed
    roads = np.isfinite(instance.distances)
    distance, time = instance.distances.sum(where=roads), instance.durations.sum(where=roads)
    return float(distance / time) if distance and time else 1.0


def time_apart(one: Call, others: Call, drive: Any) -> Any:
    """What the windows force when one follows the other, in the better of the two orders."""
    xp = drive.__array_namespace__()

    def forced(first: Call, second: Call) -> Any:
        gap = first.service + drive
        wait, late = second.opens - first.closes - gap, first.opens + gap - second.closes
        return xp.maximum(WAIT_SHARE * wait, late)

    return xp.maximum(xp.minimum(forced(one, others), forced(others, one)), 0)
