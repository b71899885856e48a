"""With split deliveries, vehicles may share an order, which must arrive whole."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from jaxtyping import Bool

from jaxvrp.plans.constraints.constraint import Constraint, Relaxations
from jaxvrp.problem.clock import format_number
from jaxvrp.problem.marks import RELOAD

if TYPE_CHECKING:
    from jaxvrp.plans.schedule import Schedule

_ROUNDING = 1e-9
"""Of a share."""


class Splits(Constraint):
    def faulty_stops(
        self, schedule: Schedule, relaxations: Relaxations
    ) -> Bool[np.ndarray, "plan stop"]:
        faulty = abs(schedule.over_stops(schedule.share) - 1) > _ROUNDING
        faulty |= schedule.over_stops(_broken_up(schedule) | _repeated(schedule)) > 0
        faulty[:, schedule.instance.depots] = False
        return faulty

    def violation(self, schedule: Schedule, index: int) -> str:
        instance, here = schedule.instance, schedule.stop == index
        who, received = f"customer {instance.label(index)}", schedule.share[here].sum()
        if not here.any():
            return f"{who} is not visited"
        if abs(received - 1) > _ROUNDING:
            return f"{who} gets {100 * received:.10g}% of its order"
        if _repeated(schedule)[here].any():
            return f"{who} is visited twice by one vehicle"
        parts = schedule.share[here & _broken_up(schedule)][0] * instance.loads[index]
        amounts = " and ".join(map(format_number, parts))
        return f"{who} gets {amounts} at one visit, but its order only splits into whole numbers"


def _broken_up(schedule: Schedule) -> Bool[np.ndarray, " visit"]:
    assert schedule.instance.lots is not None
    pieces = schedule.instance.lots.pieces[schedule.stop]
    return abs(schedule.share * pieces - np.rint(schedule.share * pieces)) > _ROUNDING * pieces


def _repeated(schedule: Schedule) -> Bool[np.ndarray, " visit"]:
    repeated, cell = np.ones(len(schedule.stop), bool), schedule.route * RELOAD + schedule.stop
    repeated[np.unique(cell, return_index=True)[1]] = False
    return repeated
