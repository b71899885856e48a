"""For each rule: instances on which it alone binds, and what it means for a route of rows."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from fleets import naive_trip, random_fleet
from support import naive_route, scattered

OBJECTIVES = ("total_time", "emissions")
"""They make the device keep all that it can."""


class Case(NamedTuple):
    instance: Callable
    keeps: Callable
    words: str
    objectives: tuple[str, ...] = ()


def free(seed, **changes):
    """Every other one has roads that are far from metric."""
    return scattered(seed, 12, seed % 2).replace(**{"capacity": 999, "closes": None} | changes)


def with_windows(seed, **changes):
    opens = free(seed).opens
    return free(seed, closes=opens + np.append(450, np.full(12, 110)), **changes)


def with_gaps(seed):
    distances = free(seed).distances.copy()
    distances[1:, 1:][np.random.default_rng(seed).random((12, 12)) < 0.3] = np.inf
    return free(seed, distances=distances)


def light_enough(instance, route):
    return sum(instance.demands[route]) <= instance.capacity


def on_roads(instance, route):
    return all(instance.distances[[0, *route], [*route, 0]] < np.inf)


def timely(instance, route):
    driven = naive_route(instance, route)
    return driven is not None and driven[-1] == 0


def back_in_time(instance, route):
    return naive_route(instance, route) is not None


def in_fleet(words, *features):
    """Each kind has its own depots and speed. Its capacity binds too."""
    return Case(
        lambda seed: random_fleet(seed, 12, ("depots", "open", "speeds", *features)),
        lambda *trip: naive_trip(*trip) is not None,
        words,
    )


CASES = {
    "capacity by measure": in_fleet("its volume of", "measures"),
    "route_distance": in_fleet("than the limit of 130", "distance"),
    "route_time by vehicle": in_fleet("than the limit of 190", "time", "windows", "opening"),
    "skills": in_fleet("needs the skill", "skills", "named"),
    "windows and shifts": in_fleet("the shift ends at 420", "windows", "shifts"),
    "capacity": Case(lambda seed: free(seed, capacity=22), light_enough, "than the capacity of 22"),
    "roads": Case(with_gaps, on_roads, "there is no road from"),
    "windows": Case(with_windows, timely, "is reached late"),
    "windows that are soft": Case(
        lambda seed: with_windows(seed).replace(closes=[400, *with_windows(seed).closes[1:]]),
        back_in_time,
        "the depot closes at 400",
        ("lateness",),
    ),
    "route_time": Case(
        lambda seed: free(seed, max_route_time=300), timely, "than the limit of 300"
    ),
    "route_time leaving late": Case(
        lambda seed: with_windows(seed, departure="latest", max_route_time=190),
        timely,
        "than the limit of 190",
    ),
    "stops": Case(
        lambda seed: free(seed, max_stops=3),
        lambda _, route: len(route) <= 3,
        "its 4 stops are more than the limit of 3",
    ),
    "visits": Case(
        lambda seed: free(seed, capacity=22), light_enough, "than the capacity", ("unserved",)
    ),
}


DAY_CASES = {
    "collections": (["collections", "shipments"], ["measures", "depots"]),
    "deliver_first and driving": (["collections", "deliver_first", "must_deliver", "driving"], []),
    "breaks in several windows": (["breaks", "openings"], ["windows", "shifts", "open", "hourly"]),
    "releases and reloads": (
        ["collections", "deliver_first", "releases", "reloads", "breaks"],
        ["windows", "depots", "opening", "speeds"],
    ),
    "shipments and all that VROOM has": (
        [
            *("collections", "shipments", "openings", "breaks", "always", "light"),
            *("reloads", "setup", "types", "profiles"),
        ],
        ["windows", "depots", "open", "costs"],
    ),
}
"""The features of `days.random_day` and of its fleet. A name holds those of the rules it is for."""
