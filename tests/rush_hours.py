"""Random traffic, and slow but obvious answers for it: a vehicle is moved from change to change."""

import itertools
from functools import cache

import numpy as np
from fleets import naive_totals, random_fleet
from support import every_plan


def in_traffic(seed, customers=5, features=("depots", "costs", "hourly", "windows"), changes=4):
    """With three classes of road for an odd seed."""
    instance, random = random_fleet(seed, customers, features), np.random.default_rng([seed, 2])
    classes, size = 1 + 2 * (seed % 2), len(instance.ids)
    times = np.sort(random.uniform(20, 420, changes))
    return instance.replace(
        traffic=np.column_stack([times, random.uniform(0.4, 1.6, (changes, classes))]),
        road_classes=random.integers(classes, size=(size, size)) if classes > 1 else None,
    )


def arrival(instance, clock, origin, target, pace):
    """For many departures at once."""
    table, classes = instance.traffic.table, instance.traffic.classes
    factors = [1, *table[:, 1 + (0 if classes is None else classes[origin, target])]]
    left = np.full(np.shape(clock), pace * instance.durations[origin, target])
    for factor, until in zip(factors, [*table[:, 0], np.inf], strict=True):
        driven = np.clip(until - clock, 0, left / factor)
        clock, left = clock + driven, np.maximum(left - driven * factor, 0)
    return clock


def route_time(instance, route, vehicle, leaving):
    """Infinite where it is late."""
    start, end = (instance.row_of.get(str(place)) for place in (vehicle.start, vehicle.end))
    pace = instance.speed / vehicle.speed if vehicle.speed and instance.computes_durations else 1
    clock, late = leaving, leaving > instance.closes[start] + 1e-9
    for a, b in itertools.pairwise([start, *route, *[end] * (end is not None)]):
        clock = np.maximum(arrival(instance, clock, a, b, pace), instance.opens[b])
        clock, late = clock + instance.service[b], late | (clock > instance.closes[b] + 1e-9)
    return np.where(late | (clock > (vehicle.closes or np.inf) + 1e-9), np.inf, clock - leaving)


def naive_trip(instance, route, vehicle):
    """Distance, time and cost, by trying thousands of departures; None if it cannot be driven."""
    start, end = (instance.row_of.get(str(place)) for place in (vehicle.start, vehicle.end))
    low = first = max(instance.opens[start], -np.inf if vehicle.opens is None else vehicle.opens)
    high = 900 if instance.departure == "latest" else low
    for _ in range(3):
        tried = np.linspace(low, high, 4001)
        times = route_time(instance, route, vehicle, tried)
        best, step = tried[times.argmin()], tried[1] - tried[0]
        low, high = max(best - step, first), best + step
    rows, time = [start, *route, *[end] * (end is not None)], times.min()
    length = instance.distances[rows[:-1], rows[1:]].sum()
    longest = min(vehicle.max_time or 1e9, instance.max_route_time or 1e9)
    if time > longest or instance.demands[list(route)].sum() > vehicle.capacity:
        return None
    hours = vehicle.cost_per_hour * time / 60
    return length, time, vehicle.fixed_cost + vehicle.cost_per_distance * length + hours


def least(instance, name):
    """By trying every plan with every choice of vehicles."""
    trip = cache(lambda route, kind: naive_trip(instance, route, instance.fleet[kind]))
    values = []
    for routes in every_plan(instance.customers, optional=False):
        options = [[k for k in range(3) if trip(tuple(route), k)] for route in routes]
        for kinds in itertools.product(*options):
            if all(kinds.count(k) <= (v.count or 99) for k, v in enumerate(instance.fleet)):
                trips = [trip(tuple(r), k) for r, k in zip(routes, kinds, strict=True)]
                values.append(naive_totals(trips)[name])
    return min(values, default=None)
