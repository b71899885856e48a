"""The days that are measured: one for each way in which the search times a route."""

from collections.abc import Callable
from typing import Any

import numpy as np

from jaxvrp.formats.bundled import FOLDER
from jaxvrp.formats.loading import load
from jaxvrp.problem.instance import Instance
from jaxvrp.problem.vehicle import Break, Vehicle

RUSH_HOURS = [(20, 1), (40, 1.4), (90, 1), (180, 1.2)]
LUNCH = Break(length=10, windows=[(90, 140)])


def reloads(customers: int = 100) -> Instance:
    """With setup and releases too: all that the fast form of the timetable has."""
    day = _with_vans("R205", customers, count=8, capacity=100, reloads="any", reload_time=10)
    releases = np.maximum(day.opens - day.durations[0] - 200, 0)
    return day.replace(service=7, setup=3, sites=np.arange(customers + 1) // 2, releases=releases)


def breaks(customers: int = 100) -> Instance:
    return _with_vans("RC105", customers, breaks=[LUNCH])


def traffic(customers: int = 100) -> Instance:
    return _with_vans("RC105", customers).replace(traffic=RUSH_HOURS)


def large() -> Instance:
    random, customers = np.random.default_rng(0), 1000
    opens = random.uniform(0, 1200, customers)
    return Instance(
        capacity=200,
        demands=[0, *random.integers(1, 40, customers)],
        coordinates=[(150, 150), *random.uniform(0, 300, (customers, 2))],
        opens=[0, *opens],
        closes=[1800, *(opens + 240)],
        service=10,
    )


DAYS: dict[str, Callable[[], Instance]] = {
    "plain": lambda: load("R105"),
    "fleet": lambda: load(FOLDER / "wholesale.xlsx"),
    "reloads": reloads,
    "breaks": breaks,
    "traffic": traffic,
    "large": large,
}


def _with_vans(name: str, customers: int, **van: Any) -> Instance:
    """The first customers of one of Solomon's instances, with vans that are paid by the hour."""
    whole, rows = load(name), slice(customers + 1)
    usual: dict[str, Any] = {"count": 25, "capacity": whole.capacity, "cost_per_hour": 10}
    fields = "coordinates", "demands", "opens", "closes", "service"
    stops: dict[str, Any] = {field: getattr(whole, field)[rows] for field in fields}
    return Instance(**stops, fleet=[Vehicle(**usual | van)], departure="latest")
