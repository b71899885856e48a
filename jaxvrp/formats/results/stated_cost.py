"""Hold a solution file's Cost line against its plan, and find what explains a difference."""

import math
from collections.abc import Iterator
from typing import get_args

from jaxvrp.plans.check import judged
from jaxvrp.plans.objectives import shows_fleet
from jaxvrp.plans.tours import Amounts, Days, Routes, Vehicles
from jaxvrp.problem.clock import format_number
from jaxvrp.problem.geometry import Rounding
from jaxvrp.problem.instance import Instance

_SCALES = 1, 10, 100, 1_000, 10_000, 100_000
"""Solvers that work in whole numbers multiply distances by one of these."""
_CENTS = 0.01
"""Some fleets' files give their rates in hundredths of what their solutions count."""


def disagreement(
    instance: Instance,
    routes: Routes,
    cost: str,
    vehicles: Vehicles = None,
    amounts: Amounts = None,
    days: Days = None,
) -> str | None:
    """None if the cost is the plan's, as far as its decimals show. A fleet's may be scaled."""
    stated, decimals = float(cost), len(cost.partition(".")[2].rstrip("0"))
    # Some files cut their last decimal, where others round it.
    tolerance = max(10.0**-decimals if decimals else 0.5, 1e-7 * stated)
    own = list(_totals(instance, routes, vehicles, amounts, days))
    if any(abs(total - stated) <= tolerance for total in own) or math.isinf(own[0]):
        return None
    what = "cost" if shows_fleet(instance) else "distance"
    said = f"The file's Cost is {cost}, but the plan's {what} is {format_number(own[0], 2)}"
    others = {instance.rounding: instance}
    if instance.computes_distances:
        others = {name: instance.replace(rounding=name) for name in get_args(Rounding)}
    totals = [
        (name, total)
        for name, other in others.items()
        for total in _totals(other, routes, vehicles, amounts, days)
    ]
    legs = sum(len(route) + 1 for route in routes if len(route))
    dearest = max(instance.kinds.cost_per_distance.max(), 1)
    for scale in (*_SCALES, _CENTS) if instance.fleet else _SCALES:
        gap, name = min((abs(total * scale - stated), name) for name, total in totals)
        # Each leg is rounded after scaling.
        if gap <= (max(tolerance, dearest * math.sqrt(legs)) if scale > 10 else tolerance):
            if name == instance.rounding:
                return None if instance.fleet else f"{said}: the Cost is scaled by {scale:,}."
            scaled = f", scaled by {scale:,}" if scale != 1 else ""
            return f"{said}: --rounding {name} reproduces it{scaled}."
    return f"{said}, and no --rounding reproduces it." if len(others) > 1 else f"{said}."


def _totals(
    instance: Instance, routes: Routes, vehicles: Vehicles, amounts: Amounts, days: Days
) -> Iterator[float]:
    """The distance or a fleet's cost, and also with the prizes forgone unless it has them."""
    name = "cost" if instance.fleet else "distance"
    names = name, "unserved"
    prices = judged(instance, routes, names, None, vehicles, amounts, days=days).objectives
    yield prices[name]
    if not instance.optional.any() and (instance.prizes[1 : instance.customers + 1] != 1).any():
        yield prices[name] + prices["unserved"]
