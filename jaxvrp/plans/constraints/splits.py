"""With split deliveries, trips may share an order, which arrives whole or not at all."""

import numpy as np
from jaxtyping import Bool

from jaxvrp.plans.constraints.constraint import Constraint
from jaxvrp.plans.schedule import Schedule
from jaxvrp.problem.clock import format_number

_ROUNDING = 1e-9
"""Of a share."""


class Splits(Constraint):
    def faulty_stops(self, schedule: Schedule) -> Bool[np.ndarray, "plan stop"]:
        faulty = abs(schedule.over_stops(schedule.share) - 1) > _ROUNDING
        expected = schedule.instance.stops.choices.expected & (not self.relaxations.optional_visits)
        faulty &= (schedule.visits > 0) | expected
        faulty |= schedule.over_stops(_broken_up(schedule) | schedule.repeated) > 0
        faulty[:, schedule.instance.depots] = False
        return faulty

    def violation(self, schedule: Schedule, index: int) -> str:
        instance, here = schedule.instance, schedule.stop == index
        who, received = f"customer {instance.label(index)}", schedule.share[here].sum()
        if not here.any():
            return f"{who} is not visited"
        if abs(received - 1) > _ROUNDING:
            return f"{who} gets {100 * received:.10g}% of its order"
        if schedule.repeated[here].any():
            when = " on one trip" if instance.kinds.reloads.any() else ""
            return f"{who} is visited twice by one vehicle{when}"
        share = schedule.share[here & _broken_up(schedule)][0]
        parts, verb = share * instance.loads[index], "gets"
        if not (abs(parts - np.rint(parts)) > _ROUNDING).any():
            parts, verb = share * instance.collections[index], "hands over"
        amounts = " and ".join(map(format_number, parts))
        return f"{who} {verb} {amounts} at one visit, but its order only splits into whole numbers"


def _broken_up(schedule: Schedule) -> Bool[np.ndarray, " visit"]:
    assert schedule.instance.lots is not None
    pieces = schedule.instance.lots.pieces[schedule.stop]
    return abs(schedule.share * pieces - np.rint(schedule.share * pieces)) > _ROUNDING * pieces
