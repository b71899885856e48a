"""How long a driver has been at the wheel since a break after driving, by what has been driven."""

from collections.abc import Sequence
from typing import NamedTuple

from jaxvrp.problem.known_routes import HALT, DrivenLeg, TakenBreak
from jaxvrp.problem.vehicle import Vehicle

_GRAIN = 1e-6
"""Times that differ by no more than this differ by rounding."""


class AtTheWheel(NamedTuple):
    """As in `Vehicle`."""

    driving_so_far: float
    break_begun: bool

    def rested(self, vehicle: Vehicle, standstill: float) -> "AtTheWheel":
        if standstill + _GRAIN >= self.owed(vehicle):
            return AtTheWheel(0.0, False)
        first_part = vehicle.break_split and standstill + _GRAIN >= vehicle.break_split[0]
        return self._replace(break_begun=True) if first_part and self.driving_so_far else self

    def owed(self, vehicle: Vehicle) -> float:
        begun = self.break_begun and vehicle.break_split
        return vehicle.break_split[1] if begun else vehicle.driving_break

    def after_driving(self, time: float) -> "AtTheWheel":
        return self._replace(driving_so_far=self.driving_so_far + time * (time > _GRAIN))


def at_the_wheel(
    vehicle: Vehicle, leaves: float, legs: Sequence[DrivenLeg], breaks: Sequence[TakenBreak]
) -> AtTheWheel:
    """After these legs. All time on the way that is not known for a standstill counts as driven."""
    if vehicle.break_after_driving is None:
        return AtTheWheel(0.0, False)
    state = AtTheWheel(vehicle.driving_so_far, vehicle.break_begun)
    for at, leg in enumerate(legs):
        clock, stood = legs[at - 1].leave if at else leaves, 0.0
        pauses = [(pause.halts, pause.end) for pause in breaks if pause.leg == at]
        for halts, end in sorted([*pauses, (leg.arrival, leg.start)]):
            if halts > clock + _GRAIN:
                state = state.rested(vehicle, stood).after_driving(min(halts, leg.arrival) - clock)
                clock, stood = halts, 0.0
            clock, stood = max(clock, end), stood + max(end - clock, 0)
        state = state.rested(vehicle, stood)
    return state


def halts_on(
    vehicle: Vehicle, state: AtTheWheel, leg: int, leaves: float, driving: float
) -> list[TakenBreak]:
    """Those that the limit forces on a leg of which only the driving time is known."""
    halts, limit = list[TakenBreak](), vehicle.break_after_driving
    while (
        limit and float("inf") > driving > (left := max(limit - state.driving_so_far, 0)) + _GRAIN
    ):
        start = leaves + left
        leaves, driving = start + state.owed(vehicle), driving - left
        halts.append(TakenBreak(HALT, leg, start, start, leaves))
        state = AtTheWheel(0.0, False)
    return halts
