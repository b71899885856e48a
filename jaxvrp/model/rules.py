"""What makes a plan feasible. Two of the rules give way when their objective is chosen."""

from collections.abc import Collection
from typing import NamedTuple

import numpy as np
from jaxtyping import Bool, Float

from jaxvrp.model.instance import Instance
from jaxvrp.model.schedule import Schedule, latest_starts, longest_shift

RELAXING = ("unserved", "lateness")


class Leeway(NamedTuple):
    optional_visits: bool = False
    soft_windows: bool = False

    @classmethod
    def of(cls, objectives: Collection[str]) -> "Leeway":
        return cls(*(name in objectives for name in RELAXING))


STRICT = Leeway()


def deadlines(instance: Instance, leeway: Leeway = STRICT) -> Float[np.ndarray, " stop"]:
    """The last feasible starts. Where all leave at once, a shift's limit closes the depot."""
    closes = latest_starts(instance)
    if leeway.soft_windows:
        closes[1:] = np.inf
    if instance.departure == "opening":
        closes[0] = min(closes[0], longest_shift(instance))
    return closes


def drivable(schedule: Schedule, leeway: Leeway = STRICT) -> Bool[np.ndarray, " plan"]:
    """Feasible, given enough vehicles."""
    visits = schedule.visits[:, 1:]
    served = (visits <= 1) if leeway.optional_visits else (visits == 1)
    return served.all(1) & faultless(schedule, leeway)


def faultless(schedule: Schedule, leeway: Leeway = STRICT) -> Bool[np.ndarray, " plan"]:
    """Every route can be driven, whoever is served."""
    return schedule.over_visits(faulty_visits(schedule, leeway).astype(float)) == 0


def faulty_visits(schedule: Schedule, leeway: Leeway = STRICT) -> Bool[np.ndarray, " visit"]:
    """A route that is too heavy or too long has the fault at its return."""
    home = schedule.stop == 0
    faulty = np.isinf(schedule.leg) | ((schedule.lateness > 0) & (home | (not leeway.soft_windows)))
    faulty[home] |= (schedule.excess_load > 0) | schedule.overlong
    return faulty
