"""Days of 100 customers that differ by their rules. They use only released names."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

import jaxvrp
from jaxvrp import Break, Instance, Vehicle

WHOLESALE = Path(__file__).parent.parent / "instances" / "wholesale.xlsx"
RUSH_HOURS = [(20, 1), (40, 1.4), (90, 1), (180, 1.2)]
LUNCH = Break(length=10, windows=[(90, 140)])


def day(name: str = "RC105", van: dict[str, Any] | None = None, **changes: Any) -> Instance:
    """One of Solomon's instances, with 25 vans that are paid by the hour."""
    instance = jaxvrp.load(name)
    vans = Vehicle(
        **{"count": 25, "capacity": instance.capacity, "cost_per_hour": 10} | (van or {})
    )
    return instance.replace(fleet=[vans], capacity=None, departure="latest", **changes)


def second_windows() -> Instance:
    instance = day()
    pairs = zip(instance.opens[1:], instance.closes[1:], strict=True)
    windows = [[(opens, closes), (closes + 20, closes + 40)] for opens, closes in pairs]
    return instance.replace(windows=[None, *windows])


def setup(name: str) -> Instance:
    return day(name, service=7, setup=3, sites=np.arange(101) // 2)


def releases(name: str) -> Instance:
    instance = day(name)
    return instance.replace(releases=np.maximum(instance.opens - instance.durations[0] - 40, 0))


CASES: dict[str, Callable[[], Instance]] = {
    "Plain": lambda: jaxvrp.load("R105"),
    "A fleet": day,
    "A mixed fleet": lambda: jaxvrp.load(WHOLESALE),
    "Setup": lambda: setup("RC105"),
    "Setup, long routes": lambda: setup("RC205"),
    "Releases": lambda: releases("RC105"),
    "Releases, long routes": lambda: releases("RC205"),
    "Reloads": lambda: day(
        "R205", {"count": 8, "capacity": 100, "reloads": "any", "reload_time": 10}
    ),
    "Breaks": lambda: day(van={"breaks": [LUNCH]}),
    "Several windows": second_windows,
    "Traffic": lambda: day(traffic=RUSH_HOURS),
    "Breaks in traffic": lambda: day(van={"breaks": [LUNCH]}, traffic=RUSH_HOURS),
    "Split deliveries": lambda: jaxvrp.load("R105", split_deliveries=True),
}
