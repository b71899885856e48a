"""Random fleets, and slow but obvious answers for them, from the vehicles' own fields."""

import itertools
from functools import cache

import numpy as np
from support import every_plan

from jaxvrp import Instance, Vehicle

FEATURES = (
    *("depots", "open", "costs", "hourly", "speeds", "measures", "shifts", "time", "distance"),
    *("stops", "skills", "named", "windows", "roads", "opening"),
)


def random_fleet(seed, customers=5, features=FEATURES, count=2):
    """Three kinds. The last is dear and can serve anyone, so that there is always a plan.

    With an odd seed the second depot closes early, so that routes only leave from it.
    """
    random, has = np.random.default_rng(seed), set(features).__contains__
    size = customers + 1 + has("depots")
    homes = [0, customers // 2] if has("depots") else [0]
    opens = random.uniform(100, 300, size)
    closes = opens + random.uniform(150, 300, size)
    opens[homes], closes[homes] = (
        [40, 10][: len(homes)],
        [1500, 160 if seed % 2 else 1500][: len(homes)],
    )

    def vehicle(kind):
        fields = {
            "depots": {
                "start": homes[kind % len(homes)],
                "end": homes[random.integers(len(homes)) * (1 - seed % 2)],
            },
            "open": {"end": "none"} if kind == 1 else {},
            "costs": {"fixed_cost": 30 * kind, "cost_per_distance": 0.5 + kind * random.random()},
            "hourly": {"cost_per_hour": random.uniform(0, 40)},
            "speeds": {"speed": [0.8, 1.7, 1.1][kind]},
            "shifts": {"opens": [120, 70, 0][kind], "closes": [420, 520, None][kind]},
            "time": {"max_time": [190, 260, None][kind]},
            "distance": {"max_distance": [130, 95, None][kind]},
            "stops": {"max_stops": [2, 3, None][kind]},
            "skills": {"skills": ["", "cold", "cold; lift"][kind]},
        }
        own = {key: value for name in fields if has(name) for key, value in fields[name].items()}
        capacity = {"weight": 16 + 9 * kind, "volume": 2.5 - kind / 2}
        return Vehicle(
            name="abc"[kind],
            count=[count, max(count // 2, 1), "any"][kind],
            capacity=capacity if has("measures") else capacity["weight"],
            **own,
        )

    demands = {"weight": random.integers(1, 15, size), "volume": random.random(size).round(1)}
    roads = {name: random.uniform(1, 70, (size, size)) for name in ("distances", "durations")}
    return Instance(
        demands=demands if has("measures") else demands["weight"],
        coordinates=random.uniform(0, 60, (size, 2)),
        service=random.uniform(0, 8, size),
        fleet=[vehicle(kind) for kind in range(3)],
        needs=random.choice(["", "", "cold", "lift"], size) if has("skills") else None,
        allowed=random.choice(["", "", "a;c", "c"], size) if has("named") else None,
        departure="opening" if has("opening") else "latest",
        **({"opens": opens, "closes": closes} if has("windows") else {}),
        **(roads if has("roads") else {}),
    )


def naive_trip(instance, route, vehicle, soft=False):
    """Distance, time and cost of a route of rows; None if the vehicle cannot drive it."""
    start, end = (instance.row_of.get(str(place)) for place in (vehicle.start, vehicle.end))
    rows = [start, *route, *[end] * (end is not None)]
    pace = instance.speed / vehicle.speed if vehicle.speed and instance.computes_durations else 1

    def driven(clock):
        for a, b in itertools.pairwise(rows):
            clock = max(clock + pace * instance.durations[a, b], instance.opens[b])
            if clock > instance.closes[b] and not (soft and b in route):
                return np.inf
            clock += instance.service[b]
        return clock

    early = max(instance.opens[start], -np.inf if vehicle.opens is None else vehicle.opens)
    if (back := driven(early)) > min(vehicle.closes or np.inf, 1e15):
        return None
    late = min(back, instance.closes[start]) if instance.departure == "latest" else early
    while late - early > 1e-10:
        middle = (early + late) / 2
        early, late = (middle, late) if driven(middle) <= back + 1e-11 else (early, middle)
    length, time = instance.distances[rows[:-1], rows[1:]].sum(), back - early
    limits = vehicle.capacity if isinstance(vehicle.capacity, dict) else {"load": vehicle.capacity}
    loads = dict(zip(instance.measures, instance.loads[list(route)].sum(0), strict=True))
    within = [
        *(loads[name] <= limits[name] + 1e-9 for name in limits),
        time <= (vehicle.max_time or np.inf),
        length <= (vehicle.max_distance or np.inf),
        len(route) <= (vehicle.max_stops or np.inf),
        *(set(instance.needs[row]) <= set(vehicle.skills) for row in route if instance.needs),
        *(
            vehicle.name in (instance.allowed[r] or [vehicle.name])
            for r in route
            if instance.allowed
        ),
    ]
    cost = (
        vehicle.fixed_cost + vehicle.cost_per_distance * length + vehicle.cost_per_hour * time / 60
    )
    return (length, time, cost) if all(within) else None


def naive_totals(trips):
    lengths, times, costs = np.reshape(trips, (-1, 3)).T
    return {
        "cost": costs.sum(),
        "distance": lengths.sum(),
        "routes": len(trips),
        "total_time": times.sum(),
        "longest_route": times.max(initial=0),
    }


def true_fleet_front(instance, names):
    """By trying every plan with every choice of vehicles."""
    trip = cache(lambda route, kind: naive_trip(instance, route, instance.fleet[kind]))
    points = set()
    for routes in every_plan(instance.customers, optional=False):
        options = [[k for k in range(3) if trip(tuple(route), k)] for route in routes]
        for kinds in itertools.product(*options):
            if all(kinds.count(k) <= (v.count or 99) for k, v in enumerate(instance.fleet)):
                totals = naive_totals(
                    [trip(tuple(r), k) for r, k in zip(routes, kinds, strict=True)]
                )
                points.add(tuple(round(totals[name], 6) for name in names))
    values = np.array(sorted(points))
    return values[[(values <= point).all(1).sum() == 1 for point in values]]
