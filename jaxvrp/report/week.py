"""What `week.js` needs to know of several days."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from jaxvrp.formats.exports.days import day_title, days_differ, release_on
from jaxvrp.formats.exports.drivers.lists import Places
from jaxvrp.formats.exports.drivers.names import Driver, RouteNames
from jaxvrp.formats.exports.stop_list import as_ordered, cell
from jaxvrp.front.missing import missing_visits
from jaxvrp.front.result import Plan, Result
from jaxvrp.plans.timetable import Trip
from jaxvrp.problem.instance import Instance
from jaxvrp.problem.known_routes import KnownRoute
from jaxvrp.problem.vehicle_types import number_of
from jaxvrp.problem.weekdays import WEEK
from jaxvrp.report.day import several_windows
from jaxvrp.report.steps import shown_times


def week_data(result: Result, trips: Sequence[Trip]) -> dict[str, Any] | None:
    instance = result.instance
    if not (week := instance.week):
        return None
    days, kinds = range(len(week.calendar)), instance.kinds
    working = {
        (str(vehicle.name), day): number_of(vehicle) > 0
        for day, vehicles in zip(kinds.day.tolist(), kinds.vehicles, strict=True)
        for vehicle in vehicles
    }
    return {
        "names": list(map(str, week.calendar.names)),
        "titles": [day_title(instance, day) for day in days],
        "weeks": ((week.calendar.place + max(week.calendar.weekday[0], 0)) // WEEK).tolist(),
        "starts": week.starts.tolist(),
        "dayOfKind": kinds.day.tolist(),
        "customerOf": week.leader.tolist(),
        "works": [[working[str(row.name), day] for day in days] for row in instance.fleet or ()],
        "drivers": [_drivers(instance, plan) for plan in result.plans],
        "missing": [
            {row: own.words for row, own in missing_visits(instance, plan).items()}
            for plan in result.plans
        ],
        "hours": _hours(instance, trips) if days_differ(instance) else None,
    }


def _drivers(instance: Instance, plan: Plan) -> list[Driver]:
    """For each route."""
    numbers = plan.numbers or range(1, len(plan.routes) + 1)
    said = zip(numbers, plan.vehicles or (), plan.days or (), strict=True)
    routes = [KnownRoute(number, vehicle, day=day) for number, vehicle, day in said]
    drivers = RouteNames(instance, routes).drivers
    return [drivers[number] for number in numbers]


def _hours(instance: Instance, trips: Sequence[Trip]) -> dict[str, Any]:
    """By day and row, of the visits that some plan makes."""
    places = Places(instance)
    return {
        f"{day} {row}": {
            "cells": {k: cell(k, v) for k, v in as_ordered(instance, row, day).items()},
            "windows": several_windows(instance, row, day),
            "release": shown_times(instance, np.array([release_on(instance, row, day)]))[0],
            "words": places.at(row, day=day).window,
        }
        for day, row in dict.fromkeys((t.day, row) for t in trips for row in t.row.tolist())
    }
