"""The parts of split orders, in the orders' own units."""

from dataclasses import replace

import numpy as np
from jaxtyping import Float

from jaxvrp.front.result import Plan
from jaxvrp.plans.objectives import shows_fleet
from jaxvrp.plans.timetable import Trip, timetable
from jaxvrp.plans.tours import Amounts, Routes, is_reload, kinds_of
from jaxvrp.problem.instance import Instance

DIGITS = 12
"""Significant ones. A share of 0.07 of 100 is 7, and not 7.000000000000001."""


def part_of(whole: Float[np.ndarray, " measure"], share: float) -> Float[np.ndarray, " measure"]:
    return _tidy(whole * share) if share < 1 else whole


def trips_of(instance: Instance, plan: Plan) -> list[Trip]:
    """The timetable, without the noise that shares leave in the loads."""
    trips = timetable(instance, plan.routes, plan.vehicles, plan.amounts, plan.numbers, plan.days)
    if instance.week and not shows_fleet(instance):
        return [trip._replace(vehicle=None) for trip in trips]
    return [trip._replace(loads=_tidy(trip.loads)) for trip in trips] if instance.lots else trips


def without_strangers(instance: Instance, plan: Plan) -> Plan:
    """As it is priced: without the stops that are neither customers nor reloads."""
    kinds = kinds_of(instance, plan.routes, plan.vehicles, plan.days)
    customers = instance.customer_row
    kept = [
        [
            k
            for k, stop in enumerate(route)
            if str(stop) in customers or is_reload(instance, stop, kind)
        ]
        * any(str(stop) in customers for stop in route)
        for route, kind in zip(plan.routes, kinds, strict=True)
    ]
    routes = [[route[k] for k in own] for route, own in zip(plan.routes, kept, strict=True)]
    if plan.amounts is None:
        return replace(plan, routes=routes)
    amounts = [[shares[k] for k in own] for shares, own in zip(plan.amounts, kept, strict=True)]
    return replace(plan, routes=routes, amounts=amounts)


def is_timed(trips: list[Trip]) -> bool:
    """A route that needs a road where there is none never ends."""
    return all(np.isfinite([*trip.departure, trip.distance[-1], trip.cost]).all() for trip in trips)


def stated_amounts(
    instance: Instance, routes: Routes, amounts: Amounts
) -> list[list[float]] | None:
    """As `Plan.amounts`: with split deliveries, a plan that states none brings whole orders."""
    if not instance.lots:
        return None
    if amounts is None:
        return [[1.0] * len(route) for route in routes]
    return [list(map(float, shares)) for shares in amounts]


def share_text(share: float) -> str:
    """With all the digits that it takes to read the same share again."""
    return np.format_float_positional(share, trim="-")


def _tidy(values: Float[np.ndarray, "*shape"]) -> Float[np.ndarray, "*shape"]:
    if not (values % 1).any():
        return values
    return np.reshape([float(f"{value:.{DIGITS}g}") for value in values.flat], values.shape)
