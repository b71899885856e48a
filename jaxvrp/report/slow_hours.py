"""The hours of slow traffic, which every timeline shades."""

import math
from typing import Any, NamedTuple

import numpy as np

from jaxvrp.problem.instance import Instance

_RED = np.array([200, 40, 40])
_LIGHTEST, _DARKEST = 0.06, 0.5
"""How much red is mixed into white: the slightest delay shows, and bars show on a standstill."""


class Slow(NamedTuple):
    """On the instance's clock. The traffic's last period has no end."""

    begins: float
    ends: float
    factor: float

    @property
    def strength(self) -> float:
        return _DARKEST + (_LIGHTEST - _DARKEST) * self.factor

    @property
    def colour(self) -> str:
        """On white."""
        return "#" + bytes(round(255 + (part - 255) * self.strength) for part in _RED).hex()

    @property
    def tint(self) -> str:
        """The same on a light page, and dark on a dark one."""
        return "#" + bytes([*_RED, round(255 * self.strength)]).hex()


def slow_hours(instance: Instance) -> list[Slow]:
    """With several classes of road, by the slowest at the time, so that no delay goes unshaded."""
    if not (traffic := instance.traffic):
        return []
    factors = traffic.factors[_classes(instance)].min(0)
    differs = np.diff(factors) != 0
    changes = instance.opens[0] + traffic.changes[differs]
    bounds = [float(instance.opens[instance.depots].min()), *changes.tolist(), math.inf]
    periods = map(Slow, bounds, bounds[1:], factors[np.append(True, differs)].tolist())
    return [period for period in periods if period.factor < 1]


def legend_title(instance: Instance) -> str:
    roads = " on the slowest class of road" * (len(_classes(instance)) > 1)
    return f"slow traffic, in % of normal speed{roads}"


def speed_words(factor: float) -> str:
    return f"{min(round(100 * factor), 99)}%"


def slow_hours_data(instance: Instance) -> dict[str, Any]:
    """For `traffic.js`. It is the same for all plans."""
    periods = [
        {
            "begins": slow.begins,
            "ends": slow.ends if math.isfinite(slow.ends) else None,
            "factor": slow.factor,
            "colour": slow.tint,
            "words": speed_words(slow.factor),
        }
        for slow in slow_hours(instance)
    ]
    return {"title": legend_title(instance), "periods": periods}


def _classes(instance: Instance) -> list[int]:
    """Those that some road has. From a stop to itself there is none."""
    if not instance.traffic or (classes := instance.traffic.classes) is None:
        return [0]
    roads = range(len(instance.traffic.factors))
    return [k for k in roads if (classes == k).sum() > (classes.diagonal() == k).sum()] or [0]
