"""Hold a solution file's Cost line against its plan, and find what explains a difference."""

import math
from collections.abc import Iterator
from typing import get_args

from jaxvrp.model.check import judged
from jaxvrp.model.clock import format_number
from jaxvrp.model.geometry import Rounding
from jaxvrp.model.instance import Instance
from jaxvrp.model.tours import Routes

_SCALES = 1, 10, 100, 1_000, 10_000, 100_000
"""Solvers that work in whole numbers multiply distances by one of these."""


def disagreement(instance: Instance, routes: Routes, cost: str) -> str | None:
    """None if the cost is the plan's, as far as its decimals show."""
    stated, decimals = float(cost), len(cost.partition(".")[2].rstrip("0"))
    # Some files cut their last decimal, where others round it.
    tolerance = max(10.0**-decimals if decimals else 0.5, 1e-7 * stated)
    if any(abs(total - stated) <= tolerance for total in _totals(instance, routes)):
        return None
    distance = next(_totals(instance, routes))
    if math.isinf(distance):
        return None
    said = f"The file's Cost is {cost}, but the plan's distance is {format_number(distance, 2)}"
    others = {instance.rounding: instance}
    if instance.computes_distances:
        others = {name: instance.replace(rounding=name) for name in get_args(Rounding)}
    totals = [(name, total) for name, other in others.items() for total in _totals(other, routes)]
    legs = sum(len(route) + 1 for route in routes)
    for scale in _SCALES:
        gap, name = min((abs(total * scale - stated), name) for name, total in totals)
        # Each leg is rounded after scaling.
        if gap <= (max(tolerance, math.sqrt(legs)) if scale > 10 else tolerance):
            if name == instance.rounding:
                return f"{said}: the Cost is scaled by {scale:,}."
            scaled = f", scaled by {scale:,}" if scale > 1 else ""
            return f"{said}: --rounding {name} reproduces it{scaled}."
    return f"{said}, and no --rounding reproduces it." if len(others) > 1 else f"{said}."


def _totals(instance: Instance, routes: Routes) -> Iterator[float]:
    """The distance, and with prizes also what published costs add for those not collected."""
    prices = judged(instance, routes, ("distance", "unserved")).objectives
    yield prices["distance"]
    if (instance.prizes[1:] != 1).any():
        yield prices["distance"] + prices["unserved"]
