"""Tiny days with overtime, choices, goods and further depots, and their slow, obvious answers."""

import itertools
from functools import cache

import numpy as np

from jaxvrp import Instance, Vehicle

RULES = (
    *("overtime", "optional", "alternatives", "goods", "from_depot", "reload_at", "no start"),
    "initial_load",
)
DEPOTS = "north", "south", "tip"


def further_day(seed, rules, customers=5):
    """Each rule binds on most seeds."""
    random, has, size = np.random.default_rng([seed, 7]), set(rules).__contains__, 3 + customers
    ids = [*DEPOTS, *(f"c{number}" for number in range(customers))]
    demands = random.integers(3, 8, size) * (np.arange(size) > 2)
    reloading = {"reloads": 2, "reload_time": 5} if has("reload_at") or has("goods") else {}
    van = {"capacity": 14, "fixed_cost": 40, "cost_per_hour": 12, "count": 2} | reloading
    van |= {"overtime_after": 70, "overtime_cost_per_hour": 150} if has("overtime") else {}
    van |= {"reload_at": ["south", "tip"]} if has("reload_at") else {}
    fleet = [
        Vehicle(name="A", start="north", initial_load=6 * has("initial_load"), **van),
        Vehicle(name="B", start="south", end="tip", **van | {"count": 3}),
    ]
    if has("no start"):
        fleet.append(Vehicle(name="C", start="none", end="north", **van | {"count": 1}))

    def each(rule, values):
        return [None] * 3 + random.choice(values, customers).tolist() if has(rule) else None

    return Instance(
        ids=ids,
        coordinates=random.uniform(0, 40, (size, 2)),
        demands=demands,
        service=8,
        fleet=fleet,
        depots=DEPOTS,
        optional=(np.arange(size) % 2 > 0) & has("optional"),
        prizes=random.uniform(10, 70, size),
        one_of=[None] * 3 + [n // 2 for n in range(customers)] if has("alternatives") else None,
        goods=each("goods", ["food", "bleach", "paper"]),
        incompatible="food,bleach" if has("goods") else None,
        from_depot=each("from_depot", ["north", "south"]),
    )


def route_cost(day, vehicle, stops):
    """Of ids, with depots for reloads. None if it breaks a rule."""
    given, row = day.arguments(), day.row_of
    trips = [[None if vehicle.start == "none" else vehicle.start]]
    for stop in stops:
        trips += [[stop]] if stop in DEPOTS else []
        trips[-1] += [] if stop in DEPOTS else [stop]
    if len(trips) - 1 > vehicle.reloads:
        return None
    for number, (depot, *served) in enumerate(trips):
        rows, aboard = [row[stop] for stop in served], (vehicle.initial_load or 0) * (not number)
        classes = {name for r in rows for name in given["goods"][r]} if "goods" in given else set()
        origins = (
            {given["from_depot"][r] for r in rows} - {None} if "from_depot" in given else set()
        )
        if day.demands[rows].sum() + aboard > vehicle.capacity or origins - {depot}:
            return None
        if {"food", "bleach"} <= classes:
            return None
        if number and depot not in (vehicle.reload_at or [vehicle.start]):
            return None
    places = [row[stop] for stop in (trips[0][0], *stops, vehicle.end) if stop]
    length = np.linalg.norm(np.diff(day.coordinates[places], axis=0), axis=1).sum()
    minutes = length + day.service[places].sum() + (len(trips) - 1) * vehicle.reload_time
    over = max(minutes - (vehicle.overtime_after or np.inf), 0)
    wages = vehicle.cost_per_hour * (minutes - over) + (vehicle.overtime_cost_per_hour or 0) * over
    return vehicle.fixed_cost + length + wages / 60


def forgone(day, served):
    """The prizes of those left out, or None if the wrong ones are."""
    labels, sets = day.arguments().get("one_of"), {}
    for stop, row in day.customer_row.items():
        sets.setdefault(labels[row] or stop if labels else stop, []).append(stop)
    for stops in sets.values():
        visits = sum(map(served.count, stops))
        if visits > 1 or not (visits or all(day.optional[day.row_of[stop]] for stop in stops)):
            return None
    absent = [row for stop, row in day.customer_row.items() if stop not in served]
    return (day.prizes * day.optional)[absent].sum()


def plan_cost(day, routes, names):
    fleet = {vehicle.name: vehicle for vehicle in day.fleet}
    parts = [route_cost(day, fleet[name], route) for route, name in zip(routes, names, strict=True)]
    parts.append(forgone(day, [stop for route in routes for stop in route if stop not in DEPOTS]))
    fits = all(names.count(name) <= vehicle.count for name, vehicle in fleet.items())
    return sum(parts) if fits and None not in parts else None


def with_reloads(stops, vehicle):
    depots = [(depot,) for depot in vehicle.reload_at or [vehicle.start] if depot != "none"]
    for gaps in itertools.product([(), *depots * bool(vehicle.reloads)], repeat=len(stops) - 1):
        yield [each for stop, gap in zip(stops, [*gaps, ()], strict=True) for each in (stop, *gap)]


def least_cost(day):
    """Each vehicle in turn takes any set of the stops that are left, in its best order."""

    @cache
    def best_route(kind, stops):
        vehicle = day.fleet[kind]
        ways = (
            way for order in itertools.permutations(stops) for way in with_reloads(order, vehicle)
        )
        return min(filter(None, (route_cost(day, vehicle, way) for way in ways)), default=np.inf)

    costs = {frozenset(): 0}
    for kind in (kind for kind, vehicle in enumerate(day.fleet) for _ in range(vehicle.count)):
        for served, cost in list(costs.items()):
            rest = sorted(day.customer_row.keys() - served)
            for stops in (s for n in range(len(rest)) for s in itertools.combinations(rest, n + 1)):
                more = served.union(stops)
                costs[more] = min(costs.get(more, np.inf), cost + best_route(kind, stops))
    totals = ((cost, forgone(day, list(served))) for served, cost in costs.items())
    return min(cost + prizes for cost, prizes in totals if prizes is not None)
