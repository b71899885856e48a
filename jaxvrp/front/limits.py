"""Limits on a front's figures, such as at most ten routes, within which a search is spent."""

import math
from collections.abc import Callable, Mapping
from copy import copy
from numbers import Real

import numpy as np
from jaxtyping import Float

from jaxvrp.errors import InputError
from jaxvrp.front.store import Front
from jaxvrp.plans.objectives import objective_key, spoken

Values = Float[np.ndarray, " plan"]
_ROUNDING = 1e-12


def limits_of(given: Mapping[str, float]) -> dict[str, float]:
    if not isinstance(given, Mapping):
        raise InputError(f'limits are like {{"routes": 12}}, not {given!r}')
    for name, limit in given.items():
        if not isinstance(limit, Real) or math.isnan(limit):
            label = spoken(objective_key(name))
            raise InputError(f"the limit on {label} must be a number, not {limit!r}")
    return {objective_key(name): float(most) for name, most in given.items() if most < math.inf}


def excess(limits: Mapping[str, float], figure: Callable[[str], Values]) -> Values | float:
    """By how much plans pass the limits, in shares of each. 0 within them."""
    shares = (
        np.maximum(figure(name) - most - _ROUNDING * abs(most), 0) / (abs(most) or 1)
        for name, most in limits.items()
    )
    return sum(shares, 0.0)


def within_limits(front: Front) -> Front:
    """A copy to steer by, with only the plans inside its limits, or else those nearest to them."""
    if not (front.limits and len(front)):
        return front
    beyond, view = np.asarray(excess(front.limits, front.column)), copy(front)
    inside = beyond == beyond.min()
    view.tours, view.figures = front.tours[inside], front.figures[inside]
    routes = view.column(front.counted)
    if front.counted in front.limits:
        view.most_routes = int(
            min(max(front.limits[front.counted], routes.min()), front.most_routes)
        )
    if front.fewest_routes is not None and routes.min() > front.fewest_routes:
        # Fewer routes are to be had, but not within the limits.
        view.fewest_routes = view.least_routes = int(routes.min())
        view.leanest = view.tours[routes.argmin()]
    return view
