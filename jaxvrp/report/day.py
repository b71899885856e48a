"""What the page needs for days with more than deliveries, whose times legs alone do not tell."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

from jaxvrp.formats.exports.itinerary import Entry, Uses, itinerary
from jaxvrp.formats.exports.parts import DIGITS, shown_trips
from jaxvrp.formats.exports.stop_list import DECIMALS, SHARE_DECIMALS, as_ordered, cell, measured
from jaxvrp.formats.exports.units import unit
from jaxvrp.plans.timetable import Trip
from jaxvrp.plans.tours import Amounts
from jaxvrp.problem.instance import Instance
from jaxvrp.problem.validation import StopId
from jaxvrp.report import look
from jaxvrp.report.slow_hours import slow_hours_data
from jaxvrp.report.steps import steps_data

_FIELDS = "activity position row arrival start departure opens closes setup distance loads"
_ROUTES_AT_ONCE = 64
"""A timetable's work grows with the square of its routes."""


def day_data(
    instance: Instance,
    routes: Sequence[Sequence[StopId]],
    vehicles: Sequence[StopId],
    amounts: Amounts,
) -> dict[str, Any]:
    uses, rows = Uses.of(instance), range(len(instance.ids))
    parts = (slice(k, k + _ROUTES_AT_ONCE) for k in range(0, len(routes), _ROUTES_AT_ONCE))
    trips = (
        trip
        for part in parts
        for trip in shown_trips(instance, routes[part], vehicles[part], amounts and amounts[part])
    )
    time_unit = unit(instance, "total_time")
    releases = () if instance.releases is None else instance.releases.tolist()
    return {
        **_routes(instance, trips),
        "cells": [{k: cell(k, v) for k, v in as_ordered(instance, row).items()} for row in rows],
        "windows": [_several_windows(instance, row) for row in rows] if uses.windows else None,
        "releases": [_time(instance, release) for release in releases],
        "partners": instance.partner.tolist(),
        "loadHeadings": measured(instance, "load"),
        "timeUnit": time_unit and f" {time_unit}",
        "tasks": uses.activities or uses.releases or uses.setup or bool(instance.lots),
        "risingLoads": uses.rising_loads,
        "marks": list(look.marked_stops(instance)),
        **({"splits": _splits(instance)} if instance.lots else {}),
        **({"traffic": slow_hours_data(instance)} if instance.traffic else {}),
    }


def _routes(instance: Instance, trips: Iterable[Trip]) -> dict[str, Any]:
    packed = ([_packed(instance, entry) for entry in itinerary(instance, trip)] for trip in trips)
    if instance.traffic or instance.lots:
        return steps_data(instance, packed)
    return {"fields": _FIELDS.split(), "routes": list(packed)}


def _splits(instance: Instance) -> dict[str, Any]:
    """What `splits.js` needs to write a part as the files do."""
    return {"headings": measured(instance, "demand"), "digits": DIGITS, "decimals": SHARE_DECIMALS}


def _packed(instance: Instance, entry: Entry) -> list[Any]:
    """By `_FIELDS` and then any share, with no more digits than the stop list has."""
    times = entry.arrival, entry.start, entry.departure, *entry.window
    return [
        entry.activity,
        entry.position,
        entry.row,
        *(_time(instance, time) for time in times),
        round(entry.setup, DECIMALS),
        entry.distance and round(entry.distance, DECIMALS),
        entry.loads.tolist(),
        *[entry.share] * bool(instance.lots),
    ]


def _several_windows(instance: Instance, row: int) -> list[list[float | None]] | None:
    windows = [[_time(instance, time) for time in pair] for pair in instance.windows_of(row)]
    return windows if len(windows) > 1 else None


def _time(instance: Instance, time: float) -> float | None:
    """On a clock it goes to the second first, so that the page rounds it as the files do."""
    if math.isinf(time):
        return None
    return round(time if instance.clock == "number" else round(time * 60) / 60, DECIMALS)
