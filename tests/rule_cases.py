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


def with_goods(seed):
    goods = [None, *["food", "bleach", "paper", "paper"] * 3]
    return free(seed, goods=goods, incompatible="food,bleach")


def kept_apart(_, route):
    return not {1, 2} <= {row % 4 for row in route}


def with_origins(seed):
    """Every third order lies at one depot, and every third at the other."""
    day = random_fleet(seed, 12, ("depots",))
    homes = [None, *(day.ids[row] for row in day.depots)]
    own = [None if stop in homes else homes[stop % 3] for stop in day.arguments()["ids"]]
    return day.replace(from_depot=own)


def loaded_at_the_start(instance, route, vehicle):
    homes = [vehicle.start, *(instance.ids[row] for row in instance.depots)]
    at_start = all(homes[instance.ids[row] % 3] == vehicle.start for row in route)
    return at_start and naive_trip(instance, route, vehicle) is not None


CASES = {
    "goods": Case(with_goods, kept_apart, "may not share a trip with"),
    "origins": Case(with_origins, loaded_at_the_start, "where its trip did not begin"),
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


class DayCase(NamedTuple):
    day: list
    fleet: list
    """The features of `days.random_day`, and of its fleet."""
    missed: float = 0
    """The share of the feasible insertions that the device may overlook."""
    wasted: float = 0
    """The share of the others that it may let through, for a walk to undo."""
    soft: bool = False
    loose: float = 0
    """Where a policy places the breaks: by how much values may differ from the best, on average."""
    seeds: tuple = (0, 1, 2, 3)


FAST = ["releases", "reloads", "setup", "types"]
DAY_CASES = {
    "collections": DayCase(["collections", "shipments"], ["measures", "depots"]),
    "deliver_first and driving": DayCase(
        ["collections", "deliver_first", "must_deliver", "driving"], []
    ),
    "setup and releases": DayCase(["setup", "types", "releases"], ["windows", "depots", "hourly"]),
    "reloads in the fast form": DayCase([*FAST, "collections"], ["windows", "depots", "shifts"]),
    "soft windows in the fast form": DayCase(
        ["reloads", "setup"], ["windows", "shifts"], soft=True
    ),
    "breaks in several windows": DayCase(
        ["breaks", "openings"], ["windows", "shifts", "open", "hourly"]
    ),
    "releases and reloads": DayCase(
        ["collections", "deliver_first", "releases", "reloads", "breaks"],
        ["windows", "depots", "opening", "speeds"],
        missed=0.1,
        wasted=0.2,
    ),
    "shipments and all that VROOM has": DayCase(
        [
            *("collections", "shipments", "openings", "breaks", "always", "light"),
            *("reloads", "setup", "types", "profiles"),
        ],
        ["windows", "depots", "open", "costs"],
        wasted=0.2,
    ),
    "traffic": DayCase(
        ["traffic"], ["depots", "open", "speeds", "shifts", "windows", "hourly"], seeds=(1, 3)
    ),
    "traffic on roads": DayCase(["traffic"], ["roads", "opening", "windows"], seeds=(1, 3)),
    "traffic with breaks": DayCase(
        ["traffic", "breaks", "openings"], ["windows", "shifts", "hourly"], seeds=(1, 3)
    ),
    "traffic with breaks, looked up once": DayCase(
        ["traffic", "breaks"], ["windows", "hourly"], missed=0.02, wasted=0.02, seeds=(1, 3)
    ),
    "traffic with the fast form's rules": DayCase(
        ["traffic", *FAST, "driving"], ["windows", "depots"], missed=0.1, wasted=0.2, seeds=(1, 3)
    ),
    "soft windows with all but breaks": DayCase(
        ["traffic", "openings", *FAST],
        ["windows", "shifts"],
        missed=0.1,
        wasted=0.2,
        soft=True,
        seeds=(1, 3),
    ),
    "soft windows with breaks": DayCase(
        ["breaks", "openings"], ["windows", "shifts"], wasted=0.2, soft=True, loose=0.01
    ),
}
"""A name holds those of the rules that it is for."""
