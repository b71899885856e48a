"""`--drivers-hours`: the pauses and the limit on driving of vehicles that do not give their own."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from jaxvrp.formats.draft import Draft, note
from jaxvrp.formats.options import DriversHours, Options
from jaxvrp.problem.clock import MINUTES, TimeUnit
from jaxvrp.problem.vehicle import PLAIN_VEHICLE, Vehicle


class _Minutes(NamedTuple):
    break_after_driving: float
    driving_break: float
    break_split: tuple[float, float]
    max_driving: float


_RULES: dict[DriversHours, _Minutes] = {
    "eu": _Minutes(break_after_driving=270, driving_break=45, break_split=(15, 30), max_driving=540)
}


def filled_in(own: Mapping[str, Any], rules: DriversHours | None, unit: TimeUnit) -> dict[str, Any]:
    """The fields of `Vehicle` that the rules add to its `own`."""
    if rules is None:
        return {}
    rule, scale = _RULES[rules], MINUTES[unit]
    usual: dict[str, Any] = {"max_driving": rule.max_driving / scale}
    if own.get("break_after_driving") != math.inf:
        length = rule.driving_break / scale
        usual |= {"break_after_driving": rule.break_after_driving / scale, "driving_break": length}
        # The parts of one pause say nothing of a pause of another length.
        if math.isclose(own.get("driving_break", length), length):
            usual["break_split"] = [part / scale for part in rule.break_split]
    return {name: value for name, value in usual.items() if name not in own}


def within_hours(vehicle: Vehicle, rules: DriversHours | None, unit: TimeUnit) -> Vehicle:
    return replace(vehicle, **filled_in(vehicle.given(), rules, unit)) if rules else vehicle


def set_drivers_hours(draft: Draft, options: Options, unit: TimeUnit) -> None:
    """Of the vehicles that the stops' own file describes. Identical ones become a fleet."""
    if not options.drivers_hours:
        return
    count = draft.vehicles if options.vehicles is None else options.vehicles
    vehicles = draft.fleet or [Vehicle(name=PLAIN_VEHICLE, count=count)]
    draft.fleet = [within_hours(vehicle, options.drivers_hours, unit) for vehicle in vehicles]
    if not (draft.from_table or options.time_unit):
        note(f"--drivers-hours takes {draft.source} to count {unit}; if not, give --time-unit")
