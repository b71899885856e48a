"""Settle what a matrix counts, and hold that against the map."""

import math

import numpy as np

from jaxvrp.errors import InputError
from jaxvrp.formats.cells.times import DAY
from jaxvrp.formats.draft import Draft, note
from jaxvrp.formats.matrices.entries import SIZES
from jaxvrp.formats.matrices.fit import Legs, Sample, most_involved, typical_ratio
from jaxvrp.formats.matrices.roads import Kind, Matrix, Roads, Stops

_DETOURS = 0.6, 6.0
"""How many times its straight line a typical road can be, even if given in miles."""
_SPEEDS = 2.0, 150.0
"""Km/h, from a walk to a motorway. Taking one unit of time for another is out by 60."""
_SNAPPED_KM = 0.3
"""Both ends of a road may lie a little off their stops."""


def unit_flag(kind: Kind) -> str:
    return f"--{kind.removesuffix('s')}-unit"


def apply_option(roads: Roads, kind: Kind, given: str | None) -> None:
    if given and roads.unit not in (None, given):
        if roads.basis == "stated":
            raise InputError(
                f"{roads.source} gives its {kind} in {roads.unit}, not {given}; leave out"
                f" {unit_flag(kind)}"
            )
        if roads.basis == "service":
            note(f"{roads.source}: read in {given} as told, though its service counts {roads.unit}")
    if given:
        roads.unit, roads.basis = given, "stated"


def kilometres(roads: Roads) -> Matrix:
    return roads.values / 1000 if roads.unit == "m" else roads.values * _size(roads)


def _size(roads: Roads) -> float:
    """Of its unit, in kilometres."""
    return SIZES["distances"][roads.unit or "km"]


def guess_distance_unit(roads: Roads, legs: Legs) -> None:
    """Straight lines on the globe tell metres from kilometres."""
    ratio = typical_ratio(legs.of(roads.values), legs.straight)
    if ratio is None or (roads.unit and roads.basis != "presumed"):
        return
    metres = _DETOURS[0] <= ratio / 1000 <= _DETOURS[1]
    if metres or roads.unit:
        roads.unit, roads.basis = "m" if metres else "km", "fitted"
        word = "metres" if metres else "kilometres"
        note(
            f"{roads.source} names no unit: its distances are read as {word}, to fit the stops'"
            f" positions. Confirm that with --distance-unit {roads.unit}"
        )


def wrong_scale(roads: Roads, legs: Legs) -> str | None:
    """Why all its distances cannot be those between these latitudes and longitudes."""
    lengths = legs.of(roads.values) * _size(roads)
    if (
        (legs.straight > 4 * _SNAPPED_KM).any()
        and np.isfinite(lengths).any()
        and not np.nanmax(lengths)
    ):
        return "all its distances are 0"
    ratio = typical_ratio(lengths, np.where(legs.straight > _SNAPPED_KM, legs.straight, np.nan))
    if ratio is None or _DETOURS[0] / 2 <= ratio <= 2 * _DETOURS[1]:
        return None
    own = ratio / _size(roads)
    fitting = [
        unit for unit, size in SIZES["distances"].items() if 0.95 <= own * size <= _DETOURS[1]
    ]
    advice = f"; if it counts {fitting[0]}, give --distance-unit {fitting[0]}" if fitting else ""
    times = f"{ratio:,.0f}" if ratio > 1 else f"{ratio:.2g}"
    return (
        f"read in {roads.unit or 'km'}, its distances are {times} times the straight lines{advice}"
    )


def shortcuts(roads: Roads, legs: Legs, stops: Stops) -> str | None:
    """No road is shorter than the straight line."""
    size, given = _size(roads), legs.of(roads.values)
    rounding = size if not np.nansum(given % 1) else 0.0
    least = 0.9 * legs.straight - _SNAPPED_KM - rounding
    short = given * size < least
    if not short.any():
        return None
    in_miles = not (given * SIZES["distances"]["miles"] < least).any()
    if in_miles and size == 1 and short.any(1).mean() > 0.5:
        return (
            "its roads are shorter than straight lines; if it counts miles, give"
            " --distance-unit miles"
        )
    row, column = divmod(int(np.where(short, least - given * size, 0).argmax()), short.shape[1])
    return (
        f"it has {given[row, column] * size:,.1f} km from {stops.ids[row]} to"
        f" {stops.ids[legs.targets[column]]}, which are {legs.straight[row, column]:,.1f} km apart."
        f" Check its order, and the position of {stops.named(most_involved(short))}"
    )


def check_speed(
    roads: Roads, times: Sample, lengths: Sample, plain: str | None, draft: Draft
) -> None:
    """Guess the unit where the windows do not share it, and else warn of an impossible speed.

    `lengths` are kilometres, and `plain` is what the user says that plain times count.
    """
    pace = typical_ratio(np.where(lengths > _SNAPPED_KM, lengths, np.nan), times)
    if pace is None:
        return
    speeds = {unit: pace * 60 / minutes for unit, minutes in SIZES["durations"].items()}
    taken = roads.unit or plain or "minutes"
    fitting = [unit for unit, speed in speeds.items() if _SPEEDS[0] <= speed <= _SPEEDS[1]]
    likely = min(fitting, key=lambda unit: abs(math.log(speeds[unit] / 30)), default=None)
    presumed = roads.unit is not None and roads.basis == "presumed"
    if taken in fitting and not presumed:
        return
    if likely and (presumed or (not roads.unit and not plain and draft.clock != "number")):
        roads.unit, roads.basis = likely, "fitted"
        note(
            f"{roads.source} names no unit: its durations are read as {likely}, which means"
            f" {speeds[likely]:.0f} km/h. Confirm that with --duration-unit {likely}"
        )
    elif roads.unit or plain or not _windows_count(likely, draft):
        advice = (
            f"if it counts {likely}, give --duration-unit {likely}"
            if likely
            else "check both units"
        )
        note(
            f"{roads.source}: read in {taken}, its durations mean {_rounded(speeds[taken])}"
            f" km/h; {advice}"
        )


def check_length_of_legs(roads: Roads, times: Sample) -> None:
    """Without kilometres to go by, a clock still shows when every drive takes half a day."""
    typical = typical_ratio(times, np.ones_like(times)) or 0
    if typical > DAY / 3:
        note(
            f"{roads.source}: read in minutes, a typical drive takes {typical / 60:,.0f} hours; if"
            " it counts seconds, give --duration-unit seconds"
        )


def _windows_count(unit: str | None, draft: Draft) -> bool:
    """Where windows and durations share a unit, nothing needs to name it."""
    latest = max(filter(math.isfinite, draft.values.get("closes", [])), default=0)
    return (unit == "seconds" and latest > 2 * DAY) or (unit == "hours" and 0 < latest <= 48)


def _rounded(speed: float) -> str:
    return f"{speed:,.0f}" if speed >= 10 else f"{speed:.2g}"
